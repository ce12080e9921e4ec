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
#' @param fit A result of [its_test()], for one case or many.
#' @param at `NULL`, or up to 100 times after the first change, written like the
#'   series' own; a date stands for the day or month that holds it. Each is
#'   compared with the phase before the one it falls in; times past the end
#'   extend the last phase.
#' @param level A number between 0 and 0.9999: the confidence level. The default
#'   is the fit's.
#' @return A data frame with `change`, `at` (`NA` for an average), `estimate`,
#'   `std.error`, `conf.low`, `conf.high` and `p.value`. For counts these are
#'   logs of rate ratios. For many cases, see [shortlag-cases].
#' @seealso [predict.its_test()] for the two series themselves.
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = "after")
#' its_effect(nile)
#' its_effect(nile, at = c(1900, 1910))
#' @export
its_effect <- function(fit, at = NULL, level = fit$level) {
  begin()
  check_given(missing(fit), "fit")
  example <- first_result(fit)
  if (!inherits(example, "its_test")) {
    stop_argument("fit", "a result of its_test()", fit)
  }
  level <- check_level(if (missing(level)) example$level else level)
  tabulate_cases(check_format(fit), function(x) effect_table(x, at, level))
}

effect_table <- function(x, at = NULL, level = x$level) {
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
  shown <- c("estimate", "std.error", "conf.low", "conf.high", "p.value")
  c(list(change = change, at = at), tests[shown])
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
  list(times = times, change = change, shown = when$shown)
}
