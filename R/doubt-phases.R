# The tests behind the doubts about series in phases. For an interruption the
# `facts` add the `fits` and projections, and the `short` phases.

# A first phase that was already heading the way of a clear effect.
baseline_heads_on <- function(facts) {
  x <- facts$x
  first <- which(x$design$phase == 1)
  y <- observed_values(x)
  r <- suppressWarnings(stats::cor(x$design$times[first], y[first]))
  direction <- sign(mean(y[-first]) - mean(y[first]))
  t <- direction * r * sqrt((length(first) - 2) / (1 - r^2))
  stats::pt(t, length(first) - 2) > 0.99
}

# A slope in any phase that was fitted without one of its own.
trend_remains <- function(facts) {
  x <- facts$x
  regression <- facts$regression
  lines <- x$design$lines
  flat <- setdiff(which(x$sizes > 2), lines$phase[lines$slope])
  slopes <- outer(facts$phase, flat, "==") * regression$times
  fit <- if (length(flat) > 0) fit_with(facts$y, regression, slopes)
  if (is.null(fit) || is.na(fit$angle)) {
    return(!is.null(fit))
  }
  min(added_p(fit, regression, length(flat))) < 0.01 / length(flat)
}

# A clear change in level that rests on one point beside it.
one_point_levels <- function(facts) {
  tests <- main_tests(facts$x)
  changes <- main_contrasts(facts$x$design)
  clear <- which(changes$test == "level" & tests$p.value <= 1 - facts$x$level)
  any(vapply(clear, function(k) {
    points <- match(changes$change[k] + 1, facts$phase) - 1:0
    vector <- changes$vectors[seq_len(ncol(facts$regression$columns)), k]
    any(vapply(points, function(point) {
      rests_on_point(facts, tests, k, vector, point)
    }, NA))
  }, NA))
}

# Each covariate as an interrupted series of its own. A smooth curve, such as
# the square of time, has rho near 1 and may bend without breaking.
covariate_changes <- function(facts) {
  design <- facts$x$design
  covariates <- facts$model$covariates
  own <- seq_len(ncol(design$columns) - ncol(covariates))
  regression <- new_regression(
    design$times, design$columns[, own, drop = FALSE],
    ar1_nodes(rho_angles(design$times))
  )
  changes <- main_contrasts(design)
  vectors <- changes$vectors[own, , drop = FALSE]
  fit <- fit_regression(covariates, regression, vectors)
  tested <- outer(changes$test == "level", sin(fit$angle) < 0.9, "|")
  p <- added_p(fit, regression, 0)
  any(p[tested] < doubt_p / length(p), na.rm = TRUE)
}

# The worst residual is wild, and so is the control there.
has_wild_control <- function(facts) {
  residuals <- facts$residuals
  control <- rate_of(facts$model$control)
  distance <- function(y) abs(y - stats::median(y)) / stats::mad(y)
  worst <- which.max(abs(residuals))
  far <- c(distance(residuals)[worst], distance(control)[facts$points[worst]])
  all(is.finite(far) & far > wild_sds * c(1, 0.5))
}

differs_in_scale <- function(facts) {
  measure <- \(y) log(c(mean(abs(y)), mean(abs(diff(y)))))
  apart <- measure(facts$model$control$values) -
    measure(observed_values(facts$x))
  all(apart > log(widest_scale)) || all(apart < -log(widest_scale))
}

# The times of the points that lie very far below the fit.
find_dips <- function(facts) {
  x <- facts$x
  residuals <- facts$residuals
  # Among scores that mostly tie, one step down is no dip.
  if (x$n < dip_points || length(unique(observed_values(x))) < x$n / 4) {
    return(NULL)
  }
  depth <- (stats::median(residuals) - residuals) / dip_sds
  low <- which(depth > stats::mad(residuals))
  # Nor is the usual scatter of a noisier phase.
  phase <- facts$phase
  low <- Filter(\(i) depth[i] > stats::mad(residuals[phase == phase[i]]), low)
  if (length(low) %in% seq_len(x$n / 10)) {
    format_time(x$time[facts$points[low]])
  }
}
