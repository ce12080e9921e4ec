# The pools in plain R, for checking the kernels.

plain_quantiles <- function(x, weights, p) {
  sorted <- order(x)
  below <- cumsum(weights[sorted]) - weights[sorted] / 2
  stats::approx(below, x[sorted], p, rule = 2, ties = list("ordered", mean))$y
}

plain_mixture <- function(x, weight, centre, scale, df) {
  sum(weight * stats::pt((x - centre) / scale, df))
}

# Over pairs of different columns, of values at the same times.
plain_cross_products <- function(values) {
  sum(rowSums(values)^2) - sum(values^2)
}

plain_correlation <- function(innovations) {
  standard <- t(t(innovations) / sqrt(colMeans(innovations^2)))
  plain_cross_products(standard) / plain_cross_products(1 + 0 * standard)
}

# The change in level of one column of `y` for each of the matrices `columns`,
# under AR(1) errors on a `grid`: the p-values of the population and the sample.
plain_pool_changes <- function(y, columns, grid) {
  n <- nrow(y)
  count <- ncol(y)
  fit <- function(i, rho) {
    root <- chol(stats::toeplitz(rho^(seq_len(n) - 1)))
    white <- backsolve(root, cbind(y[, i], columns[[i]]), transpose = TRUE)
    ols <- stats::lm.fit(white[, -1], white[, 1])
    loadings <- white[, -1] %*% chol2inv(ols$qr$qr)[, 2]
    squares <- sum(ols$residuals^2)
    list(
      log = -sum(log(abs(c(diag(root), diag(ols$qr$qr))))) -
        (n - 2) / 2 * log(squares),
      estimate = ols$coefficients[[2]], innovations = ols$residuals,
      variance = squares / (n - 2) * sum(loadings^2),
      loadings = c(loadings) / sqrt(sum(loadings^2))
    )
  }
  on_grid <- function(field) {
    outer(
      sin(grid$angle), seq_len(count), Vectorize(\(r, i) fit(i, r)[[field]])
    )
  }
  logs <- rowSums(on_grid("log"))
  weigh <- \(power) prop.table(grid$prior * exp(power * (logs - max(logs))))
  rho <- round(sin(sum(weigh(1) * grid$angle)), 1)
  at_rho <- function(field) sapply(seq_len(count), \(i) fit(i, rho)[[field]])
  shared <- max(plain_correlation(at_rho("innovations")), 0)
  weight <- weigh(1 / (1 + shared^2 * (count - 1)))
  estimate <- on_grid("estimate")
  variance <- on_grid("variance")
  own <- c(weight %*% variance)
  covariance <- shared *
    plain_cross_products(t(t(at_rho("loadings")) * sqrt(own)))
  means <- c(weight %*% estimate)
  se <- sqrt((stats::var(means) + covariance / (count - 1)) / count)
  widened <- 1 + covariance / sum(own)
  df <- 2 / (2 / (n - 2) * rowSums(variance^2) / rowSums(variance)^2 +
    3 * (1 - 1 / widened)^2 / n)
  below <- c(
    stats::pt(-mean(means) / se, count - 1),
    plain_mixture(
      0, weight, rowMeans(estimate), sqrt(rowSums(variance) * widened) / count,
      df
    )
  )
  list(estimates = means, correlation = shared, p = 2 * pmin(below, 1 - below))
}

# The same cases, each over its own residual sd, as one regression whose errors
# share a `drift` with this covariance: the restricted log-likelihood, and the
# sum of the changes with its variance.
plain_drifting <- function(y, columns, rho, drift) {
  own <- stats::toeplitz(rho^(seq_len(nrow(y)) - 1)) / (1 - rho^2)
  gls <- function(y, x, covariance) {
    root <- chol(covariance)
    white <- backsolve(root, cbind(y, x), transpose = TRUE)
    ols <- stats::lm.fit(white[, -1], white[, 1])
    variance <- sum(ols$residuals^2) / ols$df.residual
    list(
      log = -sum(log(abs(c(diag(root), diag(ols$qr$qr))))) -
        ols$df.residual / 2 * log(variance),
      beta = ols$coefficients, sd = sqrt(variance),
      covariance = variance * chol2inv(ols$qr$qr)
    )
  }
  cases <- seq_len(ncol(y))
  alone <- lapply(cases, \(i) gls(y[, i], columns[[i]], own))
  sd <- vapply(alone, `[[`, 0, "sd")
  x <- do.call(cbind, lapply(cases, \(i) (cases == i) %x% columns[[i]]))
  each <- diag(ncol(y))
  fit <- gls(c(t(t(y) / sd)), x, each %x% own + (0 * each + 1) %x% drift)
  sum <- c(rbind(0, sd))
  c(
    log = fit$log - (nrow(y) - 2) * sum(log(sd)),
    estimate = sum(sum * fit$beta), variance = c(sum %*% fit$covariance %*% sum)
  )
}

# AR(1) coefficients of the columns of `y`, over a lattice of populations:
# the mean and sd of the sample's mean, and each case's shrunken estimate.
plain_pool_ar <- function(y) {
  psi <- seq(-0.99, 0.99, 0.02)
  deviances <- apply(y, 2, \(x) sapply(psi, plain_deviance, x = x, FALSE, TRUE))
  likelihood <- exp(-0.5 * t(t(deviances) - apply(deviances, 2, min)))
  window <- whole <- cbind(c(-1, 1), c(0, 0.5))
  repeat {
    widths <- window[2, ] - window[1, ]
    centre <- window[1, 1] + widths[1] * (1:376 - 0.5) / 376
    spread <- window[1, 2] + widths[2] * (1:376 * 0.618034) %% 1
    spread[spread < 0.04 * window[2, 2] & window[1, 2] == 0] <- 0
    shares <- prop.table(
      exp(-0.5 * outer(centre, psi, "-")^2 / (spread^2 + 0.012^2)), 1
    )
    mass <- shares %*% likelihood
    logs <- rowSums(log(mass))
    likely <- apply(cbind(centre, spread)[logs > max(logs) - 11, ], 2, range)
    window <- likely + outer(c(-0.07, 0.07), widths)
    window <- rbind(
      pmax(window[1, ], whole[1, ]), pmin(window[2, ], whole[2, ])
    )
    if (prod(window[2, ] - window[1, ]) > 0.6 * prod(widths)) break
  }
  weight <- prop.table(exp(logs) * (spread + 0.01)^-0.55)
  means <- shares %*% (psi * likelihood) / mass
  variances <- shares %*% (psi^2 * likelihood) / mass - means^2
  mean <- sum(weight * rowMeans(means))
  given <- likelihood * c(weight %*% shares)
  list(
    mean = mean, shrunk = colSums(psi * given) / colSums(given),
    sd = sqrt(sum(weight * (
      (rowMeans(means) - mean)^2 + rowMeans(variances) / ncol(y)
    )))
  )
}

# Until the test ends, pools give a shared drift no chance.
local_no_drift <- function(env = parent.frame()) {
  swap <- function(name, value) {
    own <- asNamespace("shortlag")[[name]]
    withr::defer(utils::assignInNamespace(name, own, "shortlag"), env)
    utils::assignInNamespace(name, value, "shortlag")
  }
  swap("drift_odds", 1e-200 * drift_odds)
  swap("drift_evidence", function(pool) numeric(ncol(pool$weights)))
}
