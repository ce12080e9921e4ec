test_that("one series gets the limits that the whole curves give", {
  withr::local_seed(1)
  for (trend in c(FALSE, TRUE)) {
    design <- ar_design(with_gaps, 1, "mle", trend)
    estimates <- c(-0.999, runif(12, -0.95, 0.95), 0.999)
    the$cache <- NULL
    alone <- lapply(estimates, function(phi) {
      calibrated_intervals(design, 0.95, phi)
    })
    expect_equal(
      stack_columns(alone), calibrated_intervals(design, 0.95, estimates)
    )
  }
})

test_that("intervals cover with a fifth of the values missing", {
  skip_on_cran()
  coverage <- function(phi, nsim) {
    design <- ar_design(with_gaps, length(phi), "mle", FALSE)
    series <- simulate(arma_model(phi), nsim, 1, 31) + 0 * with_gaps
    found <- ar_estimates(series, design, 0.95, TRUE)$calibrated
    rowMeans(matrix(found$lower <= phi & phi <= found$upper, length(phi)))
  }
  expect_within(vapply(c(-0.9, 0, 0.5, 0.95), coverage, 0, 20000), 0.95, 0.01)
  expect_gt(
    min(coverage(c(0.5, -0.3), 3000), coverage(c(0.09, 0.9), 3000)), 0.93
  )
})

test_that("a known reliability restores the coverage", {
  skip_on_cran()
  withr::local_seed(1)
  series <- simulate(arma_model(0.7), 5000, n = 200) +
    rnorm(1e6, sd = sqrt(0.25 / 0.51))
  found <- lapply(c(0.8, 1), function(reliability) {
    design <- ar_design(numeric(200), 1, "mle", FALSE, NULL, reliability)
    ar_estimates(series, design, 0.95, FALSE)$corrected
  })
  covered <- vapply(
    found, function(own) mean(own$lower <= 0.7 & 0.7 <= own$upper), 0
  )
  expect_within(covered[1], 0.95, rate_tolerance(0.95, 3000))
  expect_lt(covered[2], 0.5)
  expect_within(mean(found[[1]]$estimate), 0.7, 0.02)
})

test_that("a reliability works with gaps and bare estimates", {
  fit <- biascorrect(x = with_gaps, order = 1, reliability = 0.7)
  expect_gt(coef(fit), coef(biascorrect(x = with_gaps, order = 1)))
  expect_equal(unname(fit$ci.correct), c(confint(fit)))
  expect_output(print(summary(fit)), "reliability of 0.7")
  expect_clean_plot(plot(fit))
  expect_gt(
    coef(biascorrect(0.4, 50, reliability = 0.7)), coef(biascorrect(0.4, 50))
  )
})

test_that("simulate() draws series like the fit", {
  fit <- biascorrect(x = with_gaps, order = 1, trend = TRUE)
  series <- as.matrix(simulate(fit, 20000, seed = 1))
  expect_equal(is.na(series[, 1]), is.na(fitted(fit)))
  sd <- corrected_fit(fit)$sd / sqrt(1 - coef(fit)^2)
  expect_within(
    rowMeans(series)[c(1, 31)], corrected_fit(fit)$mean[c(1, 31)],
    4 * sd / sqrt(20000)
  )
  expect_within(cor(series[1, ], series[2, ]), coef(fit), 4 / sqrt(20000))
  expect_within(sd(series[5, ]) / sd, 1, 0.02)
  expect_within(
    mean(corrected_fit(fit)$mean), mean(with_gaps, na.rm = TRUE), 0.1
  )
})
