# A control: a series in the same rows, or some of the cases.

# The `panel` without any control cases, and a function that gives the control
# `at` a series' points: its `name`, its `values` with NA where it has none, and
# for `counts` their `exposure`.
read_control <- function(control, name, panel, exposure, counts) {
  if (is.null(control)) {
    return(list(panel = panel, at = function(series) NULL))
  }
  found <- control_cases(control, panel)
  if (!is.null(found)) {
    return(read_control_cases(found, panel, exposure, counts))
  }
  control <- align_column(control, panel$time, panel$dated, "`control`")
  values <- as_values(as_column(control, "`control`"), "`control`")
  list(panel = panel, at = function(series) {
    own <- values[series$rows]
    odd <- which(is.infinite(own) | is.nan(own) | (counts & own < 0))
    if (length(odd) > 0) {
      stop_shortlag(
        "control", "`control` is ", own[odd[1]], " at position ",
        series$rows[odd[1]], ", but must be finite",
        if (counts) " and not negative", ", or NA for a gap."
      )
    }
    list(name = name, values = own)
  })
}

# Which cases are `controls`, and each case's `stratum`: the other grouping
# columns, in which a case and its controls agree. NULL for a series.
control_cases <- function(control, panel) {
  by_row <- NROW(control) == length(panel$time)
  if (is.null(panel$cases)) {
    if (is_text(control) && !by_row) {
      stop_shortlag(
        "control", "`control` is ", enumerate(quoted(control)), ", which is ",
        "no column. To name control cases, end the formula with `| case`."
      )
    }
    return(NULL)
  }
  groups <- if (length(panel$cases) > 1) panel$cases[-1] else panel$cases
  if (!by_row && is.null(own_times(control, "`control`"))) {
    return(named_controls(control, groups))
  }
  flagged_controls(control, panel, groups)
}

# NULL unless the column is TRUE or FALSE throughout each case.
flagged_controls <- function(control, panel, groups) {
  flags <- control[match(seq_along(panel$length), panel$index)]
  if (!all(control %in% 0:1) ||
    any(control != flags[panel$index], na.rm = TRUE)) {
    return(NULL)
  }
  # A flag stands for the labels of the column that decides it.
  decides <- Filter(\(group) !any(group[!flags] %in% group[!!flags]), groups)
  if (length(decides) == 0) {
    return(list(controls = !!flags, stratum = 0 * flags))
  }
  named_controls(unique(decides[[1]][!!flags]), groups)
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
  list(
    controls = !is.na(places[[best]]), labels = groups[[best]],
    stratum = do.call(paste, c(list(0 * !is.na(places[[1]])), groups[-best]))
  )
}

read_control_cases <- function(found, panel, exposure, counts) {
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
    c(
      join_controls(lapply(cases, series_at, panel = panel), panel$time,
                    exposure, counts),
      list(name = labels[cases])
    )
  })
  by_case <- c("start", "length", "observed", "problem", "problem_kind")
  panel[by_case] <- lapply(panel[by_case], `[`, treated)
  panel$cases <- lapply(panel$cases, `[`, treated)
  list(panel = panel, at = function(series) {
    own <- joined[[paste(found$stratum[treated[series$case]])]]
    at <- match(as.double(panel$time[series$rows]), own$time)
    list(
      name = own$name, values = as.double(own$values)[at],
      exposure = own$exposure[at]
    )
  })
}

# One control from several `series`: their mean, or for counts their total. Each
# has a level of its own, so that a gap in one does not move the whole.
join_controls <- function(series, time, exposure, counts) {
  rows <- lapply(series, `[[`, "rows")
  for (one in series[counts]) {
    one$label <- "a case in `control`"
    check_counts(one, exposure[one$rows])
  }
  case <- rep(seq_along(rows), lengths(rows))
  rows <- unlist(rows)
  time <- as.double(time[rows])
  slot <- match(time, unique(time))
  check_overlap(case, slot)
  y <- unlist(lapply(series, \(one) one$values[!is.na(one$values)]))
  size <- if (counts) exposure[rows] %||% (1 + 0 * y) else 1 + 0 * y
  total <- function(x, by) c(rowsum(x, by))
  level <- rep(1 * counts, max(case))
  # Alternating fits of the times and of the cases.
  for (round in seq_len(1e4)) {
    before <- level
    if (counts) {
      out_of <- total(size * level[case], slot)
      common <- total(y, slot) / pmax(out_of, 1e-300)
      level <- total(y, case) / pmax(total(size * common[slot], case), 1e-300)
    } else {
      common <- total(y - level[case], slot) / total(size, slot)
      level <- total(y - common[slot], case) / total(size, case)
    }
    if (max(abs(level - before)) <= 1e-10 * max(abs(level))) break
  }
  if (!counts) {
    return(list(time = unique(time), values = common + mean(level)))
  }
  list(
    time = unique(time), values = replace(total(y, slot), out_of == 0, NA),
    exposure = out_of
  )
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
