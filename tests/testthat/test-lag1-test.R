test_that("short series are enumerated exactly, ties and gaps included", {
  for (x in list(c(2, 7, 1, 8, 3, 9), c(1, 2, 2, 5, 1, 3))) {
    null <- apply(all_orders(x), 2, plain_lag1)
    observed <- plain_lag1(x)
    for (method in names(observed)) {
      less <- mean(null[method, ] <= observed[method] + 1e-10)
      greater <- mean(null[method, ] >= observed[method] - 1e-10)
      p <- function(side) lag1_test(x, method, alternative = side)$p.value
      expect_equal(
        c(p("less"), p("greater"), p("two.sided")),
        c(less, greater, min(1, 2 * less, 2 * greater))
      )
    }
  }
  x <- c(1, 2, NA, 9, 8, 3)
  null <- apply(
    all_orders(x[-3]), 2, function(y) plain_acf(append(y, NA, 2), 1)
  )
  expect_equal(
    lag1_test(x, alternative = "greater")$p.value,
    mean(null >= plain_acf(x, 1) - 1e-10)
  )
})

test_that("nine values are still exact, and draw no random numbers", {
  withr::local_seed(1)
  before <- .Random.seed
  # Only 1:9 and its reverse have steps this small.
  results <- lag1_test(1:9, "c", alternative = "greater")
  expect_equal(results$p.value, 2 / factorial(9))
  expect_identical(.Random.seed, before)
})

test_that("a Monte Carlo p-value counts the series itself", {
  expect_equal(lag1_test(1:40, B = 99, alternative = "greater")$p.value, 0.01)
})

test_that("each simulated null holds its level for its own shape", {
  withr::local_seed(1)
  draws <- list(
    permutation = function(n) sample(c(1, 5, sample(5, n - 2, TRUE))),
    normal = rnorm, uniform = runif, exponential = rexp
  )
  for (null in names(draws)) {
    p <- replicate(
      1500, lag1_test(draws[[null]](12), "ls", null, B = 199)$p.value
    )
    expect_within(mean(p <= 0.1), 0.1, rate_tolerance(0.1, 1500))
  }
})

test_that("the normal approximations follow Bartlett and Moran", {
  r <- plain_acf(lh[1:20], 1)
  z <- function(method, null) lag1_test(lh[1:20], method, null)$statistic[["z"]]
  expect_equal(z("conventional", "bartlett"), r * sqrt(20))
  moran <- (r + 1 / 20) / sqrt(18^2 / (400 * 19))
  for (method in c("conventional", "modified", "translated", "delta")) {
    expect_equal(z(method, "moran"), moran)
  }
  for (method in lag1_methods) {
    expect_within(z(method, "moran"), moran, 0.5)
  }
  expect_equal(
    lag1_test(lh[1:20], null = "moran")$p.value, 2 * pnorm(-abs(moran))
  )
})

test_that("the result is an htest that speaks plainly", {
  result <- lag1_test(lh[1:8], "delta")
  expect_s3_class(result, "htest")
  expect_snapshot({
    result
    as.data.frame(result)
  })
  expect_engine_free(across_engines(lag1_test(presidents, "fb", B = 5000)))
  expect_refusals({
    lag1_test(lh, "all")
    lag1_test(lh, null = "cauchy")
    lag1_test(c(1, 1, 1, 5), "exact")
    lag1_test(lh[2:5], "polynomial")
  })
})

test_that("a shuffle that must redraw integers is the same on any engine", {
  # About 80 of these 7 million draws fall in the biased range.
  x <- simulate(arma_model(), seed = 1, n = 1e5)
  expect_engine_free(across_engines(lag1_test(x, B = 72)))
})
