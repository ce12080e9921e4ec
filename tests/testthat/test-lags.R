panel <- withr::with_seed(3, {
  panel <- expand.grid(id = letters[1:3], t = 1:14)
  panel$x <- rnorm(42)
  panel$before <- c(rep(NA, 3), head(panel$x, -3))
  panel$after <- c(panel$x[-(1:3)], rep(NA, 3))
  transform(panel, y = 2 * c(0, 0, 0, head(x, -3)) + rnorm(42))
})

slopes <- function(formula, ...) {
  c(coef(quietly(relation_test(formula, ..., data = panel))))
}

test_that("other packages' lags follow the grid, and not the rows", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  expected <- slopes(y ~ t | id, ~before)
  expect_equal(slopes(y ~ t | id, ~ dplyr::lag(x)), expected)
  expect_equal(slopes(y ~ t | id, ~ data.table::shift(x, 1)), expected)
  ahead <- slopes(y ~ t | id, ~after)
  expect_equal(slopes(y ~ t | id, ~ dplyr::lead(x)), ahead)
  shift <- data.table::shift
  expect_equal(slopes(y ~ t | id, ~ shift(x, type = "lead")), ahead)

  interrupted <- function(covariates) {
    quietly(coef(
      its_test(y ~ t | id, 8, data = panel, covariates = covariates)
    ))
  }
  expect_equal(interrupted(~ dplyr::lag(x)), interrupted(~before))
  expect_refusal(slopes(y ~ t | id, ~ dplyr::lag(y)), "column", "own past")
})

test_that("a lag on the left follows the grid too", {
  expect_equal(slopes(lag(x) ~ t | id, ~y), slopes(before ~ t | id, ~y))
  one <- data.frame(t = 1:20, y = lh[1:20])
  expect_equal(
    coef(trend_test(y - lag(y) ~ t, data = one[20:1, ])),
    coef(trend_test(diff(one$y)))
  )
})

test_that("a pseries brings its cases and times", {
  skip_if_not_installed("plm")
  expect_equal(
    coef(trend_test(plm::pdata.frame(panel, c("id", "t"))$y)),
    coef(trend_test(y ~ t | id, data = panel))
  )
})

test_that("a series' own past is recognised from the values", {
  size <- c(lynx)[1:21]
  table <- data.frame(
    size = size[-21], following = size[-1], growth = round(diff(log(size)), 2),
    ratio = size[-1] / size[-21], other = lh[1:20]
  )
  refused <- list(
    list(growth ~ 1, ~ log(size)), list(growth ~ 1, ~ other + size),
    list(ratio ~ 1, ~size), list(following ~ 1, ~size),
    list(growth ~ 1, ~following)
  )
  for (formulas in refused) {
    expect_refusal(
      relation_test(formulas[[1]], formulas[[2]], data = table), "own_past",
      "biascorrect"
    )
  }
  expect_warning(
    trend_test(growth ~ 1, data = table, covariates = size),
    class = "shortlag_warning_own_past"
  )
  # Neither a close relation nor two smooth trends are that.
  expect_silent(relation_test(2 * size + lh[1:21], size))
  expect_silent(relation_test((1:21)^2 + lh[1:21], 1:21))
})

test_that("a cross-lag's estimate lies in its interval, near the truth", {
  withr::local_seed(1)
  predictors <- list(
    \() rep(0:1, 10), \() 1:20, \() cumsum(rpois(20, 3)), \() 50 * 0.7^(1:20)
  )
  for (draw in predictors) {
    errors <- replicate(30, {
      x <- draw()
      y <- stats::filter(rnorm(20) + 2 * c(0, x[-20]), 0.3, "recursive")
      fit <- crosslag_test(c(y), x)
      expect_true(all(fit$tests$conf.low < fit$tests$estimate))
      expect_true(all(fit$tests$estimate < fit$tests$conf.high))
      (coef(fit)[[1]] - 2) / fit$tests$std.error[1]
    })
    expect_within(mean(errors), 0, 4 * sd(errors) / sqrt(30))
  }
})

test_that("an outcome counts although its own row lacks the predictor", {
  one <- data.frame(y = lh[1:24], x = replace(lh[25:48], c(5, 10, 15, 24), NA))
  fit <- crosslag_test(y ~ 1, ~x, data = one)
  plain <- lm(y[-1] ~ x[-24] + y[-24], one)
  expect_equal(result_row(fit)$pairs, nobs(plain))
  expect_equal(fit$null$plain, unname(coef(plain)[-1]))
})
