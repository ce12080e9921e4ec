cells_of <- function(result, rows) {
  cell <- function(part, method, lag, column) {
    result[[part]][[method]][lag, column]
  }
  unname(mapply(cell, rows$part, rows$method, rows$lag, rows$column))
}

expect_original <- function(x, name) {
  rows <- reference("pautocorr")
  rows <- rows[rows$series == name, ]
  runs <- withr::with_seed(1, replicate(25, {
    cells_of(pautocorr.test(x, rows$lagmax[1], B = 30000), rows)
  }))
  exact <- rows$method %in% c("Asymptotic", "Bartlett") | rows$column == "Est."
  # The original's bounds are one more run of the same size.
  tolerance <- ifelse(exact, 1e-8, 4.5 * apply(runs, 1, sd) * sqrt(26 / 25))
  expect_within(rowMeans(runs), rows$value, tolerance)
}

test_that("results equal those of pautocorr 0.5", {
  expect_original(lh, "lh")
  expect_original(presidents, "presidents")
  expect_original(weekly_residuals(real_diary()), "daily.moral.detrended")
})

test_that("the paper's recipe gives the paper's findings", {
  withr::local_seed(1)
  result <- pautocorr.test(weekly_residuals(real_diary()), 15, B = 20000)
  table <- as.data.frame(result)
  expect_true(all(table$significant[table$lag == 3]))
  fifth <- table[table$lag == 5 & table$type == "acf", ]
  expect_equal(
    fifth$significant[match(names(acf_tests)[c(3, 1, 4)], fifth$method)],
    c(TRUE, FALSE, FALSE)
  )
  honest <- pautocorr.test(real_diary(), 3, B = 2e4, detrend = "ma", period = 7)
  expect_within(honest$tests[3, "acf", "p.value", "surrogate"], 0.13, 0.015)
})

test_that("the result has the original's shape, even for one lag", {
  result <- pautocorr.test(lh, 1, alpha = 0.1)
  expect_identical(class(result), "pautocorr")
  expect_named(result$acf, c("Asymptotic", "Bartlett", "Surrogate", "VMB"))
  expect_named(result$pacf, c("Asymptotic", "Surrogate", "VMB"))
  bounds <- c("90%CI LB", "90%CI UB", "Sig.")
  expect_equal(
    dimnames(result$pacf$VMB),
    list("Lag1", c("Est.", bounds, paste("BCa", bounds)))
  )
  only <- pautocorr.test(lh, method = "bartlett")
  expect_equal(lengths(only$acf, FALSE), c(0, 12, 0, 0))
  expect_equal(lengths(only$pacf, FALSE), c(0, 0, 0))
  expect_equal(nrow(as.data.frame(result)), 13)
})

test_that("estimates and Bartlett's interval match their formulas", {
  withr::local_seed(2)
  for (n in c(8, 21, 70)) {
    x <- rnorm(n)
    result <- pautocorr.test(x, 5, "bartlett", L = 12)
    r <- plain_acf(x, 5)
    expect_equal(result$estimate, cbind(r, plain_pacf(r)), ignore_attr = TRUE)
    variance <- vapply(1:5, plain_bartlett, 0, x = x, terms = 12) / n
    expect_equal(
      unname(result$acf$Bartlett[, 3]), r + qnorm(0.975) * sqrt(variance)
    )
  }
})

test_that("shuffles are uniform over all orders, with the gaps in place", {
  x <- c(3, 9, NA, 1, 4, 12, 7)
  statistics <- apply(all_orders(x[-3]), 2, function(order) {
    plain_acf(append(order, NA, 2), 2)
  })
  spread <- apply(statistics, 1, sd)
  distance <- function(r) abs(r - rowMeans(statistics)) / spread
  observed <- distance(plain_acf(x, 2))
  largest <- apply(distance(statistics), 2, max)
  withr::local_seed(1)
  got <- pautocorr.test(
    x, 2, "surrogate", B = 2e5
  )$tests[, "acf", , "surrogate"]
  # Two orders' worth of slack, because the null mean is itself estimated.
  tolerance <- rate_tolerance(0.5, 2e5) + 2 / 720
  expect_within(
    got[, "p.value"], rowMeans(distance(statistics) >= observed - 1e-9),
    tolerance
  )
  expect_within(
    got[, "p.adjusted"], colMeans(outer(largest, observed - 1e-9, ">=")),
    tolerance
  )
})

test_that("the block bootstrap matches a plain one, with gaps too", {
  withr::local_seed(1)
  x <- replace(c(Nile)[1:29], c(7, 20), NA)
  plain <- replicate(3000, plain_bootstrap_replicate(x, 3))
  got <- pautocorr.test(x, 3, "vmb", alpha = 0.2, B = 1e5)$tests[, , , "vmb"]
  tolerance <- rate_tolerance(0.1, 3000)
  expect_within(rowMeans(plain < c(got[, , "lower"])), 0.1, tolerance)
  expect_within(rowMeans(plain > c(got[, , "upper"])), 0.1, tolerance)
})

test_that("the studentized test matches its formula over all orders", {
  x <- c(3, 9, 1, 4, 30, 7)
  null <- apply(all_orders(x), 2, plain_studentized, lag = 1)
  distance <- abs(plain_studentized(x, 1) - mean(null))
  withr::local_seed(1)
  got <- as.data.frame(pautocorr.test(x, 1, "studentized", B = 2e5))
  expect_within(
    got$p.value, mean(abs(null - mean(null)) >= distance - 1e-9),
    rate_tolerance(0.5, 2e5) + 2 / 720
  )
})

null_rates <- function(draw, method, field, nsim = 2000, ...) {
  withr::local_seed(1)
  rejects <- function(run) {
    result <- pautocorr.test(draw(), 3, method, B = 399, ...)
    values <- result$tests[, "acf", field, method]
    if (field == "significant") values == 1 else values <= 0.05
  }
  rowMeans(vapply(seq_len(nsim), rejects, logical(3)))
}

test_that("the adjusted p-value holds the family-wise error", {
  withr::local_seed(1)
  any_found <- replicate(2000, {
    result <- pautocorr.test(rexp(25), 8, "surrogate", B = 199)
    min(result$tests[, "acf", "p.adjusted", "surrogate"]) <= 0.05
  })
  expect_within(mean(any_found), 0.05, rate_tolerance(0.05, 2000))
})

test_that("detrending inside the test keeps the level that the recipe loses", {
  skip_on_cran()
  noise <- function() rnorm(50)
  for (field in c("significant", "p.value")) {
    rates <- null_rates(
      noise, "surrogate", field, 4000, detrend = "ma", period = 7
    )
    expect_within(rates, 0.05, 0.015)
  }
  trended <- function() rnorm(20) + 1:20
  rates <- null_rates(trended, "surrogate", "p.value", detrend = "linear")
  expect_within(rates, 0.05, rate_tolerance(0.05, 2000))
  recipe <- function() weekly_residuals(noise())
  expect_gt(min(null_rates(recipe, "surrogate", "significant", 500)), 0.12)
})

test_that("studentizing keeps the level when the variance changes", {
  skip_on_cran()
  draw <- function() rnorm(60, sd = rep(c(1, 4), c(45, 15)))
  expect_gt(min(null_rates(draw, "surrogate", "p.value")), 0.12)
  expect_lt(
    max(null_rates(draw, "studentized", "p.value")),
    0.05 + rate_tolerance(0.05, 2000)
  )
})

test_that("p-values are valid for ratings with many ties", {
  draw <- function() sample(c(0, 1, rbinom(10, 1, 0.2)))
  rates <- null_rates(draw, "surrogate", "p.value", 1000)
  expect_lt(max(rates), 0.05 + rate_tolerance(0.05, 1000))
})

test_that("detrending equals lm() and decompose()", {
  tested <- function(x, ...) pautocorr.test(x, 3, "asymptotic", ...)$estimate
  x <- c(presidents)
  line <- residuals(lm(x ~ seq_along(x), na.action = na.exclude))
  expect_equal(tested(x, detrend = "linear"), tested(line))
  for (period in c(2, 7, 12)) {
    x <- ts(c(nottem), frequency = period)
    expect_equal(tested(x, detrend = "ma"), tested(x - decompose(x)$trend))
  }
  gappy <- presidents - stats::filter(presidents, c(1, 2, 2, 2, 1) / 8)
  expect_equal(tested(presidents, detrend = "ma"), tested(gappy))
})

test_that("the seed fixes the result on every engine", {
  expect_engine_free(across_engines(
    pautocorr.test(lh, 11, c("all", "studentized"), B = 3001)
  ))
  expect_engine_free(across_engines(
    pautocorr.test(presidents, 3, B = 777, detrend = "ma")
  ))
  expect_false(identical(pautocorr.test(lh), pautocorr.test(lh)))
})

test_that("an impossible partial autocorrelation is NA, with the reason", {
  expect_warning(
    result <- pautocorr.test(c(1, 2, NA, 9, 8, NA, 1, 2), 5),
    "outside \\[-1, 1\\]",
    class = "shortlag_warning_undefined"
  )
  expect_true(anyNA(result$estimate[, 2]))
  expect_lte(max(abs(result$estimate), na.rm = TRUE), 1)
  expect_false(any(is.nan(result$tests)))
  expect_warning(
    pautocorr.test(c(1, NA, 3, NA, 2, NA, 7, NA, 5), 2), "no complete pair"
  )
})

test_that("printing leads with the answer and rounds nothing", {
  withr::local_seed(1)
  expect_snapshot(pautocorr.test(lh, 4))
  expect_output(shown <- pautocorr.test(lh, print = TRUE), "PACF, VMB")
  expect_equal(shown$acf$VMB[[1, 1]], plain_acf(lh, 1))
  expect_fits_screen(pautocorr.test(nottem, 30, c("all", "studentized")))
})

test_that("every method prints and plots", {
  for (method in c("all", acf_methods)) {
    result <- pautocorr.test(lh, 4, method, detrend = "linear")
    expect_fits_screen(result)
    expect_clean_plot(plot(result, alpha = 0.1))
  }
  expect_refusal(plot(result, layout.v = 2), "argument", "layout.v")
  expect_refusal(plot(result, legendpos = "top"), "argument", "legendpos")
})

test_that("the plot's alpha moves the normal bounds", {
  table <- function(alpha) {
    as.data.frame(pautocorr.test(lh, 2, c("asymptotic", "bartlett"), alpha))
  }
  result <- pautocorr.test(lh, 2, c("asymptotic", "bartlett"))
  expect_equal(labelled_tests(result, 0.2)[names(table(0.2))], table(0.2))
})

test_that("bad arguments are named", {
  expect_refusals({
    pautocorr.test(lh, lagmax = 46)
    pautocorr.test(lh, alpha = 5)
    pautocorr.test(lh, B = 10)
    pautocorr.test(lh, B = 50, alpha = 0.001)
    pautocorr.test(lh, B = 1e12)
    pautocorr.test(lh, 30, B = 1e6)
    pautocorr.test(lh, print = "yes")
    pautocorr.test(lh, lag.max = 4)
    pautocorr.test(lh, period = 7)
    pautocorr.test(lh, detrend = "ma")
    pautocorr.test(lh, detrend = "ma", period = 46)
    pautocorr.test(lh, detrend = "ma", period = 60)
    pautocorr.test(1:20, detrend = "linear")
  })
})
