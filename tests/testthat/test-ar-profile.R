voles <- log(c(lynx)[1:30])

# The restricted fit of AR plus noise, from the full covariance.
plain_noisy <- function(x, phi, reliability, columns) {
  seen <- which(!is.na(x))
  process <- toeplitz(ARMAacf(phi, lag.max = length(x) - 1))[seen, seen]
  root <- chol(reliability * process + diag(1 - reliability, length(seen)))
  white <- backsolve(root, cbind(x, columns)[seen, ], transpose = TRUE)
  fit <- lm.fit(white[, -1, drop = FALSE], white[, 1])
  list(
    deviance = 2 * sum(log(abs(c(diag(root), diag(fit$qr$qr))))) +
      fit$df.residual * log(sum(fit$residuals^2)),
    coefficients = unname(fit$coefficients)
  )
}

noisy_sites <- function(sites, reliability, n = 30) {
  process <- c(simulate(arma_model(c(0.6, -0.6)), sites, n = n))
  noise <- rnorm(n * sites, 0, sqrt((1 / reliability - 1) / 0.55))
  data.frame(t = 1990 + 1:n, id = rep(1:sites, each = n), y = process + noise)
}

test_that("the filter gives the likelihood under noise, gaps and covariates", {
  x <- with_gaps - 2
  covariates <- cbind(cos(1:31), 1:31 %% 7 < 2)
  series <- ar_series(x, NULL, covariates)
  psi <- rbind(seq(-0.9, 0.9, 0.18), seq(0.8, -0.9, -0.17))
  plain <- apply(
    to_phi(psi, 2), 2, plain_noisy, x = x, reliability = 0.7,
    columns = cbind(1, 0:30 / 31, covariates)
  )
  fits <- across_engines(
    predict_ar(list(series), psi, 2, 1, noise_variance(psi, 0.7))
  )
  expect_engine_free(fits)
  deviances <- vapply(plain, `[[`, 0, "deviance")
  expect_equal(diff(fits[[1]]$likelihood), -diff(deviances) / 2)
  expect_equal(fits[[1]]$coefficients, sapply(plain, `[[`, "coefficients"))
})

test_that("the limits are where the profile deviance meets its cut-off", {
  fit <- biascorrect(x = voles, order = 2, reliability = 0.8)
  deviance <- \(phi) plain_noisy(voles, phi, 0.8, 1)$deviance
  best <- optim(c(1.4, -0.8), deviance)$value
  for (phi2 in confint(fit)["phi2", ]) {
    reach <- (1 - phi2) * c(0, 0.95)
    least <- optimize(\(phi1) deviance(c(phi1, phi2)), reach)$objective
    expect_within(least - best, deviance_cutoff(fit, 0.95), 0.35)
  }
})

test_that("in a long series, covariates give what arima() gives", {
  year <- c(time(LakeHuron))
  fit <- biascorrect(x = LakeHuron, order = 2, covariates = ~year)
  outside <- arima(LakeHuron, c(2, 0, 0), xreg = year)
  expect_within(coef(fit), coef(outside)[1:2], 0.04)
  expect_within(confint(fit), confint(outside)[1:2, ], 0.04)
  expect_within(fit$mean$estimate[2], coef(outside)[["year"]], 0.002)
  about_trend <- biascorrect(x = LakeHuron, order = 2, trend = TRUE)
  expect_within(confint(fit), confint(about_trend), 0.02)
})

test_that("a covariate's effect and unit change nothing", {
  z <- cos(1:30)
  table <- \(...) as.data.frame(biascorrect(order = 1, reliability = NA, ...))
  expect_equal(
    table(x = 1e150 * (voles + 5 * z), covariates = ~ I(1e-150 * z)),
    table(x = voles, covariates = ~z), tolerance = 1e-6
  )
})

test_that("intervals cover through noise, known or not", {
  skip_on_cran()
  withr::local_seed(1)
  covers <- apply(matrix(noisy_sites(200, 0.6)$y, 30), 2, function(y) {
    vapply(c(0.6, NA, 1), function(reliability) {
      fit <- quietly(biascorrect(x = y, order = 2, reliability = reliability))
      findInterval(-0.6, confint(fit)[2, ]) == 1
    }, NA)
  })
  least <- 0.95 - rate_tolerance(0.95, 200)
  expect_equal(rowMeans(covers) > least, c(TRUE, TRUE, FALSE))
})

test_that("the bias that covariates add is corrected", {
  withr::local_seed(1)
  weekend <- 1:21 %% 7 < 2
  first <- 1:21 <= 3
  estimates <- apply(simulate(arma_model(0.4), 300, n = 21), 2, function(y) {
    fit <- biascorrect(x = y, order = 1, covariates = ~ weekend + first)
    c(coef(fit), fit$phi.hat)
  })
  error <- 4 * apply(estimates, 1, sd) / sqrt(300)
  expect_equal(abs(rowMeans(estimates) - 0.4) < error, c(phi = TRUE, FALSE))
})

test_that("such a fit answers every method", {
  gappy <- replace(voles, c(4, 11), NA)
  for (fit in list(
    biascorrect(x = gappy, order = 2, reliability = 0.8, trend = TRUE),
    biascorrect(x = gappy, order = 1, reliability = NA),
    biascorrect(x = gappy, order = 2, covariates = ~ cos(1:30))
  )) {
    expect_fits_screen(fit)
    narrow <- confint(fit, level = 0.8)
    expect_true(all(diff(t(narrow)) < diff(t(confint(fit)))))
    expect_equal(c(narrow[, 1]), tidy(fit, level = 0.8)$conf.low,
                 ignore_attr = TRUE)
    expect_equal(unname(fitted(fit) + residuals(fit)), gappy)
    expect_equal(dim(simulate(fit, 2, 1)), c(30, 2))
    ahead <- suppressMessages(predict(fit, 3))
    expect_true(with(ahead, all(lower < estimate & estimate < upper)))
    for (type in ar_plot_types) expect_clean_plot(plot(fit, type = type))
  }
  unknown <- biascorrect(x = voles, order = 2, reliability = NA)
  expect_equal(findInterval(10, cycle_length(unknown, TRUE)[2:3]), 1)
  expect_snapshot(summary(unknown))
})

test_that("the spectrum and the periodogram are those of stats", {
  outside <- spec.ar(ar(lh, FALSE, 2), 11, plot = FALSE)
  phi <- cbind(ar(lh, FALSE, 2)$ar)
  ours <- ar_spectrum(phi, 0, 1 / outside$freq)
  expect_equal(c(ours) * ar(lh, FALSE, 2)$var.pred, c(outside$spec))
  raw <- spec.pgram(c(lh), taper = 0, detrend = FALSE, plot = FALSE)
  expect_equal(periodogram(lh - mean(lh), 48, 48)$y, raw$spec)
})

test_that("the band about a sharp cycle has one peak, and keeps a valley", {
  fit <- biascorrect(x = log(lynx)[1:25], order = 2, reliability = 0.9)
  upper <- spectrum_band(fit, 2 * 12.5^seq(0, 1, length.out = 200))[, 2]
  steps <- diff(upper[100:200])
  expect_equal(rle(sign(steps[steps != 0]))$values, c(1, -1))
  valley <- abs(-20:20)
  expect_equal(fill_notches(valley), pmax(valley, 4))
})

test_that("a pool finds the reliability, and doubts that there is no noise", {
  withr::local_seed(1)
  sites <- noisy_sites(40, 0.6)
  pool <- \(...) pool_cases(biascorrect(y ~ t | id, sites, order = 2, ...))
  unknown <- pool(reliability = NA)
  limits <- confint(unknown, level = 0.99)
  expect_equal(rownames(limits), c("phi1", "phi2", "reliability"))
  true <- c(0.6, -0.6, 0.6)
  expect_true(all(limits[, 1] < true & true < limits[, 2]))
  known <- confint(pool(reliability = 0.6), level = 0.99)
  expect_lt(diff(known[2, ]), diff(limits[2, ]))
  expect_equal(findInterval(-0.6, known[2, ]), 1)
  expect_equal(findInterval(5.35, cycle_length(unknown, TRUE, 0.99)[2:3]), 1)
  expect_named(pool()$doubts, "noise")
  expect_length(unknown$doubts, 0)
  expect_snapshot(unknown)
  expect_clean_plot(plot(unknown))
})

test_that("a rhythm is adjusted for, and once declared needs no more", {
  withr::local_seed(1)
  check <- function(formula, data, covariates, words) {
    pool <- function(...) {
      pool_cases(quietly(biascorrect(formula, data = data, order = 1, ...)))
    }
    ignored <- pool()
    declared <- pool(covariates = covariates)
    expect_gt(coef(ignored)[["phi"]], 0.08)
    limits <- confint(ignored, "phi (adjusted)", level = 0.99)
    expect_equal(findInterval(0, limits), 1)
    expect_match(gsub("\\s+", " ", capture_output(print(ignored))), words)
    expect_length(ignored$doubts, 0)
    expect_named(coef(declared), "phi")
    expect_equal(findInterval(0, confint(declared, level = 0.99)), 1)
    expect_fits_screen(ignored)
  }
  diary <- expand.grid(day = as.Date("2024-01-01") + 0:27, id = 1:40)
  diary$weekend <- format(diary$day, "%u") > "5"
  diary$y <- rnorm(1120) + 1.5 * diary$weekend
  check(y ~ day | id, diary, ~weekend, "each day of the week")
  diary$y <- rnorm(1120) - as.double(diary$day) / 10
  check(y ~ day | id, diary, ~day, "its own trend")
  beeps <- expand.grid(beep = 1:5, day = 1:6, id = 1:30)
  beeps$y <- rnorm(900) + rep(rnorm(180), each = 5)
  check(y ~ day / beep | id, beeps, ~ factor(day), "mean for each day")
  diary$early <- diary$day < as.Date("2024-01-04")
  diary$y <- rnorm(1120) + 2 * diary$early
  check(y ~ day | id, diary, ~early, "its first days")
  two <- quietly(biascorrect(
    y ~ day / beep | id, data = subset(beeps, beep < 3), order = 1,
    covariates = ~ factor(day)
  ))
  expect_gt(diff(c(confint(pool_cases(two)))), 1.5)
  expect_output(print(pool_cases(two)), "so few beeps")
})

test_that("summary() gives each group's difference from the first", {
  withr::local_seed(1)
  table <- data.frame(id = rep(1:60, each = 20), arm = rep(1:3, each = 400))
  table$y <- c(sapply(c(0, 0.5, 0), function(phi) {
    simulate(arma_model(phi), 20, n = 20)
  }))
  pool <- pool_cases(
    biascorrect(y ~ 1 | id + arm, data = table, order = 1), "arm", 0.99
  )
  found <- summary(pool)$differences
  expect_equal(found$arm, 2:3)
  expect_equal(found$estimate, unname(coef(pool)[-1] - coef(pool)[1]))
  expect_true(all(found$conf.low < c(0.5, 0) & c(0.5, 0) < found$conf.high))
  se <- subset(as.data.frame(pool), scope == "population")$std.error
  expect_equal(
    (found$conf.high - found$conf.low) / 2,
    qnorm(0.995) * sqrt(se[1]^2 + se[-1]^2), tolerance = 0.1
  )
  expect_output(print(summary(pool)), "Each group against \"1\"")
})

test_that("what such a model cannot take is refused", {
  expect_warning(
    biascorrect(x = voles, order = 1, trend = TRUE, covariates = ~ I(1:30)),
    class = "shortlag_warning_covariates"
  )
  expect_refusals({
    biascorrect(c(0.5, -0.3), 30, reliability = 0.8)
    biascorrect(x = voles, order = 1, method = "yw", reliability = NA)
    biascorrect(x = voles, order = 1, reliability = NaN)
    biascorrect(x = voles, order = 1, covariates = ~voles)
    biascorrect(x = voles, order = 1, covariates = ~ factor(1:30 %% 27))
    biascorrect(x = voles, order = 1, covariates = ~ offset(voles))
    plot(biascorrect(0.4, 15), type = "series")
  })
})

test_that("the forecasts of many cases explain themselves once", {
  sites <- data.frame(y = voles, site = rep(1:2, each = 15), rain = sin(1:30))
  fits <- biascorrect(y ~ 1 | site, sites, order = 1, covariates = ~rain)
  expect_length(capture_messages(predict(fits, 2)), 1)
})

test_that("the real counts and diaries run", {
  skip_on_cran()
  read <- function(file) read.csv(real_data(file))
  unknown <- \(...) quietly(biascorrect(..., reliability = NA))
  birds <- unknown(log(count) ~ year, data = read("redstart.csv"), order = 1)
  expect_equal(findInterval(0.79, confint(birds)), 1)
  stations <- pool_cases(unknown(
    autumn ~ year | station, data = read("porsanger-voles.csv"), order = 2
  ))
  expect_within(cycle_length(stations), 4.5, 0.5)
  expect_match(paste(capture.output(stations), collapse = " "), "hardly tell")
  for (district in read("hokkaido-two-districts.csv")[-1]) {
    expect_false(anyNA(confint(unknown(x = log(district + 0.5), order = 2))))
  }
  groups <- pool_cases(quietly(biascorrect(
    sad ~ day / beep | person + group, data = read("koval2013.csv"), order = 1
  )), "group")
  expect_gt(summary(groups)$differences$conf.low[1], 0)
})

test_that("the profile's limits and estimates follow their formulas", {
  fits <- list(
    biascorrect(x = lh, order = 1, reliability = NA),
    biascorrect(
      x = log(lynx[1:30]), order = 2, reliability = 0.8, trend = TRUE
    ),
    biascorrect(x = with_gaps, order = 2, reliability = NA)
  )
  for (fit in fits) {
    plain <- plain_profile(fit, 0.9)
    for (found in across_engines(profile_intervals(fit, 0.9))) {
      expect_equal(unname(found[names(plain)]), unname(plain))
    }
  }
})

test_that("an unknown reliability is profiled out of a pool's quantiles", {
  withr::local_seed(1)
  quantiles <- outer(pooled_scores, runif(10), "*") + rep(rnorm(10), each = 33)
  deviance <- 30 * (seq(0, 1, 0.01) - 0.4)^2
  spec <- list(scores = pooled_scores, deviance = deviance)
  expect_equal(
    .Call(C_profiled_quantiles, quantiles, spec, engine()),
    plain_over_noise(quantiles, pooled_scores, deviance)
  )
})
