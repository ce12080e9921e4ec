# Finds the value, time, case and phase columns in any accepted kind of input.
collect_columns <- function(given, rules) {
  x <- given$x
  data <- given$data
  time <- given$time
  name <- typed(given$written$x)
  is_formula <- inherits(x, "formula")
  if (!is_formula && !is.null(data)) {
    stop_shortlag(
      "argument", "`data` needs a formula such as `value ~ time | case` in ",
      "place of the series."
    )
  }
  columns <- if (is_formula) {
    formula_columns(x, as_table(data), isTRUE(rules$bursts))
  } else if (is_scdf(x)) {
    scdf_columns(x, name)
  } else {
    c(series_columns(x, name), list(logs = log_unit(given$written$x)))
  }
  if (!is.null(given[["name"]])) {
    columns[c("name", "label")] <- list(given$name, "The model")
    columns$announce <- !is.null(given$written$time)
  }
  columns <- narrow_values(columns, rules)
  if (!is.null(time)) {
    if (!is.null(columns$time) && columns$announce) {
      stop_shortlag(
        "argument", "`time` is given twice: the first argument already has ",
        "times. Leave one out."
      )
    }
    columns[c("time", "time_label", "announce", "dated")] <-
      list(time, "`time`", TRUE, FALSE)
  }
  columns$value <- as_column(columns$value, columns$label)
  for (name in intersect(c("time", "day"), names(columns))) {
    label <- columns[[paste0(name, "_label")]]
    columns[[name]] <- as_column(columns[[name]], label)
    check_same_length(columns[[name]], label, columns)
  }
  for (group in names(columns$case)) {
    check_same_length(columns$case[[group]], backticked(group), columns)
  }
  columns$phase <- given[[rules$phase %||% ""]] %||% columns$phase
  columns
}

# Values in several columns, where the `rules` give those a meaning.
narrow_values <- function(columns, rules) {
  if (isTRUE(rules$trials) && NCOL(columns$value) == 2) {
    return(with_trials(columns))
  }
  if (isTRUE(rules$first_column)) {
    columns$value <- first_column(columns$value, columns$label)
  }
  columns
}

# From `cbind(events, others)`.
with_trials <- function(columns) {
  both <- columns$value
  part <- function(k) {
    as_values(as_column(both[, k], columns$label), columns$label)
  }
  odd <- which(part(2) < 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", "The second column of ", columns$label, " counts the trials ",
      "without an event, but is negative at ", listing("position", odd), "."
    )
  }
  name <- c(setdiff(colnames(both)[1], ""), "events")[1]
  replace(
    columns, c("value", "trials", "name"),
    list(part(1), part(1) + part(2), name)
  )
}

check_same_length <- function(column, label, columns) {
  if (length(column) != length(columns$value)) {
    stop_length(label, length(column), length(columns$value), columns$label)
  }
}

# As the pautocorr package does.
first_column <- function(x, label) {
  if (length(dim(x)) != 2 || ncol(x) < 2) {
    return(x)
  }
  warn_shortlag(
    "columns", label, " has ", ncol(x), " columns, and only the first",
    if (!is.null(colnames(x))) paste0(", ", quoted(colnames(x)[1]), ","),
    " is tested. For all of them, use `value ~ time | case` with a long table."
  )
  x[, 1, drop = FALSE]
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
    columns$announce <- columns$dated <- TRUE
  } else if (inherits(x, "ts")) {
    span <- attr(x, "tsp")
    columns$value <- unclass(x)
    if (!is.null(levels(x))) {
      columns$value <- levels(x)[x]
    }
    columns$frequency <- span[3]
    columns$dated <- TRUE
    columns$own_time <- span[1] + (seq_len(NROW(x)) - 1) / span[3]
  } else if (inherits(x, "pseries")) {
    # plm keeps the cases and the times beside the values.
    index <- unclass(attr(x, "index"))
    columns$value <- c(unclass(x), use.names = FALSE)
    columns[c("case", "time", "time_label")] <-
      list(index[1], index[[2]], "the index of `x`")
  } else if (inherits(attr(x, "na.action"), c("omit", "exclude"))) {
    # na.omit() has recorded where the gaps were.
    columns$time <- kept_places(NROW(x), attr(x, "na.action"))
    columns$time_label <- "the positions in `x`"
  }
  columns
}

stop_length <- function(label, count, wanted, of = "the series") {
  stop_shortlag(
    "argument", label, " has ", counted(count, "value"), " but ", of, " has ",
    wanted, ". Give one for each."
  )
}
