#' Study the interrupted series tests by simulation
#'
#' The size and power of every test of [its_test()], for any design and errors.
#' [shortlag-studies] covers seeds, progress and clusters.
#'
#' @inheritParams study_acf
#' @inheritParams its_test
#' @param phases Whole numbers: the points in each phase. Or a list of such
#'   designs.
#' @param rho Numbers strictly between -1 and 1: AR(1) coefficients for the
#'   errors.
#' @param level_change,slope_change Numbers: the true changes, where the
#'   innovations have standard deviation 1. With more than two phases they
#'   reverse at every other change, as in an ABAB design.
#' @param model Errors of another kind, in place of `rho`: a model from
#'   [arma_model()] or [proximal_model()], or a list of them.
#' @param time Increasing whole numbers: the occasion of each point, for a
#'   design with gaps.
#' @return A data frame with a row for each `design`, `rho` or `model`,
#'   `innovations`, `level_change`, `slope_change`, `test` and `change`
#'   (numbered from 1). It gives the `rate` of rejection, the `corrected` rate
#'   of the classical tests, their Monte Carlo standard errors ending in `_se`,
#'   and `alpha`, and has a [plot][shortlag-studies] method.
#' @inherit its_test references
#' @examples
#' set.seed(1)
#' sizes <- study_its(c(10, 10), rho = c(0, 0.3, 0.6, 0.9), nsim = 2000)
#' subset(sizes, rho == 0.6)
#' plot(sizes)
#' @export
study_its <- function(phases, rho = 0, level_change = 0, slope_change = 0,
                      innovations = NULL, nsim = 10000, ..., model = NULL,
                      trend = TRUE, alpha = 0.05, time = NULL) {
  check_given(missing(phases), "phases")
  check_dots(...)
  trend <- check_flag(trend, "trend")
  alpha <- check_alpha(alpha)
  designs <- if (is.list(phases) && length(phases) > 0) phases else list(phases)
  designs <- lapply(designs, check_study_design, time, trend)
  names(designs) <- make.unique(vapply(designs, `[[`, "", "name"), " ")
  if (!is.null(model) && !missing(rho)) {
    stop_shortlag(
      "argument", "Give the errors as `rho` or as `model`, not both."
    )
  }
  rho <- check_correlation(rho, "rho")
  models <- check_models(model %||% lapply(rho, arma_model))
  cells <- model_cells(
    models, innovations,
    design = names(designs),
    level_change = check_change(level_change, "level_change", TRUE),
    slope_change = check_change(slope_change, "slope_change", TRUE)
  )
  nsim <- check_nsim(nsim)
  simulate_cell <- function(cell, seed) {
    design <- designs[[cell$design]]
    its_rejections(
      calibrated_design(design$gaps, design$sizes, trend),
      as_process(model_of_cell(models, cell)),
      c(cell$level_change, cell$slope_change), alpha, nsim, seed
    )
  }
  study <- run_cells(cells, simulate_cell, nsim)
  if (is.null(model)) {
    study$model <- rho[match(study$model, names(models))]
    names(study)[names(study) == "model"] <- "rho"
  }
  study
}

check_change <- function(x, name, several = FALSE) {
  check_number(x, name, -1e6, 1e6, several = several)
}

check_study_design <- function(sizes, time, trend) {
  sizes <- check_count(sizes, "phases", 1, limits$its_length, several = TRUE)
  if (length(sizes) < 2) {
    stop_argument("phases", "the lengths of two or more phases", sizes)
  }
  check_phase_sizes(sizes, seq_along(sizes), trend)
  time <- check_count(time %||% seq_len(sum(sizes)), "time", 0, 1e9, TRUE)
  if (length(time) != sum(sizes) || is.unsorted(time, strictly = TRUE)) {
    stop_argument("time", paste(sum(sizes), "increasing numbers"), time)
  }
  span <- check_count(diff(range(time)) + 1, "phases", 1, limits$its_length)
  list(
    sizes = sizes, name = paste(sizes, collapse = " + "),
    gaps = replace(rep(NA_real_, span), time - time[1] + 1, 0)
  )
}

its_rejections <- function(design, process, change, alpha, nsim, seed) {
  times <- which(!is.na(design$gaps)) - 1
  phases <- seq_along(design$sizes)
  terms <- segment_terms(
    times, rep(phases, design$sizes), change_times(times, design$sizes), TRUE
  )
  signal <- design$gaps
  signal[times + 1] <- terms %*% c(0, 0, outer(change, (-1)^phases[-1]))
  tests <- NULL
  n <- length(signal)
  counts <- sum_over_series(process, n, nsim, seed, function(errors) {
    fit <- analyse_its(errors + signal, design, 1 - alpha)
    tests <<- its_columns(fit, design, 1 - alpha)
    cbind(rowSums(tests$p.value <= alpha), rowSums(tests$p.corrected <= alpha))
  })
  rates <- counts / nsim
  columns <- list(
    test = tests$test, change = tests$change, rate = rates[, 1],
    corrected = rates[, 2], rate_se = rate_se(rates[, 1], nsim),
    corrected_se = rate_se(rates[, 2], nsim), alpha = rep(alpha, nrow(rates))
  )
  lapply(columns, `[`, !is.na(rates[, 1]))
}

# For series_length(): the power of a two-phase design at any length.
plan_intervention <- function(level_change, slope_change, trend, baseline,
                              innovations, alpha, nsim) {
  change <- c(
    level = check_change(level_change %||% 0, "level_change"),
    slope = check_change(slope_change %||% 0, "slope_change")
  )
  trend <- check_flag(trend, "trend")
  baseline <- check_probability(baseline, "baseline")
  alpha <- check_alpha(alpha)
  if (sum(change != 0) != 1 || (!trend && change[["slope"]] != 0)) {
    stop_shortlag(
      "argument", "Give a non-zero value for one of `level_change` and ",
      "`slope_change`; the latter needs `trend = TRUE`."
    )
  }
  power <- function(n, rho, seed) {
    before <- min(max(round(n * baseline), 3), n - 3)
    found <- its_rejections(
      calibrated_design(numeric(n), c(before, n - before), trend),
      ar1_process(rho, innovations), unname(change), alpha, nsim, seed
    )
    row <- match(names(change)[change != 0], found$test)
    list(
      before = before, after = n - before, power = found$rate[row],
      power_se = found$rate_se[row]
    )
  }
  list(power = power, shortest = 6, longest = limits$its_length)
}
