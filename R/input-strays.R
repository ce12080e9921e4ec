# Single rows whose time is at fault. Each costs itself, and not its case.

# The sorted `rows`, without redundant ones. A row is `repeated` if it has the
# time of the one before. Among rows with one time, those without a value are
# dropped, and so are exact copies.
without_copies <- function(rows, repeated, columns, present) {
  if (!any(repeated)) {
    return(rows)
  }
  time <- cumsum(!repeated)
  sorted <- order(time, !present[rows])
  rows <- rows[sorted]
  whole <- Filter(
    function(column) is.atomic(column) && length(column) == length(present),
    c(list(columns$value, columns$phase), unclass(columns$data))
  )
  copied <- duplicated(list2DF(c(list(time), lapply(whole, `[`, rows))))
  # Many copies are the same scores in cases that the formula does not name.
  copied <- copied & is_few(sum(copied & present[rows]), length(rows)) &
    !is.null(columns$data)
  rows[!repeated | (present[rows] & !copied)]
}

# Whether so few of `all` the rows are faulty that they look like typing errors.
# More would show a fault in the layout of the table.
is_few <- function(count, all) {
  count <= pmax(all / 50, all >= 5)
}

# As set_aside(), but among many cases, one with few such `rows` loses only
# those. Returns them.
set_aside_rows <- function(cases, rows, kind, explain) {
  rows <- if (length(rows) > 0) rows[is_sound(cases, rows)]
  if (length(rows) == 0) {
    return(NULL)
  }
  counts <- \(case) tabulate(case, cases$count)
  few <- is_few(counts(cases$index[rows]), counts(cases$index))
  strays <- rows[few[cases$index[rows]] & cases$count > 1]
  set_aside(cases, setdiff(rows, strays), kind, explain)
  warn_strays(strays, explain(strays[1]), cases)
  strays
}

warn_strays <- function(rows, cause, cases = NULL) {
  if (length(rows) == 0) {
    return(invisible())
  }
  hit <- cases$table$case[unique(cases$index[rows])]
  warn_shortlag(
    "rows", "Left out: the ", if (length(rows) > 1) "rows" else "row", " at ",
    listing("position", sort(rows)),
    if (length(hit) > 0) {
      paste0(
        ", in ", length(hit), " of ", counted(cases$count, "case"), ": ",
        enumerate(quoted(hit))
      )
    }, ". ", cause
  )
}

# The sorted `rows`, less any few that alone keep the others off a regular grid.
# `starts` marks where each case or burst begins.
without_off_grid <- function(moments, rows, starts, cases, label) {
  grid <- find_grid(moments, rows, starts(rows))
  if (isTRUE(grid$dense) && !isFALSE(grid$regular)) {
    return(rows)
  }
  # Whole numbers and dates may be as sparse as they like, unless they are
  # beeps.
  sparse <- isTRUE(grid$whole) && !isTRUE(moments$of_day)
  stray <- stray_times(moments$time[rows], starts(rows), sparse)
  if (!any(stray) || !is_few(sum(stray), length(rows))) {
    return(rows)
  }
  kept <- rows[!stray]
  wanted <- if (sparse || isTRUE(grid$dense)) "regular" else "dense"
  grid <- find_grid(moments, kept, starts(kept))
  if (!isTRUE(grid[[wanted]])) {
    return(rows)
  }
  warn_strays(rows[stray], cases = cases, paste0(
    "There ", label, " lies on no common grid with the other times, whose ",
    "step is ", describe_clock(grid, moments), ". Correct any typing error."
  ))
  kept
}

stray_times <- function(time, starts, sparse) {
  steps <- replace(c(NA, diff(as.double(unclass(time)))), starts, NA)
  steps <- steps / stats::median(steps, na.rm = TRUE)
  stray <- odd_ends(
    steps > limits$resampled_length | !sparse & abs(steps - round(steps)) > 1e-3
  )
  if (any(stray)) stray else extra_points(steps)
}

# Which points cause the steps that are `odd`. A point does if the steps on both
# its sides are odd. A first or last point does if its only step is odd and its
# neighbour is not the cause. The step before a first point is NA.
odd_ends <- function(odd) {
  after <- c(odd[-1], NA)
  inner <- odd %in% TRUE & after %in% TRUE
  beside <- c(inner[-1], FALSE) & is.na(odd) |
    c(FALSE, utils::head(inner, -1)) & is.na(after)
  outer <- is.na(odd) & after %in% TRUE | is.na(after) & odd %in% TRUE
  inner | outer & !beside
}

# Of two points that lie at most half a step apart, the one that keeps the
# others' rhythm worse, or else the later. `steps` are those before each point.
extra_points <- function(steps) {
  off <- function(step) replace(abs(step - round(step)), is.na(step), 0)
  later <- which(steps <= 0.5)
  before <- steps[later - 1]
  after <- steps[later + 1]
  short <- steps[later]
  earlier <- off(before + short) + off(after) < off(before) + off(short + after)
  seq_along(steps) %in% (later - earlier)
}
