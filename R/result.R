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

# The fit at each observed point.
result_fitted <- function(x) {
  UseMethod("result_fitted")
}

#' @export
result_fitted.default <- function(x) {
  stop_no_meaning(
    x, "fitted values or residuals", "biascorrect() or its_test()"
  )
}

# The same result with its intervals at another level.
at_level <- function(x, level) {
  UseMethod("at_level")
}

#' @export
at_level.default <- function(x, level) {
  x
}

# Prints what summary() adds to print().
print_details <- function(x, digits) {
  UseMethod("print_details")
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
#' with the fit beside them.
#'
#' [lag1()] of one series returns a plain named vector, so that it can go into
#' any calculation; `tidy()` and `glance()` know it by its names.
#'
#' @param x,object A result of any analysis, for one case or many.
#' @param row.names `NULL`, or a character vector of row names.
#' @param optional,... Ignored.
#' @section Arguments of `tidy()` and `augment()`:
#' * `conf.level`: a number between 0 and 0.9999, by default the result's own.
#'   The resampled bounds of [pautocorr.test()] exist only at its `alpha`.
#' * `conf.int`: `FALSE` to leave out `conf.low` and `conf.high`.
#' * `data`: the table to add to, by default the one that was analysed, which
#'   the results of [biascorrect()] and [its_test()] keep.
#' @return `as.data.frame()` and `tidy()` give a data frame with a `term` column
#'   and the others that the help page of each analysis lists. `augment()` adds
#'   `.fitted` and `.resid`, which are `NA` in rows that were not used.
#'   `summary()` gives an object that prints the published methods and the
#'   diagnostics after the answer, and has the `result` and its `table`.
#' @examples
#' as.data.frame(pautocorr.test(lh, method = "asymptotic"))
#' summary(biascorrect(x = lh, order = 1))
#' @name shortlag-tables
#' @aliases as.data.frame.its_test summary.its_test nobs.its_test
#' @importFrom stats coef confint fitted nobs residuals
#' @usage
#' \method{as.data.frame}{its_test}(x, row.names = NULL, optional = FALSE, ...)
#'
#' \method{summary}{its_test}(object, ...)
#'
#' \method{nobs}{its_test}(object, ...)
NULL

#' @evalNamespace register_shared_methods()
NULL

# nolint start: object_name_linter.
as_data_frame_result <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- tidy_result(x, ...)
  row.names(table) <- row.names
  table
}
# nolint end

tidy_result <- function(x, conf.int = TRUE, conf.level = NULL, ...,
                        level = NULL) {
  x <- check_format(x)
  if (!is.null(conf.level %||% level)) {
    x <- at_level(x, check_level(conf.level %||% level, "conf.level"))
  }
  table <- result_table(x)
  if (!check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  list2DF(table)
}

glance_result <- function(x, ...) {
  list2DF(result_row(check_format(x)))
}

nobs_result <- function(object, ...) {
  x <- check_format(object)
  x[["n"]] %||% x$parameter[["n"]]
}

summary_result <- function(object, ...) {
  x <- check_format(object)
  new_result(list(result = x, table = tidy_result(x)), "shortlag_summary")
}

#' @export
print.shortlag_summary <- function(x, digits = 3, ...) {
  result <- check_format(check_format(x)$result)
  print(result, digits = digits, ...)
  print_details(result, digits)
  invisible(x)
}

# A value for each occasion, or in bursts for each point, named by its time.
by_occasion <- function(x, values) {
  if (!is.null(x[["burst"]])) {
    return(stats::setNames(values, x$time))
  }
  values <- replace(x$x, observed_cells(x), values)
  time <- time_of(calendar_of(x), seq_along(values))
  stats::setNames(values, time_names(time))
}

fitted_result <- function(object, ...) {
  x <- check_format(object)
  fitted <- result_fitted(x)
  by_occasion(x, fitted)
}

residuals_result <- function(object, ...) {
  x <- check_format(object)
  fitted <- result_fitted(x)
  by_occasion(x, x$x[observed_cells(x)] - fitted)
}

# Keeps the user's rows with a result, as plain columns, for augment().
with_data <- function(result, panel) {
  rows <- length(panel$time)
  columns <- Filter(
    function(column) is.atomic(column) && length(column) == rows,
    as.list(unclass(panel$data))
  )
  result$data <- list2DF(if (length(columns) > 0) {
    columns
  } else {
    value <- stats::setNames(list(c(panel$input$value)), panel$name)
    c(panel$input$case, list(time = panel$time), value)
  })
  result
}

augment_result <- function(x, data = NULL, ...) {
  x <- check_format(x)
  check_dots(...)
  results <- if (inherits(x, "shortlag_cases")) analysed(x) else list(x)
  parts <- stack_columns(lapply(results, function(x) {
    fitted <- result_fitted(x)
    observed <- x$x[observed_cells(x)]
    list(
      time = x$time, observed = observed, .fitted = fitted,
      .resid = observed - fitted, rows = x[["rows"]] %||% (NA * fitted)
    )
  }))
  added <- c(".fitted", ".resid")
  if (is.null(x[["data"]])) {
    # One case taken out of many, or a result stored without its rows.
    check_no_data(data)
    cases <- if (length(results) > 1) {
      list(case = rep(names(results), vapply(results, `[[`, 0, "n")))
    }
    return(list2DF(c(cases, parts[c("time", "observed", added)])))
  }
  data <- data %||% x$data
  if (!is.data.frame(data) || nrow(data) != nrow(x$data)) {
    stop_argument("data", paste("the", nrow(x$data), "rows analysed"), data)
  }
  data[added] <- lapply(
    parts[added], `[`, match(seq_len(nrow(data)), parts$rows)
  )
  data
}

check_no_data <- function(data) {
  if (!is.null(data)) {
    stop_shortlag(
      "argument", "This result does not know its rows in `data`. Leave `data` ",
      "out, or use the result for all the cases."
    )
  }
}

no_confint <- function(object, parm, level, ...) {
  stop_no_meaning(object, "interval that holds its level", "biascorrect()")
}

# What confint() returns, for the rows that `parm` picks.
limits_matrix <- function(lower, upper, terms, level, parm = NULL) {
  tail <- 50 * (1 - level)
  limits <- cbind(lower, upper)
  dimnames(limits) <- list(terms, sprintf("%.7g %%", c(tail, 100 - tail)))
  if (is.numeric(parm)) {
    sign <- if (isTRUE(all(parm < 0))) -1 else 1
    parm <- sign * check_count(sign * parm, "parm", 1, length(terms), TRUE)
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

# Puts some `rows` of the user's `groups` before the `columns`. A name that is
# taken gets the `prefix`.
with_groups <- function(columns, groups, rows, prefix) {
  groups <- lapply(groups, `[`, rows)
  clash <- names(groups) %in% names(columns) | duplicated(names(groups))
  names(groups)[clash] <- paste0(prefix, names(groups)[clash])
  c(groups, columns)
}
