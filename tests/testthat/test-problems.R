test_that("a batch of counts is linearised as glm() does it", {
  withr::local_seed(1)
  columns <- cbind(1, 1:20, 1:20 > 10, rnorm(20))
  exposure <- runif(20, 1, 3)
  y <- cbind(
    matrix(rpois(80, exposure * 4), 20), rexp(20) / 1e9, 1 * (1:20 > 10)
  )
  fits <- poisson_fits(columns, y, exposure)
  for (k in 1:5) {
    unit <- if (k == 5) mean(y[, k]) else 1
    outside <- glm.fit(
      columns, y[, k] / unit, offset = log(exposure), family = quasipoisson()
    )
    mean <- unit * outside$fitted.values
    expect_equal(fits$weights[, k] / unit, mean / unit)
    expect_equal(fits$response[, k], log(mean / exposure) + y[, k] / mean - 1)
  }
  expect_equal(is.na(fits$fault), 1:6 < 6)
})

test_that("a batch's residuals, rounding and centres follow their formulas", {
  withr::local_seed(1)
  labels <- rep(c("A", "B", "C", "A"), c(5, 6, 3, 2))
  fits <- list(
    condition_test(lh[1:16], labels),
    its_test(lh[1:16], labels, errors = "robust")
  )
  mean <- c(A = 0.2, B = 6, C = 40)[labels]
  y <- cbind(matrix(rpois(320, mean), 16), matrix(rnorm(160, 0, mean), 16))
  for (design in lapply(fits, full_design)) {
    found <- find_spreads(
      design, spread_groups(design), y, list(response = y), TRUE
    )
    expect_setequal(found$steady, c(TRUE, FALSE))
    for (k in seq_len(ncol(y))) {
      plain <- plain_spreads(design, y[, k])
      expect_equal(lapply(found[names(plain)], \(x) x[, k]), plain)
    }
  }
})

test_that("series in a batch get the tests that each gets alone", {
  withr::local_seed(1)
  exposure <- runif(14, 1, 2)
  y <- matrix(rpois(14 * 12, exposure * rep(c(0.3, 5), each = 7)) + 0, 14)
  y[1, ] <- 1:12 %% 2
  analyses <- list(
    \(y) its_test(y, 8, family = "count", exposure = exposure, trend = FALSE),
    \(y) condition_test(y, 8, scale = "ratio", exposure = exposure)
  )
  for (analyse in analyses) {
    alone <- apply(y, 2, \(y) tryCatch(analyse(y), shortlag_error = \(e) NULL))
    design <- full_design(alone[[1]])
    problems <- batch_problems(design, y)
    series <- unlist(lapply(problems, `[[`, "series"), use.names = FALSE)
    expect_setequal(series, which(lengths(alone) > 0))
    expected <- stack_columns(lapply(alone[series], main_tests))
    expected <- expected[effect_columns[c(1, 2, 5, 3, 4)]]
    for (found in across_engines(lapply(problems, test_shown, design, 0.95))) {
      expect_equal(stack_columns(lapply(found, `[[`, "tests")), expected)
    }
  }
})

test_that("among three conditions, each contrast gets its own calibration", {
  withr::local_seed(1)
  labels <- rep(c("A", "B", "C"), c(8, 3, 8))
  design <- full_design(condition_test(lh[1:19], labels, errors = "robust"))
  model <- new_problem(design, lh[1:19])$tuned
  vectors <- design$contrasts$vectors
  both <- calibrate_contrasts(model, vectors)
  second <- calibrate_contrasts(model, vectors[, 2, drop = FALSE])
  expect_equal(
    second$multipliers, tail(both$multipliers, length(model$nodes$rho))
  )
  truth <- list(model = arma_model(0.8))
  between <- vectors %*% c(-1, 1)
  scenario <- new_scenario(design, truth, 0, vectors = between)
  size <- tally_tests(scenario, 0.05, 1000, 1)$rate
  expect_within(size, 0.03, 0.02 + rate_tolerance(0.05, 1000) / 2)
})

test_that("studies take a control, a transition and a reliability", {
  skip_on_cran()
  withr::local_seed(1)
  level <- function(...) {
    study <- study_its(
      c(10, 10), 0.3, ..., nsim = 2000, trend = FALSE, season = FALSE
    )
    study[study$test == "level", ]
  }
  tolerance <- rate_tolerance(0.05, 2000)
  controlled <- level(control = 0.8, pattern = 1:20, errors = "ar1")
  expect_within(controlled$rate, 0.05, tolerance)
  expect_gt(min(diff(level(1.5, control = c(0, 0.5, 0.9))$rate)), 0.1)
  counts <- level(0.5, family = "count", mean_count = 20, control = TRUE)
  expect_gt(counts$coverage, 0.95 - tolerance)
  expect_lt(level(2, transition = 6)$rate, level(2)$rate - 0.05)
  waited <- study_condition(c(8, 12), 0, 3, "gradual", 500, transition = 3)
  expect_equal(waited$true, 3)
  for (phi in list(0.7, cbind(0.6, -0.6))) {
    noisy <- study_ar(40, phi, nsim = 400, reliability = 0.6)
    own <- noisy[noisy$estimator == "calibrated", ]
    expect_within(own$coverage, 0.96, rate_tolerance(0.05, 400))
    expect_lt(max(noisy$coverage[noisy$estimator == "original"]), 0.8)
  }
})
