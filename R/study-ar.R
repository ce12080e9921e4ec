#' Study the AR estimators and their intervals by simulation
#'
#' The bias, variance, error and coverage of [biascorrect()], as in Sørbye et
#' al. (2022). [shortlag-studies] covers seeds, progress and clusters.
#'
#' @inheritParams study_lag1
#' @inheritParams biascorrect
#' @param n Whole numbers, from 8 (AR(2): 10): the lengths of the series.
#' @param phi The true coefficients: a numeric vector of AR(1) values, or for
#'   AR(2) a two-column matrix with a row per model, such as `cbind(0.6, -0.3)`.
#' @param method Character: one or more of the estimators of [biascorrect()], or
#'   `"all"`.
#' @param intervals `FALSE` to leave out the intervals, which for AR(2) take
#'   several hundred times as long as the estimates.
#' @param reliability A number from 0.2 to 1: the share of the variance that is
#'   not measurement noise, in truth and as given to [biascorrect()].
#' @return A data frame with a row for each `n`, true value (`phi`, or `phi1`
#'   and `phi2`), `innovations`, `method`, `estimator` and, for AR(2), `term`.
#'   It gives `bias`, `variance`, `mse` and `rmse`, then the interval's
#'   `coverage` and mean `width`, with Monte Carlo standard errors ending in
#'   `_se`, and has a [plot][shortlag-studies] method.
#'
#'   `estimator` is `"original"`, `"corrected"` or, with intervals,
#'   `"calibrated"`, as in [confint.biascorrect()].
#' @inherit biascorrect references
#' @examples
#' set.seed(1)
#' study <- study_ar(15, seq(-0.9, 0.9, 0.3), nsim = 2000)
#' plot(study, "bias")
#' plot(study, "coverage")
#' study_ar(30, cbind(0.6, -0.3), intervals = FALSE)
#' @export
study_ar <- function(n, phi, innovations = "normal", method = "mle",
                     nsim = 10000, ..., level = 0.95, trend = FALSE,
                     intervals = TRUE, reliability = 1) {
  begin(...)
  phi <- check_true_coefficients(phi)
  order <- ncol(phi)
  cells <- cross(
    n = check_ar_length(n, order, TRUE), row = seq_len(nrow(phi)),
    innovations = check_innovations(innovations),
    method = check_methods(method, ar_methods)
  )
  cells <- cbind(cells[1], phi[cells$row, , drop = FALSE], cells[3:4])
  nsim <- check_nsim(nsim)
  level <- check_level(level)
  trend <- check_flag(trend, "trend")
  intervals <- check_flag(intervals, "intervals")
  reliability <- check_number(reliability, "reliability", 0.2, 1)
  for (method in unique(cells$method)) {
    check_profiled_call(
      list(order = order, reliability = reliability, method = method), TRUE
    )
  }
  simulate_cell <- function(cell, seed) {
    true <- unlist(cell[colnames(phi)], use.names = FALSE)
    design <- ar_design(
      numeric(cell$n), order, cell$method, trend, NULL, reliability
    )
    process <- as_process(arma_model(true, innovations = cell$innovations))
    process$noise <- gaussian_process(true, reliability)$noise
    if (intervals || is_profiled(design)) {
      columns <- study_ar_intervals(design, process, true, nsim, seed, level)
      columns[intervals | !grepl("coverage|width", names(columns))]
    } else {
      summarise_ar_errors(
        ar_error_sums(design, process, true, nsim, seed), order
      )
    }
  }
  run_cells(cells, simulate_cell, nsim, level = level)
}

check_true_coefficients <- function(phi) {
  if (is.data.frame(phi)) {
    phi <- as.matrix(phi)
  }
  order <- NCOL(phi)
  if (order > 2) {
    stop_argument("phi", "a vector, or a matrix of two columns", phi)
  }
  phi <- matrix(check_number(c(phi), "phi", several = TRUE), ncol = order)
  apply(phi, 1, check_stationary, "phi")
  colnames(phi) <- ar_terms(order)
  phi
}

# `sums` has a column for each term within each estimator.
summarise_ar_errors <- function(sums, order) {
  errors <- error_summary(sums)
  rmse <- sqrt(errors$mse)
  estimators <- c("original", "corrected", "calibrated")
  c(
    list(estimator = rep(estimators, each = order)[seq_along(rmse)]),
    if (order == 2) list(term = rep_len(ar_terms(2), length(rmse))),
    errors[1:3], list(rmse = rmse), errors[4:6],
    list(rmse_se = errors$mse_se / (2 * rmse))
  )
}

ar_error_sums <- function(design, process, true, nsim, seed,
                          surfaces = correction_surfaces(design)) {
  columns <- paste0(
    rep(c("phi", "corrected"), each = design$order), seq_len(design$order)
  )
  keep <- summaries_kept(columns, centres = c(true, true))
  ar_replicates(design, process, "corrected", nsim, seed, keep, surfaces)$sums
}

study_ar_intervals <- function(design, process, true, nsim, seed, level) {
  sums <- sum_over_series(process, design$n, nsim, seed, function(series) {
    found <- ar_estimates(series, design, level, calibrated = TRUE)
    do.call(cbind, lapply(found, function(estimator) {
      vapply(seq_along(true), function(term) {
        own <- lapply(estimator, `[`, seq_along(true) == term)
        c(
          power_sums(own$estimate - true[term]),
          interval_sums(own$lower, own$upper, true[term])
        )
      }, numeric(8))
    }))
  })
  columns <- c(
    summarise_ar_errors(sums, design$order), interval_summary(sums[6:8, ], nsim)
  )
  columns[order(endsWith(names(columns), "_se"))]
}

# What biascorrect() and confint() give for each column of `series`: the
# estimate and its limits, for each coefficient of each series.
ar_estimates <- function(series, design, level, calibrated) {
  psi <- fit_ar(series, design)$psi
  phi <- to_phi(psi, design$order)
  if (is_profiled(design)) {
    return(profiled_estimates(series, phi, design, level))
  }
  values <- correct_psi(psi, design, list(level = level))$values
  found <- paper_intervals(phi, values)
  if (calibrated) {
    found$calibrated <- calibrated_intervals(design, level, phi, series)
  }
  found
}

profiled_estimates <- function(series, phi, design, level) {
  found <- stack_columns(map_with_progress(seq_len(ncol(series)), function(k) {
    own <- profile_intervals(c(design, list(x = series[, k])), level)
    c(own, large_sample_limits(phi[, k], design$n, level))
  }))
  limits <- function(estimate, lower = found$lower, upper = found$upper) {
    list(estimate = estimate, lower = lower, upper = upper)
  }
  list(
    original = limits(c(phi), found$original_lower, found$original_upper),
    corrected = limits(found$corrected), calibrated = limits(found$estimate)
  )
}
