#' Plan a study of many cases
#'
#' The size, coverage and power of [pool_cases()] for a number of cases and
#' points, by simulation. With `level_change` the study is of an intervention
#' with two phases; with `cross_lag`, of that; and otherwise of the cases' AR
#' coefficient.
#' [shortlag-studies] covers seeds, progress and clusters.
#'
#' @param cases Whole numbers from 2 to 10,000: how many cases.
#' @param n Whole numbers, at least 4 (for an intervention, 6): the points in
#'   each case.
#' @param rho Numbers strictly between -1 and 1: the errors' AR(1) coefficient
#'   or, without `level_change`, the mean coefficient to be estimated.
#' @param between_sd Numbers, at least 0: the standard deviation between cases
#'   of the change in level, or else of the coefficient. A coefficient's normal
#'   is cut off evenly on both sides where it would leave the stationary models.
#' @param level_change Numbers: the mean change in level, where the innovations
#'   have standard deviation 1. `NULL` studies the AR coefficient.
#' @param nsim A whole number: how many studies to simulate in each cell.
#' @param ... Must be empty.
#' @param correlation Numbers from 0 to 0.99: the correlation of the cases'
#'   innovations at the same time.
#' @param baseline Numbers between 0 and 1: the baseline's share of the points,
#'   spread evenly from the least to the greatest over the cases.
#' @param spread Positive numbers, repeated over the cases: the standard
#'   deviation of each one's innovations.
#' @param phi2 `NULL`, or a number for an AR(2) study: the mean second
#'   coefficient. The first is then `rho * (1 - phi2)`, and `between_sd` applies
#'   to both partial autocorrelations.
#' @param noise,sd_ratio One number each, as in [study_its()], for an
#'   intervention.
#' @param shape `NULL` to pool [its_test()], or one true onset as in
#'   [study_condition()], to pool [condition_test()]. `level_change` is then the
#'   full effect.
#' @param drift `NULL`, or for an intervention numbers from 0 to 0.99: the share
#'   of the errors' variance that goes to an AR(1) process common to all cases.
#' @param cross_lag `NULL`, or numbers: the mean effect of a predictor on the
#'   next value, to study [crosslag_test()]. Both series have shocks of standard
#'   deviation 1; `rho` is the outcome's own coefficient, and `between_sd` the
#'   spread of the cross-lag.
#' @param predictor_rho,shock_correlation Numbers strictly between -1 and 1: the
#'   predictor's own coefficient, and the correlation of its shocks with the
#'   outcome's.
#' @param drift_rho Numbers strictly between -1 and 1: that process'
#'   coefficient.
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
                       errors = c("ar1", "robust", "typical"), max_rho = 1,
                       noise = NULL,
                       sd_ratio = NULL, phi2 = NULL, shape = NULL,
                       drift = NULL, drift_rho = 0.9, cross_lag = NULL,
                       predictor_rho = 0.5, shock_correlation = 0) {
  check_given(missing(cases), "cases")
  check_given(missing(n), "n")
  begin(...)
  changes <- !is.null(level_change)
  factors <- list(
    cases = check_count(cases, "cases", 2, 1e4, TRUE),
    n = check_count(n, "n", 4 + 2 * changes, limits$its_length, TRUE),
    rho = check_correlation(rho, "rho"),
    between_sd = check_number(between_sd, "between_sd", 0, 1e6, several = TRUE),
    correlation = check_number(
      correlation, "correlation", 0, 0.99, several = TRUE
    )
  )
  factors$level_change <- if (changes) {
    check_change(level_change, "level_change", TRUE)
  }
  drift_rho <- check_correlation(drift_rho, "drift_rho")
  if (!is.null(drift)) {
    check_given(!changes, "level_change")
    factors$drift <- check_number(drift, "drift", 0, 0.99, several = TRUE)
    factors$drift_rho <- drift_rho
  }
  factors <- c(factors, lagged_factors(environment()))
  nsim <- check_nsim(nsim)
  plan <- list(
    level = check_level(level),
    analysis = check_study_analysis(trend, errors, max_rho, NULL, "gaussian"),
    baseline = range(check_probability(baseline, "baseline", TRUE)),
    spread = check_number(spread, "spread", 1e-3, 1e3, several = TRUE),
    phi2 = if (!is.null(phi2)) check_number(phi2, "phi2", -1, 1, open = TRUE)
  )
  plan$world <- check_world(
    plan$analysis, noise, sd_ratio, NULL, NULL, 0, FALSE
  )$factors
  if (!changes) {
    check_flag(trend, "trend")
  }
  if (!is.null(shape)) {
    check_given(!changes, "level_change")
    plan$analysis <- check_condition_model(
      "difference", "any", trend, max_rho, condition_errors(plan$analysis)
    )
    plan$share <- one_shape(shape)
  }
  warn_unused(c(
    if (changes) "phi2",
    if (!changes) c("baseline", "spread", "max_rho", "noise", "sd_ratio"),
    if (!changes || (!is.null(shape) && identical(errors, "ar1"))) "errors"
  ))
  simulate <- pool_simulator(factors)
  simulate_cell <- function(cell, seed) {
    # Studies come in batches, so that memory does not grow with `nsim`.
    size <- max(1, 4000 %/% cell$cases)
    batches <- map_with_progress(seq(0, nsim - 1, by = size), function(first) {
      simulate(cell, plan, min(size, nsim - first), c(seed, first))
    })
    summarise_pools(
      Reduce(`+`, lapply(batches, `[[`, "sums")), batches[[1]]$term, nsim, plan
    )
  }
  study <- run_cells(do.call(cross, factors), simulate_cell, nsim)
  attr(study, "level") <- plan$level
  study
}

pool_simulator <- function(factors) {
  if (!is.null(factors$cross_lag)) {
    simulate_pooled_lags
  } else if (!is.null(factors$level_change)) {
    simulate_pooled_changes
  } else {
    simulate_pooled_ar
  }
}

# `sums` has a row for each term in each scope: of the errors and their squares,
# and of the studies that cover the truth and that reject zero.
summarise_pools <- function(sums, term, nsim, plan) {
  means <- unname(sums) / nsim
  columns <- list(
    term = rep(term, 2),
    scope = rep(c("population", "sample"), each = length(term)),
    bias = means[, 1], coverage = means[, 3], rate = means[, 4],
    bias_se = sqrt(pmax(means[, 2] - means[, 1]^2, 0) / (nsim - 1)),
    coverage_se = rate_se(means[, 3], nsim),
    rate_se = rate_se(means[, 4], nsim),
    alpha = rep(1 - plan$level, nrow(means))
  )
  lapply(columns, `[`, !is.na(means[, 3]))
}

draw_normals <- function(rows, columns, seed) {
  draw_series(gaussian_process(0), rows, columns, seed)
}

simulate_pooled_changes <- function(cell, plan, count, seed) {
  shares <- seq(plan$baseline[1], plan$baseline[2], length.out = cell$cases)
  effects <- cell$level_change +
    cell$between_sd * draw_normals(cell$cases, count, c(seed, 0, 0))
  spread <- rep_len(plan$spread, cell$cases)
  share <- cell[["drift"]] %||% 0
  drift <- if (share > 0) {
    process <- gaussian_process(cell$drift_rho)
    sqrt(share * (1 - cell$drift_rho^2) / (1 - cell$rho^2)) *
      draw_series(process, cell$n, count, c(seed, 0, 1))
  }
  members <- lapply(seq_len(cell$cases), function(i) {
    design <- two_phases(cell$n, shares[i], plan$analysis)
    process <- error_process(
      design, c(plan$world, list(model = arma_model(cell$rho)))
    )
    draw <- \(stream) draw_series(process, cell$n, count, c(seed, stream))
    errors <- sqrt(1 - cell$correlation) * draw(i) +
      sqrt(cell$correlation) * draw(0)
    errors <- sqrt(1 - share) * errors + (drift %||% 0)
    onset <- design$phase - 1
    if (!is.null(plan$share)) {
      onset <- onset_signal(design, plan$share)
    }
    list(
      design = design, values = spread[i] * errors + outer(onset, effects[i, ]),
      time = seq_len(cell$n), shown = mean(onset[design$phase == 2])
    )
  })
  shown <- vapply(members, `[[`, 0, "shown")
  true <- cbind(cell$level_change * mean(shown), colMeans(effects * shown))
  # What the cases say of a drift takes much memory, so few are pooled at once.
  sets <- split(seq_len(count), (seq_len(count) - 1) %/% 50)
  judged <- lapply(sets, function(studies) {
    members <- lapply(members, function(member) {
      replace(member, "values", list(member$values[, studies, drop = FALSE]))
    })
    judge_pools(members, true[studies, ], plan)
  })
  sums <- Reduce(`+`, lapply(judged, `[[`, "sums"))
  list(term = judged[[1]]$term, sums = sums)
}

# `true` has each study's mean effect in the population, and then in the sample.
judge_pools <- function(members, true, plan) {
  pooled <- if (is.null(plan$share)) {
    pool_changes(members, c("1", "2"))
  } else {
    pool_conditions(members)
  }
  count <- length(true) / 2
  true <- c(outer(pooled$terms != "slope", c(true)))
  outcomes <- judge_tests(pooled, true, plan)
  rows <- matrix(seq_len(2 * length(pooled$terms)), ncol = 2)
  list(
    term = pooled$terms,
    sums = rowsum(outcomes, c(rows[, rep(1:2, each = count)]))
  )
}

# For each row of a pool: its error and the square, whether it covers the
# `true` value, and whether it rejects zero.
judge_tests <- function(pooled, true, plan) {
  found <- test_pooled(pooled, null = true)
  error <- found$estimate - true
  alpha <- 1 - plan$level
  cbind(
    error, error^2, found$p.value > alpha, test_pooled(pooled)$p.value <= alpha
  )
}

# `n` points, of which a `share` and at least 3 are in each phase.
two_phases <- function(n, share, model) {
  before <- min(max(round(n * share), 3), n - 3)
  if (is.null(model$onset)) {
    study_design(c(before, n - before), NULL, model, NULL, model$exposure)
  } else {
    study_experiment(c(before, n - before), model)
  }
}

simulate_pooled_ar <- function(cell, plan, count, seed) {
  order <- 1 + !is.null(plan$phi2)
  model <- list(order = order, trend = plan$analysis$trend, reliability = 1)
  centre <- c(cell$rho, plan$phi2 %||% 0)
  reach <- stats::pnorm(
    pmax(0.99 - abs(centre), 0) / (cell$between_sd + 1e-300)
  )
  outcomes <- map_with_progress(seq_len(count), function(run) {
    shares <- stats::pnorm(draw_normals(2, cell$cases, c(seed, run, 0)))
    psi <- centre + c(1, order - 1) * cell$between_sd *
      stats::qnorm(0.5 + (2 * shares - 1) * (reach - 0.5))
    phi <- to_phi(psi, order)
    cases <- lapply(seq_len(cell$cases), function(i) {
      process <- gaussian_process(phi[, i])
      draw <- function(stream) {
        c(draw_series(process, cell$n, 1, c(seed, run, stream)))
      }
      x <- sqrt(1 - cell$correlation) * draw(i + 1)
      if (cell$correlation > 0) {
        x <- x + sqrt(cell$correlation) * draw(1)
      }
      list(x = x, time = seq_len(cell$n))
    })
    rows <- ar_rows(pool_ar(cases, model), plan$level)
    true <- c(to_phi(centre, order), rowMeans(phi))
    error <- rows$estimate - true
    covers <- rows$conf.low <= true & true <= rows$conf.high
    cbind(error, error^2, covers, rows$p.value <= 1 - plan$level)
  })
  list(term = ar_terms(order), sums = Reduce(`+`, outcomes))
}
