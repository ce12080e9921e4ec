# Several readings a day: the days, and the times of day within them.

# The number of each row's burst. Bursts keep their distances where these are
# regular, for the sake of a trend; otherwise they follow one another. If they
# are `spaced`, the numbers count whole units of the column, and name that unit.
read_days <- function(columns, cases, present, spaced = FALSE) {
  day <- columns$day
  if (is_text(day) && !any(grepl("[0-9]", valid_text(as.character(day))))) {
    day <- number_named_days(as_labels(day, columns$day_label), cases$index)
  }
  moments <- read_moments(day, columns$day_label, cases, present)
  elapsed <- as.double(unclass(moments$time))
  rows <- which(!is.na(elapsed) & !is.na(cases$index))
  rows <- rows[order(cases$index[rows], elapsed[rows], method = "radix")]
  first <- starts_run(cases$index[rows])
  new <- first | starts_run(elapsed[rows])
  grid <- find_grid(moments, rows[new], first[new])
  if (!isTRUE(grid$dense) && !(spaced && isTRUE(grid$whole))) {
    grid <- list(position = seq_len(sum(new)), unit = "burst", size = 1)
  }
  # A far longer step is no count of days, but of seconds or the like.
  if (spaced && isTRUE(grid$unit != "month" && grid$size %in% 1:366)) {
    grid[c("position", "size")] <- list(grid$position * grid$size, 1)
  }
  structure(
    replace(elapsed + NA, rows, grid$position[cumsum(new)]),
    shared = rank_distinct(elapsed),
    unit = if (spaced) name_burst_unit(grid, moments$time, columns$day_label)
  )
}

name_burst_unit <- function(grid, time, label) {
  if (!identical(grid$unit %||% "number", "number")) {
    return(sub("^1 ", "", describe_step(grid)))
  }
  named <- vapply(calendar_steps, grepl, NA, fold_case(label), fixed = TRUE)
  unit <- c(if (are_years(time)) "year", rev(calendar_steps[named]))[1]
  if (isTRUE(grid$size != 1) || is.null(unit) || is.na(unit)) {
    return(paste("step of", describe_step(grid) %||% 1, "in", label))
  }
  unname(unit)
}

# Days that words name, in the order of the week, of a factor's levels, or else
# of their rows. A case whose rows go round that order from a later day starts
# there, as when people begin on different weekdays.
number_named_days <- function(day, case) {
  number <- weekday_numbers(day)
  count <- 7
  if (is.null(number)) {
    number <- as.integer(if (is.factor(day)) day else in_given_order(day))
    count <- max(number, 1, na.rm = TRUE)
  }
  from <- function(start, own) (own - start) %% count + 1
  usual <- if (is.factor(day) && is.unsorted(levels(day))) {
    number[which.min(as.integer(day))]
  }
  stats::ave(number, case, FUN = function(own) {
    seen <- unique(own[!is.na(own)])
    in_turn <- length(seen) > 0 && !is.unsorted(from(seen[1], seen))
    from(if (in_turn) seen[1] else usual %||% 1, own)
  })
}

# From 1 for Monday, or NULL unless each of the `days` names a weekday.
weekday_numbers <- function(days) {
  words <- fold_case(gsub("[.]", "", trim(days)))
  local <- lapply(c("%A", "%a"), local_words, dates = .Date(4:10))
  numbers <- pmatch(words, weekday_names, duplicates.ok = TRUE)
  numbers <- ifelse(
    is.na(numbers), (match(words, unlist(local)) - 1) %% 7 + 1, numbers
  )
  if (!anyNA(numbers[!is.na(days)]) && all(nchar(words) > 1, na.rm = TRUE)) {
    numbers
  }
}

rank_distinct <- function(x) {
  match(x, sort(unique(x)))
}

# The rows' times on a clock of days that all the cases share, or NULL.
burst_instants <- function(day, beep) {
  if (!is.null(day)) {
    beep <- rank_distinct(beep)
    attr(day, "shared") + beep / (2 * max(beep, 1, na.rm = TRUE))
  }
}

# Beeps as the times of day that they may be: those that a spreadsheet put on
# one date, or numbers such as 900, 1030 and 1200 if that makes them as regular.
read_clock_numbers <- function(moments, step) {
  time <- moments$time
  if (inherits(time, "POSIXct") &&
    diff(range(moments$wall %/% 86400, finite = TRUE)) == 0) {
    return(list(time = moments$wall %% 86400, of_day = TRUE))
  }
  if (any(is.object(time), isTRUE(moments$of_day), is.numeric(step))) {
    return(moments)
  }
  digits <- round(time * if (any(time %% 1 != 0, na.rm = TRUE)) 100 else 1, 6)
  seconds <- 3600 * (digits %/% 100) + 60 * (digits %% 100)
  valid <- digits %% 1 == 0 & digits %% 100 < 60 & digits >= 0 & digits < 3000
  clock <- all(valid, na.rm = TRUE) && any(digits >= 500, na.rm = TRUE) &&
    (!is.null(step) || occasions_per_time(seconds) <= occasions_per_time(time))
  if (clock) {
    moments[c("time", "of_day")] <- list(seconds, TRUE)
    moments$reading$as <- if (is.null(step)) "times of day"
  }
  moments
}

# How many of the beeps' units make a day, if they are times of day. Hours and
# fractions of a day differ from a count of beeps in skipping the dawn.
day_length <- function(moments) {
  if (isTRUE(moments$of_day)) {
    return(86400)
  }
  time <- if (!is.object(moments$time)) moments$time[!is.na(moments$time)]
  day <- if (all(time < 1)) 1 else 24
  hours <- 24 * time / day
  if (any(hours > 12) && all(hours >= 0 & hours < 24 & abs(hours - 5) > 1)) day
}

# Adds a `day` to the times that follow midnight within a `burst`. Only the
# order of the rows can tell them from times that precede the morning.
pass_midnight <- function(time, day, burst, label) {
  rows <- which(!is.na(time + burst))
  rows <- rows[order(burst[rows])]
  first <- starts_run(burst[rows])
  opening <- which(first)[cumsum(first)]
  hour <- 24 * time[rows] / day
  falls <- !first & c(0, diff(hour)) < 0
  passed <- cumsum(falls) - cumsum(falls)[opening]
  if (any(falls & hour < 6) && all(passed == 0 | hour < hour[opening]) &&
    max(passed) == 1) {
    return(replace(time, rows, time[rows] + day * passed))
  }
  # A time in the small hours, long before the rest of its day.
  hour <- hour[order(burst[rows], hour)]
  wait <- replace(c(diff(hour), NA), c(first[-1], TRUE), NA)
  odd <- which(
    first & hour < 4 & wait > max(5, 1.5 * stats::median(wait, TRUE))
  )
  if (length(odd) > 0) {
    clock <- function(hour) sprintf("%02.0f:%02.0f", hour %/% 1, 60 * hour %% 1)
    warn_shortlag(
      "midnight", label, " has times such as ", clock(hour[odd[1]]), ", which ",
      "are taken as the first of their day. If they end it, put the rows in ",
      "the order of time, or write them as ", clock(hour[odd[1]] + 24), "."
    )
  }
  time
}

# Each day of a case gets the same number of occasions, its `burst`. The day
# starts with its first value and its second half is empty, so that no lag
# within a day can reach into the next.
lay_bursts <- function(position, day, case, count) {
  first <- starts_run(case) | starts_run(day)
  within <- position - position[first][cumsum(first)]
  burst <- numeric(count)
  burst[case[order(within)]] <- 2 * (sort(within) + 1)
  list(position = day * burst[case] + within, burst = burst)
}

# The number of days with a value, for a series in bursts.
count_bursts <- function(values, burst) {
  if (!is.null(burst)) sum(!is.na(values[seq(1, length(values), burst)]))
}
