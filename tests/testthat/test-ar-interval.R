test_that("the AR(1) interval covers 95% at every true value", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_ar(c(10, 30), c(-0.95, -0.5, 0, 0.6, 0.95), nsim = 20000)
  expect_within(study$coverage[study$estimator == "calibrated"], 0.95, 0.01)
  expect_lt(min(study$coverage[study$estimator == "corrected"]), 0.86)
  other <- study_ar(
    12, 0.8, method = "yw", nsim = 20000, trend = TRUE, level = 0.8
  )
  expect_within(other$coverage[3], 0.8, rate_tolerance(0.8, 10000))
})

test_that("the Yule-Walker interval covers 95% near -1 too", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_ar(c(8, 15), c(-0.99, -0.9, -0.8), method = "yw", nsim = 20000)
  expect_gt(
    min(study$coverage[study$estimator == "calibrated"]),
    0.95 - rate_tolerance(0.95, 10000)
  )
})

test_that("the AR(1) estimate is median-unbiased, with gaps too", {
  design <- ar_design(replace(numeric(18), c(3, 8, 9), NA), 1, "mle", FALSE)
  series <- simulate(arma_model(0.6), 10000, seed = 1, n = 18) + design$gaps
  found <- ar_estimates(series, design, 0.95, TRUE)$calibrated
  expect_within(mean(found$estimate < 0.6), 0.5, rate_tolerance(0.5, 6000))
  expect_within(
    mean(found$lower <= 0.6 & found$upper >= 0.6), 0.95,
    rate_tolerance(0.95, 6000)
  )
})

test_that("the AR(2) interval covers at least 93%, corners included", {
  skip_on_cran()
  withr::local_seed(1)
  side <- c(-0.9, 0, 0.9)
  study <- study_ar(15, t(to_phi(t(cross(a = side, b = side)), 2)), nsim = 3000)
  by <- split(study, study$estimator)
  expect_gt(min(by$calibrated$coverage), 0.93)
  expect_lt(max(by$calibrated$coverage), 0.98)
})

test_that("the AR(2) limits lie where the plain profile meets its cut-off", {
  for (x in list(c(lh)[1:25], replace(c(lh)[1:25], c(5, 6, 12), NA))) {
    design <- ar_design(x, 2, "mle", TRUE)
    flat <- list(psi = c(-1, 1), cutoffs = rep(3, 8))
    found <- .Call(C_ar2_interval, x, design, flat, engine())
    deviance <- function(...) plain_deviance(x, c(...), TRUE, restricted = TRUE)
    least <- deviance(found$estimate)
    expect_equal(
      optim(c(0, 0), function(z) deviance(to_phi(tanh(z), 2)))$value, least,
      tolerance = 1e-5
    )
    for (side in c("lower", "upper")) {
      first <- found[[side]][1]
      second <- found[[side]][2]
      profiles <- c(
        optimize(
          function(b) deviance(first, b), c(-1, 1 - abs(first))
        )$objective,
        optimize(
          function(a) deviance(a, second), c(-1, 1) * (1 - second)
        )$objective
      )
      expect_within(profiles - least, 3, 0.01)
    }
  }
})

test_that("an interval is never empty, and says when it reaches a unit root", {
  for (phi in c(-0.9999, 0.9999)) {
    for (method in c("mle", "yw")) {
      limits <- confint(biascorrect(phi, 10, method))
      expect_lt(limits[1], limits[2])
      expect_equal(max(abs(limits)), 1)
    }
  }
  expect_output(print(biascorrect(0.8, 15)), "may not be stationary")
  walk <- cumsum(c(lh) - 2)
  expect_true(any(as.data.frame(biascorrect(x = walk, order = 2))$unit.root))
  expect_false(any(as.data.frame(biascorrect(x = lh, order = 2))$unit.root))
})

test_that("intervals are deterministic and leave R's generator alone", {
  x <- replace(c(lh)[1:20], 7, NA)
  run <- function() {
    the$cache <- NULL
    before <- .Random.seed
    limits <- lapply(
      1:2, function(order) confint(biascorrect(x = lh, order = order))
    )
    expect_identical(.Random.seed, before)
    c(limits, biascorrect(x = x, order = 1)[1:4])
  }
  expect_identical(withr::with_seed(1, run()), withr::with_seed(2, run()))
  expect_engine_free(across_engines(run()), 1e-4)
})

test_that("confint() picks terms and levels, and may need the series", {
  fit <- biascorrect(x = lh, order = 2)
  expect_equal(
    dimnames(confint(fit, "phi2", 0.9)), list("phi2", c("5 %", "95 %"))
  )
  expect_equal(confint(fit, 1), confint(fit)[1, , drop = FALSE])
  expect_gt(confint(fit, 1, 0.9)[1], confint(fit, 1)[1])
  bare <- biascorrect(fit$phi.hat, 48)
  expect_warning(limits <- confint(bare), class = "shortlag_warning_interval")
  expect_equal(c(t(limits)), bare$ci.correct)
  expect_refusal(
    confint(bare, type = "calibrated"), "interval", "needs the series"
  )
  expect_refusal(confint(fit, 3), "limit", "parm")
})

test_that("study_ar() gives the same estimates with and without intervals", {
  run <- function(intervals) {
    withr::with_seed(
      1, study_ar(20, cbind(0.5, -0.3), "t", "all", 300, intervals = intervals)
    )
  }
  full <- run(TRUE)
  bare <- run(FALSE)
  expect_equal(
    c(full[full$estimator != "calibrated", names(bare)]), c(bare),
    tolerance = 1e-5
  )
  expect_equal(bare$rmse^2, bare$mse)
  expect_clean_plot(plot(full, "coverage"))
})

test_that("the estimate's exact quantiles are those of simulated series", {
  bursts <- rep(c(0, 0, 0, NA, 0, 0, rep(NA, 6)), 8)[1:90]
  designs <- list(
    ar_design(numeric(8), 1, "mle", TRUE),
    ar_design(numeric(40), 1, "mle", FALSE),
    ar_design(replace(numeric(40), c(3, 9, 10, 30), NA), 1, "mle", TRUE),
    ar_design(bursts, 1, "mle", FALSE, 12)
  )
  tails <- c(0.001, 0.5, 0.975)
  keep <- summaries_kept("phi1", store = TRUE)
  for (design in designs) {
    for (phi in c(-0.9, 0.2, 0.999)) {
      process <- gaussian_process(phi)
      logits <- ar_replicates(design, process, "logits", 4e4, 1, keep)$values
      exact <- vapply(1:3, ar1_quantiles(design, tails), 0, phi = phi)
      below <- colMeans(outer(c(tanh(logits / 2)), exact, `<=`))
      expect_lt(max(abs(below - tails) / sqrt(tails * (1 - tails) / 4e4)), 4)
    }
  }
})
