# Intervals that hold their level at every true value. Each needs a table that
# is computed, or simulated from a fixed stream, once for a design and level.

# The `estimate`, its limits `lower` and `upper`, and whether they are
# `at_root`, for each coefficient of each series.
calibrated_intervals <- function(design, level, phi, values) {
  if (design$order == 2) {
    cutoffs <- ar2_cutoffs(design, level)
    return(.Call(C_ar2_interval, values, design, cutoffs, engine()))
  }
  found <- invert_estimates(c(phi), ar1_curves(design, level, c(phi)))
  c(found, list(at_root = found$lower == -1 | found$upper == 1))
}

# The estimate and limits of the paper's two intervals, in the layout of
# calibrated_intervals().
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

# The number of series to simulate so that about `wanted` of them fall outside
# the interval.
series_for_level <- function(level, wanted) {
  ceiling(wanted / max(min(1 - level, 0.05), 0.001))
}

# Whether every quantile of the estimate is sure to rise with phi. With few
# consecutive pairs, or with noise, it may not.
has_rising_curves <- function(design) {
  design$estimator == "mle" && design$reliability == 1 &&
    count_pairs(design$gaps) >= design$n / 4
}

# Gaps that leave fewer consecutive pairs than this, or than a third of the
# points, give the likelihood a second peak too often for the exact quantiles.
single_peak_pairs <- 15

# A function of a true phi and of one of the three `tails`, which gives that
# quantile of the estimate.
ar1_quantiles <- function(design, tails) {
  key <- design_key(design, "curves", design$estimator, tails)
  one_peak <- !anyNA(design$gaps) ||
    count_pairs(design$gaps) >= max(single_peak_pairs, design$n / 3)
  if (design$exact && one_peak && has_rising_curves(design)) {
    return(function(phi, tail) {
      spec <- list(phi = phi, p = tails[tail])
      cached(list(key, spec), {
        .Call(C_ar1_exact_quantile, design, spec, engine())
      })
    })
  }
  # Every pattern of gaps pays for its own curves, so gets fewer series.
  wanted <- if (anyNA(design$gaps)) 400 else 1000
  nsim <- series_for_level(tails[3] - tails[1], wanted)
  function(phi, tail) {
    # One set of innovations serves every phi, which makes the curves smooth.
    cached(list(key, phi), {
      logits <- ar_replicates(
        design, gaussian_process(phi, design$reliability), "logits", nsim,
        internal_seed("interval"), summaries_kept("phi1", store = TRUE)
      )$values
      tanh(column_quantiles(logits, tails) / 2)
    })[tail]
  }
}

# The curves that invert the `estimates`.
ar1_curves <- function(design, level, estimates) {
  # Nodes crowd towards the unit roots, where the distribution changes fastest.
  half <- min(round(10 + 0.7 * sqrt(design$n)), 30)
  even <- (-half:half) / half
  angles <- asin(1 - 0.005 / design$n) * (even + sinpi(even / 2)) / 2
  tails <- c(1 - level, 1, 1 + level) / 2
  quantile_at <- ar1_quantiles(design, tails)
  lone <- length(estimates) == 1 && has_rising_curves(design)
  curves <- lapply(1:3, function(tail) {
    curve <- \(node) quantile_at(sin(angles[node]), tail)
    if (!lone) {
      return(unlist(map_with_progress(seq_along(angles), curve)))
    }
    # One estimate needs a curve only where it passes that estimate.
    bias <- (1 + design$trend) * (1 + 1.5 * estimates) / design$n
    guess <- asin(estimates) - stats::qnorm(tails[tail]) / sqrt(design$n) +
      bias / sqrt(1.2 - estimates^2)
    nodes <- bracket(curve, estimates, angles, guess)
    vapply(nodes, curve, 0)[1 + (seq_along(angles) > nodes[1])]
  })
  quantile_curves(design$n, angles, curves[[1]], curves[[2]], curves[[3]])
}

# The two neighbouring nodes between which a rising `curve` of correlations
# passes `value`, or the two at the end where it never does.
bracket <- function(curve, value, angles, guess) {
  below <- 0
  above <- length(angles) + 1
  while (above - below > 1) {
    open <- (below + 1):(above - 1)
    node <- open[which.min(abs(angles[open] - guess))]
    found <- curve(node)
    if (found < value) below <- node else above <- node
    guess <- angles[node] + 1.3 * (asin(value) - asin(found))
  }
  min(max(below, 1), length(angles) - 1) + 0:1
}

ar2_cutoffs <- function(design, level) {
  cached(design_key(design, "cutoffs", level), {
    edge <- max(1 - 0.3 / design$n, 0.98)
    psi <- c(-edge, -0.8, -0.4, 0.1, 0.55, 0.85, edge)
    nodes <- cross(first = psi, second = psi)
    simulate <- function(wanted, summarise) {
      nsim <- series_for_level(level, wanted)
      map_with_progress(seq_len(nrow(nodes)), function(i) {
        process <- gaussian_process(
          to_phi(c(nodes$first[i], nodes$second[i]), 2)
        )
        keep <- summaries_kept(c("phi1", "phi2"), store = TRUE)
        seed <- c(internal_seed("interval"), i)
        summarise(
          ar_replicates(design, process, "deviances", nsim, seed, keep)$values,
          i
        )
      })
    }
    missing <- mean(is.na(design$gaps))
    cutoffs <- if (missing == 0 || missing > 0.3) {
      unlist(simulate(200, \(deviances, i) column_quantiles(deviances, level)))
    } else {
      # A few gaps change the cut-offs of a complete series by nearly one
      # factor, which far fewer series can find.
      whole <- ar_design(numeric(design$n), 2, "mle", design$trend)
      complete <- matrix(ar2_cutoffs(whole, level)$cutoffs, 2)
      ratios <- simulate(12, \(deviances, i) t(t(deviances) / complete[, i]))
      c(complete * c(column_quantiles(do.call(rbind, ratios), level)))
    }
    list(psi = psi, cutoffs = cutoffs)
  })
}
