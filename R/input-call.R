# What depends on how a call was written: where its table stands, and the
# arguments that may name the table's columns.

# If the calling analysis got a table and a formula as its first two arguments,
# in either order, this is the same call with the table as `data`. Evaluate it
# in that analysis. `columns` are the arguments that may name a column, which
# are found by find_column() or by their own `readers`.
call_with_data <- function(columns = character(), readers = list()) {
  frame <- parent.frame()
  analysis <- sys.function(-1)
  first <- frame[[names(formals(analysis))[1]]]
  if (!inherits(first, c("data.frame", "formula", "scdf")) &&
    !inherits(frame$x, "formula")) {
    return(NULL)
  }
  given <- given_arguments(analysis, sys.call(-1), parent.frame(2))
  leading <- which(names(given) %in% c("", "x"))[1:2]
  if (anyNA(leading) || "data" %in% names(given)) {
    return(NULL)
  }
  values <- lapply(given[leading], function(name) {
    tryCatch(eval(name, frame), error = function(error) NULL)
  })
  is_table <- vapply(values, inherits, NA, c("data.frame", "scdf"))
  is_formula <- vapply(values, inherits, NA, "formula")
  if (!any(is_table & rev(is_formula))) {
    return(NULL)
  }
  names(given)[leading[is_table]] <- "data"
  call <- match.call(analysis, as.call(c(analysis, given)))
  for (name in intersect(c(columns, names(readers)), names(call))) {
    read <- readers[[name]] %||% find_column
    call[name] <- list(read(call[[name]], values[is_table][[1]], frame))
  }
  call
}

# A call's arguments in their order and with their tags, each as the name that
# it has inside the function.
given_arguments <- function(analysis, call, caller) {
  given <- as.list(match.call(function(...) NULL, call, envir = caller))[-1]
  tags <- names(given) %||% character(length(given))
  numbers <- stats::setNames(as.list(seq_along(given)), tags)
  matched <- as.list(
    match.call(analysis, as.call(c(analysis, numbers)), expand.dots = FALSE)
  )[-1]
  dots <- matched[["..."]]
  matched[["..."]] <- NULL
  names <- c(names(matched), sprintf("..%d", seq_along(dots)))
  stats::setNames(lapply(names[order(unlist(c(matched, dots)))], as.name), tags)
}

# The argument called `name` in `frame`, which with `data` may be a column, bare
# or quoted, or be computed from columns.
find_column <- function(name, data, frame) {
  expression <- do.call(substitute, list(name, frame))
  data <- as_table(data)
  if (!is.list(data)) {
    return(read_argument(name, frame)$value)
  }
  value <- if (any(all.vars(expression) %in% names(data))) {
    evaluate_column(expression, data, written_in(expression, frame), TRUE)
  } else {
    tryCatch(read_argument(name, frame)$value, simpleError = function(error) {
      stop_column(expression, data, written_in(expression, frame), error)
    })
  }
  is_name <- is.character(value) && length(value) == 1 && value %in% names(data)
  if (is_name) data[[value]] else value
}

# Where an argument was typed, which is not its function's caller if it came
# through `...`, as in lapply().
written_in <- function(expression, frame) {
  frames <- sys.frames()
  own <- match(TRUE, vapply(frames, identical, NA, frame))
  for (i in rev(seq_len(own))) {
    if (any(vapply(as.list(sys.call(i))[-1], identical, NA, expression))) {
      return(do.call(parent.frame, list(), envir = frames[[i]]))
    }
  }
  do.call(parent.frame, list(), envir = frame)
}

# The value of an argument of the calling analysis, and what was typed for it.
read_argument <- function(name = quote(x), frame = parent.frame()) {
  expression <- do.call(substitute, list(name, frame))
  value <- eval(name, frame)
  if (is.call(expression) && is.numeric(value)) {
    value <- follow_codes(value, expression, written_in(expression, frame))
  }
  list(value = value, name = typed(expression), logs = log_unit(expression))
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
