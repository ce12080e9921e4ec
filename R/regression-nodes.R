# The sets of error models, or nodes, over which the regression engine holds a
# test's level. Each node has an AR(1) coefficient `rho` and its arcsine
# `angle`, a variance of white `noise`, a row of `spread` with the scale of each
# group of points, and the `interest` in power there. Estimates weigh it by its
# likelihood times its `leaning`. `nsim` series are drawn at each. With a
# `partial` autocorrelation at lag two, `rho` is that of an AR(2) at lag one.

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

# Power is wanted most where errors usually are: moderately correlated.
rho_interest <- function(rho) {
  stats::dnorm(rho, 0.25, 0.4) + 0.02
}

# And where the phases' log spreads differ by little.
spread_interest <- function(unequal) {
  stats::dnorm(unequal, 0, 0.6) + 0.02
}

# Three or so noisy nodes together count as one without noise.
noise_interest <- function(noise, partial = NULL) {
  replace(ifelse(noise > 0, 0.3, 1), which(partial != 0), cycle_interest)
}

# The null series of a calibration, over all the nodes. More cost time in
# proportion; these hold a size to about 0.2 points. Cycles have only one
# spread, and so each series counts for more of the nodes.
ar1_series <- 32768
robust_series <- 28000
cycle_series <- 12000

ar1_nodes <- function(angles) {
  count <- length(angles)
  list(
    angle = angles, rho = sin(angles), noise = numeric(count),
    spread = matrix(1, count), interest = rho_interest(sin(angles)),
    leaning = rep(1, count), nsim = min(768, ar1_series %/% count)
  )
}

# The `angle` and `noise` of robust errors. `weighted` adds some in which the
# noise, and so its weights, dominate.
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

# Cycles lie so many standard errors apart, for series of up to so many points.
# Between wider ones the size would rise above its level, and closer ones cost
# time. Power is wanted this much less at each than at a plain node.
cycle_errors <- 2.2
cycle_points <- 50
cycle_interest <- 0.1

# Adds AR(2) errors to a `grid`, from cycles of 3 steps up to its highest rho,
# or to `max_rho` if that is given. The steadier a cycle, the better its length
# is known. The steadiest come again with noise, at 0.3 of their variance.
with_cycles <- function(grid, times, max_rho = NULL) {
  highest <- min(max(grid$angle), asin(max_rho %||% 1))
  step <- cycle_errors / sqrt(min(length(times), cycle_points))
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

# A slope can be mimicked by a walk more nearly random than the grid's last, and
# in a long series by one under more noise.
with_walks <- function(grid, times, max_rho) {
  rho <- 1 - 0.01 / (max(times) - min(times) + 1)
  noise <- c(0, 1.5, 7, 35 * 5^(0:5))
  noise <- noise[noise < length(times)^2 / 10 & max_rho >= rho]
  Map(c, grid, list(rep(asin(rho), length(noise)), noise, 0 * noise))
}

# That `grid` for each row of `spreads`, a pattern of the groups' log scales.
robust_nodes <- function(grid, spreads) {
  node <- rep(seq_along(grid$angle), nrow(spreads))
  pattern <- rep(seq_len(nrow(spreads)), each = length(grid$angle))
  unequal <- apply(spreads, 1, function(logs) max(logs) - min(logs))[pattern]
  angle <- grid$angle[node]
  noise <- grid$noise[node]
  partial <- grid$partial[node]
  series <- if (is.null(partial)) robust_series else cycle_series
  list(
    angle = angle, rho = sin(angle), noise = noise, unequal = unequal,
    partial = partial, spread = exp(spreads[pattern, , drop = FALSE]),
    interest = rho_interest(sin(angle)) * noise_interest(noise, partial) *
      spread_interest(unequal),
    leaning = rep(1, length(node)),
    nsim = max(32, series %/% length(node))
  )
}

# The step, in logs, between the spreads that groups with `df` can tell apart:
# so many standard errors of their log ratio, and no more than the widest.
# Closer nodes cost time, and between wider ones the size would rise above its
# level.
spread_errors <- 2.2
widest_spread_step <- 0.55

spread_step <- function(df) {
  se <- sqrt(sum(0.5 / sort(df, decreasing = TRUE)[1:2]))
  min(widest_spread_step, spread_errors * se)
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
