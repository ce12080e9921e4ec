# A forecast mixes any t distributions that share their df.
mix <- function(weight, centre, scale, df, p) {
  found <- list(
    predictions = rbind(centre), variances = rbind(scale^2),
    variance = 1 + 0 * centre
  )
  spec <- list(likelihood = log(weight), df = df, ahead = 1, probabilities = p)
  .Call(C_forecast_mixture, found, spec, engine())
}

test_that("one component is a t distribution", {
  # The tabled 97.5% point on 5 degrees of freedom.
  expect_within(mix(1, 3, 2, 5, 0.975)$quantiles, 3 + 2 * 2.5706, 1e-4)
})

test_that("quantiles invert mixtures with far and unequal components", {
  withr::local_seed(1)
  p <- c(5e-5, 0.025, 0.5, 0.9, 1 - 5e-5)
  for (count in rep(c(2, 3, 40), 30)) {
    weight <- prop.table(rexp(count)^8)
    centre <- rnorm(count, sd = 10^runif(1, -1, 3))
    scale <- exp(rnorm(count, sd = 2))
    df <- 1 / runif(1, 0, 0.5)
    found <- mix(weight, centre, scale, df, p)
    below <- sapply(found$quantiles, plain_mixture, weight, centre, scale, df)
    expect_within(below, p, 2e-9)
    apart <- centre - sum(weight * centre)
    expect_equal(found$spread, sqrt(sum(weight * (scale^2 + apart^2))))
  }
})

test_that("weighted quantiles equal their formula, and median() if even", {
  withr::local_seed(1)
  p <- c(0.001, 0.3, 0.5, 0.99)
  for (count in c(2, 9, 300)) {
    x <- rnorm(count)
    weights <- prop.table(rexp(count)^30)
    expect_equal(
      weighted_quantiles(x, weights, p), plain_quantiles(x, weights, p)
    )
    expect_equal(weighted_quantiles(x, rep(1 / count, count), 0.5), median(x))
  }
})

staggered <- expand.grid(t = 1:14, id = 1:4)
staggered$after <- staggered$t > 4 + staggered$id

test_that("pooled changes equal their formulas, with shared shocks", {
  withr::local_seed(1)
  local_no_drift()
  table <- staggered
  table$y <- 2 * rnorm(14) + table$id * rnorm(56) / 2 + table$after
  fits <- its_test(
    y ~ t | id, after, data = table, trend = FALSE, errors = "ar1"
  )
  designs <- lapply(fits$results, full_design)
  plain <- plain_pool_changes(
    matrix(table$y, 14), lapply(designs, `[[`, "columns"),
    pooled_grid(designs[[1]])
  )
  expect_gt(plain$correlation, 0.2)
  for (pooled in across_engines(pool_cases(fits))) {
    expect_equal(pooled$cases$estimate[1:4], plain$estimates)
    expect_equal(pooled$correlation, plain$correlation)
    expect_equal(subset(tidy(pooled), term == "level")$p.value, plain$p)
  }
})

test_that("each drift's part is that of one regression of all the cases", {
  withr::local_seed(1)
  table <- staggered
  table$y <- table$id * (cumsum(rnorm(14)) / 2 + rnorm(56)) + table$after
  fits <- its_test(
    y ~ t | id, after, data = table, trend = FALSE, errors = "ar1"
  )
  designs <- lapply(fits$results, full_design)
  grid <- pooled_grid(designs[[1]])
  drifts <- drift_models(4, designs[[1]]$model, 1, TRUE)
  tried <- c(3, 12, 21, 30)
  plain <- sapply(tried, function(j) {
    rho <- drifts$rho[j]
    drift <- drifts$variance[j] * toeplitz(rho^(0:13)) / (1 - rho^2)
    at <- sapply(
      sin(grid$angle), plain_drifting, y = matrix(table$y, 14),
      columns = lapply(designs, `[[`, "columns"), drift = drift
    )
    weight <- drifts$odds[j] * grid$prior * exp(at["log", ])
    mean <- weighted.mean(at["estimate", ], weight)
    squares <- at["variance", ] + (at["estimate", ] - mean)^2
    c(sum(weight), mean, weighted.mean(squares, weight))
  })
  for (pooled in across_engines(pool_cases(fits)$pools[[1]])) {
    part <- function(name) pooled[[name]][length(grid$angle) + tried, 1]
    expect_equal(prop.table(part("weights")), prop.table(plain[1, ]))
    expect_equal(pooled$unit * part("estimate"), plain[2, ])
    expect_equal(
      pooled$unit^2 * (part("variance") + part("drifting")), plain[3, ]
    )
  }
})

test_that("pooled AR coefficients equal their formulas", {
  y <- simulate(arma_model(0.4), 8, 1, 15)
  y[4, 2] <- NA
  plain <- plain_pool_ar(y)
  # Cases at different times share no shocks.
  table <- data.frame(y = c(y), t = seq_along(y), id = c(col(y)))
  fits <- suppressMessages(biascorrect(y ~ t | id, data = table, order = 1))
  for (pooled in across_engines(pool_cases(fits))) {
    sample <- tidy(pooled)[2, ]
    expect_equal(c(sample$estimate, sample$std.error), c(plain$mean, plain$sd))
    expect_equal(pooled$cases$estimate, plain$shrunk)
  }
})
