# From an experiment's design and values to a problem for the regression engine.

# Errors that wander are allowed for while the conditions' spreads differ by up
# to the first of these, and beyond it only an autocorrelation up to the second.
# Otherwise any change from a steady baseline could be a random walk that had
# only just begun to move, and none would be clear.
widest_wandering <- 4
steady_rho <- 0.6

# A condition in which nothing varies bounds the autocorrelation at this over
# its number of points. Three equal scores are common, and bound nothing.
steady_points <- 3

#' @export
new_problem.condition_design <- function(design, y, centre = NULL,
                                         grid = NULL) {
  model <- design$model
  ratios <- if (model$family == "count") as_rates(design, c(y))
  y <- as.matrix(ratios$rates %||% y)
  flat <- flat_conditions(design, y)
  groups <- spread_groups(design, flat)
  delayedAssign("residuals", onset_residuals(design, y))
  centre <- centre %||% condition_centres(design, groups, residuals)
  spreads <- spread_patterns(c(centre), groups$step)
  wandering <- wandering_spreads(c(centre), groups$step)
  max_rho <- model$max_rho
  points <- seq_along(design$times)
  if (any(flat)) {
    steady <- thin_flat(design, flat)
    points <- steady$points
    # The points that are kept stand for them all, at the others' spread.
    widen <- function(x) cbind(x, apply(x, 1, min) + log(steady$share) / 2)
    spreads <- widen(spreads)
    wandering <- widen(wandering)
    max_rho <- min(max_rho, steady_points / steady$count)
  }
  check_spare_points(design, length(points) - count_terms(design))
  nodes <- cached(list("conditions", design$times, max_rho, spreads, grid), {
    condition_nodes(design$times, max_rho, spreads, wandering, grid)
  })
  weights <- ratios$weights %||% (1 + 0 * design$times)
  weights <- weights / exp(stats::ave(log(weights), groups$group))
  regression <- tuned <- new_regression(
    design$times[points], design$columns[points, , drop = FALSE], nodes,
    groups$group[points], weights[points], unname(design$shapes), design$varying
  )
  map <- if (!is.null(ratios)) ratio_map(design, ratios, residuals)
  regression$offsets <- map$offset %||% numeric()
  list(
    response = y[points, ], regression = regression, tuned = tuned,
    points = points, scale = map$scale, ratios = ratios, max_rho = max_rho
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

# A pool's `grid` is kept whole, since all its cases must share it.
condition_nodes <- function(times, max_rho, spreads, wandering, grid) {
  nodes <- robust_nodes(
    grid %||% robust_grid(times, min(max_rho, steady_rho), FALSE), spreads
  )
  if (is.null(grid) && max_rho > steady_rho) {
    grid <- robust_grid(times, max_rho, FALSE)
    higher <- grid$angle > min(asin(steady_rho) + 0.1, max(grid$angle) - 1e-9)
    nodes <- Map(
      \(a, b) if (is.matrix(a)) rbind(a, b) else c(a, b), nodes,
      robust_nodes(lapply(grid, `[`, higher), wandering)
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
  groups <- spread_groups(design)
  condition_centres(design, groups, onset_residuals(design, y))
}

# Each point is paired with the next of its group, in whichever phase.
condition_centres <- function(design, groups, residuals) {
  points <- order(groups$group)
  group <- groups$group[points]
  pairs <- which(diff(group) == 0 & group[-1] <= length(groups$df))
  residuals <- residuals / max(abs(residuals), 1e-300)
  lattice_centres(groups, residuals, points[pairs], points[pairs + 1])
}

# Each series' least-squares residuals, in the shape that fits it best.
onset_residuals <- function(design, y) {
  fits <- shape_residuals(design, y)
  squares <- matrix(vapply(fits, \(x) colSums(x^2), numeric(ncol(y))), ncol(y))
  best <- max.col(-squares, "first")
  residuals <- vapply(seq_along(best), \(k) fits[[best[k]]][, k], y[, 1])
  max(abs(y - y[1])) * residuals
}

# For each phase, whether nothing varies in its whole condition.
flat_conditions <- function(design, y) {
  if (ncol(y) > 1) {
    return(logical(length(design$sizes)))
  }
  values <- split(y, match(point_labels(design), design$labels))
  long <- lengths(values) > 2
  flat <- long & vapply(values, is_constant, NA)
  unname(flat & any(long & !flat))[match(design$labels, unique(design$labels))]
}

# Equal values would pass for so many exact measurements of the errors' size, so
# a flat condition keeps only the few `points` that fix its place. They are a
# `share` of the `count` in the shortest such condition.
thin_flat <- function(design, flat) {
  steady <- flat[design$phase]
  own <- split(which(steady), point_labels(design)[steady])
  few <- 1 + count_terms(design) - design$varying
  kept <- lapply(
    own, \(x) unique(x[round(seq(1, length(x), length.out = few))])
  )
  count <- min(lengths(own))
  list(
    points = sort(c(which(!steady), unlist(kept, use.names = FALSE))),
    count = count, share = min(few / count, 1)
  )
}

# Ratios are found from the differences of the `rates`: the values over their
# `weights`, which are the exposure times the effects of any trend and
# covariates. `empty` conditions hold only zeros.
as_rates <- function(design, y) {
  labels <- point_labels(design)
  levels <- c(design$model$reference, design$contrasts$test)
  index <- match(labels, levels)
  empty <- c(rowsum(y, index)) == 0
  # Half an event gives a condition of zeros a finite limit, and a place in a
  # pool.
  for (k in which(empty)) {
    own <- which(index == k)
    y[own[ceiling(length(own) / 2)]] <- event_size(y, index, empty) / 2
  }
  weights <- design$model$exposure %||% rep(1, length(y))
  columns <- shape_columns(design, 1)
  others <- seq_len(ncol(columns) - design$varying)[-1]
  if (length(others) > 0) {
    fit <- poisson_fit(columns, y, log(weights))
    weights <- weights *
      exp(c(columns[, others, drop = FALSE] %*% fit$coefficients[others]))
  }
  list(
    rates = y / weights, weights = weights, empty = empty, index = index,
    means = c(rowsum(y, index) / rowsum(weights, index))
  )
}

# How much one event adds: the variance over the mean, from successive changes
# so that an onset does not count. For whole numbers it is at least 1.
event_size <- function(y, index, empty) {
  y <- y[!empty[index]]
  changes <- diff(y)[diff(index[!empty[index]]) == 0]
  variance <- if (length(changes) > 0) mean(changes^2) / 2 else stats::var(y)
  least <- if (all(y == round(y))) 1 else 1e-3 * mean(y)
  max(variance / mean(y), least, na.rm = TRUE)
}

# The line that turns a difference into the log of a ratio. It passes through
# the observed pair, and its `scale` is the ratio of their standard errors.
ratio_map <- function(design, ratios, residuals) {
  count <- tabulate(ratios$index)
  squares <- c(rowsum(residuals^2, ratios$index))
  pooled <- sum(squares) / sum(count - 1)
  own <- ifelse(count > 1, squares / (count - 1), pooled)
  variance <- pmax(own, 1e-12 * pooled) / count
  means <- ratios$means
  relative <- variance / means^2
  scale <- sqrt((relative[-1] + relative[1]) / (variance[-1] + variance[1]))
  list(
    scale = scale,
    offset = log(means[-1] / means[1]) - scale * (means[-1] - means[1])
  )
}
