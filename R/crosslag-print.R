# Cross-lags in words and in a plot.

#' @rdname crosslag_test
#' @param digits A whole number: significant digits to print.
#' @export
print.crosslag_test <- function(x, digits = 3, ...) {
  begin_method(...)
  fit <- check_format(x)
  digits <- check_count(digits, "digits", 1, 15)
  rows <- list2DF(as_shown(result_table(fit), fit))
  say(
    "Cross-lags of ", describe_slopes(fit), ", from ",
    counted(result_row(fit)$pairs, "pair")
  )
  cat("\n")
  say(
    "At the ", percent(1 - fit$level), " level, ",
    state_crosslags(fit, rows, fit$lagged$words, digits)
  )
  cat("\n")
  print_effects(list(term = shorten_label(rows$term)), rows, fit, digits)
  cat("\n")
  say(explain_lags(fit, ncol(fit$lagged$columns) > 0))
  print_doubts(fit)
  invisible(x)
}

# The first `rows` are the predictors', which have these `words`.
state_crosslags <- function(x, rows, words, digits) {
  state_relations(
    x, rows[seq_along(words), ], words, digits,
    paste0("given its last value, the next ", x$name)
  )
}

explain_lags <- function(x, covariates) {
  paste0(
    "Predictors are taken one step earlier, and phi is the series' own ",
    "carry-over", if (covariates) "; covariates act at the same step", ". ",
    if (x$model$trend) "Adjusted for a trend. ",
    "All are corrected for bias. This is prediction, not cause: noise in ",
    x$name, " alone can make a related predictor look predictive."
  )
}

#' @export
print_details.crosslag_test <- function(x, digits) {
  null <- x$null
  rows <- t_tests(null$plain, null$std.error^2, null$df, x$level)
  cat("\n")
  say("An ordinary regression, with its bias, would give:")
  cat("\n")
  print_effects(
    list(term = shorten_label(x$design$contrasts$term)), rows, x, digits
  )
}

#' @export
case_lines.crosslag_test <- function(x, digits) {
  rows <- as_shown(result_table(x), x)
  list(
    predictor = shorten_label(rows$term, 18),
    effect = mark_clear(rows, x, digits), p = format_p(rows$p.value)
  )
}

#' @export
case_notes.crosslag_test <- function(first, results) {
  c(
    paste0(
      "In brackets: ", percent(first$level),
      " intervals; * marks a clear effect. ",
      explain_lags(first, ncol(first$lagged$columns) > 0)
    ),
    count_doubts(results)
  )
}

#' @rdname crosslag_test
#' @export
plot.crosslag_test <- function(x, ...) {
  settings <- begin_plot(...)
  fit <- check_format(x)
  y <- observed_values(fit)
  all <- c(y, fit$fitted)
  open_panel(
    all, all, settings, xlab = "Predicted from the step before",
    ylab = paste("Observed", fit$name)
  )
  graphics::abline(0, 1, col = colours[["blue"]], lwd = 2)
  graphics::points(fit$fitted, y, pch = 16, col = faded("black", 0.45))
  invisible(x)
}

#' @export
plot_cases.crosslag_test <- function(first, results, settings, ...) {
  plot_slope_cases(first, results, settings, draw_fitted_path, "Effect", ...)
}
