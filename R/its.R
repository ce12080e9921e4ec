#' Test an interrupted time series
#'
#' Did the intervention change the series, although its errors are correlated?
#' Fits a line in each phase, and tests the change in level and in slope. The
#' tests allow for autocorrelation, measurement noise, a drift, a season, phases
#' of unequal spread and an effect that is phased in. [its_effect()] gives the
#' average effect, and [pool_cases()] one answer for many cases. To compare the
#' conditions of an experiment, use [condition_test()].
#'
#' @section The model:
#' Each phase has its own line or mean. Every change of label starts a phase,
#' and the first in time is the baseline. Each change compares a phase with the
#' one before it. A phase of one point has a level, and keeps the slope of the
#' phase before.
#'
#' The change in level is measured midway between the last point before the
#' change and the first point after it. Slopes are per time step. Neither
#' depends on the origin or the unit of time.
#'
#' By default the change in level may come at once, build up, or start up to
#' three steps late. Its estimate is that of the complete change. The average
#' effect is over the points that were observed, so it includes the slow start.
#'
#' @section The errors:
#' The default, `errors = "typical"`, averages over the kinds of errors that
#' real series have, each weighted by how well it fits. They are a persistent or
#' a wandering process, under any amount of white noise, with or without a
#' season. The printout says if a season, a slow onset or a drift is likely, and
#' the plot shows them. Such a test holds its level on average over series, and
#' not for every one: `vignette("validation")` shows where it fails.
#'
#' The other two kinds give a guarantee within a narrower model, and usually
#' have less power. Neither allows for a season that you did not name, or for a
#' slow onset.
#'
#' * `"ar1"` holds its level for any stationary Gaussian AR(1) errors.
#' * `"robust"` also holds it under any white noise on top of those, and any
#'   ratio between the spreads of the phases.
#'
#' Phases with the same label share a spread. Correlation decays with elapsed
#' time across any gaps. Except with `"ar1"`, equal values count as rounded, as
#' under "Steady conditions" in [condition_test()].
#'
#' @section Seasons, covariates, counts and proportions:
#' Dates show what period a season would have: a year for weekly and longer
#' steps, a week for daily ones, and a day for shorter ones. A `ts` has its
#' frequency. If the times are only counted, typical errors allow for a period
#' of 4, 7 or 12 steps, once the series spans two cycles.
#'
#' A season that you assert gets a term for each period, if the period is a
#' whole number up to 24 and there are at least three cycles' worth of points.
#' Otherwise it gets a pair of harmonics for every 12 points, from one to four.
#'
#' With `family = "count"` the lines are in the log of the rate. The linearised
#' response and weights of a Poisson regression are tested with typical or
#' robust errors, because counting is itself white noise on top of the process.
#' A phase of zeros has no finite ratio, and is refused with that reason. Where
#' a steep line has run into zero, the points that expect under a tenth of an
#' event say no more about it, and have no weight in the test. The values need
#' not be whole numbers.
#'
#' With `family = "binomial"` the lines are in the log odds, and the effects are
#' odds ratios. The values are events out of `exposure`, or `cbind(events,
#' others)`, or shares from 0 to 1, with or without the `exposure` that they are
#' out of. A row without a trial is a gap. A `control` column is a share;
#' control cases have their own trials. A phase with none or all of the events
#' is refused.
#'
#' @section Controls and transitions:
#' With a `control`, the lines are fitted to the difference from it, or for
#' counts to the ratio of the rates. That assumes that the intervention leaves
#' the control alone, and that every other event moves both alike; their levels
#' and trends may differ. Do not put a control in `covariates`: a noisy one
#' removes only part of a common jump, and the rest passes for an effect.
#'
#' Several control cases are joined into one, their mean or their total, in
#' which each has its own level so that a gap in one does not move the whole.
#' They need no phases, and get no result. With `| site + species`, naming sites
#' compares each species with itself. A point whose time no control has is left
#' out. A control whose own `phase` changes at another time than the treated
#' cases' is used only until then.
#'
#' Points in a `transition`, and rows between two phases whose `phase` is `NA`,
#' are plotted but not fitted. The change in level is then measured in the
#' middle of that stretch, between the two lines extended into it.
#'
#' @section The level and slope tests:
#' `vignette("methods")` has the formulas. An interval excludes zero exactly
#' when its test rejects. Typical errors simulate nothing. The other two are
#' calibrated for your design when it is first met, from a fixed stream, and
#' their p-values below 0.0001 are approximate.
#'
#' @section The classical tests:
#' `summary()` adds the tests that Sween and Campbell (1965) studied, unless
#' there are seasons, covariates or counts. They assume independent errors, use
#' the two phases around each change, and fit lines whatever `trend` is.
#'
#' | `test` | Estimate | Statistic |
#' |---|---|---|
#' | `mood` | first new point less the old line's prediction | t |
#' | `walker_lev_1` | change in slope | F |
#' | `walker_lev_2` | common slope | F |
#' | `walker_lev_3` | change in level, given a common slope | F |
#' | `double_extrapolation` | change in level between the two lines | t |
#'
#' With one point after the change, only Mood's test applies; with
#' `errors = "ar1"` a last phase of one point is left to it.
#'
#' `p.corrected` and `critical.corrected` compute what Sween and Campbell read
#' off graphs: the null distribution of your design under the AR(1) coefficient
#' whose mean lag-one residual autocorrelation, about the separate lines, is
#' nearest the observed one. They resolve p-values down to 0.0002, and need
#' consecutive occasions. The correction helps, but does not hold the level:
#'
#' | False positives at 5%, nominal / corrected | 0 | 0.3 | 0.6 | 0.9 |
#' |---|---|---|---|---|
#' | `mood` | 5.0 / 5.0 | 6.2 / 5.0 | 8.2 / 5.7 | 10.8 / 6.8 |
#' | `walker_lev_1` | 5.1 / 7.1 | 15.0 / 8.9 | 32.3 / 11.8 | 53.4 / 17.7 |
#' | `walker_lev_2` | 5.0 / 5.9 | 10.9 / 6.9 | 19.7 / 8.1 | 34.6 / 12.1 |
#' | `walker_lev_3` | 5.0 / 6.2 | 11.0 / 7.4 | 19.0 / 8.8 | 24.0 / 9.4 |
#' |`double_extrapolation`| 4.9 / 6.4 | 11.7 / 7.7 | 22.3 / 9.7 | 32.7 / 11.8 |
#'
#' These are percentages at four values of \eqn{\rho}, on simulated series, from
#' `study_its(c(10, 10), c(0, 0.3, 0.6, 0.9), nsim = 1e5, errors = "ar1")` after
#' `set.seed(1)`.
#'
#' @inheritParams lag1
#' @param phase A label for each point (text, factor, numbers or logicals), or
#'   the time of the first point after the change: a number, a date, or
#'   `c(year, period)`. Several times, as a vector or a list, give
#'   several changes. With `data` it may be a column, bare or quoted. A column
#'   that is the same throughout each case, or a vector named by case, gives
#'   each its start.
#' @param trend `TRUE` to fit a line in each phase, `FALSE` to compare means,
#'   `"after"` for a flat baseline and a line in each later phase, or `"common"`
#'   for changes in level with one slope for all.
#' @param errors A string: `"typical"`, `"robust"` or `"ar1"`; see "The errors"
#'   in [its_test()].
#' @param max_rho A number from 0 to 1: the most autocorrelation to allow for,
#'   between points that lie the usual distance apart. Any bound below 1 rules
#'   out a drift.
#' @param season `NULL` to let typical errors allow for one, or `FALSE` to rule
#'   it out. To assert one, give `TRUE` to take its period from the times, or
#'   the period in steps, at least 2.
#' @param onset A string: `"any"`, or `"abrupt"` if the effect must come at
#'   once, which gains a little power when that is so.
#' @param covariates A one-sided formula, such as `~ log(price) + holiday`,
#'   whose terms are adjusted for, coded as by [model.matrix()]. One that is a
#'   `ts` or `zoo` series is matched by its times. For counts, `offset()` is the
#'   log of an exposure. A row that lacks one is a gap.
#' @param family A string: `"gaussian"`, `"count"` for rate ratios, or
#'   `"binomial"` for odds ratios. As for [glm()], it may also be `"poisson"`,
#'   or a family object with its usual link; both allow for overdispersion.
#' @param exposure For counts, a positive number for each point, such as the
#'   population at risk; for proportions, the trials. With `data` it may be a
#'   column.
#' @param transition Whole numbers: how many steps after each change to leave
#'   out of the fit. One number, or one for each change.
#' @param control `NULL`, or a number for each point, with `NA` in its gaps;
#'   with `data` it may be a column. Transform it as you do the series, and for
#'   counts divide it by its own exposure if that varies. With `| case` it may
#'   instead name the control cases, or be a column that marks them with
#'   `TRUE`, 1, `"yes"` or `"control"`.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @return A list of class `"its_test"`; see [its-methods] for more. `rho` is
#'   the lag-one autocorrelation of the errors as a whole, with its interval.
#'   `autocorrelation` has the residuals' Pearson autocorrelations at lags 1 to
#'   4, about the `total` line and about the `separate` lines. `doubts` has any
#'   [doubts][shortlag-doubts] about the model, by kind.
#'
#'   `as.data.frame()` has a row per test and change: `test`, `change`,
#'   `estimate`, `statistic`, `p.value`, `conf.low`, `conf.high`, `std.error`,
#'   `df`, `critical`, `critical.corrected`, `p.corrected`, `note`, `term`
#'   and `scale`.
#'   For `level` and `slope` the statistic is the estimate over its standard
#'   error, for description only. For counts the estimates are logs of ratios.
#'   For many cases, see [shortlag-cases].
#' @references
#' Sween, J. and Campbell, D. T. (1965). *A study of the effect of proximally
#' autocorrelated error on tests of significance for the interrupted time series
#' quasi-experimental design*. Northwestern University; ERIC ED067401.
#' @seealso `vignette("single-case")`, `vignette("health")`, [study_its()],
#'   [series_length()]
#' @examples
#' # The Nile's flow fell after 1898.
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899)
#' nile
#' plot(nile)
#'
#' # Drivers killed each month, around Britain's seat belt law.
#' killed <- window(Seatbelts[, "DriversKilled"], 1980)
#' its_test(killed, c(1983, 2), family = "count", trend = FALSE)
#'
#' # Front seats against rear ones, which the law did not cover.
#' seats <- window(Seatbelts, 1981)
#' its_test(
#'   seats[, "front"], c(1983, 2), control = seats[, "rear"], family = "count",
#'   season = TRUE
#' )
#' @export
its_test <- function(x, phase, time = NULL, trend = TRUE, level = 0.95, ...,
                     data = NULL, step = NULL,
                     errors = c("typical", "robust", "ar1"),
                     max_rho = 1, season = NULL, covariates = NULL,
                     family = c("gaussian", "count", "binomial"),
                     exposure = NULL, transition = 0, control = NULL,
                     onset = c("any", "abrupt")) {
  given <- capture_call(regression_readers())
  level <- check_level(given$level)
  model <- check_its_model(given)
  input <- read_regression(given, model, list(
    phase = "phase", needs = "`family = \"count\"`", sessions = its_sessions
  ))
  analyse_regression(input, model, its_description, function(x, series) {
    test_interruption(x, series, input$panel, level)
  })
}

# See read_sessions(). Points that are not kept are in `transition`.
its_sessions <- function(series, panel, transition) {
  sessions <- read_sessions(series, panel, transition, dated = TRUE)
  own <- which(!is.na(sessions$labels))
  first <- starts_run(sessions$labels[own])
  # A row without a label must be followed by a new phase, and not the first.
  following <- findInterval(seq_len(series$n), own, left.open = TRUE) + 1
  stray <- is.na(sessions$labels) & !following %in% which(first)[-1]
  if (any(stray)) {
    stop_shortlag("missing", explain_missing("`phase`", series$rows[stray]))
  }
  check_phases_left(sessions, "phase", "`transition` leaves no point in")
  c(sessions, list(transition = !sessions$kept))
}

test_interruption <- function(x, series, panel, level) {
  labels <- x$sessions$labels[x$sessions$kept]
  first <- which(starts_run(labels))
  if (length(first) == 1) {
    stop_one_phase(labels[1], x$time, panel$phase[["change"]][x$rows[1]])
  }
  labels <- labels[first]
  x$model$labels <- match(labels, unique(labels))
  settings <- list(
    observed_cells(x) - 1, c(first[-1], x$n + 1) - first, labels, x$model
  )
  design <- cached(settings, do.call(its_design, settings))
  x <- c(x, design[c("sizes", "modelled")], list(
    phases = number_repeats(labels), trend = x$model$trend
  ))
  if (all(x$sessions$kept) && is.null(x$sessions$control)) {
    x$sessions <- NULL
  } else if (!is.null(panel$cases)) {
    x$case <- as_text(panel$cases$case[series$case])
  }
  new_fit(x, "its_test", design, level, function(x, problem) {
    if (is.na(x$rho[[1]])) {
      stop_exact_fit(x, series$label)
    }
    its_doubts(x, problem, series$period)
  })
}

its_doubts <- function(x, problem, period) {
  if (x$modelled == 1) {
    return(no_doubts)
  }
  lines <- x$design$lines
  coefficients <- if (!is_typical(x$model)) x$fit$coefficients
  facts <- regression_facts(x, problem, period, coefficients)
  find_doubts("its_test", c(facts, list(
    short = x$phases[too_short_to_project(x)],
    sloped = lines$phase[lines$slope],
    fits = function() {
      c(fitted_points(x), fitted_points(x, projected_from(x)[x$design$phase]))
    }
  )))
}

#' @export
keep_fit.its_test <- function(x, fit, problem) {
  own <- seq_len(ncol(x$design$columns))
  x$fit <- list(coefficients = fit$coefficients[own])
  if (is_typical(x$model)) {
    x$fit$lags <- fit$coefficients[-own]
    x$fit$coefficients[1] <- x$fit$coefficients[1] +
      mean_residual(linear_fit(x), problem)
    priors <- x$design[["onsets"]]$priors %||% phased_priors[1]
    x$onset <- onset_kinds(fit$shapes, priors)
  } else if (is_plain(x$model)) {
    x$fit$classical <- classical_fit(x)
  }

  # The lines' residuals are taken after any other terms. A saturated point lies
  # on its line.
  lines <- seq_along(x$design$lines$phase)
  columns <- x$design$columns[, lines, drop = FALSE]
  values <- c(columns %*% fit$coefficients[lines])
  values[problem$points] <- (values - linear_fit(x))[problem$points] +
    problem$response
  values[x$design$phase > x$modelled] <- compared_values(x)[x$n]
  found <- classical_tests(
    replace(x$x, observed_cells(x), values), classical_layout(x$design)
  )
  x$autocorrelation <- array(
    c(found$total, found$separate), c(4, 2), autocorrelation_names
  )
  x
}

# Their correction simulates, so typical errors leave it until it is asked for.
classical_fit <- function(x) {
  if (is_plain(x$model)) {
    layout <- classical_layout(x$design)
    values <- replace(x$x, observed_cells(x), compared_values(x))
    correct_classical(classical_tests(values, layout), layout, x$level)
  }
}

autocorrelation_names <- list(paste0("Lag", 1:4), c("total", "separate"))

stop_one_phase <- function(label, time, change) {
  if (is.null(change)) {
    stop_shortlag(
      "phase", "`phase` has only one phase, ", quoted(label), ", so there is ",
      "no change to estimate."
    )
  }
  stop_shortlag(
    "phase", "`phase` = ", format_time(change), " puts the change outside the ",
    "series, which runs from ", format_time(time[1]), " to ",
    format_time(time[length(time)]), ": there is no point in phase ",
    quoted(setdiff(c("before", "after"), label)), ". Give the time of the ",
    "first point after the change."
  )
}

stop_exact_fit <- function(x, label) {
  shift <- c(main_tests(x)$estimate, x$fit$classical$estimate)[1]
  stop_shortlag(
    "exact_fit", "The ", if (isFALSE(x$trend)) "means" else "lines", " fit ",
    label, if (!is.null(kept_control(x))) " against `control`", " exactly in ",
    listing("phase", quoted(x$phases[seq_len(x$modelled)])),
    ". The level changes by ", format_value(shift),
    " at the first change, but ",
    "with no noise there is nothing to test that against. The default ",
    "`errors` allow for the rounding of the values."
  )
}
