# Any column of times, as moments:
#   time      plain numbers, Date or POSIXct
#   wall      for dates, the seconds since 1970 on the local clock
#   floating  TRUE for times of day that name no zone
#   reading   the choices made in reading text or codes, `as` in words. Pass
#             them as the `hint` to read a single time in the same way.
#   unread    rows that are no time, and `explain`, which says why for one
as_moments <- function(time, label, hint = list()) {
  if (is_text(time)) {
    return(moments_of_text(trim(drop_missing_codes(time)), label, hint))
  }
  time <- as_plain_times(time, label)
  infinite <- which(is.infinite(unclass(time)))
  time[infinite] <- NA
  codes <- if (!is.object(time)) spell_codes(time, hint)
  if (!is.null(codes)) {
    moments <- moments_of_text(codes$text, label, hint)
    moments$reading$code <- codes[c("pattern", "decimals")]
    moments$reading$as <- moments$reading$as %||% "dates"
    return(moments)
  }
  list(
    time = time, wall = if (is.object(time)) wall_seconds(time),
    unread = infinite,
    explain = function(row) paste0(label, " is infinite at position ", row, ".")
  )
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

wall_seconds <- function(time) {
  if (inherits(time, "Date")) {
    return(86400 * floor(as.double(time)))
  }
  local <- as.POSIXlt(time)
  86400 * as.double(as.Date(local)) + 3600 * local$hour + 60 * local$min +
    local$sec
}

# NA where there is no such day.
date_of <- function(year, month, day) {
  # The last mark keeps as.Date() from ignoring what follows two digits.
  as.Date(sprintf("%.0f-%.0f-%.0f.", year, month, day), "%Y-%m-%d.")
}

# `months` count from January of the year 0.
first_of_month <- function(months) {
  date_of(months %/% 12, months %% 12 + 1, 1)
}

# The Monday of an ISO week, or NA if the year has no such week.
monday_of_week <- function(year, week) {
  fourth <- date_of(year, 1, 4)
  monday <- fourth - (as.double(fourth) - a_monday) %% 7 + 7 * (week - 1)
  replace(monday, which(as.POSIXlt(monday + 3)$year + 1900 != year), NA)
}

# Text with one reading a day at the same hour is shown as dates.
displayed_times <- function(moments) {
  wall <- unique(moments$wall[!is.na(moments$wall)])
  daily <- !is.null(moments$floating) && length(unique(wall %% 86400)) == 1
  if (daily) .Date(moments$wall %/% 86400) else moments$time
}

# Calendar codes packed into numbers, by what they match and how to spell them.
# 201952 is not 49 steps before 202001.
year_digits <- "((?:18|19|20)[0-9]{2})"
day_digits <- "(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
packed_codes <- list(
  c(paste0(year_digits, day_digits), "\\1-\\2-\\3"),
  c(paste0(year_digits, day_digits, "([0-2][0-9])"), "\\1-\\2-\\3 \\4:00"),
  c(
    paste0(year_digits, day_digits, "([0-2][0-9])([0-5][0-9])"),
    "\\1-\\2-\\3 \\4:\\5"
  ),
  c(
    paste0(year_digits, day_digits, "([0-2][0-9])([0-5][0-9])([0-5][0-9])"),
    "\\1-\\2-\\3 \\4:\\5:\\6"
  ),
  c(paste0("([1-3]?[0-9])([0-3][0-9])", year_digits), "\\1/\\2/\\3"),
  c(paste0(year_digits, "([0-3][0-9]{2})"), "\\1-\\2"),
  c(paste0(year_digits, "(0[1-9]|1[0-2])"), "\\1-\\2"),
  c(paste0("([1-9][0-9])", day_digits), "20\\1-\\2-\\3"),
  c(paste0(year_digits, "([0-4][0-9]|5[0-3])"), "\\1-\\2"),
  c(paste0(year_digits, "[.]?([1-4])"), "\\1-\\2"),
  c(paste0(year_digits, "[.](0[1-9]|[1-4][0-9]|5[0-3])"), "\\1-\\2")
)

# The numbers spelt as text dates, or NULL if they are plain numbers. Codes that
# count up evenly are as good as plain, unless `step` names a period.
spell_codes <- function(time, hint) {
  distinct <- unique(time[!is.na(time)])
  if (!may_be_codes(distinct, hint)) {
    return(NULL)
  }
  exact <- vapply(0:2, \(k) all(abs(distinct - round(distinct, k)) < 1e-9), NA)
  decimals <- hint$code$decimals %||% (match(TRUE, exact) - 1L)
  if (!isTRUE(exact[decimals + 1])) {
    return(NULL)
  }
  text <- sprintf("%.*f", decimals, distinct)
  for (pattern in hint$code$pattern %||% seq_along(packed_codes)) {
    code <- packed_codes[[pattern]]
    whole_text <- paste0("^", code[1], "$")
    if (all(grepl(whole_text, text, perl = TRUE))) {
      text <- sub(whole_text, code[2], text, perl = TRUE)[match(time, distinct)]
      return(list(text = text, pattern = pattern, decimals = decimals))
    }
  }
}

may_be_codes <- function(distinct, hint) {
  whole <- all(distinct == round(distinct))
  if (length(distinct) == 0 || min(distinct) < (if (whole) 18000 else 1800)) {
    return(FALSE)
  }
  !is.null(hint$code) || isTRUE(hint$step %in% calendar_steps) ||
    jumps_like_codes(round(diff(sort(distinct)), 6), whole)
}

# Fractions are codes only if they mostly rise by their last digit, as 2019.11
# and 2019.12 do, and not as true fractions of a year would.
jumps_like_codes <- function(intervals, whole) {
  if (whole) {
    return(any(intervals > 1))
  }
  any(intervals > 0.4) && mean(intervals %in% c(0.01, 0.1)) >= 0.5
}
