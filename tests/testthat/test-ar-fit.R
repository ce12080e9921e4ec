estimate <- function(x, order, ...) {
  biascorrect(x = x, order = order, ...)$phi.hat
}

# The estimates alone, without calibrating for the gaps.
fit_only <- function(x, order, trend = FALSE) {
  design <- ar_design(x, order, "mle", trend)
  c(to_phi(fit_ar(x, design)$psi, order))
}

random_series <- function(n, order) {
  phi <- c(to_phi(runif(2, -0.98, 0.98) * c(1, order - 1), order))
  c(simulate(arma_model(phi), n = n))
}

test_that("Burg and Yule-Walker equal ar()", {
  withr::local_seed(1)
  for (i in 1:50) {
    order <- i %% 2 + 1
    x <- 100 + random_series(sample(10:60, 1), order)
    detrended <- residuals(lm(x ~ seq_along(x)))
    for (method in c("burg", "yw")) {
      plain <- function(x) ar(x, FALSE, order, method)$ar
      expect_within(estimate(x, order, method = method), plain(x), 1e-10)
      expect_within(
        estimate(x, order, method = method, trend = TRUE), plain(detrended),
        1e-10
      )
    }
  }
})

test_that("the MLE equals arima(), with gaps and trends too", {
  gappy <- replace(c(lh), c(2, 7:9, 11, 47), NA)
  for (x in list(c(lh), c(presidents)[-1], gappy)) {
    for (order in 1:2) {
      for (trend in c(FALSE, TRUE)) {
        outside <- arima(
          x, c(order, 0, 0), xreg = if (trend) seq_along(x), method = "ML",
          optim.control = list(reltol = 1e-14)
        )
        expect_within(fit_only(x, order, trend), coef(outside)[1:order], 2e-5)
      }
    }
  }
  expect_within(
    estimate(lh, 2, method = "cmle"), ar(lh, FALSE, 2, "mle")$ar, 1e-3
  )
})

test_that("the likelihood is never below that of arima()", {
  withr::local_seed(1)
  shortfall <- vapply(1:600, function(i) {
    order <- i %% 2 + 1
    x <- random_series(sample(10:25, 1), order)
    if (i %% 3 == 0) x[sample(2:9, 3)] <- NA
    outside <- tryCatch(
      suppressWarnings(coef(arima(x, c(order, 0, 0), method = "ML"))[1:order]),
      error = function(error) 0
    )
    plain_deviance(x, fit_only(x, order)) -
      plain_deviance(x, 0.999999 * outside)
  }, 0)
  expect_lt(max(shortfall), 1e-6)
})

test_that("no point of a fine grid beats the MLE", {
  withr::local_seed(2)
  side <- seq(-0.95, 0.95, 0.1)
  grid <- to_phi(t(cross(a = side, b = side)), 2)
  for (i in 1:12) {
    x <- replace(random_series(14, 2), sample(2:13, i %% 5), NA)
    trend <- i > 6
    on_grid <- apply(grid, 2, plain_deviance, x = x, trend = trend)
    expect_lte(plain_deviance(x, fit_only(x, 2, trend), trend), min(on_grid))
  }
})

test_that("the fit in a simulation is the fit of a single series", {
  design <- ar_design(numeric(12), 2, "mle", TRUE)
  process <- gaussian_process(c(0.9, -0.3))
  single <- fit_ar(draw_series(process, 12, 999, 1), design)
  fused <- ar_replicates(
    design, process, "logits", 999, 1,
    summaries_kept(c("phi1", "phi2"), store = TRUE)
  )
  expect_within(tanh(fused$values / 2), t(single$psi), 1e-5)
})

test_that("a series on the boundary is flagged, not fatal", {
  for (x in list(1:12, rep(c(1, 2), 6))) {
    for (order in 1:2) {
      for (method in c("mle", "burg")) {
        expect_warning(
          fit <- biascorrect(x = x, order = order, method = method),
          class = "shortlag_warning_boundary"
        )
        expect_true(fit$boundary)
        limits <- confint(fit)
        expect_true(all(is.finite(unlist(fit[1:4])), limits[, 1] < limits[, 2]))
      }
    }
  }
  expect_output(print(fit), "boundary")
  expect_false(biascorrect(x = lh, order = 2)$boundary)
})

test_that("estimates ignore the origin, the unit and, with `trend`, a line", {
  expected <- estimate(lh, 2)
  for (x in list(lh + 1e9, lh * 1e150, lh * -1e-150)) {
    expect_within(estimate(x, 2), expected, 1e-6)
  }
  expect_within(
    estimate(lh + 1e6 * 1:48, 2, trend = TRUE), estimate(lh, 2, trend = TRUE),
    1e-6
  )
})
