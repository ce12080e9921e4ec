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

# All that a calibration depends on. `gaps` has NA where the series has.
ar_design <- function(gaps, order, method, trend, burst = NULL,
                      reliability = 1) {
  estimator <- ar_estimators[[method]]
  list(
    gaps = gaps, n = sum(!is.na(gaps)), order = order, estimator = estimator,
    trend = trend, burst = burst %||% length(gaps), reliability = reliability
  )
}

design_key <- function(design, ...) {
  as.character(c(
    ..., design$order, design$trend, design$n, design$burst, design$reliability,
    which(is.na(design$gaps))
  ))
}

# Partial autocorrelations always come in twos, with zero for the second of
# AR(1). to_phi() takes any number of pairs, and gives a column for each.
to_psi <- function(phi) {
  if (length(phi) == 1) c(phi, 0) else c(phi[1] / (1 - phi[2]), phi[2])
}

to_phi <- function(psi, order) {
  dim(psi) <- c(2, length(psi) / 2)
  psi[1, ] <- psi[1, ] * (1 - psi[2, ])
  psi[seq_len(order), , drop = FALSE]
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
# with so many `terms`, and predicts their last `kept` occasions one step ahead.
# See src/estimate/prediction.h.
predict_ar <- function(series, psi, terms, kept = 0, bursts = NULL, noise = 0) {
  psi <- as.matrix(psi)
  spec <- list(
    terms = terms, kept = kept, noise = rep_len(noise, ncol(psi)),
    bursts = as.double(bursts %||% lengths(series))
  )
  .Call(C_ar_predictions, series, psi, spec, engine())
}

# The series about 0 and within 1, with the `middle` and `unit` that undo that.
scale_series <- function(x) {
  middle <- sum(range(x, na.rm = TRUE) / 2)
  unit <- max(abs(x - middle), na.rm = TRUE)
  list(values = (x - middle) / unit, middle = middle, unit = unit)
}

ar_terms <- function(order) {
  if (order == 1) "phi" else c("phi1", "phi2")
}
