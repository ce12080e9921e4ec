plain_its <- function(x, phase, ...) its_test(x, phase, ..., errors = "ar1")

expect_equals_lm <- function(y, time, after) {
  table <- as.data.frame(suppressMessages(its_test(y, after, time)))
  row <- function(test) {
    unlist(table[table$test == test, c("estimate", "statistic", "p.value")])
  }
  data <- data.frame(
    y, after,
    centred = time - mean(time[which(diff(after) == 1) + 0:1]),
    first = seq_along(y) == which(after)[1]
  )
  term <- function(fit, name, power = 1) {
    unname(coef(summary(fit))[name, c(1, 3, 4)]^c(1, power, 1))
  }
  separate <- lm(y ~ centred * after, data)
  common <- lm(y ~ centred + after, data)
  expected <- list(
    mood = term(
      lm(y ~ centred + first, data[!after | data$first, ]), "firstTRUE"
    ),
    walker_lev_1 = term(separate, "centred:afterTRUE", 2),
    walker_lev_2 = term(common, "centred", 2),
    walker_lev_3 = term(common, "afterTRUE", 2),
    double_extrapolation = term(separate, "afterTRUE")
  )
  for (test in names(expected)) {
    expect_within(row(test) / expected[[test]], 1, 1e-9)
  }
  expect_within(row("walker_lev_1")[2] / anova(common, separate)$F[2], 1, 1e-9)
}

test_that("the classical tests equal lm() and anova()", {
  expect_equals_lm(c(Nile), 1871:1970, 1871:1970 >= 1899)
  expect_equals_lm(
    c(lh)[1:12], c(1:4, 6, 7, 10:15), rep(c(FALSE, TRUE), c(6, 6))
  )
  a24 <- read.csv(real_data("a24.csv"))
  expect_equals_lm(a24$injuries, a24$year, a24$phase == "B")
})

test_that("residual autocorrelations are those of lagged pairs", {
  y <- replace(c(Nile)[1:40], c(5, 30, 31), NA)
  time <- 1:40
  pairs <- function(formula) {
    e <- residuals(lm(formula, na.action = na.exclude))
    vapply(1:4, plain_pair_correlation, 0, x = e, starts = time)
  }
  expect_equal(
    c(plain_its(y, 29)$autocorrelation),
    c(pairs(y ~ time), pairs(y ~ time * (time >= 29)))
  )
})

test_that("the estimates average GLS by the restricted likelihood", {
  time <- c(1:6, 8:12, 15:21)
  y <- c(lh)[time]
  phase <- rep(1:3, c(6, 5, 7))
  terms <- cbind(
    1, time, phase > 1, pmax(time - 7, 0), phase > 2, pmax(time - 13.5, 0)
  )
  rho <- sin(rho_angles(time))
  fits <- vapply(rho, function(rho) {
    root <- chol(rho^abs(outer(time, time, "-")))
    white <- backsolve(root, cbind(y, terms), transpose = TRUE)
    fit <- lm.fit(white[, -1], white[, 1])
    log_weight <- -sum(log(abs(c(diag(root), diag(fit$qr$qr))))) -
      6 * log(sum(fit$residuals^2))
    c(log_weight, fit$coefficients)
  }, numeric(7))
  weights <- exp(fits[1, ]) / sum(exp(fits[1, ]))
  result <- suppressMessages(plain_its(y, phase, time))
  expect_equal(unname(coef(result)), c(fits[4:7, ] %*% weights))
  expect_equal(
    fitted(result)[time],
    stats::setNames(c(terms %*% fits[-1, ] %*% weights), time)
  )
  expect_equal(residuals(result)[time], y - fitted(result)[time])
})

test_that("a long series agrees with gls()", {
  skip_if_not_installed("nlme")
  data <- data.frame(y = c(Nile), after = time(Nile) >= 1899)
  outside <- nlme::gls(y ~ after, data, nlme::corAR1())
  result <- plain_its(Nile, 1899, trend = FALSE)
  expect_within(c(confint(result)), confint(outside)[2, ], 8)
  expect_within(
    result$rho[[1]], coef(outside$modelStruct$corStruct, FALSE), 0.02
  )
})

test_that("with AR(1) errors the size is 5% for every design and rho", {
  skip_on_cran()
  withr::local_seed(1)
  designs <- list(c(5, 5), c(10, 10), c(20, 20), c(5, 15), c(5, 5, 5, 5))
  rho <- c(-0.9, 0, 0.5, 0.8, 0.95)
  for (study in list(
    study_its(designs, rho, nsim = 40000, errors = "ar1"),
    study_its(
      c(6, 6), rho, nsim = 40000, trend = FALSE, errors = "ar1",
      time = c(1:4, 6:10, 13, 14, 17)
    )
  )) {
    expect_lte(max(study$rate[study$test %in% c("level", "slope")]), 0.055)
  }
  for (alpha in c(0.01, 0.2)) {
    study <- study_its(
      c(10, 10), rho, nsim = 20000, alpha = alpha, errors = "ar1"
    )
    valid <- study$test %in% c("level", "slope")
    expect_lte(max(study$rate[valid]), alpha + rate_tolerance(alpha, 10000))
  }
})

test_that("power beats the plain construction", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_its(c(10, 10), c(0, 0.3, 0.6), 2.5, nsim = 1e5, errors = "ar1")
  expect_true(all(study$rate[study$test == "level"] >= c(0.53, 0.47, 0.50)))
})

test_that("the correction shrinks the classical tests' excess", {
  withr::local_seed(1)
  study <- study_its(c(10, 10), c(0, 0.6), nsim = 10000, errors = "ar1")
  study <- study[study$test == "double_extrapolation", ]
  expect_within(study$rate, c(0.05, 0.23), rate_tolerance(0.23, 10000))
  expect_lt(study$corrected[2], 0.5 * study$rate[2])
  expect_clean_plot(plot(study))
})

test_that("the corrected critical value is that of the matched rho", {
  result <- its_test(Nile[41:64], 13)
  curve <- mean_r1_curve(classical_layout(result$design))
  rho <- sin(approx(curve$r1, curve$angles, result$autocorrelation[1, 2])$y)
  errors <- simulate(arma_model(rho), 20000, seed = 1, n = 24)
  time <- 1:24 - 12.5
  fit <- lm(errors ~ time * (time > 0))
  r1 <- apply(residuals(fit), 2, function(e) cor(e[-1], e[-24]))
  expect_within(
    mean(r1), result$autocorrelation[1, 2], 4 * sd(r1) / sqrt(1500)
  )
  t <- abs(coef(fit)[3, ]) / sqrt(
    colSums(residuals(fit)^2) / 20 * chol2inv(fit$qr$qr)[3, 3]
  )
  row <- as.data.frame(result)[7, ]
  expect_within(
    mean(t > row$critical.corrected), 0.05, rate_tolerance(0.05, 3000)
  )
  expect_within(
    mean(t > abs(row$statistic)), row$p.corrected, rate_tolerance(0.5, 3000)
  )
})

test_that("the interval for the autocorrelation covers it", {
  for (rho in c(-0.5, 0.3, 0.9)) {
    series <- simulate(arma_model(rho), 5000, 1, 30)
    problem <- new_problem(full_design(plain_its(series[, 1], 16)), series)
    fit <- test_contrasts(problem, diag(4)[, 3:4], 0.9)
    found <- invert_estimates(fit$angle, fit$curves)
    covered <- mean(found$lower <= rho & rho <= found$upper)
    expect_within(covered, 0.9, rate_tolerance(0.9, 2200))
  }
})

test_that("an interval excludes zero exactly when the test rejects", {
  series <- simulate(arma_model(0.4), 500, 1, 14) + 2 * (1:14 > 6)
  for (errors in c("typical", "ar1")) {
    test <- \(y) its_test(y, 7, errors = errors, onset = "abrupt")
    result <- test(series[, 1])
    problem <- new_problem(full_design(result), series)
    for (level in c(0.5, 0.95, 0.999)) {
      rows <- test_contrasts(problem, diag(4)[, 3:4], level)$tests
      expect_equal(
        rows$conf.low > 0 | rows$conf.high < 0, rows$p.value < 1 - level
      )
      expect_true(
        all(rows$conf.low < rows$estimate, rows$estimate < rows$conf.high)
      )
    }
    at_limit <- series[, 1] - confint(result, level = 0.9)[1, 1] * (1:14 > 6)
    expect_equal(as.data.frame(test(at_limit))$p.value[1], 0.1)
  }
})

test_that("the origin and unit of time and of the values change nothing", {
  y <- c(lh)[1:20]
  numbers <- function(...) {
    fit <- suppressMessages(its_test(..., season = FALSE))
    as.matrix(as.data.frame(fit)[3:12])
  }
  expected <- numbers(y, 11)
  expect_equal(numbers(y, 1e6 + 77, 1e6 + 7 * 1:20), expected)
  expect_equal(numbers(y, rep(c("No choice", "Choice"), each = 10)), expected)
  expect_equal(numbers(ts(y, 2020, frequency = 12), 2020.83), expected)
  days <- as.Date("2021-01-01") + 0:19
  expect_equal(numbers(y, "2021-01-11", days), expected)
  expect_equal(
    numbers(y, as.POSIXct("2021-01-11 09:00", "UTC"), days), expected
  )
  expect_equal(
    numbers(y, days[11], as.POSIXct(format(days), "Asia/Tokyo")), expected
  )
  expect_equal(numbers(y + 1e9, 11), expected, tolerance = 1e-5)
  expect_equal(numbers(y * 1e150, 11)[, 2:3], expected[, 2:3])
  expect_equal(
    numbers(y + 1e5 * 1:20, 11)[1:2, ], expected[1:2, ], tolerance = 1e-6
  )
})

test_that("calibration is deterministic and leaves R's generator alone", {
  run <- function() {
    the$cache <- NULL
    before <- .Random.seed
    table <- as.data.frame(plain_its(replace(c(lh)[1:21], 4, NA), 11))
    expect_identical(.Random.seed, before)
    table
  }
  expect_identical(withr::with_seed(1, run()), withr::with_seed(2, run()))
  expect_engine_free(across_engines(run()), 1e-4)
})

test_that("with AR(1) errors, one last point gets Mood's test alone", {
  result <- plain_its(c(lh[1:9], 5), 10)
  table <- as.data.frame(result)
  expect_equal(table$test, "mood")
  expect_match(table$note, "alone applies")
  expect_length(coef(result), 0)
  expect_output(print(result), "one point after the last change")
  expect_clean_plot(plot(result))
  longer <- as.data.frame(plain_its(c(lh[1:12], 5), rep(1:3, c(6, 6, 1))))
  expect_equal(longer$test[longer$change == "2 to 3"], "mood")
  expect_equal(longer$test[1:2], c("level", "slope"))
})

test_that("a constant phase works, and says which test it cannot have", {
  after <- as.data.frame(its_test(c(9, 12, 8, 11, 10, 0, 0, 0, 0, 0), 6))
  expect_false(anyNA(after$p.value))
  result <- its_test(c(0, 0, 0, 0, 0, 9, 12, 8, 11, 10), 6)
  before <- as.data.frame(result)
  expect_equal(is.na(before$p.value), before$test == "mood")
  expect_false(any(is.nan(as.matrix(before[3:12]))))
  expect_output(print(summary(result)), "mood: the line fits exactly")
})

test_that("every real single case runs", {
  huber <- read.csv(real_data("huber2014.csv"))
  lambert <- read.csv(real_data("lambert2006.csv"))
  results <- suppressMessages(list(
    its_test(compliance ~ mt | case, data = huber, phase = phase),
    its_test(
      outcome ~ time | measure + case, data = lambert, phase = "treatment"
    )
  ))
  for (i in 1:2) {
    table <- as.data.frame(results[[i]])
    expect_equal(
      sum(is.finite(table$p.value[table$test == "level"])), c(4, 54)[i]
    )
    expect_fits_screen(results[[i]])
  }
})

test_that("results print, plot and name their changes", {
  nile <- its_test(window(Nile, 1885, 1912), 1899)
  abab <- its_test(
    c(lh)[1:24] + rep(c(0, 3), each = 6), rep(c("A", "B"), 2, each = 6),
    trend = FALSE
  )
  expect_snapshot({
    nile
    abab
    summary(nile)
  })
  expect_named(coef(nile), c("level", "slope"))
  expect_equal(rownames(confint(abab, 2)), "level: B#1 to A#2")
  expect_fits_screen(its_test(lh, rep(1:8, each = 6)))
  expect_clean_plot(plot(nile, ylab = "Flow"))
  expect_clean_plot(plot(abab))
})

test_that("series_length() plans an intervention study", {
  withr::local_seed(1)
  found <- series_length(0.2, level_change = 3, trend = FALSE, nsim = 500)
  power <- function(n) {
    study_its(
      c(n %/% 2, n - n %/% 2), 0.2, 3, trend = FALSE, nsim = 1000
    )$rate[1]
  }
  expect_equal(found$before + found$after, found$n)
  expect_gt(power(found$n + 4), 0.8)
  expect_lt(power(found$n - 4), 0.8)
})

test_that("bad designs are named", {
  y <- c(lh)[3:12]
  expect_refusals({
    its_test(y)
    its_test(y, rep("A", 10))
    its_test(y, 11)
    its_test(y, 1)
    its_test(y, 3)
    its_test(y, c(1, 2))
    its_test(y, "B")
    its_test(y, as.Date("2021-01-01"))
    its_test(y, rep(c("A", NA, "A", "B"), c(2, 1, 2, 5)))
    its_test(y[1:5], 4)
    plain_its(rep(c(5, 0), each = 5), 6)
    plain_its(c(1:5, 9), 6)
    its_test(lh, 1:48 %/% 2)
    its_test(treering, 100)
    its_test(weight ~ Time, ChickWeight)
    study_its(10)
    study_its(c(5, 5), 0.3, model = arma_model())
    study_its(c(5, 5), time = 1:9)
    series_length(0, level_change = 1, slope_change = 1)
  })
})
