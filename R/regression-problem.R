# From a design and its values to a problem for the regression engine.

# The `response` to fit at the `points` used, and the `regression` to fit it
# with. `tuned` is the regression to calibrate, which for counts leaves out the
# part of the weights that depends on the values. `y` may have a column for each
# of several series, if they agree in their spread_centres(), the `centre`. A
# `grid` of angles and noises replaces the design's own.
new_problem <- function(design, y, centre = NULL, grid = NULL) {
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
  groups <- spread_groups(design, flat_phases(design, y))
  centre <- centre %||% spread_centres(groups, response, columns)
  spreads <- spread_patterns(c(centre), groups$step)
  if (any(groups$flat)) {
    spreads <- cbind(spreads, apply(spreads, 1, max) - log(3))
  }
  points <- which(groups$kept)
  check_spare_points(design, length(points) - ncol(columns))
  relative <- function(weights) {
    (weights / exp(stats::ave(log(weights), groups$group)))[points]
  }
  regression <- tuned <- new_regression(
    times[points], columns[points, , drop = FALSE],
    cached(list(times, model$max_rho, spreads, is.null(counts), grid), {
      grid <- grid %||% robust_grid(times, model$max_rho, !is.null(counts))
      robust_nodes(grid, spreads)
    }),
    groups$group[points],
    if (is.null(model$exposure)) 1 else relative(model$exposure)
  )
  if (!is.null(counts)) {
    regression$weights <- relative(counts$weights)
  }
  list(
    response = response[points, ], regression = regression, tuned = tuned,
    points = points
  )
}

# The problem of a result.
problem_of <- function(x) {
  new_problem(x$design, observed_values(x))
}

# The columns of `y` in sets that share a problem: for each its `series`, and
# the `problem`.
alike_problems <- function(design, y, grid = NULL) {
  centres <- NULL
  if (design$model$errors == "robust" && ncol(y) > 1) {
    groups <- spread_groups(design, logical(length(design$sizes)))
    centres <- spread_centres(groups, y, design$columns)
  }
  # A study has at most two groups, so the last centre tells the sets apart.
  sets <- split(seq_len(ncol(y)), centres[, ncol(centres)] %||% 0)
  lapply(sets, function(series) {
    own <- y[, series, drop = FALSE]
    list(
      series = series,
      problem = new_problem(design, own, centres[series[1], ], grid)
    )
  })
}

# The fit, with its tests and, given a `level`, the limits of those and of `rho`.
test_contrasts <- function(problem, vectors, level = NA) {
  tuned <- cached(list(problem$tuned, vectors, level), {
    calibration <- calibrate_contrasts(problem$tuned, vectors)
    curves <- if (!is.na(level)) angle_curves(problem$tuned, calibration, level)
    list(calibration = calibration[c("guards", "log_p")], curves = curves)
  })
  fit <- fit_regression(
    problem$response, problem$regression, vectors, tuned$calibration, level
  )
  fit$rho <- if (!is.na(level)) invert_estimates(fit$angle, tuned$curves)
  fit
}

# Phases in which nothing varies, such as behaviour that has fallen to zero.
flat_phases <- function(design, y) {
  if (!is_plain(design$model) || NCOL(y) > 1) {
    return(logical(length(design$sizes)))
  }
  flat <- vapply(split(c(y), design$phase), is_constant, NA)
  flat & design$sizes > 2 & !all(flat | design$sizes <= 2)
}

# Phases with one label share a spread; a label with no points to spare joins
# the nearest that has some. A flat phase says nothing of the errors, so it is
# `kept` only at its two ends, in a last group of its own.
spread_groups <- function(design, flat) {
  phase <- design$phase
  df <- (design$sizes - tabulate(design$lines$phase)) * !flat
  label <- match(design$labels, unique(design$labels))
  own <- which(rowsum(df, label)[label] > 0)
  nearest <- own[pmax(findInterval(seq_along(label), own), 1)]
  group <- match(label[nearest], unique(label[nearest]))
  df <- c(rowsum(df, group))
  group[flat] <- length(df) + 1
  list(
    group = group[phase], phase = phase, df = df, flat = flat,
    kept = !flat[phase] | starts_run(phase) | rev(starts_run(rev(phase))),
    step = if (length(df) > 1) spread_step(df)
  )
}

# The log spread of each group over the first's, in a row for each series, cut
# down to a coarse lattice. The nodes lie about it, so they cover any ratio.
spread_centres <- function(groups, response, columns) {
  count <- length(groups$df)
  centres <- matrix(0, ncol(response), count)
  within <- which(diff(groups$phase) == 0 & groups$group[-1] <= count)
  if (count == 1) {
    return(centres)
  }
  residuals <- qr.resid(qr(columns), response / max(abs(response)))
  group <- groups$group[within]
  squares <- rowsum(diff(residuals)[within, , drop = FALSE]^2, group)
  logs <- t(
    log(
      pmax(
        squares / tabulate(group), 1e-8 * colSums(squares)[col(squares)], 1e-300
      )
    )
  )
  lattice <- 3 * groups$step
  centres + lattice * trunc((logs - logs[, 1]) / 2 / lattice)
}

# The linearised response of a Poisson regression, and its weights.
working_counts <- function(design, y, columns) {
  y <- c(y)
  empty <- which(rowsum(y, design$phase) == 0)
  if (length(empty) > 0) {
    phases <- number_repeats(design$labels)
    stop_no_counts(paste("phase", quoted(phases[empty[1]])))
  }
  offset <- log(design$model$exposure %||% rep(1, length(y)))
  fit <- suppressWarnings(
    stats::glm.fit(columns, y, offset = offset, family = poisson_family())
  )
  mean <- fit$fitted.values
  if (!fit$converged || min(mean) < 1e-7) {
    stop_no_counts(
      "one end of a phase, or in one season or level of a covariate"
    )
  }
  list(response = log(mean) - offset + y / mean - 1, weights = mean)
}

poisson_family <- function() {
  cached("poisson family", stats::quasipoisson())
}

stop_no_counts <- function(where) {
  stop_shortlag(
    "zero_counts", "Every count in ", where,
    " is zero, so a rate ratio is 0 or ",
    "infinite and has no interval. Use `family = \"gaussian\"` with `errors = ",
    "\"robust\"` to test the difference instead."
  )
}
