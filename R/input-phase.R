# A label for every row and, if the changes were given as times, each row's
# first `change` and any `changes` that all share. A column may have a `natural`
# first label, `levels` in an order that is perhaps just `alphabetical`, and
# rows with no label. The `rules` name the argument.
read_phase <- function(columns, calendar, cases, present, rules) {
  cases$argument <- rules$phase
  label <- backticked(cases$argument)
  phase <- columns$phase
  if (is.data.frame(phase) || is.matrix(phase)) {
    phase <- as_column(phase, label)
  }
  if (!is.atomic(phase) && !is.list(phase)) {
    stop_times(calendar, phase, cases$argument)
  }
  if (inherits(phase, "POSIXlt")) {
    phase <- as.POSIXct(phase)
  }
  by_row <- length(phase) == length(present)
  starts <- if (by_row) {
    column_starts(phase, cases, present, calendar)
  } else {
    named_starts(phase, cases, columns$data)
  }
  if (!is.null(starts)) {
    change <- read_times(calendar, starts, cases$argument)
    set_aside_missing(cases, change$shown, label, present)
    after <- is_reached(calendar, change)
    return(
      list(labels = c("before", "after")[1 + after], change = change$shown)
    )
  }
  if (by_row) {
    return(read_labels(phase, label, present, cases))
  }
  label_by_changes(phase, calendar, columns, cases)
}

read_labels <- function(phase, label, present, cases) {
  labels <- as_labels(value_labels(phase), label, words = TRUE)
  labels <- fill_merged(labels, present, label, cases$index)
  levels <- if (!is.character(labels)) as_text(sort(unique(labels)))
  list(
    labels = as_text(labels), natural = natural_label(phase, labels),
    levels = levels,
    alphabetical = is.factor(labels) && !is.unsorted(levels) &&
      length(odd_cells(levels)) > 0
  )
}

# Each row's start, if the column `phase` is one time throughout each case.
column_starts <- function(phase, cases, present, calendar) {
  if (!could_be_times(phase, calendar)) {
    return(NULL)
  }
  rows <- which(present & !is.na(cases$index))
  first <- rows[match(cases$index, cases$index[rows])]
  same <- match(unclass(phase), unclass(phase))
  if (all(same[rows] == same[first[rows]])) phase[first]
}

# Each row's start, if `phase` is named by case or by one grouping column.
named_starts <- function(phase, cases, data) {
  given <- names(phase)
  if (is.null(given)) {
    return(NULL)
  }
  places <- lapply(cases$table, match_labels, given)
  place <- places[which.max(vapply(places, \(own) sum(!is.na(own)), 0))]
  place <- unlist(place, use.names = FALSE)
  if (all(is.na(place))) {
    return(remark_on_names(given, cases, data))
  }
  if (is.list(phase) && all(lengths(phase) == 1)) {
    phase <- do.call(c, unname(phase))
  }
  if (is.list(phase) || anyDuplicated(given)) {
    stop_shortlag(
      "phase", backticked(cases$argument), " names several times for one ",
      "case. Give each one start, or use a column with a label for each point."
    )
  }
  unnamed <- which(is.na(place[cases$index]))
  set_aside(cases, unnamed, "phase", function(rows) {
    paste0("`", cases$argument, "` is named by case, but has no start for it.")
  })
  unname(phase)[place[cases$index]]
}

# Where each of the `labels` is among some `names`, however either is spelt.
match_labels <- function(labels, names, reused = FALSE) {
  key <- function(x) {
    x <- fold_case(normalised(x))
    number <- suppressWarnings(as.double(x))
    ifelse(is.na(number), x, as_text(number))
  }
  exact <- match(as.character(labels), names)
  free <- replace(key(names), exact[!is.na(exact) & !reused], NA)
  loose <- match(key(labels), free, incomparables = NA)
  ifelse(is.na(exact), loose, exact)
}

# Where each label in a column of new data is among the `known` ones. An unknown
# label is an error.
match_known <- function(column, known, label) {
  labels <- as_text(drop_missing_codes(column))
  labels[trim(labels) %in% ""] <- NA
  place <- match_labels(labels, known, reused = TRUE)
  unknown <- unique(labels[is.na(place) & !is.na(labels)])
  if (length(unknown) > 0) {
    stop_shortlag(
      c("labels", "argument"), label, " is ", enumerate(quoted(unknown), "or"),
      " in `newdata`, but the fit has only ", enumerate(quoted(known)), "."
    )
  }
  place
}

# Names that are no case's may still have been meant as such.
remark_on_names <- function(given, cases, data) {
  if (length(given) < 2) {
    return(NULL)
  }
  holding <- Filter(\(column) is_text(column) && any(given %in% column), data)
  if (length(holding) > 0 && is.null(cases$table)) {
    stop_shortlag(
      "phase", "`", cases$argument, "` is named by `", names(holding)[1], "`, ",
      "but the formula has no cases. End it with `| ", names(holding)[1], "`."
    )
  }
  if (!is.null(cases$table)) {
    warn_shortlag(
      "phase", "The names in `", cases$argument, "`, ",
      enumerate(quoted(given)), ", are no case's, so its times are read as ",
      "changes that every case has. If so, leave the names out."
    )
  }
  NULL
}

could_be_times <- function(phase, calendar) {
  if (is_text(phase)) {
    text <- valid_text(as.character(phase[!is.na(phase)][1]))
    written <- is.object(calendar$time) || !is.null(calendar$reading$fiscal)
    return(written && grepl("[0-9]{2}", text))
  }
  is.null(attr(phase, "labels")) && is.numeric(unclass(phase))
}

# The label that naturally comes first: that of FALSE or 0, or the first level
# of a factor.
natural_label <- function(phase, labels) {
  first <- if (is.factor(labels)) {
    levels(droplevels(labels))[1]
  } else if (is_number_like(phase)) {
    as_text(labels[match(0, drop_missing_codes(phase))])
  }
  first[!is.na(first)]
}

# haven keeps the words that an SPSS or Stata file has for its codes.
value_labels <- function(x) {
  words <- attr(x, "labels", exact = TRUE)
  if (is.null(names(words))) {
    return(x)
  }
  codes <- drop_missing_codes(x)
  known <- match(codes, words, incomparables = NA)
  ifelse(is.na(known), as.character(codes), names(words)[known])
}

label_by_changes <- function(phase, calendar, columns, cases) {
  label <- backticked(cases$argument)
  frequency <- if (is.null(columns$time)) columns$frequency
  as_time <- function(one) year_and_period(calendar, one, frequency) %||% one
  phase <- as_time(phase)
  if (!length(phase) %in% seq_len(limits$phases - 1) || anyDuplicated(phase)) {
    check_same_length(phase, label, columns)
  }
  if (!is.list(phase) || is.object(phase)) {
    phase <- lapply(seq_along(phase), \(i) phase[i])
  }
  changes <- lapply(lapply(phase, as_time), read_one_change, calendar, cases)
  count <- length(changes)
  if (count > 1 && count == cases$count && is.null(names(phase))) {
    inform_shortlag(
      "phase", "Every case has all ", count, " changes in ", label, ". For a ",
      "start for each case, use a column, or name the times by case."
    )
  }
  passed <- Reduce(`+`, lapply(changes, is_reached, calendar = calendar))
  names <- if (count == 1) c("before", "after") else paste("phase", 0:count + 1)
  set_aside_idle(changes, passed, cases)
  list(
    labels = names[1 + passed],
    change = rep(changes[[1]]$shown, length(passed)),
    changes = lapply(changes, `[[`, "shown")
  )
}

read_one_change <- function(one, calendar, cases) {
  change <- if (length(one) == 1) read_times(calendar, one, cases$argument)
  if (is.null(change) || is.na(change$shown)) {
    stop_times(calendar, one, cases$argument)
  }
  change
}

# With several changes, one outside a case's times would be lost in silence.
set_aside_idle <- function(changes, passed, cases) {
  if (length(changes) == 1) {
    return(invisible())
  }
  rows <- which(!is.na(passed))
  met <- !duplicated(cases$index[rows] * limits$phases + passed[rows])
  phases <- tabulate(cases$index[rows][met], cases$count)
  set_aside(
    cases, rows[which(phases[cases$index[rows]] <= length(changes))], "phase",
    function(rows) {
      shown <- vapply(changes, function(change) format_time(change$shown), "")
      paste0(
        "The changes in `", cases$argument, "`, ", enumerate(shown), ", leave ",
        "a phase without any point. Give the time of the first point after ",
        "each."
      )
    }
  )
}
