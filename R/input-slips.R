# Slips that leave a table readable, and its answer wrong.

# Merged cells leave a label in the first of their rows only. Returns the
# `labels` filled down if they show that: in each `case` they come first, never
# repeat the one before, and leave blank most of the `valued` rows and a last.
fill_merged <- function(labels, valued, label, case = 0 * valued) {
  rows <- which((valued | !is.na(labels)) & !is.na(case))
  blank <- is.na(labels[rows])
  if (sum(blank) <= length(rows) / 2) {
    return(labels)
  }
  rows <- rows[order(case[rows])]
  rows <- rows[case[rows] %in% case[!is.na(labels)]]
  blank <- is.na(labels[rows])
  first <- starts_run(case[rows])
  repeated <- !starts_run(labels[rows][!blank]) & !first[!blank]
  if (any(blank & first) || any(repeated) || !any(blank & c(first[-1], TRUE))) {
    return(labels)
  }
  warn_shortlag(
    "merged", label, " has a label only in the first row of each stretch, as ",
    "merged cells leave it, so the labels are filled down. To leave rows out ",
    "instead, make their values NA."
  )
  replace(labels, rows, labels[rows][!blank][cumsum(!blank)])
}

# A file that writes a thousand as 1.000 gives 1.012 beside 987.
warn_thousands <- function(y, label) {
  y <- y[is.finite(y)]
  broken <- y[y != round(y)]
  large <- y[y == round(y) & y >= 100]
  if (length(broken) == 0 || length(large) == 0) {
    return(invisible())
  }
  if (all(broken > 1 & broken < 100 & is_whole(1000 * broken), large < 1000) &&
    1000 * stats::median(broken) < 10 * stats::median(large)) {
    warn_shortlag(
      "thousands", label, " has ", broken[1], " beside ", large[1], ". If the ",
      "point separates thousands, read the column as text and remove it."
    )
  }
}

is_whole <- function(x) {
  abs(x - round(x)) < 1e-6
}

# Shares and rates have been divided by their exposure once already.
warn_divided <- function(y, exposure, label) {
  if (is.null(exposure) || is_constant(exposure) || all(is_whole(y))) {
    return(invisible())
  }
  events <- outer(y * exposure, c(1, 100, 1000, 1e5), "/")
  if (all(y <= 1) || any(colSums(!is_whole(events)) == 0)) {
    warn_shortlag(
      "divided", label, " looks like a share or a rate, and `exposure` would ",
      "divide it a second time. If so, give the counts, or leave out ",
      "`exposure`."
    )
  }
}

# Events out of so many trials are whole numbers, and the values `y` are not.
warn_percentages <- function(y, label) {
  if (all(y <= 100)) {
    warn_shortlag(
      "percentages", label, " is taken as a count of events, but has values ",
      "such as ", format_value(y[!is_whole(y)][1], 7), ". If they are ",
      "percentages, divide them by 100."
    )
  }
}

# Other calculators take the two conditions' scores as two vectors. Numbers that
# are real labels are dealt out evenly, or in phases; real starts increase.
warn_two_samples <- function(x, condition) {
  if (!is.numeric(x) || !is_plain_number(condition, TRUE) ||
    length(unique(condition)) < 3) {
    return(invisible())
  }
  counts <- tabulate(match(condition, unique(condition)))
  scores <- if (length(condition) == NROW(x)) {
    mean(starts_run(condition)) > 0.5 &&
      (min(counts) <= 2 || max(counts) >= 2 * min(counts))
  } else {
    is.unsorted(condition, strictly = TRUE)
  }
  if (scores) {
    warn_shortlag(
      "samples", "`condition` looks like scores, but is read as labels or ",
      "times. To compare the scores A and B, write `condition_test(c(A, B), ",
      "length(A) + 1)`."
    )
  }
}
