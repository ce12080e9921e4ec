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
#' @param interval A string: `"confidence"` adds limits for the line of an
#'   interrupted series, a trend or a relation. They take any season that was
#'   found as known, and the errors as returning to that line.
#' @param against For [its_test()]; see [its-methods].
#' @export
predict.shortlag_regression <- function(object, newdata = NULL, ...,
                                        type = c("response", "link"),
                                        interval = c("none", "confidence"),
                                        level = object$level, against = NULL) {
  begin(...)
  x <- check_format(object)
  type <- check_choice(type, fitted_types, "type")
  level <- check_interval(interval, level)
  projects <- if (is.null(newdata)) description(x)[["projected"]]
  warn_ignored(if (!is.null(against) && is.null(projects)) "against")
  if (!is.null(newdata)) {
    check_new_data(x, newdata)
    return(predict_new(x, newdata, parent.frame(), type, level))
  }
  table <- c(
    list(time = x$time), description(x)$points(x),
    list(observed = observed_values(x), fitted = result_fitted(x, type))
  )
  if (!is.null(level)) {
    table[c("conf.low", "conf.high")] <- fitted_limits(x, type, level)
  }
  if (!is.null(projects)) {
    table$projected <- on_scale(x, projects(x, against %||% "previous"), type)
  }
  new_table(table)
}

# The `level` of the interval that is asked for, or NULL.
check_interval <- function(interval, level) {
  if (identical(interval, "prediction")) {
    stop_shortlag(
      "method", "A regression gives no interval for a new value, which ",
      "depends on the errors just before it. Use predict(biascorrect(fit))."
    )
  }
  if (check_choice(interval, c("none", "confidence"), "interval") != "none") {
    check_level(level)
  }
}

#' @export
predict_cases.shortlag_regression <- function(first, x, env, newdata = NULL,
                                              ...) {
  if (is.null(newdata)) {
    return(predict_cases.default(first, x, env, ...))
  }
  check_new_data(x, newdata)
  terms <- split_formula(x$recipe$formula, TRUE)$case
  case <- new_cases_of(x, terms, newdata, env)
  newdata <- with_terms(newdata, x$recipe, env)
  predicted <- list(fit = stats::setNames(NA + 0 * case, row.names(newdata)))
  for (i in intersect(case, which(is.na(x$reason)))) {
    rows <- which(case == i)
    arguments <- list(x$results[[i]], newdata[rows, , drop = FALSE], ...)
    own <- cbind(fit = do.call(predict, arguments, envir = env))
    for (name in colnames(own)) {
      before <- predicted[[name]] %||% (NA * predicted$fit)
      predicted[[name]] <- replace(before, rows, own[, name])
    }
  }
  if (length(predicted) == 1) predicted$fit else do.call(cbind, predicted)
}

check_new_data <- function(x, newdata) {
  check_stored_has(x, "recipe", "`newdata`")
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    stop_argument("newdata", "a data frame with at least one row", newdata)
  }
}

# With a `level`, a matrix as predict.lm() gives it.
predict_new <- function(x, newdata, env, type, level = NULL) {
  new <- read_new_rows(x, newdata, env)
  linear <- cbind(fit = c(predict_linear(x, new)))
  if (!is.null(level)) {
    margins <- line_margins(x, new_columns(x, new), level)
    linear <- cbind(linear, c(linear) + margins)
  }
  x$model[c("exposure", "control")] <- new[c("exposure", "control")]
  linear[] <- apply(linear, 2, \(y) on_scale(x, expected_values(x, y), type))
  rownames(linear) <- row.names(newdata)
  if (is.null(level)) stats::setNames(c(linear), rownames(linear)) else linear
}

# The distances to the limits of the line in each row of some `columns`.
line_margins <- function(x, columns, level) {
  known <- which(is.finite(rowSums(columns)))
  margins <- cbind(lwr = NA_real_ * seq_len(nrow(columns)), upr = NA)
  if (length(known) > 0) {
    problem <- problem_of(x, min(x$model$max_rho, highest_level_rho))
    vectors <- unname(t(columns[known, , drop = FALSE]))
    tests <- test_contrasts(problem, vectors, level)$tests
    margins[known, ] <- c(tests$conf.low, tests$conf.high) - tests$estimate
  }
  margins
}

# Those limits at the points that were fitted.
fitted_limits <- function(x, type, level) {
  new <- list(
    count = x$n, steps = \() x$design$times, timed = TRUE,
    covariates = x$model$covariates,
    predictors = if (inherits(x, "relation_test")) x$predictors
  )
  margins <- line_margins(x, new_columns(x, new), level)
  lapply(1:2, function(side) {
    linear <- c(predict_linear(x, new)) + margins[, side]
    on_scale(x, expected_values(x, linear), type)
  })
}

# The columns of the design, in the rows `new` from read_new_rows().
new_columns <- function(x, new) {
  UseMethod("new_columns")
}

#' @export
new_columns.default <- function(x, new) {
  stop_no_meaning(x, "interval for its fit", "confint() of its effects")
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
