# The tests behind the doubts about slopes. Their `facts` add the `predictors`,
# and each one's contrast among the `vectors`, with its `tests`.

# Whether a `column` adds to the fit, at this p-value.
adds_to_fit <- function(column, facts, p) {
  fit <- fit_with(facts$y, facts$regression, column)
  !is.null(fit) && isTRUE(added_p(fit, facts$regression) < p)
}

line_bends <- function(facts) {
  squares <- scale(facts$predictors)^2
  any(apply(squares, 2, adds_to_fit, facts, doubt_p / ncol(squares)))
}

share_trend <- function(facts) {
  times <- facts$regression$times
  any(abs(stats::cor(times, facts$predictors)) > 0.5) &&
    adds_to_fit(times, facts, 0.05)
}

# Calls `f(k, weights, leverage)` for each significant slope k, with each
# point's least-squares weight in that slope, and its leverage.
for_clear_slopes <- function(facts, f) {
  clear <- which(facts$tests$p.value <= 1 - facts$x$level)
  if (length(clear) == 0) {
    return(NULL)
  }
  columns <- facts$regression$columns
  inverse <- qr.coef(qr(columns), diag(nrow(columns)))
  leverage <- pmin(rowSums(columns * t(inverse)), 1 - 1e-9)
  unlist(lapply(clear, \(k) f(k, c(facts$vectors[, k] %*% inverse), leverage)))
}

# Each clear slope is tried without the point that moves it most.
one_point_slopes <- function(facts) {
  any(for_clear_slopes(facts, function(k, weights, leverage) {
    influence <- weights * facts$residuals / (1 - leverage)
    point <- which.max(influence * facts$tests$estimate[k])
    rests_on_point(facts, facts$tests, k, facts$vectors[, k], point)
  }))
}

# For the slope whose errors are most unequal: its predictor's name, and the
# factor by which a sandwich variance would widen its interval. Under equal
# spreads, the weighted mean of the squared innovations over their plain mean is
# approximately gamma with mean 1.
spread_follows_predictor <- function(facts) {
  found <- for_clear_slopes(facts, function(k, weights, leverage) {
    squares <- whiten_residuals(facts$y, facts$regression)^2 / (1 - leverage)
    shares <- prop.table(weights^2)
    ratio <- sum(shares * squares) / mean(squares)
    df <- sum(1 - leverage)
    variance <- 2 * max(length(shares) * sum(shares^2) - 1, 1e-9) / (df + 2)
    below <- stats::pgamma(ratio, 1 / variance, 1 / variance)
    if (isTRUE(below > 1 - doubt_p)) {
      stats::setNames(sqrt(ratio), colnames(facts$predictors)[k])
    }
  })
  # A smaller widening hardly changes the size.
  if (any(found > 1.1)) found[which.max(found)]
}
