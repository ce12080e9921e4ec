# From a design and its values to a problem for the regression engine.

# The `response` to fit at the `points` used, and the `regression` to fit it
# with. `tuned` is the regression to calibrate, which for counts leaves out the
# part of the weights that depends on the values. `y` may have a column for each
# of several series, if they agree in their find_centres(), the `centre`. A
# `grid` of angles and noises replaces the design's own. A problem may also
# `scale` its contrasts, and give each an `offset` in a pool.
new_problem <- function(design, y, centre = NULL, grid = NULL) {
  UseMethod("new_problem")
}

#' @export
new_problem.default <- function(design, y, centre = NULL, grid = NULL) {
  model <- design$model
  times <- design$times
  columns <- design$columns
  points <- which(design$phase <= design$modelled)
  if (model$errors == "ar1") {
    nodes <- cached(list(times, model$max_rho, grid$angle), {
      ar1_nodes(grid$angle %||% rho_angles(times, model$max_rho))
    })
    tuned <- new_regression(
      times[points], columns[points, , drop = FALSE], nodes
    )
    return(list(
      response = as.matrix(y)[points, ], regression = tuned, tuned = tuned,
      points = points
    ))
  }
  counts <- if (model$family == "count") working_counts(design, y, columns)
  response <- as.matrix(counts$response %||% y)
  groups <- spread_groups(design)
  blur <- 0 * times
  max_rho <- model$max_rho
  if (is.null(centre)) {
    residuals <- shape_residuals(design, response)[[1]]
    step <- resolution_of(design, y) / (counts$weights %||% 1)
    blur <- find_blur(design, groups, response, residuals, step)
    centre <- phase_centres(groups, residuals, blur)
    max_rho <- highest_rho(design, y, residuals * (counts$weights %||% 1))
  }
  spreads <- spread_patterns(c(centre), groups$step)
  regression <- tuned <- new_regression(
    times, columns,
    cached(list(times, max_rho, spreads, is.null(counts), grid), {
      grid <- grid %||% robust_grid(times, max_rho, !is.null(counts))
      robust_nodes(grid, spreads)
    }),
    groups$group, relative_weights(model$exposure, groups)
  )
  regression$weights <- relative_weights(counts$weights, groups)
  regression$blur <- blur
  list(
    response = response[points, ], regression = regression, tuned = tuned,
    points = points, max_rho = max_rho
  )
}

# A group's spread has its size, so its weights have a geometric mean of 1.
relative_weights <- function(weights, groups) {
  weights <- weights %||% rep(1, length(groups$group))
  weights / exp(stats::ave(log(weights), groups$group))
}

# The problem of a result.
problem_of <- function(x) {
  new_problem(x$design, compared_values(x))
}

# A result's values, less any control. That of counts is in the design instead.
compared_values <- function(x) {
  control <- if (x$design$model$family != "count") kept_control(x)
  observed_values(x) - (control$values %||% 0)
}

kept_control <- function(x) {
  control <- x[["sessions"]]$control
  if (!is.null(control)) {
    lapply(control[c("values", "exposure")], `[`, x$sessions$kept)
  }
}

# A row for each column of `y`: the log spreads about which its nodes lie.
find_centres <- function(design, y) {
  UseMethod("find_centres")
}

#' @export
find_centres.default <- function(design, y) {
  if (design$model$errors == "robust") {
    phase_centres(spread_groups(design), shape_residuals(design, y)[[1]])
  }
}

# The columns of `y` in sets that share a problem: for each its `series`, and
# the `problem`.
alike_problems <- function(design, y, grid = NULL) {
  centres <- if (ncol(y) > 1) find_centres(design, y)
  keys <- if (!is.null(centres)) do.call(paste, asplit(centres, 2))
  lapply(split(seq_len(ncol(y)), keys %||% 0), function(series) {
    own <- y[, series, drop = FALSE]
    list(
      series = series,
      problem = new_problem(design, own, centres[series[1], ], grid)
    )
  })
}

# The fit, with its tests and, given a `level`, the limits of those and of
# `rho`.
test_contrasts <- function(problem, vectors, level = NA) {
  bounds_rho <- !is.na(level) && problem$tuned$varying == 0
  tuned <- cached(list(problem$tuned, vectors, level), {
    calibration <- calibrate_contrasts(problem$tuned, vectors)
    curves <- if (bounds_rho) angle_curves(problem$tuned, calibration, level)
    list(calibration = calibration[c("guards", "log_p")], curves = curves)
  })
  fit <- fit_regression(
    problem$response, problem$regression, scale_contrasts(problem, vectors),
    tuned$calibration, level
  )
  fit$rho <- if (bounds_rho) invert_estimates(fit$angle, tuned$curves)
  fit
}

scale_contrasts <- function(problem, vectors) {
  vectors * rep(problem$scale %||% 1, each = nrow(vectors))
}

# Phases with one label share a spread; a label with no points to spare joins
# the nearest that has some.
spread_groups <- function(design) {
  df <- design$sizes - tabulate(design$lines$phase, length(design$sizes))
  label <- match(design$labels, unique(design$labels))
  own <- which(rowsum(df, label)[label] > 0)
  nearest <- own[pmax(findInterval(seq_along(label), own), 1)]
  group <- match(label[nearest], unique(label[nearest]))
  df <- c(rowsum(df, group))
  list(
    group = group[design$phase], phase = design$phase, df = df,
    step = if (length(df) > 1) spread_step(df)
  )
}

# The log spread of each group over the first's, in a row for each series, cut
# down to a coarse lattice. The nodes lie about it, so they cover any ratio.
phase_centres <- function(groups, residuals, blur = 0) {
  within <- which(diff(groups$phase) == 0)
  lattice_centres(groups, residuals, blur, within, within + 1)
}

# The same, from the changes in the `residuals` between some pairs of points.
lattice_centres <- function(groups, residuals, blur, from, to) {
  centres <- matrix(0, ncol(residuals), length(groups$df))
  if (ncol(centres) == 1) {
    return(centres)
  }
  group <- groups$group[from]
  unit <- max(abs(residuals), blur)
  blur <- rep_len(blur / unit, nrow(residuals))
  changes <- residuals[to, , drop = FALSE] - residuals[from, , drop = FALSE]
  squares <- rowsum((changes / unit)^2 + blur[from]^2 + blur[to]^2, group)
  least <- pmax(1e-8 * colSums(squares)[col(squares)], 1e-300)
  logs <- t(log(pmax(squares / tabulate(group), least)))
  lattice <- 3 * groups$step
  centres + lattice * trunc((logs - logs[, 1]) / 2 / lattice)
}

# The linearised response of a Poisson regression, and its weights. A control is
# linearised by itself and subtracted, so that neither its zeros nor its noise
# bias the ratio.
working_counts <- function(design, y, columns) {
  linearise <- function(y, exposure, whose = "") {
    empty <- which(rowsum(y, design$phase) == 0)
    if (length(empty) > 0) {
      phases <- number_repeats(design$labels)
      stop_no_counts(paste0(whose, "phase ", quoted(phases[empty[1]])))
    }
    offset <- log(exposure %||% rep(1, length(y)))
    mean <- poisson_fit(columns, y, offset, whose)$fitted.values
    list(response = log(mean) - offset + y / mean - 1, weights = mean)
  }
  own <- linearise(c(y), design$model$exposure)
  control <- design$model[["control"]]
  if (is.null(control)) {
    return(own)
  }
  other <- linearise(control$values, control$exposure, "`control` in ")
  # Only whole numbers show how much noise their counting adds.
  counted <- all(control$values == round(control$values))
  list(
    response = own$response - other$response,
    weights = 1 / (1 / own$weights + counted / other$weights)
  )
}

poisson_fit <- function(columns, y, offset, whose = "") {
  # Values that are not counts may be in any unit, however small.
  unit <- if (all(y == round(y))) 1 else mean(y)
  family <- cached("poisson family", stats::quasipoisson())
  fit <- suppressWarnings(
    stats::glm.fit(columns, y / unit, offset = offset, family = family)
  )
  if (!fit$converged || min(fit$fitted.values) < 1e-7) {
    stop_no_counts(paste0(
      whose, "one end of a phase, or in one season or level of a covariate"
    ))
  }
  fit$fitted.values <- unit * fit$fitted.values
  fit
}

stop_no_counts <- function(where) {
  stop_shortlag(
    "zero_counts", "Every count in ", where, " is zero, so a rate ratio is 0 ",
    "or infinite. Test the difference instead; or, for a phase of zeros, ",
    "condition_test() with `scale = \"ratio\"` gives a one-sided limit."
  )
}
