# Typical errors: a prior over the error models, in place of a test that holds
# under the worst of them. See src/infer/contrast_test.h.
#
# The errors are an AR(1) process plus white noise. Its coefficient rho has the
# density 2 rho, and its share of the variance is uniform. Each group's log
# spread is normal.

is_typical <- function(model) {
  identical(model$errors, "typical")
}

# The midpoints that stand for rho, and for the share. More cost time, and
# hardly change an answer.
typical_rhos <- 7
typical_shares <- 6

# The prior sd of the log ratio of two groups' spreads. A smaller one lets a
# short, noisy phase pass for an effect, and a larger one costs power.
typical_spread <- 0.6

# One more error model has this slightly negative autocorrelation, and
# `negative_share` of the prior. Without it white noise would lie at the prior's
# edge, and alternating conditions would reject it 6.2% of the time. A larger
# share lets a slow drift pass for an effect.
negative_rho <- -0.3
negative_share <- 0.05

# The `angle`, `noise` and `prior` of each model, on a grid that is so many
# times as `fine` each way. The prior is of the correlation between neighbouring
# points, however many steps they usually lie apart.
typical_grid <- function(times, max_rho, fine = 1) {
  midpoints <- function(count) (seq_len(count) - 0.5) / count
  share <- midpoints(round(fine * typical_shares))
  between <- rep(midpoints(round(fine * typical_rhos)), each = length(share))
  rho <- max_rho * between^(1 / stats::median(diff(times)))
  list(
    angle = asin(c(negative_rho, rho)),
    noise = c(0, (1 - share) / share / (1 - rho^2)),
    prior = c(negative_share, (1 - negative_share) * prop.table(between))
  )
}

# A `grid` for each pattern of log spreads about the `centre`. Two groups have 9
# patterns; with more, the grid is coarser, so that the nodes stay as few.
typical_nodes <- function(times, max_rho, centre, step, grid = NULL) {
  spreads <- spread_patterns(centre, step)
  grid <- grid %||%
    typical_grid(times, max_rho, min(sqrt(9 / nrow(spreads)), 1))
  nodes <- robust_nodes(grid, spreads)
  squares <- rowSums((spreads - rowMeans(spreads))^2)
  nodes$spread_prior <- rep(
    exp((min(squares) - squares) / typical_spread^2), each = length(grid$angle)
  )
  nodes$prior <- nodes$prior_weight <- (grid$prior %||% 1) * nodes$spread_prior
  nodes
}

# A result with other errors.
with_errors <- function(x, errors) {
  x$model$errors <- errors
  x
}

# The posterior mean of rho and its limits. For the limits, each grid point's
# weight is spread evenly over the interval around it.
typical_rho <- function(problem, level) {
  nodes <- problem$regression$nodes
  likelihood <- node_likelihoods(problem$response, problem$regression)
  rho <- unique(nodes$rho)
  weights <- prop.table(rowsum(nodes$prior * likelihood, match(nodes$rho, rho)))
  edges <- c(rho[1], (rho[-1] + rho[-length(rho)]) / 2, problem$max_rho)
  limits <- stats::approx(
    c(0, cumsum(weights)), edges, 0.5 + c(-1, 1) * level / 2, ties = min
  )$y
  list(estimate = sum(weights * rho), lower = limits[1], upper = limits[2])
}

state_typical_caveat <- function(model) {
  if (is_typical(model)) {
    paste(
      " The level holds on average over errors like those of real single cases",
      "and diaries, but not for a random walk or a yearly population."
    )
  }
}
