# Forecasts at the times and covariates of new data.

# What a result keeps to read those: the terms of its `time` and `case`, and the
# recipe of its `covariates`.
forecast_recipe <- function(given, covariates) {
  model <- given[["fitted"]]
  formula <- if (is.null(model)) given$x else model[["time_term"]]
  if (!is.language(formula) && is.null(covariates)) {
    return(list(time = if (is.null(model)) quote(time)))
  }
  terms <- list(time = if (is.null(model)) quote(time))
  if (is.language(formula)) {
    if (!is.null(model)) formula <- call("~", 1, formula)
    terms <- Filter(Negate(is.numeric), split_formula(formula, TRUE))
  }
  terms$covariates <- if (is.null(model)) {
    recipe_of(covariates)
  } else if (!is.null(model[["recipe"]])) {
    model$recipe()
  }
  without_environments(terms)
}

# For each row of `newdata`, how many steps it is `ahead`, and its `covariates`.
read_future <- function(x, newdata, env) {
  check_new_data(x, newdata)
  ahead <- steps_ahead(x, newdata, env)
  kept <- colnames(x[["covariates"]])
  if (is.null(kept)) {
    return(list(ahead = ahead, covariates = matrix(0, length(ahead), 0)))
  }
  if (is.null(x$recipe$covariates$formula)) {
    stop_shortlag(
      "method", "`newdata` cannot be read for this model. Give its terms to ",
      "biascorrect() as `covariates`."
    )
  }
  found <- new_covariates(x$recipe$covariates, newdata, env, \() ahead)
  columns <- found$columns[, kept, drop = FALSE]
  list(ahead = ahead, covariates = t(t(columns) - x$centre[kept]))
}

steps_ahead <- function(x, newdata, env) {
  recipe <- x$recipe
  time <- if (!is.null(recipe[["time"]])) {
    new_column(recipe$time, "time", newdata, env, FALSE)
  }
  if (is.null(time)) {
    if (!is.null(recipe[["time"]]) && is.null(x[["burst"]])) {
      name <- if (is.name(recipe$time)) typed(recipe$time) else "time"
      if (length(x[["covariates"]]) == 0) stop_new_column(name)
      inform_shortlag(
        "time", "`newdata` has no ", backticked(name), ", so its rows are ",
        "taken as the next steps."
      )
    }
    check_limit(nrow(newdata), limits$lags, "`newdata`", "Use fewer rows.")
    return(seq_len(nrow(newdata)))
  }
  if (!is.null(x[["burst"]])) {
    stop_shortlag(
      "time", "A forecast continues the last burst. Leave the times out of ",
      "`newdata`, and give a row for each next reading."
    )
  }
  ahead <- new_steps(x, time, NULL) + 1 - length(x$x)
  future <- replace(ahead, which(ahead < 1 | ahead != round(ahead)), NA)
  warn_lost(future, "is no step after the series' end", is.na(ahead))
}

# As forecast_limits(), for the rows from read_future(). Several of them may be
# scenarios for one time, which then take turns.
forecast_rows <- function(x, new, levels) {
  fan <- matrix(NA_real_, length(new$ahead), 1 + 2 * length(levels))
  known <- which(is.finite(new$ahead + rowSums(new$covariates)))
  turn <- stats::ave(known, new$ahead[known], FUN = seq_along)
  for (rows in split(known, turn)) {
    fan[rows, ] <- forecast_limits(
      x, new$ahead[rows], levels, new$covariates[rows, , drop = FALSE]
    )
  }
  fan
}
