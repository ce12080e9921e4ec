# The one way out. Each kind of result supplies some of these, and the generics
# that users call are written once, on top of them.

# The whole result, as a list of columns: as.data.frame() and tidy().
result_table <- function(x) {
  UseMethod("result_table")
}

# One row that sums it up: glance().
result_row <- function(x) {
  UseMethod("result_row")
}

# What its effects are, such as a "log ratio"; NULL if it has none.
result_scale <- function(x) {
  UseMethod("result_scale")
}

#' @export
result_scale.default <- function(x) {
  NULL
}

# The result of each case that has one.
analysed <- function(x) {
  UseMethod("analysed")
}

#' @export
analysed.default <- function(x) {
  list(x)
}

# One result that shows what kind of analysis `x` is.
first_result <- function(x) {
  analysed(x)[[1]]
}

# The same result with its intervals at another level.
at_level <- function(x, level) {
  UseMethod("at_level")
}

#' @export
at_level.default <- function(x, level) {
  x
}

# The same result with its moderators among its rows, if they are `wanted`.
with_moderators <- function(x, wanted) {
  if (check_flag(wanted, "moderators")) with_moderator_rows(x) else x
}

with_moderator_rows <- function(x) {
  UseMethod("with_moderator_rows")
}

#' @export
with_moderator_rows.default <- function(x) {
  stop_no_meaning(x, "moderators", "pool_cases() with `moderators`")
}

# Prints what summary() adds to print().
print_details <- function(x, digits) {
  UseMethod("print_details")
}

# The data frames that summary() adds, by name.
summary_tables <- function(x) {
  UseMethod("summary_tables")
}

#' @export
summary_tables.default <- function(x) {
  list()
}

stop_no_meaning <- function(x, what, instead) {
  stop_shortlag(
    "method", "A result of class <", class(x)[1], "> has no ", what, ". For ",
    "that, use ", instead, "."
  )
}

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
#' [lag1()] of one series returns a plain named vector, so that it can go into
#' any calculation; `tidy()` and `glance()` know it by its names.
#'
#' @param x,object A result of any analysis, for one case or many.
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
#'   fitted.its_test residuals.its_test
#' @importFrom stats coef confint fitted nobs residuals
#' @usage
#' \method{as.data.frame}{its_test}(
#'   x, row.names = NULL, optional = FALSE, ..., stringsAsFactors = FALSE
#' )
#'
#' \method{fitted}{its_test}(object, type = "response", ...)
#'
#' \method{residuals}{its_test}(object, type = "response", ...)
#'
#' \method{summary}{its_test}(object, ...)
#'
#' \method{nobs}{its_test}(object, ...)
NULL

#' @evalNamespace register_shared_methods()
NULL

# nolint start: object_name_linter.
as_data_frame_result <- function(x, row.names = NULL, optional = FALSE, ...,
                                 stringsAsFactors = FALSE) {
  table <- tidy_result(x, ...)
  row.names(table) <- row.names
  text <- vapply(table, is.character, NA)
  if (check_flag(stringsAsFactors, "stringsAsFactors")) {
    table[text] <- lapply(table[text], factor)
  }
  table
}
# nolint end

# What data.frame(), broom and modelsummary pass whatever the model.
broom_arguments <- c(
  "check.names", "fix.empty.names", "validRN", "conf.int", "conf.level",
  "conf_level", "exponentiate", "effects", "quick", "verbose", "vcov",
  "coef_rename", "gof_map", "metrics", "moderators"
)

tidy_result <- function(x, conf.int = TRUE, conf.level = NULL, ...,
                        level = NULL, exponentiate = FALSE,
                        moderators = FALSE) {
  begin_method(..., .routine = broom_arguments)
  x <- check_format(x)
  if (!is.null(conf.level %||% level)) {
    x <- at_level(x, check_level(conf.level %||% level, "conf.level"))
  }
  table <- result_table(with_moderators(x, moderators))
  logs <- intersect(c(
    "estimate", "conf.low", "conf.high", "total", "total.low", "total.high"
  ), names(table))
  table[logs] <- lapply(table[logs], exponentiated, exponentiate)
  scale <- result_scale(x)
  if (!is.null(scale)) {
    if (exponentiate) {
      scale <- sub("^exp of log ", "", paste("exp of", scale))
    }
    table$scale <- rep(scale, length(table$estimate))
  }
  if (!check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  new_table(table)
}

exponentiated <- function(x, exponentiate) {
  if (check_flag(exponentiate, "exponentiate")) exp(x) else x
}

# modelsummary asks the parameters package first, and needs each term once.
parameters_result <- function(model, ci = NULL, ..., exponentiate = FALSE,
                              moderators = FALSE) {
  begin_method(..., .routine = c(broom_arguments, "ci_random", "pretty_names"))
  table <- tidy_result(
    model, conf.level = ci, exponentiate = exponentiate, moderators = moderators
  )
  table$term <- distinct_terms(check_format(model), table)
  names <- c(
    term = "Parameter", estimate = "Coefficient", std.error = "SE",
    conf.low = "CI_low", conf.high = "CI_high", p.value = "p"
  )
  known <- names(table) %in% names(names)
  names(table)[known] <- names[names(table)[known]]
  table[!is.na(table$Parameter), ]
}

# The foot of a modelsummary table takes one row, and shows every digit of it.
performance_result <- function(model, ...) {
  begin_method(..., .routine = broom_arguments)
  row <- result_row(check_format(model))
  cases <- row[["cases"]] %||% if (!is.null(row[["case"]])) is.na(row$reason)
  data.frame(nobs = total_points(model), Cases = sum(cases %||% NA))
}

total_points <- function(x, ...) {
  begin_method(..., .routine = broom_arguments)
  sum(nobs(x), na.rm = TRUE)
}

# A name of its own for each row of a result's `table`; NA for a side issue.
distinct_terms <- function(x, table) {
  UseMethod("distinct_terms")
}

#' @export
distinct_terms.default <- function(x, table) {
  table$term
}

glance_result <- function(x, ...) {
  begin_method(..., .routine = broom_arguments)
  row <- result_row(check_format(x))
  row$nobs <- row[["n"]] %||% row[["cases"]]
  new_table(row)
}

nobs_result <- function(object, ...) {
  begin_method(..., .routine = "use.fallback")
  x <- check_format(object)
  x[["n"]] %||% x$parameter[["n"]]
}

summary_result <- function(object, ...) {
  begin_method(...)
  x <- check_format(object)
  new_result(
    c(list(result = x, table = tidy_result(x)), summary_tables(x)),
    "shortlag_summary"
  )
}

#' @export
print.shortlag_summary <- function(x, digits = 3, ...) {
  begin_method()
  result <- check_format(check_format(x)$result)
  print(result, digits = digits, ...)
  print_details(result, digits)
  invisible(x)
}

no_confint <- function(object, parm, level, ...) {
  stop_no_meaning(object, "interval that holds its level", "biascorrect()")
}

# What confint() returns, for the rows that `parm` picks. A share of the misses
# lies `below` the interval.
limits_matrix <- function(lower, upper, terms, level, parm = NULL,
                          exponentiate = FALSE, below = 0.5) {
  tails <- 100 * (1 - level) * c(below, below - 1)
  limits <- exponentiated(cbind(lower, upper), exponentiate)
  dimnames(limits) <- list(terms, sprintf("%.7g %%", c(0, 100) + tails))
  if (is.numeric(parm)) {
    sign <- if (isTRUE(all(parm < 0))) -1 else 1
    parm <- sign * check_count(sign * parm, "parm", 1, length(terms), TRUE)
  } else if (!is.null(parm)) {
    parm <- check_choices(parm, terms, "parm")
  }
  limits[parm %||% seq_along(terms), , drop = FALSE]
}

print_doubts <- function(x) {
  doubts <- x[["doubts"]]
  if (length(doubts) > 0) {
    cat("\n")
    print_key(stats::setNames(doubts, rep("Doubt", length(doubts))))
  }
}
