# Simulated: a pupil who takes a few sessions to respond.
words <- c(4, 6, 5, 3, 6, 5, 8, 12, 15, 18, 17, 19, 16, 20, 18)
tutoring <- rep(c("baseline", "tutoring"), c(6, 9))

# Simulated: three doses in blocks, with washouts and a covariate.
doses <- withr::with_seed(1, {
  arm <- rep(c("none", "low", "high", "low", "none", "high"), each = 6)
  z <- rnorm(36)
  y <- 10 + 2 * z + c(none = 0, low = 2, high = 6)[arm] + rnorm(36)
  data.frame(t = 1:36, arm = replace(arm, 6 * 1:5, NA), z, y = unname(y))
})

test_that("a gradual effect is found at the difference in means", {
  fit <- condition_test(words, tutoring)
  expect_within(coef(fit), mean(words[7:15]) - mean(words[1:6]), 0.3)
  expect_lt(fit$tests$p.value, 0.01)
  expect_gt(fit$onset[["gradual"]], 0.9)
  expect_within(tapply(residuals(fit), tutoring, mean), 0, 0.3)
  expect_equal(fit$tests, condition_test(words, 7)$tests)
  expect_engine_free(across_engines({
    the$cache <- NULL
    condition_test(words, tutoring)$tests
  }), 1e-4)
})

test_that("with abrupt, independent errors it is close to Welch's test", {
  y <- c(lh)[1:40]
  days <- rep(c("A", "B", "B", "A"), 10)
  fit <- condition_test(y, days, onset = "abrupt", max_rho = 0)
  welch <- t.test(y[days == "B"], y[days == "A"])
  expect_within(confint(fit), welch$conf.int, 0.2 * diff(welch$conf.int))
})

test_that("units, signs and the p-value agree with the interval", {
  withr::local_seed(1)
  for (run in 1:12) {
    labels <- rep(c("A", "B", "A", "B"), sample(3:6, 4, TRUE))
    y <- cumsum(rnorm(length(labels))) + rexp(1, 0.3) * (labels == "B")
    fit <- condition_test(y, labels)
    p <- fit$tests$p.value
    expect_equal(p <= 0.05, prod(confint(fit)) > 0)
    other <- condition_test(7 - 1e6 * y, labels)
    expect_equal(other$tests$p.value, p, tolerance = 1e-6)
    expect_equal(rev(confint(other)) / -1e6, c(confint(fit)), tolerance = 1e-5)
    plain <- diff(tapply(y, labels, mean))
    expect_equal(findInterval(plain, confint(fit)), 1)
  }
})

test_that("washouts, transitions, a trend and covariates combine", {
  fit <- condition_test(
    y ~ t, arm, data = doses, covariates = ~z, trend = TRUE, transition = 1
  )
  outside <- lm(y ~ factor(arm, unique(arm)) + z + t, doses[-(6 * 1:5 + 1), ])
  expect_within(coef(fit), coef(outside)[2:3], 0.3)
  expect_named(coef(fit), c("low", "high"))
  expect_equal(nobs(fit), 26)
  low <- condition_test(y ~ t, arm, data = doses, reference = "low")
  expect_named(coef(low), c("none", "high"))
  expect_snapshot(summary(fit))
  expect_clean_plot(plot(fit))
})

test_that("any number of switches gives one line", {
  withr::local_seed(1)
  tablet <- c(replicate(60, sample(c(FALSE, TRUE))))
  fit <- condition_test(rnorm(120) - tablet, tablet)
  expect_equal(fit$reference, "FALSE")
  expect_lt(fit$tests$conf.high, 0)
  expect_lte(length(capture.output(fit)), 12)
  expect_clean_plot(plot(fit))
})

test_that("a long run of zeros is a steady baseline", {
  y <- c(rep(0, 22), 3, 7, 5, 11, 8, 9)
  expect_lt(condition_test(y, 23)$tests$p.value, 0.01)
  ratio <- condition_test(y, 23, scale = "ratio")
  expect_equal(c(coef(ratio)[[1]], confint(ratio)[2]), c(Inf, Inf))
  expect_gt(confint(ratio)[1], 0)
  expect_equal(confint(condition_test(rev(y), 7, scale = "ratio"))[1], -Inf)
})

test_that("an onset that fits exactly is not mistaken for a lack of noise", {
  late <- condition_test(rep(c(0, 100), c(11, 7)), 11)
  expect_within(coef(late), 87.5, 10)
  expect_lt(late$tests$p.value, 0.05)
  rare <- condition_test(c(rep(0, 7), 1), 5, scale = "ratio")
  expect_gt(rare$tests$p.value, 0.05)
})

test_that("a ratio is that of the rates, in any unit", {
  minutes <- rep(c(10, 20), length.out = 15)
  fit <- condition_test(
    words * minutes, tutoring, scale = "ratio", exposure = minutes
  )
  outside <- glm(words * minutes ~ tutoring, poisson, offset = log(minutes))
  expect_within(coef(fit), coef(outside)[2], fit$tests$std.error / 2)
  ratio <- function(y) confint(condition_test(y, 7, scale = "ratio"))
  expect_equal(ratio(words / 7), ratio(words), tolerance = 1e-6)
  expect_no_error(its_test(words / 7, 7, family = "count"))
})

test_that("the size holds, also near a random walk and with three conditions", {
  skip_on_cran()
  withr::local_seed(1)
  designs <- list(c(8, 12), rep(c("A", "B", "C"), each = 5))
  study <- study_condition(
    designs, c(0, 0.95), nsim = 1000, sd_ratio = c(1, 4), errors = "robust"
  )
  expect_equal(nrow(study), 12)
  expect_lt(max(study$rate), 0.05 + rate_tolerance(0.05, 1000))
})

test_that("power grows with the effect, and other shapes are covered", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_condition(
    c(8, 12), 0.2, c(3, 10, 30), c("abrupt", "gradual", "late"), 500
  )
  power <- tapply(study$rate, study[c("effect", "shape")], c)
  expect_gte(min(diff(power)), 0)
  expect_gt(min(power[2, ]), 0.9 - rate_tolerance(0.9, 500))
  expect_within(study$bias / study$true, 0, 0.1)
  lagging <- study_condition(c(5, 5, 5, 5), 0.2, 30, plogis(1:12 - 4), 500)
  expect_gt(
    min(study$coverage, lagging$coverage), 0.95 - rate_tolerance(0.95, 500)
  )
})

test_that("the worst case is tabled for each bound", {
  nile <- window(Nile, 1889, 1908)
  level <- \(...) its_test(nile, 1899, trend = FALSE, errors = "robust", ...)
  fits <- list(condition_test(nile, 1899, errors = "robust"), level())
  for (fit in fits) {
    table <- rho_sensitivity(fit)
    expect_equal(table$p.value[6], as.data.frame(fit)$p.value[1])
    expect_lt(table$conf.high[1], table$conf.high[6])
    expect_clean_plot(plot(table))
  }
  expect_equal(table$conf.low[3], confint(level(max_rho = 0.6))[1])
  expect_equal(rho_sensitivity(its_test(nile, 1899, trend = FALSE)), table)
})

test_that("cases are pooled by condition, about their plain differences", {
  withr::local_seed(1)
  pupils <- expand.grid(t = 1:16, id = 1:5)
  pupils$p <- ifelse(pupils$t > 3 + pupils$id, "B", "A")
  pupils$y <- rnorm(80) + 4 * pmin(pmax(pupils$t - 3 - pupils$id, 0) / 3, 1)
  fits <- condition_test(y ~ t | id, p, data = pupils)
  pool <- pool_cases(fits)
  rows <- as.data.frame(pool)
  means <- with(pupils, tapply(y, list(id, p), mean))
  expect_equal(rows$estimate, rep(mean(means[, "B"] - means[, "A"]), 2))
  expect_gte(min(diff(rows$conf.low), -diff(rows$conf.high)), 0)
  turned <- pool_cases(fits, reference = "B")
  expect_equal(as.data.frame(turned)$estimate, -rows$estimate)
  expect_equal(effect_sizes(pool)$index, "between_smd")
  expect_snapshot(fits)
  expect_snapshot(pool)
  waited <- condition_test(y ~ t | id, p, data = pupils, transition = 1)
  expect_output(print(waited), "Not\\sfitted:\\s5\\spoints")
  expect_clean_plot(plot(fits))
  expect_clean_plot(plot(pool))
})

test_that("cases that fall to zero count in a pool of ratios", {
  withr::local_seed(1)
  rare <- expand.grid(t = 1:20, id = 1:8)
  rare$y <- rpois(160, ifelse(rare$t > 8, 0.1, 1))
  fits <- condition_test(y ~ t | id, 9, data = rare, scale = "ratio")
  expect_true(any(coef(fits) == -Inf))
  rows <- as.data.frame(pool_cases(fits))
  expect_equal(rows$cases, c(8, 8))
  expect_within(rows$estimate, log(0.1), 0.5)
})

test_that("bad experiments are named", {
  expect_refusals({
    condition_test(words)
    condition_test(words, rep("A", 15))
    condition_test(words, tutoring, reference = "control")
    condition_test(words, letters[1:15])
    condition_test(words - 5, tutoring, scale = "ratio")
    condition_test(words, tutoring, exposure = words)
    condition_test(words, tutoring, transition = 1:2)
    condition_test(0 * words, tutoring)
    rho_sensitivity(lag1(words))
    effect_sizes(its_test(words, 7))
  })
})
