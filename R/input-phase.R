# A label for every row and, if the changes were given as times, each row's
# first `change`.
read_phase <- function(columns, clock, cases, present) {
  phase <- columns$phase
  if (is.null(phase)) {
    return(NULL)
  }
  if (is.data.frame(phase) || is.matrix(phase)) {
    phase <- as_column(phase, "`phase`")
  }
  if (!is.atomic(phase) && !is.list(phase)) {
    stop_phase(phase, clock)
  }
  if (inherits(phase, "POSIXlt")) {
    phase <- as.POSIXct(phase)
  }
  starts <- case_starts(phase, cases, present, clock)
  if (!is.null(starts)) {
    change <- read_changes(starts, clock)
    set_aside_missing(cases, change$at, "`phase`", present)
    after <- change$times >= change$at
    return(
      list(labels = c("before", "after")[1 + after], change = change$shown)
    )
  }
  if (length(phase) == length(present)) {
    labels <- as_labels(value_labels(phase), "`phase`", words = TRUE)
    set_aside_missing(cases, labels, "`phase`", present)
    return(list(labels = as.character(labels)))
  }
  label_by_changes(phase, clock, columns, cases)
}

# Each row's start, if `phase` gives one for each case: as a column that is the
# same throughout a case, or as a vector named by case.
case_starts <- function(phase, cases, present, clock) {
  names <- as.character(cases$table$case)
  if (length(names) > 1 && length(phase) > 1 && all(names %in% names(phase))) {
    return(unname(phase)[match(names, names(phase))[cases$index]])
  }
  if (length(phase) != length(present) || !could_be_times(phase, clock)) {
    return(NULL)
  }
  rows <- which(present & !is.na(cases$index))
  first <- rows[match(cases$index, cases$index[rows])]
  same <- match(unclass(phase), unclass(phase))
  if (all(same[rows] == same[first[rows]])) phase[first]
}

could_be_times <- function(phase, clock) {
  if (is_text(phase)) {
    text <- valid_text(as.character(phase[!is.na(phase)][1]))
    return(is.object(clock$moments$time) && grepl("[0-9]{2}", text))
  }
  is.null(attr(phase, "labels")) && is.numeric(unclass(phase))
}

# haven keeps the words that an SPSS or Stata file has for its codes.
value_labels <- function(x) {
  words <- attr(x, "labels", exact = TRUE)
  if (is.null(names(words))) {
    return(x)
  }
  codes <- drop_missing_codes(x)
  known <- match(codes, words, incomparables = NA)
  ifelse(is.na(known), as.character(codes), names(words)[known])
}

label_by_changes <- function(phase, clock, columns, cases) {
  if (is_year_and_period(phase, clock, columns)) {
    phase <- list(phase)
  }
  if (!length(phase) %in% seq_len(limits$phases - 1) || anyDuplicated(phase)) {
    check_same_length(phase, "`phase`", columns)
  }
  if (!is.list(phase) || is.object(phase)) {
    phase <- lapply(seq_along(phase), \(i) phase[i])
  }
  changes <- lapply(phase, read_one_change, clock, columns)
  count <- length(changes)
  if (count > 1 && count == cases$count) {
    inform_shortlag(
      "phase", "Every case has all ", count,
      " changes in `phase`. For a start ",
      "for each case, use a column, or name the times by case."
    )
  }
  passed <- Reduce(`+`, lapply(changes, \(change) change$times >= change$at))
  names <- if (count == 1) c("before", "after") else paste("phase", 0:count + 1)
  set_aside_idle(changes, passed, cases)
  list(
    labels = names[1 + passed],
    change = rep(changes[[1]]$shown, length(passed))
  )
}

read_one_change <- function(one, clock, columns) {
  if (is_year_and_period(one, clock, columns)) {
    one <- one[1] + (one[2] - 1) / (columns$frequency %||% 12)
  }
  change <- if (length(one) == 1) read_changes(one, clock)
  if (is.null(change) || is.na(change$at)) {
    stop_phase(one, clock)
  }
  change
}

# With several changes, one outside a case's times would be lost in silence.
set_aside_idle <- function(changes, passed, cases) {
  if (length(changes) == 1) {
    return(invisible())
  }
  rows <- which(!is.na(passed))
  met <- !duplicated(cases$index[rows] * limits$phases + passed[rows])
  phases <- tabulate(cases$index[rows][met], cases$count)
  set_aside(
    cases, rows[which(phases[cases$index[rows]] <= length(changes))], "phase",
    function(rows) {
      shown <- vapply(changes, function(change) format_time(change$shown), "")
      paste0(
        "The changes in `phase`, ", enumerate(shown), ", leave a phase ",
        "without any point. Give the time of the first point after each."
      )
    }
  )
}

# c(2020, 3), as window() takes a time.
is_year_and_period <- function(phase, clock, columns) {
  if (!is_plain_number(phase, TRUE) || length(phase) != 2) {
    return(FALSE)
  }
  of_ts <- is.null(columns$time) && !is.null(columns$frequency)
  (of_ts || are_years(phase[1])) && all(
    phase == round(phase), phase[2] >= 1,
    phase[2] <= (columns$frequency %||% 12)
  )
}

stop_phase <- function(phase, clock, name = "phase") {
  wanted <- paste0(
    if (name == "phase") "a label for each point, a column, or ",
    if (is.object(clock$moments$time)) "a date" else "a number",
    " like the series' times"
  )
  stop_argument(name, wanted, phase)
}

# The series' `times` and the changes `at` on one scale, and the changes as they
# are `shown`.
read_changes <- function(phase, clock, name = "phase") {
  series <- clock$moments
  # Beside dates, a number such as 20210403 can only be one too.
  if (is.null(series$reading$code) && is.object(series$time)) {
    series$reading$step <- "day"
  }
  change <- as_moments(phase, backticked(name), series$reading %||% list())
  shown <- change$time
  if (is.object(series$time) != is.object(shown)) {
    numbers <- if (is.object(shown)) series$time else shown
    if (!are_years(numbers)) {
      stop_phase(phase[1], clock, name)
    }
    change <- if (is.object(shown)) {
      list(time = year_fraction(change$wall, clock$size))
    } else {
      as_moments(first_of_month(ceiling(12 * shown - 0.1)), "`phase`")
    }
  }
  c(common_scale(series, change, clock$size), list(shown = shown))
}

common_scale <- function(series, change, size) {
  if (!is.object(series$time)) {
    at <- snap_to_times(change$time, series$time, size)
    return(list(times = series$time, at = at - 1e-12 * abs(at)))
  }
  if (inherits(series$time, "Date") || inherits(change$time, "Date")) {
    return(list(times = series$wall %/% 86400, at = change$wall %/% 86400))
  }
  if (isTRUE(series$floating) || isTRUE(change$floating)) {
    return(list(times = series$wall, at = change$wall))
  }
  list(times = as.double(series$time), at = as.double(change$time))
}

# A date as a time of a ts whose steps are `size` of a year.
year_fraction <- function(wall, size) {
  local <- as.POSIXlt(.Date(wall %/% 86400))
  frequency <- 1 / (size %||% 1)
  within <- if (frequency < 13) {
    (local$mon + (local$mday - 1) / 31) / 12
  } else {
    # A year of days has one step a day, and one of weeks a step in seven.
    local$yday / round(365 / frequency) / frequency
  }
  1900 + local$year + within
}

# Times such as February's 2020.0833 get rounded, in the column or in the call.
# A change is at such a time if it is the same but for that.
snap_to_times <- function(change, times, size) {
  times <- sort(unique(times))
  if (length(times) < 2 || all(times == round(times))) {
    return(change)
  }
  middles <- (times[-1] + times[-length(times)]) / 2
  nearest <- times[findInterval(change, middles) + 1]
  steps <- abs(nearest - change) / min(diff(times), size)
  rounded <- outer(nearest, 2:4, round) - change
  same <- steps < 0.01 | (steps < 0.1 & rowSums(abs(rounded) < 1e-9) > 0)
  ifelse(same, nearest, change)
}
