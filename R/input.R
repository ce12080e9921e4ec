# The one way in. Whatever the user passed becomes a panel: one or more cases,
# each on a regular time grid with NA in its gaps, laid end to end in `values`.
# A case that breaks the rules has its `problem` recorded; a lone series stops.
#
# `series` comes from series_argument(). `rules` holds the fewest `points`, the
# greatest `length`, and what the analysis needs of the `pairs` of consecutive
# values: "enough" of them, a "lag" of one to mean something, or "none".
read_panel <- function(series, rules, time = NULL, data = NULL, step = NULL,
                       phase = NULL) {
  step <- check_step(step)
  columns <- collect_columns(series, rules, time, data, phase)
  cases <- index_cases(columns$case, columns$value)
  value <- read_values(columns, cases)
  present <- !is.na(value)
  clock <- read_clock(columns, cases, present, step, rules)

  panel <- lay_on_grid(clock, cases, present, rules$length, columns)
  panel$values <- value[panel$row]
  panel <- c(panel, list(
    cases = cases$table, name = columns$name, label = columns$label,
    time = clock$time, step = clock$step,
    clock = list(
      unit = clock$unit, size = clock$size, reading = clock$moments$reading
    ),
    frequency = columns$frequency,
    phase = read_phase(columns, clock, cases, present),
    data = columns$data,
    input = columns[c("value", "case")]
  ))
  if (!is.null(columns$time) && columns$announce) {
    announce_clock(clock, panel, columns$time_label)
  }
  find_problems(panel, cases, rules)
  c(panel, list(problem = cases$problem, problem_kind = cases$kind))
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
  check_stored(sum(length), "The number of cases times their length")
  start <- cumsum(length) - length
  row <- rep(NA_integer_, sum(length))
  row[start[case] + place] <- rows
  list(
    row = row, start = start, length = length, observed = observed,
    burst = burst
  )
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

explain_length <- function(rows, length, limit, clock, columns) {
  remedy <- if (length(rows) > limit || is.null(columns$time)) {
    "Analyse it in shorter stretches."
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

# The number of days with a value, for a series in bursts.
count_bursts <- function(values, burst) {
  if (!is.null(burst)) sum(!is.na(values[seq(1, length(values), burst)]))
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
