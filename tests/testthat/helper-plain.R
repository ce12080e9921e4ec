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
    r <- vapply(seq_len(lagmax), plain_pair_correlation, 0, x = x, starts = starts)
    if (all(abs(plain_pacf(r)) <= 1)) {
      return(c(r, plain_pacf(r)))
    }
  }
}

plain_studentized <- function(x, lag) {
  n <- length(x)
  z <- (x - mean(x))[-seq_len(lag)] * (x - mean(x))[seq_len(n - lag)]
  distance <- abs(outer(seq_along(z), seq_along(z), "-"))
  sum(z) / sqrt(sum(outer(z, z) * pmax(1 - distance / round(n^(1 / 3)), 0)))
}
