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
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param exponentiate `TRUE` to turn logs into ratios.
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
#' @aliases coef.condition_test confint.condition_test
#' @usage
#' \method{coef}{condition_test}(object, ..., exponentiate = FALSE)
#'
#' \method{confint}{condition_test}(
#'   object, parm, level = object$level, ..., exponentiate = FALSE
#' )
NULL

#' @rdname condition-methods
#' @export
predict.condition_test <- function(object, ..., type = c("response", "link")) {
  begin(...)
  x <- check_format(object)
  new_table(fitted_table(
    x, check_choice(type, fitted_types, "type"),
    list(condition = point_labels(x$design))
  ))
}

#' @export
result_table.condition_test <- function(x) {
  tests <- main_tests(x)
  reference <- rep(x$reference, length(tests$term))
  c(list(condition = tests$term, reference = reference), tests)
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
pool_member.condition_test <- function(x) {
  member <- regression_member(x, "conditions", c("reference", "levels"))
  # The first condition has no onset, whichever one is the reference.
  first <- x$design$labels[1]
  if (first != x$reference) {
    model <- replace(x$model, "reference", first)
    member$design <- condition_design(x$sessions, model)
    member$shape <- 1
  }
  member
}

#' @export
migrate.condition_test <- function(x, from) {
  if (from >= 5) {
    return(x)
  }
  old <- x$design$contrasts
  migrate_design(x, new_contrasts(old$vectors, old$test))
}
