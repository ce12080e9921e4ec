with_gaps <- replace(c(lh)[1:31], c(4, 9, 10, 17, 22, 28), NA)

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

test_that("a reliability works with gaps and bare estimates, but not AR(2)", {
  fit <- biascorrect(x = with_gaps, order = 1, reliability = 0.7)
  expect_gt(coef(fit), coef(biascorrect(x = with_gaps, order = 1)))
  expect_equal(unname(fit$ci.correct), c(confint(fit)))
  expect_output(print(summary(fit)), "reliability of 0.7")
  expect_clean_plot(plot(fit))
  expect_gt(
    coef(biascorrect(0.4, 50, reliability = 0.7)), coef(biascorrect(0.4, 50))
  )
  expect_refusal(
    biascorrect(x = lh, order = 2, reliability = 0.8), "argument", "reliability"
  )
})

test_that("a model's forecasts are those of kriging with an unknown line", {
  x <- c(with_gaps - 2, NA, NA, NA)
  seen <- which(!is.na(x))
  covariance <- toeplitz(ARMAacf(c(0.65, -0.3), lag.max = 33)) / (0.75 * 0.91)
  terms <- cbind(1, 1:34)
  system <- rbind(
    cbind(covariance[seen, seen], terms[seen, ]),
    cbind(t(terms[seen, ]), matrix(0, 2, 2))
  )
  wanted <- rbind(covariance[seen, 32:34], t(terms[32:34, ]))
  weights <- solve(system, wanted)
  found <- predict_ar(list(x), c(0.5, -0.3), 2, 3)
  expect_equal(c(found$predictions), c(c(x[seen], 0, 0) %*% weights))
  expect_equal(
    c(found$variances), diag(covariance)[32:34] - colSums(weights * wanted)
  )
})

test_that("a long series forecasts as arima() does", {
  x <- window(treering, 1000)
  outside <- predict(arima(x, c(2, 0, 0)), 3)
  found <- predict(biascorrect(x = x, order = 2), 3, 0.8)
  expect_equal(found$time, c(time(outside$pred)))
  expect_within(found$estimate, outside$pred, 0.002)
  expect_within((found$upper - found$estimate) / outside$se, qnorm(0.9), 0.01)
})

test_that("forecast intervals cover in short series", {
  skip_on_cran()
  for (phi in list(0, 0.9, c(1.2, -0.6))) {
    sd <- sqrt(cumsum(c(1, ARMAtoMA(phi, lag.max = 4))^2))
    # The true chance of each interval varies far less than a hit or a miss.
    chances <- apply(simulate(arma_model(phi), 600, 1, 15), 2, function(x) {
      fit <- biascorrect(x = x, order = length(phi))
      latest <- rev(x)[seq_along(phi)]
      ahead <- c(stats::filter(numeric(5), phi, "recursive", init = latest))
      below <- pnorm(forecast_limits(fit, 5, 0.95)[, 2:3], ahead, sd)
      (below[, 2] - below[, 1])[c(1, 5)]
    })
    expect_gte(min(rowMeans(chances)), 0.925)
    expect_lte(mean(chances[1, ]), 0.98)
    # A short, damped cycle still misses this ceiling, as the help says.
    expect_ceiling <- if (length(phi) == 2) expect_failure else force
    expect_ceiling(expect_lte(mean(chances[2, ]), 0.98))
  }
})

test_that("forecasts have times, a fan chart, and a row for each case", {
  days <- as.Date("2021-03-01") + 7 * 0:30
  fit <- suppressMessages(
    biascorrect(x = with_gaps, time = days, order = 1, trend = TRUE)
  )
  forecast <- predict(fit, 4)
  expect_named(forecast, c("time", "estimate", "lower", "upper"))
  expect_equal(forecast$time, days[31] + 7 * 1:4)
  expect_clean_plot(plot(forecast))
  expect_clean_plot(plot(forecast[1:2, ]))
  fits <- biascorrect(Wind ~ Day | Month, data = airquality, order = 1)
  expect_equal(predict(fits, n.ahead = 2)$time[1:4], c(32, 33, 31, 32))
  expect_refusal(predict(biascorrect(0.4, 15)), "method", "need the series")
})

test_that("a forecast continues the last burst, however far it goes", {
  table <- data.frame(y = c(lh), day = rep(1:8, each = 6), beep = 1:6)
  fit <- biascorrect(y ~ day / beep, data = table, order = 1)
  far <- predict(fit, 20)
  expect_equal(far$estimate[1:2], predict(fit, 2)$estimate)
  expect_gt(min(diff(far$upper - far$lower)), -1e-3)
  expect_gt(far$estimate[1], far$estimate[20])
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
