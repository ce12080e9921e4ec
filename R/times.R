# Times on the way out.

format_time <- function(time) {
  if (is.numeric(time)) sprintf("%.7g", time) else format(time)
}

# Numbers keep enough digits to tell them apart.
time_names <- function(time) {
  if (!is.numeric(time)) {
    return(if (is.character(time)) time else format(time))
  }
  names <- format_time(time)
  close <- length(unique(names)) < length(unique(time))
  if (close || any(abs(time) >= 1e7, na.rm = TRUE)) {
    sprintf("%.15g", time)
  } else {
    names
  }
}

observed_cells <- function(x) {
  which(!is.na(x$x))
}

# The times of any `cells` of a result's grid, in its gaps or past its end.
time_at <- function(x, cells) {
  observed <- observed_cells(x)
  before <- findInterval(cells, observed)
  time <- x$time[before]
  steps <- cells - observed[before]
  if (all(steps == 0)) {
    return(time)
  }
  day <- if (inherits(time, "POSIXct")) 86400 else 1
  size <- x$clock$size
  switch(x$clock$unit %||% "occasion",
    number = ,
    second = time + steps * size,
    day = time + steps * size * day,
    month = add_months(time, steps * size),
    weekday = {
      weekday <- count_weekdays(wall_seconds(time) %/% 86400) %% 5
      time + day * (steps + 2 * ((weekday + steps) %/% 5))
    },
    # Occasions have no times of their own, so these are spaced evenly.
    time + steps * c(
      diff(as.double(x$time)) / diff(observed),
      diff(range(as.double(x$time))) / diff(range(observed))
    )[before]
  )
}

add_months <- function(time, months) {
  local <- as.POSIXlt(time)
  target <- 12 * (local$year + 1900) + local$mon + months
  last_day <- first_of_month(target + 1) - 1
  date <- pmin(first_of_month(target) + local$mday - 1, last_day)
  days <- as.double(date) - as.double(as.Date(local))
  time + days * if (inherits(time, "POSIXct")) 86400 else 1
}
