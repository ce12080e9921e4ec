# From an experiment's design and values to a problem for the regression engine.

# Errors that wander are allowed for while the conditions' spreads differ by up
# to the first of these, and beyond it only an autocorrelation up to the second.
# Otherwise any change from a steady baseline could be a random walk that had
# only just begun to move, and none would be clear.
widest_wandering <- 4
steady_rho <- 0.6

#' @export
new_problem.condition_design <- function(design, y, centre = NULL,
                                         grid = NULL) {
  model <- design$model
  ratios <- if (model$family == "count") as_rates(design, c(y))
  response <- as.matrix(ratios$rates %||% y)
  groups <- spread_groups(design)
  blur <- 0 * design$times
  max_rho <- model$max_rho
  if (is.null(centre)) {
    residuals <- onset_residuals(design, response)
    step <- resolution_of(design, y) / (ratios$weights %||% 1)
    blur <- find_blur(design, groups, response, residuals, step)
    centre <- condition_centres(groups, residuals, blur)
    max_rho <- highest_rho(design, y, residuals * (ratios$weights %||% 1))
  }
  settings <- list(
    design$times, max_rho, c(centre), groups$step, grid, any(blur > 0)
  )
  nodes <- cached(c("conditions", settings), do.call(condition_nodes, settings))
  regression <- tuned <- new_regression(
    design$times, design$columns, nodes, groups$group,
    relative_weights(ratios$weights, groups), unname(design$shapes),
    design$varying
  )
  regression$blur <- blur
  map <- if (!is.null(ratios)) ratio_map(design, ratios, residuals, blur)
  list(
    response = drop(response), regression = regression, tuned = tuned,
    points = seq_along(blur), scale = map$scale, offset = map$offset,
    ratios = c(ratios, map), max_rho = max_rho
  )
}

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
condition_nodes <- function(times, max_rho, centre, step, grid, steady) {
  lower <- robust_grid(times, min(max_rho, steady_rho), FALSE)
  if (steady) {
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

#' @export
find_centres.condition_design <- function(design, y) {
  condition_centres(spread_groups(design), onset_residuals(design, y))
}

# Each point is paired with the next of its group, in whichever phase.
condition_centres <- function(groups, residuals, blur = 0) {
  points <- order(groups$group)
  pairs <- which(diff(groups$group[points]) == 0)
  lattice_centres(groups, residuals, blur, points[pairs], points[pairs + 1])
}

# Each series' least-squares residuals, in the shape that fits it best.
onset_residuals <- function(design, y) {
  fits <- shape_residuals(design, y)
  best <- max.col(-t(shape_squares(fits, y)), "first")
  vapply(seq_along(best), \(k) fits[[best[k]]][, k], y[, 1])
}
