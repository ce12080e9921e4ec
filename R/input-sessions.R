# Which points of a series in phases are fitted.

# Every point of a series, and whether it is `kept` in the fit. A `transition`
# counts from each phase's first value, or if `dated` from when the phase began.
read_sessions <- function(series, panel, transition, dated = FALSE) {
  times <- which(!is.na(series$values)) - 1
  labels <- valid_text(panel$phase$labels[series$rows])
  own <- which(!is.na(labels))
  first <- starts_run(labels[own])
  phase <- cumsum(first)
  if (!length(transition) %in% c(1, sum(first) - 1)) {
    wanted <- paste0(
      "one number, or one for each switch (", sum(first) - 1, ")"
    )
    stop_argument("transition", wanted, transition)
  }
  began <- times[own][first]
  if (dated && any(transition > 0)) {
    for (k in which(diff(times)[own[first][-1] - 1] > 1)) {
      began[k + 1] <- start_in_gap(series, panel, own[first][k + 1], k)
    }
  }
  settled <- times[own] - began[phase] >=
    c(0, rep_len(transition, sum(first)))[phase]
  list(
    times = times, labels = labels, kept = seq_along(times) %in% own[settled],
    time = panel$time[series$rows], values = series$values[times + 1]
  )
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
