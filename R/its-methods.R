#' Work with an interrupted series fit
#'
#' `print()` gives the changes, what was assumed, and any doubt about it;
#' `summary()` adds the baseline's level and each phase's slope, with their
#' intervals, the classical tests and the residuals' autocorrelations. The first
#' two are its data frame `lines`, for counts in logs.
#'
#' `plot()` draws the series, the phase boundaries, the fit, and each phase
#' projected over the next. The band is the interval of the effect, from
#' [its_effect()], measured back from the fit: where the fit lies outside it,
#' the effect at that time is clear. With an exposure it shows rates or shares.
#' With a season or a drift the lines are drawn without it, and the whole fit
#' faintly. Points in a transition are hollow. With a control, an upper panel
#' has both series, and takes `main`, `ylab` and `ylim`.
#'
#' @param x A result of [its_test()].
#' @param against A string: `"previous"` or `"first"`, the phase to project.
#'   By default `plot()` projects the previous one, or the first where the
#'   previous is doubted as too short.
#' @param ... For `plot()`, graphical parameters such as `ylab`.
#' @return `coef()` gives the changes in level and slope, and `confint()` a
#'   matrix of their limits; for counts both are logs of ratios. `fitted()` and
#'   `residuals()` give a value for each occasion in time order, named by its
#'   time, with `NA` in the gaps. `predict()` gives a data frame with a row for
#'   each point: its `time` and `phase`, the `observed` and `fitted` values, and
#'   the phase before it `projected` to that time (in the baseline, the fit).
#'   Fits are on the scale of the data, with any control added back.
#'   `print()` and `plot()` return `x`, invisibly.
#' @seealso [regression-methods] for `confint()` and `update()`;
#'   [shortlag-tables] for `summary()`, `tidy()` and `augment()`.
#' @inherit its_test references
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = FALSE)
#' coef(nile)
#' confint(nile, level = 0.9)
#' tail(predict(nile), 3)
#' @name its-methods
#' @aliases coef.its_test confint.its_test predict.its_test print.its_test
NULL

# The changes in level and slope, as columns.
change_table <- function(x) {
  c(main_contrasts(x$design)[c("test", "change")], main_tests(x))
}

#' @export
result_table.its_test <- function(x) {
  changes <- change_table(x)
  changes$statistic <- changes$estimate / changes$std.error
  classical <- classical_columns(
    x$fit$classical %||% classical_fit(x) %||% list(df = numeric()), x$level
  )
  table <- lapply(stats::setNames(nm = names(classical)), function(name) {
    c(changes[[name]] %||% (NA * changes$estimate), classical[[name]])
  })
  is_classical <- table$test %in% classical_names
  lone <- x$sizes[table$change + 1] == 1
  alone <- lone & table$test == "mood"
  table$note <- character(length(lone))
  table$note[is_classical & is.na(table$p.corrected)] <-
    "no correction: too few consecutive occasions"
  table$note[is.na(table$std.error)] <- "the line fits exactly, so no test"
  table$note[is.na(table$estimate)] <- "too few points"
  table$note[alone] <- trimws(paste(
    "one point after the change: Mood's test alone applies", table$note[alone],
    sep = "; "
  ), whitespace = "[; ]")
  table$term <- term_names(x$phases, table$test, table$change)
  table$change <- change_names(x$phases)[table$change]
  lapply(table, `[`, alone | !(lone & is_classical))
}

#' @export
result_row.its_test <- function(x) {
  table <- change_table(x)
  first <- function(test, column) table[[column]][match(test, table$test)]
  c(
    list(
      n = x$n, level = first("level", "estimate"),
      level.p = first("level", "p.value")
    ),
    if (bends(x$trend)) {
      list(
        slope = first("slope", "estimate"), slope.p = first("slope", "p.value")
      )
    },
    list(
      rho = x$rho[["estimate"]], changes = length(x$sizes) - 1L,
      doubts = doubt_kinds(x)
    )
  )
}

# The coefficients of the design's columns, and then of its lags.
all_coefficients <- function(x) {
  c(x$fit$coefficients, x$fit[["lags"]])
}

# The fit at the observed points on the model's scale, on the lines of `phase`.
linear_fit <- function(x, phase = x$design$phase, seasonal = TRUE) {
  columns <- x$design$columns
  lines <- line_columns(x$design$lines, x$design$times, phase)
  columns[, seq_len(ncol(lines))] <- lines
  if (!seasonal && !is.null(x$model$season)) {
    own <- seq_len(ncol(columns) - length(colnames(x$model$covariates)))
    columns[, own[-seq_len(ncol(lines))]] <- 0
  }
  columns <- cbind(columns, lag_columns(x$design, phase = phase))
  fit <- c(columns %*% all_coefficients(x)) + seasonal * season_at(x)
  # A last point that is left to Mood's test is its own line.
  ifelse(phase > x$modelled, compared_values(x), fit)
}

# As linear_fit(), on the scale of the data.
fitted_points <- function(x, phase = x$design$phase) {
  expected_values(x, linear_fit(x, phase))
}

#' @export
result_fitted.its_test <- function(x, type = "response") {
  on_scale(x, fitted_points(x), type)
}

#' @export
distinct_terms.its_test <- function(x, table) {
  replace(table$term, table$test %in% classical_names, NA)
}

#' @export
new_columns.its_test <- function(x, new) {
  design <- x$design
  flat <- isFALSE(x$trend) && is.null(x$model$season) && !is.null(new$labels)
  steps <- if (flat && !new$timed) rep(length(x$x), new$count) else new$steps()
  phase <- design$phase[nearest_points(design, steps, new$labels)]
  cbind(
    line_columns(design$lines, steps, replace(phase, phase > x$modelled, NA)),
    season_columns(design$times, x$model$season, steps), new$covariates,
    lag_columns(design, steps, phase)
  )
}

#' @export
predict_linear.its_test <- function(x, new) {
  new_columns(x, new) %*% all_coefficients(x) + new_season(x, new)
}

#' @export
pool_member.its_test <- function(x) {
  regression_member(x, "changes")
}
