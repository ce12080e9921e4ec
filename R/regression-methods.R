#' Work with any regression
#'
#' The results of [condition_test()], [its_test()], [trend_test()],
#' [relation_test()] and [crosslag_test()] inherit from `"shortlag_regression"`.
#' They have these methods, as well as those in [shortlag-tables].
#'
#' @param object,x A result of one of those. `update()`, `formula()` and
#'   `predict()` also take a result for many cases.
#' @param parm Character or numeric: the terms to report, by name or position.
#'   Negative positions leave terms out.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param exponentiate `TRUE` to turn logs into ratios.
#' @param ... For `update()`, arguments of the analysis to change, by name;
#'   `NULL` restores a default. Otherwise it must be empty.
#' @return `confint()` gives a matrix of limits, which for counts are logs of
#'   ratios. Without `newdata`, `predict()` gives a data frame with a row for
#'   each point that was fitted: its `time`, any phase or condition, and the
#'   `observed` and `fitted` values. With `newdata` it gives a numeric vector
#'   with a value for each row. An `interval` adds `conf.low` and `conf.high` to
#'   the first, and makes the second a matrix of `fit`, `lwr` and `upr`.
#' @examples
#' june <- subset(airquality, Month == 6)
#' fit <- relation_test(Temp ~ Day, ~Wind, data = june)
#' confint(fit, level = 0.9)
#' predict(fit, data.frame(Wind = c(5, 15)))
#' coef(update(fit, log(.) ~ . + Solar.R, trend = TRUE))
#' @name regression-methods
#' @aliases shortlag_regression
#' @export
confint.shortlag_regression <- function(object, parm, level = object$level, ...,
                                        exponentiate = FALSE) {
  begin(...)
  level <- check_level(level)
  tests <- main_tests(at_level(check_format(object), level))
  limits_matrix(tests, level, if (!missing(parm)) parm, exponentiate)
}

#' @export
main_tests.shortlag_regression <- function(x) {
  label_tests(x$tests, x$design)
}

# The `tests` of a design's main contrasts, with their `term`s.
label_tests <- function(tests, design) {
  term <- main_contrasts(design)$term
  c(lapply(tests[effect_columns], `[`, seq_along(term)), list(term = term))
}

#' @export
result_table.shortlag_regression <- function(x) {
  main_tests(x)[c("term", setdiff(effect_columns, "std.error"))]
}

#' @export
result_scale.shortlag_regression <- function(x) {
  words_of(x)$scale
}

#' @export
result_fitted.shortlag_regression <- function(x, type = "response") {
  on_scale(x, x$fitted, type)
}

on_scale <- function(x, fitted, type) {
  if (type == "link") family_of(x)$link(fitted, x$model$exposure) else fitted
}

# Its errors are taken about the likeliest onset, and any season that was found.
#' @export
as_fitted_model.shortlag_gls <- function(x, env) {
  x <- check_format(x)
  problem <- problem_of(x)
  regression <- likeliest_problem(problem, fit_problem(problem))$regression
  times <- x$design$times[problem$points]
  linear <- linearise(full_design(x), cbind(compared_values(x)))
  new_fitted_model(
    problem$response,
    cbind(regression$columns, season_columns(times, x[["season"]]$period)),
    if (is.null(x[["burst"]])) usual_steps(times) else times,
    weights = linear$weights[problem$points]
  )
}
