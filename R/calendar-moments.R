# Any column of times, as moments:
#   time      plain numbers, Date or POSIXct
#   wall      for dates, the seconds since 1970 on the local clock
#   floating  TRUE for times of day that name no zone
#   of_day    TRUE for times of day without a date, which count seconds
#   period    what each time names, such as "day" or "month", if not an instant
#   reading   the choices made in reading text or codes, `as` in words. Pass
#             them as the `hint` to read a single time in the same way.
#   unread    rows that are no time, and `explain`, which says why for one
as_moments <- function(time, label, hint = list()) {
  if (is_text(time) && !is.null(hint$levels)) {
    return(moments_of_ranks(time, hint$levels))
  }
  occasions <- identical(hint$step, "occasion")
  if (!occasions && !is.ordered(time)) {
    return(parse_moments(time, label, hint))
  }
  # Their order is all that is needed of times that are no calendar's.
  moments <- tryCatch(
    parse_moments(time, label, hint), shortlag_error_time = identity
  )
  refused <- inherits(moments, "error")
  unread <- length(moments$unread) / max(sum(!is.na(time)), 1)
  needed <- if (occasions) refused || unread > 0 else unread > 0.5
  ranked <- if (needed) moments_in_order(time)
  ranked %||% if (refused) stop(moments) else moments
}

parse_moments <- function(time, label, hint) {
  if (is_text(time)) {
    return(moments_of_text(trim(drop_missing_codes(time)), label, hint))
  }
  period <- class_periods[inherits(time, names(class_periods), TRUE) > 0]
  of_day <- inherits(time, "hms")
  time <- as_plain_times(time, label)
  infinite <- which(is.infinite(unclass(time)))
  time[infinite] <- NA
  coded <- !is.object(time) && !of_day
  moments <- if (coded) moments_of_codes(time, label, hint)
  if (!is.null(moments) && length(infinite) == 0) {
    return(moments)
  }
  c(
    list(
      unread = infinite,
      explain = \(row) paste0(label, " is infinite at position ", row, ".")
    ),
    moments %||% list(
      time = time, wall = if (is.object(time)) wall_seconds(time),
      period = if (length(period) > 0) period[[1]], of_day = of_day
    )
  )
}

# The classes of zoo and tsibble, and what their times name.
class_periods <- c(
  yearmon = "month", yearmonth = "month", yearqtr = "quarter",
  yearquarter = "quarter", yearweek = "week", Date = "day"
)

moments_of_codes <- function(time, label, hint) {
  codes <- spell_codes(time, hint)
  if (is.null(codes)) {
    return(moments_of_serials(time, hint))
  }
  moments <- moments_of_text(codes$text, label, hint)
  moments$reading$code <- codes[c("pattern", "decimals")]
  moments$reading$as <- moments$reading$as %||% "dates"
  moments
}

as_plain_times <- function(time, label) {
  if (!is.object(time) && is.numeric(time)) {
    return(as.double(drop_missing_codes(time)))
  }
  if (inherits(time, c("yearmonth", "yearquarter", "yearweek", "Date"))) {
    # tsibble's classes count days too.
    return(.Date(as.double(unclass(time))))
  }
  if (inherits(time, c("yearmon", "yearqtr"))) {
    return(first_of_month(round(12 * unclass(time))))
  }
  if (inherits(time, "POSIXt")) {
    return(as.POSIXct(time))
  }
  if (!is_number_like(time) || is.logical(time)) {
    stop_shortlag(
      "type", label, " must hold numbers or dates, not ", describe(time), "."
    )
  }
  as_values(time, label)
}

# Text with one reading a day at the same hour is shown as dates.
displayed_times <- function(moments) {
  wall <- unique(moments$wall[!is.na(moments$wall)])
  daily <- !is.null(moments$floating) && length(unique(wall %% 86400)) == 1
  if (daily) .Date(moments$wall %/% 86400) else moments$time
}

# Times that a user gave beside a series, in the argument `name`, as moments of
# the same kind as its `calendar`. They are `shown` as they were written.
read_times <- function(calendar, times, name) {
  hint <- calendar$reading
  dated <- is.object(calendar$time)
  # Beside dates, a number such as 20210403 can only be one too. But 2020.25 is
  # April, as c(2020, 4) gives it, and not week 25.
  april <- is_plain_number(times, TRUE) && all(times - floor(times) == 0.25)
  if (all(is.null(hint$code), dated, !april)) {
    hint$step <- "day"
  }
  when <- as_moments(times, backticked(name), hint)
  shown <- when$time
  if (!is.null(when$reading$fiscal) || is.object(shown)) {
    check_fiscal(hint$fiscal, when$reading$fiscal, times, name)
  }
  if (dated != is.object(shown)) {
    if (!are_years(if (dated) shown else calendar$time)) {
      stop_times(calendar, times[1], name)
    }
    when <- if (dated) {
      years_as_months(shown)
    } else {
      list(time = year_fraction(when$wall, calendar$size))
    }
  }
  c(when, list(shown = shown))
}

years_as_months <- function(years) {
  months <- first_of_month(ceiling(12 * years - 0.1))
  whole <- all(years == round(years), na.rm = TRUE)
  list(
    time = months, wall = wall_seconds(months),
    period = if (whole) "year" else "month"
  )
}

# Nothing says in which month a fiscal year starts.
check_fiscal <- function(series, given, times, name) {
  if (!identical(series, given)) {
    wanted <- if (is.null(series)) {
      "a calendar time like the series' own"
    } else {
      paste("a fiscal period like the series' own, such as", quoted(series))
    }
    stop_argument(name, wanted, as.character(times[1]))
  }
}

stop_times <- function(calendar, times, name) {
  wanted <- paste0(
    if (name %in% c("phase", "condition")) {
      "a label for each point, a column, or "
    },
    if (is.object(calendar$time)) "a date" else "a number",
    " like the series' times"
  )
  stop_argument(name, wanted, times)
}

# c(2020, 3) as the time that it is to window(), or NULL if `pair` is no such
# thing. `frequency` is that of a ts.
year_and_period <- function(calendar, pair, frequency = NULL) {
  counts <- is_plain_number(pair, TRUE) && length(pair) == 2 &&
    all(pair == round(pair), pair[2] >= 1)
  if (!counts || all(is.null(frequency), !are_years(pair[1]))) {
    return(NULL)
  }
  frequency <- frequency %||% periods_in_year(calendar, pair)
  if (all(frequency == 53, pair[2] <= 53, is.object(calendar$time))) {
    return(sprintf("%.0f-W%02.0f", pair[1], pair[2]))
  }
  if (pair[2] <= frequency) pair[1] + (pair[2] - 1) / frequency
}

# Beside a year, a number counts the series' own periods if it can, or months.
periods_in_year <- function(calendar, pair) {
  if (is_step(calendar, "week")) {
    return(if (pair[2] > 12 || !is.null(calendar$reading$weeks)) 53 else 12)
  }
  own <- round(switch(calendar$unit, month = 12, number = 1, 0) / calendar$size)
  if (!isTRUE(own > 1 && pair[2] <= own)) {
    return(12)
  }
  if (all(own < 12, pair[2] > 1, identical(calendar$reading$names, "day"))) {
    warn_shortlag(
      "time", "c(", toString(pair), ") is read as period ", pair[2], " of the ",
      own, " in that year, not as a month. To be sure, write it as ",
      quoted(sprintf("%.0f Q%.0f", pair[1], pair[2])), " or as a date."
    )
  }
  own
}
