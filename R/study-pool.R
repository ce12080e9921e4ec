#' Plan a study of many cases
#'
#' Simulates the size, coverage and power of [pool_cases()], for given numbers
#' of cases and points. The argument that gives the true effect also chooses the
#' analysis: `level_change` for an intervention with two phases, `trend_slope`
#' for a trend, `relation_slope` for a relation, and `cross_lag` for a
#' cross-lag. With none of these, the study is of the cases' mean AR
#' coefficient. [shortlag-studies] covers seeds, progress and clusters.
#'
#' @param cases Whole numbers from 2 to 10,000: how many cases.
#' @param n Whole numbers, at least 4 (for an intervention, 6): the points in
#'   each case.
#' @param rho Numbers strictly between -1 and 1: the errors' AR(1) coefficient.
#'   In a study of AR coefficients it is the mean that is to be estimated.
#' @param between_sd Numbers, at least 0: the standard deviation of the true
#'   effect, slope or coefficient between cases. AR coefficients are drawn from
#'   a normal distribution, truncated symmetrically to keep them stationary.
#' @param level_change `NULL`, or numbers: the mean change in level, in standard
#'   deviations of the innovations.
#' @param nsim A whole number: how many studies to simulate for each combination
#'   of the settings.
#' @param ... Must be empty.
#' @param correlation Numbers from 0 to 0.99: the correlation between different
#'   cases' innovations at the same time.
#' @param baseline Numbers between 0 and 1: the baseline's share of the points.
#'   The cases' shares run evenly from the least of these to the greatest.
#' @param spread Positive numbers, recycled over the cases: the standard
#'   deviation of each case's innovations.
#' @param phi2 `NULL`, or a number for an AR(2) study: the mean second
#'   coefficient. The first is then `rho * (1 - phi2)`, and `between_sd` applies
#'   to both partial autocorrelations.
#' @param noise,sd_ratio One number each, as in [study_its()], for an
#'   intervention.
#' @param shape `NULL` to pool [its_test()], or one true onset as in
#'   [study_condition()], to pool [condition_test()]. `level_change` is then the
#'   full effect.
#' @param drift `NULL`, or numbers from 0 to 0.99: the share of the errors'
#'   variance that belongs to an AR(1) drift, which is common to all the cases.
#'   It applies to interventions, trends and relations.
#' @param drift_rho Numbers strictly between -1 and 1: the drift's AR(1)
#'   coefficient.
#' @param cross_lag `NULL`, or numbers: the mean effect of a predictor on the
#'   next value, to study [crosslag_test()]. Both series have shocks of standard
#'   deviation 1. `rho` is then the outcome's own coefficient, and `between_sd`
#'   applies to the cross-lag.
#' @param predictor_rho,shock_correlation Numbers strictly between -1 and 1: the
#'   predictor's own coefficient, and the correlation of its shocks with the
#'   outcome's.
#' @param trend_slope,relation_slope `NULL`, or numbers: the mean slope, in the
#'   units of [series_length()]. Each case has a predictor of its own. A trend
#'   is tested against fluctuation.
#' @param shared `TRUE` or `FALSE`, as in [pool_cases()]. Or labels, recycled
#'   over the cases, that give their regions; `correlation` and `drift` then act
#'   only within a region.
#' @param errors,max_rho As in the analysis that is pooled. `NULL` takes that
#'   analysis' default.
#' @param trend `TRUE` or `FALSE`, or for an intervention `"after"`: as in the
#'   analysis.
#' @inheritParams its_test
#' @return A data frame with a row for each cell, `term` and `scope`: the
#'   `bias`, the `coverage` of the true mean, the `rate` at which zero is
#'   rejected, and their Monte Carlo standard errors ending in `_se`. It has a
#'   [plot][shortlag-studies] method.
#' @examples
#' set.seed(1)
#' study <- study_pool(c(3, 6), 20, 0.4, 0.5, level_change = 1.5, nsim = 200)
#' subset(study, term == "level")
#' study_pool(20, 10, 0.3, 0.1, nsim = 50)
#' @export
study_pool <- function(cases, n, rho = 0, between_sd = 0, level_change = NULL,
                       nsim = 1000, ..., correlation = 0, trend = FALSE,
                       level = 0.95, baseline = c(0.3, 0.6), spread = 1,
                       errors = NULL, max_rho = NULL, noise = NULL,
                       sd_ratio = NULL, phi2 = NULL, shape = NULL, drift = NULL,
                       drift_rho = 0.9, cross_lag = NULL, predictor_rho = 0.5,
                       shock_correlation = 0, trend_slope = NULL,
                       relation_slope = NULL, shared = TRUE) {
  given <- capture_call()
  check_one_effect(given)
  given <- read_plan(given, "ar")
  lagged <- given$kind %in% c("ar", "crosslag")
  factors <- pool_factors(given, lagged)
  nsim <- check_nsim(nsim)
  plan <- list(
    kind = given$kind, level = check_level(level),
    regions = check_planned_regions(shared),
    baseline = range(check_probability(baseline, "baseline", TRUE)),
    spread = check_number(spread, "spread", 1e-3, 1e3, several = TRUE),
    phi2 = if (!is.null(phi2)) check_number(phi2, "phi2", -1, 1, open = TRUE),
    share = if (!is.null(shape)) one_shape(shape),
    trend = if (lagged) check_flag(trend, "trend"),
    model = if (!lagged) planned_model(given)
  )
  plan$settings <- check_truth(plan$model, given, several = FALSE)$factors
  simulate <- switch(given$kind,
    ar = simulate_pooled_ar,
    crosslag = simulate_pooled_lags,
    simulate_pooled_changes
  )
  run_cells(do.call(cross, factors), nsim = nsim, level = level, \(cell, seed) {
    # Studies come in batches, so that memory does not grow with `nsim`.
    size <- max(1, 4000 %/% cell$cases)
    batches <- map_with_progress(seq(0, nsim - 1, by = size), function(first) {
      simulate(cell, plan, min(size, nsim - first), c(seed, first))
    })
    summarise_pools(Reduce(`+`, batches), nsim, level)
  })
}

check_one_effect <- function(given) {
  effects <- c("level_change", "trend_slope", "relation_slope", "cross_lag")
  if (length(non_null(given, effects)) > 1) {
    stop_shortlag(
      "argument", "Give only one of ", enumerate(backticked(effects)), "."
    )
  }
  check_given(!is.null(given$shape) && is.null(given$level_change), effects[1])
}

# The arguments that are crossed. A `lagged` model is an AR or a cross-lag.
pool_factors <- function(given, lagged) {
  share <- \(x, name) check_number(x, name, 0, 0.99, several = TRUE)
  effect <- non_null(given, names(planned_effects))
  drift_rho <- check_correlation(given$drift_rho, "drift_rho")
  check_given(lagged && !is.null(given$drift), "level_change")
  others <- c("predictor_rho", "shock_correlation")
  others <- given[intersect(others, planned_arguments[[given$kind]])]
  c(
    list(
      cases = check_count(given$cases, "cases", 2, 1e4, TRUE),
      n = check_count(given$n, "n", 6 - 2 * lagged, limits$its_length, TRUE),
      rho = check_correlation(given$rho, "rho"),
      between_sd = check_number(
        given$between_sd, "between_sd", 0, 1e6, several = TRUE
      ),
      correlation = share(given$correlation, "correlation")
    ),
    Map(check_change, effect, names(effect), TRUE),
    if (!is.null(given$drift)) {
      list(drift = share(given$drift, "drift"), drift_rho = drift_rho)
    },
    Map(check_correlation, others, names(others))
  )
}

# The regions to repeat over the cases; NA if the pool takes them to share
# nothing.
check_planned_regions <- function(shared) {
  if (is.logical(shared)) {
    return(if (check_flag(shared, "shared")) 1 else NA)
  }
  if (!is.atomic(shared) || length(shared) == 0 || anyNA(shared)) {
    stop_argument("shared", "TRUE, FALSE or the cases' regions", shared)
  }
  check_count(length(unique(shared)), "shared", 1, limits$regions)
  match(shared, unique(shared))
}

# Each case's region in the simulation.
simulated_regions <- function(plan, cases) {
  pmax(rep_len(plan$regions, cases), 1, na.rm = TRUE)
}

# Simulated `members`, each with its region.
in_regions <- function(members, plan) {
  Map(replace, members, "region", rep_len(plan$regions, length(members)))
}

# `sums` has the outcomes() of each term, by name, in the population and then in
# the sample.
summarise_pools <- function(sums, nsim, level) {
  found <- summarise_outcomes(sums, nsim)
  measures <- c("bias", "coverage", "rate")
  columns <- c(
    scoped_terms(utils::head(rownames(sums), nrow(sums) / 2)),
    found[c(measures, paste0(measures, "_se"))],
    list(alpha = rep(1 - level, nrow(sums)))
  )
  lapply(columns, `[`, !is.na(found$coverage))
}
