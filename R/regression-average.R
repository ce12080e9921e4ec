# The fit under typical errors; see src/infer/averaged_test.h.

# What C averages over, for a `design` whose points have these spread `group`s.
# Its columns are orthonormal in each shape, so that no onset gains by their
# scale. The `basis` turns their coefficients into those of the design's columns
# and then of its lags.
new_average <- function(design, group, centre, rare) {
  # Rare events have the spread that their mean gives them.
  if (is.null(design[["predictors"]]) || rare) {
    patterns <- group_patterns(centre)
  } else {
    patterns <- predictor_patterns(design$predictors)
    group <- as.double(seq_along(group))
  }
  logs <- patterns$logs
  means <- colMeans(logs[group, , drop = FALSE])
  patterns$spread <- exp(logs - rep(means, each = nrow(logs)))
  seasons <- typical_seasons(design$times, design$model[["periods"]])
  shaped <- in_shapes(design)
  c(orthonormal_shapes(shaped), shaped[c("shapes", "varying")], list(
    times = usual_steps(design$times), group = group, patterns = patterns,
    processes = typical_processes(design$model, rare), waves = seasons$waves,
    seasons = replace(
      seasons, "waves", list(wave_columns(seasons$waves, design$times))
    )
  ))
}

# The `columns` of a design and its lags, times a `basis` that makes those that
# are the same in every shape orthonormal, and each shape's own too.
orthonormal_shapes <- function(shaped) {
  basis <- shaped$basis
  varying <- shaped$varying
  fixed <- seq_len(ncol(basis) - varying * length(shaped$shapes))
  columns <- shaped$columns %*% basis
  root <- qr.R(qr(columns[, fixed, drop = FALSE], tol = 0))
  basis[, fixed] <- basis[, fixed] %*% backsolve(root, diag(length(fixed)))
  if (varying > 0) {
    q <- shaped$columns %*% basis[, fixed]
    overlap <- crossprod(q, columns[, -fixed, drop = FALSE])
    basis[, -fixed] <- basis[, -fixed] - basis[, fixed] %*% overlap
    products <- crossprod(shaped$columns %*% basis)
    for (last in length(fixed) + varying * seq_along(shaped$shapes)) {
      own <- last - varying + seq_len(varying)
      basis[, own] <- basis[, own] %*%
        backsolve(chol(products[own, own]), diag(varying))
    }
  }
  list(columns = shaped$columns %*% basis, basis = basis, fixed = fixed)
}

# As fit_regression(), with a column for each series in its `coefficients`, in
# those of the `waves`, and in the posterior probabilities of the `shapes`,
# `seasons`, `processes` and `patterns`.
averaged_fit <- function(problem, vectors = NULL, level = NA, offsets = 0) {
  average <- problem$average
  regression <- problem$regression
  y <- as.matrix(problem$response)
  each <- function(x, rows = nrow(y)) rep(x, each = rows)
  rounding_sd <- rep_len(regression$rounding_sd, length(y))
  unit <- colMeans(abs(y) + rounding_sd) + 1e-300
  y <- y / each(unit)
  # The second pass removes the rounding error of the first.
  q <- average$columns[, average$fixed, drop = FALSE]
  removed <- crossprod(q, y)
  removed <- removed + crossprod(q, y - q %*% removed)
  vectors <- crossprod(average$basis, in_full(vectors, regression, average))
  count <- ncol(vectors)
  offsets <- rep_len(offsets, count * ncol(y)) / each(unit, count) +
    crossprod(vectors[average$fixed, , drop = FALSE], removed)
  spec <- list(
    contrasts = vectors, offsets = offsets, level = level,
    weights = rep_len(regression$weights, length(y)),
    rounding_sd = rounding_sd / each(unit), slight = slight_weight
  )
  fit <- .Call(C_averaged_fit, y - q %*% removed, average, spec, engine())
  sizes <- setdiff(effect_columns, "p.value")
  fit$tests[sizes] <- lapply(fit$tests[sizes], `*`, each(unit, count))
  effects <- fit$effects
  effects[average$fixed, ] <- effects[average$fixed, ] + removed
  effects <- effects * each(unit, nrow(effects))
  own <- seq_len(ncol(average$columns))
  c(fit[names(fit) != "effects"], list(
    coefficients = average$basis %*% effects[own, , drop = FALSE],
    waves = effects[-own, , drop = FALSE]
  ))
}

# Contrast `vectors` with a row for every column and lag. One of a condition is
# the same in each shape, and one that names no lag is of the complete effect.
in_full <- function(vectors, regression, average) {
  full <- matrix(0, nrow(average$basis), ncol(vectors) %||% 0)
  rows <- seq_len(NROW(vectors))
  own <- utils::tail(rows, regression$varying)
  rows <- c(rows, rep(own, length(regression$shapes) - 1))
  full[seq_along(rows), ] <- vectors[rows, ]
  full
}

# The season of each series of a `fit`, at the points of its `problem`.
fitted_season <- function(fit, problem) {
  waves <- problem[["average"]]$seasons$waves
  if (is.null(waves)) 0 else waves %*% fit$waves
}

# The posterior probability of each period, with 0 for no season.
period_weights <- function(fit, problem) {
  rowsum(fit$seasons, problem$average$seasons$period)
}

# The `period` of one series' season, and the `waves` and their `sizes` if it
# has that. NULL if no season is likely.
likely_season <- function(fit, problem) {
  if (fit$seasons[1] < 1 - likely) {
    weights <- period_weights(fit, problem)[, 1]
    waves <- problem$average$waves
    best <- which.max(weights[-1])
    period <- sort(unique(waves$period))[best]
    own <- waves$period == period
    list(
      period = period, waves = lapply(waves, `[`, own),
      sizes = fit$waves[own] / weights[[1 + best]]
    )
  }
}

# The season that was found in a result, at any `times`.
season_at <- function(x, times = x$design$times) {
  season <- x[["season"]]
  if (is.null(season)) {
    return(numeric(length(times)))
  }
  c(wave_columns(season$waves, times) %*% season$sizes)
}

# The likeliest of some processes, as a grid of one.
likeliest_process <- function(fit, problem, among = TRUE) {
  process <- lapply(problem$average$processes, `[`, which.max(
    fit$processes * among
  ))
  c(process[c("noise", "partial")], list(angle = asin(process$rho)))
}

# The process by which one series wanders, or NULL if that is not likely.
likely_drift <- function(fit, problem) {
  wanders <- problem$average$processes$wanders
  if (sum(fit$processes[wanders]) > likely) {
    likeliest_process(fit, problem, wanders)
  }
}

# Some `fitted` values of a result, plus the part of the `values` less those
# that belongs to its drift and not to the noise.
with_drift <- function(x, fitted, values) {
  drift <- x[["drift"]]
  if (is.null(drift) || !all(is.finite(values - fitted))) {
    return(fitted)
  }
  regression <- new_regression(
    usual_steps(x$design$times), matrix(1, x$n), robust_nodes(drift, matrix(0))
  )
  values - drift$noise * node_residuals(values - fitted, regression, 1)$scores
}

# One series' `problem` as a plain regression, for what needs only residuals: in
# the likeliest shape of its `fit`, and with typical errors at their likeliest
# node, without the season.
likeliest_problem <- function(problem, fit) {
  regression <- problem$regression
  average <- problem[["average"]]
  shape <- which.max(fit$shapes)
  if (regression$varying > 0) {
    regression$columns <- shape_columns(regression, shape)
    regression[c("shapes", "varying")] <- list(1, 0)
  }
  if (!is.null(average)) {
    design <- in_onset(problem$design, shape)
    if (design$varying == 0) regression$columns <- unname(design$columns)
    regression$group <- average$group
    regression$nodes <- robust_nodes(
      likeliest_process(fit, problem),
      t(average$patterns$logs[, which.max(fit$patterns)])
    )
  }
  list(
    regression = regression, points = problem$points,
    response = problem$response - c(fitted_season(fit, problem))
  )
}
