#' How many points do I need?
#'
#' Searches, by simulation, for the shortest series that gives the wanted power:
#' to detect a lag-one autocorrelation; with `level_change` or `slope_change`,
#' an intervention by [its_test()] or [condition_test()]; with `trend_slope`, a
#' trend by [trend_test()]; or with `relation_slope`, a relation by
#' [relation_test()].
#'
#' The autocorrelation is tested as in [study_power()], two-sided. The
#' intervention study has two phases. For an intervention, a trend or a
#' relation, `rho` is the autocorrelation of the errors. Where power grows
#' slowly with the length, the answer has a Monte Carlo error of a few percent;
#' raise `nsim` to narrow it.
#'
#' @param rho Numbers strictly between -1 and 1: the AR(1) coefficients.
#' @param power A number between 0 and 1: the power wanted.
#' @param alpha A number between 0 and 1: the significance level.
#' @param ... Must be empty.
#' @param method A string: the estimator of [lag1()] to test with.
#' @param innovations A string: one of the shapes in [arma_model()].
#' @param level_change,slope_change One number each: the change
#'   to detect, in standard deviations of the innovations (per occasion, for the
#'   slope).
#' @param test A string: `"level"`, `"slope"` or `"average"`, the test whose
#'   power is wanted. The default is that of the change given.
#' @param noise,sd_ratio,mean_count,latent_sd One number each, as in
#'   [study_its()].
#' @inheritParams study_its
#' @param shape `NULL`, or one true onset as in [study_condition()], to plan for
#'   [condition_test()]. `level_change` is then the full effect, and there is a
#'   trend only if you ask for one.
#' @param trend_slope One number: the change per occasion, in standard
#'   deviations of the series about its line, or for counts in logs. The test is
#'   against fluctuation, with `max_rho = 0.8` unless you give it; for a random
#'   walk give `max_rho = 1`.
#' @param relation_slope One number: the same change, for one standard deviation
#'   of a normal predictor. There is a `trend` only if you ask for one.
#' @param predictor_rho A number strictly between -1 and 1: that predictor's
#'   AR(1) coefficient.
#' @param exposure For proportions, one whole number: the trials at each point.
#' @param baseline A number between 0 and 1: the baseline's share of the points.
#' @param nsim A whole number: how many series to simulate at each length.
#'   `NULL` takes 50,000, or for the slower plans 1,000 (typical errors, counts,
#'   and a `shape`) or 2,000 (trends and relations).
#' @param trend,errors,max_rho As in the analysis that is planned. `NULL` takes
#'   that analysis' default.
#' @param max_n A whole number: the longest series to try.
#' @return A data frame with a row per `rho`: the length `n`, and the `power`
#'   there with its Monte Carlo standard error `power_se`. An intervention study
#'   also has the phase lengths `before` and `after`. If `max_n` points are not
#'   enough, `n` is `NA`, with a warning.
#' @inherit lag1 references
#' @examples
#' set.seed(1)
#' series_length(rho = c(0.3, 0.6), nsim = 5000)
#' series_length(rho = 0.3, level_change = 3, trend = FALSE, nsim = 100)
#' series_length(rho = 0.3, trend_slope = 0.1, nsim = 500)
#' @export
series_length <- function(rho, power = 0.8, alpha = 0.05, ...,
                          method = "conventional", innovations = "normal",
                          level_change = NULL, slope_change = NULL,
                          trend = NULL, baseline = 0.5, nsim = NULL,
                          max_n = 1000, test = NULL, errors = NULL,
                          max_rho = NULL, season = NULL,
                          family = c("gaussian", "count", "binomial"),
                          noise = NULL, sd_ratio = NULL, mean_count = NULL,
                          latent_sd = 0.2, shape = NULL, trend_slope = NULL,
                          relation_slope = NULL, predictor_rho = 0.5,
                          exposure = NULL) {
  given <- capture_call()
  given <- read_plan(given, "lag1")
  rho <- check_correlation(rho, "rho")
  alpha <- given$alpha <- check_probability(alpha, "alpha")
  power <- check_number(power, "power", alpha, 1, open = TRUE)
  fewest <- ceiling(2 / alpha)
  given$nsim <- check_nsim(nsim %||% max(usual_nsim(given), fewest), fewest)
  innovations <- check_choice(innovations, innovation_kinds, "innovations")
  given$innovations <- innovations
  plan <- (if (given$kind == "lag1") plan_detection else plan_regression)(given)
  max_n <- check_count(max_n, "max_n", plan$shortest, plan$longest)
  seed <- draw_seed()
  rows <- map_with_progress(rho, function(rho) {
    at <- function(n, nsim) {
      c(list(rho = rho, n = n), plan$power(n, rho, seed, nsim))
    }
    shortest_enough(at, power, plan, max_n)
  })
  new_result(list2DF(stack_columns(rows)), "data.frame")
}

# The slower plans simulate fewer series.
usual_nsim <- function(given) {
  if (given$kind %in% c("trend", "relation")) {
    return(2000)
  }
  typical <- given$kind == "its" && is_typical(check_its_model(non_null(given)))
  if (is.null(given$mean_count %||% given$shape) && !typical) 50000 else 1000
}

# A plan has the `power` at any length from so many series, the `stages` by
# which those may rise to all of them, and the `shortest` and `longest` to try.
plan_detection <- function(given) {
  if (any(given$rho == 0)) {
    stop_shortlag(
      "argument", "`rho` is 0, so there is no autocorrelation to detect. For ",
      "an intervention study, also give `level_change` or `slope_change`."
    )
  }
  method <- check_choice(given$method, lag1_methods, "method")
  estimators <- check_estimators(method)
  innovations <- given$innovations
  alpha <- given$alpha
  power <- function(n, rho, seed, nsim) {
    cutoffs <- null_cutoffs(estimators, n, innovations, alpha, nsim, c(seed, 0))
    process <- ar1_process(rho, innovations)
    found <- power_against(cutoffs, estimators, process, n, alpha, nsim, seed)
    found[c("power", "power_se")]
  }
  list(
    power = power, stages = given$nsim, shortest = 5,
    longest = limits$resampled_length
  )
}

# A length is first tried on a few series, and on more only while its power is
# within this many standard errors of the goal. With a smaller margin the search
# would sometimes end at another length than it does with all the series.
stage_margin_se <- 4

rising_stages <- function(nsim) {
  stages <- nsim %/% 8^(3:1)
  c(stages[stages >= 15], nsim)
}

# The trial of length `n` at the first of the `stages` that settles it.
settling_trial <- function(at, n, power, stages) {
  for (nsim in stages) {
    trial <- at(n, nsim)
    if (abs(trial$power - power) > stage_margin_se * rate_se(power, nsim)) {
      break
    }
  }
  structure(trial, nsim = nsim)
}

# Doubles the length until the power is reached, then bisects.
shortest_enough <- function(at, power, plan, longest) {
  try_length <- \(n) settling_trial(at, n, power, plan$stages)
  in_full <- function(trial) {
    nsim <- max(plan$stages)
    if (attr(trial, "nsim") < nsim) at(trial$n, nsim) else c(trial)
  }
  too_short <- plan$shortest - 1
  best <- try_length(plan$shortest)
  while (best$power < power && best$n < longest) {
    too_short <- best$n
    best <- try_length(min(2 * best$n, longest))
  }
  if (best$power < power) {
    warn_shortlag(
      "length", "At `rho` = ", best$rho, " the power is only ",
      format_fixed(in_full(best)$power, 2), " with `max_n` = ", longest,
      " points."
    )
    return(c(best["rho"], lapply(best[-1], function(x) NA_real_)))
  }
  while (best$n - too_short > 1) {
    trial <- try_length((best$n + too_short) %/% 2)
    if (trial$power >= power) best <- trial else too_short <- trial$n
  }
  in_full(best)
}
