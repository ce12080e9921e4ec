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
#' @param errors A string: `"typical"` or `"robust"`.
#' @param sd_ratio Positive numbers: the spread of the second condition over
#'   that of the others.
#' @param mean_count Positive numbers: the reference's mean, to simulate Poisson
#'   counts and analyse their ratios.
#' @param transition Whole numbers: how many points after each switch to leave
#'   out of the fit.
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
                            latent_sd = 0.2, transition = 0,
                            errors = c("typical", "robust")) {
  given <- capture_call()
  given$scale <- if (is.null(mean_count)) "difference" else "ratio"
  model <- check_condition_model(given)
  designs <- lapply(as_designs(conditions), study_experiment, model, transition)
  names(designs) <- make.unique(vapply(designs, function(design) {
    sizes <- rle(design$sessions$labels)$lengths
    if (length(sizes) > 6) {
      return(counted(length(sizes), "phase"))
    }
    paste(sizes, collapse = " + ")
  }, ""), " ")
  shapes <- check_shapes(shape)
  settings <- check_truth(model, given)
  cells <- do.call(cross, c(list(
    design = names(designs), shape = names(shapes),
    effect = check_change(effect, "effect", TRUE),
    rho = check_correlation(rho, "rho"),
    innovations = check_innovations(innovations)
  ), settings$factors))
  alpha <- check_alpha(alpha)
  nsim <- check_nsim(nsim)
  run_cells(cells, nsim = nsim, level = 1 - alpha, function(cell, seed) {
    truth <- c(cell, settings$fixed, list(
      share = shapes[[cell$shape]],
      model = arma_model(cell$rho, innovations = cell$innovations)
    ))
    scenario <- condition_scenario(designs[[cell$design]], truth)
    c(
      list(term = scenario$design$contrasts$term, true = scenario$true),
      tally_tests(scenario, alpha, nsim, seed),
      list(alpha = rep(alpha, length(scenario$true)))
    )
  })
}

# A design that keeps its `sessions`.
study_experiment <- function(conditions, model, transition = 0) {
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
  sessions <- study_sessions(seq_along(labels) + 0, labels, transition)
  design <- condition_design(sessions, c(model, list(reference = labels[1])))
  replace(design, "sessions", list(sessions))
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
  sessions <- design$sessions
  onset <- onset_columns(sessions$times, sessions$labels, design$contrasts$term)
  rowSums(onset(share))[sessions$kept]
}

condition_scenario <- function(design, truth) {
  family <- family_of(design)
  labels <- point_labels(design)
  mean <- family$mean(
    truth$effect, onset_signal(design, truth$share), truth, NULL
  )
  means <- family$link(
    c(tapply(mean, in_given_order(labels), base::mean))
  )
  new_scenario(design, truth, mean, unname(means[-1] - means[1]))
}
