# How capture_call() reads the arguments that hold data.

series_readers <- function() {
  list(x = read_typed, time = read_typed)
}

regression_readers <- function() {
  c(series_readers(), list(
    phase = find_column, condition = find_column,
    covariates = predictor_formula, predictors = predictor_formula,
    exposure = find_column, control = find_column
  ))
}

# The table whose columns the arguments may name: the data, or a result's copy.
table_of <- function(given) {
  x <- given[["x"]]
  stored <- if (!is.null(attr(x, "format_version"))) x[["data"]]
  as_table(if (is_scdf(x)) x else given[["data"]] %||% stored)
}

# The `value`, without any missing codes that went into its expression.
read_typed <- function(written, value, env, table) {
  computed <- is.call(written) && is.numeric(value)
  if (computed) follow_codes(value, written, env) else value
}

# With a `table`, an argument may be a column, bare or quoted, or be computed
# from columns.
find_column <- function(written, value, env, table) {
  if (!is.list(table)) {
    return(read_typed(written, value, env))
  }
  found <- if (any(all.vars(written) %in% names(table))) {
    evaluate_column(written, table, env, TRUE)
  } else {
    tryCatch(read_typed(written, value, env), simpleError = function(error) {
      stop_column(written, table, env, error)
    })
  }
  named <- is.character(found) && length(found) == 1 && found %in% names(table)
  if (named) table[[found]] else found
}

# If a `term` is a log, the natural log of its base; NA if it bends its values
# in some other way; otherwise NULL.
log_unit <- function(term) {
  bases <- c(log = 1, log2 = log(2), log10 = log(10))
  bends <- c(names(bases), "log1p", "sqrt", "asin", "asinh", "qlogis", "scale")
  if (is_call_to(term, c("(", "I", "window"))) {
    log_unit(term[[2]])
  } else if (is_call_to(term, names(bases)) && length(term) == 2) {
    bases[[called(term)]]
  } else if (any(bends %in% setdiff(all.names(term), all.vars(term)))) {
    NA_real_
  }
}

# What to call a `column` that was `written` so, or is one of the `table`'s.
name_column <- function(column, written, table, otherwise = "the control") {
  same <- names(Filter(\(own) identical(own, column), as.list(table)))
  c(same, if (is.language(written)) typed(written), otherwise)[1]
}
