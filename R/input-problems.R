# What keeps a case from being analysed.

# Records a problem for each case that has any of these `rows`, and no problem
# yet. `explain` takes one case's rows. A lone series stops instead.
set_aside <- function(cases, rows, kind, explain) {
  rows <- if (length(rows) > 0) rows[is_sound(cases, rows)]
  if (length(rows) == 0) {
    return(invisible())
  }
  by_case <- split(rows, cases$index[rows])
  record_problems(
    cases, as.integer(names(by_case)), kind, vapply(by_case, explain, "")
  )
}

record_problems <- function(cases, which, kind, messages) {
  if (is.null(cases$table)) {
    stop_shortlag(kind, messages)
  }
  cases$problem[which] <- messages
  cases$kind[which] <- list(kind)
}

is_sound <- function(cases, rows) {
  case <- cases$index[rows]
  !is.na(case) & is.na(cases$problem[case])
}

set_aside_missing <- function(cases, column, label, present) {
  if (anyNA(column)) {
    set_aside(cases, which(present & is.na(column)), "missing", \(rows) {
      explain_missing(label, rows)
    })
  }
}

explain_missing <- function(label, rows) {
  paste0(
    label, " is missing at ", listing("position", rows),
    ", where there is a value. Fill it in, or drop the row."
  )
}

find_problems <- function(panel, cases, rules) {
  note <- function(found, kind, explain) {
    which <- which(found & is.na(cases$problem))
    if (length(which) > 0) {
      messages <- paste0(panel$label, vapply(which, explain, ""))
      record_problems(cases, which, kind, messages)
    }
  }
  too_few <- function(i) {
    paste0(
      " has too few points: ", panel$observed[i], ", where at least ",
      rules$points, " are needed."
    )
  }
  fewest <- min(rules$points, if (cases$count > 1) rules$pooled_points)
  note(panel$observed < fewest, "too_short", too_few)
  varying <- varying_cases(panel)
  steady <- isTRUE(rules$steady) && any(varying)
  note(!varying & !steady, "constant", function(i) {
    paste0(
      " has no variation: every value is ",
      signif(panel$values[panel$start[i] + 1], 7),
      ", so its autocorrelation is undefined."
    )
  })
  short <- logical(cases$count)
  for (i in which(panel$length > panel$observed & is.na(cases$problem))) {
    short[i] <- lacks_pairs(series_at(panel, i), rules$pairs)
  }
  note(short, "no_pairs", function(i) explain_pairs(series_at(panel, i)))
  note(panel$observed < rules$points, c("too_short", "poolable"), function(i) {
    paste(too_few(i), "pool_cases() can still use it.")
  })
}

varying_cases <- function(panel) {
  case <- rep.int(seq_along(panel$length), panel$length)
  first <- panel$values[panel$start + 1][case]
  clearly <- which(abs(panel$values - first) > 1e-9 * abs(first))
  varying <- tabulate(case[clearly], length(panel$length)) > 0
  for (i in which(!varying & panel$length > 0)) {
    varying[i] <- !is_constant(series_at(panel, i)$values)
  }
  varying
}

# Whether the values differ only by rounding error. That includes the error in
# differences of much larger numbers, which is a few multiples of one power of
# two.
is_constant <- function(x) {
  x <- x[!is.na(x)]
  spread <- max(x) - min(x)
  size <- max(abs(x))
  if (spread <= 1e-13 * size) {
    return(TRUE)
  }
  steps <- (x - min(x)) / 2^floor(log2(spread) - 1)
  spread < 1e-9 * min(size, 1000) && all(steps == round(steps))
}

count_pairs <- function(values, lag = 1) {
  sum(!is.na(diff(values, lag)))
}

lacks_pairs <- function(series, need) {
  switch(need,
    none = FALSE,
    enough = count_pairs(series$values) < min(3, series$n %/% 2),
    lag = {
      intervals <- diff(which(!is.na(series$values)))
      Reduce(greatest_divisor, unique(intervals)) > 1
    }
  )
}

explain_pairs <- function(series) {
  pairs <- count_pairs(series$values)
  paste0(
    " has ",
    if (pairs == 0) "no two consecutive values: " else "only ",
    counted(pairs, "pair"), " at lag one among its ", series$n, " points. If ",
    "each row is simply the next occasion, use `step = \"occasion\"`; ",
    "otherwise check the times and `step`."
  )
}

# For the methods that rest on pairs: gaps leave enough to go on, but few.
has_few_pairs <- function(values) {
  anyNA(values) && count_pairs(values) < max(3, sum(!is.na(values)) / 4)
}

warn_few_pairs <- function(series) {
  if (has_few_pairs(series$values)) {
    warn_shortlag("few_pairs", series$label, explain_pairs(series))
  }
}

explain_no_residuals <- function(label, remedy) {
  paste0(
    label, " has no variation left once its trend is removed. Use ", remedy, "."
  )
}
