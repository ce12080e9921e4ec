draws <- function(count, ...) {
  c(simulate(arma_model(...), count / 1000, seed = 1, n = 1000))
}

test_that("each generator has its distribution, far into both tails", {
  count <- 4e6
  p <- c(
    1e-5, 1e-4, 1e-3, 0.01, seq(0.1, 0.9, 0.1), 0.99, 0.999, 0.9999, 0.99999
  )
  expect_follows <- function(quantiles, ...) {
    below <- findInterval(quantiles, sort(draws(count, ...))) / count
    expect_within(below, p, rate_tolerance(p, count))
  }
  expect_follows(2 * qnorm(p), sd = 2)
  expect_follows(qunif(p, -sqrt(3), sqrt(3)), innovations = "uniform")
  expect_follows(qexp(p) - 1, innovations = "exponential")
  for (df in c(2.5, 4.5, 300)) {
    expect_follows(qt(p, df) * sqrt(1 - 2 / df), innovations = "t", df = df)
  }
  for (shape in c(0.6, 1, 4)) {
    expect_follows(
      (qgamma(p, shape) - shape) / sqrt(shape),
      innovations = "gamma", shape = shape
    )
  }
})

test_that("streams are independent across time, lanes, blocks and seeds", {
  x <- simulate(arma_model(), 2048 * 50, seed = 1, n = 20)
  shifted <- function(by) x[, c((by + 1):ncol(x), seq_len(by))]
  others <- c(
    list(x[c(2:20, 1), ], x[c(3:20, 1:2), ]), lapply(c(1:8, 2048), shifted),
    list(simulate(arma_model(), ncol(x), seed = 2, n = 20))
  )
  for (y in others) {
    correlations <- c(cor(c(x), c(y)), cor(c(x)^2, c(y)^2))
    expect_within(correlations, 0, 4 / sqrt(length(x)))
  }
  # The two normals of a Box-Muller pair must fill the plane evenly.
  cells <- table(ceiling(8 * pnorm(x[1, ])), ceiling(8 * pnorm(x[2, ])))
  expect_gt(chisq.test(c(cells))$p.value, 1e-4)
  expect_equal(anyDuplicated(x[1, ]), 0)
})

test_that("a start from zero is the plain recursion on the innovations", {
  e <- simulate(arma_model(), 9, seed = 1, n = 25)
  for (ar in list(0.5, c(1.307, -0.390), c(0.3, 0.168, 0.1))) {
    model <- arma_model(ar, c(0.4, -0.2), start = "zero")
    moving <- stats::filter(rbind(0, 0, e), c(1, 0.4, -0.2), sides = 1)[-1:-2, ]
    expect_equal(
      c(simulate(model, 9, seed = 1, n = 25)),
      c(stats::filter(moving, ar, "recursive"))
    )
  }
})

test_that("a stationary start has the stationary covariances at once", {
  nsim <- 2e5
  models <- list(
    arma_model(-0.9), arma_model(c(1.307, -0.390)),
    arma_model(c(0.5, -0.3, 0.4), c(0.6, 0.2)), arma_model(ma = 0.8)
  )
  for (model in models) {
    variance <- 1 + sum(ARMAtoMA(model$ar, model$ma, 1000)^2)
    expect_within(
      cov(t(simulate(model, nsim, seed = 1, n = 5))) / variance,
      toeplitz(unname(ARMAacf(model$ar, model$ma, 4))), 4 * sqrt(2 / nsim)
    )
  }
})

test_that("a skewed process starts with its stationary skewness", {
  model <- arma_model(0.8, innovations = "exponential")
  cubes <- simulate(model, 4e5, seed = 1, n = 1)^3
  expect_within(mean(cubes), 2 / (1 - 0.8^3), 4 * sd(cubes) / sqrt(4e5))
})

test_that("proximal errors have the paper's variance and autocorrelation", {
  for (lag in 0:3) {
    model <- proximal_model(lag, sd = 2)
    r <- pmax(lag + 1 - 1:4, 0) / (lag + 2)
    expect_equal(true_correlogram(model, 4)[1:4], r)
    x <- simulate(model, 1e5, seed = 1, n = 5)
    expect_within(cov(t(x)) / 4, toeplitz(c(1, r)), 4 * sqrt(2 / 1e5))
  }
})

test_that("stationarity is decided as the roots decide it", {
  withr::local_seed(1)
  for (i in 1:200) {
    ar <- runif(sample(4, 1), -1.2, 1.2)
    accepted <- !inherits(try(arma_model(ar), silent = TRUE), "try-error")
    expect_equal(accepted, all(Mod(polyroot(c(1, -ar))) > 1))
  }
})

test_that("a seed fixes the series on every engine and at any nsim", {
  for (shape in innovation_kinds) {
    model <- arma_model(0.5, 0.3, shape, shape = 2.5)
    expect_engine_free(across_engines(simulate(model, 4099, n = 7)))
  }
  expect_identical(
    simulate(model, 3000, 1, 40)[, 1:11], simulate(model, 11, 1, 40)[, 1:11]
  )
})

test_that("a given seed leaves R's generator alone", {
  withr::local_seed(5)
  before <- .Random.seed
  simulate(arma_model(), seed = 1, n = 5)
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  simulate(arma_model(), seed = 1, n = 5)
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("models describe themselves and refuse bad arguments", {
  expect_snapshot({
    arma_model(0.5, 0.2, "t")
    arma_model(innovations = "gamma", start = "zero")
    proximal_model(2)
  })
  expect_refusals({
    arma_model(1)
    arma_model(c(0.6, 0.5))
    arma_model(c(0.5, NA))
    arma_model(ma = numeric(101))
    arma_model(innovations = "t", df = 2)
    arma_model(sd = 0)
    proximal_model(1.5)
    simulate(arma_model())
    simulate(arma_model(), 1e6, n = 1e6)
  })
})

test_that("coefficients and partial autocorrelations convert, at any order", {
  withr::local_seed(1)
  for (order in c(1, 2, 7)) {
    pac <- runif(order, -0.9, 0.9)
    phi <- ar.pacf2phi(pac)
    expect_equal(ARMAacf(phi, lag.max = order, pacf = TRUE), pac)
    expect_equal(ar.phi2pacf(rbind(phi)), pac)
  }
  expect_equal(ar.phi2pacf(c(1, 0.5)), c(2, 0.5))
  expect_refusal(ar.phi2pacf(c(0.5, 1)), "nonstationary")
})
