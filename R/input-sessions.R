# Which points of a series in phases are fitted.

# Every point of a series, and whether it is `kept` in the fit. A `transition`
# counts from each phase's first value, or if `dated` from when the phase began.
read_sessions <- function(series, panel, transition, dated = FALSE) {
  times <- which(!is.na(series$values)) - 1
  labels <- valid_text(panel$phase$labels[series$rows] %||% character(series$n))
  began <- function(point, change) {
    after_gap <- dated && any(transition > 0) && diff(times)[point - 1] > 1
    if (after_gap) start_in_gap(series, panel, point, change) else times[point]
  }
  list(
    times = times, labels = labels,
    kept = after_transition(times, labels, transition, began),
    time = panel$time[series$rows], values = series$values[times + 1]
  )
}

# Whether each point has a label and lies past its phase's `transition`.
# `began(point, change)` is the time of a change, given its first point.
after_transition <- function(times, labels, transition,
                             began = function(point, change) times[point]) {
  own <- which(!is.na(labels))
  first <- starts_run(labels[own])
  changes <- own[first][-1]
  if (!length(transition) %in% c(1, length(changes))) {
    wanted <- paste0(
      "one number, or one for each switch (", length(changes), ")"
    )
    stop_argument("transition", wanted, transition)
  }
  ends <- vapply(seq_along(changes), \(k) began(changes[k], k), 0) +
    rep_len(transition, length(changes))
  seq_along(times) %in% own[times[own] >= c(-Inf, ends)[cumsum(first)]]
}

# Refuses, for this `cause`, sessions in which a phase has no point kept.
check_phases_left <- function(sessions, kind, cause) {
  own <- which(!is.na(sessions$labels))
  first <- starts_run(sessions$labels[own])
  phases <- number_repeats(sessions$labels[own][first])
  lost <- setdiff(seq_along(phases), cumsum(first)[sessions$kept[own]])
  if (length(lost) > 0) {
    stop_shortlag(kind, cause, " phase ", quoted(phases[lost[1]]), ".")
  }
}

# The step at which a `change` came, if its first `point` follows a gap.
start_in_gap <- function(series, panel, point, change) {
  row <- series$rows[point]
  phase <- panel$phase
  began <- phase[["changes"]][[change]] %||% phase[["change"]][row]
  if (is.null(began)) {
    began <- min(panel$time[which(
      panel$index == panel$index[row] & phase$labels == phase$labels[row] &
        panel$time > panel$time[series$rows[point - 1]]
    )])
  }
  cells <- which(!is.na(series$values))
  calendar <- new_calendar(
    panel$time[series$rows], cells, clock_of(panel, series$rows)
  )
  cell <- cell_of(calendar, read_times(calendar, began, "phase"), max(cells))
  min(max(ceiling(cell), cells[point - 1] + 1), cells[point], na.rm = TRUE) - 1
}

# The series with only its `kept` points.
keep_points <- function(series, kept) {
  cells <- which(!is.na(series$values))
  series$values[cells[!kept]] <- NA
  span <- if (any(kept)) min(cells[kept]):max(cells[kept])
  series$values <- series$values[span]
  series$rows <- series$rows[kept]
  series$n <- sum(kept)
  series
}
