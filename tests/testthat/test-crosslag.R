# Simulated diaries in which x predicts the next y by 0.3.
diaries_of <- function(people, days, a = c(0.4, 0.3, 0.1, 0.5), within = 0.5) {
  drawn <- draw_crosslags(matrix(a, people, 4, TRUE), days, within, 0, 1)
  data.frame(lapply(drawn, c), day = seq_len(days), id = gl(people, days))
}

one <- transform(diaries_of(1, 40), weekend = day %% 7 < 2)[-c(9, 20, 21), ]
fit <- crosslag_test(y ~ day, x, data = one, covariates = ~weekend, step = 1)

test_that("the uncorrected fit is lm() on the pairs, in every engine", {
  before <- one[match(one$day - 1, one$day), ]
  outside <- lm(y ~ before$x + before$y + weekend + day, one)
  found <- across_engines(quietly(crosslag_test(
    y ~ day, x, data = one, covariates = ~weekend, trend = TRUE
  ))$null)
  expect_engine_free(found)
  expect_equal(
    cbind(found[[1]]$plain, found[[1]]$std.error),
    unname(coef(summary(outside))[2:4, 1:2])
  )
  expect_equal(found[[1]]$df, outside$df.residual)
})

test_that("phi's correction is near the known first-order bias", {
  long <- diaries_of(1, 100, c(0.5, 0, 0, 0), 0)
  own <- crosslag_test(y ~ day, x, data = long)
  phi <- coef(own)[["phi"]]
  # With one more regressor, of white noise, it is -(1 + 4 phi) / n.
  expect_within(phi - own$null$plain[2], (1 + 4 * phi) / 100, 0.01)
})

test_that("a cross-lag answers the generics, in any units", {
  table <- as.data.frame(fit)
  expect_equal(table$term, c("x", "phi", "weekendTRUE"))
  edge <- confint(fit, "x", level = 1 - table$p.value[1])
  expect_lt(min(abs(edge)), 1e-9)
  expect_equal(which(is.na(predict(fit)$fitted)), c(1, 9, 19))
  expect_equal(mean(residuals(fit), na.rm = TRUE), 0)
  expect_equal(sum(residuals(fit, "pearson")^2, na.rm = TRUE), 30)
  other <- transform(one, y = 1e9 - 1e3 * y, x = x / 1e12)
  scaled <- crosslag_test(other, y ~ day, x, covariates = ~weekend, step = 1)
  expect_equal(coef(scaled) / c(-1e15, 1, -1e3), coef(fit), tolerance = 1e-6)
  expect_equal(scaled$tests$p.value, fit$tests$p.value, tolerance = 1e-6)
  expect_snapshot(summary(fit))
  expect_clean_plot(plot(fit))
  nights <- crosslag_test(y ~ id / day, x, data = diaries_of(5, 6))
  expect_equal(glance(nights)$pairs, 25)
})

test_that("a persistent predictor does not raise the size, as it does lm()'s", {
  skip_on_cran()
  table <- diaries_of(400, 20, c(0, 0, 0, 0.95), -0.9)
  fits <- crosslag_test(y ~ day | id, x, data = table)$results
  p <- sapply(fits, function(x) {
    c(x$tests$p.value[1], 2 * pt(-abs(x$null$plain / x$null$std.error)[1], 16))
  })
  tolerance <- rate_tolerance(0.05, 400)
  expect_within(mean(p[1, ] <= 0.05), 0.05, tolerance)
  expect_gt(mean(p[2, ] <= 0.05), 0.05 + tolerance)
})

test_that("a pool solves the corrected equations, with gaps and a trend", {
  table <- withr::with_seed(1, diaries_of(40, 14)[runif(560) > 0.15, ])
  pooled <- function(y, x) {
    table[c("y", "x")] <- table[c(y, x)]
    coef(pool_cases(quietly(
      crosslag_test(y ~ day | id, x, data = table, trend = TRUE)
    )))
  }
  a <- unname(rbind(rev(pooled("y", "x")), pooled("x", "y")))
  power <- function(k) Reduce(`%*%`, rep(list(a), k), diag(2))
  left <- Reduce(`+`, lapply(split(table, table$id), function(own) {
    pairs <- which(diff(own$day) == 1) + 1
    z <- as.matrix(own[c("y", "x")])
    hat <- tcrossprod(qr.Q(qr(cbind(1, own$day[pairs]))))
    shocks <- (diag(length(pairs)) - hat) %*% (
      z[pairs, ] - z[pairs - 1, ] %*% t(a)
    )
    apart <- outer(own$day[pairs], own$day[pairs], "-")
    carried <- Reduce(
      `+`, Map(\(h, k) h * power(k - 1), hat[apart > 0], apart[apart > 0])
    )
    crossprod(z[pairs - 1, ], shocks) +
      carried %*% crossprod(shocks) / (length(pairs) - 2)
  }))
  expect_within(left, 0, 1e-5)
})

test_that("a study of short diaries has no bias, and covers", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_pool(
    40, 10, 0.3, cross_lag = 0.1, shock_correlation = 0.6, nsim = 2000,
    correlation = c(0, 0.3)
  )
  own <- study[study$term == "cross_lag", ]
  expect_within(own$bias, 0, 4 * own$bias_se)
  expect_gt(min(study$coverage), 0.95 - rate_tolerance(0.05, 2000))
  expect_warning(study_pool(2, 8, nsim = 2, predictor_rho = 0), "predictor_rho")
})

test_that("short and steady people count, with their traits and covariates", {
  trait <- rep(0:1, 100)
  drawn <- draw_crosslags(cbind(0.3, 0.4 * trait, 0, 0.3), 8, 0.5, 0, 1)
  table <- data.frame(
    lapply(drawn, c), day = 1:8, id = gl(200, 8), trait = rep(trait, each = 8),
    class = gl(20, 80)
  )
  table <- transform(table, y = ifelse(id == 1, 3, y + (day == 8)))
  fits <- crosslag_test(y ~ day | id, x, data = table, covariates = ~ day == 8)
  expect_output(print(fits), "pool_cases")
  pool <- pool_cases(fits, moderators = ~trait, cluster = class)
  expect_equal(nobs(pool), 200)
  # The standard errors are about 0.035, and 0.07 for the others.
  expect_within(coef(pool), c(0.2, 0.3, 1), c(0.14, 0.14, 0.28))
  expect_within(pool$moderators$estimate[1], 0.4, 0.28)
  expect_true(shows_cleanly(pool))
  expect_output(print(summary(pool)))
})

test_that("series that explode get the nearest stationary answer", {
  table <- transform(diaries_of(10, 8), y = y + 2^day)
  pool <- pool_cases(crosslag_test(y ~ day | id, x, data = table))
  expect_output(print(pool), "No stationary model")
  expect_true(all(is.finite(confint(pool)), abs(coef(pool)[["phi"]]) < 1.1))
})

test_that("bad input to a cross-lag is refused with its cause", {
  many <- transform(diaries_of(3, 14), trait = as.integer(id))
  expect_refusals({
    crosslag_test(y ~ day, x, data = one[1:8, ])
    crosslag_test(y ~ day, y, data = one)
    crosslag_test(y ~ day, ~ poly(x, 5), data = one)
    crosslag_test(y ~ day, x, data = one, covariates = ~ factor(day))
    crosslag_test(y ~ day, x, data = one, covariates = ~ lag(y))
    pool_cases(crosslag_test(y ~ day | id, ~ x + trait, data = many))
    rho_sensitivity(fit)
    study_pool(5, 10, level_change = 1, cross_lag = 0)
  })
})

test_that("real populations and diaries give their cross-lags", {
  skip_on_cran()
  read <- function(name) utils::read.csv(real_data(name))
  isle <- read("isle-royale.csv")
  wolves <- crosslag_test(log(Moose) ~ Year, log(Wolf), data = isle)
  expect_within(coef(wolves)[[1]], -0.2, 0.02)
  beeps <- read("koval2013.csv")
  days <- read("diary-80.csv")
  fits <- quietly(list(
    crosslag_test(stressed ~ day / beep | person, sad, data = beeps),
    crosslag_test(anxiety ~ day | person, vigour, data = days)
  ))
  pools <- lapply(fits, pool_cases)
  expect_equal(sapply(pools, nobs), c(95, 80))
  expect_equal(sapply(pools, \(pool) confint(pool)[1] > 0), c(TRUE, FALSE))
})
