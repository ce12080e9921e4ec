# The searches and profiles in plain R, for checking the kernels.

plain_order_squares <- function(values, lags) {
  seen <- !is.na(values)
  # The sum of squares of these is the likelihood, with the variance maximised.
  squares <- function(z) {
    found <- predict_ar(list(ar_series(values)), tanh(z), 0, length(values))
    logs <- log(found$variances[seen])
    sum((values[seen] - found$predictions[seen])^2 * exp(mean(logs) - logs))
  }
  vapply(seq_len(lags), function(order) {
    optim(numeric(order), squares, method = "BFGS")$value
  }, 0)
}

# From the `surface` of a fit, the coefficients at the points of its grid within
# the `cutoff`, and where that is crossed between two of them.
plain_region <- function(surface, cutoff) {
  angles <- surface$angles
  side <- length(unique(angles[1, ]))
  root <- sqrt(surface$profile) - sqrt(cutoff)
  crossings <- lapply(seq_len(nrow(angles)), function(axis) {
    stride <- side^(axis - 1)
    from <- which(angles[axis, ] < max(angles[axis, ]))
    from <- from[xor(root[from] <= 0, root[from + stride] <= 0)]
    share <- root[from] / (root[from] - root[from + stride])
    step <- angles[, 1 + stride] - angles[, 1]
    angles[, from, drop = FALSE] + outer(step, share)
  })
  psi <- sin(Reduce(cbind, crossings, angles[, root <= 0, drop = FALSE]))
  edge <- abs(psi) > 1 - 1e-4 - 1e-9
  as_phi(replace(psi, edge, sign(psi[edge])))
}

plain_profile <- function(x, level) {
  surface <- ar_surface(x)
  region <- plain_region(surface, deviance_cutoff(x, level))
  limits <- apply(region, 1, range)
  within <- function(phi) pmin(pmax(c(phi), limits[1, ]), limits[2, ])
  likelihood <- matrix(exp(-surface$deviance / 2), length(surface$profile))
  phi <- c(as_phi(sin(surface$angles) %*% prop.table(rowSums(likelihood)^4)))
  bias <- if (x$order == 1) -2 * phi else -c(phi[1], 1 + 3 * phi[2])
  corrected <- to_psi(within(phi - bias / x$n))
  list(
    estimate = within(phi), lower = limits[1, ], upper = limits[2, ],
    corrected = within(to_phi(pmin(pmax(corrected, -0.99), 0.99), x$order)),
    angle = if (x$order == 2) range(cycle_angle(region[1, ], region[2, ]))
  )
}

# `quantiles` has a row for each of the `scores` and a column for each
# reliability; the `deviance` runs evenly from the first to the last.
plain_over_noise <- function(quantiles, scores, deviance) {
  along <- seq(1, ncol(quantiles), length.out = length(deviance))
  layers <- apply(quantiles, 1, function(row) approx(row, xout = along)$y)
  vapply(scores, function(z) {
    reached <- vapply(which(deviance <= z^2), function(k) {
      approx(scores, layers[k, ], sign(z) * sqrt(z^2 - deviance[k]))$y
    }, 0)
    if (z < 0) min(reached) else max(reached)
  }, 0)
}

# One series' residuals in its best shape, their rounding sd, and the centres
# of its
# groups' log spreads.
plain_spreads <- function(design, y) {
  fits <- sapply(seq_along(design$shapes), function(shape) {
    lm.fit(shape_columns(design, shape), y)$residuals
  })
  residuals <- fits[, which.min(signif(colSums(fits^2) + 1e-9, 7))]
  groups <- spread_groups(design)
  total <- function(x) c(rowsum(x, groups$group))
  labels <- point_labels(design)
  plain <- total((y - ave(y, labels))^2) / total(1 * duplicated(labels))
  scatter <- pmin(plain, total(residuals^2) / groups$df)
  step <- min(diff(sort(unique(y))))
  tied <- tapply(y, groups$group, anyDuplicated) > 0
  near_tie <- steady_share^2 * max(scatter, step^2)
  by_chance <- ncol(fits) > 1 & !tied & max(scatter) >= near_tie
  steady <- any(
    ifelse(by_chance, plain, scatter) < pmax(tied * step^2 / 12, near_tie)
  )
  least <- max(step^2 / 12, floor_share^2 * scatter)
  rounding_sd <- steady * sqrt(pmax(least - scatter, 0))[groups$group]
  changes <- (residuals[groups$to] - residuals[groups$from])^2 +
    2 * rounding_sd[groups$from]^2
  logs <- log(tapply(changes, groups$group[groups$from], mean)) / 2
  lattice <- 3 * groups$step
  list(
    residuals = residuals, rounding_sd = rounding_sd,
    centres = as.vector(lattice * trunc((logs - logs[1]) / lattice))
  )
}
