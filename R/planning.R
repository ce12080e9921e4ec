#' How many points do I need?
#'
#' Searches, by simulation, for the shortest series that gives the wanted power:
#' to detect a lag-one autocorrelation; with `level_change` or `slope_change`,
#' an intervention by [its_test()] or [condition_test()]; with `trend_slope`, a
#' trend by [trend_test()]; or with `relation_slope`, a relation by
#' [relation_test()].
#'
#' The autocorrelation is tested as in [study_power()], two-sided. The
#' intervention study has two phases. For that, a trend and a relation, `rho` is
#' the autocorrelation of the errors. Where power grows slowly with the length,
#' the answer has a Monte Carlo error of a few percent; raise `nsim` to narrow
#' it.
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
#' @param max_rho `NULL` for the analysis' own default, or a number from 0 to 1:
#'   the most autocorrelation to allow for.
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
#' @param nsim A whole number: how many series to simulate at each length. For
#'   counts and with a `shape`, which take longer, the default is 1,000, and for
#'   trends and relations 2,000.
#' @param max_n A whole number: the longest series to try.
#' @return A data frame with a row per `rho`: the length `n`, and the `power`
#'   there with its Monte Carlo standard error `power_se`. An intervention study
#'   also has the phase lengths `before` and `after`. If `max_n` points are not
#'   enough, `n` is `NA`, with a warning.
#' @inherit lag1 references
#' @examples
#' set.seed(1)
#' series_length(rho = c(0.3, 0.6), nsim = 5000)
#' series_length(rho = 0.3, level_change = 2, trend = FALSE, nsim = 2000)
#' series_length(rho = 0.3, trend_slope = 0.1)
#' @export
series_length <- function(rho, power = 0.8, alpha = 0.05, ...,
                          method = "conventional", innovations = "normal",
                          level_change = NULL, slope_change = NULL,
                          trend = TRUE, baseline = 0.5, nsim = 50000,
                          max_n = 1000, test = NULL,
                          errors = c("ar1", "robust", "typical"),
                          max_rho = NULL,
                          season = NULL,
                          family = c("gaussian", "count", "binomial"),
                          noise = NULL, sd_ratio = NULL, mean_count = NULL,
                          latent_sd = 0.2, shape = NULL, trend_slope = NULL,
                          relation_slope = NULL, predictor_rho = 0.5,
                          exposure = NULL) {
  check_given(missing(rho), "rho")
  begin(...)
  rho <- check_correlation(rho, "rho")
  alpha <- check_probability(alpha, "alpha")
  power <- check_number(power, "power", alpha, 1, open = TRUE)
  runs <- check_nsim(nsim, ceiling(2 / alpha))
  innovations <- check_choice(innovations, innovation_kinds, "innovations")
  read_plan <- if (!is.null(trend_slope %||% relation_slope)) {
    read_slope_plan
  } else if (!is.null(level_change %||% slope_change)) {
    read_intervention_plan
  } else {
    read_detection_plan
  }
  plan <- read_plan(environment(), innovations, alpha, runs)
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

# A plan has the `power` at any length from so many series, the `stages` by
# which those may rise to all of them, and the `shortest` and `longest` to try.
# Each is read from the `frame` of series_length().
read_detection_plan <- function(frame, innovations, alpha, nsim) {
  warn_unused(frame = frame, c(
    "trend", "baseline", "test", "errors", "max_rho", "season", "family",
    "noise", "sd_ratio", "mean_count", "latent_sd", "shape", "predictor_rho",
    "exposure"
  ))
  if (any(frame$rho == 0)) {
    stop_shortlag(
      "argument", "`rho` is 0, so there is no autocorrelation to detect. For ",
      "an intervention study, also give `level_change` or `slope_change`."
    )
  }
  method <- check_choice(frame$method, lag1_methods, "method")
  estimators <- check_estimators(method)
  power <- function(n, rho, seed, nsim) {
    cutoffs <- null_cutoffs(estimators, n, innovations, alpha, nsim, c(seed, 0))
    process <- ar1_process(rho, innovations)
    found <- power_against(cutoffs, estimators, process, n, alpha, nsim, seed)
    found[c("power", "power_se")]
  }
  list(
    power = power, stages = nsim, shortest = 5,
    longest = limits$resampled_length
  )
}

# A length is tried on a few series first, and on more only while its power is
# within so many standard errors of the goal. With fewer the search would
# sometimes end at another length than with all the series throughout.
stage_errors <- 4

rising_stages <- function(nsim) {
  stages <- nsim %/% 8^(3:1)
  c(stages[stages >= 15], nsim)
}

# The trial of length `n` at the first of the `stages` that settles it.
settling_trial <- function(at, n, power, stages) {
  for (nsim in stages) {
    trial <- at(n, nsim)
    if (abs(trial$power - power) > stage_errors * rate_se(power, nsim)) {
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

read_intervention_plan <- function(frame, innovations, alpha, nsim) {
  change <- list(
    level_change = check_change(frame$level_change %||% 0, "level_change"),
    slope_change = check_change(frame$slope_change %||% 0, "slope_change")
  )
  warn_unused(frame = frame, c(
    "method", "predictor_rho", if (!is.null(frame$shape)) "season",
    if (is.null(frame$mean_count)) "latent_sd"
  ))
  max_rho <- frame$max_rho %||% 1
  analysis <- check_study_analysis(
    frame$trend, frame$errors, max_rho, frame$season, frame$family
  )
  analysis$exposure <- check_trials(frame$exposure, analysis, frame$mean_count)
  if (!is.null(frame$shape)) {
    scale <- family_named(analysis$family)$scale
    if (is.na(scale)) {
      stop_argument("shape", "NULL for proportions", frame$shape)
    }
    trend <- is_given("trend", frame) && check_flag(frame$trend, "trend")
    analysis <- check_condition_model(
      scale, "any", trend, max_rho, condition_errors(analysis)
    )
    change$share <- one_shape(frame$shape)
  }
  world <- check_world(
    analysis, frame$noise, frame$sd_ratio, frame$mean_count, NULL,
    frame$latent_sd, several = FALSE
  )
  slow <- !is.null(frame$mean_count %||% frame$shape)
  if (slow && !is_given("nsim", frame)) {
    nsim <- max(1000, ceiling(2 / alpha))
  }
  plan_intervention(
    change, frame$test, analysis, world, frame$baseline, innovations, alpha,
    nsim
  )
}

# The power of a two-phase design.
plan_intervention <- function(change, test, analysis, world, baseline,
                              innovations, alpha, nsim) {
  baseline <- check_probability(baseline, "baseline")
  alpha <- check_alpha(alpha)
  given <- c("level", "slope")[unlist(change[1:2]) != 0]
  sloped <- "slope" %in% c(given, test)
  if (length(given) == 0 || length(test %||% given) != 1 ||
    (sloped && (!bends(analysis$trend) || !is.null(change$share)))) {
    stop_shortlag(
      "argument", "Give a non-zero value for one of `level_change` and ",
      "`slope_change`, or for both and name the `test`; a slope needs `trend`."
    )
  }
  test <- check_choice(test %||% given, c("level", "slope", "average"), "test")
  power <- function(n, rho, seed, nsim) {
    design <- two_phases(n, baseline, analysis)
    truth <- c(change, world$factors, world$fixed, list(
      model = arma_model(rho, innovations = innovations),
      effect = change$level_change, rates_only = TRUE
    ))
    found <- if (is.null(change$share)) {
      its_rejections(design, truth, test == "average", alpha, nsim, seed)
    } else {
      condition_outcomes(design, truth, alpha, nsim, seed)
    }
    row <- match(test, found$test %||% test)
    list(
      before = design$sizes[1], after = design$sizes[2],
      power = found$rate[row],
      power_se = found$rate_se[row]
    )
  }
  list(
    power = power, stages = rising_stages(nsim),
    shortest = shortest_series(analysis$season), longest = limits$its_length
  )
}

# The one `exposure` of a plan, which only proportions have.
check_trials <- function(exposure, model, mean_count) {
  if (!family_named(model$family)$bounded) {
    return(warn_ignored(if (!is.null(exposure)) "exposure"))
  }
  check_study_trials(check_count(exposure, "exposure", 1, 1e9), mean_count)
}

shortest_series <- function(season) {
  if (is.null(season)) 6 else max(8, floor(season) + 1)
}
