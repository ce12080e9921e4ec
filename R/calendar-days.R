# The arithmetic of days, weeks and months. `days` count from 1970.

wall_seconds <- function(time) {
  if (inherits(time, "Date")) {
    return(86400 * floor(as.double(time)))
  }
  local <- as.POSIXlt(time)
  86400 * as.double(as.Date(local)) + 3600 * local$hour + 60 * local$min +
    local$sec
}

# The times that the local clock shows as `wall`, in the class and zone of
# `like`. One that the clock skips comes that much later.
time_at_wall <- function(wall, like) {
  if (inherits(like, "Date")) {
    return(.Date(wall %/% 86400))
  }
  instant <- function(seconds) .POSIXct(seconds, attr(like, "tzone"))
  with_offset_at <- function(near) near - wall_seconds(instant(near)) + wall
  before <- with_offset_at(wall - 86400)
  after <- with_offset_at(wall + 86400)
  shows <- function(seconds) abs(wall_seconds(instant(seconds)) - wall) < 1
  instant(ifelse(shows(after) & !shows(before), after, before))
}

# NA where there is no such day.
date_of <- function(year, month, day) {
  as.Date(sprintf("%.0f-%.0f-%.0f.", year, month, day), day_formats[["year"]])
}

# `months` count from January of the year 0.
first_of_month <- function(months) {
  date_of(months %/% 12, months %% 12 + 1, 1)
}

month_numbers <- function(days) {
  local <- as.POSIXlt(.Date(days))
  12 * (local$year + 1900) + local$mon
}

day_of_month <- function(days) {
  as.POSIXlt(.Date(days))$mday
}

ends_month <- function(days) {
  day_of_month(days + 1) == 1
}

# The last day of the `period` that starts on a `day`.
last_day_of <- function(day, period) {
  if (period %in% names(period_days)) {
    return(.Date(day + period_days[[period]] - 1))
  }
  first_of_month(month_numbers(day) + period_months[[period]]) - 1
}

# ISO weeks start on a Monday, and those of the CDC on a Sunday.
week_starts <- c(ISO = 4, CDC = 3)

# In both systems 4 January is in week 1. NA if the year has no such week.
first_of_week <- function(year, week, system) {
  fourth <- date_of(year, 1, 4)
  first <- fourth - (as.double(fourth) - week_starts[[system]]) %% 7 +
    7 * (week - 1)
  replace(first, which(as.POSIXlt(first + 3)$year + 1900 != year), NA)
}

# NA on a weekend.
count_weekdays <- function(days) {
  days <- days - week_starts[["ISO"]]
  ifelse(days %% 7 < 5, 5 * (days %/% 7) + days %% 7, NA)
}

are_years <- function(time) {
  all(time >= 1000 & time < 3000, na.rm = TRUE)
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
