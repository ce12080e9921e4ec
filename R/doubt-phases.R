# Checks of an interrupted series against its model's assumptions; see
# regression-doubts.R.

doubt_texts <- c(
  spread = "The phases differ in spread. Use `errors = \"robust\"`.",
  errors = paste(
    "The residuals do not look like AR(1), as happens with measurement noise.",
    "Use `errors = \"robust\"`."
  ),
  trend = "A trend seems to be left in. Use `trend = TRUE`.",
  outlier = paste(
    "One point next to a change carries the change in level. Check it, and see",
    "whether its_effect() or `trend = FALSE` agrees."
  ),
  fit = paste(
    "The fit lies far from the data of a phase, as happens when an effect",
    "takes time. condition_test() allows for that."
  ),
  late = paste(
    "The effect seems to come late or slowly, which these lines miss.",
    "condition_test() allows for that, and takes `trend` and `season` too."
  ),
  covariate = paste(
    "A covariate itself changes with the phase, and adjusting for it removes",
    "only part of what it shares. If it is a control series, use `control`."
  ),
  control = paste(
    "One point of the control lies far from the fit. If an event struck the",
    "control alone, make that point NA."
  ),
  scale = paste(
    "The series and the control differ greatly in size and spread, so events",
    "can hardly move them by as much. Give both as rates, or both as logs."
  )
)

# The texts of the doubts that apply, named by kind. `period` is that of a
# season which the times would allow.
find_doubts <- function(x, problem, period) {
  model <- x$model
  regression <- problem$regression
  y <- problem$response
  residuals <- c(y - regression$columns %*% x$fit$coefficients)
  size <- max(abs(residuals))
  if (x$modelled == 1 || size < 1e-6 * max(regression$blur)) {
    return(doubt_texts[0])
  }
  residuals <- residuals / size
  plain <- model$errors == "ar1"
  rho <- min(max(x$rho[["estimate"]], -0.95), 0.95)
  phase <- x$design$phase[problem$points]
  late <- comes_late(x, y, regression, phase)
  found <- c(
    late = late,
    spread = plain && spreads_differ(
      x, residuals, regression$times, phase, rho
    ),
    season = is.null(model$season) && shows_season(y, regression, period),
    errors = plain && second_lag_matters(residuals, regression, rho),
    trend = !isTRUE(x$trend) && trend_remains(x, y, regression, phase),
    outlier = one_point_carries(x, y, regression, phase),
    fit = !late && misses_phase(residuals, y / size, phase),
    covariate = !is.null(model$covariates) && covariate_changes(x),
    control = has_wild_control(x, residuals, problem$points),
    scale = !family_of(x)$logs && differs_in_scale(x),
    max_rho = model$max_rho < 1 && !is_stilled(x) &&
      exceeds_bound(y, regression)
  )
  c(
    doubt_reach(x), c(doubt_texts, shared_doubts)[names(found)[found]],
    doubt_dips(x, residuals, problem$points),
    doubt_sparse(x, x$design$lines$phase[x$design$lines$slope]),
    doubt_bounds(x, c(
      fitted_points(x), fitted_points(x, projected_from(x)[x$design$phase])
    ))
  )
}

# A phase's fit is far from its data if it misses their mean by these shares of
# the sd within the phases and of the range of the phases' means. Chosen by
# simulation: 2% of sound series of 20 points with an autocorrelation of 0.5 are
# doubted, and 85% of those with a ramp of 10 sd.
far_in_sds <- 1.2
far_in_range <- 0.2

misses_phase <- function(residuals, y, phase) {
  sizes <- tabulate(phase)
  means <- function(x) diff(c(0, cumsum(x)[cumsum(sizes)])) / sizes
  missed <- means(residuals)
  within <- sqrt(mean((residuals - missed[phase])^2))
  max(abs(missed[sizes > 2]), 0) >
    max(far_in_sds * within, far_in_range * diff(range(means(y))))
}

# Bartlett's test on the innovations, by label.
spreads_differ <- function(x, residuals, times, phase, rho) {
  carry <- c(0, rho^diff(times))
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
second_lag_matters <- function(residuals, regression, rho) {
  last <- which(diff(regression$times, 2) == 2) + 2
  if (length(last) < 12) {
    return(FALSE)
  }
  forward <- residuals[last] - rho * residuals[last - 1]
  backward <- residuals[last - 2] - rho * residuals[last - 1]
  partial <- sum(forward * backward) / sqrt(sum(forward^2) * sum(backward^2))
  bias <- -(ncol(regression$columns) + 0.5) / length(residuals)
  isTRUE(abs(partial - bias) * sqrt(length(last)) > 2.3)
}

# A slope in any phase that was fitted without one of its own.
trend_remains <- function(x, y, regression, phase) {
  lines <- x$design$lines
  flat <- setdiff(which(x$sizes > 2), lines$phase[lines$slope])
  slopes <- outer(phase, flat, "==") * regression$times
  fit <- if (length(flat) > 0) fit_with(y, regression, slopes)
  if (is.null(fit) || is.na(fit$angle)) {
    return(!is.null(fit))
  }
  min(added_p(fit, regression, length(flat))) < 0.01 / length(flat)
}

# A clear change in level that rests on one point beside it.
one_point_carries <- function(x, y, regression, phase) {
  terms <- x$design$lines
  tested <- which(terms$phase > 1)
  tests <- x$fit$tests
  clear <- which(!terms$slope[tested] & tests$p.value <= 1 - x$level)
  count <- ncol(regression$columns) + 1
  for (k in clear) {
    vectors <- diag(count)[, c(count, tested[k])]
    reach <- (tests$conf.high[k] - tests$conf.low[k]) / 2 / tests$std.error[k]
    for (point in match(terms$phase[tested[k]], phase) - 1:0) {
      fit <- fit_with(y, regression, seq_along(y) == point, vectors)
      if (!is.null(fit) &&
        loses_change(fit, regression, tests$estimate[k], reach)) {
        return(TRUE)
      }
    }
  }
  FALSE
}

# Each covariate as an interrupted series of its own. A smooth curve, such as
# the square of time, has rho near 1 and may bend without breaking.
covariate_changes <- function(x) {
  design <- x$design
  covariates <- x$model$covariates
  own <- seq_len(ncol(design$columns) - ncol(covariates))
  regression <- new_regression(
    design$times, design$columns[, own, drop = FALSE],
    ar1_nodes(rho_angles(design$times))
  )
  changes <- change_contrasts(design)
  vectors <- changes$vectors[own, , drop = FALSE]
  fit <- fit_regression(covariates, regression, vectors)
  tested <- outer(changes$test == "level", sin(fit$angle) < 0.9, "|")
  p <- added_p(fit, regression, 0)
  any(p[tested] < 0.02 / length(p), na.rm = TRUE)
}

# Normal errors almost never lie so many robust sds from their middle.
wild_sds <- 8

# The worst residual is wild, and so is the control there.
has_wild_control <- function(x, residuals, points) {
  control <- kept_control(x)
  if (is.null(control)) {
    return(FALSE)
  }
  distance <- function(y) abs(y - stats::median(y)) / stats::mad(y)
  worst <- which.max(abs(residuals))
  far <- c(
    distance(residuals)[worst], distance(rate_of(control))[points[worst]]
  )
  all(is.finite(far) & far > wild_sds * c(1, 0.5))
}

# A control is on another scale if its size and its spread are both this many
# times the series', or both that much less. An average of many regions has a
# far smaller spread, but not a smaller size.
widest_scale <- 4

differs_in_scale <- function(x) {
  control <- kept_control(x)$values
  if (is.null(control)) {
    return(FALSE)
  }
  measure <- \(y) log(c(mean(abs(y)), mean(abs(diff(y)))))
  apart <- (measure(control) - measure(observed_values(x))) / log(widest_scale)
  isTRUE(all(apart > 1) || all(apart < -1))
}
