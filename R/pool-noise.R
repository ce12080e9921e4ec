# A pool whose reliability is unknown is made at several, and each of its limits
# is profiled over them.

# So many reliabilities close in on the likely ones, until those fill a third.
pooled_noises <- 10

# The likeliest of the pools that `at` makes for a reliability, with the
# `noise`: each one's `share` (see reliability_at()), `deviance` and `psi`.
pool_noise <- function(at) {
  ends <- 0:1
  repeat {
    share <- seq(ends[1], ends[2], length.out = pooled_noises)
    pools <- map_with_progress(reliability_at(share), at)
    evidence <- vapply(pools, `[[`, 0, "evidence")
    pooled <- pools[[which.max(evidence)]]
    deviance <- 2 * (max(evidence) - evidence) / (1 + pooled$excess)
    likely <- range(which(deviance < likely_deviance)) + c(-1, 1)
    likely <- pmin(pmax(likely, 1), pooled_noises)
    if (diff(likely) >= pooled_noises / 3 || diff(ends) < 0.01) break
    ends <- share[likely]
  }
  edges <- vapply(pools, `[[`, c(0, 0), "edges")
  pooled$edges <- apply(t(edges) + deviance, 2, min)
  pooled$noise <- list(
    share = share, deviance = deviance, psi = lapply(pools, `[[`, "psi")
  )
  pooled$psi <- lapply(seq_along(pooled$psi), function(k) {
    fields <- stats::setNames(nm = names(pooled$psi[[k]]))
    lapply(fields, \(field) over_noise(pooled, \(psi) psi[[k]][field])[[1]])
  })
  pooled
}

# The deviance at many shares between those that were tried.
noise_curve <- function(noise) {
  curve <- stats::spline(noise$share, noise$deviance, 40 * pooled_noises)
  list(share = curve$x, deviance = curve$y - min(curve$y))
}

# Applies `quantiles_of(psi)`, which lists some quantiles at `pooled_scores`. An
# unknown reliability is profiled out: at normal score z, the result is the most
# extreme over the reliabilities, each at the score whose square is z^2 less its
# deviance.
over_noise <- function(pool, quantiles_of) {
  noise <- pool[["noise"]]
  if (is.null(noise)) {
    return(quantiles_of(pool$psi))
  }
  spec <- list(scores = pooled_scores, deviance = noise_curve(noise)$deviance)
  layers <- lapply(noise$psi, quantiles_of)
  lapply(seq_along(layers[[1]]), function(k) {
    table <- vapply(layers, `[[`, pooled_scores, k)
    .Call(C_profiled_quantiles, table, spec, engine())
  })
}

# The estimate of the reliability and its limits.
pooled_reliability <- function(noise, level) {
  curve <- noise_curve(noise)
  inside <- curve$share[curve$deviance <= stats::qchisq(level, 1)]
  reliability_at(c(curve$share[which.min(curve$deviance)], rev(range(inside))))
}
