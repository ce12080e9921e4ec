# Which cases are controls, and for how long.

# Which cases are `controls`, and each case's `stratum`: the other grouping
# columns, in which a case and its controls agree. NULL for a series or none.
control_cases <- function(control, name, panel) {
  if (is.null(control)) {
    return(NULL)
  }
  by_row <- NROW(control) == length(panel$time)
  if (is.null(panel$cases)) {
    return(check_lone_control(control, by_row))
  }
  groups <- if (length(panel$cases) > 1) panel$cases[-1] else panel$cases
  if (!by_row && is.null(own_times(control, "`control`"))) {
    return(named_controls(control, groups))
  }
  flags <- if (by_row) control_flags(control, name, panel)
  if (is.null(flags)) {
    return(NULL)
  }
  # A flag stands for the labels of the column that decides it.
  decides <- Filter(\(group) !any(group[!flags] %in% group[flags]), groups)
  if (length(decides) == 0) {
    return(list(controls = flags, stratum = 0 * flags))
  }
  named_controls(unique(decides[[1]][flags]), groups)
}

check_lone_control <- function(control, by_row) {
  advice <- "To name control cases, end the formula with `| case`."
  if (is_text(control) && !by_row) {
    stop_shortlag(
      "control", "`control` is ", enumerate(quoted(control)), ", which is ",
      "no column. ", advice
    )
  }
  if (is.atomic(control) && length(unique(control[!is.na(control)])) == 1) {
    warn_shortlag(
      "control", "`control` never varies, so it controls for nothing. ", advice
    )
  }
  NULL
}

# Whether a column marks each case as a control. NULL if it is a series: numbers
# that vary within most of the cases.
control_flags <- function(control, name, panel) {
  control <- as_column(control, "`control`")
  worded <- "control" %in% fold_case(names(attr(control, "labels")))
  text <- trim((if (worded) value_labels else drop_missing_codes)(control))
  text[text == "" | is.na(panel$index)] <- NA
  cases <- factor(panel$index, seq_along(panel$length))
  marks <- lapply(split(text, cases), \(own) unique(own[!is.na(own)]))
  varies <- lengths(marks) > 1
  numbers <- !is.logical(control) && length(odd_cells(text)) < sum(!is.na(text))
  if (numbers && sum(varies) >= sum(lengths(marks) == 1)) {
    return(NULL)
  }
  if (any(varies)) {
    stop_shortlag(
      "control", "`control` marks cases, but changes within ",
      quoted(panel$cases$case[varies][1]), ". Give each case one mark; a ",
      "control that is treated later needs only its own start in `phase`."
    )
  }
  marks <- vapply(unname(marks), `[`, "", 1)
  flags <- fold_case(marks) %in% c("true", "1", "yes", "control")
  others <- unique(marks[!flags & !is.na(marks)])
  if (!any(flags) || ("1" %in% marks && any(others != "0"))) {
    stop_marks(unique(marks[!is.na(marks)]), name, is_text(control))
  }
  flags
}

stop_marks <- function(marks, name, text) {
  shown <- if (text) quoted(marks) else marks
  stop_shortlag(
    "control", "`control` is the same throughout each case, so it is no ",
    "series, but its marks, ", enumerate(shown), ", do not say which cases ",
    "are the controls. Compare it with their mark, as in `control = ",
    if (name == make.names(name)) name else "mark", " == ...`."
  )
}

named_controls <- function(names, groups) {
  if (!is.atomic(names) || length(names) == 0 || anyNA(names)) {
    stop_argument("control", "a column, or the names of some cases", names)
  }
  places <- lapply(groups, match_labels, as_text(names))
  best <- which.max(vapply(places, \(own) sum(!is.na(unique(own))), 0))
  unknown <- setdiff(which(!duplicated(names)), places[[best]])
  if (length(unknown) > 0) {
    stop_shortlag(
      "control", "`control` names ", enumerate(quoted(names[unknown])),
      ", but the cases are ", enumerate(quoted(unique(groups[[best]]))),
      ". Name some of those, or give a value for each row."
    )
  }
  controls <- !is.na(places[[best]])
  # A column in which no control is like a treated case only tells them apart.
  shared <- vapply(groups, \(own) any(own[controls] %in% own[!controls]), NA)
  naming <- Filter(\(own) length(unique(own)) > 2, groups[!shared])
  list(
    controls = controls, labels = c(naming, groups[best])[[1]],
    stratum = do.call(paste, c(list(0 * controls), unname(groups[shared])))
  )
}

# The `time`, `label` and number of the phase of case i's labelled points.
phases_of_case <- function(i, panel) {
  rows <- series_at(panel, i)$rows
  rows <- rows[!is.na(panel$phase$labels[rows])]
  label <- panel$phase$labels[rows]
  list(time = panel$time[rows], label = label, run = cumsum(starts_run(label)))
}

# The series of control `i` while it is untreated. Phases that it shares with
# all the `treated` only mark the period; others are its own treatment.
until_treated <- function(i, treated, panel) {
  series <- series_at(panel, i)
  own <- phases_of_case(i, panel)
  shared <- vapply(treated, function(other) {
    at <- match(as.double(other$time), as.double(own$time))
    all(own$label[at] == other$label, na.rm = TRUE) ||
      all(own$run[at] == other$run, na.rm = TRUE) || all(other$run == 1)
  }, NA)
  if (all(own$run == 1) || all(shared)) {
    return(series)
  }
  inform_shortlag(
    "control", "The control ", quoted(panel$cases$case[i]), " has a change of ",
    "its own, at ", format_time(own$time[own$run == 2][1]), ", so it is used ",
    "only before then."
  )
  keep_points(series, panel$time[series$rows] <= max(own$time[own$run == 1]))
}

suggest_controls <- function(panel) {
  changes <- vapply(seq_along(panel$length), function(i) {
    any(phases_of_case(i, panel)$run > 1)
  }, NA)
  idle <- !changes & panel$length > 0
  if (any(changes) && any(idle)) {
    inform_shortlag(
      "control", "There is no change of phase in ",
      enumerate(quoted(panel$cases$case[idle])), ". A case that is never ",
      "treated can serve as a control: name it in `control`."
    )
  }
}
