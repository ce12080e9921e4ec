# Each node's GLS fit from its full covariance matrix.
plain_fits <- function(y, model, contrast) {
  nodes <- model$nodes
  steps <- model$times - model$times[1] + 1
  vapply(seq_along(nodes$rho), function(k) {
    spread <- nodes$spread[k, model$group]
    # The innovations up to each point have that point's spread.
    scale <-
      spread[findInterval(seq_len(max(steps)), steps, left.open = TRUE) + 1]
    partial <- c(nodes$partial[k], 0)[1]
    ar <- c(nodes$rho[k] * (1 - partial), partial)
    # The first two values are stationary, and `onward` gives the rest.
    onward <- diag(length(scale) + 1)
    for (t in seq_along(scale)[-1] + 1) {
      onward[t, ] <- onward[t, ] + ar %*% onward[t - 1:2, ]
    }
    sources <- diag(c(1, scale))
    sources[1:2, 1:2] <- scale[1] * t(chol(toeplitz(c(1, nodes$rho[k])))) /
      sqrt((1 - nodes$rho[k]^2) * (1 - partial^2))
    loadings <- (onward %*% sources)[steps + 1, ]
    root <- chol(
      tcrossprod(loadings) + diag(nodes$noise[k] * spread^2 / model$weights)
    )
    white <- backsolve(root, cbind(y, model$columns), transpose = TRUE)
    fit <- lm.fit(white[, -1], white[, 1])
    rounding_sd <- backsolve(root, diag(model$rounding_sd), transpose = TRUE)
    variance <- sum(fit$residuals^2, qr.resid(fit$qr, rounding_sd)^2) /
      fit$df.residual
    c(
      log = -sum(log(abs(c(diag(root), diag(fit$qr$qr))))) -
        fit$df.residual / 2 * log(variance),
      estimate = sum(contrast * fit$coefficients),
      se = sqrt(variance * c(contrast %*% chol2inv(fit$qr$qr) %*% contrast))
    )
  }, numeric(3))
}

test_that("the engine equals GLS at every node, on any design", {
  withr::local_seed(1)
  for (run in 1:12) {
    n <- sample(c(9, 40), 1)
    times <- sort(sample(n + 5, n))
    columns <- cbind(if (run %% 3 > 0) 1, rnorm(n), times)
    model <- if (run %% 2 == 0) {
      new_regression(times, columns, ar1_nodes(rho_angles(times)))
    } else {
      grid <- robust_grid(times, 1, TRUE)
      grid <- if (run %% 4 == 1) with_cycles(grid, times) else grid
      nodes <- robust_nodes(grid, rbind(c(0, -1), c(0, 0.5)))
      new_regression(times, columns, nodes, sample(2, n, TRUE), rexp(n) + 0.1)
    }
    model$rounding_sd <- (run > 6) * rexp(n) * rbinom(n, 1, 0.5)
    y <- 50 + rnorm(n)
    contrast <- rnorm(ncol(columns))
    plain <- plain_fits(y, model, contrast)
    weights <- prop.table(exp(plain["log", ] - max(plain["log", ])))
    fits <- across_engines(
      fit_regression(y, model, cbind(contrast), by_node = TRUE)
    )
    for (found in fits) {
      expect_equal(c(found$likelihood), weights)
      expect_equal(c(found$node_estimates), plain["estimate", ])
      expect_equal(c(found$node_errors), plain["se", ])
      expect_equal(
        sum(contrast * found$coefficients), sum(weights * plain["estimate", ])
      )
    }
  }
})

test_that("a column in several shapes gives each shape's own fits", {
  withr::local_seed(1)
  nodes <- robust_nodes(robust_grid(1:15, 1, FALSE), rbind(c(0, 0.4)))
  fixed <- cbind(1, rnorm(15))
  shapes <- replicate(3, matrix(rnorm(30), 15), FALSE)
  prior <- c(0.5, 0.3, 0.2)
  y <- 100 + rnorm(15)
  contrast <- rnorm(4)
  model <- function(columns, ...) {
    groups <- 1 + 1:15 %/% 9
    model <- new_regression(1:15, cbind(fixed, columns), nodes, groups, 1, ...)
    replace(model, "rounding_sd", list(groups - 1))
  }
  plain <- sapply(
    shapes, \(x) plain_fits(y, model(x), contrast), simplify = "array"
  )
  weights <- prop.table(prior * exp(t(plain["log", , ])))
  shaped <- model(do.call(cbind, shapes), prior, 2)
  for (found in across_engines(
    fit_regression(y, shaped, cbind(contrast), by_node = TRUE)
  )) {
    expect_equal(c(found$likelihood), c(weights))
    expect_equal(c(found$node_estimates), c(t(plain["estimate", , ])))
    expect_equal(c(found$node_errors), c(t(plain["se", , ])))
  }
})

test_that("with one node, the calibrated test is the t test of gls()", {
  skip_if_not_installed("nlme")
  data <- data.frame(y = c(lh)[1:20], t = 1:20)
  outside <- nlme::gls(y ~ t, data, nlme::corAR1(0.4, fixed = TRUE))
  nodes <- replace(ar1_nodes(asin(0.4)), "nsim", 30000)
  model <- new_regression(1:20, cbind(1, 1:20), nodes)
  slope <- cbind(0:1 + 0)
  found <- fit_regression(
    data$y, model, slope, calibrate_contrasts(model, slope), 0.95
  )
  expected <- summary(outside)$tTable[2, ]
  expect_equal(found$tests$estimate, expected[[1]])
  expect_within(found$tests$p.value, expected[[4]], rate_tolerance(0.5, 30000))
  expect_equal(
    found$tests$conf.high - found$tests$estimate, qt(0.975, 18) * expected[[2]],
    tolerance = 0.02
  )
})

test_that("a contrast's calibration does not depend on its companions", {
  model <- new_regression(
    1:12, cbind(1, 1:12, 1:12 > 6), ar1_nodes(rho_angles(1:12))
  )
  alone <- calibrate_contrasts(model, diag(3)[, 3, drop = FALSE])
  together <- calibrate_contrasts(model, diag(3)[, 3:2])
  expect_identical(
    together$multipliers[seq_along(alone$multipliers)], alone$multipliers
  )
  expect_identical(together$angles, alone$angles)
})

test_that("nor does it among onset shapes, where contrasts share a sample", {
  fit <- condition_test(lh[1:9], rep(1:3, each = 3), errors = "robust")
  model <- problem_of(fit)$tuned
  vectors <- fit$design$contrasts$vectors
  alone <- calibrate_contrasts(model, vectors[, 2, drop = FALSE])
  together <- calibrate_contrasts(model, vectors)
  expect_identical(
    tail(together$multipliers, length(alone$multipliers)), alone$multipliers
  )
})

test_that("skipping unlikely nodes hardly moves a limit, at any length", {
  skip_on_cran()
  for (n in c(20, 160)) {
    fit <- its_test(treering[1:n], n / 2, trend = FALSE, errors = "robust")
    model <- problem_of(fit)$regression
    vectors <- unname(fit$design$contrasts$vectors)
    spec <- list(
      nsim = model$nodes$nsim, negligible = 0, most_fits = 1e9,
      gap = tuning_gap, steps = tuning_steps, probabilities = 0.5
    )
    seed <- c(internal_seed("its"), 1)
    whole <- .Call(
      C_regression_calibration, model, vectors, spec, seed, engine()
    )
    expect_lt(calibrate_contrasts(model, vectors)$neighbours, whole$neighbours)
    tests <- fit_regression(fit$x, model, vectors, whole, 0.95)$tests
    limits <- c(tests$conf.low[1], tests$conf.high[1])
    expect_within(confint(fit), limits, 0.02 * diff(limits))
  }
})
