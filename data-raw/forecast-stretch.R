# Prints `ar2_stretch_weights`. They give 95% forecast intervals the best
# interval score (Gneiting and Raftery, 2007) that keeps every model's coverage
# within a band. The validation measures them on other simulated series.
library(shortlag)
source("tests/testthat/helper-plain.R")
options(shortlag.threads = 1)
internals <- asNamespace("shortlag")
ahead <- c(2, 3, 5, 10)
band <- qnorm(c(0.935, 0.974))
grid <- as.matrix(expand.grid((-4:4) * 0.225, (-4:4) * 0.225))

# One series' unstretched limits, as scores of the true distribution ahead.
forecast_scores <- function(x, phi, trend) {
  found <- internals$forecast_mixture(
    list(x = x, n = length(x), order = 2, trend = trend, reliability = 1),
    ahead, c(0.025, 0.5, 0.975)
  )
  truth <- plain_forecast(x, phi, ahead)
  scores <- (found$quantiles - truth$mean) / truth$sd
  c(found[c("psi", "spread")], list(
    lower = scores[, 1], middle = scores[, 2], upper = scores[, 3]
  ))
}

# A row for each series. Coverage varies most at the grid's edge, which
# therefore gets more of them.
simulate_length <- function(n, nsim, trend) {
  counts <- nsim * ifelse(apply(abs(grid), 1, max) > 0.8, 4, 1)
  series <- unlist(recursive = FALSE, lapply(seq_along(counts), function(i) {
    phi <- c(internals$to_phi(grid[i, ], 2))
    x <- simulate(arma_model(phi), counts[i], 1e6 * trend + 1e3 * n + i, n)
    apply(x, 2, forecast_scores, phi, trend)
  }))
  fields <- lapply(setNames(nm = names(series[[1]])), function(name) {
    t(sapply(series, `[[`, name))
  })
  model <- rep(seq_along(counts), counts)
  c(fields, list(n = n, counts = counts, model = model))
}

loss <- function(weights, sample) {
  spread <- sample$spread *
    internals$ar2_stretch(t(sample$psi), 10, sample$n, weights)
  for (step in 2:10) {
    spread[, step] <- pmax(spread[, step], spread[, step - 1])
  }
  stretch <- (spread / sample$spread)[, ahead]
  lower <- sample$middle + stretch * (sample$lower - sample$middle)
  upper <- sample$middle + stretch * (sample$upper - sample$middle)
  below <- pnorm(lower)
  above <- pnorm(-upper)
  beyond <- dnorm(lower) + lower * below + dnorm(upper) - upper * above
  by_model <- function(x) rowsum(x, sample$model) / sample$counts
  z <- qnorm(1 - by_model(below + above))
  # Ten steps ahead no factor holds both ends of the band: favour the floor.
  excess <- pmax(z - band[2], 0) * ifelse(ahead[col(z)] > 5, 0.1, 1)
  mean(
    log(by_model(upper - lower + 40 * beyond)) +
      1000 * (excess + pmin(z - band[1], 0))^2
  ) * min(sample$counts) / 400
}

weights <- parallel::mclapply(c(FALSE, TRUE), mc.cores = 2, function(trend) {
  samples <- Map(simulate_length, c(15, 30, 50), c(400, 120, 60), trend)
  total <- function(weights) sum(vapply(samples, loss, 0, weights = weights))
  optim(
    numeric(10), total, method = "L-BFGS-B", control = list(factr = 1e11)
  )$par
})
dput(lapply(weights, round, 2))
