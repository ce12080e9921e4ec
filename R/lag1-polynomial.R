bias_grid <- seq(-9, 9) / 10

# Least-squares coefficients of the bias on rho, with zeros above `degree`.
fit_bias_polynomial <- function(bias, degree = 2) {
  fit <- qr.solve(outer(bias_grid, 0:degree, "^"), bias)
  c(fit, numeric(2 - degree))
}

# The bias of the conventional estimator as a quadratic: Arnau and Bono's where
# they published one, otherwise fitted as they did.
bias_polynomial <- function(n) {
  if (n < 5) {
    return(rep(NA_real_, 3))
  }
  longest <- 1000
  if (n > longest) {
    return(bias_polynomial(longest) * longest / n)
  }
  cached(paste("polynomial", n), {
    published <- published_values("arnau2002")
    if (n %in% published$n) {
      published$published[published$n == n]
    } else {
      fit_bias_polynomial(conventional_bias(n))
    }
  })
}

conventional_bias <- function(n) {
  # The variance falls as 1 / n, so this keeps the precision the same.
  nsim <- ceiling(2e6 / n)
  vapply(seq_along(bias_grid), function(i) {
    sums <- lag1_replicates(
      as.double(seq_len(n)), ar1_process(bias_grid[i]),
      lag1_spec(n, "conventional"), nsim, c(internal_seed("polynomial"), i),
      centres = bias_grid[i]
    )$sums
    sums[2] / sums[1]
  }, 0)
}
