# The error models over which a test of conditions holds its level.

# The patterns of log spreads under which the errors may be near a random walk.
# With three or more groups, one of the estimates in `centre` is often far off,
# so the patterns lie around equal spreads too.
walk_spreads <- function(centre, step) {
  spreads <- if (length(centre) > 2) {
    rbind(centre, spread_patterns(0 * centre, step), deparse.level = 0)
  } else {
    spread_patterns(centre, step)
  }
  unequal <- apply(spreads, 1, function(logs) diff(range(logs)))
  unique(round(spreads * pmin(log(walk_sd_ratio) / unequal, 1), 9))
}

# A pool's `grid` is used as it is, since all its cases must share it. Strongly
# negative autocorrelation could mimic alternating conditions, but is ruled out
# if one of them is `steady`, or nearly constant.
#' @export
error_nodes.condition_design <- function(design, found, grid) {
  times <- design$times
  max_rho <- found$max_rho
  centre <- found$centre
  step <- found$step
  lower <- robust_grid(times, min(max_rho, steady_rho), FALSE)
  if (found$steady && mean(design$sizes) < 2) {
    lower$angle <- pmax(lower$angle, -asin(steady_rho))
    lower <- as.list(unique(list2DF(lower)))
  }
  nodes <- robust_nodes(grid %||% lower, spread_patterns(centre, step))
  if (is.null(grid) && max_rho > steady_rho) {
    grid <- robust_grid(times, max_rho, FALSE)
    higher <- grid$angle > min(asin(steady_rho) + 0.1, max(grid$angle) - 1e-9)
    nodes <- Map(
      \(a, b) if (is.matrix(a)) rbind(a, b) else c(a, b), nodes,
      robust_nodes(lapply(grid, `[`, higher), walk_spreads(centre, step))
    )
  }
  nodes$power_weight <- nodes$prior_weight <- condition_power_weight(nodes)
  nodes$nsim <- max(32, null_series %/% length(nodes$rho))
  nodes
}

# The weight of each node, both for the power and in the estimate. It is highest
# where the errors are only slightly correlated once the onset is allowed for,
# and was chosen on simulated scores and counts.
condition_power_weight <- function(nodes) {
  (stats::dnorm(nodes$rho, 0.1, 0.25) + 0.02) *
    noise_power_weight(nodes$noise) * (stats::dnorm(nodes$unequal) + 0.02)
}
