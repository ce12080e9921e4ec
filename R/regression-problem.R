# From a design and its values to problems for the regression engine.

# The columns of `y` in sets that share their nodes, a problem for each:
#   series      those columns; one that has a `fault` is in none
#   response    to fit at the `points` used, with the `regression`
#   tuned       the regression to calibrate, which has no rounding error, and
#               has the tuned_weights()
#   max_rho     the bound that was used
# and whatever the design's linearise() adds, such as a `report` that turns the
# tests into the user's scale, with the `scale` and `offset` of that in a pool.
# A `grid` of angles and noises replaces the design's own. Values that were not
# `recorded` have no ties.
batch_problems <- function(design, y, grid = NULL, recorded = TRUE) {
  linear <- linearise(design, y)
  sound <- which(is.na(linear$fault %||% rep(NA, ncol(y))))
  if (design$model$errors == "ar1") {
    return(list(ar1_problem(design, linear$response, grid)))
  }
  saturated <- linear[["saturated"]]
  # The studies of a pool must all have the same points.
  problems <- if (!any(saturated) || (!is.null(grid) && ncol(y) > 1)) {
    grouped_problems(design, y, linear, sound, grid, recorded)
  } else {
    alike <- split(sound, paste_rows(saturated + 0)[sound])
    unlist(recursive = FALSE, lapply(alike, function(series) {
      points <- which(!saturated[, series[1]])
      problems_at(design, y, linear, points, series, grid, recorded)
    }))
  }
  structure(as.list(problems), fault = linear$fault)
}

# The problems of some `series`, fitted to only some of their `points`.
problems_at <- function(design, y, linear, points, series, grid, recorded) {
  part <- function(x) x[points, series, drop = FALSE]
  design$times <- design$times[points]
  design$columns <- design$columns[points, , drop = FALSE]
  design$phase <- design$phase[points]
  design$sizes <- tabulate(design$phase, length(design$sizes))
  linear <- list(
    response = part(linear$response), weights = part(linear$weights),
    known = linear$known[points]
  )
  problems <- grouped_problems(
    design, part(y), linear, seq_along(series), grid, recorded
  )
  lapply(problems, function(problem) {
    problem$series <- series[problem$series]
    replace(problem, "points", list(points))
  })
}

# The problems of the `sound` series, which are those that can be fitted, when
# groups of points may differ in spread.
grouped_problems <- function(design, y, linear, sound, grid, recorded) {
  groups <- spread_groups(design)
  found <- find_spreads(design, groups, y, linear, recorded)
  # A prior on the spreads is of what the weights leave unexplained.
  within <- if (is_typical(design$model)) 1 + 0 * groups$group else groups$group
  known <- as.matrix(relative_weights(linear$known, within))
  weights <- relative_weights(linear$weights, within)
  tuning <- tuned_weights(known, weights, sound)
  keys <- rbind(found$centres, found$max_rho, found$steady)
  keys <- if (ncol(known) > 1) seq_len(ncol(y)) else paste_rows(keys)
  lapply(split(sound, keys[sound]), function(series) {
    first <- series[1]
    max_rho <- found$max_rho[first]
    steady <- found$steady[first]
    settings <- list(max_rho, found$centres[, first], groups$step, steady, grid)
    nodes <- cached(
      c(
        design[c("times", "sizes", "varying")], design$model$family,
        design$model[c("errors", "cycles", "cycle_rho")], settings
      ),
      if (is_typical(design$model)) {
        centre <- found$centres[, first]
        typical_nodes(design$times, max_rho, centre, groups$step, grid)
      } else {
        do.call(error_nodes, c(list(design), settings))
      }
    )
    regression <- tuned <- new_regression(
      design$times, design$columns, nodes, groups$group,
      tuning[, min(first, ncol(known))], unname(design$shapes), design$varying
    )
    if (steady || !identical(linear$weights, linear$known)) {
      regression$rounding_sd <- found$rounding_sd[, series]
      regression$weights <- array(weights, dim(y))[, series]
    }
    c(list(
      series = series, response = linear$response[, series],
      regression = regression, tuned = tuned, points = seq_len(nrow(y)),
      max_rho = max_rho
    ), if (!is.null(linear$annotate)) linear$annotate(series, found))
  })
}

# A test holds its level only for weights near those that it was tuned for. So
# those that come from the values are rounded to powers of this. Coarser steps
# let the size rise, and with finer ones fewer series would share a calibration.
weight_step <- sqrt(2)

# The weights to calibrate with. A batch comes from one simulated study, so its
# `sound` series share their mean weights.
tuned_weights <- function(known, weights, sound) {
  if (!is.matrix(weights) || ncol(known) > 1 || length(sound) == 0) {
    return(known)
  }
  steps <- rowMeans(log(weights[, sound, drop = FALSE] / c(known), weight_step))
  known * weight_step^round(steps)
}

paste_rows <- function(x) {
  do.call(paste, lapply(seq_len(nrow(x)), function(row) x[row, ]))
}

ar1_problem <- function(design, response, grid) {
  max_rho <- design$model$max_rho
  points <- which(design$phase <= design$modelled)
  nodes <- cached(list(design$times, max_rho, grid$angle), {
    ar1_nodes(grid$angle %||% rho_angles(design$times, max_rho))
  })
  tuned <- new_regression(
    design$times[points], design$columns[points, , drop = FALSE], nodes
  )
  list(
    series = seq_len(ncol(response)), response = response[points, ],
    regression = tuned, tuned = tuned, points = points, max_rho = max_rho
  )
}

# The regression problem for a single series.
new_problem <- function(design, y) {
  sound_problems(design, as.matrix(y))[[1]]
}

# As batch_problems(), but a series that cannot be fitted is an error.
sound_problems <- function(...) {
  problems <- batch_problems(...)
  fault <- attr(problems, "fault")
  if (!all(is.na(fault))) {
    stop_shortlag("zero_counts", fault[!is.na(fault)][1])
  }
  problems
}

# A design's values in linear form, as from a family's linearise(), with the
# weights that are `known` before the values are seen.
linearise <- function(design, y) {
  UseMethod("linearise")
}

#' @export
linearise.default <- function(design, y) {
  c(family_of(design)$linearise(design, y), list(known = design$model$exposure))
}

# The error models to test under. Their log spreads lie a `step` apart, around
# `centre`.
error_nodes <- function(design, max_rho, centre, step, steady, grid) {
  UseMethod("error_nodes")
}

#' @export
error_nodes.default <- function(design, max_rho, centre, step, steady, grid) {
  if (is.null(grid)) {
    grid <- robust_grid(design$times, max_rho, family_of(design)$weighted)
    if (isTRUE(design$model[["cycles"]])) {
      grid <- with_cycles(grid, design$times, design$model[["cycle_rho"]])
      grid <- with_walks(grid, design$times, max_rho)
    }
  }
  robust_nodes(grid, spread_patterns(centre, step))
}

# Weights scaled to a geometric mean of 1 in each group, since the group's
# spread already sets the size of its errors.
relative_weights <- function(weights, group) {
  if (is.null(weights)) {
    return(rep(1, length(group)))
  }
  means <- rowsum(log(weights), group) / tabulate(group)
  weights / exp(unname(means)[group, ])
}

# The `calibration` of some contrasts and, given a `level`, the `curves` that
# bound rho.
tuned_tests <- function(problem, vectors, level = NA) {
  if (!is.null(problem$tuned$nodes[["prior"]])) {
    calibration <- calibrate_contrasts(problem$tuned, vectors)
    return(list(calibration = calibration, converged = TRUE))
  }
  cached(list(problem$tuned, vectors, level), {
    calibration <- calibrate_contrasts(problem$tuned, vectors)
    plain <- problem$tuned$varying == 0 && is.null(problem$tuned$nodes$partial)
    curves <- if (!is.na(level) && plain) {
      angle_curves(problem$tuned, calibration, level)
    }
    list(
      calibration = calibration[c("multipliers", "log_p")], curves = curves,
      converged = all(calibration$gap <= tuning_gap)
    )
  })
}

# The fit, with its tests and, given a `level`, the limits of those and of
# `rho`.
test_contrasts <- function(problem, vectors, level = NA) {
  tuned <- tuned_tests(problem, vectors, level)
  fit <- fit_regression(
    problem$response, problem$regression, vectors, tuned$calibration, level
  )
  fit$converged <- tuned$converged
  if (!is.null(tuned$curves)) {
    fit$rho <- invert_estimates(fit$angle, tuned$curves)
  }
  fit
}

# As test_contrasts(), for the contrasts that a design shows, on the user's
# scale.
test_shown <- function(problem, design, level) {
  fit <- test_contrasts(problem, shown_contrasts(design)$vectors, level)
  replace(fit, "tests", list(reported(problem, fit$tests)))
}

reported <- function(problem, tests) {
  (problem[["report"]] %||% identity)(tests)
}
