study <- function(cases = 4, n = 16, seed = 1) {
  table <- expand.grid(t = seq_len(n), id = seq_len(cases))
  table$p <- ifelse(table$t > 4 + table$id, "B", "A")
  table$y <- c(simulate(arma_model(0.3), cases, seed, n)) + 3 * (table$p == "B")
  table
}
pupils <- study()
fits <- its_test(y ~ t | id, p, data = pupils, trend = FALSE)

test_that("a case's likelihood is the restricted one", {
  x <- replace(c(lh)[1:15], c(4, 9, 10), NA)
  psi <- rbind(c(-0.7, -0.2, 0.5, 0.9), c(0.3, -0.8, 0.6, 0))
  for (order in 1:2) {
    models <- psi[seq_len(order), , drop = FALSE]
    found <- predict_ar(list(ar_series(x)), models, 2)
    phi <- to_phi(psi * c(1, order - 1), order)
    plain <- apply(phi, 2, plain_deviance, x = x, TRUE, TRUE)
    expect_equal(diff(found$likelihood), diff(-plain / 2))
  }
})

test_that("with nothing shared, the population is the t test of the cases", {
  local_no_drift()
  pupils$t <- pupils$t + 100 * pupils$id
  pooled <- pool_cases(
    its_test(y ~ t | id, p, data = pupils, trend = FALSE), level = 0.9
  )
  outside <- t.test(
    subset(pooled$cases, term == "level")$estimate, conf.level = 0.9
  )
  expect_equal(c(confint(pooled, "level")), c(outside$conf.int))
  expect_equal(as.data.frame(pooled)$p.value[1], outside$p.value)
  expect_equal(pooled$correlation, NA_real_)
})

test_that("pooled changes hold their level, and the sample has the power", {
  skip_on_cran()
  withr::local_seed(1)
  sizes <- rbind(
    study_pool(
      c(3, 8), 12, c(0, 0.9), c(0, 2), 0, 4000, trend = TRUE, spread = c(1, 4),
      errors = "ar1"
    ),
    study_pool(
      3, 10, 0.5, 0, 0, 4000, correlation = 0.6, baseline = 0.5, errors = "ar1"
    )
  )
  expect_gt(min(sizes$coverage), 0.945 - rate_tolerance(0.95, 4000))
  robust <- study_pool(
    4, 16, 0.5, 0, 0, 1000, errors = "robust", sd_ratio = 0.25
  )
  expect_lt(max(robust$rate), 0.05 + rate_tolerance(0.05, 1000))
  power <- study_pool(3, 20, 0.4, 0, 1.5, 4000, errors = "ar1")
  power <- subset(power, term == "level")
  expect_gt(power$rate[2], 0.75)
  expect_gt(power$rate[2], power$rate[1])
})

test_that("a drift that the cases share does not pass for an effect", {
  skip_on_cran()
  withr::local_seed(1)
  drifting <- function(...) {
    study <- study_pool(8, 24, 0.2, 0, 0, 500, drift = 0.4, errors = "ar1", ...)
    tapply(study$rate, study$scope, max)
  }
  most <- c(0.06, 0.08) + rate_tolerance(0.07, 500)
  expect_true(all(drifting() < most))
  expect_true(all(drifting(baseline = 0.5) < most))
  local_no_drift()
  expect_true(all(drifting() > most))
})

test_that("a pool says when its cases clearly move together", {
  table <- study(6, 24)
  apart <- pool_cases(condition_test(y ~ t | id, p, data = table))
  table$y <- table$y + 3 * sin(1:24 / 2)
  together <- pool_cases(condition_test(y ~ t | id, p, data = table))
  expect_false(glance(apart)$drift)
  expect_true(glance(together)$drift)
  expect_output(print(together), "They do move together")
  expect_equal(findInterval(3, confint(together)), 1)
})

test_that("the pooled coefficient is unbiased, and its interval covers", {
  skip_on_cran()
  withr::local_seed(1)
  study <- rbind(
    study_pool(10, 20, 0.4, 0.2, nsim = 400),
    study_pool(60, 7, 0.3, nsim = 200),
    study_pool(15, 20, 0.3, nsim = 400, correlation = 0.6)
  )
  study <- subset(study, scope == "population")
  expect_within(study$bias, 0, 0.01 + 4 * study$bias_se)
  expect_true(
    all(
      study$coverage > c(0.95, 0.95, 0.92) -
        rate_tolerance(0.94, c(400, 200, 400))
    )
  )
})

test_that("an interval excludes zero exactly when its test rejects", {
  ar <- biascorrect(y ~ t | id, data = pupils, order = 2, trend = TRUE)
  changes <- its_test(y ~ t | id, p, data = pupils)
  for (pooled in lapply(list(changes, ar), pool_cases)) {
    table <- as.data.frame(pooled)
    for (i in which(table$p.value > 0.001 & table$p.value < 0.99)) {
      limits <- tidy(pooled, conf.level = 1 - table$p.value[i])[i, ]
      expect_within(min(abs(c(limits$conf.low, limits$conf.high))), 0, 1e-6)
    }
  }
})

test_that("the unit, the rows' order and a reversed design do not matter", {
  numbers <- function(data) {
    as.matrix(
      as.data.frame(pool_cases(its_test(y ~ t | id, p, data = data)))[3:5]
    )
  }
  expected <- numbers(pupils)
  expect_equal(
    numbers(transform(pupils, y = 1e100 * (y + id))[64:1, ]) / 1e100, expected
  )
  # A case turned upside down would meet a shared drift the other way.
  local_no_drift()
  expected <- numbers(pupils)
  turned <- pupils
  turned[turned$id == 4, c("y", "p")] <- with(
    pupils[pupils$id == 4, ], list(-y, ifelse(p == "A", "B", "A"))
  )
  expect_within(numbers(turned)[, 1], expected[, 1], 1e-3)
})

test_that("every option of its_test() pools, with ABAB and different designs", {
  table <- study(3, 24)
  table$p[table$id == 1] <- rep(c("A", "B"), 2, each = 6)
  table$y <- round(20 + 3 * c(lh, lh)[1:72] + 20 * (table$p == "B"))
  table$z <- cos(1:72)
  for (options in list(
    list(errors = "robust", trend = "after"),
    list(season = 4, covariates = ~z, max_rho = 0.5),
    list(family = "count", exposure = "id", trend = FALSE)
  )) {
    pooled <- pool_cases(
      do.call(its_test, c(list(y ~ t | id, "p", data = table), options))
    )
    true <- if (is.null(options$family)) 20 else log(47 / 27)
    expect_equal(findInterval(true, confint(pooled, "level")), 1)
    expect_fits_screen(pooled)
    expect_clean_plot(plot(pooled))
  }
})

test_that("cases too short to be corrected alone still count", {
  table <- data.frame(
    y = c(simulate(arma_model(0.5), 150, 1, 6)), id = rep(1:150, each = 6)
  )
  table$y[1:3] <- NA
  expect_warning(
    short <- biascorrect(y ~ 1 | id, data = table, order = 1), "150 of 150"
  )
  expect_output(print(summary(short)), "Use pool_cases")
  expect_named(as.data.frame(short), c("case", "reason"))
  expect_refusal(coef(short), "cases", "pool_cases")
  pooled <- pool_cases(short)
  expect_equal(nobs(pooled), 149)
  expect_match(pooled$left.out[["1"]], "too few points: 3")
  expect_equal(findInterval(0.5, confint(pooled, level = 0.99)), 1)
})

test_that("a known reliability carries into the pool", {
  withr::local_seed(1)
  table <- data.frame(id = rep(1:60, each = 30))
  table$y <- c(simulate(arma_model(0.6), 60, n = 30)) +
    rnorm(1800, sd = sqrt(0.5 / 0.64))
  limits <- function(...) {
    confint(
      pool_cases(biascorrect(y ~ 1 | id, data = table, order = 1, ...)),
      level = 0.99
    )
  }
  expect_equal(findInterval(0.6, limits(reliability = 2 / 3)), 1)
  expect_lt(limits()[2], 0.5)
})

test_that("an AR(2) pool shrinks its cases and has a cycle", {
  sites <- subset(hokkaido.voles, site <= 12)
  each <- biascorrect(log(density) ~ year | site, data = sites, order = 2)
  pooled <- pool_cases(each)
  expect_named(coef(pooled), c("phi1", "phi2"))
  expect_lt(
    sd(subset(pooled$cases, term == "phi2")$estimate), sd(coef(each)[, 2])
  )
  expect_equal(cycle_length(pooled), cycle_length(coef(pooled)))
  expect_named(cycle_length(pooled, TRUE), c("estimate", "lower", "upper"))
  expect_clean_plot(plot(pooled))
  expect_clean_plot(plot(pooled, "phi2"))
})

test_that("`by` keeps measures apart, and its absence is remarked on", {
  table <- rbind(
    cbind(pupils, measure = "m1"), cbind(study(seed = 2), measure = "m2")
  )
  both <- its_test(y ~ t | id + measure, p, data = table, trend = FALSE)
  expect_message(
    pool_cases(both), "by = \"measure\"", class = "shortlag_message_pool"
  )
  apart <- pool_cases(both, "measure")
  expect_equal(
    subset(as.data.frame(apart), measure == "m1", -measure),
    as.data.frame(pool_cases(fits))
  )
  expect_equal(rownames(confint(apart, 1)), "m1: level")
  expect_equal(glance(apart)$cases, c(4, 4))
  expect_fits_screen(apart)
  expect_clean_plot(plot(apart))
})

test_that("a pool prints its answer, and names what it cannot take", {
  expect_snapshot(summary(pool_cases(fits)))
  expect_refusals({
    pool_cases(fits$results[[1]])
    pool_cases(its_test(y ~ t | id, p, data = pupils[1:16, ]))
    pool_cases(lag1(y ~ t | id, data = pupils))
    pool_cases(3)
    pool_cases(fits, by = "measure")
    cycle_length(pool_cases(fits))
  })
})

test_that("the real studies pool", {
  skip_on_cran()
  read <- function(file) read.csv(real_data(file))
  studies <- read("single-case.csv")
  for (study in split(studies, studies$study)) {
    each <- quietly(
      its_test(value ~ time | case + measure, phase, data = study)
    )
    expect_false(anyNA(as.data.frame(pool_cases(each, "measure"))))
  }
  words <- subset(studies, study == "byHeart2011")
  gain <- pool_cases(
    its_test(value ~ time | case, phase, data = words, trend = "after")
  )
  expect_equal(nobs(gain), 11)
  expect_gt(confint(gain, "average")[1], 0)
  pools <- lapply(quietly(list(
    biascorrect(anxiety ~ day | person, data = read("diary-80.csv"), order = 1),
    biascorrect(
      cheerful ~ day / beep | person, data = read("beeps-104.csv"), order = 1
    ),
    biascorrect(
      autumn ~ year | station, data = read("porsanger-voles.csv"), order = 1
    )
  )), pool_cases)
  expect_equal(vapply(pools, nobs, 0), c(80, 104, 19))
  expect_within(pools[[3]]$correlation, 0.61, 0.02)
})

test_that("shared shocks widen a mean of very short cases in full", {
  withr::local_seed(1)
  together <- expand.grid(time = 1:7, case = 1:100)
  together$y <- rnorm(7) + rnorm(700)
  apart <- transform(together, time = time + 7 * case)
  pools <- lapply(list(together, apart), function(data) {
    pool_cases(suppressWarnings(
      biascorrect(y ~ time | case, data = data, order = 1)
    ))
  })
  widths <- vapply(pools, function(pool) {
    with(as.data.frame(pool)[2, ], conf.high - conf.low)
  }, 0)
  design_effect <- 1 + 99 * pools[[1]]$correlation^2
  expect_gt(design_effect, 5)
  expect_gt(widths[1] / widths[2], sqrt(design_effect))
})

test_that("a pool keeps the whole name of its values", {
  counts <- stats::setNames(airquality[3:6], c("speed of wind", 1, "m", "d"))
  fits <- list(
    its_test(`speed of wind` ~ d | m, 9, data = counts),
    biascorrect(`speed of wind` ~ d | m, data = counts, order = 1)
  )
  for (fit in fits) {
    expect_output(print(pool_cases(fit)), "(in|of) `?speed of wind`?, pooled")
  }
})

# B is 5 above A, and C 5 below.
pool_of <- function(..., reference = NULL) {
  labels <- strsplit(c(...), " ")
  table <- data.frame(
    id = rep(seq_along(labels), 6 * lengths(labels)),
    p = rep(unlist(labels), each = 6)
  )
  table$y <- c(A = 0, B = 5, C = -5)[substr(table$p, 1, 1)] +
    withr::with_seed(1, rnorm(nrow(table), sd = 0.3))
  fits <- its_test(y ~ 1 | id, "p", data = table, trend = FALSE)
  pool_cases(fits, reference = reference)
}

test_that("a pool holds only the change that it names", {
  pooled <- pool_of("A B C", "A B C", "A C B", "B C", "C A B", "C B A")
  expect_within(subset(pooled$cases, term == "level")$estimate, 5, 0.6)
  expect_named(pooled$left.out, c("3", "4"))
  expect_output(print(pooled), "Not pooled: phase \"C\".*(Left out.*){2}")
  expect_output(print(pool_of(rep("A1 B1 A2 B2", 3))), "\"A2\" and \"B2\"")
  expect_refusal(pool_of("A B", "B C"), "pool", "no change between")
})

test_that("`reference` fixes the direction and the pair", {
  arms <- c("B A", "B A", "A B")
  expect_message(pooled <- pool_of(arms), "`reference`")
  expect_within(coef(pooled)[1], -5, 0.5)
  expect_equal(coef(pool_of(arms, reference = "A")), -coef(pooled))
  expect_within(
    coef(pool_of("A B C", "A B C", reference = c("B", "C")))[1], -10, 0.5
  )
  expect_refusal(pool_of(arms, reference = "D"), "argument", "\"B\" and \"A\"")
})

test_that("a pool of random walks reaches 1, and says so", {
  withr::local_seed(1)
  pooled <- function(phi) {
    y <- c(stats::filter(matrix(rnorm(500), 25), phi, "recursive"))
    pool_cases(quietly(biascorrect(y ~ 1 | rep(1:20, each = 25), order = 1)))
  }
  walks <- replicate(60, pooled(1), FALSE)
  reached <- vapply(walks, function(pool) confint(pool)[2] == 1, NA)
  expect_gt(mean(reached), 0.95 - rate_tolerance(0.95, 60))
  expect_output(print(walks[reached][[1]]), "may\\snot\\sbe\\sstationary")
  expect_lt(confint(pooled(0.8))[2], 0.95)
})
