# Puts the rows in order of case and time, and finds each one's position on a
# grid whose step all the cases share, so that a lag means the same in each.
read_clock <- function(columns, cases, present) {
  case <- cases$index
  if (is.null(columns$time)) {
    return(clock_of_rows(case, cases$count, columns$own_time))
  }
  label <- columns$time_label
  time <- as_times(columns$time, label)
  check_filled(time, label, present)
  elapsed <- as.double(unclass(time))
  rows <- which(!is.na(elapsed) & !is.na(case))
  rows <- rows[order(case[rows], elapsed[rows], method = "radix")]
  first <- starts_run(case[rows])
  check_distinct(time, elapsed, rows, first, cases, label)

  grids <- lapply(time_scales(time[rows], first), fit_grid, first)
  grids <- grids[lengths(grids) > 0]
  if (length(grids) == 0) {
    stop_no_grid(time[rows], first, label)
  }
  sizes <- vapply(grids, function(grid) sum(grid$position), 0)
  grid <- grids[[which.min(sizes)]]
  check_not_packed_dates(time[rows], grid, first, label)
  c(grid, list(rows = rows, time = time))
}

clock_of_rows <- function(case, count, time) {
  alone <- count == 1 && !anyNA(case)
  rows <- if (alone) seq_along(case) else order(case, na.last = NA)
  position <- if (alone) rows else sequence(tabulate(case, count))
  if (is.null(time)) {
    time <- rep(NA_integer_, length(case))
    time[rows] <- position
  }
  list(rows = rows, position = position, time = time)
}

check_distinct <- function(time, elapsed, rows, first, cases, label) {
  repeated <- rows[!first & !starts_run(elapsed[rows])]
  if (length(repeated) == 0) {
    return(invisible())
  }
  row <- repeated[1]
  name <- cases$table$case[cases$index[row]]
  stop_shortlag(
    "time", label, " repeats the time ", format_time(time[row]),
    if (length(name)) paste(" in case", quoted(name)), " (position ", row,
    "). Keep one value for each time, or name the column that tells them ",
    "apart after `|` in the formula."
  )
}

format_time <- function(time) {
  if (is.object(time)) format(time) else sprintf("%.7g", time)
}

# The positions of `scale$at` on a regular grid, or NULL if there is none.
fit_grid <- function(scale, first) {
  at <- scale$at
  elapsed <- at - at[first][cumsum(first)]
  intervals <- diff(at)[!first[-1]]
  if (length(intervals) == 0) {
    return(list(position = elapsed, step = NULL))
  }
  if (min(intervals) <= 0) {
    return(NULL)
  }
  for (step in candidate_steps(intervals)) {
    position <- round(elapsed / step)
    # The slack admits times that were rounded, such as 2020.083 for February.
    on_grid <- isTRUE(all(abs(elapsed / step - position) < 0.01))
    if (on_grid && is_dense(intervals / step)) {
      return(list(position = position, step = describe_step(step, scale$unit)))
    }
  }
  NULL
}

candidate_steps <- function(intervals) {
  smallest <- min(intervals)
  refined <- sum(intervals) / sum(round(intervals / smallest))
  if (any(intervals != round(intervals)) || max(intervals) > 2^31) {
    return(refined)
  }
  # Whole numbers are exact, and may skip: Monday, Wednesday and Friday.
  Reduce(greatest_divisor, unique(intervals))
}

greatest_divisor <- function(a, b) {
  if (b == 0) a else greatest_divisor(b, a %% b)
}

# Any times fit a fine enough grid; a real one is not nearly all gaps.
is_dense <- function(steps) {
  mean(steps < 3.5) >= 0.5 && mean(steps) <= 20
}

describe_step <- function(step, unit) {
  if (is.null(unit)) {
    return(sprintf("%.4g", step))
  }
  sizes <- switch(unit,
    second = c(second = 1, minute = 60, hour = 3600, day = 86400),
    day = c(day = 1, week = 7),
    month = c(month = 1, year = 12)
  )
  size <- sizes[max(1, which(step %% sizes == 0))]
  counted(signif(step / size[[1]], 4), names(size))
}

stop_no_grid <- function(time, first, label) {
  intervals <- diff(as.double(unclass(time)))
  intervals[first[-1]] <- NA
  between <- function(i) enumerate(format_time(time[i + 0:1]))
  stop_shortlag(
    "time", "The times in ", label, " lie on no common grid, or on one that ",
    "is nearly all gaps: the closest are ", between(which.min(intervals)),
    ", the farthest apart ", between(which.max(intervals)), ". Correct any ",
    "typing error, round the times to whole steps (as.Date() gives days), or ",
    "number the occasions."
  )
}

# 20210131 is not 70 steps before 20210201, nor 202112 89 before 202201.
check_not_packed_dates <- function(time, grid, first, label) {
  if (is.object(time) || !any(diff(grid$position)[!first[-1]] > 1)) {
    return(invisible())
  }
  pattern <- "^(19|20)[0-9]{2}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])?$"
  if (all(time > 190000) && all(grepl(pattern, unique(time)))) {
    stop_shortlag(
      "time", label, " holds numbers such as ", time[1], " that look like ",
      "dates. Convert them, as with as.Date(as.character(x), \"%Y%m%d\")."
    )
  }
}

announce_clock <- function(clock, panel, label) {
  gaps <- sum(panel$length - panel$observed)
  if (is.null(clock$step) || (clock$step == "1" && gaps == 0)) {
    return(invisible())
  }
  inform_shortlag(
    "time", "One step in ", label, " is ", clock$step,
    if (gaps > 0) paste0("; ", counted(gaps, "occasion"), " left as gaps"), "."
  )
}
