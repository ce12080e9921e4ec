# One calendar for a pool: cases share a time when they share a step of the
# grid, such as a day, a month or a year.

# The `members`, each with the number of the `step` that each of its points is
# in. Within a day of bursts the numbers have fractions.
on_one_calendar <- function(members) {
  every <- \(name) unname(unlist(lapply(members, \(x) unclass(x[[name]]))))
  first <- members[[1]]
  case <- rep(seq_along(members), lengths(lapply(members, `[[`, "time")))
  time <- every("time")
  steps <- if (is.character(time)) {
    burst_steps(every("instant") %||% match(time, time), case)
  } else {
    attributes(time) <- attributes(unname(first$time))
    grid_steps(time, case, first[["clock"]])
  }
  Map(replace, members, "step", lapply(split(steps, case), list))
}

# Steps begin in a part of their cycle that nobody uses, so that a diary filled
# in after midnight counts for the day before. Otherwise they begin where they
# least often put two of a case's points together.
grid_steps <- function(time, case, clock) {
  unit <- clock$unit %||% "occasion"
  size <- clock$size %||% 1
  if (unit == "occasion") {
    days <- if (inherits(time, "POSIXct")) wall_seconds(time) %/% 86400
    apart <- length(days) > 0 && all(starts_run(days) | starts_run(case))
    return(if (apart) days else as.double(time))
  }
  at <- in_unit(time, unit) / size
  # Numbers that lie exactly on each case's grid are its steps already.
  off_grid <- (at - at[match(case, case)] + 0.5) %% 1 - 0.5
  if (unit == "number" && all(abs(off_grid) < 1e-9)) {
    return(round(at, 6))
  }
  ends <- seq_along(at) == 1
  starts <- c(unused_part(at %% 1, 1, ends, rev(ends))[1], 0:6 / 7)
  clashes <- vapply(starts, function(start) {
    sum(!starts_run(case) & diff(c(0, floor(at - start))) == 0)
  }, 0)
  floor(at - starts[which.min(clashes)])
}

# Readings at the same few times of day share those. If the times vary, the day
# is cut into as many parts as the fullest day has readings.
burst_steps <- function(instant, case) {
  day <- floor(instant)
  rank <- rank_distinct(round(instant - day, 9))
  parts <- max(rle(cumsum(starts_run(day) | starts_run(case)))$lengths)
  if (max(rank) <= 2 * parts) {
    return(instant)
  }
  day + ceiling(parts * rank / max(rank)) / (2 * parts)
}

# Simulated members have plain counts for their times.
steps_of <- function(members) {
  lapply(members, \(member) member[["step"]] %||% as.double(member$time))
}

# Numbers the steps of each region, and gives each member's numbers.
time_slots <- function(members) {
  steps <- steps_of(members)
  all <- unlist(steps, use.names = FALSE)
  keys <- complex(
    real = match(all, all), imaginary = rep(regions_of(members), lengths(steps))
  )
  slots <- as.double(match(keys, unique(keys)))
  unname(split(slots, rep(seq_along(steps), lengths(steps))))
}

# Each member's steps from the earliest of all, on the scale of its `own` times.
common_steps <- function(members, own) {
  steps <- steps_of(members)
  size <- stats::median(mapply(\(t, own) diff(range(t)) / max(own), steps, own))
  first <- min(unlist(steps))
  lapply(steps, function(step) (step - first) / size)
}

# Plain counters may be one calendar, or each case's own days.
has_counters <- function(times) {
  if (is.character(times)) {
    times <- suppressWarnings(as.double(sub("/.*", "", times)))
  }
  !is.object(times) && !anyNA(times) && !are_years(times)
}
