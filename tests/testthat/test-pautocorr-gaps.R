test_that("the filter's predictions equal those of the full covariance", {
  x <- replace(c(lh)[1:14] - 2.4, c(3, 7, 8, 13, 14), NA)
  psi <- c(0.6, -0.3, 0.4)
  ar <- c(0.9, -0.612, 0.4)
  expect_equal(ARMAacf(ar, lag.max = 3, pacf = TRUE), psi)
  for (noise in c(0, 0.5)) {
    covariance <- toeplitz(ARMAacf(ar, lag.max = 13)) / prod(1 - psi^2) +
      diag(noise, 14)
    found <- predict_ar(list(ar_series(x)), psi, 0, 14, noise = noise)
    for (t in 2:14) {
      past <- which(!is.na(x[seq_len(t - 1)]))
      weights <- solve(covariance[past, past], covariance[past, t])
      expect_equal(found$predictions[t], sum(weights * x[past]))
      expect_equal(
        found$variances[t],
        covariance[t, t] - sum(weights * covariance[past, t])
      )
    }
  }
})

test_that("with gaps, the PACF's p-values are those of arima()'s likelihood", {
  x <- c(presidents)[-1] - mean(presidents, na.rm = TRUE)
  logs <- vapply(1:3, function(order) {
    arima(x, c(order, 0, 0), include.mean = FALSE, method = "ML")$loglik
  }, 0)
  df <- 114 - 2:3 - 1
  expected <- pf(df * expm1(2 * diff(logs) / 114), 1, df, lower.tail = FALSE)
  found <- pautocorr.test(presidents, 3, "surrogate")$tests
  expect_equal(
    found[2:3, "pacf", "p.value", "surrogate"], expected, tolerance = 1e-3
  )
})

flagged_order <- function(ar, missing, runs) {
  series <- simulate(arma_model(ar), runs, 1, 100)
  withr::local_seed(1)
  mean(apply(series, 2, function(x) {
    result <- suppressWarnings(
      pautocorr.test(replace(x, missing(), NA), 5, "surrogate", B = 19)
    )
    any(
      result$tests[-1, "pacf", "p.adjusted", "surrogate"] <= 0.05, na.rm = TRUE
    )
  }))
}

test_that("gaps do not invent an AR order, or hide one", {
  skip_on_cran()
  scattered <- function() sample(100, 30)
  weekends <- function() 1:100 %% 7 %in% c(6, 0)
  for (missing in c(scattered, weekends)) {
    expect_lt(flagged_order(0.8, missing, 1000), 0.07)
    expect_gt(flagged_order(c(0.5, -0.5), missing, 200), 0.7)
  }
})

test_that("a lag that cannot be tested is not called within chance", {
  days <- as.Date("2021-03-01") + c(outer(c(0, 2, 4), 7 * 0:7, "+"))
  result <- suppressMessages(
    suppressWarnings(pautocorr.test(lh[1:24], time = days))
  )
  text <- paste(capture.output(result), collapse = " ")
  expect_no_match(text, "within chance")
  expect_match(text, "PACF cannot be tested at any lag")
  expect_equal(glance(result)$pacf.lags, NA_character_)
})

test_that("the search over orders finds the least squares that optim() does", {
  values <- with_gaps - mean(with_gaps, na.rm = TRUE)
  spec <- list(order = 5, terms = 0, kept = 0)
  plain <- plain_order_squares(values, 5)
  for (found in across_engines(
    .Call(C_ar_order_squares, ar_series(values), spec, engine())
  )) {
    expect_equal(found, plain, tolerance = 1e-3)
  }
})
