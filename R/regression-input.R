# The one reader of a regression's arguments, and the loop over its cases.

# `given` is from capture_call(), and `model` is what that asks for. `rules` are
# read_panel()'s, and also say which argument the analysis `needs` for an
# exposure, how it finds a series' `sessions`, whether its formulas take `lags`,
# and whether a predictor `acts_later`, so that a row can do without it.
read_regression <- function(given, model, rules) {
  family <- family_named(model$family)
  transition <- given$transition %||% 0
  transition <- check_count(transition, "transition", 0, limits$lags, TRUE)
  rules <- utils::modifyList(val = rules, list(
    points = 4, length = limits$resampled_length, pairs = "none", spaced = TRUE,
    steady = !identical(model$errors, "ar1"), trials = family$bounded,
    sessions = read_sessions
  ))
  panel <- read_panel(given, rules)
  table <- table_of(given)
  lag <- grid_lags(panel, isTRUE(rules$lags))
  covariates <- read_covariates(
    given$covariates, table, panel$time, panel$dated, lag
  )
  predictors <- if (!is.null(given$predictors)) {
    read_described(
      given$predictors, table, panel$time, "predictors", panel$dated, lag
    )
  }
  exposure <- read_exposure(
    given$exposure, covariates$offset, family, panel$time, panel$dated,
    rules$needs
  )
  if (family$bounded) {
    exposure <- read_trials(panel, exposure, covariates$offset)
    panel <- as_events(panel, exposure)
  }
  name <- name_column(given$control, given$written$control, table)
  found <- control_cases(given$control, name, panel)
  check_own_past(panel, predictors, covariates)
  needed <- if (!isTRUE(rules$acts_later)) predictors
  panel <- leave_gaps(
    panel, c(needed$absent, covariates$absent), exposure, found$controls,
    c(needed$unreached, covariates$unreached)
  )
  if (is.null(given$control) && "control" %in% names(given)) {
    suggest_controls(panel)
  }
  control <- read_control(given$control, found, name, panel, exposure, family)
  list(
    panel = control$panel, control = control$at, covariates = covariates,
    predictors = predictors, exposure = exposure, transition = transition,
    rules = rules, given = given, control_cases = !is.null(found)
  )
}

# `analyse(x, series)` completes the result `x` of one case, which comes with
# its kept points, its `sessions` and its `model`. `described` is the analysis'
# description().
analyse_regression <- function(input, model, described, analyse) {
  panel <- input$panel
  exposure <- input$exposure
  recipe <- new_recipe(input)
  each <- function(series) {
    what <- paste("The number of points in", series$label)
    check_limit(series$n, limits$its_length, what, shorter_stretches)
    sessions <- input$rules$sessions(series, panel, input$transition)
    sessions <- with_control(sessions, input$control(series))
    sessions$exposure <- exposure[series$rows]
    series <- keep_points(series, sessions$kept)
    model$covariates <- covariate_columns(input$covariates, series$rows)
    model$exposure <- exposure[series$rows]
    family_named(model$family)$check(series, model$exposure, input$rules$needs)
    x <- list(
      x = series$values, time = panel$time[series$rows], step = panel$step,
      clock = clock_of(panel, series$rows), rows = series$rows, n = series$n,
      name = series$name, model = model, sessions = sessions
    )
    x$logs <- panel$logs
    x$burst <- series$burst
    x$burst_unit <- panel$burst_unit
    x$instant <- panel$instant[series$rows]
    x$model$control <- kept_control(x)
    x$model$resolution <- finest_resolution(compared_values(x), panel)
    x$recipe <- recipe
    x$recipe$centre <- if (!is.null(model$covariates)) {
      colMeans(input$covariates$columns[series$rows, , drop = FALSE])
    }
    series$period <- if (is.null(series$burst)) {
      natural_period(series$frequency, panel$clock, x$time)
    }
    x$model$season <- season_period(
      model$season, series$period, length(x$x), series$burst
    )
    if (!is.null(model[["periods"]])) {
      x$model$periods <- allowed_periods(x, series$period)
    }
    analyse(x, series)
  }
  points <- joint_points(input, model, described$joint)
  result <- analyse_panel(panel, each, described$title, !is.null(points))
  result$points <- points
  result$recipe <- result[["recipe"]] %||% recipe
  result$call <- stored_call(described$name, input$given)
  result$values <- stored_values(input$given)
  with_data(result, panel)
}
