#' Plan a study of many cases
#'
#' The size, coverage and power of [pool_cases()] for a number of cases and
#' points, by simulation. With `level_change` the study is of an intervention
#' with two phases; with `trend_slope`, `relation_slope` or `cross_lag`, of
#' that; and otherwise of the cases' AR coefficient.
#' [shortlag-studies] covers seeds, progress and clusters.
#'
#' @param cases Whole numbers from 2 to 10,000: how many cases.
#' @param n Whole numbers, at least 4 (for an intervention, 6): the points in
#'   each case.
#' @param rho Numbers strictly between -1 and 1: the errors' AR(1) coefficient
#'   or, without `level_change`, the mean coefficient to be estimated.
#' @param between_sd Numbers, at least 0: the standard deviation between cases
#'   of the change or the slope, or else of the coefficient. A coefficient's
#'   normal is cut off evenly on both sides where it would leave the stationary
#'   models.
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
#' @param drift `NULL`, or for an intervention or a slope numbers from 0 to
#'   0.99: the share of the errors' variance that goes to an AR(1) process
#'   common to all cases.
#' @param cross_lag `NULL`, or numbers: the mean effect of a predictor on the
#'   next value, to study [crosslag_test()]. Both series have shocks of standard
#'   deviation 1; `rho` is the outcome's own coefficient, and `between_sd` the
#'   spread of the cross-lag.
#' @param predictor_rho,shock_correlation Numbers strictly between -1 and 1: the
#'   predictor's own coefficient, and the correlation of its shocks with the
#'   outcome's.
#' @param trend_slope,relation_slope `NULL`, or numbers: the mean slope, in the
#'   units of [series_length()]. Each case has a predictor of its own. A trend
#'   is tested against fluctuation.
#' @param shared `TRUE` or `FALSE`, as in [pool_cases()]. Or labels, repeated
#'   over the cases: their regions, within which alone `correlation` and `drift`
#'   then act.
#' @param max_rho `NULL` for the analysis' own default, or a number from 0 to 1.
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
                       errors = c("ar1", "robust", "typical"), max_rho = NULL,
                       noise = NULL, sd_ratio = NULL, phi2 = NULL, shape = NULL,
                       drift = NULL, drift_rho = 0.9, cross_lag = NULL,
                       predictor_rho = 0.5, shock_correlation = 0,
                       trend_slope = NULL, relation_slope = NULL,
                       shared = TRUE) {
  check_given(missing(cases), "cases")
  check_given(missing(n), "n")
  begin(...)
  effects <- list(
    level_change = level_change, trend_slope = trend_slope,
    relation_slope = relation_slope
  )
  effects <- check_pooled_effect(effects, cross_lag)
  # Each of these is a regression with an effect.
  changes <- length(effects) > 0
  factors <- list(
    cases = check_count(cases, "cases", 2, 1e4, TRUE),
    n = check_count(n, "n", 4 + 2 * changes, limits$its_length, TRUE),
    rho = check_correlation(rho, "rho"),
    between_sd = check_number(between_sd, "between_sd", 0, 1e6, several = TRUE),
    correlation = check_number(
      correlation, "correlation", 0, 0.99, several = TRUE
    )
  )
  factors <- c(factors, effects)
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
    analysis = check_study_analysis(
      trend, errors, max_rho %||% 1, NULL, "gaussian"
    ),
    regions = check_planned_regions(shared),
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
  sloped <- changes && is.null(level_change)
  if (sloped) {
    plan$analysis <- check_slope_model(
      trend && is.null(trend_slope),
      max_rho %||% if (is.null(trend_slope)) 1 else 0.8, NULL, "gaussian"
    )
  }
  if (!is.null(shape)) {
    check_given(is.null(level_change), "level_change")
    plan$analysis <- check_condition_model(
      "difference", "any", trend, max_rho %||% 1,
      condition_errors(plan$analysis)
    )
    plan$share <- one_shape(shape)
  }
  warn_unused(c(
    if (changes) "phi2" else c("spread", "max_rho", "noise"),
    if (is.null(level_change)) c("baseline", "sd_ratio", "errors"),
    if (!is.null(shape) && identical(errors, "ar1")) "errors",
    if (!is.null(trend_slope)) "trend"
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

pooled_effects <- c("level_change", "trend_slope", "relation_slope")

# The one of those `effects` that was given, as a factor of the study.
check_pooled_effect <- function(effects, cross_lag) {
  effects <- effects[lengths(effects) > 0]
  slope <- any(names(effects) != "level_change")
  if (length(effects) + (slope && !is.null(cross_lag)) > 1) {
    stop_shortlag(
      "argument", "Give only one of ",
      enumerate(backticked(c(pooled_effects, "cross_lag"))), "."
    )
  }
  Map(check_change, effects, names(effects), TRUE)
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
  check_count(length(unique(shared)), "shared", 1, most_regions)
  match(shared, unique(shared))
}

# Each case's region in the simulation. The first region's streams are those of
# a study without regions.
simulated_regions <- function(plan, cases) {
  pmax(rep_len(plan$regions, cases), 1, na.rm = TRUE)
}

# Simulated `members`, each with its region.
in_regions <- function(members, plan) {
  Map(replace, members, "region", rep_len(plan$regions, length(members)))
}

pool_simulator <- function(factors) {
  if (!is.null(factors$cross_lag)) {
    simulate_pooled_lags
  } else if (any(pooled_effects %in% names(factors))) {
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

# Case `i`'s `design`, the `signal` of a unit effect, and how much of that is
# `shown` as the pool's term. A slope's unit is the sd of the errors.
planned_case <- function(i, cell, plan, seed) {
  if (is.null(cell[["level_change"]])) {
    rho <- cell[["predictor_rho"]]
    x <- if (is.null(rho)) {
      cbind(trend = seq_len(cell$n) + 0)
    } else {
      drawn <- draw_series(gaussian_process(rho), cell$n, 1, c(seed, i, 2))
      cbind(relation = c(drawn) * sqrt(1 - rho^2))
    }
    sd <- 1 / sqrt((1 - cell$rho^2) * (1 - (plan$world$noise %||% 0)))
    design <- slope_design(seq_len(cell$n) - 1, sd * x, plan$analysis)
    return(list(design = design, signal = sd * c(x), shown = 1))
  }
  share <- seq(plan$baseline[1], plan$baseline[2], length.out = cell$cases)[i]
  design <- two_phases(cell$n, share, plan$analysis)
  signal <- design$phase - 1
  if (!is.null(plan$share)) {
    signal <- onset_signal(design, plan$share)
  }
  shown <- mean(signal[design$phase == 2])
  list(design = design, signal = signal, shown = shown)
}

simulate_pooled_changes <- function(cell, plan, count, seed) {
  effect <- unlist(cell[intersect(pooled_effects, names(cell))])
  effects <- effect +
    cell$between_sd * draw_normals(cell$cases, count, c(seed, 0, 0))
  spread <- rep_len(plan$spread, cell$cases)
  share <- cell[["drift"]] %||% 0
  regions <- simulated_regions(plan, cell$cases)
  members <- lapply(seq_len(cell$cases), function(i) {
    own <- planned_case(i, cell, plan, seed)
    region <- if (regions[i] > 1) 1 + regions[i]
    process <- error_process(
      own$design, c(plan$world, list(model = arma_model(cell$rho)))
    )
    draw <- \(stream) draw_series(process, cell$n, count, c(seed, stream))
    errors <- sqrt(1 - cell$correlation) * draw(i) +
      sqrt(cell$correlation) * draw(c(0, region))
    drift <- if (share > 0) {
      sqrt(share * (1 - cell$drift_rho^2) / (1 - cell$rho^2)) * draw_series(
        gaussian_process(cell$drift_rho), cell$n, count, c(seed, 0, 1, region)
      )
    }
    errors <- sqrt(1 - share) * errors + (drift %||% 0)
    c(own, list(
      values = spread[i] * errors + outer(own$signal, effects[i, ]),
      time = seq_len(cell$n)
    ))
  })
  members <- in_regions(members, plan)
  shown <- vapply(members, `[[`, 0, "shown")
  weights <- if (is.null(cell[["level_change"]])) {
    c(slope_shares(members, members[[1]]$design$contrasts$term))
  }
  true <- cbind(
    effect * mean(shown), colMeans(effects * shown * (weights %||% 1))
  )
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
  pooled <- if (isTRUE(plan$analysis[["cycles"]])) {
    pool_slopes(members)
  } else if (is.null(plan$share)) {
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
  regions <- simulated_regions(plan, cell$cases)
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
        x <- x + sqrt(cell$correlation) * draw(c(1, regions[i][regions[i] > 1]))
      }
      list(x = x, time = seq_len(cell$n))
    })
    rows <- ar_rows(pool_ar(in_regions(cases, plan), model), plan$level)
    true <- c(to_phi(centre, order), rowMeans(phi))
    error <- rows$estimate - true
    covers <- rows$conf.low <= true & true <= rows$conf.high
    cbind(error, error^2, covers, rows$p.value <= 1 - plan$level)
  })
  list(term = ar_terms(order), sums = Reduce(`+`, outcomes))
}
