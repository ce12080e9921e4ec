ten <- lag1_methods[1:10]

test_that("the estimators match a series worked by hand", {
  # Deviations -2, 0, -1, 3: squares sum to 14, lagged products to -3.
  expect_equal(
    lag1(c(1, 3, 2, 6), ten),
    c(
      conventional = -3 / 14, modified = -2 / 7, cyclic = -9 / 14,
      exact = -1 / sqrt(2 * 26 / 3), c = 1 - 21 / 28,
      fuller = -3 / 14 + 187 / 588, ls = -3 / 5, fb = -3 / 7.5,
      translated = 1 / 28, delta = 1 / 28
    )
  )
})

test_that("the estimators match their formulas on every engine", {
  withr::local_seed(1)
  for (n in c(3, 5, 12, 31, 200)) {
    x <- cumsum(rexp(n) - 1)
    for (got in across_engines(lag1(x, ten, delta = 0.7))) {
      expect_equal(got, plain_lag1(x, 0.7), tolerance = 1e-12)
    }
  }
})

test_that("delta follows the paper and interpolates", {
  implied <- function(n) {
    r <- lag1(sunspot.year[1:n], c("delta", "translated"))
    n * (r[[1]] / r[[2]] - 1)
  }
  expect_equal(
    vapply(c(5, 9, 10, 12, 15, 20, 35, 50, 200), implied, 0),
    c(0, 0, 0.4, 0.6, 0.9, 1.2, 1.1, 1, 1)
  )
})

test_that("the nine NIST certified values are met to 1e-10", {
  files <- list.files(real_data("nist"), full.names = TRUE)
  expect_length(files, 9)
  for (file in files) {
    lines <- readLines(file)
    certified <- sub(
      ".*:", "", grep("r(1):", lines, fixed = TRUE, value = TRUE)
    )
    x <- scan(text = lines[-seq_len(max(grep("^---", lines)))], quiet = TRUE)
    expect_within(lag1(x, "conventional"), as.numeric(certified), 1e-10)
  }
})

test_that("no estimator depends on the origin or the unit", {
  expected <- lag1(lh, "all")
  expect_within(lag1(lh + 1e9, "all"), expected, 1e-6)
  for (unit in c(1e150, 1e-150, -1e307, 1e-308)) {
    expect_within(lag1(lh * unit, "all"), expected, 1e-12)
  }
})

test_that("gaps are handled by available cases", {
  x <- c(presidents)[-1]
  got <- lag1(x, ten)
  d <- x - mean(x, na.rm = TRUE)
  pairs <- stats::na.omit(cbind(d[-length(d)], d[-1]))
  expect_equal(got[["conventional"]], plain_acf(x, 1))
  expect_equal(got[["exact"]], cor(pairs)[1, 2])
  expect_equal(got[["ls"]], sum(pairs[, 1] * pairs[, 2]) / sum(pairs[, 1]^2))
  expect_equal(
    got[["c"]], 1 - mean(diff(x)^2, na.rm = TRUE) / (2 * var(x, na.rm = TRUE))
  )
})

test_that("an undefined estimate is NA with a warning", {
  expect_warning(
    got <- lag1(c(1, 1, 1, 1, 5), "all"), "exact.*do not vary",
    class = "shortlag_warning_undefined"
  )
  expect_identical(got[["exact"]], NA_real_)
  expect_equal(sum(is.na(got)), 1)
})

test_that("bad arguments are named", {
  expect_refusals({
    lag1()
    lag1(c(1, 2))
    lag1(c(1, Inf, 2, 3))
    lag1(c(1, NA, 2, NA, 4))
    lag1(list(1, 2, 3))
    lag1(lh, "pearson")
    lag1(lh, delta = -1)
    lag1(lh, methd = "c")
    lag1(weight ~ Time, ChickWeight)
  })
})
