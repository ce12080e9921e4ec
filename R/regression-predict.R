# Predictions, at the points that were fitted or for new data.

#' @rdname regression-methods
#' @param newdata `NULL`, or a data frame with the variables that the model
#'   uses. Those that were not given as columns go by the names `time`, `phase`
#'   or `condition`, `exposure` and `control`. The time may lie up to 1,000
#'   steps outside the series, and may be left out if nothing depends on it. A
#'   row takes the phase of the nearest point that has its label, and a
#'   condition without a time takes its mean. A lag or a cross-lag uses the row
#'   of `newdata` that comes one step before.
#' @param type A string: `"response"`, or `"link"` for the logs of counts and
#'   the log odds of proportions.
#' @export
predict.shortlag_regression <- function(object, newdata = NULL, ...,
                                        type = c("response", "link")) {
  begin(...)
  x <- check_format(object)
  type <- check_choice(type, fitted_types, "type")
  if (is.null(newdata)) {
    return(new_table(fitted_table(x, type)))
  }
  predict_new(x, newdata, parent.frame(), type)
}

fitted_table <- function(x, type) {
  c(
    list(time = x$time), description(x)$points(x),
    list(observed = observed_values(x), fitted = result_fitted(x, type))
  )
}

#' @export
predict_cases.shortlag_regression <- function(first, x, env, newdata = NULL,
                                              ..., type = "response") {
  if (is.null(newdata)) {
    return(predict_cases.default(first, x, env, ..., type = type))
  }
  begin(...)
  type <- check_choice(type, fitted_types, "type")
  check_new_data(x, newdata)
  terms <- split_formula(x$recipe$formula, TRUE)$case
  case <- new_cases_of(x, terms, newdata, env)
  predicted <- stats::setNames(NA + 0 * case, row.names(newdata))
  for (i in intersect(case, which(is.na(x$reason)))) {
    rows <- newdata[which(case == i), , drop = FALSE]
    predicted[which(case == i)] <- predict_new(x$results[[i]], rows, env, type)
  }
  predicted
}

check_new_data <- function(x, newdata) {
  check_stored_has(x, "recipe", "`newdata`")
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    stop_argument("newdata", "a data frame with at least one row", newdata)
  }
}

predict_new <- function(x, newdata, env, type) {
  check_new_data(x, newdata)
  new <- read_new_rows(x, newdata, env)
  linear <- predict_linear(x, new)
  x$model[c("exposure", "control")] <- new[c("exposure", "control")]
  predicted <- on_scale(x, expected_values(x, c(linear)), type)
  stats::setNames(predicted, row.names(newdata))
}

# The fit on the model's scale, in the rows `new` from read_new_rows().
predict_linear <- function(x, new) {
  UseMethod("predict_linear")
}

# The fit on the model's scale at the points that were fitted, for a result
# without a control.
stored_linear <- function(x) {
  family_of(x)$link(x$fitted / (x$model$exposure %||% 1))
}

# As adjusting_columns(), for the `new` rows.
new_adjusting_columns <- function(x, new) {
  timed <- x$model$trend || !is.null(x$model$season)
  model <- replace(x$model, "covariates", new["covariates"])
  at <- if (timed) new$steps() else numeric(new$count)
  adjusting_columns(x$design$times, model, at)
}

# The season that was found, in the `new` rows. Without a time it averages out.
new_season <- function(x, new) {
  if (new$timed && !is.null(x[["season"]])) season_at(x, new$steps()) else 0
}

# For rows at some `steps`, the nearest point that was fitted. Given their
# `labels`, it is the nearest with the same one.
nearest_points <- function(design, steps, labels = NULL) {
  fitted <- point_labels(design)
  vapply(seq_along(steps), function(i) {
    own <- which(fitted == (labels[i] %||% fitted))
    own[which.min(abs(design$times[own] - steps[i]))][1]
  }, 0L)
}
