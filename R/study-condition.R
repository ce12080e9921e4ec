#' Plan an experiment by simulation
#'
#' The size, power, coverage and bias of [condition_test()], for any order of
#' conditions and any onset. [shortlag-studies] covers seeds, progress and
#' clusters.
#'
#' @inheritParams study_its
#' @inheritParams condition_test
#' @param conditions Whole numbers: the points in each phase of an AB, ABA or
#'   longer design. Or text: the condition of each point, with the reference
#'   first. Or a list of such designs.
#' @param effect Numbers: the full effect of each condition, where the
#'   innovations have standard deviation 1; with `mean_count`, the log of its
#'   ratio.
#' @param shape Character: the true onset, `"abrupt"`, `"gradual"` (a ramp of 4
#'   points), `"slow"` (a tenth of what is left at each point) or `"late"` (by 2
#'   points). Or numbers: the share of the effect at each point after a switch,
#'   of which the last holds from then on.
#' @param sd_ratio Positive numbers: the spread of the second condition over
#'   that of the others.
#' @param mean_count Positive numbers: the reference's mean, to simulate Poisson
#'   counts and analyse their ratios.
#' @return A data frame with a row for each cell and `term`: the `true` average
#'   effect, the `rate` at which zero is rejected, the `coverage` of the true
#'   effect, the `bias`, their Monte Carlo standard errors ending in `_se`, and
#'   `alpha`. The bias leaves out infinite estimates. It has a
#'   [plot][shortlag-studies] method.
#' @examples
#' set.seed(1)
#' study_condition(c(8, 12), 0.2, c(0, 3), c("abrupt", "gradual"), nsim = 500)
#' @export
study_condition <- function(conditions, rho = 0, effect = 0, shape = "abrupt",
                            nsim = 2000, ..., onset = c("any", "abrupt"),
                            trend = FALSE, max_rho = 1, alpha = 0.05,
                            innovations = "normal", noise = NULL,
                            sd_ratio = NULL, mean_count = NULL,
                            latent_sd = 0.2) {
  check_given(missing(conditions), "conditions")
  begin(...)
  scale <- if (is.null(mean_count)) "difference" else "ratio"
  model <- check_condition_model(scale, onset, trend, max_rho)
  designs <- if (is.list(conditions) && length(conditions) > 0) conditions
  designs <- lapply(designs %||% list(conditions), study_experiment, model)
  names(designs) <- make.unique(vapply(designs, function(design) {
    if (length(design$sizes) > 6) {
      return(counted(length(design$sizes), "phase"))
    }
    paste(design$sizes, collapse = " + ")
  }, ""), " ")
  shapes <- check_shapes(shape)
  world <- check_world(model, noise, sd_ratio, mean_count, NULL, latent_sd)
  cells <- do.call(cross, c(list(
    design = names(designs), shape = names(shapes),
    effect = check_change(effect, "effect", TRUE),
    rho = check_correlation(rho, "rho"),
    innovations = check_innovations(innovations)
  ), world$factors))
  alpha <- check_alpha(alpha)
  nsim <- check_nsim(nsim)
  warn_unused(if (is.null(mean_count)) "latent_sd")
  study <- run_cells(cells, nsim = nsim, function(cell, seed) {
    truth <- c(cell, world$fixed, list(
      share = shapes[[cell$shape]],
      model = arma_model(cell$rho, innovations = cell$innovations)
    ))
    condition_outcomes(designs[[cell$design]], truth, alpha, nsim, seed)
  })
  attr(study, "level") <- 1 - alpha
  study
}

study_experiment <- function(conditions, model) {
  labels <- conditions
  if (!is_text(conditions)) {
    sizes <- check_count(conditions, "conditions", 1, limits$its_length, TRUE)
    check_count(sum(sizes), "conditions", 1, limits$its_length)
    labels <- rep(rep_len(c("A", "B"), length(sizes)), sizes)
  }
  if (anyNA(labels) || !length(labels) %in% seq_len(limits$its_length)) {
    stop_argument("conditions", "up to 1,000 labels, none missing", conditions)
  }
  labels <- valid_text(as.character(labels))
  condition_design(
    list(times = seq_along(labels), labels = labels, kept = !is.na(labels)),
    c(model, list(reference = labels[1]))
  )
}

# The true onsets, by name.
check_shapes <- function(shape) {
  if (!is.character(shape)) {
    shares <- check_number(shape, "shape", -1e6, 1e6, several = TRUE)
    return(list(given = \(k) c(0, shares)[1 + pmin(k, length(shares))]))
  }
  named <- list(
    abrupt = late_onset(0), gradual = ramp_onset(4),
    slow = exponential_onset(0.9), late = late_onset(2)
  )
  named[check_choices(shape, names(named), "shape")]
}

one_shape <- function(shape) {
  shapes <- check_shapes(shape)
  if (length(shapes) > 1) {
    stop_argument("shape", "one onset", shape)
  }
  shapes[[1]]
}

# The share of the full effect at each point.
onset_signal <- function(design, share) {
  rowSums(onset_columns(
    design$times, point_labels(design), design$contrasts$test, share
  ))
}

condition_outcomes <- function(design, truth, alpha, nsim, seed) {
  counts <- design$model$family == "count"
  labels <- point_labels(design)
  onset <- onset_signal(design, truth$share)
  effect <- truth$effect
  signal <- if (counts) 1 + expm1(effect) * onset else effect * onset
  means <- as.vector(tapply(signal, factor(labels, unique(labels)), mean))
  true <- if (counts) log(means[-1] / means[1]) else means[-1] - means[1]
  tally <- function(y) {
    tests <- condition_tests(design, y, 1 - alpha)
    error <- ifelse(is.finite(tests$estimate), tests$estimate - true, NA)
    rowsum(na.rm = TRUE, cbind(
      tests$p.value <= alpha, tests$conf.low <= true & true <= tests$conf.high,
      !is.na(error), error, error^2
    ), rep_len(seq_along(true), length(error)))
  }
  draw <- if (counts) count_drawer(truth$mean_count * signal, truth, seed)
  process <- its_process(design, truth)
  sums <- unname(sum_over_series(process, length(labels), nsim, seed, \(e) {
    tally(if (counts) draw(e) else e + signal)
  }))
  rates <- sums[, 1:2, drop = FALSE] / nsim
  bias <- sums[, 4] / sums[, 3]
  list(
    term = design$contrasts$test, true = true, rate = rates[, 1],
    coverage = rates[, 2], bias = bias, rate_se = rate_se(rates[, 1], nsim),
    coverage_se = rate_se(rates[, 2], nsim),
    bias_se = sqrt(pmax(sums[, 5] / sums[, 3] - bias^2, 0) / (sums[, 3] - 1)),
    alpha = rep(alpha, length(true))
  )
}

# The tests of every column of `y`, in any order. Counts are fitted one by one,
# and those that condition_test() would refuse have none.
condition_tests <- function(design, y, level) {
  vectors <- design$contrasts$vectors
  if (design$model$family != "count") {
    return(stack_columns(lapply(alike_problems(design, y), function(alike) {
      test_contrasts(alike$problem, vectors, level)$tests
    })))
  }
  none <- list(estimate = NA, conf.low = NA, conf.high = NA, p.value = NA)
  stack_columns(map_with_progress(asplit(y + 0, 2), function(y) {
    if (is_constant(y)) {
      return(lapply(none, rep, ncol(vectors)))
    }
    fit <- list(x = c(y), design = design, level = level)
    retest.condition_test(fit)[names(none)]
  }))
}
