# The sessions of a randomised experiment, the missed ones too.

# For each case that can be tested, by name: the `values` and `labels` of its
# sessions, with NA where they are not known, and their `calendar`.
read_schedules <- function(panel, reference) {
  rows <- split(
    seq_along(panel$index), factor(panel$index, seq_along(panel$length))
  )
  read <- function(series) {
    case <- read_schedule(series, panel, rows[[series$case]])
    check_conditions(valued_labels(list(case)), reference)
    case
  }
  found <- analyse_panel(panel, read, "")
  if (is.null(panel$cases)) {
    return(list(found))
  }
  cases <- analysed(found)
  conditions <- valued_labels(cases)
  for (k in seq_along(cases)) {
    name <- cases[[k]]$name <- names(cases)[k]
    lacking <- setdiff(conditions, valued_labels(cases[k]))
    if (length(lacking) > 0) {
      stop_shortlag(
        "phase", "Case ", quoted(name), " has no value under ",
        quoted(lacking[1]),
        ". Test together only cases that have the same conditions."
      )
    }
  }
  cases
}

read_schedule <- function(series, panel, rows) {
  rows <- rows[!is.na(panel$cell[rows])]
  rows <- rows[order(panel$cell[rows])]
  cells <- panel$cell[rows] - panel$cell[rows[1]] + 1
  clock <- clock_of(panel, rows)
  sessions <- session_numbers(cells, clock, panel$time[rows])
  if (any(sessions != cells)) {
    inform_shortlag(
      "sessions", "Times at which no session can have been planned are not ",
      "counted. If one was planned and missed, give it a row with the value NA."
    )
    cells <- sessions
    clock[c("unit", "size")] <- list("occasion", 1)
  }
  what <- paste("The number of sessions in", series$label)
  check_limit(cells, limits$its_length, what, "Leave out the empty rows.")
  case <- list(
    values = rep(NA_real_, max(cells)), labels = rep(NA_character_, max(cells)),
    calendar = new_calendar(panel$time[rows], cells, clock)
  )
  case$labels[cells] <- valid_text(panel$phase$labels[rows])
  case$values[cells[match(series$rows, rows)]] <- observed_values(
    list(x = series$values)
  )
  case$values[is.na(case$labels)] <- NA
  # A start that was given as a time also labels the gaps.
  if (identical(unique(case$labels[cells]), c("before", "after")) &&
    !is.null(panel$phase[["change"]])) {
    start <- sessions_at(case, panel$phase$change[rows[1]], "condition")
    gaps <- which(is.na(case$labels))
    case$labels[gaps] <- c("before", "after")[1 + (gaps >= start)]
  }
  case
}

# Which session each of a case's `cells` is. A skipped one is a missed session,
# unless none was planned then: on a weekday that never has one, or where most
# are skipped. Plain numbers may not be days, and so need a third week to show
# that.
session_numbers <- function(cells, clock, time) {
  all <- seq_len(max(cells))
  weekday <- all %% 7 + 1
  daily <- isTRUE(clock$size == 1 && clock$unit %in% c("day", "number"))
  idle <- daily & !weekday %in% weekday[cells] &
    tabulate(weekday)[weekday] >= 2 + !is.object(time)
  planned <- all[!idle]
  if (length(planned) > 2 * length(cells)) {
    planned <- cells
  }
  as.double(match(cells, planned))
}

# The first session of a `case` at or after each of the `times`.
sessions_at <- function(case, times, name) {
  when <- read_times(case$calendar, times, name)
  if (anyNA(when$shown)) {
    stop_times(case$calendar, times[is.na(when$shown)][1], name)
  }
  all <- extend_calendar(case$calendar, 0:length(case$labels))
  scale <- common_scale(all, when, when$period)
  findInterval(scale$at, scale$times, left.open = TRUE)
}

session_time <- function(case, session) {
  format_time(time_of(case$calendar, session))
}

session_column <- function(cases, name) {
  unlist(lapply(cases, `[[`, name), use.names = FALSE)
}

# The conditions that have a value in any of the `cases`.
valued_labels <- function(cases) {
  valued <- !is.na(session_column(cases, "values"))
  unique(session_column(cases, "labels")[valued])
}

# Refuses the schedule of a `case`, or with NULL that of them all.
stop_schedule <- function(case, ...) {
  stop_shortlag(
    c("schedule", "argument"), "`scheme` could not have given the schedule",
    if (!is.null(case[["name"]])) paste(" of", quoted(case$name)), ": ", ...
  )
}

stop_unknown_label <- function(case, session, need) {
  stop_shortlag(
    c("schedule", "argument"), need, " needs the condition of the session ",
    "missed at ", session_time(case, session),
    if (!is.null(case[["name"]])) paste(" in", quoted(case$name)),
    ". Give it a row with its label and the value NA. If no session was ",
    "planned then, use `step = \"occasion\"`."
  )
}

# A table often numbers its blocks, and the argument is their size.
read_block <- function(written, value, env, table) {
  if (is.name(written) && typed(written) %in% names(table) &&
    !is_variable(typed(written), env)) {
    stop_shortlag(
      "argument", "`block` must be the number of sessions in each block, such ",
      "as 2, not the column ", backticked(typed(written)), "."
    )
  }
  value
}
