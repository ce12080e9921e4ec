# What the data say of an AR model's mean and order, averaged over its
# coefficients; see src/infer/ar_mean.h.

# The points on each side of the grid, for each order. They are closer together
# than the likelihood is wide.
mean_sides <- c(33, 17)

# The series `x` has the fields of a biascorrect() result. Its terms are the
# constant, any trend, any covariates, and some `extra` columns. They are in the
# units of scaled_series(), which is returned as `series`.
average_mean <- function(x, order = x$order, lags = 0, extra = NULL) {
  series <- scaled_series(x)
  series$covariates <- c(
    if (x$trend) centred_time(x$x), series$covariates, extra
  )
  spec <- list(
    order = order, terms = 1, kept = 1, side = mean_sides[order],
    reliability = reliabilities(x$reliability, forecast_noises),
    likely = likely_deviance, prior_power = mean_prior_power, level = x$level,
    lags = lags
  )
  c(.Call(C_ar_mean, series, spec, engine()), list(series = series))
}

# The time of each occasion from the middle of the `values`, over their length.
centred_time <- function(values) {
  (seq_along(values) - mean.default(which(!is.na(values)))) / length(values)
}

# The log of the Bayes factor for AR(2) against AR(1).
second_order_evidence <- function(x) {
  average_mean(x, 2)$evidence - average_mean(x, 1)$evidence
}
