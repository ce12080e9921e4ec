ar_methods <- c("mle", "cmle", "burg", "yw")

# The estimator behind each method, in the order of src/estimate/ar.h.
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
ar_design <- function(gaps, order, method, trend) {
  estimator <- ar_estimators[[method]]
  list(
    gaps = gaps, n = sum(!is.na(gaps)), order = order, estimator = estimator,
    code = match(estimator, c("mle", "burg", "yw")) - 1, trend = trend
  )
}

design_key <- function(design, ...) {
  paste(
    c(..., design$order, design$trend, design$n, which(is.na(design$gaps))),
    collapse = " "
  )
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

# In the order of the enum in src/simulate/ar_study.h.
ar_statistics <- c("logits", "corrected", "deviances")

ar_replicates <- function(design, process, statistic, nsim, seed, keep,
                          surfaces = NULL) {
  spec <- list(
    statistic = match(statistic, ar_statistics) - 1, nsim = nsim,
    surfaces = surfaces
  )
  .Call(C_ar_replicates, design, process, spec, keep, seed, engine())
}

# as_process() for a Gaussian autoregression that is known to be valid.
gaussian_process <- function(ar) {
  process <- cached("gaussian process", as_process(arma_model()))
  process$ar <- c(ar)
  process
}
