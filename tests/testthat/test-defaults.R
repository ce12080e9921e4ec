# The first call, with no option set.

p_of <- function(fit) as.data.frame(fit)$p.value[1]

printed <- function(x) {
  gsub("\\s+", " ", paste(capture.output(print(x)), collapse = " "))
}

# The share of many cases' first tests that reject.
rejections <- function(fits) {
  mean(vapply(fits$results, \(fit) main_tests(fit)$p.value[1], 0) < 0.05)
}

long_table <- function(y, t = seq_len(nrow(y))) {
  data.frame(id = c(col(y)), t = t, y = c(y))
}

draw_ar <- function(rho, count, n) {
  matrix(simulate(arma_model(rho), count, n = n), n)
}

test_that("plain effects are found", {
  withr::local_seed(1)
  rise <- rnorm(24) + 2.5 * pmin(pmax(1:24 - 12, 0), 4)
  expect_lt(its_effect(its_test(rise, 13))$p.value, 0.05)
  words <- c(3, 4, 5, 4, 3, 4, 5, 5, 7, 6, 8, 7, 7)
  expect_lt(p_of(condition_test(words, 7)), 0.05)
  expect_lt(p_of(trend_test(nhtemp)), 0.05)
  belts <- its_test(log(window(UKDriverDeaths, 1980)), c(1983, 2))
  expect_lt(its_effect(belts)$conf.high, 0)
})

test_that("so are real ones", {
  sites <- read.csv(real_data("gelino2022.csv"))
  for (y in sites[3:6]) {
    fits <- list(
      condition_test(y, 4), condition_test(y, 4, scale = "ratio"),
      its_test(y, 4, trend = FALSE),
      its_test(y, 4, trend = FALSE, family = "count")
    )
    for (fit in fits) expect_lt(confint(fit)[2], 0)
  }
})

test_that("a season, an onset and a drift are told, and fitted", {
  withr::local_seed(1)
  parts <- list(
    season = 4 * cospi(1:48 / 6), onset = 12 * pmin(pmax(1:48 - 24, 0) / 6, 1),
    drift = cumsum(cumsum(rnorm(48, sd = 0.4)))
  )
  words <- c(season = "season of 12", onset = "build up", drift = "seems to dr")
  for (name in c("none", names(parts))) {
    true <- parts[[name]] %||% numeric(48)
    fit <- its_test(true + rnorm(48, sd = 0.5), 25)
    told <- vapply(words, grepl, NA, printed(fit))
    expect_equal(names(which(told)), setdiff(name, "none"))
    line <- with_drift(fit, fitted(fit), fit$x)
    expect_lt(sqrt(mean((line - true)^2)), 0.5)
    expect_clean_plot(plot(fit))
  }
})

test_that("a season or an onset can be ruled out", {
  y <- 4 * cospi(1:48 / 6) + 12 * pmin(pmax(1:48 - 24, 0) / 6, 1) + lh
  expect_no_match(printed(its_test(y, 25, season = FALSE)), "season")
  expect_no_match(printed(its_test(y, 25, onset = "abrupt")), "build|takes")
  expect_refusal(its_test(y, 25, onset = "slow"), "argument")
})

test_that("a season is no effect, though the months are only counted", {
  skip_on_cran()
  withr::local_seed(1)
  y <- draw_ar(0, 150, 48) + 5 * (1:48 %% 12 == 0) - 3 * (1:48 %% 12 == 1)
  fits <- its_test(y ~ t | id, 25, data = long_table(y))
  expect_lte(rejections(fits), 0.05 + rate_tolerance(0.05, 150))
  expect_match(printed(fits), "a season in 150 cases")
  pool <- pool_cases(fits)
  expect_match(printed(pool), "season of 12")
  expect_lt(abs(coef(pool)[["level"]]), 0.2)
})

test_that("a last phase of one point is tested under autocorrelation", {
  withr::local_seed(1)
  y <- draw_ar(0.7, 200, 16)
  fits <- \(y) its_test(y ~ t | id, 16, data = long_table(y))
  expect_lte(rejections(fits(y)), 0.05 + rate_tolerance(0.05, 200))
  expect_gt(rejections(fits(y + 10 * (1:16 == 16))), 0.9)
})

test_that("a spread that goes with the predictor gives no false relation", {
  skip_on_cran()
  withr::local_seed(1)
  model <- check_slope_model(list())
  for (x in list(0 + (1:40 %% 5 == 0), rexp(40))) {
    design <- slope_design(0:39, cbind(x), model)
    y <- draw_ar(0, 1000, 40) * (0.5 + x)
    p <- test_series(design, y, design$contrasts$vectors, NULL, 0.05)$p.value
    expect_lte(mean(p[-1] <= 0.05), 0.05 + rate_tolerance(0.05, 1000))
  }
})

test_that("persistence is per usual spacing, and a stray costs only its row", {
  skip_on_cran()
  withr::local_seed(1)
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 24)
  wells <- long_table(draw_ar(0.7, 30, 24), months)
  p <- function(data, errors) {
    as.data.frame(quietly(trend_test(
      y ~ t | id, data = data, against = "fluctuation", errors = errors
    )))$p.value
  }
  stray <- rbind(wells, transform(wells[3, ], t = t + 14))
  uneven <- wells
  uneven$t <- as.Date("2015-01-10") + cumsum(sample(25:40, 24, TRUE))
  for (errors in c("typical", "robust")) {
    regular <- p(wells, errors)
    expect_equal(p(stray, errors), regular)
    expect_lt(median(abs(p(uneven, errors) - regular)), 0.03)
  }
})

test_that("the finest regular cases set the step", {
  weeks <- long_table(matrix(lh[1:36], 12), as.Date("2024-01-01") + 7 * 1:12)
  visit <- rbind(weeks, transform(weeks[3, ], t = t + 2))
  expect_equal(
    as.data.frame(quietly(lag1(y ~ t | id, data = visit))),
    as.data.frame(quietly(lag1(y ~ t | id, data = weeks)))
  )
  sites <- long_table(matrix(treering[1:216], 24), 2001:2024)
  sites <- subset(sites, id <= 4 | (t + id) %% 3 == 0)
  fits <- quietly(biascorrect(y ~ t | id, data = sites, order = 1))
  expect_equal(fits$reason[1:4], rep(NA_character_, 4))
})

test_that("rare events always have sampling noise", {
  skip_on_cran()
  withr::local_seed(1)
  days <- replace(numeric(48), c(4, 8, 11, 46), 1)
  for (errors in c("typical", "robust")) {
    fit <- its_test(days, 25, family = "binomial", errors = errors)
    expect_gt(min(main_tests(fit)$p.value), 0.05)
  }
  counts <- long_table(matrix(rpois(30 * 200, 0.2), 30))
  trends <- quietly(trend_test(
    y ~ t | id, data = counts, family = "count", against = "fluctuation"
  ))
  p <- as.data.frame(trends)$p.value
  expect_lte(mean(p < 0.05, na.rm = TRUE), 0.05 + rate_tolerance(0.05, 200))
})

test_that("rho is the autocorrelation of the errors as a whole", {
  withr::local_seed(1)
  # A hidden process of 0.9 has a quarter of the variance.
  y <- sqrt(0.19) / 2 * draw_ar(0.9, 8, 72) + sqrt(0.75) * draw_ar(0, 8, 72)
  for (errors in c("typical", "robust", "ar1")) {
    rho <- apply(y, 2, \(y) its_test(y, 37, errors = errors)$rho)
    expect_within(mean(rho["estimate", ]), 0.9 / 4, 0.15)
    rho <- its_test(c(draw_ar(-0.8, 1, 40)), 21, errors = errors)$rho
    expect_false(is.unsorted(rho[c("lower", "estimate", "upper")]))
    expect_within(rho[["estimate"]], -0.8, 0.3)
  }
})

test_that("a condition's estimate is what its plot and its pool show", {
  learner <- data.frame(
    phase = rep(c("baseline", "training", "post"), c(8, 13, 3)),
    y = c(
      10, 12, 11, 12, 8, 11, 13, 11, 6, 7, 9, 13, 19, 20, 22, 21, 23, 24, 22,
      28, 34, 25, 29, 27
    )
  )
  gain <- with(learner, mean(y[phase == "post"]) - mean(y[phase == "baseline"]))
  other <- transform(learner, id = 2, y = y + lh[1:24])
  two <- rbind(cbind(learner, id = 1), other)
  for (errors in c("typical", "robust")) {
    fits <- condition_test(y ~ 1 | id, phase, data = two, errors = errors)
    fit <- fits$results[[1]]
    expect_equal(coef(fit)[["post"]], gain)
    drawn <- tapply(fitted(fit), learner$phase, mean)
    expect_equal(drawn[["post"]] - drawn[["baseline"]], gain)
    pooled <- subset(pool_cases(fits)$cases, term == "post")
    expect_equal(pooled$estimate[1], gain)
  }
})

test_that("a steep line with little noise is not taken as coarsely rounded", {
  people <- round(5e6 + 4e4 * 1:24 + 300 * lh[1:24] + 5000 * (1:24 > 12))
  for (errors in c("typical", "robust")) {
    fit <- its_test(people, 13, errors = errors)
    expect_within(c(confint(fit, "level")), 5000, 1000)
  }
})

test_that("the measles vaccine is found, and one pupil's gain is one number", {
  measles <- read.csv(real_data("measles.csv"))
  fit <- its_test(log(Cases) ~ Year, Vaccine, data = measles)
  expect_lt(its_effect(fit)$conf.high, 0)
  fits <- quietly(condition_test(
    CWS ~ Session | Participant, Condition,
    data = read.csv(real_data("writing.csv"))
  ))
  pooled <- subset(pool_cases(fits)$cases, case == "Orin" & term == "PI")
  expect_equal(coef(fits$results$Orin)[["PI"]], pooled$estimate)
})

test_that("a season without any events is no reason to refuse", {
  withr::local_seed(1)
  winter <- c(30, 20, 6, 1, 0, 0, 0, 0, 0, 1, 6, 20)
  cases <- long_table(matrix(rpois(48 * 3, winter), 48))
  trends <- trend_test(y ~ t | id, data = cases, family = "count")
  changes <- its_test(y ~ t | id, 25, data = cases, family = "count")
  expect_match(printed(trends), "a season in 3 cases")
  tables <- list(
    trends, changes, pool_cases(trends), pool_cases(changes),
    pool_cases(trends, joint = TRUE), rho_sensitivity(changes, 0.6)
  )
  for (table in lapply(tables, as.data.frame)) {
    expect_gt(min(table$p.value), 0.01)
  }
})

test_that("two series with a cycle of three steps are seldom related", {
  skip_on_cran()
  withr::local_seed(1)
  y <- draw_ar(c(-0.9, -0.81), 600, 30)
  table <- cbind(long_table(y[, 1:300]), x = c(y[, -(1:300)]))
  fits <- relation_test(y ~ t | id, x, data = table)
  expect_lte(rejections(fits), 0.05 + rate_tolerance(0.05, 300))
})

test_that("a curve that the cases share is no effect in a stepped roll-out", {
  skip_on_cran()
  withr::local_seed(1)
  curve <- c(0.64, 0.52, 0.42, 0.34, 0.31, 0.30, 0.31, 0.29)
  model <- check_its_model(
    list(trend = FALSE, season = FALSE, onset = "abrupt")
  )
  members <- lapply(rep(3:5, c(7, 3, 13)), function(before) {
    list(
      design = study_design(c(before, 8 - before), NULL, model), time = 1:8,
      values = curve + 0.03 * draw_ar(0, 200, 8)
    )
  })
  p <- test_pooled(pool_changes(members, c("1", "2")))$p.value
  size <- mean(p[c(TRUE, FALSE, FALSE)] <= 0.05)
  expect_lte(size, 0.05 + rate_tolerance(0.05, 200))
})
