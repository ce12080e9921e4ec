# The `phase` argument, which with `data` may name a column, bare or quoted.
find_phase <- function(expression, data, env) {
  if (!is.list(data)) {
    return(eval(expression, env))
  }
  phase <- evaluate_column(expression, data, env)
  is_name <- is.character(phase) && length(phase) == 1 && phase %in% names(data)
  if (is_name) data[[phase]] else phase
}

# A label for every row, and the time of the change if that is what was given.
read_phase <- function(columns, time, present) {
  phase <- columns$phase
  if (is.null(phase)) {
    return(NULL)
  }
  if (NROW(phase) != 1 || length(present) == 1) {
    labels <- as_labels(phase, "`phase`", present)
    check_same_length(labels, "`phase`", columns)
    return(list(labels = as.character(labels)))
  }
  change <- as_change_time(phase, time)
  # The times of a ts are fractions, which users round.
  slack <- if (is.null(columns$own_time)) 0 else 0.1 / columns$frequency
  after <- unclass(time) >= unclass(change) - slack -
    1e-12 * abs(unclass(change))
  list(labels = c("before", "after")[1 + after], change = change)
}

as_change_time <- function(phase, time) {
  if (is_text(phase) && !is.object(time)) {
    stop_argument("phase", "a label for each point, a column or a time", phase)
  }
  change <- as_times(phase, "`phase`")
  if (is.na(change) || is.object(change) != is.object(time)) {
    wanted <- if (is.object(time)) "a date" else "a number"
    stop_argument("phase", paste0(wanted, ", like the series' times"), phase)
  }
  in_class_of(time, change)
}

in_class_of <- function(time, change) {
  if (inherits(time, "Date") && !inherits(change, "Date")) {
    return(as.Date(as.POSIXlt(change)))
  }
  if (inherits(time, "POSIXct") && inherits(change, "Date")) {
    return(as.POSIXct(format(change), tz = attr(time, "tzone")[1] %||% ""))
  }
  change
}
