# A control: a series in the same rows, or some of the cases.

# The `panel` without any control cases, and a function that gives the control
# `at` a series' points: its `name`, its `values` with NA where it has none, and
# for counts their `exposure`. `found` is from control_cases().
read_control <- function(control, found, name, panel, exposure, family) {
  if (is.null(control)) {
    return(list(panel = panel, at = function(series) NULL))
  }
  if (!is.null(found)) {
    return(read_control_cases(found, panel, exposure, family))
  }
  control <- align_column(control, panel$time, panel$dated, "`control`")
  values <- as_values(as_column(control, "`control`"), "`control`")
  list(panel = panel, at = function(series) {
    own <- values[series$rows]
    odd <- which(
      is.infinite(own) | is.nan(own) | own < family$least |
        own > 1 & family$bounded
    )
    if (length(odd) > 0) {
      stop_shortlag(
        "control", "`control` is ", own[odd[1]], " at position ",
        series$rows[odd[1]], ", but must be finite",
        if (family$least == 0) " and not negative", ", or NA for a gap.",
        if (family$bounded) " For proportions it is a share, from 0 to 1."
      )
    }
    list(name = name, values = own)
  })
}

read_control_cases <- function(found, panel, exposure, family) {
  controls <- which(found$controls)
  treated <- which(!found$controls)
  if (length(treated) == 0) {
    stop_shortlag("control", "`control` names every case, so none is tested.")
  }
  labels <- as_text(found$labels %||% panel$cases$case)
  # A control needs only values and times, whatever its phases are.
  for (i in controls[panel$length[controls] == 0]) {
    stop_shortlag(
      "control", "The control ", quoted(panel$cases$case[i]),
      " cannot be used: ", panel$problem[i]
    )
  }
  joined <- lapply(split(controls, found$stratum[controls]), function(cases) {
    compared <- treated[found$stratum[treated] == found$stratum[cases[1]]]
    phases <- lapply(compared, phases_of_case, panel)
    series <- lapply(cases, until_treated, phases, panel)
    c(
      join_controls(series, panel$time, exposure, family),
      list(name = labels[cases])
    )
  })
  by_case <- c("start", "length", "observed", "problem", "problem_kind")
  panel[by_case] <- lapply(panel[by_case], `[`, treated)
  panel$cases <- lapply(panel$cases, `[`, treated)
  panel$index <- match(panel$index, treated)
  list(panel = panel, at = function(series) {
    own <- joined[[paste(found$stratum[treated[series$case]])]]
    at <- match(as.double(panel$time[series$rows]), own$time)
    list(
      name = own$name, values = as.double(own$values)[at],
      exposure = own$exposure[at], counted = own[["counted"]]
    )
  })
}

# One control from several `series`: their mean, or for counts their total. Each
# has a level of its own, so that a gap in one does not move the whole.
join_controls <- function(series, time, exposure, family) {
  rows <- lapply(series, `[[`, "rows")
  for (one in series) {
    one$label <- "a case in `control`"
    family$check(one, exposure[one$rows], "`family = \"count\"`")
  }
  case <- rep(seq_along(rows), lengths(rows))
  rows <- unlist(rows)
  time <- as.double(time[rows])
  slot <- match(time, unique(time))
  check_overlap(case, slot)
  y <- unlist(lapply(series, \(one) one$values[!is.na(one$values)]))
  joined <- family$join(y, exposure[rows] %||% (1 + 0 * y), case, slot)
  joined$counted <- if (family$bounded) !is.null(exposure)
  c(list(time = unique(time)), joined)
}

# Points whose time the `control` lacks are no longer kept.
with_control <- function(sessions, control) {
  if (is.null(control)) {
    return(sessions)
  }
  sessions$kept <- sessions$kept & !is.na(control$values)
  check_phases_left(sessions, "control", "`control` has no value anywhere in")
  c(sessions, list(control = control))
}

# Cases that never meet in a time have levels that cannot be compared.
check_overlap <- function(case, slot) {
  linked <- 1
  repeat {
    reached <- unique(case[slot %in% slot[case %in% linked]])
    if (length(reached) == length(linked)) break
    linked <- reached
  }
  if (length(linked) < max(case)) {
    stop_shortlag(
      "control", "Some cases in `control` share no time with the others, so a ",
      "change between them would pass for an effect. Name fewer."
    )
  }
}
