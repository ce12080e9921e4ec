# With gaps, each autocorrelation rests on different pairs, and a partial
# autocorrelation made from them is far noisier than shuffles or 1 / T suggest.
# From lag 2 its p-value therefore comes from the exact likelihood instead.

# Beyond this lag such a PACF is left untested: the cost grows as its fourth
# power.
longest_order_test <- 24

retest_pacf <- function(tests, values, burst) {
  lags <- dim(tests)[1]
  methods <- c("asymptotic", "surrogate", "studentized")
  made <- !is.na(tests[, "pacf", "p.value", methods])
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

# The F test of each order against the one before, from the least squares of
# both fits.
order_p_values <- function(values, lags, burst) {
  seen <- sum(!is.na(values))
  orders <- seq_len(min(lags, seen - 3))
  p <- rep(NA_real_, lags)
  if (length(orders) == 0) {
    return(p)
  }
  values <- values / max(abs(values), na.rm = TRUE)
  values <- values - mean(values, na.rm = TRUE)
  spec <- list(order = length(orders), terms = 0, kept = 0)
  squares <- .Call(C_ar_order_squares, ar_series(values, burst), spec, engine())
  gain <- c(sum(values^2, na.rm = TRUE), squares)[orders] / squares - 1
  df <- seen - orders - 1
  replace(p, orders, stats::pf(df * gain, 1, df, lower.tail = FALSE))
}
