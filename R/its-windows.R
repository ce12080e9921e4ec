# What its_effect() compares: for each effect its `phase`, the phase `from`
# which it is projected, its `times` in steps, the `points` at those, or NA, and
# its contrast among the `vectors`. Phase 1 stands for the overall effect.

effect_windows <- function(x, at, over, against, summed) {
  design <- x$design
  found <- if (is.null(at)) effect_spans(x, over, against)
  found <- found %||% effect_times(x, at)
  found$from <- if (against == "first") 1 + 0 * found$phase else found$phase - 1
  found$points <- lapply(found$times, match, design$times)
  if (summed && anyNA(unlist(found$points))) {
    stop_shortlag(
      "argument", "`at` has ", format_time(at[is.na(found$points)][1]), ", ",
      "where no point was fitted, so there are no events to count."
    )
  }
  found$vectors <- vapply(seq_along(found$phase), function(k) {
    phase <- if (is.null(at)) design$phase[found$points[[k]]]
    phase <- phase %||% found$phase[k]
    rowMeans(effect_vectors(design, phase, found$times[[k]], found$from[k]))
  }, all_coefficients(x))
  found$change <- paste(x$phases[found$from], "to", x$phases[found$phase])
  found
}

# Each later phase's points, within any window. Against the first phase, all in
# the window are one effect.
effect_spans <- function(x, over, against) {
  design <- x$design
  own <- design$phase > 1 & design$phase <= x$modelled
  if (!is.null(over)) {
    ends <- window_ends(x, over)
    own <- own & design$times >= ends[1] & design$times <= ends[2]
    if (!any(own)) {
      stop_shortlag(
        "argument", "`over` holds no fitted point after the first change. ",
        "Those run from ", format_time(x$time[x$sizes[1] + 1]), " to ",
        format_time(x$time[x$n]), "."
      )
    }
  }
  phase <- design$phase[own]
  if (!is.null(over) && against == "first") {
    phase[] <- max(phase)
  }
  list(
    phase = unique(phase), times = unname(split(design$times[own], phase)),
    shown = x$time[NA * unique(phase)]
  )
}

# In steps from the first point. An end may lie beyond the series.
window_ends <- function(x, over) {
  if (!(is.atomic(over) || is.list(over)) || length(over) != 2 || anyNA(over)) {
    stop_argument("over", "the first and the last time of a window", over)
  }
  calendar <- calendar_of(x)
  ends <- vapply(1:2, function(k) {
    when <- read_window_end(calendar, over[[k]], last = k == 2)
    cell <- cell_of(calendar, when, length(x$x) + 1)
    if (length(cell) != 1) {
      stop_argument("over", "the first and the last time of a window", over)
    }
    if (is.na(cell)) {
      scale <- common_scale(calendar, when, when$period)
      cell <- if (scale$at < scale$times[1]) -Inf else Inf
    }
    cell - 1
  }, 0)
  if (ends[1] > ends[2]) {
    stop_argument("over", "two times, of which the earlier comes first", over)
  }
  ends
}

# A window holds the whole of its `last` period, and so ends on that one's last
# day.
read_window_end <- function(calendar, end, last) {
  paired <- year_and_period(calendar, end)
  when <- read_times(calendar, paired %||% end, "over")
  if (!last || !isFALSE(is.na(when$time))) {
    return(when)
  }
  written <- as_moments(paired %||% end, "`over`", calendar$reading)
  period <- when$period %||% written$period
  if (!is.object(calendar$time)) {
    if (is.null(c(period, paired))) warn_bare_year(calendar, when$time)
  } else if (is.numeric(paired)) {
    months <- 12 / periods_in_year(calendar, end)
    period <- names(period_months)[match(months, period_months)]
  }
  if (!isTRUE(period %in% names(c(period_days, period_months)))) {
    return(when)
  }
  day <- last_day_of((when$wall %||% written$wall) %/% 86400, period)
  if (calendar$unit == "second") {
    second <- time_at_wall(86400 * (as.double(day) + 1) - 1, calendar$time)
    return(read_times(calendar, second, "over"))
  }
  # A period that is one step is found by its name, wherever its row is dated.
  if (is_step(calendar, period)) when else read_times(calendar, day, "over")
}

# Among years with decimals, 2020 is that year's first period, as for window().
warn_bare_year <- function(calendar, end) {
  if (are_years(end) && end == round(end) && isTRUE(calendar$size < 1)) {
    warn_shortlag(
      "time", "`over` ends with the first period of ", end, ". For the whole ",
      "year, end it with c(", end, ", ", round(1 / calendar$size), "), in a ",
      "list()."
    )
  }
}

effect_times <- function(x, at) {
  if (!is.atomic(at) || length(at) == 0 || length(at) > 100 || anyNA(at)) {
    stop_argument("at", "from 1 to 100 times", at)
  }
  calendar <- calendar_of(x)
  # The grid reaches as far past the end as the series is long.
  last <- 2 * length(x$x)
  when <- read_times(calendar, year_and_period(calendar, at) %||% at, "at")
  times <- cell_of(calendar, when, last) - 1
  change <- findInterval(times, unique(x$design$lines$origin)[-1])
  odd <- which(is.na(times) | change == 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "argument", "`at` must lie after the first change, from ",
      format_time(x$time[x$sizes[1] + 1]), " to ",
      format_time(time_of(calendar, last)), ", not at ",
      format_time(at[odd[1]]), "."
    )
  }
  points <- all_points(x)
  waiting <- points$times[points$transition] - points$times[points$kept][1]
  if (any(times %in% waiting)) {
    stop_shortlag(
      "argument", "`at` has ", format_time(at[times %in% waiting][1]),
      ", which is in a transition, where nothing was fitted."
    )
  }
  list(times = as.list(times), phase = change + 1, shown = when$shown)
}
