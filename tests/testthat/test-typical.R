# The mixture of t distributions, from dense matrices. Two phases have one mean
# each.
plain_typical <- function(y, on, nodes) {
  n <- length(y)
  x <- cbind(1, on)
  fits <- vapply(seq_along(nodes$rho), function(k) {
    rho <- nodes$rho[k]
    spread <- nodes$spread[k, 1 + on]
    shocks <- spread * c(1 / sqrt(1 - rho^2), rep(1, n - 1))
    carry <- outer(1:n, 1:n, \(t, s) (t >= s) * rho^abs(t - s))
    v <- tcrossprod(t(t(carry) * shocks)) + diag(nodes$noise[k] * spread^2)
    information <- crossprod(x, solve(v, x))
    b <- solve(information, crossprod(x, solve(v, y)))
    squares <- c(crossprod(y - x %*% b, solve(v, y - x %*% b)))
    c(
      nodes$prior[k] / sqrt(det(v) * det(information) * squares^(n - 2)), b[2],
      sqrt(squares / (n - 2) * solve(information)[2, 2])
    )
  }, numeric(3))
  weights <- prop.table(fits[1, ])
  below <- \(value) sum(weights * pt((value - fits[2, ]) / fits[3, ], n - 2))
  limit <- \(p) uniroot(\(x) below(x) - p, c(-20, 20), tol = 1e-9)$root
  c(
    sum(weights * fits[2, ]), limit(0.025), limit(0.975),
    2 * min(below(0), 1 - below(0))
  )
}

answer <- function(tests) {
  unname(unlist(tests[c("estimate", "conf.low", "conf.high", "p.value")]))
}

typical <- function(...) condition_test(..., errors = "typical")

test_that("the typical test is the mixture of its fits' t distributions", {
  for (n in 14:15) {
    y <- treering[1:n] + 0.4 * (1:n > 6)
    fit <- typical(y, 7, onset = "abrupt")
    plain <- plain_typical(y, 1:n > 6, problem_of(fit)$regression$nodes)
    expect_equal(answer(fit$tests), plain, tolerance = 1e-5)
    level <- its_test(y, 7, trend = FALSE, errors = "typical")
    expect_equal(answer(level$fit$tests), plain, tolerance = 1e-5)
  }
})

test_that("with one model in its prior it is Student's test", {
  for (n in c(4, 5, 12, 33, 450)) {
    on <- 1:n > n / 2
    model <- new_regression(1:n, cbind(1, on), c(ar1_nodes(0), prior = 1))
    vector <- cbind(0:1 + 0)
    tests <- fit_regression(
      treering[1:n], model, vector, calibrate_contrasts(model, vector), 0.9
    )$tests
    known <- t.test(treering[1:n] ~ I(!on), var.equal = TRUE, conf.level = 0.9)
    expect_equal(answer(tests)[-1], c(known$conf.int, known$p.value))
  }
})

test_that("its interval covers on average over errors from the prior", {
  skip_on_cran()
  withr::local_seed(1)
  nsim <- 3000
  y <- replicate(nsim, {
    rho <- sqrt(runif(1))
    share <- runif(1)
    spread <- exp(rnorm(1, 0, typical_spread) * (1:16 > 8))
    shocks <- rnorm(16) * spread * c(1, rep(sqrt(1 - rho^2), 15))
    sqrt(share) * c(stats::filter(shocks, rho, "recursive")) +
      sqrt(1 - share) * spread * rnorm(16)
  })
  model <- check_condition_model(list(onset = "abrupt", errors = "typical"))
  design <- study_experiment(c(8, 8), model)
  tests <- test_series(design, y, design$contrasts$vectors, 0, 0.05)
  expect_within(
    mean(tests$covers, na.rm = TRUE), 0.95, rate_tolerance(0.95, nsim)
  )
})

test_that("it finds more than the robust test, and holds for white noise", {
  skip_on_cran()
  withr::local_seed(1)
  power <- function(errors) {
    study_condition(c(8, 8), 0.2, 2.5, nsim = 1000, errors = errors)$rate
  }
  expect_gt(power("typical"), power("robust") + 0.15)
  size <- study_condition(rep(c("A", "B"), 8), nsim = 8000, errors = "typical")
  expect_lte(size$rate, 0.05 + rate_tolerance(0.05, 8000))
})

test_that("real changes that are plain to see are clear", {
  sites <- read.csv(real_data("gelino2022.csv"))
  for (y in sites[3:6]) {
    fits <- list(
      typical(y, 4), typical(y, 4, scale = "ratio"),
      its_test(y, 4, trend = FALSE, errors = "typical"),
      its_test(y, 4, trend = FALSE, errors = "typical", family = "count")
    )
    for (fit in fits) expect_lt(confint(fit)[2], 0)
  }
})

test_that("a default printout gives the typical answer, and says its price", {
  words <- c(3, 4, 5, 4, 3, 4, 5, 5, 7, 6, 8, 7, 7)
  robust <- condition_test(words, 7)
  fit <- typical(words, 7)
  expect_equal(robust$typical, fit$tests[effect_columns])
  expect_snapshot({
    robust
    fit
  })
  expect_equal(rho_sensitivity(fit), rho_sensitivity(robust))
  expect_equal(
    capture.output(`[[<-`(robust, "typical", NULL)), capture.output(robust)
  )
})

test_that("it takes all that robust errors do", {
  withr::local_seed(1)
  table <- data.frame(
    id = rep(1:3, each = 18), t = c(1:8, 11:20), z = rnorm(54)
  )
  table$arm <- rep(c("A", "B", "C"), each = 6)
  table$y <- rpois(54, c(A = 20, B = 8, C = 2)[table$arm])
  one <- table[1:18, ]
  fits <- quietly(list(
    typical(y ~ t, arm, data = one, covariates = ~z, season = 3),
    typical(y ~ t, arm, data = one, scale = "ratio", exposure = t),
    typical(c(0, 0, 0, 0, 5, 5, 5, 5), 5), typical(lh, 25, max_rho = 0),
    its_test(y ~ t, arm, data = one, errors = "typical", family = "count"),
    its_test(y ~ t, 7, data = one, errors = "typical", control = z),
    typical(y ~ t | id, arm, data = table)
  ))
  for (fit in c(fits, list(pool_cases(fits[[7]])))) {
    expect_true(all(is.finite(confint(fit, level = 0.9))))
    expect_fits_screen(fit)
    expect_clean_plot(plot(fit))
  }
  expect_lt(confint(pool_cases(fits[[7]]))["C", 2], 0)
  expect_lt(its_effect(fits[[5]], scale = "total")$estimate[1], 0)
  shares <- its_effect(
    its_test(Nile[15:40], 15, trend = FALSE, errors = "typical"),
    scale = "relative"
  )
  expect_within(shares$estimate, -0.25, 0.05)
  expect_false(is.unsorted(fits[[5]]$rho[c("lower", "estimate", "upper")]))

  plan <- function(errors) {
    series_length(
      0.2, level_change = 2.5, shape = "abrupt", errors = errors, nsim = 300
    )$n
  }
  expect_lt(plan("typical"), plan("robust"))
  pooled <- study_pool(4, 12, 0.2, 0, 3, 50, errors = "typical")
  expect_gt(min(pooled$rate), 0.6)
  expect_refusal(condition_test(lh, 25, errors = "ar1"), "argument")
})

test_that("a random walk does not keep its direction as a cycle does", {
  expect_lt(trend_test(uspop)$walk$p.value, 0.01)
  skip_on_cran()
  withr::local_seed(1)
  model <- check_slope_model(list(max_rho = 0.8))
  design <- slope_design(0:14, cbind(t = 1:15), walking_model(model))
  walks <- apply(matrix(rnorm(15 * 4000), 15), 2, cumsum)
  rate <- function(y) {
    p <- test_series(design, y, design$contrasts$vectors, NULL, 0.05)$p.value
    mean(p <= 0.05, na.rm = TRUE)
  }
  expect_lte(rate(walks), 0.05 + rate_tolerance(0.05, 4000))
  expect_gte(rate(walks + 1:15), 0.87 - rate_tolerance(0.87, 4000))
})

test_that("`against` gives one answer of a trend, also in a pool", {
  sites <- subset(hokkaido.voles, site <= 4)
  trends <- \(...) trend_test(log(density) ~ year | site, data = sites, ...)
  both <- trends()
  columns <- c("against", "estimate", "conf.low", "conf.high", "p.value")
  for (null in trend_nulls) {
    one <- trends(against = null)
    for (f in list(identity, pool_cases)) {
      rows <- as.data.frame(f(both))
      expect_equal(
        as.data.frame(f(one))[columns], rows[rows$against == null, columns],
        ignore_attr = TRUE
      )
      other <- sub(" walk", "", setdiff(trend_nulls, null))
      expect_false(any(grepl(other, capture.output(f(one)))))
      expect_clean_plot(plot(f(one)))
    }
    expect_equal(nrow(pool_cases(one, moderators = ~site)$moderators), 1)
    fit <- one$results[[1]]
    expect_equal(c(confint(fit)), unname(unlist(as.data.frame(fit)[4:5])))
    expect_clean_plot(plot(fit))
  }
})
