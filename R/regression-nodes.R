# The sets of error models, or nodes, over which the regression engine holds a
# test's level. Each node has
#   rho, angle     an AR(1) coefficient, and its arcsine
#   partial        any partial autocorrelation at lag two; `rho` is then the
#                  autocorrelation of an AR(2) at lag one
#   noise          the variance of white noise on top
#   spread         a row with the sd of each group of points
#   power_weight   how much the power at this node counts in the calibration
#   prior_weight   what its likelihood is multiplied by in the estimates
# `nsim` null series are drawn at each.

# The steps by which points at these `times` usually lie apart. Persistence is
# per that spacing, however fine the grid of the times is.
usual_spacing <- function(times) {
  intervals <- times[-1] - times[-length(times)]
  middle <- ceiling(length(intervals) / 2)
  if (sum(intervals == 1) >= middle) 1 else sort(intervals)[middle]
}

# The `times`, in whole numbers of their usual spacing.
usual_steps <- function(times) {
  spacing <- usual_spacing(times)
  if (spacing == 1) {
    return(times)
  }
  cumsum(c(0, pmax(round(diff(times) / spacing), 1)))
}

# Evenly spaced arcsines, closer together than the likelihood is wide.
rho_angles <- function(times, max_rho = 1,
                       half = ceiling(4 + 0.8 * sqrt(length(times)))) {
  angles <- asin(1 - 0.1 / length(times)) * (-half:half) / half
  intervals <- diff(times)
  if (mean(intervals <= 3) < 0.5) {
    # Sparse points are correlated only by values of rho close to 1.
    sparse <- asin(sin(angles[angles > 0])^(1 / stats::median(intervals)))
    angles <- c(angles[angles < sparse[1]], sparse)
  }
  if (asin(max_rho) >= max(angles)) {
    return(angles)
  }
  c(angles[angles < asin(max_rho) - 0.25 * diff(angles[1:2])], asin(max_rho))
}

# The calibration maximises a weighted mean of the power over the nodes. These
# functions give the weights, which are highest for moderate autocorrelation.
rho_power_weight <- function(rho) {
  stats::dnorm(rho, 0.25, 0.4) + 0.02
}

# The weight is highest where the groups' log spreads differ by little.
spread_power_weight <- function(unequal) {
  stats::dnorm(unequal, 0, 0.6) + 0.02
}

# There are about three nodes with noise for each one without, so each gets
# about a third of the weight.
noise_power_weight <- function(noise, partial = NULL) {
  replace(ifelse(noise > 0, 0.3, 1), which(partial != 0), cycle_power_weight)
}

ar1_nodes <- function(angles) {
  count <- length(angles)
  list(
    angle = angles, rho = sin(angles), noise = numeric(count),
    spread = matrix(1, count), power_weight = rho_power_weight(sin(angles)),
    prior_weight = rep(1, count), nsim = min(768, null_series %/% count)
  )
}

# The arcsine of rho, `angle`, and the `noise` of robust errors. If the points
# are `weighted`, it adds nodes in which the noise dominates, since the weights
# act only on the noise.
robust_grid <- function(times, max_rho, weighted,
                        half = ceiling(3 + 0.55 * sqrt(length(times)))) {
  angles <- rho_angles(times, max_rho, half)
  angles <- angles[angles > -0.2 | seq_along(angles) %% 2 == 1]
  # A weak AR(1) with noise looks like a weaker one alone, so needs no node.
  negative <- sort(angles[order(abs(sin(angles) + 0.7))[1:2]])
  grid <- rbind(
    cross(angle = angles, noise = 0),
    list2DF(list(angle = negative[c(1, 2, 2)], noise = c(1.2, 0.4, 1.5))),
    cross(angle = angles[sin(angles) > 0.45], noise = c(0.7, 3, 15))
  )
  grid <- grid[grid$noise * cos(grid$angle)^2 < 5, ]
  if (weighted) {
    grid <- rbind(grid, cross(angle = 0, noise = c(1, 100)))
  }
  as.list(grid[order(grid$angle), ])
}

# Adds AR(2) errors to a `grid`, from cycles of 3 steps up to its highest rho,
# or to `max_rho` if that is given. A weakly damped cycle has a well-determined
# period, so those nodes lie closer together, and come again with noise of 0.3
# times their variance.
with_cycles <- function(grid, times, max_rho = NULL) {
  highest <- min(max(grid$angle), asin(max_rho %||% 1))
  step <- node_spacing_se / sqrt(min(length(times), cycle_points))
  along <- function(from, to, step) {
    seq(from, to, length.out = ceiling(abs(to - from) / step) + 1)
  }
  cycles <- lapply(sin(along(0, -asin(0.9), step))[-1], function(partial) {
    spacing <- step * sqrt((1 + partial) / (1 - partial))
    angle <- along(-asin(0.6), highest, spacing)
    noisy <- angle[seq_along(angle) %% 2 == 1 & partial < -0.7]
    noise <- 0.3 / (1 - partial^2) / pmax(cos(noisy)^2, 0.1)
    list(
      angle = c(angle, noisy), noise = c(0 * angle, noise),
      partial = rep(partial, length(c(angle, noisy)))
    )
  })
  stack_columns(c(list(c(grid, list(partial = 0 * grid$angle))), cycles))
}

# Adds nodes very near a random walk, with and without noise. They can mimic a
# slope better than the grid's last node can.
with_walks <- function(grid, times, max_rho) {
  rho <- 1 - 0.01 / (max(times) - min(times) + 1)
  noise <- c(0, 1.5, 7, 35 * 5^(0:5))
  noise <- noise[noise < length(times)^2 / 10 & max_rho >= rho]
  Map(c, grid, list(rep(asin(rho), length(noise)), noise, 0 * noise))
}

# The nodes of a `grid`, repeated for each row of `spreads`, which is a pattern
# of the groups' log standard deviations.
robust_nodes <- function(grid, spreads) {
  node <- rep(seq_along(grid$angle), nrow(spreads))
  pattern <- rep(seq_len(nrow(spreads)), each = length(grid$angle))
  unequal <- apply(spreads, 1, function(logs) max(logs) - min(logs))[pattern]
  angle <- grid$angle[node]
  noise <- grid$noise[node]
  partial <- grid$partial[node]
  series <- if (is.null(partial)) null_series else cycle_series
  list(
    angle = angle, rho = sin(angle), noise = noise, unequal = unequal,
    partial = partial, spread = exp(spreads[pattern, , drop = FALSE]),
    power_weight = rho_power_weight(sin(angle)) *
      noise_power_weight(noise, partial) * spread_power_weight(unequal),
    prior_weight = rep(1, length(node)), nsim = max(32, series %/% length(node))
  )
}

spread_step <- function(df) {
  se <- sqrt(0.5 / max(df) + 0.5 / max(df[-which.max(df)]))
  min(widest_spread_step, node_spacing_se * se)
}

# Patterns about the log spreads `centre`, in which one group at a time differs.
spread_patterns <- function(centre, step) {
  groups <- length(centre)
  if (groups == 1) {
    return(matrix(0))
  }
  steps <- if (groups == 2) 1:4 else if (groups <= 4) c(1.5, 3.5) else 2.5
  varied <- diag(
    groups
  )[if (groups == 2) 2 else seq_len(groups), , drop = FALSE]
  moves <- rbind(0, kronecker(step * c(-steps, steps), varied))
  moves + rep(centre, each = nrow(moves))
}
