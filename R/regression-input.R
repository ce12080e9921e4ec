# The one reader of a regression's arguments, and the loop over its cases.

# `rules` are read_panel()'s, and also say what the analysis calls its `phase`,
# if it has one; which argument it `needs` for an exposure; and how it finds a
# series' `sessions`; whether its formulas take `lags`; and whether a predictor
# `acts_later`, so that a row can do without it. Of `predictors`, `covariates`,
# `exposure`, `transition` and `control`, those are read that the analysis in
# `frame` has.
read_regression <- function(rules, model, frame = parent.frame()) {
  family <- family_named(model$family)
  transition <- if (exists("transition", frame, inherits = FALSE)) {
    check_count(frame$transition, "transition", 0, limits$lags, TRUE)
  }
  table <- as_table(if (is_scdf(frame$x)) frame$x else frame$data)
  column <- function(name) {
    if (is_given(name, frame)) find_column(as.name(name), table, frame)
  }
  phase <- if (!is.null(rules$phase)) column(rules$phase)
  if (!is.null(rules$inspect)) {
    rules$inspect(frame$x, phase)
  }
  rules <- utils::modifyList(val = rules, list(
    points = 4, length = limits$resampled_length, pairs = "none",
    steady = model$errors != "ar1", trials = family$bounded, spaced = TRUE
  ))
  panel <- read_panel(
    read_argument(quote(x), frame), rules, frame$time, frame$data, frame$step,
    phase, frame
  )
  check_given(!is.null(rules$phase) && is.null(panel$phase), rules$phase)
  lag <- grid_lags(panel, isTRUE(rules$lags))
  covariates <- read_covariates(
    covariate_formula(table, frame), table, panel$time, panel$dated, lag
  )
  predictors <- if (is_given("predictors", frame)) {
    read_predictors(table, panel, lag, frame)
  }
  exposure <- read_exposure(
    column("exposure"), covariates$offset, family, panel$time, panel$dated,
    rules$needs
  )
  if (family$bounded) {
    exposure <- read_trials(panel, exposure, covariates$offset)
    panel <- as_events(panel, exposure)
  }
  control <- column("control")
  controlled <- !is.null(control)
  name <- name_column(control, substitute(control, frame), table)
  found <- control_cases(control, name, panel)
  check_own_past(panel, predictors, covariates)
  needed <- if (!isTRUE(rules$acts_later)) predictors
  panel <- leave_gaps(
    panel, c(needed$absent, covariates$absent), exposure, found$controls,
    c(needed$unreached, covariates$unreached)
  )
  if (is.null(control) && exists("control", frame, inherits = FALSE)) {
    suggest_controls(panel)
  }
  control <- read_control(control, found, name, panel, exposure, family)
  list(
    panel = control$panel, control = control$at, covariates = covariates,
    predictors = predictors, exposure = exposure,
    transition = transition %||% 0, rules = rules, controlled = controlled
  )
}

# `analyse(x, series)` completes the result `x` of one case, which comes with
# its kept points, its `sessions` and its `model`. Counts can be pooled
# jointly if the analysis names the `kind` of its pool.
analyse_regression <- function(input, model, title, analyse, kind = NULL) {
  panel <- input$panel
  exposure <- input$exposure
  each <- function(series) {
    check_regression_length(series)
    sessions <- (input$rules$sessions %||% read_sessions)(
      series, panel, input$transition
    )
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
    x$model$resolution <- borrowed_resolution(compared_values(x), panel)
    analyse(x, series)
  }
  points <- if (!is.null(kind)) joint_points(input, model, kind)
  result <- analyse_panel(panel, each, title, poolable = !is.null(points))
  result$points <- points
  with_data(result, panel)
}

check_regression_length <- function(series) {
  if (series$n > limits$its_length) {
    stop_limit(
      paste("The number of points in", series$label), series$n,
      limits$its_length, "Analyse it in shorter stretches."
    )
  }
}
