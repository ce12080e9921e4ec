# All these scores are made up.
in_phases <- function(..., scale = "difference") {
  x <- list(...)
  labels <- rep(names(x), lengths(x))
  condition_test(unlist(x, use.names = FALSE), labels, scale = scale)
}
low <- c(4, 6, 3, 5, 4)
high <- c(9, 12, 8, 13, 10, 7, 12, 11)

test_that("zeros in one of two alternating conditions are no exact zero", {
  y <- c(0, 5, 0, 4, 0, 9, 0, 8, 0, 4)
  times <- c(1, 4, 5, 8:12, 15, 16)
  welch <- t.test(y[y > 0])$conf.int
  widths <- sapply(c("robust", "typical"), function(errors) {
    fit <- quietly(condition_test(y, rep(0:1, 5), times, errors = errors))
    expect_equal(coef(fit)[[1]], 6)
    diff(c(confint(fit))) / diff(welch)
  })
  expect_equal(findInterval(widths[["robust"]], 1:2), 1)
  # A prior draws the two spreads a little together.
  expect_within(widths[["typical"]], 1, 0.25)
})

test_that("equal follow-up points, or nearly equal, leave the rest alone", {
  alone <- confint(in_phases(A = low, B = high))
  for (last in c(11, 11.001, 11 + 1e-14)) {
    fit <- in_phases(A = low, B = high, F = c(11, last))
    expect_within(confint(fit)[1, ], c(alone), 1.5)
  }
})

test_that("from none to all is clear, and known no better than its step", {
  y <- rep(c(0, 100), c(5, 7))
  fits <- list(
    condition_test(y, 6), its_test(y, 6, trend = FALSE, errors = "robust")
  )
  for (fit in fits) {
    expect_equal(coef(fit)[[1]], 100, tolerance = 0.02)
    expect_gt(confint(fit)[1], 0)
    expect_gt(diff(c(confint(fit))), 4 * 100 / sqrt(12) * sqrt(1 / 5 + 1 / 7))
  }
  expect_identical(unname(coef(its_test(1:12, 6, errors = "robust"))), c(0, 0))
})

test_that("only a series with a steady condition is rounding", {
  rounding_sd <- function(...) problem_of(in_phases(...))$regression$rounding_sd
  expect_equal(rounding_sd(A = low, B = high), numeric(13))
  expect_equal(
    rounding_sd(A = c(61, 56, 55, 53, 52, 53, 57), B = 56:57), numeric(9)
  )
  expect_equal(
    rounding_sd(A = rep(3, 4), B = c(3, 5, 4, 4)), rep(1:0, each = 4) / sqrt(12)
  )
})

test_that("a case that never varies counts in its pool, indices and graph", {
  study <- data.frame(
    id = rep(1:3, each = 10), p = rep(c("A", "B"), each = 5),
    y = c(numeric(15), rep(100, 5), 0, 10, 0, 0, 10, 30, 50, 40, 40, 60)
  )
  cases <- expect_silent(condition_test(y ~ 1 | id, p, data = study))
  expect_within(coef(pool_cases(cases)), (0 + 100 + 40) / 3, 3)
  sizes <- effect_sizes(cases)
  expect_equal(sizes$estimate[sizes$index == "nap"], c(0.5, 1, 1))
  expect_equal(sizes$estimate[sizes$index == "lrr"][1], 0)
  expect_output(print(cases$results[[1]]), "never\\svary")
  expect_clean_plot(plot(cases))
  expect_refusal(condition_test(numeric(10), 6), "constant")
})

test_that("rounding error in one case does not collapse a pool", {
  withr::local_seed(16)
  study <- data.frame(id = rep(1:3, each = 12), y = rnorm(36))
  pooled <- function(size) {
    study$y[1:12] <- 5 + size * study$y[1:12]
    as.data.frame(pool_cases(condition_test(y ~ 1 | id, 7, data = study)))
  }
  expect_within(pooled(3e-13)$conf.low, pooled(1e-4)$conf.low, 0.05)
})

test_that("cases of four points pool to limits that can be read", {
  withr::local_seed(1)
  study <- data.frame(id = rep(1:4, each = 4), p = c("A", "B"))
  study$y <- round(rnorm(16) + c(0, 4), 1)
  pool <- pool_cases(condition_test(y ~ 1 | id, p, data = study))
  expect_within(confint(pool), 4, 15)
})

test_that("a ratio has its difference's p-value, and Fieller's limit", {
  for (a in list(numeric(5), c(0, 0, 1, 0, 0), low)) {
    ratio <- in_phases(A = a, B = high, scale = "ratio")
    expect_equal(ratio$tests$p.value, in_phases(A = a, B = high)$tests$p.value)
    expect_gt(ratio$tests$conf.low, 0)
  }
  # Means of 2 and 10, whose variances are 0.25 and 0.8.
  ratios <- list(
    logs = log(5), base_relative = 0.25 / 4, relative = 0.8 / 100, offset = 0.3
  )
  t <- \(ratio) (10 - 2 * ratio) / sqrt(0.8 + 0.25 * ratio^2)
  for (share in c(0.01, 0.4, 0.9)) {
    limit <- exp(as_log_ratio(share * (log(5) - 0.3), ratios))
    expect_equal(t(limit), (1 - share) * t(1))
  }
})

test_that("equal means give the same p-value either way up", {
  y <- c(0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 1, 2, 2, 1, 0, 0, 2, 0, 1, 0, 0, 1, 0, 0)
  for (last in -1:0) {
    y[24] <- last
    expect_equal(
      condition_test(-y, 13)$tests$p.value, condition_test(y, 13)$tests$p.value
    )
  }
})

test_that("low counts and sticky ratings hold the level", {
  skip_on_cran()
  withr::local_seed(1)
  labels <- rep(c("A", "B"), each = 5)
  design <- full_design(condition_test(c(low, low), labels))
  z <- simulate(arma_model(0.8, sd = 0.36), 400, n = 10)
  for (y in list(matrix(rpois(4000, 0.5), 10), pmin(round(4.5 + z), 5))) {
    p <- apply(y[, apply(y, 2, sd) > 0] + 0, 2, function(y) {
      test_contrasts(new_problem(design, y), cbind(0:1 + 0))$tests$p.value
    })
    expect_lt(mean(p <= 0.05), 0.05 + rate_tolerance(0.05, length(p)) / 2)
  }
})
