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
  found <- predict_ar(list(ar_series(x)), c(0.5, -0.3), 2, 3)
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

# The true chance of each series' interval, which varies far less than a hit or
# a miss: a row for each of the steps `ahead`.
forecast_chances <- function(phi, n, trend, ahead, nsim) {
  apply(simulate(arma_model(phi), nsim, 1, n), 2, function(x) {
    fit <- biascorrect(x = x, order = length(phi), trend = trend)
    limits <- forecast_limits(fit, ahead, 0.95)[, 2:3]
    truth <- plain_forecast(x, phi, ahead)
    below <- pnorm(limits, truth$mean, truth$sd)
    below[, 2] - below[, 1]
  })
}

test_that("forecast intervals cover in short series", {
  skip_on_cran()
  for (phi in list(0, 0.9, c(1.2, -0.6))) {
    rates <- rowMeans(forecast_chances(phi, 15, FALSE, c(1, 2, 5), 600))
    expect_gte(min(rates), 0.925)
    expect_lte(max(rates), 0.98)
  }
})

test_that("a cycle's intervals are not too wide, with a trend or 30 points", {
  skip_on_cran()
  chances <- list(
    forecast_chances(c(0.75, -0.65), 15, TRUE, c(2, 5), 400),
    forecast_chances(c(1.2, -0.6), 30, FALSE, 2:3, 200)
  )
  expect_lte(max(sapply(chances, rowMeans)), 0.98)
})

test_that("a forecast does not depend on how far it goes", {
  withr::local_seed(1)
  for (run in 1:20) {
    order <- 1 + run %% 2
    x <- c(simulate(arma_model(c(to_phi(runif(2, -1, 1), 2))), 1, n = 15))
    fit <- biascorrect(x = x, order = order, trend = run > 10)
    far <- forecast_limits(fit, 1:12, 0.95)
    expect_equal(forecast_limits(fit, 1:3, 0.95), far[1:3, ])
    expect_true(all(far[, 2] < far[, 1] & far[, 1] < far[, 3]))
  }
})

test_that("the AR(2) stretch equals its formula, and is bounded", {
  weights <- (1:10) / 50
  psi <- cbind(c(0.5, -0.3), c(0.95, 0.95))
  surface <- sum(weights[1:9] * outer(0.5^(0:2), (-0.3)^(0:2)))
  found <- log(ar2_stretch(psi, 10, 30, weights))
  expect_equal(
    found[1, c(1, 3, 5, 10)], (surface * c(0, 0.5, 1, 1) + c(0, 0, 0, 0.1)) / 4
  )
  expect_equal(found[2, 5], log(2) / 4)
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
