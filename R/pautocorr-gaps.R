# With gaps, each autocorrelation rests on different pairs, and a partial
# autocorrelation made from them is far noisier than shuffles or 1 / T suggest.
# From lag 2 its p-value therefore comes from the exact likelihood instead.

# Beyond this lag such a PACF is left untested: the cost grows as its fourth
# power.
longest_order_test <- 24

retest_pacf <- function(tests, values, burst) {
  lags <- dim(tests)[1]
  made <- !is.na(tests[, "pacf", "p.value", c("asymptotic", "surrogate")])
  last <- min(max(0, row(made)[made]), longest_order_test)
  p <- order_p_values(values, last, burst)[seq_len(lags)]
  for (method in colnames(made)) {
    own <- c(tests[1, "pacf", "p.value", method], p[-1])
    own[!made[, method]] <- NA
    tests[, "pacf", "p.value", method] <- own
    # Sidak's adjustment: the lags' tests are nearly independent.
    tests[, "pacf", "p.adjusted", method] <- -expm1(lags * log1p(-own))
  }
  tests
}

# The F test of each order against the one before, from the scaled innovations
# of both fits.
order_p_values <- function(values, lags, burst) {
  seen <- !is.na(values)
  values <- values / max(abs(values), na.rm = TRUE)
  values <- values - mean(values, na.rm = TRUE)
  # The sum of squares of these is the likelihood, with the variance maximised.
  innovations <- function(z) {
    found <- predict_ar(
      list(ar_series(values, burst)), tanh(z), 0, length(values)
    )
    logs <- log(found$variances[seen, , drop = FALSE])
    scale <- exp((rep(colMeans(logs), each = nrow(logs)) - logs) / 2)
    (values[seen] - found$predictions[seen, , drop = FALSE]) * scale
  }
  z <- numeric()
  before <- sum(values[seen]^2)
  p <- rep(NA_real_, lags)
  for (order in seq_len(min(lags, sum(seen) - 3))) {
    fit <- least_squares(innovations, c(z, 0))
    df <- sum(seen) - order - 1
    gain <- before / fit$squares - 1
    p[order] <- stats::pf(df * gain, 1, df, lower.tail = FALSE)
    z <- fit$z
    before <- fit$squares
  }
  p
}

# Gauss and Newton's search from `z`, for a function that gives a column of
# residuals for each column of its argument.
least_squares <- function(residuals, z) {
  nudge <- 1e-6
  for (round in 1:20) {
    near <- residuals(z + cbind(0, diag(nudge, length(z))))
    squares <- sum(near[, 1]^2)
    slopes <- (near[, -1, drop = FALSE] - near[, 1]) / nudge
    step <- qr.coef(qr(slopes), -near[, 1])
    step[is.na(step)] <- 0
    # Past 3, partial autocorrelations are within 0.005 of the boundary.
    trials <- pmin(pmax(z + outer(step / max(1, abs(step)), 2^(0:-3)), -3), 3)
    found <- colSums(residuals(trials)^2)
    if (!isTRUE(min(found) < squares * (1 - 1e-3 / nrow(near)))) {
      break
    }
    z <- trials[, which.min(found)]
    squares <- min(found)
  }
  list(z = z, squares = squares)
}
