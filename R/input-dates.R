# Times as plain numbers, Date or POSIXct.
as_times <- function(time, label) {
  time <- drop_missing_codes(time)
  if (is_text(time)) {
    time <- parse_iso_dates(trim(time), label)
  } else if (inherits(time, c("yearmon", "yearqtr"))) {
    months <- round(12 * unclass(time))
    time <- as.Date(ISOdate(months %/% 12, months %% 12 + 1, 1))
  } else if (inherits(time, "POSIXlt")) {
    time <- as.POSIXct(time)
  } else if (is.numeric(time) || inherits(time, "difftime")) {
    time <- as.double(unclass(time))
  } else if (!inherits(time, c("Date", "POSIXct"))) {
    stop_shortlag(
      "type", label, " must hold numbers or dates, not ", describe(time), "."
    )
  }
  infinite <- which(is.infinite(unclass(time)))
  if (length(infinite) > 0) {
    stop_shortlag(
      "time", label, " is infinite at ", listing("position", infinite), "."
    )
  }
  time
}

iso_pattern <- paste0(
  "^([0-9]{4})[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2})",
  "(?:[T ]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.][0-9]+)?))?",
  " ?(?:Z|UTC|([-+])([0-9]{2}):?([0-9]{2})?)?)?)?$"
)

# Only the year-first order cannot be misread.
parse_iso_dates <- function(text, label) {
  distinct <- unique(text[!is.na(text) & text != ""])
  found <- regexpr(iso_pattern, distinct, perl = TRUE)
  part <- function(i) {
    from <- attr(found, "capture.start")[, i]
    substring(distinct, from, from + attr(found, "capture.length")[, i] - 1)
  }
  number <- function(i, default = 0) {
    value <- as.double(part(i))
    replace(value, is.na(value), default)
  }
  wall <- ISOdatetime(
    number(1), number(2), number(3, 1), number(4), number(5), number(6), "UTC"
  )
  unread <- distinct[found < 0 | is.na(wall)]
  if (length(unread) > 0) {
    # Mostly numbers: show the cell that is not one.
    if (mean(grepl("^[0-9.]+$", distinct) & nchar(distinct) < 8) >= 0.5) {
      stop_text(text, label)
    }
    stop_text_time(unread[1], label)
  }
  offset <- ifelse(part(7) == "-", -60, 60) * (60 * number(8) + number(9))
  # One reading a day at the same hour is daily, whatever the clocks did.
  daily <- length(unique(unclass(wall) %% 86400)) <= 1 &&
    !anyDuplicated(wall)
  times <- if (daily) as.Date(wall) else wall - offset
  times[match(text, distinct)]
}

stop_text_time <- function(text, label) {
  advice <- if (grepl("^[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2,4}", text)) {
    paste(
      "where the order of day and month is ambiguous. Convert the column",
      "with as.Date(x, \"%d/%m/%Y\") or as.Date(x, \"%m/%d/%Y\")."
    )
  } else {
    paste(
      "which is not a valid year-first date such as \"2021-04-03\". Convert",
      "the column with as.Date(x, format) or as.numeric(as.character(x))."
    )
  }
  stop_shortlag("time", label, " holds the text ", quoted(text), ", ", advice)
}

# The ways to count sorted times. Months vary in length, and days do when the
# clocks change, so the calendar may be regular where elapsed time is not.
time_scales <- function(time, first) {
  if (!is.object(time)) {
    return(list(list(at = time)))
  }
  same_in_case <- function(x) all(x == x[first][cumsum(first)])
  local <- as.POSIXlt(time)
  days <- as.double(as.Date(local))
  scales <- if (inherits(time, "POSIXct")) {
    seconds <- 3600 * local$hour + 60 * local$min + local$sec
    list(
      list(at = as.double(time), unit = "second"),
      list(at = 86400 * days + seconds, unit = "second")
    )
  }
  if (!is.null(scales) && !same_in_case(seconds)) {
    return(scales)
  }
  months <- if (is_monthly(local, days, first)) {
    list(list(at = 12 * local$year + local$mon, unit = "month"))
  }
  c(months, list(list(at = days, unit = "day")))
}

# Every date falls on its case's day of the month, or ends a shorter month.
is_monthly <- function(local, days, first) {
  case <- cumsum(first)
  by_day <- order(case, local$mday, method = "radix")
  latest <- local$mday[by_day][c(first[-1], TRUE)][case]
  ends_month <- as.POSIXlt(.Date(days + 1))$mday == 1
  all(local$mday == latest | ends_month)
}
