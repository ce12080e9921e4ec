# What its_test() reads beyond the series: seasons, covariates and exposures.

# The number of steps in a year, or for short steps in a week or a day.
natural_period <- function(frequency, clock, time) {
  size <- clock$size
  period <- frequency %||% switch(clock$unit %||% "occasion",
    month = 12 / size,
    day = if (size == 1) 7 else 365.25 / size,
    weekday = 5,
    second = 86400 / size,
    number = if (size < 1 && are_years(time)) round(1 / size, 1)
  )
  if (isTRUE(period >= 2)) period
}

season_period <- function(season, natural, length) {
  period <- if (isTRUE(season)) natural else season
  if (isTRUE(season) && is.null(period)) {
    stop_shortlag(
      "season", "`season = TRUE` needs a ts with a frequency, or dates with ",
      "several steps a year. Give the period in steps, as in `season = 12`."
    )
  }
  if (isTRUE(period >= length)) {
    stop_shortlag(
      "season", "`season` has a period of ", signif(period, 4), " steps, but ",
      "the series spans only ", length, ": it must cover more than one cycle."
    )
  }
  period
}

# The exposure of each row at the `times`, with any `offset` in its log.
read_exposure <- function(exposure, offset, counts, times, dated = FALSE) {
  if (is.null(exposure) && is.null(offset)) {
    return(NULL)
  }
  if (!counts) {
    stop_shortlag(
      "argument", if (is.null(offset)) "`exposure`" else "offset()",
      " is used only by `family = \"count\"`.",
      if (!is.null(offset)) " Subtract it from the values instead."
    )
  }
  if (length(exposure) > 1 || NROW(exposure) > 1) {
    exposure <- align_column(exposure, times, dated, "`exposure`")
  }
  exposure <- as_values(as_column(exposure %||% 1, "`exposure`"), "`exposure`")
  rep_len(exposure * exp(offset %||% 0), length(times))
}

check_counts <- function(series, exposure) {
  y <- series$values[!is.na(series$values)]
  odd <- which(y < 0 | abs(y - round(y)) > 1e-8 | y > 1e15)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", "`family = \"count\"` needs whole numbers of at least 0, but ",
      series$label, " is ", format_value(y[odd[1]], 7), " at position ",
      series$rows[odd[1]], ". For a rate, give the count and its `exposure`."
    )
  }
  odd <- which(!is.finite(exposure) | exposure <= 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts",
      "`exposure` must be positive wherever there is a count, but is ",
      exposure[odd[1]], " at position ", series$rows[odd[1]], "."
    )
  }
}
