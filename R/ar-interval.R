# Intervals that hold their level at every true value. Each needs a table that
# is simulated, from a fixed stream, once for a design and level.

# A row each for the estimate, its lower and upper limits, and whether it
# reaches a unit root; a column for each coefficient of each series.
calibrated_intervals <- function(design, level, phi, values) {
  if (design$order == 2) {
    cutoffs <- ar2_cutoffs(design, level)
    return(.Call(C_ar_profile, values, design, cutoffs, engine()))
  }
  found <- .Call(C_ar_invert, c(phi), ar1_curves(design, level))
  rbind(found, found[2, ] == -1 | found[3, ] == 1)
}

# The first three of those rows for the paper's two intervals, from the fields
# of src/estimate/correction.h.
paper_intervals <- function(phi, values) {
  list(
    original = rbind(c(phi), values[2:3, , drop = FALSE]),
    corrected = values[c(1, 4, 5), , drop = FALSE]
  )
}

# Enough series for `wanted` of them to fall outside the interval, within
# reason.
series_for_level <- function(level, wanted) {
  ceiling(wanted / max(min(1 - level, 0.05), 0.001))
}

simulated_quantiles <- function(design, phi, statistic, nsim, seed, p) {
  keep <- keeping(seq_len(design$order) - 1, store = TRUE)
  found <- ar_replicates(
    design, gaussian_process(phi), statistic, nsim, seed, keep
  )
  column_quantiles(matrix(found$values, nsim), p)
}

ar1_curves <- function(design, level) {
  cached(design_key(design, "curves", design$estimator, level), {
    # Nodes crowd towards the unit roots, where the distribution changes
    # fastest.
    half <- min(round(10 + 0.7 * sqrt(design$n)), 30)
    even <- (-half:half) / half
    angles <- asin(1 - 0.005 / design$n) * (even + sinpi(even / 2)) / 2
    tails <- c(1 - level, 1, 1 + level) / 2
    nsim <- series_for_level(level, 1000)
    # One set of innovations serves every node, which makes the curves smooth.
    logits <- map_with_progress(sin(angles), function(phi) {
      seed <- internal_seed("interval")
      simulated_quantiles(design, phi, "logits", nsim, seed, tails)
    })
    quantiles <- apply(tanh(do.call(cbind, logits) / 2), 1, cummax)
    list(n = design$n, angles = angles, quantiles = quantiles)
  })
}

ar2_cutoffs <- function(design, level) {
  cached(design_key(design, "cutoffs", level), {
    edge <- max(1 - 0.3 / design$n, 0.98)
    psi <- c(-edge, -0.8, -0.4, 0.1, 0.55, 0.85, edge)
    nodes <- cross(first = psi, second = psi)
    nsim <- series_for_level(level, 200)
    cutoffs <- map_with_progress(seq_len(nrow(nodes)), function(i) {
      phi <- to_phi(c(nodes$first[i], nodes$second[i]), 2)
      seed <- c(internal_seed("interval"), i)
      simulated_quantiles(design, phi, "deviances", nsim, seed, level)
    })
    list(psi = psi, cutoffs = unlist(cutoffs))
  })
}
