# The schemes that draw when the phases begin: in each case, or dealt out to the
# cases. randomisation-schemes.R says what their functions do.

# For each switch of a `case`, the sessions at which it may have come: several,
# if those before it were missed.
observed_switches <- function(case, scheme) {
  known <- which(!is.na(case$labels))
  conditions <- unique(case$labels[known])
  if (length(conditions) > 2) {
    stop_schedule(
      case, "\"", scheme$name, "\" has two conditions, not ",
      enumerate(quoted(conditions)), ". Give phases that mean the same one ",
      "label, or list the possible schedules in a matrix."
    )
  }
  first <- which(starts_run(case$labels[known]))[-1]
  Map(seq, known[first - 1] + 1, known[first])
}

# The scheme gains, for each case, the sessions `allowed` for each switch.
read_starts <- function(scheme, cases, reference) {
  if (is.null(scheme$min_length) && is.null(scheme$starts)) {
    stop_shortlag(
      "argument", "`scheme = \"start\"` needs `min_length`, the fewest ",
      "sessions that a phase was allowed, or the possible `starts`."
    )
  }
  if (!is.null(scheme$min_length)) {
    scheme$min_length <- check_count(
      scheme$min_length, "min_length", 1, limits$its_length, TRUE
    )
  }
  starts <- starts_by_case(scheme$starts, cases)
  for (k in seq_along(cases)) {
    cases[[k]]$allowed <- allowed_switches(scheme, cases[[k]], starts[[k]])
  }
  scheme$starts <- !is.null(scheme$starts)
  list(scheme = scheme, cases = cases)
}

starts_by_case <- function(starts, cases) {
  if (!is.list(starts) || is.null(names(starts)) || is.null(names(cases))) {
    return(rep(list(starts), length(cases)))
  }
  place <- match_labels(names(cases), names(starts))
  if (anyNA(place)) {
    stop_shortlag(
      "argument", "`starts` is named by case, but has none for ",
      quoted(names(cases)[is.na(place)][1]), "."
    )
  }
  starts[place]
}

allowed_switches <- function(scheme, case, starts) {
  switches <- observed_switches(case, scheme)
  count <- length(switches)
  check_limit(
    count + 1, limits$phases, "The number of phases",
    "If the order was drawn, use another `scheme`."
  )
  if (!length(scheme$min_length) %in% c(0, 1, count + 1)) {
    wanted <- paste0("one number, or one for each phase (", count + 1, ")")
    stop_argument("min_length", wanted, scheme$min_length)
  }
  if (!is.list(starts) || inherits(starts, "POSIXlt")) {
    starts <- rep(list(starts), count)
  }
  if (length(starts) != count) {
    stop_shortlag(
      "argument", "`starts` must be some times, or a list of them that is ",
      "named by case or has an element for each switch (", count, ")."
    )
  }
  allowed <- lapply(starts, function(times) {
    if (is.null(times)) {
      return(seq_along(case$labels))
    }
    sessions_at(case, times, "starts")
  })
  check_switches(
    case, switches, allowed, rep_len(scheme$min_length %||% 1, count + 1)
  )
  allowed
}

# Each switch is put as early as it can have been, which leaves the most room.
check_switches <- function(case, switches, allowed, least) {
  began <- 1
  ends <- c(Map(intersect, switches, allowed), length(case$labels) + 1)
  for (k in seq_along(ends)) {
    if (length(ends[[k]]) == 0) {
      stop_schedule(
        case, "phase ", k + 1, " begins at ",
        session_time(case, max(switches[[k]])), ", which is not in `starts`."
      )
    }
    if (max(ends[[k]]) - began < least[k]) {
      stop_schedule(
        case, "phase ", k, " has ", counted(max(ends[[k]]) - began, "session"),
        ", and `min_length` is ", least[k], "."
      )
    }
    began <- min(ends[[k]][ends[[k]] - began >= least[k]])
  }
}

# A state is a phase and its length so far, up to the least that it needs.
start_chain <- function(scheme, case, pair) {
  least <- rep_len(scheme$min_length %||% 1, length(case$allowed) + 1)
  phase <- rep(seq_along(least), least + 1)
  ripe <- !duplicated(phase, fromLast = TRUE)
  treated <- (phase %% 2 == 1) == (first_label(case) == pair[2])
  stay <- seq_along(phase) + !ripe
  sessions <- seq_along(case$labels)
  open <- vapply(c(case$allowed, 0), `%in%`, sessions > 0, x = sessions)
  switched <- ifelse(ripe & t(open)[phase, ], seq_along(phase) + 2, NA)
  moves <- lapply(sessions, function(session) {
    other <- switched[, session]
    new_moves(
      replace(stay, treated, other[treated]),
      replace(other, treated, stay[treated])
    )
  })
  list(
    sessions = sessions,
    moves = end_moves(moves, seq_along(phase) == length(phase))
  )
}

first_label <- function(case) {
  case$labels[!is.na(case$labels)][1]
}

# The scheme gains the different `times` and the `copies` of each, and each case
# the sessions that they are `dealt` to it as.
read_dealt <- function(scheme, cases, reference) {
  if (length(cases) < 2) {
    stop_shortlag(
      "argument", "`scheme = \"cases\"` needs several cases: end the formula ",
      "with `| case`. For one, use `scheme = \"start\"`."
    )
  }
  own <- vapply(cases, lone_start, 0, scheme, first_label(cases[[1]]))
  # Occasions are counted in each case, whatever their times.
  counting <- cases[[1]]$calendar$unit == "occasion"
  times <- if (counting) {
    own
  } else {
    do.call(c, unname(Map(\(case, at) time_of(case$calendar, at), cases, own)))
  }
  distinct <- sort(unique(times))
  check_size(
    length(distinct) * length(session_column(cases, "labels")),
    "The number of starts times that of the sessions"
  )
  scheme$times <- time_names(distinct)
  scheme$copies <- tabulate(match(times, distinct))
  list(scheme = scheme, cases = lapply(cases, function(case) {
    case$dealt <- if (counting) distinct else sessions_at(case, distinct, "x")
    if (case$dealt[1] < 1) {
      stop_schedule(
        case, "the start ", scheme$times[1],
        " comes before its first session. ",
        "If the cases began at different times, number the sessions in each, ",
        "or use `step = \"occasion\"`; or give the missed sessions a row."
      )
    }
    case
  }))
}

lone_start <- function(case, scheme, baseline) {
  switches <- observed_switches(case, scheme)
  if (length(switches) > 1 || first_label(case) != baseline) {
    stop_schedule(
      case, "in \"cases\" each has two phases, and begins with ",
      quoted(baseline), "."
    )
  }
  if (length(switches[[1]]) > 1) {
    stop_unknown_label(case, switches[[1]][1], "`scheme = \"cases\"`")
  }
  switches[[1]]
}

dealt_chain <- function(scheme, case, pair) {
  sessions <- seq_along(case$labels)
  started <- outer(case$dealt, sessions, "<=")
  list(
    sessions = sessions,
    moves = fixed_moves(started == (first_label(case) == pair[1]))
  )
}
