# A calendar maps a time to its cell on a series' grid, and a cell to its time.
#   time, wall, floating, reading   the known points, as in as_moments()
#   unit, size                      one step, as in find_grid()
#   cell, case                      each point's cell, and whose grid that is
new_calendar <- function(time, cell, clock, wall = NULL, case = 1) {
  list(
    time = time, floating = clock$floating, reading = clock$reading,
    wall = wall %||%
      if (is.object(time)) wall_seconds(time) + (clock$shift %||% 0),
    unit = clock$unit %||% "occasion", size = clock$size, cell = cell,
    case = case
  )
}

observed_cells <- function(x) {
  which(!is.na(x$x))
}

observed_values <- function(x) {
  x$x[!is.na(x$x)]
}

calendar_of <- function(result) {
  new_calendar(result$time, observed_cells(result), result$clock)
}

# The times of any `cells` of one case, in its gaps or past its ends.
time_of <- function(calendar, cells) {
  known <- pmax(findInterval(cells, calendar$cell), 1)
  time <- calendar$time[known]
  steps <- cells - calendar$cell[known]
  moved <- steps != 0
  if (!any(moved)) {
    return(time)
  }
  if (calendar$unit == "occasion") {
    # Occasions have no times of their own, so these are spaced evenly.
    spacing <- function(f) f(as.double(calendar$time)) / f(calendar$cell)
    return(time + steps * c(spacing(diff), spacing(\(x) diff(range(x))))[known])
  }
  if (counts_elapsed_time(calendar)) {
    return(time + steps * calendar$size)
  }
  wall <- wall_seconds(time)
  wall <- wall + wall_distance(calendar, calendar$wall[known], steps)
  replace(time, moved, time_at_wall(wall[moved], time))
}

# Hours are counted as they pass and days by the local clock, unless the series
# shows the opposite when the clocks change.
counts_elapsed_time <- function(calendar) {
  if (calendar$unit != "second" || inherits(calendar$time, "Date")) {
    return(calendar$unit == "number")
  }
  regular <- function(at) {
    all(abs(diff(at) - calendar$size * diff(calendar$cell)) < 1)
  }
  elapsed <- regular(as.double(calendar$time))
  tied <- elapsed == regular(calendar$wall)
  if (tied) calendar$size %% 86400 != 0 else elapsed
}

# The seconds on the local clock from each `wall` time to `steps` later.
wall_distance <- function(calendar, wall, steps) {
  days <- wall %/% 86400
  switch(calendar$unit,
    second = steps * calendar$size,
    day = 86400 * steps * calendar$size,
    weekday = 86400 * (steps + 2 * ((count_weekdays(days) %% 5 + steps) %/% 5)),
    month = {
      month <- month_numbers(days) + steps * calendar$size
      first <- as.double(first_of_month(month))
      last <- as.double(first_of_month(month + 1)) - 1
      86400 * (pmin(first + anchor_days(calendar, days) - 1, last) - days)
    }
  )
}

# The day of the month that each of these `days` stands for. The last day of a
# short month stands for the latest day of the month in the series.
anchor_days <- function(calendar, days) {
  own <- calendar$wall %/% 86400
  latest <- if (all(ends_month(own))) 31 else max(day_of_month(own))
  ifelse(ends_month(days), latest, day_of_month(days))
}

# The cell of each time in `when`, from cell `first` to `last`. A period that
# holds several cells gives its first. A time between two cells gives a
# fraction, unless it lies within a day, a month or a ts's period.
cell_of <- function(calendar, when, last, first = 0) {
  grid <- extend_calendar(calendar, first:last)
  locate <- function(period) {
    scale <- common_scale(grid, when, period)
    round(stats::approx(scale$times, grid$cell, scale$at, ties = min)$y, 6)
  }
  cell <- locate(when$period)
  if (!is.object(calendar$time)) {
    return(if (is.object(when$shown)) floor(cell) else cell)
  }
  holding <- if (calendar$unit == "month") {
    days <- anchor_days(calendar, calendar$wall %/% 86400)
    snap <- if (all(days == 1)) floor else if (all(days == 31)) ceiling
    (snap %||% round)(locate("month"))
  } else if (is_step(calendar, "day")) {
    locate("day")
  }
  ifelse(cell == round(cell), cell, holding %||% cell)
}

extend_calendar <- function(calendar, cells) {
  known <- pmax(findInterval(cells, calendar$cell), 1)
  time <- time_of(calendar, cells)
  wall <- if (is.object(time)) {
    wall_seconds(time) + (calendar$wall - wall_seconds(calendar$time))[known]
  }
  new_calendar(time, cells, calendar, wall)
}

# Whether each point is at or after `when`, which is one time or one for each.
is_reached <- function(calendar, when) {
  scale <- common_scale(calendar, when, when$period)
  scale$times >= scale$at
}

# The calendar's `times` and those of `when`, `at`, as numbers that compare: the
# count of a `period`, if there is one.
common_scale <- function(calendar, when, period) {
  if (!is.object(calendar$time)) {
    at <- snap_to_times(when$time, calendar$time, calendar$size)
    return(list(times = calendar$time, at = at - 1e-12 * abs(at)))
  }
  period <- period %||% if (inherits(calendar$time, "Date")) "day"
  if (!is.null(period)) {
    count <- period_counter(period, when$wall[!is.na(when$wall)][1])
    times <- count(calendar$wall)
    if (is_step(calendar, period)) {
      times <- settle_strays(times, calendar, period)
    }
    return(list(times = times, at = count(when$wall)))
  }
  if (isTRUE(calendar$floating) || isTRUE(when$floating)) {
    return(list(times = calendar$wall, at = when$wall))
  }
  list(times = as.double(calendar$time), at = as.double(when$time))
}

period_days <- c(day = 1, week = 7)
period_months <- c(month = 1, quarter = 3, half = 6, year = 12)

is_step <- function(calendar, period) {
  sizes <- switch(calendar$unit, day = period_days, month = period_months)
  isTRUE(sizes[period] == calendar$size)
}

# A function that numbers the periods of wall times. Weeks begin as `start`
# does.
period_counter <- function(period, start) {
  if (period %in% names(period_months)) {
    return(\(wall) month_numbers(wall %/% 86400) %/% period_months[[period]])
  }
  \(wall) (wall %/% 86400 - start %/% 86400) %/% period_days[[period]]
}

# A point dated just inside the next or the previous period still counts for its
# own period. Examples are a diary filled in after midnight, and a count made a
# day early.
settle_strays <- function(periods, calendar, period) {
  offset <- periods - calendar$cell
  known <- which(!is.na(offset))
  usual <- if (period == "day") min else \(x) round(stats::median(x))
  periods[known] <- calendar$cell[known] + stats::ave(
    offset[known], rep_len(calendar$case, length(offset))[known], FUN = usual
  )
  periods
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

# The calendar of some increasing times, such as those of a ts.
regular_calendar <- function(time) {
  rows <- seq_along(time)
  moments <- list(time = time, wall = if (is.object(time)) wall_seconds(time))
  grid <- find_grid(moments, rows, rows == 1)
  new_calendar(time, 1 + (grid$position %||% (rows - 1)), grid)
}
