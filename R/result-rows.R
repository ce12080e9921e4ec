# The fit at each point: fitted(), residuals() and augment().

fitted_types <- c("response", "link")
residual_types <- c("response", "pearson", "normalized", "link", "working")

# The fit at each observed point, on the scale `type`.
result_fitted <- function(x, type = "response") {
  UseMethod("result_fitted")
}

#' @export
result_fitted.default <- function(x, type = "response") {
  stop_no_meaning(
    x, "fitted values or residuals", "biascorrect() or its_test()"
  )
}

# The `residuals` on the scale of the data, as those of another `type`.
scale_residuals <- function(x, residuals, type) {
  UseMethod("scale_residuals")
}

result_residuals <- function(x, type) {
  fitted <- result_fitted(x)
  residuals <- observed_values(x) - fitted
  if (type == "response") residuals else scale_residuals(x, residuals, type)
}

#' @rdname shortlag-tables
#' @export
fitted.shortlag_result <- function(object, type = "response", ...) {
  begin_method(...)
  x <- check_format(object)
  fitted <- result_fitted(x, check_type(type, fitted_types))
  by_occasion(x, fitted)
}

#' @rdname shortlag-tables
#' @export
residuals.shortlag_result <- function(object, type = "response", ...) {
  begin_method(...)
  x <- check_format(object)
  residuals <- result_residuals(x, check_type(type, residual_types))
  by_occasion(x, residuals)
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

# Keeps the user's rows with a result, as plain columns, for augment(). `keys`
# names those that tell the rows apart, and `index` gives each row's case.
with_data <- function(result, panel) {
  rows <- length(panel$time)
  columns <- Filter(
    function(column) is.atomic(column) && length(column) == rows,
    as.list(unclass(panel$data))
  )
  result$data <- new_table(if (length(columns) > 0) {
    columns
  } else {
    value <- stats::setNames(list(c(panel$input$columns$value)), panel$name)
    c(panel$input$columns$case, list(time = panel$time), value)
  })
  result$keys <- panel$keys
  result$index <- if (!is.null(panel$cases)) panel$index
  result
}

#' @exportS3Method generics::augment
augment.shortlag_result <- function(x, data = NULL, ...,
                                    type.predict = "response",
                                    type.residuals = "response",
                                    newdata = NULL) {
  begin(...)
  x <- check_format(x)
  scale <- check_choice(type.predict, fitted_types, "type.predict")
  if (!is.null(newdata)) {
    warn_ignored(if (!is.null(data)) "data")
    arguments <- list(x, newdata = newdata, type = scale)
    found <- do.call(predict, arguments, envir = parent.frame())
    if (is.list(found)) found <- found$estimate
    return(replace(newdata, ".fitted", list(unname(found))))
  }
  type <- check_choice(type.residuals, residual_types, "type.residuals")
  results <- analysed(x)
  parts <- stack_columns(lapply(results, function(x) {
    fitted <- result_fitted(x, scale)
    list(
      time = x$time, observed = observed_values(x), .fitted = fitted,
      .resid = result_residuals(x, type), rows = x[["rows"]] %||% (NA * fitted)
    )
  }))
  added <- c(".fitted", ".resid")
  if (is.null(x[["data"]])) {
    # One case taken out of many, or a result stored without its rows.
    if (!is.null(data)) {
      stop_shortlag(
        "argument", "This result does not know its rows in `data`. Leave ",
        "`data` out, or use the result for all the cases."
      )
    }
    cases <- if (length(results) > 1) {
      list(case = rep(names(results), vapply(results, `[[`, 0, "n")))
    }
    return(list2DF(c(cases, parts[c("time", "observed", added)])))
  }
  rows <- if (is.null(data)) seq_len(nrow(x$data)) else match_rows(data, x)
  data <- data %||% new_table(x$data)
  data[added] <- lapply(parts[added], `[`, match(rows, parts$rows))
  data
}

# Which of the rows that were analysed each row of `data` is.
match_rows <- function(data, x) {
  if (!is.data.frame(data)) {
    stop_argument("data", "a data frame", data)
  }
  known <- shared_columns(data, x)
  if (length(known) == 0 && nrow(data) == nrow(x$data)) {
    warn_shortlag(
      "rows", "`data` has none of the columns that were analysed, so its rows ",
      "are taken to be in the same order."
    )
    return(seq_len(nrow(data)))
  }
  key <- function(table) {
    do.call(paste, c(lapply(unname(table), as.character), sep = "\r"))
  }
  old <- key(known)
  new <- key(unclass(data)[names(known)])
  if (length(known) > 0 && identical(old, new)) {
    return(seq_along(old))
  }
  rows <- match(new, old)
  if (any(length(known) == 0, is.na(rows), new %in% old[duplicated(old)])) {
    stop_shortlag(
      c("rows", "argument"), "`data` must hold the ", nrow(x$data), " rows ",
      "analysed, or some of them, and its rows cannot be matched to those",
      if (length(known) > 0) paste(" by", enumerate(backticked(names(known)))),
      ". Leave `data` out."
    )
  }
  rows
}

# The analysed columns that `data` also has, under the names that it gives them.
shared_columns <- function(data, x) {
  names <- x[["keys"]]
  if (length(names) == 0 || !all(names %in% names(data))) {
    names <- intersect(names(x$data), names(data))
  }
  if (length(x[["keys"]]) > 0 || any(names != "time")) {
    return(unclass(x$data)[names])
  }
  # A series that came without a table is known by its values.
  values <- as.double(x$data[[ncol(x$data)]])
  same <- Filter(function(column) {
    is.numeric(column) && identical(sort(as.double(column)), sort(values))
  }, unclass(data))
  lapply(utils::head(same, 1), function(column) values)
}
