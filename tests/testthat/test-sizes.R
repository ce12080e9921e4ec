# All these scores are made up.
index <- function(fit, name, ...) {
  sizes <- effect_sizes(fit, ...)
  sizes$estimate[sizes$index == name]
}

test_that("the indices follow their definitions", {
  a <- c(2, 4, 3, 5)
  b <- c(5, 7, 4, 9, 8)
  fit <- condition_test(c(a, b), 5)
  sizes <- effect_sizes(fit)
  expect_equal(sizes$estimate, c(
    wilcox.test(b, a, exact = FALSE)$statistic[[1]] / 20, 16 / 20,
    (16 - 4) / 20, 3 / 5, 8 / 11 * 3.1 / sd(a), log(6.6 / 3.5),
    log(6.6 / 3.5) + var(b) / (10 * 6.6^2) - var(a) / (8 * 3.5^2)
  ))
  expect_equal(is.na(sizes$conf.low), rep(c(TRUE, FALSE), c(4, 3)))
  expect_equal(unique(sizes$reference), "before")
  lower <- effect_sizes(fit, "lower")
  expect_equal(lower$estimate[1:2], c(1 - sizes$estimate[1], -0.8))
  expect_equal(lower$conf.low[5:7], -sizes$conf.high[5:7])
})

test_that("the log response ratio is SingleCaseES's, also for zeros", {
  b <- c(3, 5, 4, 6, 7, 5)
  lrr <- function(a) index(condition_test(c(a, b), 6), "lrr")
  expect_equal(
    c(lrr(c(0, 0, 1, 0, 0)), lrr(numeric(5))), c(2.7255425, 3.8386897),
    tolerance = 1e-7
  )
})

test_that("with an exposure, the indices are of the rates", {
  events <- c(18, 24, 16, 26, 20, 14, 27, 36, 24, 39, 30, 21)
  minutes <- rep(c(10, 30), each = 6)
  robust <- \(y, ...) condition_test(y, 7, errors = "robust", ...)
  fit <- robust(events, scale = "ratio", exposure = minutes)
  rates <- robust(events / minutes)
  expect_equal(effect_sizes(fit), effect_sizes(rates), tolerance = 1e-6)
  expect_equal(exp(coef(fit)[[1]]), 0.5)
})

test_that("each case may have its own better direction", {
  study <- data.frame(
    id = rep(c("Ann", "Bo"), each = 8), y = c(3, 4, 2, 4, 7, 9, 8, 6),
    aim = rep(c("increase", "Decrease"), each = 8)
  )
  cases <- condition_test(y ~ 1 | id, 5, data = study)
  expect_equal(index(cases, "nap", better = aim), 1:0)
  expect_equal(index(cases, "nap", better = "aim"), 1:0)
  expect_equal(
    index(cases, "nap", better = c(Bo = "higher", Ann = "lower")), 0:1
  )
  expect_refusal(effect_sizes(cases, rep(c("higher", "lower"), 8)), "argument")
})

test_that("cases that all go from none to all have no between-case unit", {
  study <- data.frame(id = rep(1:3, each = 8), y = rep(c(0, 100), each = 4))
  pool <- pool_cases(condition_test(y ~ 1 | id, 5, data = study))
  expect_within(coef(pool), 100, 5)
  expect_equal(effect_sizes(pool)$estimate, NA_real_)
})
