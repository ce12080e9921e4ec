#' The effect of an intervention
#'
#' How far did the series end up from where it was heading? The effect is the
#' fitted series less the previous phase projected: on average over the points
#' of the new phase, or at the times in `at`. It joins the change in level and
#' the change in slope into one number, so it can be clear when neither is.
#'
#' Each effect has its own calibrated interval and p-value, under the model of
#' the fit. Projecting a baseline's slope is uncertain, and the more so the
#' further it goes; if the baseline is known to be flat, fit with `trend =
#' "after"`.
#'
#' Where two labels alternate, as in ABAB, a last row `"overall"` gives the
#' second label less the first: the mean of the changes' average effects, each
#' signed as B less A.
#'
#' With `scale = "relative"` the effect is a share of the projection: -0.2 is a
#' fall of 20%. For counts that is the rate ratio less 1. Otherwise its interval
#' also allows for the projection's error about the series' mean, as Fieller's
#' does, and has no end if the projection could be zero. The projection is that
#' of [predict()][its-methods]; a time without a point takes its own season, and
#' its phase's mean covariates and control. `"overall"` is a share of the first
#' label's level. Shares need values with a true zero. If the series was written
#' as `log(y)`, `log2(y)` or `log10(y)` they are shares of `y`; a column that
#' already holds logs cannot be known as such.
#'
#' @param fit A result of [its_test()], for one case or many.
#' @param at `NULL`, or up to 100 times after the first change, written like the
#'   series' own; a date stands for the day or month that holds it. Each is
#'   compared with the phase before the one it falls in; times past the end
#'   extend the last phase.
#' @param level A number between 0 and 0.9999: the confidence level. The default
#'   is the fit's.
#' @param ... Must be empty.
#' @param scale A string: `"absolute"`, or `"relative"` for shares.
#' @return A data frame with `change`, `at` (`NA` for an average), `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `p.value`. For counts, absolute
#'   effects are logs of rate ratios. For many cases, see [shortlag-cases].
#' @seealso [predict.its_test()] for the two series themselves.
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = "after")
#' its_effect(nile)
#' its_effect(nile, at = c(1900, 1910))
#' its_effect(nile, scale = "relative")
#' @export
its_effect <- function(fit, at = NULL, level = fit$level, ...,
                       scale = c("absolute", "relative")) {
  begin(...)
  scale <- check_choice(scale, c("absolute", "relative"), "scale")
  check_given(missing(fit), "fit")
  example <- first_result(fit)
  if (!inherits(example, "its_test")) {
    stop_argument("fit", "a result of its_test()", fit)
  }
  level <- check_level(if (missing(level)) example$level else level)
  tabulate_cases(check_format(fit), \(x) effect_table(x, at, level, scale))
}

effect_table <- function(x, at, level, scale) {
  if (x$modelled == 1) {
    stop_shortlag(
      "phase", "With one point after the change there is no line to compare. ",
      "Fit with `trend = FALSE`, or see Mood's test in summary()."
    )
  }
  design <- x$design
  if (is.null(at)) {
    found <- pick_contrasts(
      design$contrasts, design$contrasts$test == "average"
    )
    at <- x$time[NA * found$change]
  } else {
    found <- effect_times(x, at)
    found$vectors <- effect_vectors(
      design$lines, found$change, found$times, ncol(design$columns)
    )
    at <- found$shown
  }
  change <- c("overall", change_names(x$phases))[found$change + 1]
  tests <- test_contrasts(problem_of(x), found$vectors, level)$tests
  if (scale == "relative") {
    unit <- family_of(x)$log_unit %||% x[["logs"]]
    tests <- if (isTRUE(unit > 0)) {
      ratios_as_shares(tests, unit)
    } else {
      if (!is.null(unit)) {
        warn_shortlag(
          "relative", "These are shares of ", backticked(x$name), ", and not ",
          "of the values before that transformation."
        )
      }
      effects_as_shares(x, found, tests, level)
    }
  }
  c(list(change = change, at = at), tests[effect_columns])
}

# `unit` is the natural log of the logs' base.
ratios_as_shares <- function(tests, unit) {
  logs <- c("estimate", "conf.low", "conf.high")
  tests$std.error <- unit * tests$std.error * exp(unit * tests$estimate)
  replace(tests, logs, lapply(tests[logs], \(x) expm1(unit * x)))
}

# The projection that each effect in `found` is measured from: its contrast
# `vectors` with the series' mean, and what to `add`. That mean counts as known,
# since errors that wander would leave no other level. A time without a point
# takes its phase's mean covariates and control.
projections <- function(x, found) {
  design <- x$design
  control <- kept_control(x)$values %||% numeric(x$n)
  columns <- vapply(seq_along(found$change), function(k) {
    change <- found$change[k]
    own <- which(design$phase == change + 1)
    if (change == 0) {
      own <- which(design$phase > 1 & design$phase <= x$modelled)
    }
    times <- found$times[k] %||% design$times[own]
    own <- if (all(times %in% design$times)) match(times, design$times) else own
    # Overall, each point is seen from the nearest phase with the first label.
    phase <- if (change == 0) design$phase[own] - (design$phase[own] + 1) %% 2
    lines <- colMeans(cbind(
      line_columns(design$lines, times, phase %||% change),
      season_columns(design$times, x$model$season, times)
    ))
    means <- colMeans(cbind(design$columns, control)[own, , drop = FALSE])
    replace(means, seq_along(lines), lines)
  }, numeric(ncol(design$columns) + 1))
  last <- nrow(columns)
  middle <- colMeans(design$columns[design$phase <= x$modelled, , drop = FALSE])
  list(
    vectors = columns[-last, , drop = FALSE] - middle,
    add = unname(columns[last, ]) + sum(middle * x$fit$coefficients)
  )
}

# Fieller's limits: the shares at which the effect less that share of the
# projection is only just rejected. So few secant steps find them as well as the
# calibration can.
secant_steps <- 4

effects_as_shares <- function(x, found, tests, level) {
  base <- projections(x, found)
  problem <- problem_of(x)
  projected <- test_contrasts(problem, base$vectors, level)$tests
  size <- projected$estimate + base$add
  if (any(size <= 0)) {
    stop_shortlag(
      "relative", "`scale = \"relative\"` needs a positive projection, but it ",
      "is ", format_value(min(size)), ". Use `scale = \"absolute\"`."
    )
  }
  less <- function(share, side) {
    vectors <- found$vectors - t(t(base$vectors) * share)
    test_contrasts(problem, vectors, level)$tests[[side]]
  }
  bounded <- projected$conf.low + base$add > 0
  limit <- function(side, end) {
    # If the projection may be zero, only a clear effect has a limit, the inner.
    inner <- tests[[side]] * end < 0
    share <- 0 * size
    miss <- tests[[side]]
    slope <- -size
    for (step in seq_len(secant_steps)) {
      move <- ifelse(bounded | inner, -miss / slope, 0)
      share <- share + move
      before <- miss
      miss <- less(share, side) - share * base$add
      large <- abs(move) > 0.02 * (tests$conf.high - tests$conf.low) / size
      slope <- ifelse(large, pmin((miss - before) / move, -0.05 * size), slope)
    }
    share <- share - miss / slope
    # The calibration's error must not carry a limit across zero.
    least <- tests[[side]] / (projected$conf.high + base$add)
    share <- ifelse(share * tests[[side]] > 0, share, least)
    ifelse(bounded | inner, share, end)
  }
  estimate <- tests$estimate / size
  list(
    estimate = estimate, std.error = less(estimate, "std.error") / size,
    conf.low = limit("conf.low", -Inf), conf.high = limit("conf.high", Inf),
    p.value = tests$p.value
  )
}

# The `times` of `at` in steps from the first point, and the `change` of each.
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
  list(times = times, change = change, shown = when$shown)
}
