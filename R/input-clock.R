# Puts the rows in order of case and time, and finds each one's position on a
# grid whose step all the cases share, so that a lag means the same in each.
read_clock <- function(columns, cases, present, step, rules) {
  if (is.null(columns$time)) {
    return(clock_of_rows(cases, columns, step))
  }
  label <- columns$time_label
  moments <- read_moments(columns$time, label, cases, present, step)
  day <- if (!is.null(columns$day)) {
    read_days(columns, cases, present, isTRUE(rules$spaced))
  }
  time <- displayed_times(moments)
  if (!is.null(day)) {
    time <- paste0(columns$day, "/", time_names(time))
    moments <- read_clock_numbers(moments, step)
  }
  whole_day <- if (!is.null(day) || isTRUE(moments$of_day)) day_length(moments)
  if (!is.null(whole_day)) {
    burst <- cases$index + cases$count * c(day %||% 0)
    moments$time <- pass_midnight(moments$time, whole_day, burst, label)
    time <- if (is.null(day)) moments$time else time
  }
  elapsed <- as.double(unclass(moments$time))
  rows <- which(!is.na(elapsed) & !is.na(day %||% 0))
  rows <- rows[is_sound(cases, rows)]
  keys <- list(cases$index[rows], day[rows], elapsed[rows])
  rows <- rows[do.call(order, c(keys[lengths(keys) > 0], method = "radix"))]
  starts <- function(rows) {
    first <- starts_run(cases$index[rows])
    if (is.null(day)) first else first | starts_run(day[rows])
  }
  if (!identical(step, "occasion")) {
    rows <- without_repeats(moments, rows, starts, cases, columns, present)
  }
  grid <- if (is.null(step)) {
    rows <- without_off_grid(moments, rows, starts, cases, label)
    shared_grid(moments, rows, starts, cases, rules, label)
  } else {
    stated_grid(moments, rows, starts(rows), cases, step, label)
  }
  if (identical(step, "epiweek")) {
    moments$reading$weeks <- "CDC"
  }
  moments$reading$names <- moments$period
  c(grid, list(
    step = describe_step(grid), time = time, moments = moments,
    day = day[grid$rows], instant = burst_instants(day, elapsed),
    burst_unit = attr(day, "unit")
  ))
}

# `starts()` says which of some sorted rows open a case or a day.
without_repeats <- function(moments, rows, starts, cases, columns, present) {
  elapsed <- as.double(unclass(moments$time))
  repeated <- function(rows) !starts(rows) & !starts_run(elapsed[rows])
  rows <- without_copies(rows, repeated(rows), columns, present)
  strays <- set_aside_rows(cases, rows[repeated(rows)], "time", function(rows) {
    explain_repeat(columns$time_label, moments$time[rows[1]], rows[1])
  })
  setdiff(rows[is_sound(cases, rows)], strays)
}

clock_of_rows <- function(cases, columns, step) {
  if (!is.null(step) && !identical(step, "occasion") && !identical(step, 1)) {
    stop_shortlag(
      "argument", "`step` = ", describe(step), " needs the times: give ",
      "`time`, or a formula such as `value ~ date`."
    )
  }
  case <- cases$index
  alone <- cases$count == 1 && !anyNA(case)
  rows <- if (alone) seq_along(case) else order(case, na.last = NA)
  position <- if (alone) rows else sequence(tabulate(case, cases$count))
  time <- columns$own_time
  if (is.null(time)) {
    time <- rep(NA_integer_, length(case))
    time[rows] <- position
  }
  list(
    rows = rows, position = position, time = time, moments = list(time = time),
    unit = "number", size = 1 / (columns$frequency %||% 1)
  )
}

read_moments <- function(column, label, cases, present, step = NULL) {
  moments <- as_moments(column, label, list(step = step))
  strays <- set_aside_rows(
    cases, moments$unread, moments$fault %||% "time",
    function(rows) moments$explain(rows[1])
  )
  lacking <- setdiff(which(present & is.na(moments$time)), strays)
  set_aside_rows(cases, lacking, "missing", function(rows) {
    explain_missing(label, rows)
  })
  moments
}

explain_repeat <- function(label, time, row) {
  paste0(
    label, " repeats the time ", format_time(time), " (position ", row, "). ",
    "Keep one value for each time, or name the column that tells them apart: ",
    "`value ~ time | case`, or `value ~ day / reading` for several a day."
  )
}

# The grid of all the cases. If they have none, or only one that is too fine for
# the analysis, it is that of most cases, and the others are set aside. A grid
# is not too fine if it is the step of more than a few.
shared_grid <- function(moments, rows, starts, cases, rules, label) {
  grid_of <- function(rows) find_grid(moments, rows, starts(rows))
  grid <- grid_of(rows)
  if (!suits_most(grid, cases$index[rows], rules)) {
    by_case <- split(rows, cases$index[rows])
    step_of <- function(rows) describe_step(grid_of(rows)) %||% NA_character_
    steps <- vapply(by_case, step_of, "")
    usual <- names(which.max(table(steps)))
    odd <- !steps %in% usual
    example <- by_case[!odd][1]
    odd[odd] <- vapply(by_case[odd], function(own) {
      length(usual) == 0 || !step_of(c(example[[1]], own)) %in% usual
    }, NA)
    if (is.null(grid) || mean(odd) <= 0.5) {
      set_aside(cases, unlist(by_case[odd]), "time", function(rows) {
        explain_no_grid(moments$time[rows], label, usual)
      })
      rows <- rows[is_sound(cases, rows)]
      grid <- grid_of(rows)
    }
  }
  if (is.null(grid)) {
    stop_shortlag("time", explain_no_grid(moments$time[rows], label, NULL))
  }
  c(grid, list(rows = rows))
}

suits_most <- function(grid, case, rules) {
  if (is.null(grid) || rules$pairs == "none" || length(case) == 0) {
    return(!is.null(grid))
  }
  within <- diff(case) == 0
  paired <- tapply(diff(grid$position)[within] == 1, case[-1][within], mean)
  count <- sum(starts_run(case))
  count == 1 || sum(paired > 0) > count / 2 ||
    !is_few(sum(paired >= 0.5), count)
}

explain_no_grid <- function(time, label, usual) {
  paste0(
    "The times in ", label, " lie on no common grid",
    if (length(usual) > 0) {
      paste0(" with the other cases', whose step is ", usual)
    },
    ": ", advise_grid(time),
    if (!is.object(time) && !are_years(time)) paste0(" ", not_a_predictor)
  )
}

advise_grid <- function(time) {
  intervals <- diff(as.double(unclass(time)))
  intervals[intervals < 0] <- NA
  between <- function(i) enumerate(format_time(time[i + 0:1]))
  paste0(
    if (!all(is.na(intervals))) {
      paste0(
        "the closest are ", between(which.min(intervals)),
        ", the farthest apart ", between(which.max(intervals)), ". "
      )
    },
    "Correct any typing error, or say what one step is: ",
    advise_period(time, intervals),
    "`step = \"occasion\"` makes each row the next one."
  )
}

# Years with decimals may be months or quarters of unequal length.
advise_period <- function(time, intervals) {
  months <- 12 * stats::median(intervals, na.rm = TRUE)
  period <- names(which(abs(months / period_months[1:2] - 1) < 0.15))
  if (!is.object(time) && are_years(time) && length(period) > 0) {
    paste0("`step = \"", period, "\"` reads them as ", period, "s, and ")
  }
}

check_step <- function(step) {
  if (is.null(step)) {
    return(NULL)
  }
  if (is.numeric(step)) {
    return(check_number(step, "step", 0, open = TRUE))
  }
  check_choice(step, c("occasion", dated_steps), "step")
}

# The grid of a `step` that the user gave.
stated_grid <- function(moments, rows, first, cases, step, label) {
  grid <- grid_of_step(moments, rows, first, step, label)
  set_aside(cases, rows[is.na(grid$position)], "time", function(rows) {
    paste0(
      label, " has ", format_time(moments$time[rows[1]]), ", on a weekend, ",
      "which `step = \"weekday\"` has no place for. Use `step = \"day\"`."
    )
  })
  shared <- which(!first & !starts_run(grid$position))
  set_aside(cases, rows[shared], "time", function(own) {
    both <- moments$time[rows[match(own[1], rows) - 1:0]]
    paste0(
      label, " has ", enumerate(format_time(both)), " in one step of ",
      describe_step(grid), ". Keep one value for each step, or use `step = ",
      "\"occasion\"`."
    )
  })
  c(grid, list(rows = rows))
}

# Times of day are numbers, but count seconds.
describe_clock <- function(grid, moments) {
  seconds <- isTRUE(moments$of_day) && identical(grid$unit, "number")
  describe_step(if (seconds) replace(grid, "unit", "second") else grid)
}

announce_clock <- function(clock, panel, label) {
  gaps <- if (is.null(clock$day)) sum(panel$length - panel$observed) else 0
  reading <- clock$moments$reading$as
  plain <- is.null(clock$step) || clock$step %in% c("1", "1 occasion")
  if (is.null(reading) && plain && gaps == 0) {
    return(invisible())
  }
  step <- describe_clock(clock, clock$moments)
  inform_shortlag(
    "time", "One step in ", label,
    if (!is.null(reading)) paste0(", read as ", reading, ","),
    " is ", step %||% "1",
    if (gaps == 1) "; 1 occasion left as a gap",
    if (gaps > 1) paste0("; ", counted(gaps, "occasion"), " left as gaps"), "."
  )
}
