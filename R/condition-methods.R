#' Work with a comparison of conditions
#'
#' `print()` gives a line for each condition, what was assumed, and any doubt
#' about it; `summary()` adds each condition's mean and spread, and the weights
#' of the onsets.
#'
#' `plot()` draws each phase with its fitted line. Conditions that alternate
#' quickly are drawn as separate paths, each with its own symbol. Points that
#' were left out are hollow and grey.
#'
#' @param x,object A result of [condition_test()].
#' @param parm Character or numeric: the conditions to report, by name or
#'   position.
#' @param type A string: `"response"`, or for ratios `"link"` for logs.
#' @inheritParams its-methods
#' @return `coef()` gives each condition's effect, and `confint()` a matrix of
#'   their limits; for ratios both are logs. `predict()` gives a data frame with
#'   a row for each point: its `time` and `condition`, and the `observed` and
#'   `fitted` values. `print()` and `plot()` return `x`, invisibly.
#' @seealso [shortlag-tables] for `summary()`, `tidy()`, `fitted()` and the
#'   like.
#' @examples
#' # Simulated: a tablet or a placebo, drawn at random in each pair of days.
#' set.seed(1)
#' tablet <- c(replicate(12, sample(c(FALSE, TRUE))))
#' fit <- condition_test(6 - 1.5 * tablet + rnorm(24), tablet)
#' confint(fit)
#' plot(fit, ylab = "Pain")
#' @name condition-methods
#' @export
coef.condition_test <- function(object, ..., exponentiate = FALSE) {
  begin_method(..., .routine = "complete")
  table <- result_table(check_format(object))
  stats::setNames(exponentiated(table$estimate, exponentiate), table$term)
}

#' @rdname condition-methods
#' @export
confint.condition_test <- function(object, parm, level = object$level, ...,
                                   exponentiate = FALSE) {
  begin(...)
  level <- check_level(level)
  table <- result_table(at_level(check_format(object), level))
  limits_matrix(
    table$conf.low, table$conf.high, table$term, level,
    if (!missing(parm)) parm, exponentiate
  )
}

#' @rdname condition-methods
#' @export
predict.condition_test <- function(object, ..., type = c("response", "link")) {
  begin(...)
  x <- check_format(object)
  new_table(list(
    time = x$time, condition = point_labels(x$design),
    observed = observed_values(x),
    fitted = result_fitted(x, check_choice(type, fitted_types, "type"))
  ))
}

#' @export
result_table.condition_test <- function(x) {
  terms <- x$design$contrasts$test
  c(
    list(condition = terms, reference = rep(x$reference, length(terms))),
    x$tests[c("estimate", "std.error", "conf.low", "conf.high", "p.value")],
    list(term = terms)
  )
}

#' @export
result_row.condition_test <- function(x) {
  list(
    n = x$n, conditions = x$design$varying + 1,
    switches = length(x$design$sizes) - 1, rho = x$rho,
    abrupt = x$onset[["abrupt"]], doubts = toString(names(x$doubts))
  )
}

#' @export
at_level.condition_test <- function(x, level) {
  if (level == x$level) x else fit_conditions(x, level)
}

#' @export
retest.condition_test <- function(x) {
  problem <- problem_of(x)
  fit <- test_contrasts(problem, x$design$contrasts$vectors, x$level)
  c(
    as_ratios(fit$tests, problem$ratios),
    list(term = x$design$contrasts$test)
  )
}

#' @export
result_fitted.condition_test <- function(x, type = "response") {
  on_scale(x, x$fitted, type)
}

#' @export
scale_residuals.condition_test <- function(x, residuals, type) {
  regression_residuals(x, residuals, type)
}

#' @export
pool_member.condition_test <- function(x) {
  list(
    design = x$design, values = cbind(observed_values(x)), time = x$time,
    shape = x$shape,
    model = x$model[intersect(
      c("errors", "max_rho", "family", "trend", "reference", "levels"),
      names(x$model)
    )]
  )
}
