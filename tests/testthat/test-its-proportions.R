# Simulated: uptake that rises towards its ceiling, and whose odds then halve.
uptake <- withr::with_seed(1, {
  table <- expand.grid(month = 1:30, site = 1:4)
  table$n <- rpois(120, 300)
  logs <- 0.1 * table$month + table$site / 4
  halved <- table$month > 18 & table$site < 3
  transform(table, y = rbinom(120, n, plogis(logs - log(2) * halved)))
})
one <- uptake[uptake$site == 1, ]
fit <- its_test(y ~ month, 19, data = one, family = "binomial", exposure = n)

test_that("a batch of proportions is linearised as glm() does it", {
  withr::local_seed(1)
  columns <- cbind(1, 1:20, 1:20 > 10)
  trials <- rpois(20, 30)
  y <- cbind(
    rbinom(20, trials, 0.9), rbinom(20, trials, 0.1), trials * (1:20 > 10)
  )
  fits <- poisson_fits(columns, y + 0, trials, bounded = TRUE)
  for (k in 1:2) {
    outside <- glm(cbind(y[, k], trials - y[, k]) ~ 0 + columns, binomial)
    p <- unname(fitted(outside))
    expect_equal(fits$weights[, k], trials * p * (1 - p))
    expect_equal(fits$response[, k], qlogis(p) + unname(outside$residuals))
  }
  expect_equal(is.na(fits$fault), c(TRUE, TRUE, FALSE))
})

test_that("events, pairs and shares give one answer, near glm()'s", {
  test <- function(formula, ...) {
    its_test(formula, 19, data = one, family = "binomial", ...)
  }
  expect_equal(confint(test(cbind(y, n - y) ~ month)), confint(fit))
  expect_message(shares <- test(y / n ~ month, exposure = n), "share of")
  expect_equal(confint(shares), confint(fit))
  expect_within(coef(test(y / n ~ month)), coef(fit), 0.03)
  outside <- glm(cbind(y, n - y) ~ 0 + fit$design$columns, binomial, one)
  expect_within(coef(fit), coef(outside)[3:4], c(0.05, 0.01))
  expect_equal(
    unname(fitted(fit, "link")), qlogis(unname(fitted(fit)) / one$n)
  )
  expect_within(residuals(fit, "pearson"), residuals(outside, "pearson"), 0.3)
  expect_true(all(predict(fit)$projected < one$n))
  # Turning events into their absence turns the odds over.
  expect_equal(coef(test(n - y ~ month, exposure = n)), -coef(fit))
  expect_equal(nobs(quietly(test(cbind(y, n - y) * (month != 5) ~ month))), 29)
  expect_snapshot(summary(fit))
})

test_that("proportions work with controls, pools, trends and relations", {
  skip_on_cran()
  test <- function(formula, table = uptake, ...) {
    quietly(its_test(
      formula, 19, data = table, family = "binomial", trend = FALSE, ...
    ))
  }
  # A gap in the control with the higher level must not pass for an effect.
  gapped <- subset(uptake, site < 4 | month < 22)
  controlled <- test(cbind(y, n - y) ~ month | site, gapped, control = 3:4)
  expect_within(coef(controlled), -log(2), 0.25)
  pool <- pool_cases(controlled)
  expect_equal(findInterval(-log(2), confint(pool)[1, ]), 1)
  other <- with(uptake, y / n)[uptake$site == 3]
  column <- test(y ~ month, one, exposure = n, control = other)
  expect_within(coef(column), -log(2), 0.3)
  third <- uptake[uptake$site == 3, ]
  slopes <- list(
    trend_test(cbind(y, n - y) ~ month, data = third, family = "binomial"),
    relation_test(y ~ month, month, data = third, family = "bin", exposure = n)
  )
  expect_within(sapply(slopes, coef), 0.1, 0.02)
  for (result in c(slopes, list(fit, controlled, pool, column))) {
    expect_true(shows_cleanly(result))
    expect_output(print(summary(result)))
    expect_equal(as.data.frame(result)$scale[1], "log odds ratio")
  }
})

test_that("a proportion near its ceiling holds its level, in a study", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_its(
    c(12, 12), 0.5, c(0, -1), nsim = 500, family = "binomial", exposure = 200,
    mean_count = 100, pattern = seq(1, 4, length.out = 24)
  )
  tolerance <- rate_tolerance(0.05, 500)
  expect_lt(max(study$rate[study$level_change == 0]), 0.05 + tolerance)
  expect_gt(min(study$coverage), 0.95 - tolerance)
  plan <- function(trials) {
    series_length(
      0, level_change = 1, trend = FALSE, max_rho = 0.5, family = "binomial",
      exposure = trials, mean_count = trials / 2, nsim = 100
    )$n
  }
  expect_lt(plan(200), plan(10))
})

test_that("steeply changing weights do not raise the size", {
  skip_on_cran()
  withr::local_seed(1)
  rate <- function(...) {
    study <- study_its(
      c(24, 24), nsim = 1000, latent_sd = 0.3, pattern = (1:48 - 24.5) / 6,
      season = FALSE, ...
    )
    max(study$rate)
  }
  rates <- c(
    rate(family = "count", mean_count = 1e4),
    rate(family = "binomial", mean_count = 1000, exposure = 2000)
  )
  expect_lte(max(rates), 0.05 + rate_tolerance(0.05, 1000))
})

test_that("a fit that passes a bound points to proportions", {
  near <- transform(uptake[uptake$site == 4, ], percent = 100 * y / n)
  doubted <- list(
    its_test(percent ~ month, 19, data = near),
    its_test(y ~ month, 19, data = near, family = "count", exposure = n),
    trend_test(percent / 100 ~ month, data = near)
  )
  for (result in doubted) expect_match(result$doubts[["bounds"]], "binomial")
  expect_length(fit$doubts, 0)
  few <- its_test(one$y %% 2, 19, family = "binomial")
  expect_match(few$doubts[["sparse"]], "fewer than 10")
})

test_that("totals add up the fit less its projection", {
  counts <- its_test(y ~ month, 19, data = one, family = "count", season = 6)
  for (result in list(fit, counts, its_test(y ~ month, 19, data = one))) {
    lines <- predict(result)
    total <- its_effect(result, scale = "total")
    expect_equal(total$estimate, sum(lines$fitted - lines$projected))
    window <- its_effect(result, scale = "total", over = c(25, 99))
    expect_equal(window$estimate, sum((lines$fitted - lines$projected)[25:30]))
    edge <- its_effect(
      result, level = min(1 - window$p.value, 0.9999), over = c(25, 30),
      scale = "total"
    )
    expect_equal(
      min(abs(c(edge$conf.low, edge$conf.high))) < 1e-3, window$p.value > 1e-4
    )
  }
  limits <- c("estimate", "std.error", "conf.low", "conf.high")
  expect_equal(total[limits], 12 * its_effect(result)[limits], tolerance = 1e-4)
  lines <- predict(fit)
  expect_equal(
    its_effect(fit, 20, scale = "relative")$estimate,
    lines$fitted[20] / lines$projected[20] - 1
  )
  expect_equal(
    c(its_effect(counts)$scale, its_effect(result)$scale, total$scale),
    c("log ratio", "difference", "total")
  )
  expect_equal(tidy(counts, exponentiate = TRUE)$scale[1], "ratio")
})

test_that("the first phase can be projected, and is if the second is short", {
  y <- lh[1:26] + c(numeric(10), -3, -9, rep(-12, 14))
  three <- its_test(y, c(11, 13))
  lines <- predict(three, against = "first")
  first <- its_effect(three, against = "first")
  expect_equal(first$estimate[2], mean((lines$fitted - lines$projected)[13:26]))
  expect_within(first$estimate[2], -12, 1)
  expect_gt(its_effect(three)$estimate[2], 30)
  whole <- its_effect(
    three, against = "first", over = c(1, 26), scale = "total"
  )
  expect_equal(whole$estimate, sum(c(2, 14) * first$estimate))
  expect_equal(nrow(its_effect(three, over = c(12, 14))), 2)
  expect_equal(
    its_effect(three, 20, against = "first", scale = "relative")$estimate,
    lines$fitted[20] / lines$projected[20] - 1
  )
  expect_match(three$doubts[["reach"]], "against = \"first\"")
  expect_snapshot(three)
  expect_clean_plot(plot(three, against = "previous"))
  expect_false("reach" %in% names(its_test(y, c(9, 15))$doubts))
})

test_that("a common trend is one slope for all the phases", {
  y <- lh[1:30] + 1:30 / 5 - 2 * (1:30 > 14) + 3 * (1:30 > 22)
  with_common <- \(...) its_test(..., trend = "common", errors = "ar1")
  common <- with_common(y, c(15, 23), max_rho = 0)
  outside <- coef(lm(y ~ I(1:30 > 14) + I(1:30 > 22) + I(1:30)))
  expect_within(coef(common), outside[2:3], 0.1)
  expect_within(summary(common)$lines$estimate[2], outside[4], 0.01)
  expect_equal(its_effect(common)$estimate, unname(coef(common)))
  expect_true(shows_cleanly(common))
  bent <- with_common(lh[1:30] + pmax(1:30 - 14, 0), 15)
  expect_true("trend" %in% names(bent$doubts))
  pool <- pool_cases(
    its_test(Wind ~ Day | Month, 9, data = airquality, trend = "common")
  )
  expect_equal(unique(shown_pool(pool)$term), "level")
})

test_that("a late effect is found, and very low points are doubted", {
  skip_on_cran()
  noise <- withr::with_seed(1, rnorm(48))
  y <- ts(noise - 6 * (1:48 > 27) + 3 * cospi(1:48 / 6), 2001, frequency = 12)
  late <- its_test(y, 2003)
  expect_within(coef(late)[["level"]], -6, 1.5)
  expect_output(print(late), "start\\slate")
  expect_length(its_test(noise - 6 * (1:48 > 24), 25)$doubts, 0)
  low <- its_test(noise - 9 * (1:48 %in% c(12, 36)), 25, errors = "robust")
  expect_match(low$doubts[["dips"]], "at 12 and 36")
})

test_that("bad proportions and windows are refused with their cause", {
  expect_refusals({
    its_test(y ~ month, 19, data = one, family = "binomial")
    its_test(y ~ month, 19, data = one, family = "binomial", exposure = 200)
    its_test(cbind(y, -n) ~ month, 19, data = one, family = "binomial")
    its_test(cbind(y, n) ~ month, 19, data = one, family = "bin", exposure = n)
    its_test(y / n ~ month, 19, data = one, family = "binomial", control = y)
    its_test(c(3, 4, 2, 5, 5, 5, 5), 4, family = "binomial", exposure = 5)
    its_effect(fit, over = c(1, 18))
    its_effect(fit, over = c(25, 20))
    its_effect(fit, over = 20)
    its_effect(fit, at = 20, over = c(20, 25))
    its_effect(fit, at = 33, scale = "total")
    study_its(c(9, 9), family = "binomial", mean_count = 5)
    study_its(c(9, 9), family = "binomial", mean_count = 5, exposure = 4)
  })
})

test_that("real policy series give the published answers", {
  skip_on_cran()
  test <- function(name, ...) {
    quietly(its_test(..., data = utils::read.csv(real_data(name))))
  }
  deaths <- test(
    "israel-mortality.csv", monthly_total ~ Date, "2020-03", season = TRUE,
    family = "count", exposure = "monthly_est"
  )
  expect_within(its_effect(deaths, scale = "total")$estimate, 5900, 100)
  contacts <- test(
    "cprd-depression.csv", numOutcome ~ weekDate, "2020-03-08", season = TRUE,
    family = "binomial", exposure = "numEligible", transition = 3,
    errors = "robust"
  )
  expect_within(exp(coef(contacts)[["level"]]), 0.53, 0.03)
  expect_match(contacts$doubts[["dips"]], "2017-12-24, 2018-12-23")
  visits <- test(
    "scotland-ae.csv", var ~ Week_ending, c("2020-03-11", "2020-03-23")
  )
  expect_within(its_effect(visits, against = "first")$estimate[2], -40.7, 7)
  expect_lt(confint(test("mecklenburg.csv", pbail ~ month, 1))["level", 2], 0)
  ban <- test(
    "sicily.csv", aces ~ time, "smokban", trend = "common", season = 12,
    family = "count", exposure = "stdpop"
  )
  expect_within(exp(coef(ban)), 0.885, 0.01)
})
