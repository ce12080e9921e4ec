ar_methods <- c("mle", "cmle", "burg", "yw")

# The estimator behind each method.
ar_estimators <- c(mle = "mle", cmle = "mle", burg = "burg", yw = "yw")

fewest_ar_points <- function(order) {
  c(8, 10)[order]
}

check_order <- function(order) {
  if (!is_plain_number(order, FALSE) || !order %in% 1:2) {
    stop_argument("order", "1 or 2 (for higher orders, use arima())", order)
  }
  as.integer(order)
}

check_ar_length <- function(n, order, several = FALSE) {
  check_count(n, "n", fewest_ar_points(order), limits$resampled_length, several)
}

# All that a calibration depends on. `gaps` has NA where the series has. If it
# is `exact`, an interval's quantiles are simulated only where they must be.
ar_design <- function(gaps, order, method, trend, burst = NULL,
                      reliability = 1, exact = TRUE) {
  estimator <- ar_estimators[[method]]
  list(
    gaps = gaps, n = sum(!is.na(gaps)), order = order, estimator = estimator,
    trend = trend, burst = burst %||% length(gaps), reliability = reliability,
    exact = exact
  )
}

design_key <- function(design, ...) {
  as.character(c(
    ..., design$order, design$trend, design$n, design$burst, design$reliability,
    which(is.na(design$gaps))
  ))
}

# The estimates for each column of `values`: `psi`, with two rows, and
# whether the values lie `on_line`, a straight one.
fit_ar <- function(values, design) {
  fit <- .Call(C_ar_fit, values, design, engine())
  list(psi = rbind(fit$psi1, fit$psi2), on_line = fit$on_line == 1)
}

# The columns "phi1" and "phi2" hold the `statistic` of each coefficient:
# "logits" or "deviances". For "corrected" they hold the estimates, and
# "corrected1" and "corrected2" follow.
ar_replicates <- function(design, process, statistic, nsim, seed, keep,
                          surfaces = NULL) {
  spec <- list(statistic = statistic, nsim = nsim, surfaces = surfaces)
  .Call(C_ar_replicates, design, process, spec, keep, seed, engine())
}

# Fits each model, a column of `psi`, to each of a list of `series` about a mean
# with so many `terms` and any covariates, and predicts the last `kept`
# occasions one step ahead. See src/estimate/prediction.h.
predict_ar <- function(series, psi, terms, kept = 0, noise = 0) {
  psi <- as.matrix(psi)
  spec <- list(terms = terms, kept = kept, noise = rep_len(noise, ncol(psi)))
  .Call(C_ar_predictions, series, psi, spec, engine())
}

# A series as predict_ar() takes it. `covariates` has a row for each occasion.
ar_series <- function(x, burst = NULL, covariates = NULL) {
  list(x = x, burst = burst %||% length(x), covariates = covariates %||% x[0])
}

# The series of a `fit`, centred and scaled to lie within 1, with the `middle`
# and `unit` that undo that. Its covariates are divided by their `sizes`.
scaled_series <- function(fit) {
  middle <- sum(range(fit$x, na.rm = TRUE) / 2)
  unit <- max(abs(fit$x - middle), na.rm = TRUE)
  covariates <- fit[["covariates"]]
  sizes <- if (!is.null(covariates)) apply(abs(covariates), 2, max)
  series <- ar_series(
    (fit$x - middle) / unit, fit[["burst"]],
    if (!is.null(covariates)) t(t(covariates) / sizes)
  )
  c(series, list(middle = middle, unit = unit, sizes = sizes))
}

# The columns of a series' mean at each occasion, as C makes them.
mean_columns <- function(series, trend) {
  time <- (seq_along(series$x) - 1) / length(series$x)
  cbind(1, if (trend) time, matrix(series$covariates, length(time)))
}

# The values less their least-squares mean.
less_mean <- function(series, trend) {
  seen <- !is.na(series$x)
  columns <- mean_columns(series, trend)[seen, , drop = FALSE]
  replace(series$x, seen, stats::.lm.fit(columns, series$x[seen])$residuals)
}

ar_terms <- function(order) {
  if (order == 1) "phi" else c("phi1", "phi2")
}

# Some `columns` at the points of a series, with zeros in the gaps of its
# `values`.
on_occasions <- function(columns, values) {
  all <- matrix(
    0, length(values), ncol(columns), dimnames = list(NULL, colnames(columns))
  )
  all[!is.na(values), ] <- columns
  all
}
