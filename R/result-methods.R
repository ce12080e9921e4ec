# The methods that every result inherits.

#' Tables and summaries of any result
#'
#' Every result has `as.data.frame()`, and every analysis `summary()` and
#' `nobs()`. With the generics or the broom package, `tidy()` gives the same
#' table, `glance()` a row that sums up each case, and `augment()` your own rows
#' with the fit beside them. `knitr::kable()` prints that table, and
#' `modelsummary::modelsummary()` its main rows. Give that function `statistic =
#' "conf.int"`: by default it shows the standard errors, which only describe,
#' and an estimate can be several of them from zero without being clear.
#'
#' All results inherit these methods from the class `"shortlag_result"`. A
#' generic that has no meaning for one refuses with the reason: `vcov()`,
#' `logLik()` and `model.frame()` always do, and `sigma()` answers only for
#' [biascorrect()].
#'
#' [lag1()] of one series returns a plain named vector, so that it can go into
#' any calculation. It has none of these methods.
#'
#' @param x,object A result of any analysis, for one case or many.
#' @param digits A whole number: significant digits to print, or for an
#'   autocorrelation decimal places.
#' @param exponentiate `TRUE` to turn logs into ratios.
#' @param row.names `NULL`, or a character vector of row names.
#' @param optional Unused; the columns always have names.
#' @param stringsAsFactors `TRUE` to make factors of the text columns.
#' @param type A string: `"response"` for the scale of the data, or `"link"` for
#'   that of the model, which for counts is the log. For `residuals()` also
#'   `"pearson"`, over their standard deviation (for counts, Poisson's, as in
#'   [glm()]), or `"normalized"`, with the autocorrelation taken out too, so
#'   that they should look like white noise of variance 1.
#' @param ... For `as.data.frame()`, the arguments of `tidy()`. Any method warns
#'   of an argument that it has no use for.
#' @section Arguments of `tidy()` and `augment()`:
#' * `conf.level`: a number between 0 and 0.9999, by default the result's own.
#'   The resampled bounds of [pautocorr.test()] exist only at its `alpha`.
#' * `conf.int`: `FALSE` to leave out `conf.low` and `conf.high`.
#' * `exponentiate`: `TRUE` to turn the estimates and limits from logs into
#'   ratios.
#' * `moderators`: `TRUE` to add a pool's moderators, as rows such as
#'   `"level: age"`. `modelsummary()` passes it on.
#' * `data`: the table to add to, by default the one that was analysed, of which
#'   a fit keeps a copy. Its rows may be any of those, in any order; they are
#'   matched by the formula's columns, and refused if they cannot be.
#' * `newdata`: a table to add `.fitted` to, as `predict()` gives it.
#' * `type.predict`, `type.residuals`: the `type` of `.fitted` and `.resid`.
#' @return `as.data.frame()` and `tidy()` give a data frame with a `term` column
#'   and the others that the help page of each analysis lists. `augment()` adds
#'   `.fitted` and `.resid`, which are `NA` in rows that were not used.
#'   `summary()` gives an object that prints the published methods and the
#'   diagnostics after the answer, and has the `result` and its `table`. For
#'   [its_test()] it adds `lines`, and for a pool with `by`, `differences`.
#' @examples
#' as.data.frame(pautocorr.test(lh, method = "asymptotic"))
#' summary(biascorrect(x = lh, order = 1))
#' @name shortlag-tables
#' @aliases as.data.frame.its_test summary.its_test nobs.its_test
#'   fitted.its_test residuals.its_test shortlag_result
#' @importFrom stats coef confint fitted nobs residuals
NULL

#' @rdname shortlag-tables
#' @export
print.shortlag_result <- function(x, digits = 3, ...) {
  begin_method(...)
  fit <- check_format(x)
  print_answer(fit, check_count(digits, "digits", 0, 15))
  print_doubts(fit[["doubts"]])
  invisible(x)
}

print_doubts <- function(doubts) {
  if (length(doubts) > 0) {
    print_key(stats::setNames(doubts, rep("Doubt", length(doubts))))
  }
}

#' @rdname shortlag-tables
#' @export
plot.shortlag_result <- function(x, ...) {
  settings <- begin_plot(...)
  draw_result(check_format(x), settings)
  invisible(x)
}

#' @rdname shortlag-tables
#' @export
summary.shortlag_result <- function(object, ...) {
  begin_method(...)
  x <- check_format(object)
  fields <- c(list(result = x, table = as.data.frame(x)), summary_tables(x))
  new_result(fields, "shortlag_summary")
}

#' @export
print.shortlag_summary <- function(x, digits = 3, ...) {
  begin_method()
  result <- check_format(check_format(x)$result)
  print(result, digits = digits, ...)
  print_details(result, digits)
  invisible(x)
}

#' @rdname shortlag-tables
#' @export
coef.shortlag_result <- function(object, ..., exponentiate = FALSE) {
  begin_method(..., .routine = "complete")
  tests <- main_tests(check_format(object))
  stats::setNames(exponentiated(tests$estimate, exponentiate), tests$term)
}

#' @rdname shortlag-tables
#' @export
nobs.shortlag_result <- function(object, ...) {
  begin_method(..., .routine = "use.fallback")
  x <- check_format(object)
  x[["n"]] %||% x$parameter[["n"]]
}

#' @export
confint.shortlag_result <- function(object, parm, level, ...) {
  stop_no_meaning(object, "interval that holds its level", "biascorrect()")
}

#' @export
predict.shortlag_result <- function(object, ...) {
  stop_no_meaning(object, "predictions", "biascorrect() or a regression")
}

#' @importFrom stats logLik model.frame predict sigma vcov
#' @export
vcov.shortlag_result <- function(object, ...) {
  stop_no_meaning(
    object, "covariance matrix, as its intervals are not Wald's", "confint()"
  )
}

#' @export
logLik.shortlag_result <- function(object, ...) {
  stop_no_meaning(
    object, "likelihood, as its estimates maximise none", "arima() or gls()"
  )
}

#' @export
sigma.shortlag_result <- function(object, ...) {
  stop_no_meaning(
    object, "single residual sd, as it rests on no single model of the errors",
    "sd() of the residuals()"
  )
}

#' @export
model.frame.shortlag_result <- function(formula, ...) {
  stop_no_meaning(formula, "model frame", "augment()")
}

exponentiated <- function(x, exponentiate) {
  if (check_flag(exponentiate, "exponentiate")) exp(x) else x
}

# What confint() returns, from a `table` of each `term` and its limits, for the
# rows that `parm` picks. A share of the misses lies `below` the interval.
limits_matrix <- function(table, level, parm = NULL, exponentiate = FALSE,
                          below = 0.5) {
  terms <- table$term
  tails <- 100 * (1 - level) * c(below, below - 1)
  limits <- exponentiated(cbind(table$conf.low, table$conf.high), exponentiate)
  dimnames(limits) <- list(terms, sprintf("%.7g %%", c(0, 100) + tails))
  if (is.numeric(parm)) {
    sign <- if (isTRUE(all(parm < 0))) -1 else 1
    parm <- sign * check_count(sign * parm, "parm", 1, length(terms), TRUE)
  } else if (!is.null(parm)) {
    parm <- check_choices(parm, terms, "parm")
  }
  limits[parm %||% seq_along(terms), , drop = FALSE]
}
