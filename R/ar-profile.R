# Estimates and intervals from the restricted likelihood, for the models that
# the published correction does not reach: those with covariates, with noise of
# unknown size, or AR(2) with any noise.

is_profiled <- function(x) {
  !is.null(x[["covariates"]]) || is.na(x$reliability) ||
    (x$order == 2 && x$reliability < 1)
}

# An unknown reliability is at least this. Lower ones would let any series be
# any process, drowned in noise.
least_reliability <- 0.3

# The reliability at a `share` of the way from 1 down to that. Even shares crowd
# towards 1, where the likelihood changes fastest.
reliability_at <- function(share) {
  1 - (1 - least_reliability) * share^2
}

# Each column of `psi` at the `reliability`, or if that is NA at `count` of
# them.
noisy_models <- function(psi, reliability, count) {
  if (is.na(reliability)) {
    reliability <- reliability_at(seq(0, 1, length.out = count))
  }
  list(
    psi = matrix(psi, nrow(psi), ncol(psi) * length(reliability)),
    noise = c(outer(noise_variance(psi, 0.5), 1 / reliability - 1)),
    reliability = rep(reliability, each = ncol(psi))
  )
}

reliability_count <- function(n) {
  round(8 + 0.5 * sqrt(min(n, 900)))
}

# The grid has so many arcsines of each psi, from `unit_root` to its negative.
# It closes in on the models within `likely_deviance`, until they fill half of
# it. A finer one moves limits by less than 0.005.
surface_side <- 61
unit_root <- 1 - 1e-4
likely_deviance <- 32

# The models of noisy_models() with their `deviance` and `variance`, and for the
# `angles` of the grid the least deviance at any reliability, the `profile`.
ar_surface <- function(x) {
  series <- scaled_series(x)
  window <- whole <- matrix(c(-1, 1) * asin(unit_root), 2, x$order)
  repeat {
    sides <- apply(window, 2, \(ends) seq(ends[1], ends[2], , surface_side))
    angles <- rbind(
      sides[, 1], if (x$order == 2) rep(sides[, 2], each = surface_side)
    )
    models <- noisy_models(sin(angles), x$reliability, reliability_count(x$n))
    found <- predict_ar(list(series), models$psi, 1 + x$trend, 0, models$noise)
    deviance <- matrix(
      2 * (max(found$likelihood) - found$likelihood), ncol(angles)
    )
    best <- max.col(-deviance, "first")
    profile <- deviance[cbind(seq_along(best), best)]
    likely <- angles[, profile < likely_deviance, drop = FALSE]
    window <- apply(likely, 1, range) + outer(c(-2, 2), sides[2, ] - sides[1, ])
    window[] <- pmin(pmax(window, whole[1]), whole[2])
    if (all(diff(window) > (sides[surface_side, ] - sides[1, ]) / 2)) break
  }
  c(models, list(
    deviance = c(deviance), variance = series$unit^2 * found$variance,
    angles = angles, profile = profile
  ))
}

# The deviance exceeds chi-squared by about `short_excess` parts in its degrees
# of freedom. With noise, a chance peak in the spectrum can pass for a sharp
# cycle, which for AR(2) adds `noise_excess` times the noise's share. They were
# chosen by simulation to hold 95% at 20 to 50 points; more costs width.
short_excess <- 2.5
noise_excess <- 0.8

residual_count <- function(x) {
  x$n - 1 - x$trend - length(x[["covariates"]]) / length(x$x)
}

deviance_cutoff <- function(x, level) {
  noise <- 1 - if (is.na(x$reliability)) least_reliability else x$reliability
  stats::qchisq(level, 1) * (1 + short_excess / residual_count(x) +
    (x$order == 2) * noise_excess * noise * min(sqrt(50 / x$n), 1))
}

# The coefficients, a column each, at the points of the grid within the `cutoff`
# and where it is crossed between two of them.
likely_region <- function(surface, cutoff) {
  angles <- surface$angles
  root <- sqrt(surface$profile) - sqrt(cutoff)
  crossings <- lapply(seq_len(nrow(angles)), function(axis) {
    stride <- surface_side^(axis - 1)
    from <- which(angles[axis, ] < max(angles[axis, ]))
    from <- from[xor(root[from] <= 0, root[from + stride] <= 0)]
    share <- root[from] / (root[from] - root[from + stride])
    step <- angles[, 1 + stride] - angles[, 1]
    angles[, from, drop = FALSE] + outer(step, share)
  })
  psi <- sin(Reduce(cbind, crossings, angles[, root <= 0, drop = FALSE]))
  edge <- abs(psi) > unit_root - 1e-9
  psi[edge] <- sign(psi[edge])
  structure(as_phi(psi), at_root = any(edge))
}

as_phi <- function(psi) {
  to_phi(if (nrow(psi) == 1) rbind(psi, 0) else psi, nrow(psi))
}

# As calibrated_intervals() gives them, and the `corrected` estimate, with the
# limits of the cycle's `angle` and of the `reliability`.
profile_intervals <- function(x, level) {
  surface <- ar_surface(x)
  cutoff <- deviance_cutoff(x, level)
  region <- likely_region(surface, cutoff)
  limits <- apply(region, 1, range)
  within <- function(phi) pmin(pmax(c(phi), limits[1, ]), limits[2, ])
  # Under the likelihood's fourth power the mean is near the peak, but unlike it
  # does not jump about where the likelihood is flat.
  likelihood <- matrix(exp(-surface$deviance / 2), length(surface$profile))
  phi <- c(as_phi(sin(surface$angles) %*% prop.table(rowSums(likelihood)^4)))
  # The restricted likelihood has removed the bias from the mean's terms. This
  # is what is left, to first order.
  bias <- if (x$order == 1) -2 * phi else -c(phi[1], 1 + 3 * phi[2])
  corrected <- to_psi(within(phi - bias / x$n))
  list(
    estimate = within(phi), lower = limits[1, ], upper = limits[2, ],
    at_root = rep(attr(region, "at_root"), x$order),
    corrected = within(to_phi(pmin(pmax(corrected, -0.99), 0.99), x$order)),
    angle = if (x$order == 2) range(cycle_angle(region[1, ], region[2, ])),
    reliability = range(surface$reliability[surface$deviance <= cutoff])
  )
}
