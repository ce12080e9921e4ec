# The one way in. Whatever the user passed becomes a panel: one or more cases,
# each on a regular time grid with NA in its gaps, laid end to end in `values`.
# A case that breaks the rules has its `problem` recorded; a lone series stops.
#
# `rules` holds the fewest `points`, the greatest `length`, and whether the
# analysis needs a `pair` of consecutive values.
read_panel <- function(x, name, rules, time = NULL, data = NULL, phase = NULL) {
  columns <- collect_columns(x, name, time, data, phase)
  value <- as_values(columns$value, columns$label)
  invalid <- is.infinite(value)
  if (isTRUE(columns$transformed)) {
    invalid <- invalid | is.nan(value)
  }
  present <- invalid | !is.na(value)
  cases <- index_cases(columns$case, present)
  clock <- read_clock(columns, cases, present)

  panel <- lay_on_grid(clock, cases, present, rules$length, columns$label)
  panel$values <- value[panel$row]
  panel <- c(panel, list(
    cases = cases$table, name = columns$name, label = columns$label,
    time = clock$time, step = clock$step, frequency = columns$frequency,
    phase = read_phase(columns, clock$time, present)
  ))
  panel <- find_problems(panel, invalid, rules)
  if (is.null(panel$cases) && !is.na(panel$problem)) {
    stop_shortlag(panel$problem_kind, panel$problem)
  }
  if (!is.null(columns$time) && columns$announce) {
    announce_clock(clock, panel, columns$time_label)
  }
  panel
}

# Drops missing values from both ends of each case and opens the gaps. `row`
# maps each occasion of the grid to its row in the input.
lay_on_grid <- function(clock, cases, present, limit, label) {
  kept <- present[clock$rows]
  rows <- clock$rows[kept]
  position <- clock$position[kept]
  case <- cases$index[rows]
  observed <- tabulate(case, cases$count)
  last <- cumsum(observed)
  origin <- position[last - observed + 1]
  place <- position - origin[case] + 1
  length <- c(0, place)[last + 1] * (observed > 0)
  if (max(length) > limit) {
    stop_limit(
      paste("The length of", label), max(length), limit,
      "Analyse it in shorter stretches."
    )
  }
  check_stored(sum(length), "The number of cases times their length")
  start <- cumsum(length) - length
  row <- rep(NA_integer_, sum(length))
  row[start[case] + place] <- rows
  list(row = row, start = start, length = length, observed = observed)
}

find_problems <- function(panel, invalid, rules) {
  count <- length(panel$length)
  case <- rep.int(seq_len(count), panel$length)
  in_case <- function(condition) tabulate(case[which(condition)], count) > 0
  values <- panel$values
  first <- values[panel$start + 1][case]
  # Differences of a few units in the last place are rounding, not variation.
  varies <- abs(values - first) > 16 * .Machine$double.eps * abs(first)
  follows <- !is.na(values) & !is.na(c(NA, values[-length(values)]))
  follows[panel$start + 1] <- FALSE

  kind <- rep(NA_character_, count)
  kind[rules$pair & !in_case(follows)] <- "no_pairs"
  kind[!in_case(varies)] <- "constant"
  kind[panel$observed < rules$points] <- "too_short"
  kind[in_case(invalid[panel$row])] <- "infinite"
  panel$problem_kind <- panel$problem <- kind
  for (i in which(!is.na(kind))) {
    panel$problem[i] <- explain_problem(panel, i, invalid, rules)
  }
  panel
}

explain_problem <- function(panel, i, invalid, rules) {
  series <- series_at(panel, i)
  rows <- series$rows
  paste0(panel$label, switch(panel$problem_kind[i],
    infinite = paste0(
      " is infinite or undefined at ",
      listing("position", sort(rows[which(invalid[rows])])),
      ". If you took the log of counts with zeros, try log(y + 1) or sqrt(y)."
    ),
    too_short = paste0(
      " has too few points: ", panel$observed[i], ", where at least ",
      rules$points, " are needed."
    ),
    constant = paste0(
      " has no variation: every value is ", signif(series$values[1], 7),
      ", so its autocorrelation is undefined."
    ),
    no_pairs = paste0(
      " has no two consecutive values, so there is no pair at lag one. ",
      "Check the times, or leave out the occasions that are always missing."
    )
  ))
}

# Case `i` of a panel, as the single series that every analysis takes.
series_at <- function(panel, i) {
  cells <- panel$start[i] + seq_len(panel$length[i])
  list(
    values = panel$values[cells], rows = panel$row[cells],
    n = panel$observed[i], name = panel$name, label = panel$label,
    frequency = panel$frequency, case = i
  )
}

# "lh (48 points, 2 gaps)", from any result that keeps these three fields.
describe_series <- function(name, n, length) {
  gaps <- if (length > n) paste0(", ", counted(length - n, "gap"))
  paste0(name, " (", counted(n, "point"), gaps, ")")
}

# What the user typed for an argument, for titles.
typed <- function(expression) {
  if (is.name(expression)) {
    return(as.character(expression))
  }
  if (!is.call(expression)) {
    return("x")
  }
  shorten(deparse(expression, 60, nlines = 1), 40)
}
