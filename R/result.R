# The one way out. Each class of result has methods for some of these internal
# generics. The methods that users call, in result-methods.R, are built on them.

# The whole result, as a list of columns: as.data.frame() and tidy().
result_table <- function(x) {
  UseMethod("result_table")
}

# One row that sums it up: glance().
result_row <- function(x) {
  UseMethod("result_row")
}

#' @export
result_row.default <- function(x) {
  stop_no_meaning(x, "row that sums it up", "as.data.frame()")
}

doubt_kinds <- function(x) {
  toString(names(x[["doubts"]]))
}

# The rows that coef() and confint() give.
main_tests <- function(x) {
  UseMethod("main_tests")
}

#' @export
main_tests.default <- function(x) {
  result_table(x)
}

# Prints the answer, which is all of print() but for the doubts.
print_answer <- function(x, digits) {
  UseMethod("print_answer")
}

# Prints what summary() adds to print().
print_details <- function(x, digits) {
  UseMethod("print_details")
}

#' @export
print_details.default <- function(x, digits) {
  NULL
}

# Draws the plot. `settings` are the user's graphical parameters.
draw_result <- function(x, settings) {
  UseMethod("draw_result")
}

#' @export
draw_result.default <- function(x, settings) {
  stop_no_meaning(x, "plot", "pautocorr.test() or biascorrect()")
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

# The data frames that summary() adds, by name.
summary_tables <- function(x) {
  UseMethod("summary_tables")
}

#' @export
summary_tables.default <- function(x) {
  list()
}

# A unique name for each row of a result's `table`, or NA to leave that row out
# of a modelsummary table.
distinct_terms <- function(x, table) {
  UseMethod("distinct_terms")
}

#' @export
distinct_terms.default <- function(x, table) {
  table$term
}

stop_no_meaning <- function(x, what, instead) {
  stop_shortlag(
    "method", "A result of class <", class(x)[1], "> has no ", what, ". For ",
    "that, use ", instead, "."
  )
}

# The argument `name`, which must be a result of this `class`, for one case or
# many. It is returned in today's format.
check_result <- function(x, name, class, wanted) {
  fit <- if (!is.null(attr(x, "format_version"))) check_format(x)
  if (!inherits(first_result(fit), class)) {
    stop_argument(name, wanted, x)
  }
  fit
}
