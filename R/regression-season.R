# The period of a season, and its columns.

check_season <- function(season) {
  if (isTRUE(season)) {
    TRUE
  } else if (!is.null(season) && !isFALSE(season)) {
    check_number(season, "season", 2, limits$resampled_length)
  }
}

# The number of steps in the shortest cycle that the points are close enough to
# show: a day, a week or a year.
natural_period <- function(frequency, clock, time) {
  size <- clock$size
  period <- frequency %||% switch(clock$unit %||% "occasion",
    month = 12 / size,
    day = if (size == 1 && apart_in_days(time) <= 4) 7 else 365.25 / size,
    weekday = 5,
    second = 86400 / size * if (apart_in_days(time) < 1) 1 else 365.25,
    number = if (size < 1 && are_years(time)) round(1 / size, 1)
  )
  if (isTRUE(period >= 2)) period
}

# The seasons that typical errors allow for in a case `x`, whose times have this
# `natural` period or none.
allowed_periods <- function(x, natural) {
  if (!is.null(natural)) {
    return(list(period = natural, prior = dated_season_prior, cycles = 1))
  }
  if (!is.object(x$time) && is.null(x[["burst"]]) && !are_years(x$time)) {
    x$model$periods
  }
}

# Whether some times are dates or years that usually lie a month or more apart.
is_monthly_or_slower <- function(time) {
  if (is.object(time)) apart_in_days(time) >= 28 else are_years(time)
}

apart_in_days <- function(time) {
  stats::median(diff(if (is.object(time)) wall_seconds(time) else time)) / 86400
}

season_period <- function(season, natural, length, burst = NULL) {
  if (!is.null(burst) && !is.null(season)) {
    stop_shortlag(
      "season", "`season` has no meaning for `day / beep`. For the time of ",
      "day, use `covariates = ~ factor(beep)`."
    )
  }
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

# With a point in each period of at least three cycles, each period gets a term
# of its own. Otherwise there is a harmonic for every 12 points, from 1 to 4.
# The rows are those `at` any times; a period never seen is an average one.
season_columns <- function(times, period, at = times) {
  if (is.null(period)) {
    return(NULL)
  }
  if (period == round(period) && period <= 24 && length(times) >= 3 * period) {
    periods <- sort(unique(times %% period))
    columns <- outer(at %% period, periods[-1], "==") - 1 / length(periods)
    columns[!at %% period %in% periods, ] <- 0
  } else {
    count <- min(max(length(times) %/% 12, 1), 4)
    columns <- harmonics(times, period, count, at)
  }
  colnames(columns) <- rep("season", ncol(columns))
  columns
}

# At most `count` pairs, less any that coincide at the times observed.
harmonics <- function(times, period, count, at = times) {
  waves <- function(times) {
    turns <- outer(2 * times / period, seq_len(min(count, period %/% 2)))
    cbind(cospi(turns), sinpi(turns))
  }
  waves(at)[, is_independent(cbind(1, waves(times)))[-1], drop = FALSE]
}

# The `design` with terms for a season of this `period` or none, in place of a
# prior for one. It gets none if the series is too short, or if the values `y`
# have no events at some time of the year.
with_season <- function(design, period, y) {
  design$model$periods <- NULL
  without <- design
  season <- season_columns(design$times, period)
  fixed <- seq_len(count_terms(design) - design$varying)
  all <- cbind(shape_columns(design, 1), season)
  if (is.null(season) || nrow(all) < ncol(all) + 2 ||
    !all(is_independent(all))) {
    return(design)
  }
  insert <- function(x, new) {
    cbind(x[, fixed, drop = FALSE], new, x[, -fixed, drop = FALSE])
  }
  design$columns <- insert(design$columns, season)
  vectors <- t(design$contrasts$vectors)
  none <- matrix(0, nrow(vectors), ncol(season))
  design$contrasts$vectors <- t(insert(vectors, none))
  if (all(is.na(linearise(design, as.matrix(y))$fault))) design else without
}
