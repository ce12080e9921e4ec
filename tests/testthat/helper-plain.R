# The formulas in plain R, for checking the kernels.

plain_lag1 <- function(x, delta = 0) {
  n <- length(x)
  d <- x - mean(x)
  cross <- sum(d[-1] * d[-n])
  r <- cross / sum(d^2)
  c(
    conventional = r, modified = r * n / (n - 1),
    cyclic = sum(d * c(d[-1], d[1])) / sum(d^2),
    exact = stats::cor(x[-1], x[-n]),
    c = 1 - sum(diff(x)^2) / (2 * sum(d^2)), fuller = r + (1 - r^2) / (n - 1),
    ls = cross / sum(d[-n]^2),
    fb = cross / (sum(d^2) - (d[1]^2 + d[n]^2) / 2),
    translated = r + 1 / n, delta = (r + 1 / n) * (1 + delta / n)
  )
}

plain_acf <- function(x, lagmax) {
  stats::acf(x, lagmax, plot = FALSE, na.action = stats::na.pass)$acf[-1]
}

plain_pacf <- function(r) {
  diag(stats::acf2AR(c(1, r)))
}

plain_bartlett <- function(x, lag, terms) {
  r <- c(1, plain_acf(x, length(x) - 1))
  u <- seq_len(min(terms, length(x) - 1 - lag))
  sum((r[u + lag + 1] + r[abs(u - lag) + 1] - 2 * r[lag + 1] * r[u + 1])^2)
}

plain_pair_correlation <- function(x, starts, lag) {
  starts <- utils::head(starts[starts + lag <= length(x)], length(x))
  stats::cor(x[starts], x[starts + lag], use = "complete.obs")
}

plain_bootstrap_replicate <- function(x, lagmax) {
  n <- length(x)
  b <- round(n^(1 / 3))
  repeat {
    starts <- outer(seq_len(b) - 1, sample(n - b + 1, n %/% b + 1, TRUE), "+")
    r <- vapply(
      seq_len(lagmax), plain_pair_correlation, 0, x = x, starts = starts
    )
    if (all(abs(plain_pacf(r)) <= 1)) {
      return(c(r, plain_pacf(r)))
    }
  }
}

plain_studentized <- function(x, lag) {
  x <- x - mean(x)
  products <- x[-seq_len(lag)] * x[seq_len(length(x) - lag)]
  sum(products) / sqrt(sum(products^2))
}

# -2 log-likelihood of a Gaussian autoregression about a mean or a line, from
# the full covariance matrix, and up to a constant.
plain_deviance <- function(x, phi, trend = FALSE, restricted = FALSE) {
  seen <- which(!is.na(x))
  r <- stats::toeplitz(stats::ARMAacf(phi, lag.max = length(x) - 1))[seen, seen]
  root <- chol(r)
  terms <- backsolve(
    root, cbind(rep(1, length(seen)), if (trend) seen), transpose = TRUE
  )
  rss <- sum(qr.resid(qr(terms), backsolve(root, x[seen], transpose = TRUE))^2)
  (length(seen) - restricted * ncol(terms)) * log(rss) +
    2 * sum(log(diag(root))) +
    restricted * c(determinant(crossprod(terms))$modulus)
}

plain_hermite <- function(z) {
  cbind(1, z, (z^2 - 1) / sqrt(2), (z^3 - 3 * z) / sqrt(6))
}

plain_correction <- function(beta, psi) {
  h <- plain_hermite(2 * atanh(psi))
  products <- outer(h[1, ], h[2, ])
  terms <- products[row(products) + col(products) <= 5]
  c(tanh(terms[seq_len(nrow(beta))] %*% beta / 2))
}

plain_skew_normal <- function(x, mean, sd, xi) {
  shift <- sqrt(2 / pi) * (xi - 1 / xi)
  scale <- sqrt((1 - 2 / pi) * (xi^2 + xi^-2) + 4 / pi - 1)
  z <- (x - mean) / sd * scale + shift
  2 / (xi + 1 / xi) * stats::dnorm(z / xi^sign(z)) * scale / sd
}

# The true distribution of the values `ahead` of `x`, an AR series with mean 0
# and unit innovations.
plain_forecast <- function(x, phi, ahead) {
  steps <- max(ahead)
  latest <- rev(x)[seq_along(phi)]
  mean <- stats::filter(numeric(steps), phi, "recursive", init = latest)
  sd <- sqrt(cumsum(c(1, stats::ARMAtoMA(phi, lag.max = steps))^2))
  list(mean = mean[ahead], sd = sd[ahead])
}
