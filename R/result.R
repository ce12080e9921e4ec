# Raise this, and migrate in check_format(), when a stored field changes.
format_version <- 1L

new_result <- function(fields, class) {
  attr(fields, "format_version") <- format_version
  class(fields) <- class
  fields
}

# Every method that reads a stored object starts here.
check_format <- function(x) {
  stored <- attr(x, "format_version")
  if (!identical(stored, format_version)) {
    stop_shortlag(
      "format", "This object has format version ", describe(stored), ", but ",
      "this shortlag reads version ", format_version, ". Update shortlag, or ",
      "run the analysis again."
    )
  }
  x
}

# What each kind of result supplies, as lists of columns.

# The whole result: as.data.frame() and tidy().
result_table <- function(x) {
  UseMethod("result_table")
}

# One row that sums it up: glance(), and a line in a many-case printout.
result_row <- function(x) {
  UseMethod("result_row")
}

tidy_result <- function(x, ...) {
  list2DF(result_table(check_format(x)))
}

glance_result <- function(x, ...) {
  list2DF(result_row(check_format(x)))
}

# nolint start: object_name_linter.
as_data_frame_result <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- tidy_result(x)
  row.names(table) <- row.names
  table
}
# nolint end

# What confint() returns, for the rows that `parm` picks.
limits_matrix <- function(lower, upper, terms, level, parm = NULL) {
  tail <- 50 * (1 - level)
  limits <- cbind(lower, upper)
  dimnames(limits) <- list(terms, sprintf("%.7g %%", c(tail, 100 - tail)))
  if (is.numeric(parm)) {
    parm <- check_count(parm, "parm", 1, length(terms), several = TRUE)
  } else if (!is.null(parm)) {
    parm <- check_choices(parm, terms, "parm")
  }
  limits[parm %||% seq_along(terms), , drop = FALSE]
}

# Stacks lists of like columns, far faster than rbind().
stack_columns <- function(tables) {
  lapply(stats::setNames(nm = names(tables[[1]])), function(name) {
    do.call(c, lapply(unname(tables), `[[`, name))
  })
}

#' Results as data frames
#'
#' Every result has `as.data.frame()`. If the generics package is installed,
#' `tidy()` gives the same table and `glance()` a row that sums up each case.
#'
#' @param x A result of any analysis, for one case or many.
#' @param row.names `NULL`, or a character vector of row names.
#' @param optional,... Ignored.
#' @return A data frame, whose columns the help page of each analysis lists.
#' @examples
#' as.data.frame(pautocorr.test(lh, method = "asymptotic"))
#' @name shortlag-tables
#' @rawNamespace S3method(generics::tidy, pautocorr, tidy_result)
#' @rawNamespace S3method(generics::glance, pautocorr, glance_result)
#' @rawNamespace S3method(generics::tidy, shortlag_cases, tidy_result)
#' @rawNamespace S3method(generics::glance, shortlag_cases, glance_result)
#' @rawNamespace S3method(generics::tidy, lag1_test, tidy_result)
#' @rawNamespace S3method(generics::glance, lag1_test, glance_result)
#' @rawNamespace S3method(generics::tidy, biascorrect, tidy_result)
#' @rawNamespace S3method(generics::glance, biascorrect, glance_result)
#' @rawNamespace S3method(generics::tidy, its_test, tidy_result)
#' @rawNamespace S3method(generics::glance, its_test, glance_result)
#' @export
as.data.frame.pautocorr <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.shortlag_cases <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.shortlag_lag1 <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.lag1_test <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.biascorrect <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.ar_calibration <- as_data_frame_result

#' @rdname shortlag-tables
#' @export
as.data.frame.its_test <- as_data_frame_result
