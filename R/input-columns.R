# Finds the value, time, case and phase columns in any accepted kind of input.
collect_columns <- function(x, name, time, data, phase) {
  is_formula <- inherits(x, "formula")
  if (!is_formula && !is.null(data)) {
    stop_shortlag(
      "argument", "`data` needs a formula such as `value ~ time | case` in ",
      "place of the series."
    )
  }
  columns <- if (is_formula) {
    formula_columns(x, data)
  } else if (inherits(x, "scdf") || !is.null(attr(x, "scdf"))) {
    scdf_columns(x, name)
  } else {
    series_columns(x, name)
  }
  if (!is.null(time)) {
    if (!is.null(columns$time) && columns$announce) {
      stop_shortlag(
        "argument", "`time` is given twice: the first argument already has ",
        "times. Leave one out."
      )
    }
    columns[c("time", "time_label", "announce")] <- list(time, "`time`", TRUE)
  }
  columns$value <- as_column(columns$value, columns$label)
  if (!is.null(columns$time)) {
    columns$time <- as_column(columns$time, columns$time_label)
    check_same_length(columns$time, columns$time_label, columns)
  }
  for (group in names(columns$case)) {
    check_same_length(columns$case[[group]], backticked(group), columns)
  }
  columns$phase <- phase %||% columns$phase
  columns
}

check_same_length <- function(column, label, columns) {
  if (length(column) != length(columns$value)) {
    stop_shortlag(
      "argument", label, " has ", counted(length(column), "value"), " but ",
      columns$label, " has ", length(columns$value), ". Give one for each."
    )
  }
}

# Unwraps a one-column table or matrix.
as_column <- function(x, label) {
  if (is.null(dim(x))) {
    return(x)
  }
  width <- prod(dim(x)[-1])
  if (width != 1) {
    stop_shortlag(
      "type", label, " has ", counted(width, "column"), ", but a series has ",
      "one. Pick one, or use `value ~ time | case` with a long table."
    )
  }
  if (is.data.frame(x)) {
    return(as_column(x[[1]], label))
  }
  dim(x) <- NULL
  x
}

series_columns <- function(x, name) {
  columns <- list(value = x, name = name, label = "`x`", announce = FALSE)
  if (inherits(x, "zoo")) {
    need_package(if (inherits(x, "xts")) "xts" else "zoo", "Reading `x`")
    columns$value <- zoo::coredata(x)
    columns$time <- zoo::index(x)
    columns$time_label <- "the index of `x`"
    columns$announce <- TRUE
  } else if (inherits(x, "ts")) {
    span <- attr(x, "tsp")
    columns$value <- unclass(x)
    columns$frequency <- span[3]
    columns$own_time <- span[1] + (seq_len(NROW(x)) - 1) / span[3]
  }
  columns
}

# The scan package's single-case data: a data frame for each case.
scdf_columns <- function(x, name) {
  roles <- attr(x, "scdf")
  frames <- unclass(x)
  wanted <- c(roles["var.values"], roles["var.mt"], roles["var.phase"])
  wanted <- as.character(unlist(wanted))
  complete <- function(frame) {
    is.data.frame(frame) && all(wanted %in% names(frame))
  }
  if (length(wanted) != 3 || !length(x) || !all(vapply(frames, complete, NA))) {
    stop_shortlag(
      "type", "`x` is not a complete scdf object: each case needs the columns ",
      "named by `var.values`, `var.mt` and `var.phase` in attr(x, \"scdf\")."
    )
  }
  stack <- function(column, convert, ...) {
    parts <- lapply(frames, function(frame) convert(frame[[column]], ...))
    do.call(c, unname(parts))
  }
  labels <- names(frames) %||% character(length(frames))
  unnamed <- is.na(labels) | labels == ""
  labels[unnamed] <- which(unnamed)
  labels <- make.unique(labels)
  label <- backticked(wanted[1])
  list(
    value = stack(wanted[1], as_values, label), name = name, label = label,
    time = stack(wanted[2], identity), time_label = backticked(wanted[2]),
    phase = stack(wanted[3], as.character), announce = TRUE,
    case = list(case = rep(factor(labels, labels), vapply(frames, nrow, 0L)))
  )
}
