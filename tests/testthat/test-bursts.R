beeps <- data.frame(
  y = c(LakeHuron)[1:48], day = rep(1:8, each = 6), beep = 1:6
)[-c(3, 7, 14:18, 27, 28, 35, 43:47), ]

test_that("no pair crosses a night", {
  apart <- replace(rep(NA, 800), 100 * (beeps$day - 1) + beeps$beep, beeps$y)
  expect_equal(lag1(y ~ day / beep, "all", data = beeps), lag1(apart, "all"))
  expect_equal(
    withr::with_seed(1, lag1_test(y ~ day / beep, data = beeps))$p.value,
    withr::with_seed(1, lag1_test(apart))$p.value
  )
  tests <- c("asymptotic", "bartlett")
  found <- pautocorr.test(y ~ day / beep, 2, tests, data = beeps)
  expect_equal(found[1:2], pautocorr.test(apart, 2, tests)[1:2])
  expect_output(print(found), "33 points in 8 bursts")
  expect_refusal(
    pautocorr.test(y ~ day / beep, 6, data = beeps), "lagmax", "up to lag 5"
  )
})

test_that("the likelihood takes the days as independent", {
  # Each day starts at its first value, and has twelve occasions.
  cell <- 12 * beeps$day + beeps$beep - ave(beeps$beep, beeps$day, FUN = min)
  deviance <- function(phi, trend) {
    lags <- abs(outer(beeps$beep, beeps$beep, "-"))
    r <- ARMAacf(phi, lag.max = 6)[lags + 1] * outer(beeps$day, beeps$day, "==")
    white <- backsolve(
      chol(r), cbind(beeps$y, 1, if (trend) cell), transpose = TRUE
    )
    33 * log(sum(qr.resid(qr(white[, -1]), white[, 1])^2)) +
      c(determinant(r)$modulus)
  }
  for (trend in c(FALSE, TRUE)) {
    for (order in 1:2) {
      panel <- read_panel(
        list(x = y ~ day / beep, data = beeps),
        list(points = 4, length = 999, pairs = "lag", bursts = TRUE)
      )
      design <- ar_design(panel$values, order, "mle", trend, panel$burst)
      best <- optim(c(0.5, 0), function(z) {
        deviance(c(to_phi(tanh(z) * c(1, order - 1), order)), trend)
      }, control = list(reltol = 1e-12))
      expect_within(
        fit_ar(panel$values, design)$psi, tanh(best$par) * c(1, order - 1), 1e-4
      )
    }
  }
})

test_that("the estimate equals that of gls() within days", {
  skip_if_not_installed("nlme")
  outside <- nlme::gls(
    y ~ 1, beeps, nlme::corAR1(0.5, ~ beep | day), method = "ML"
  )
  expect_within(
    biascorrect(y ~ day / beep, data = beeps, order = 1)$phi.hat,
    coef(outside$modelStruct$corStruct, FALSE), 1e-4
  )
})

test_that("the interval holds its level in bursts", {
  fit <- biascorrect(y ~ day / beep, data = beeps, order = 1)
  days <- array(simulate(arma_model(0.8), 8 * 4000, 1, 12), c(96, 4000))
  series <- days[seq_along(fit$x), ] + 0 * fit$x
  found <- ar_estimates(series, design_of(fit), 0.95, TRUE)$calibrated
  expect_within(
    mean(found$lower <= 0.8 & 0.8 <= found$upper), 0.95,
    rate_tolerance(0.95, 3000)
  )
  expect_equal(names(residuals(fit))[1:3], c("1/1", "1/2", "1/4"))
})

test_that("days and readings can be dates, words and times of day", {
  expected <- lag1(y ~ day / beep, data = beeps)
  beeps$date <- format(as.Date("2021-03-10") + beeps$day, "%d/%m/%Y")
  beeps$word <- letters[beeps$day]
  beeps$clock <- paste0(7 + 2 * beeps$beep, ":30")
  suppressMessages({
    expect_equal(lag1(y ~ date / clock, data = beeps), expected)
    expect_equal(lag1(y ~ word / beep, data = beeps), expected)
  })
  expect_refusal(its_test(y ~ day / beep, 4, data = beeps), "argument", "paste")
})

test_that("the real experience-sampling study runs", {
  skip_on_cran()
  study <- read.csv(real_data("beeps-104.csv"))
  formula <- cheerful ~ day / beep | person
  results <- suppressWarnings(list(
    lag1(formula, data = study), lag1_test(formula, data = study, B = 99),
    pautocorr.test(formula, data = study, B = 99),
    biascorrect(formula, data = study, order = 1)
  ))
  for (result in results) {
    expect_gte(sum(is.na(result$reason)), 103)
    expect_fits_screen(result)
  }
})
