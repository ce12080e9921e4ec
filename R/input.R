# The one way in. Whatever the user passed becomes a panel: one or more cases,
# each on a regular time grid with NA in its gaps, laid end to end in `values`.
# A case that breaks the rules has its `problem` recorded; a lone series stops.
#
# `given` comes from capture_call(). `rules` holds the fewest `points`, the
# greatest `length`, and what the analysis needs of the `pairs` of consecutive
# values: "enough" of them, a "lag" of one to mean something, or "none". They
# name the argument that has any `phase`. If they allow `steady` cases, only one
# case need vary. Bursts that are `spaced` keep their true distances.
read_panel <- function(given, rules) {
  step <- check_step(given$step)
  columns <- collect_columns(given, rules)
  # Reading the times of a series that is far too long would take seconds.
  if (is.null(columns$case) && length(columns$value) > limits$length) {
    check_limit(
      sum(!is.na(columns$value)), rules$length,
      paste("The length of", columns$label), shorter_stretches
    )
  }
  if (inherits(given$x, "formula")) {
    columns <- with_lagged_values(columns, given$x, rules, step)
  }
  panel <- lay_panel(columns, rules, step)
  check_given(!is.null(rules$phase) && is.null(panel$phase), rules$phase)
  panel
}

# Every row of the input, with a value or not, has a `cell` of its case's `day`.
row_grid <- function(clock, cases) {
  by_row <- function(x) replace(rep(NA, length(cases$index)), clock$rows, x)
  list(
    index = cases$index, cell = by_row(clock$position),
    day = by_row(clock$day %||% 0)
  )
}

# The values in the rows `gaps` count as missing.
lay_panel <- function(columns, rules, step, gaps = NULL) {
  cases <- index_cases(columns$case, columns$value)
  value <- read_values(columns, cases)
  present <- !is.na(value)
  clock <- read_clock(columns, cases, present, step, rules)
  present[gaps] <- FALSE

  limit <- if (is.null(clock$burst_unit)) rules$length else limits$length
  panel <- lay_on_grid(clock, cases, present, limit, columns)
  panel$values <- value[panel$row]
  panel <- c(panel, row_grid(clock, cases), list(
    cases = cases$table, name = columns$name,
    label = columns$label, logs = columns$logs,
    time = clock$time, step = clock$step,
    clock = list(
      unit = clock$unit, size = clock$size, reading = clock$moments$reading,
      floating = clock$moments$floating
    ),
    wall = if (inherits(clock$time, "POSIXct")) clock$moments$wall,
    frequency = columns$frequency, dated = isTRUE(columns$dated),
    data = columns$data, keys = columns$keys,
    input = list(columns = columns, rules = rules, step = step, gaps = gaps),
    instant = clock$instant, burst_unit = clock$burst_unit
  ))
  if (!is.null(columns$phase)) {
    calendar <- new_calendar(
      clock$moments$time, panel$cell, panel$clock, clock$moments$wall,
      cases$index
    )
    panel$phase <- read_phase(columns, calendar, cases, present, rules)
  }
  if (!is.null(columns$time) && columns$announce) {
    announce_clock(clock, panel, columns$time_label)
  }
  find_problems(panel, cases, rules)
  c(panel, list(problem = cases$problem, problem_kind = cases$kind))
}

# The first reading of a panel's `input` has said all that there is to say.
lay_again <- function(input) {
  suppressWarnings(suppressMessages(do.call(lay_panel, input, quote = TRUE)))
}

with_fewest_points <- function(panel, points) {
  if (all(panel$observed[is.na(panel$problem)] >= points)) {
    return(panel)
  }
  panel$input$rules$points <- points
  lay_again(panel$input)
}

# Drops missing values from both ends of each case and opens the gaps. `row`
# maps each occasion of the grid to its row in the input.
lay_on_grid <- function(clock, cases, present, limit, columns) {
  kept <- present[clock$rows] & is_sound(cases, clock$rows)
  rows <- clock$rows[kept]
  case <- cases$index[rows]
  observed <- tabulate(case, cases$count)
  last <- cumsum(observed)
  position <- clock$position[kept]
  burst <- NULL
  if (!is.null(clock$day)) {
    laid <- lay_bursts(position, clock$day[kept], case, cases$count)
    position <- laid$position
    burst <- laid$burst
  }
  place <- position - position[last - observed + 1][case] + 1
  length <- c(0, place)[last + 1] * (observed > 0)
  if (any(length > limit)) {
    set_aside(cases, rows[length[case] > limit], c("limit", "time"), \(rows) {
      explain_length(rows, length[cases$index[rows[1]]], limit, clock, columns)
    })
    return(lay_on_grid(clock, cases, present, limit, columns))
  }
  check_size(sum(length), "The number of cases times their length")
  start <- cumsum(length) - length
  row <- rep(NA_integer_, sum(length))
  row[start[case] + place] <- rows
  list(
    row = row, start = start, length = length, observed = observed,
    burst = burst
  )
}

shorter_stretches <- "Analyse it in shorter stretches."

explain_length <- function(rows, length, limit, clock, columns) {
  remedy <- if (length(rows) > limit || is.null(columns$time)) {
    shorter_stretches
  } else {
    paste("Its times leave it mostly gaps:", advise_grid(clock$time[rows]))
  }
  explain_limit(paste("The length of", columns$label), length, limit, remedy)
}

# Case `i` of a panel, as the single series that every analysis takes.
series_at <- function(panel, i) {
  cells <- panel$start[i] + seq_len(panel$length[i])
  rows <- panel$row[cells]
  list(
    values = panel$values[cells], rows = rows[!is.na(rows)],
    n = panel$observed[i], name = panel$name, label = panel$label,
    frequency = panel$frequency, case = i, burst = panel$burst[i]
  )
}

# "lh (48 points, 2 gaps)".
describe_series <- function(name, n, length, bursts = NULL) {
  layout <- if (!is.null(bursts)) {
    paste(" in", counted(bursts, "burst"))
  } else if (length > n) {
    paste0(", ", counted(length - n, "gap"))
  }
  paste0(name, " (", counted(n, "point"), layout, ")")
}

# As describe_series(), for a result that keeps its series.
describe_points <- function(x) {
  describe_series(
    x$name %||% "the given estimate", x$n, length(x$x),
    count_bursts(x$x, x[["burst"]])
  )
}

# What a result keeps, beside the times of its `rows`, for calendar_of(). Text
# with offsets from UTC has a local clock that is `shift` ahead of those times.
clock_of <- function(panel, rows) {
  if (!isFALSE(panel$clock$floating) || is.null(panel$wall)) {
    return(panel$clock)
  }
  c(panel$clock, list(shift = panel$wall[rows] - as.double(panel$time[rows])))
}

read_values <- function(columns, cases) {
  value <- columns$value
  label <- columns$label
  if (is_text(value) && cases$count > 1) {
    # One cell that is no number has made text of the other cases' numbers.
    odd <- odd_cells(value)
    set_aside(cases, odd, "type", \(rows) explain_text(value, label, rows[1]))
    if (length(odd) > 0) {
      value <- suppressWarnings(as.double(valid_text(as.character(value))))
    }
  }
  value <- as_values(value, label)
  warn_thousands(value, label)
  invalid <- is.infinite(value) | (isTRUE(columns$transformed) & is.nan(value))
  set_aside(cases, which(invalid), "infinite", function(rows) {
    paste0(
      label, " is infinite or undefined at ", listing("position", rows),
      ". If you took the log of counts with zeros, try log(y + 1) or sqrt(y)."
    )
  })
  value
}
