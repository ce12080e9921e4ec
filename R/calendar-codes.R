# Calendars that are packed into numbers, and fiscal quarters.

year_digits <- "((?:18|19|20)[0-9]{2})"
day_digits <- "(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"

# Each code by what it matches and how to spell it. 201952 is not 49 steps
# before 202001.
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
  !is.null(hint$code) || isTRUE(hint$step %in% dated_steps) ||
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

# The day from which a spreadsheet counts, and that from which R does.
serial_origins <- c(`spreadsheet dates` = -25569, `days since 1970` = 0)

# The day from which some numbers count, or NA. They are taken as `days` if that
# puts them whole months apart, or if `step` needs dates.
serial_origin <- function(days, hint) {
  if (length(days) == 0 || days[1] < 1e4 || max(days) > 8e4) {
    return(NA)
  }
  uneven <- length(days) > 3 &&
    all(diff(days) >= 28, days == round(days), any(diff(diff(days)) != 0))
  monthly <- if (uneven) {
    Filter(\(origin) is_monthly(days + origin, days == days[1]), serial_origins)
  }
  stated <- if (isTRUE(hint$step %in% dated_steps)) {
    serial_origins[1 + (days[1] + serial_origins[[1]] < 0)]
  }
  c(hint$origin, monthly, stated, NA)[1]
}

# Numbers as the days that they count, or NULL.
moments_of_serials <- function(time, hint) {
  days <- sort(unique(time))
  origin <- serial_origin(days, hint)
  if (is.na(origin)) {
    return(NULL)
  }
  wall <- round(86400 * (time + origin[[1]]))
  whole <- all(days == round(days))
  list(
    time = if (whole) .Date(wall / 86400) else .POSIXct(wall, "UTC"),
    wall = wall, floating = if (!whole) TRUE, period = if (whole) "day",
    reading = list(origin = origin, as = names(origin))
  )
}

# "2015/16 Q1" or "Q1 FY16" as 2015 or 2016, plus a quarter for each that has
# passed; NULL for other text. Their dates are unknown, so they stay numbers.
fiscal_times <- function(text) {
  token <- "(?:q(?:tr|uarter)?[ .]*([1-4])|(?<![0-9])([1-4])q| ([1-4])$)"
  quarter <- captures(token, text)
  quarter <- as.double(paste0(quarter[, 1], quarter[, 2], quarter[, 3]))
  years <- captures(
    paste0(
      "^[ ,_/-]*(fy)?[ ']*([0-9]{4}|[0-9]{2})",
      "(?:[/\u2013-]([0-9]{4}|[0-9]{2}))?[ ,:_/-]*$"
    ),
    sub(token, "", text, perl = TRUE)
  )
  year <- full_years(years[, 2])
  spans <- years[, 3] != ""
  marked <- years[, 1] != ""
  follows <- as.double(years[, 3]) %% 100 == (year + 1) %% 100
  fiscal <- ifelse(spans, follows, marked) & !is.na(year)
  if (all(marked & is.na(quarter))) {
    quarter[] <- 1
  }
  time <- ifelse(fiscal, year + (quarter - 1) / 4, NA)
  if (mean(is.na(time)) < 0.5) {
    style <- if (any(spans)) "2015/16 Q1" else "FY2016 Q1"
    list(time = time, reading = list(fiscal = style, as = "fiscal periods"))
  }
}
