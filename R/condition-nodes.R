# The error models over which a test of conditions holds its level.

# Errors that wander are allowed for while the conditions' spreads differ by up
# to the first of these, and beyond it only an autocorrelation up to the second.
# Otherwise any change from a steady baseline could be a random walk that had
# only just begun to move, and none would be clear.
widest_wandering <- 4
steady_rho <- 0.6

# The patterns of log spreads under which errors may wander. Of three or more
# groups, the `centre` is too often wrong in one to be the only starting point.
wandering_spreads <- function(centre, step) {
  spreads <- if (length(centre) > 2) {
    rbind(centre, spread_patterns(0 * centre, step), deparse.level = 0)
  } else {
    spread_patterns(centre, step)
  }
  unequal <- apply(spreads, 1, function(logs) diff(range(logs)))
  unique(round(spreads * pmin(log(widest_wandering) / unequal, 1), 9))
}

# A pool's `grid` is kept whole, since all its cases must share it. Errors that
# swing from side to side could pass for alternating conditions, but not if one
# of those is `steady`.
#' @export
error_nodes.condition_design <- function(design, max_rho, centre, step, steady,
                                         grid) {
  times <- design$times
  lower <- robust_grid(times, min(max_rho, steady_rho), FALSE)
  if (steady && mean(design$sizes) < 2) {
    lower$angle <- pmax(lower$angle, -asin(steady_rho))
    lower <- as.list(unique(list2DF(lower)))
  }
  nodes <- robust_nodes(grid %||% lower, spread_patterns(centre, step))
  if (is.null(grid) && max_rho > steady_rho) {
    grid <- robust_grid(times, max_rho, FALSE)
    higher <- grid$angle > min(asin(steady_rho) + 0.1, max(grid$angle) - 1e-9)
    nodes <- Map(
      \(a, b) if (is.matrix(a)) rbind(a, b) else c(a, b), nodes,
      robust_nodes(lapply(grid, `[`, higher), wandering_spreads(centre, step))
    )
  }
  nodes$interest <- nodes$leaning <- condition_interest(nodes)
  nodes$nsim <- max(32, robust_series %/% length(nodes$rho))
  nodes
}

# Power is wanted, and the estimate leans, where the errors are only slightly
# correlated once the onset is allowed for. Chosen on simulated scores and
# counts.
condition_interest <- function(nodes) {
  (stats::dnorm(nodes$rho, 0.1, 0.25) + 0.02) * noise_interest(nodes$noise) *
    (stats::dnorm(nodes$unequal, 0, 1) + 0.02)
}
