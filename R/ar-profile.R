# Estimates and intervals from the restricted likelihood, for the models that
# the published correction does not reach: those with covariates, with noise of
# unknown size, or AR(2) with any noise.

is_profiled <- function(x) {
  !is.null(x[["covariates"]]) || is.na(x$reliability) ||
    (x$order == 2 && x$reliability < 1)
}

# The reliability at a `share` of the way from 1 down to `least_reliability`.
# Evenly spaced shares give values that crowd towards 1, where the likelihood
# changes fastest.
reliability_at <- function(share) {
  1 - (1 - least_reliability) * share^2
}

# The `reliability`, or if that is NA so many of them.
reliabilities <- function(reliability, count) {
  if (is.na(reliability)) {
    reliability <- reliability_at(seq(0, 1, length.out = count))
  }
  reliability
}

# Each column of `psi` at each of reliabilities().
noisy_models <- function(psi, reliability, count) {
  reliability <- reliabilities(reliability, count)
  list(
    psi = matrix(psi, nrow(psi), ncol(psi) * length(reliability)),
    noise = c(outer(noise_variance(psi, 0.5), 1 / reliability - 1)),
    reliability = rep(reliability, each = ncol(psi))
  )
}

reliability_count <- function(n) {
  round(8 + 0.5 * sqrt(min(n, 900)))
}

# A finer grid moves limits by less than 0.005.
profile_side <- 61

# The grid is refined around the models whose deviance is below this.
likely_deviance <- 32

# See src/infer/ar_profile.h. `x` has the series, its `n`, and the model's
# `order`, `trend`, `reliability` and any `covariates`.
profile_series <- function(x, series, cutoff) {
  spec <- list(
    order = x$order, terms = 1 + x$trend, kept = 0, n = x$n, cutoff = cutoff,
    reliability = reliabilities(x$reliability, reliability_count(x$n)),
    side = profile_side, likely = likely_deviance
  )
  .Call(C_ar_profile, series, spec, engine())
}

ar_surface <- function(x) {
  series <- scaled_series(x)
  surface <- profile_series(x, series, NA)
  replace(surface, "variance", list(series$unit^2 * surface$variance))
}

residual_count <- function(x) {
  x$n - 1 - x$trend - length(x[["covariates"]]) / length(x$x)
}

deviance_cutoff <- function(x, level) {
  noise <- 1 - if (is.na(x$reliability)) least_reliability else x$reliability
  stats::qchisq(level, 1) * (1 + short_excess / residual_count(x) +
    (x$order == 2) * noise_excess * noise * min(sqrt(50 / x$n), 1))
}

as_phi <- function(psi) {
  to_phi(if (nrow(psi) == 1) rbind(psi, 0) else psi, nrow(psi))
}

# As calibrated_intervals() gives them, and the `corrected` estimate, with the
# limits of the cycle's `angle` and of the `reliability`.
profile_intervals <- function(x, level) {
  found <- profile_series(x, scaled_series(x), deviance_cutoff(x, level))
  replace(found, "at_root", list(found$at_root == 1))
}
