# The tests behind the doubts about series in phases. For an interruption the
# `facts` add its `rho`, the `fits` and projections, and the `short` phases.

# A baseline of fewer points than this says too little about its slope.
fewest_sloped <- 5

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

# A phase's fit is far from its data if it misses their mean by these shares of
# the sd within the phases and of the range of the phases' means. Chosen by
# simulation: 2% of sound series of 20 points with an autocorrelation of 0.5 are
# doubted, and 85% of those with a ramp of 10 sd.
far_in_sds <- 1.2
far_in_range <- 0.2

misses_phase <- function(facts) {
  residuals <- facts$residuals
  phase <- facts$phase
  sizes <- tabulate(phase)
  means <- function(x) diff(c(0, cumsum(x)[cumsum(sizes)])) / sizes
  missed <- means(residuals)
  within <- sqrt(mean((residuals - missed[phase])^2))
  apart <- diff(range(means(facts$y / facts$size)))
  max(abs(missed[sizes > 2]), 0) >
    max(far_in_sds * within, far_in_range * apart)
}

# Bartlett's test on the innovations, by label.
spreads_differ <- function(facts) {
  x <- facts$x
  residuals <- facts$residuals
  phase <- facts$phase
  carry <- c(0, facts$rho^diff(facts$regression$times))
  squares <- (residuals - carry * c(0, residuals[-length(residuals)]))^2 /
    (1 - carry^2)
  spare <- (x$sizes - tabulate(x$design$lines$phase, length(x$sizes))) / x$sizes
  # The innovation at a change belongs to neither phase.
  within <- !starts_run(phase)
  members <- diag(max(x$model$labels))[x$model$labels[phase], , drop = FALSE]
  sums <- crossprod(members * within, cbind(squares, spare[phase], 1))
  sums <- sums[sums[, 2] >= 1, , drop = FALSE]
  df <- sums[, 2] * (1 + 1 / sums[, 3])
  variance <- pmax(sums[, 1] / sums[, 2], 1e-12)
  statistic <- sum(df * log(sum(df * variance) / sum(df) / variance))
  length(df) > 1 && stats::pchisq(statistic, length(df) - 1) > 0.98
}

# The partial autocorrelation at lag 2, less its bias from the fit.
second_lag_matters <- function(facts) {
  residuals <- facts$residuals
  regression <- facts$regression
  last <- which(diff(regression$times, 2) == 2) + 2
  if (length(last) < 12) {
    return(FALSE)
  }
  forward <- residuals[last] - facts$rho * residuals[last - 1]
  backward <- residuals[last - 2] - facts$rho * residuals[last - 1]
  partial <- sum(forward * backward) / sqrt(sum(forward^2) * sum(backward^2))
  bias <- -(ncol(regression$columns) + 0.5) / length(residuals)
  isTRUE(abs(partial - bias) * sqrt(length(last)) > 2.3)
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
  tests <- facts$x$fit$tests
  changes <- main_contrasts(facts$x$design)
  clear <- which(changes$test == "level" & tests$p.value <= 1 - facts$x$level)
  any(vapply(clear, function(k) {
    points <- match(changes$change[k] + 1, facts$phase) - 1:0
    any(vapply(points, function(point) {
      rests_on_point(facts, tests, k, changes$vectors[, k], point)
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
  any(p[tested] < 0.02 / length(p), na.rm = TRUE)
}

# Normal errors almost never lie so many robust sds from their middle.
wild_sds <- 8

# The worst residual is wild, and so is the control there.
has_wild_control <- function(facts) {
  residuals <- facts$residuals
  control <- rate_of(facts$model$control)
  distance <- function(y) abs(y - stats::median(y)) / stats::mad(y)
  worst <- which.max(abs(residuals))
  far <- c(distance(residuals)[worst], distance(control)[facts$points[worst]])
  all(is.finite(far) & far > wild_sds * c(1, 0.5))
}

# A control is on another scale if its size and its spread are both this many
# times the series', or both that much less. An average of many regions has a
# far smaller spread, but not a smaller size.
widest_scale <- 4

differs_in_scale <- function(facts) {
  measure <- \(y) log(c(mean(abs(y)), mean(abs(diff(y)))))
  apart <- measure(facts$model$control$values) -
    measure(observed_values(facts$x))
  all(apart > log(widest_scale)) || all(apart < -log(widest_scale))
}
