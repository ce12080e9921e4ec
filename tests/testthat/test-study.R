test_that("the fused study equals a plain one on the same series", {
  withr::local_seed(1)
  series <- draw_series(ar1_process(0.4, "t"), 13, 3001, c(draw_seed(), 1))
  errors <- apply(series, 2, plain_lag1, delta = 0.7) - 0.4
  set.seed(1)
  study <- study_lag1(13, 0.4, "t", lag1_methods[1:10], 3001)
  by_row <- function(x, f) unname(apply(x, 1, f))
  expect_equal(study$bias, by_row(errors, mean))
  expect_equal(study$variance, by_row(errors, var))
  expect_equal(study$mse, by_row(errors^2, mean))
  expect_equal(study$bias_se, by_row(errors, sd) / sqrt(3001))
  expect_equal(study$mse_se, by_row(errors^2, sd) / sqrt(3001))
  expect_equal(
    study$variance_se, by_row((errors - rowMeans(errors))^2, sd) / sqrt(3001)
  )
})

test_that("independent series give Moran's exact mean and variance", {
  withr::local_seed(1)
  n <- c(5, 12, 40)
  study <- study_lag1(n, 0, method = "conventional", nsim = 2e5)
  expect_within(study$bias, -1 / n, 4 * study$bias_se)
  expect_within(
    study$variance, (n - 2)^2 / (n^2 * (n - 1)), 4 * study$variance_se
  )
})

test_that("a user's function sees the same series as the built-in estimators", {
  withr::local_seed(1)
  method <- list(
    "c", own = function(x) 1 - sum(diff(x)^2) / (2 * sum(scale(x, , FALSE)^2))
  )
  errors <- study_lag1(300, 0.3, method = method, nsim = 2100)
  expect_equal(errors$method, c("c", "own"))
  expect_equal(errors[1, 5:10], errors[2, 5:10], ignore_attr = TRUE)
  power <- study_power(10, 0.5, method = method, nsim = 1000)
  expect_equal(power[1, 5:9], power[2, 5:9], ignore_attr = TRUE)
  expect_true(is.na(study_lag1(5, 0, method = function(x) NA, nsim = 5)$bias))
})

test_that("power is the level at zero, and its standard error is honest", {
  withr::local_seed(1)
  size <- study_power(8, 0, "uniform", "ls", 3e5, alpha = c(0.01, 0.05))
  expect_within(size$power, size$alpha, 4 * size$power_se)
  runs <- replicate(200, {
    unlist(
      study_power(20, 0.5, method = "c", nsim = 5000)[c("power", "power_se")]
    )
  })
  expect_within(sd(runs[1, ]) / mean(runs[2, ]), 1, 4 / sqrt(2 * 199))
})

test_that("study_acf() ranks the tests as Ke and Zhang did", {
  withr::local_seed(1)
  study <- study_acf(50, nsim = 3000, B = 399)
  rate <- function(method) study$rate[study$method == method]
  margin <- rate_tolerance(0.05, 3000)
  expect_within(rate("surrogate"), 0.05, margin + 2 / 400)
  expect_lt(max(rate("bartlett")), 0.05 - margin)
  expect_gt(min(rate("vmb")), 0.05 + margin)
  expect_equal(nrow(study), 11 * 3)
})

test_that("study_acf() detrends, and knows the true values", {
  withr::local_seed(1)
  study <- study_acf(
    50, list(noise = arma_model(), arma_model(0.6)), "uniform", "surrogate",
    nsim = 2000, B = 399, detrend = "ma", period = 7
  )
  noise <- study[study$model == "noise" & study$method == "surrogate", ]
  expect_within(noise$rate, 0.05, rate_tolerance(0.05, 2000) + 2 / 400)
  ar <- study[study$model == "AR(0.6)" & study$method == "surrogate", ]
  expect_equal(ar$true, c(0.6^(1:3), 0.6, 0, 0))
})

test_that("studies do not depend on the engine", {
  expect_engine_free(
    across_engines(study_lag1(c(5, 31), 0.5, "t", nsim = 9001))
  )
  expect_engine_free(across_engines(study_power(9, 0.5, nsim = 5001)))
  expect_engine_free(across_engines(study_acf(20, nsim = 40, B = 99)))
})

test_that("two workers give exactly the sequential result", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  noisy <- function(x) x[1] * stats::runif(1)
  run <- function() {
    withr::with_seed(1, list(
      study_lag1(
        c(8, 20), c(0, 0.5), method = list("delta", noisy), nsim = 500
      ),
      study_power(c(8, 20), c(0, 0.5), nsim = 500),
      study_acf(c(15, 20), nsim = 20, B = 99), stats::runif(1)
    ))
  }
  expected <- run()
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  expect_identical(run(), expected)
  process <- study_lag1(
    5:6, 0, method = function(x) Sys.getpid(), nsim = 2
  )$bias
  expect_length(setdiff(process, Sys.getpid()), 2)
})

test_that("progress is shown on workers too, and changes nothing", {
  skip_if_not_installed("future.apply")
  run <- \() withr::with_seed(1, study_lag1(5:10, 0, nsim = 10))
  expected <- run()
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  seen <- NULL
  the$report <- function(fraction) seen <<- c(seen, fraction)
  withr::defer(the$report <- NULL)
  expect_equal(run(), expected)
  expect_equal(seen, 0:3 / 3)
})

test_that("series_length() finds where the power is reached", {
  withr::local_seed(1)
  found <- series_length(0.5)
  check <- study_power(found$n, 0.5, method = "conventional", nsim = 2e5)
  # One more point adds about 0.012 here.
  expect_within(check$power, 0.8, 0.012 + 4 * found$power_se)
  expect_warning(
    none <- series_length(0.1, max_n = 30), "only",
    class = "shortlag_warning_length"
  )
  expect_true(is.na(none$n))
})

test_that("studies print on one screen and plot", {
  withr::local_seed(1)
  study <- study_lag1(c(10, 20), c(0, 0.3, 0.6), nsim = 200)
  expect_snapshot(study[1:2, ])
  expect_fits_screen(study)
  expect_fits_screen(study[, c("n", "bias")])
  expect_clean_plot(plot(study, "bias"))
  expect_clean_plot(plot(study_power(c(10, 20), 0.5, method = "c", nsim = 200)))
  expect_clean_plot(plot(study_acf(c(10, 20), nsim = 10, B = 99)))
  expect_refusal(plot(study, "power"), "argument", "`y`")
  expect_refusal(plot(study[0, ]), "argument", "no rows")
})

test_that("bad arguments are named", {
  expect_refusals({
    study_lag1(10)
    study_lag1(4, 0)
    study_lag1(10, c(0, 1))
    study_lag1(10, 0, nsim = 1e10)
    study_lag1(5:2000, seq(0, 0.9, 0.01))
    study_lag1(10, 0, method = function(x) x)
    study_power(10, 0, nsim = 10)
    study_acf(10, model = 0.5)
    study_acf(10, model = list())
    study_acf(10, lagmax = 9)
    series_length(0)
    series_length(0.5, power = 0.01)
  })
})

test_that("a search by stages ends where the full one does, for less", {
  search <- function(stages) {
    used <- 0
    at <- function(n, nsim) {
      used <<- used + nsim
      scores <- withr::with_seed(n, rnorm(nsim, sqrt(n) / 2))
      list(rho = 0, n = n, power = mean(scores > 2))
    }
    found <- shortest_enough(at, 0.8, list(stages = stages, shortest = 6), 999)
    list(found = found, used = used)
  }
  staged <- search(rising_stages(20000))
  full <- search(20000)
  expect_identical(staged$found, full$found)
  expect_lt(staged$used, 0.6 * full$used)
})
