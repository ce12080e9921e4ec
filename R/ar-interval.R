# Intervals that hold their level at every true value. Each needs a table that
# is simulated, from a fixed stream, once for a design and level.

# The `estimate`, its limits `lower` and `upper`, and whether they are `at_root`,
# for each coefficient of each series.
calibrated_intervals <- function(design, level, phi, values) {
  if (design$order == 2) {
    cutoffs <- ar2_cutoffs(design, level)
    return(.Call(C_ar_profile, values, design, cutoffs, engine()))
  }
  found <- invert_estimates(c(phi), ar1_curves(design, level))
  c(found, list(at_root = found$lower == -1 | found$upper == 1))
}

# The first three of those for the paper's two intervals.
paper_intervals <- function(phi, correction) {
  list(
    original = list(
      estimate = c(phi), lower = correction$original_lower,
      upper = correction$original_upper
    ),
    corrected = list(
      estimate = correction$corrected, lower = correction$corrected_lower,
      upper = correction$corrected_upper
    )
  )
}

# An estimate's quantiles at true values, given as `angles`, for series of `n`
# points. A quantile can fall as the true value rises, as Yule-Walker's do near
# -1; each outer curve is then flattened outwards, which only widens a limit.
quantile_curves <- function(n, angles, lower, middle, upper) {
  list(
    n = n, angles = angles, lower = rev(cummin(rev(lower))),
    middle = cummax(middle), upper = cummax(upper)
  )
}

invert_estimates <- function(estimates, curves) {
  .Call(C_invert_estimates, estimates, curves, engine())
}

# Enough series for `wanted` of them to fall outside the interval, within
# reason.
series_for_level <- function(level, wanted) {
  ceiling(wanted / max(min(1 - level, 0.05), 0.001))
}

simulated_quantiles <- function(design, phi, statistic, nsim, seed, p) {
  keep <- keeping(paste0("phi", seq_len(design$order)), store = TRUE)
  found <- ar_replicates(
    design, gaussian_process(phi, design$reliability), statistic, nsim, seed, keep
  )
  column_quantiles(found$values, p)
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
    q <- tanh(do.call(cbind, logits) / 2)
    quantile_curves(design$n, angles, q[1, ], q[2, ], q[3, ])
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
