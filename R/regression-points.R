# What a joint pool needs of many cases' counts or proportions: every point,
# also of the cases that have no result of their own.

# NULL for other data. The points have the pool's `kind` and `model`, and each
# one's `case`, `time`, `instant` in bursts, `steps` from its case's first,
# `value`, `exposure`, phase `label`, `covariates` and `predictors`. Those last
# have their `words`.
joint_points <- function(input, model, kind) {
  panel <- input$panel
  if (is.null(kind) || !family_named(model$family)$discrete ||
    is.null(panel$cases) || !is.null(input$given$control)) {
    return(NULL)
  }
  usable <- lapply(seq_along(panel$length), function(i) {
    tryCatch(joinable_points(input, model, i), shortlag_error = \(error) NULL)
  })
  if (sum(lengths(usable) > 0) < 2) {
    return(NULL)
  }
  points <- stack_columns(usable[lengths(usable) > 0])
  rows <- points$rows
  clock <- list(
    time = panel$time[rows], clock = panel$clock, step = panel$step,
    burst = panel$burst, burst_unit = panel$burst_unit
  )
  if (isTRUE(model$season)) {
    longest <- clock$time[points$case == which.max(tabulate(points$case))]
    model$season <- natural_period(panel$frequency, panel$clock, longest)
  }
  model$step <- name_step(clock)
  model$periods <- NULL
  c(points[names(points) != "rows"], list(
    kind = kind, model = model, time = clock$time, clock = panel$clock,
    instant = panel$instant[rows],
    exposure = input$exposure[rows], label = panel$phase$labels[rows],
    covariates = input$covariates$columns[rows, , drop = FALSE],
    predictors = input$predictors$columns[rows, , drop = FALSE],
    words = input$predictors$words
  ))
}

# Case `i`, if its values are valid and it has two points to compare.
joinable_points <- function(input, model, i) {
  if (input$panel$observed[i] < 2) {
    return(NULL)
  }
  series <- series_at(input$panel, i)
  sessions <- input$rules$sessions(series, input$panel, input$transition)
  series <- keep_points(series, sessions$kept)
  rows <- series$rows
  suppressWarnings(
    family_named(model$family)$check(series, input$exposure[rows], "")
  )
  check_defined(input$covariates, rows)
  check_defined(input$predictors, rows)
  list(
    rows = rows, case = rep(i, length(rows)),
    value = series$values[!is.na(series$values)],
    steps = sessions$times[sessions$kept] / (series$burst %||% 1)
  )
}
