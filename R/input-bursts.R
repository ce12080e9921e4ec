# Several readings a day: the days, and the times of day within them.

# The number of each row's burst. Bursts keep their distances where these are
# regular, for the sake of a trend; otherwise they follow one another.
read_days <- function(columns, cases, present) {
  day <- columns$day
  if (is_text(day) && !any(grepl("[0-9]", valid_text(as.character(day))))) {
    day <- as_labels(day, columns$day_label)
    day <- if (is.factor(day)) {
      as.integer(day)
    } else {
      match(day, unique(day), NA, NA)
    }
  }
  moments <- read_moments(day, columns$day_label, cases, present)
  elapsed <- as.double(unclass(moments$time))
  rows <- which(!is.na(elapsed) & !is.na(cases$index))
  rows <- rows[order(cases$index[rows], elapsed[rows], method = "radix")]
  first <- starts_run(cases$index[rows])
  new <- first | starts_run(elapsed[rows])
  grid <- find_grid(moments, rows[new], first[new])
  number <- if (isTRUE(grid$dense)) grid$position else seq_len(sum(new))
  replace(elapsed + NA, rows, number[cumsum(new)])
}

# Beeps such as 900, 1030 and 1200 are times of day, if that makes them more
# regular than they are as numbers.
read_clock_numbers <- function(moments, step) {
  time <- moments$time
  if (is.object(time) || isTRUE(moments$of_day) || is.numeric(step)) {
    return(moments)
  }
  digits <- round(time * if (any(time %% 1 != 0, na.rm = TRUE)) 100 else 1, 6)
  seconds <- 3600 * (digits %/% 100) + 60 * (digits %% 100)
  valid <- digits %% 1 == 0 & digits %% 100 < 60 & digits >= 0 & digits < 3000
  clock <- all(valid, na.rm = TRUE) && any(digits >= 500, na.rm = TRUE) &&
    (!is.null(step) || occasions_per_time(seconds) < occasions_per_time(time))
  if (clock) {
    moments[c("time", "of_day")] <- list(seconds, TRUE)
    moments$reading$as <- if (is.null(step)) "times of day"
  }
  moments
}

# The longest wait, in seconds, between a late beep and one after midnight. A
# longer one is more likely a night's sleep.
longest_late_wait <- 6 * 3600

# Adds a day to the times that follow midnight within a `burst`. Only the order
# of the rows can tell them from times that precede the morning.
pass_midnight <- function(seconds, burst, label) {
  rows <- which(!is.na(seconds + burst))
  rows <- rows[order(burst[rows])]
  first <- starts_run(burst[rows])
  time <- seconds[rows]
  wait <- c(0, diff(time))
  falls <- !first & wait < 0
  passed <- cumsum(falls) - cumsum(falls)[first][cumsum(first)]
  if (any(falls & wait + 86400 <= longest_late_wait) && max(passed) == 1 &&
    max(time[passed == 1]) < min(time[first & burst[rows] %in%
      burst[rows][falls]])) {
    return(replace(seconds, rows, time + 86400 * passed))
  }
  time <- time[order(burst[rows], time)]
  night <- time[first] + 86400 - time[c(first[-1], TRUE)]
  late <- which(
    night <= longest_late_wait & time[which(first) + 1] - time[first] > 2 * night
  )
  if (length(late) > 0) {
    early <- time[first][late[1]]
    warn_shortlag(
      "midnight", label, " has times such as ", format_clock(early), ", which ",
      "are taken as the first of their day. If they end it, put the rows in ",
      "the order of time, or write them as ", format_clock(early + 86400), "."
    )
  }
  seconds
}

format_clock <- function(seconds) {
  sprintf("%02.0f:%02.0f", seconds %/% 3600, seconds %% 3600 %/% 60)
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
