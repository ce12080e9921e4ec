test_that("the published polynomials are subtracted, as in the program", {
  r <- plain_acf(Nile[1:10], 1)
  expect_equal(
    lag1(Nile[1:10], "polynomial")[[1]], r + 0.0972 + 0.3760 * r + 0.0676 * r^2
  )
  r <- plain_acf(Nile[1:30], 1)
  expect_equal(lag1(Nile[1:30], "polynomial")[[1]], r + 0.0373 + 0.1360 * r)
})

test_that("the fitting procedure recovers an independent refit", {
  refit <- function(n) fit_bias_polynomial(conventional_bias(n))
  expect_within(refit(10), c(-0.098, -0.377, -0.068), 0.0025)
  expect_within(refit(20), c(-0.048, -0.202, -0.034), 0.0025)
})

test_that("other lengths get a fixed polynomial that shrinks with the length", {
  withr::local_seed(1)
  before <- .Random.seed
  the$cache <- NULL
  slopes <- vapply(
    c(5:11, 25, 31, 100, 5000), function(n) bias_polynomial(n)[2], 0
  )
  expect_identical(.Random.seed, before)
  expect_false(is.unsorted(c(slopes, 0)))
  the$cache <- NULL
  expect_identical(bias_polynomial(7)[2], slopes[3])
  expect_warning(lag1(c(1, 4, 2, 6), "all"), "polynomial.*at least 5")
})

test_that("empirical_bias() gives the program's three outputs", {
  withr::local_seed(1)
  bias <- empirical_bias(c(0, 0.6), 12, nsim = 1e5)
  expect_within(bias$r1_bias[1], -1 / 12, 4 * bias$r1_bias_se[1])
  expect_equal(bias$r1_plus_bias, bias$r1_bias + 1 / 12)
  expect_lt(bias$r1_plus_bias[2], bias$r1_prime_bias[2])
  expect_lt(bias$r1_prime_bias[2], 0)
})

test_that("the cache is bounded", {
  withr::defer(the$cache <- NULL)
  kept <- function() {
    utils::numhash(the$cache$newer) + utils::numhash(the$cache$older)
  }
  for (i in 1:5000) cached(list("test", i), i)
  expect_lte(kept(), cache_limits$entries)
  expect_equal(cached(list("test", 5000L), stop("computed again")), 5000)
  for (i in 1:2) cached(i, numeric(cache_limits$bytes / 16))
  expect_equal(kept(), 2)
})
