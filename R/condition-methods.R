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
#' @return `coef()` gives each condition's effect, and `confint()` a matrix of
#'   their limits; for ratios both are logs. `predict()` gives a data frame with
#'   a row for each point: its `time` and `condition`, and the `observed` and
#'   `fitted` values. `print()` and `plot()` return `x`, invisibly.
#' @seealso [regression-methods] and [shortlag-tables] for the arguments.
#' @examples
#' # Simulated: a tablet or a placebo, drawn at random in each pair of days.
#' set.seed(1)
#' tablet <- c(replicate(12, sample(c(FALSE, TRUE))))
#' fit <- condition_test(6 - 1.5 * tablet + rnorm(24), tablet)
#' confint(fit)
#' plot(fit, ylab = "Pain")
#' @name condition-methods
#' @aliases coef.condition_test confint.condition_test predict.condition_test
#'   print.condition_test plot.condition_test
NULL

# A row has the fit at a point of its condition, moved by how the two differ in
# the trend, season and covariates.
#' @export
predict_linear.condition_test <- function(x, new) {
  fixed <- adjusting_columns(x$design$times, x$model)
  problem <- problem_of(x)
  slopes <- if (is_ratio(x)) {
    qr.coef(qr(fixed), log(problem$ratios$weights / (x$model$exposure %||% 1)))
  } else {
    fit_problem(problem)$coefficients[seq_len(ncol(fixed))]
  }
  levels <- stored_linear(x) - season_at(x) - c(fixed %*% slopes)
  levels <- if (new$timed || is.null(new$labels)) {
    levels[nearest_points(x$design, new$steps(), new$labels)]
  } else {
    family <- family_of(x)
    means <- tapply(family$rate(levels), point_labels(x$design), mean)
    family$link(c(means)[new$labels])
  }
  levels + new_adjusting_columns(x, new) %*% slopes + new_season(x, new)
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
    switches = length(x$design$sizes) - 1, rho = x$rho[["estimate"]],
    abrupt = x$onset[["abrupt"]], doubts = doubt_kinds(x)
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
