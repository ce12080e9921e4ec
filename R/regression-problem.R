# From a design and its values to problems for the regression engine.

# The columns of `y` in sets that share their nodes, a problem for each:
#   series      those columns; one that has a `fault` is in none
#   response    to fit at the `points` used, with the `regression`
#   tuned       the regression to calibrate, which has no rounding error, and
#               has rounded weights
#   average     in its place for typical errors, with the `design`
#   max_rho     the bound that was used
# and whatever the design's linearise() adds, such as a `report` that turns the
# tests into the user's scale, with the `scale` and `offset` of that in a pool.
# A `grid` of angles and noises replaces the design's own. Values that were not
# `recorded` have no ties.
batch_problems <- function(design, y, grid = NULL, recorded = TRUE) {
  linear <- linearise(design, y)
  if (design$model$errors == "ar1") {
    return(list(ar1_problem(design, linear$response, grid)))
  }
  if (family_of(design)$weighted && may_bend(design)) {
    design$bend <- first_bend(design, y, linear)
    linear <- linearise(design, y)
  }
  sound <- which(is.na(linear$fault %||% rep(NA, ncol(y))))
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

# Whether the fit may leave the design's columns, for a season or a slow onset.
# A ratio of conditions is not linearised, and a control takes its own season.
may_bend <- function(design) {
  is_typical(design$model) && design$varying == 0 &&
    is.null(design$model[["control"]]) &&
    length(c(design$model[["periods"]], design[["onsets"]])) > 0
}

# Counts are linear only near their fit. So a first fit, of their logs, finds
# the season and the onset that the fit is to follow.
first_bend <- function(design, y, linear) {
  family <- family_of(design)
  exposure <- design$model$exposure %||% 1
  half <- rep(score_scales(design, y)$resolution / 2, each = nrow(y))
  logs <- family$link((y + half) / (exposure + 2 * half * family$bounded))
  sound <- which(is.na(linear$fault) & half[seq_len(ncol(y)) * nrow(y)] > 0)
  linear$response <- replace(logs, !is.finite(logs), 0)
  lags <- lag_columns(design)
  bend <- 0 * y
  for (problem in grouped_problems(design, y, linear, sound, NULL, TRUE)) {
    fit <- averaged_fit(problem)
    own <- fit$coefficients[-seq_len(ncol(design$columns)), , drop = FALSE]
    bend[, problem$series] <- fitted_season(fit, problem) +
      if (is.null(lags)) 0 else lags %*% own
  }
  bend
}

# The problems of some `series`, fitted to only some of their `points`.
problems_at <- function(design, y, linear, points, series, grid, recorded) {
  part <- function(x) x[points, series, drop = FALSE]
  design$times <- design$times[points]
  design$columns <- design$columns[points, , drop = FALSE]
  design$predictors <- design[["predictors"]][points, , drop = FALSE]
  design$phase <- design$phase[points]
  design$sizes <- tabulate(design$phase, length(design$sizes))
  if (!has_full_rank(design)) design$onsets$shortfall[] <- 0
  linear <- list(
    response = part(linear$response), weights = part(linear$weights),
    known = linear$known[points], rare = linear$rare[series]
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
  typical <- is_typical(design$model)
  groups <- spread_groups(design)
  found <- find_spreads(design, groups, y, linear, recorded)
  found$rare <- linear[["rare"]] %||% logical(ncol(y))
  # A prior on the spreads is of what the weights leave unexplained.
  within <- if (typical) 1 + 0 * groups$group else groups$group
  known <- array(relative_weights(linear$known, within), dim(y))
  weights <- array(relative_weights(linear$weights, within), dim(y))
  tuning <- known * weight_step^round(log(weights / known, weight_step))
  keys <- rbind(
    found$centres, found$max_rho, found$steady, found$rare,
    if (!typical && is.matrix(linear$weights)) tuning
  )
  keys <- if (NCOL(linear$known) > 1) seq_len(ncol(y)) else paste_rows(keys)
  # Only AR(1) errors have a meaning between whole steps.
  stepped <- typical || isTRUE(design$model[["cycles"]])
  times <- if (stepped) usual_steps(design$times) else design$times
  lapply(split(sound, keys[sound]), function(series) {
    first <- series[1]
    own <- list(
      max_rho = found$max_rho[first], centre = found$centres[, first],
      step = groups$step, steady = found$steady[first], rare = found$rare[first]
    )
    averaged <- typical && is.null(grid)
    nodes <- if (!averaged) {
      design_nodes(replace(design, "times", list(times)), own, grid)
    }
    regression <- tuned <- new_regression(
      times, design$columns, nodes, groups$group, tuning[, first],
      unname(design$shapes), design$varying
    )
    if (own$steady || !identical(linear$weights, linear$known)) {
      regression$rounding_sd <- found$rounding_sd[, series]
      regression$weights <- weights[, series]
    }
    c(
      list(
        series = series, response = linear$response[, series],
        regression = regression, points = seq_len(nrow(y)),
        max_rho = own$max_rho
      ),
      if (averaged) {
        average <- new_average(design, groups$group, own$centre, own$rare)
        list(design = design, average = average)
      } else {
        list(tuned = tuned)
      },
      if (!is.null(linear$annotate)) linear$annotate(series, found)
    )
  })
}

# A test holds its level only for weights near those that it was tuned for. So
# those that come from the values are rounded to powers of this. Coarser steps
# let the size rise, and with finer ones fewer series would share a calibration.
weight_step <- sqrt(2)

# The bound `max_rho` on neighbouring points, for one step of their `times`.
bound_per_step <- function(max_rho, times) {
  max_rho^(1 / usual_spacing(times))
}

# The nodes of a design, for what was `found` of its series.
design_nodes <- function(design, found, grid) {
  model <- design$model
  if (is_typical(model)) {
    patterns <- group_patterns(found$centre)
    nodes <- robust_nodes(grid, t(patterns$logs))
    nodes$spread_prior <- rep(patterns$prior, each = length(grid$angle))
    return(nodes)
  }
  if (found$max_rho == model$max_rho) {
    found$max_rho <- bound_per_step(model$max_rho, design$times)
  }
  cached(
    c(
      design[c("times", "sizes", "varying")], model$family,
      model[c("errors", "cycles", "cycle_rho")], found, list(grid)
    ),
    error_nodes(design, found, grid)
  )
}

paste_rows <- function(x) {
  do.call(paste, lapply(seq_len(nrow(x)), function(row) x[row, ]))
}

ar1_problem <- function(design, response, grid) {
  max_rho <- design$model$max_rho
  points <- which(design$phase <= design$modelled)
  nodes <- cached(list(design$times, max_rho, grid$angle), {
    bound <- bound_per_step(max_rho, design$times)
    ar1_nodes(grid$angle %||% rho_angles(design$times, bound))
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

# The error models to calibrate under. What was `found` of the series is their
# `max_rho`, whether a group is `steady` and events are `rare`, and the `centre`
# of their log spreads, around which those lie a `step` apart.
error_nodes <- function(design, found, grid) {
  UseMethod("error_nodes")
}

#' @export
error_nodes.default <- function(design, found, grid) {
  if (is.null(grid)) {
    grid <- robust_grid(design$times, found$max_rho, family_of(design)$weighted)
    if (isTRUE(design$model[["cycles"]])) {
      grid <- with_cycles(grid, design$times, design$model[["cycle_rho"]])
      grid <- with_walks(grid, design$times, found$max_rho)
    }
    # The weights act on the noise alone, and rare events need theirs.
    grid <- lapply(grid, `[`, grid$noise > 0 | !found$rare)
  }
  robust_nodes(grid, spread_patterns(found$centre, found$step))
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
