# A grid gives each of some sorted rows a `position`, in steps of `size` times a
# `unit`: "number", "second", "day", "weekday", "month" or "occasion". `first`
# marks the rows that start a case, or a burst.

# Times that are exactly regular come first, then one value in each day, week
# or longer period, and last whole numbers however sparse. NULL if none fits.
find_grid <- function(moments, rows, first) {
  if (all(first)) {
    return(list(position = numeric(length(rows)), dense = TRUE))
  }
  exact <- lapply(exact_scales(moments, rows, first), fit_grid, first)
  dense <- smallest_grid(exact, "dense")
  if (!is.null(dense) || !is.object(moments$time)) {
    return(dense %||% smallest_grid(exact, "whole"))
  }
  periods <- lapply(calendar_steps, function(step) {
    grid <- grid_of_step(moments, rows, first, step)
    fit_grid(list(at = grid$position * grid$size, unit = grid$unit), first)
  })
  smallest_grid(periods, "regular") %||%
    smallest_grid(c(exact, periods["day"]), "whole")
}

smallest_grid <- function(grids, kind) {
  grids <- Filter(function(grid) isTRUE(grid[[kind]]), grids)
  if (length(grids) > 0) {
    grids[[which.min(vapply(grids, function(grid) sum(grid$position), 0))]]
  }
}

# The ways to count sorted times. Months vary in length, and days do when the
# clocks change, so the calendar may be regular where elapsed time is not.
exact_scales <- function(moments, rows, first) {
  time <- moments$time[rows]
  if (!is.object(time)) {
    return(list(list(at = time, unit = "number")))
  }
  wall <- moments$wall[rows]
  seconds <- wall %% 86400
  if (any(seconds != seconds[first][cumsum(first)])) {
    return(list(
      list(at = as.double(time), unit = "second"),
      list(at = wall, unit = "second")
    ))
  }
  days <- wall %/% 86400
  months <- if (is_monthly(days, first)) {
    list(list(at = month_numbers(days), unit = "month"))
  }
  c(months, list(list(at = days, unit = "day")))
}

# Every date falls on its case's day of the month, or ends a shorter month.
is_monthly <- function(days, first) {
  case <- cumsum(first)
  day <- day_of_month(days)
  latest <- day[order(case, day, method = "radix")][c(first[-1], TRUE)][case]
  all(day == latest | ends_month(days))
}

# The regular grid through `scale$at`, or NULL if there is none.
fit_grid <- function(scale, first) {
  at <- scale$at
  elapsed <- at - at[first][cumsum(first)]
  intervals <- diff(at)[!first[-1]]
  if (min(intervals) <= 0) {
    return(NULL)
  }
  whole <- all(intervals == round(intervals)) && max(intervals) < 2^52
  size <- if (whole) {
    Reduce(greatest_divisor, unique(intervals))
  } else {
    sum(intervals) / sum(round(intervals / min(intervals)))
  }
  position <- round(elapsed / size)
  # The slack admits times that were rounded, such as 2020.083 for February.
  if (!isTRUE(all(abs(elapsed / size - position) < 0.01))) {
    return(NULL)
  }
  steps <- intervals / size
  list(
    position = position, unit = scale$unit, size = size,
    regular = mean(steps < 1.5) >= 0.5,
    # Any times fit a fine enough grid; a real one is not nearly all gaps.
    dense = mean(steps < 3.5) >= 0.5 && mean(steps) <= 20,
    whole = whole && (scale$unit != "second" || size %% 3600 == 0)
  )
}

greatest_divisor <- function(a, b) {
  if (b == 0) a else greatest_divisor(b, a %% b)
}

calendar_steps <- stats::setNames(
  nm = c("year", "quarter", "month", "week", "day")
)

# The steps that only dates have.
dated_steps <- c(
  "day", "weekday", "week", "epiweek", "month", "quarter", "year"
)

grid_of_step <- function(moments, rows, first, step, label = NULL) {
  grid <- function(position, unit, size) {
    list(position = position, unit = unit, size = size)
  }
  time <- moments$time[rows]
  if (identical(step, "occasion")) {
    return(grid(seq_along(rows), "occasion", 1))
  }
  if (is.numeric(step)) {
    unit <- switch(class(time)[1], Date = "day", POSIXct = "second", "number")
    return(grid(bin_times(as.double(time), step, first), unit, step))
  }
  months <- period_months[step]
  if (!is.object(time)) {
    if (!is.na(months) && are_years(time)) {
      return(grid_of_step(moments, rows, first, months[[1]] / 12))
    }
    stop_shortlag(
      "argument", "`step` = ", quoted(step), " needs dates, but ", label,
      " holds numbers. Give the step as a number, such as `step = 1`."
    )
  }
  days <- moments$wall[rows] / 86400
  if (!is.na(months)) {
    at <- month_fractions(floor(days))
    return(grid(bin_times(at, months[[1]], first), "month", months[[1]]))
  }
  switch(step,
    day = grid(bin_times(days, 1, first), "day", 1),
    week = grid(bin_times(days, 7, first, week_starts), "day", 7),
    epiweek = grid((days - week_starts[["CDC"]]) %/% 7, "day", 7),
    weekday = grid(count_weekdays(floor(days)), "weekday", 1)
  )
}

month_fractions <- function(days) {
  month_numbers(days) + (day_of_month(days) - 1) / 31
}

# Some times as counts of a grid's `unit`, with their fractions.
in_unit <- function(time, unit) {
  days <- if (is.object(time)) wall_seconds(time) / 86400
  switch(unit,
    month = month_fractions(floor(days)), weekday = count_weekdays(floor(days)),
    day = days, as.double(time)
  )
}

# The period of length `size` in which each time falls. Periods begin at one of
# the calendar's `starts`, or in the part of the cycle that a case never uses,
# so that a diary filled in after midnight still counts for the day before. Each
# case takes the choice that parts its times with the fewest gaps.
bin_times <- function(at, size, first, starts = 0) {
  case <- cumsum(first)
  last <- c(first[-1], TRUE)[seq_along(first)]
  best <- at
  least <- rep(Inf, sum(first))
  for (start in c(list(unused_part(at %% size, size, first, last)), starts)) {
    bin <- floor((at - start) / size)
    shared <- tabulate(case[which(!first & !starts_run(bin))], sum(first))
    cost <- 1e12 * shared + bin[last] - bin[first]
    better <- !is.na(cost) & cost < least
    best[better[case]] <- bin[better[case]]
    least[better] <- cost[better]
  }
  best
}

# For each row, the middle of the longest stretch of the cycle in which its case
# has no time; NA if that is under a quarter of the cycle.
unused_part <- function(phase, size, first, last) {
  case <- cumsum(first)
  phase <- phase[order(case, phase, method = "radix")]
  following <- phase[seq_along(phase) + 1]
  following[last] <- phase[first] + size
  room <- following - phase
  widest <- order(case, room, method = "radix")[last]
  middle <- phase[widest] + room[widest] / 2
  replace(middle, room[widest] < size / 4, NA)[case]
}

describe_step <- function(grid) {
  if (is.null(grid$size)) {
    return(NULL)
  }
  if (grid$unit == "number") {
    return(sprintf("%.4g", grid$size))
  }
  sizes <- switch(grid$unit,
    second = c(second = 1, minute = 60, hour = 3600, day = 86400),
    day = c(day = 1, week = 7),
    month = c(month = 1, year = 12),
    stats::setNames(1, grid$unit)
  )
  size <- sizes[max(1, which(grid$size %% sizes == 0))]
  counted(signif(grid$size / size[[1]], 4), names(size))
}

# How many occasions the grid through these times has for each of them.
occasions_per_time <- function(time) {
  calendar <- regular_calendar(sort(unique(time)))
  cell <- calendar$cell
  if (is.null(calendar$size)) Inf else max(cell) / length(cell)
}
