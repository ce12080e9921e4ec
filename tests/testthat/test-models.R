lake <- data.frame(level = c(LakeHuron)[1:40], year = 1875:1914)
line <- lm(level ~ year, lake)

plain_r1 <- function(e) sum(e[-1] * e[-length(e)]) / sum(e^2)

studentized_r1 <- function(e) plain_studentized(e, 1)

# The share of all the orders of some `residuals` whose `refit()` gives at least
# their own `statistic`.
plain_tail <- function(residuals, refit, statistic) {
  null <- apply(all_orders(residuals), 2, \(e) statistic(refit(e)))
  mean(null >= statistic(residuals) - 1e-9)
}

test_that("every order of the residuals is fitted again", {
  model <- lm(y ~ t + x, data.frame(y = lh[3:9], t = 1:7, x = cos(1:7)))
  refit <- \(e) qr.resid(model$qr, e)
  statistics <- list(studentized = studentized_r1, permutation = plain_r1)
  for (null in names(statistics)) {
    plain <- plain_tail(unname(residuals(model)), refit, statistics[[null]])
    tests <- across_engines(lag1_test(model, null = null, alternative = "gr"))
    for (test in tests) expect_equal(test$p.value, plain)
  }
})

test_that("an autoregression is run and fitted again on each order", {
  y <- log(lynx[1:9])
  fit <- function(y) lm.fit(cbind(1, y[2:8], y[1:7]), y[-(1:2)])
  phi <- coef(fit(y))[-1]
  start <- y[1:2] - mean(y)
  refit <- function(e) {
    residuals(fit(c(start, stats::filter(e, phi, "rec", init = rev(start)))))
  }
  plain <- plain_tail(unname(residuals(fit(y))), refit, studentized_r1)
  tests <- across_engines(lag1_test(ar(y, FALSE, 2), alternative = "greater"))
  for (test in tests) expect_equal(test$p.value, plain)
})

test_that("with normal series and `c`, it is Durbin and Watson's test", {
  # lmtest::dwtest() gives these for the first 20 values of lh on a line.
  model <- lm(lh[1:20] ~ seq_len(20))
  expect_within(2 - 2 * lag1(model, "c"), 1.24581, 1e-4)
  withr::local_seed(1)
  test <- lag1_test(model, "c", "normal", "greater", B = 1e5)
  expect_within(test$p.value, 0.0196, rate_tolerance(0.0196, 1e5))
})

test_that("a model, its covariates and a line are one thing", {
  seeded <- \(code) withr::with_seed(1, as.data.frame(code))
  expected <- seeded(pautocorr.test(line))
  expect_equal(expected$estimate[1], plain_r1(residuals(line)))
  same <- list(
    \() pautocorr.test(level ~ year, data = lake, covariates = ~year),
    \() pautocorr.test(lake$level, detrend = "linear"),
    \() pautocorr.test(aov(level ~ year + I(2 * year), lake)),
    \() pautocorr.test(glm(level + year ~ year + offset(year), data = lake)),
    \() pautocorr.test(lm(level ~ year, lake[40:1, ]), time = ~year),
    \() pautocorr.test(lm(level ~ year, lake[40:1, ]), time = "year"),
    \() pautocorr.test(lm(level ~ year, lake[40:1, ]), time = 40:1)
  )
  for (call in same) expect_equal(seeded(call()), expected)
  expect_equal(
    confint(biascorrect(line, order = 1)),
    confint(biascorrect(level ~ year, lake, order = 1, covariates = ~year))
  )
  expect_equal(lag1(line), lag1_test(line)$estimate)
  expect_output(print(summary(biascorrect(line, order = 1))), "\\n year ")
  expect_warning(lag1(line, data = lake), "`data` has no use")
})

test_that("weights, dropped rows and cases are honoured", {
  weighted <- lm(level ~ year, lake, weights = 1 + year %% 3)
  counts <- glm(discoveries[1:40] ~ lake$year, poisson)
  for (model in list(weighted, counts)) {
    pearson <- residuals(model, "pearson")
    expect_equal(
      lag1(model, "conventional")[[1]], plain_r1(pearson - mean(pearson)),
      tolerance = 1e-4
    )
  }
  expected <- lag1(with_gaps)
  present <- 1 - is.na(with_gaps)
  expect_equal(lag1(na.omit(with_gaps)), expected)
  expect_equal(lag1(lm(with_gaps ~ 1)), expected)
  padded <- lm(with_gaps ~ 1, na.action = na.exclude)
  expect_equal(quietly(lag1(padded, time = 1:31)), expected)
  expect_equal(lag1(lm(lh[1:31] ~ 1, weights = present)), expected)

  days <- ~ Day | Month
  months <- as.data.frame(lag1(lm(Wind ~ Temp, airquality), time = days))
  alone <- lag1(Wind ~ Day | Month, data = airquality, covariates = ~Temp)
  expect_equal(months, as.data.frame(alone))
  skip_if_not_installed("nlme")
  mixed <- nlme::gls(Wind ~ Temp, airquality, nlme::corAR1(form = days))
  expect_equal(as.data.frame(lag1(mixed)), months)
})

test_that("our own regressions are models too", {
  fit <- its_test(level ~ year, 1895, data = lake, errors = "ar1")
  expect_equal(lag1(fit), lag1(lm(level ~ year * (year >= 1895), lake)))
  seasonal <- its_test(log(window(UKDriverDeaths, 1980)), c(1983, 2))
  expect_lt(abs(lag1(seasonal)), 0.2)
  fits <- trend_test(Wind ~ Day | Month, data = airquality)
  expect_equal(
    as.data.frame(lag1(fits))$estimate[2], lag1(fits$results[[2]])[[1]]
  )
  ar1 <- biascorrect(fit, order = 1)
  for (x in list(lag1_test(fits), pautocorr.test(fit), ar1)) {
    expect_fits_screen(x)
    expect_clean_plot(plot(x))
  }
})

test_that("the corrected estimates lose the bias of the terms", {
  withr::local_seed(1)
  table <- data.frame(id = rep(1:2000, each = 20), t = 1:20, y = rnorm(40000))
  found <- as.data.frame(lag1(
    y ~ t | id, c("conventional", "translated"), data = table,
    covariates = ~ t * I(t > 10)
  ))
  means <- tapply(found$estimate, found$method, mean)
  expect_lt(means[["conventional"]], -0.15)
  expect_within(means[["translated"]], 0, 4 * 0.22 / sqrt(2000))
})

test_that("the verdicts hold their level, and have power", {
  skip_on_cran()
  withr::local_seed(1)
  rate <- function(draw) {
    mean(replicate(300, {
      test <- pautocorr.test(draw(), 1, "studentized", B = 199)
      test$tests[1, "acf", "p.value", "studentized"] <= 0.05
    }))
  }
  months <- data.frame(t = 1:36, month = gl(12, 1, 36))
  seasonal <- \(y) lm(y ~ t + month, cbind(months, y))
  ar1 <- \(n) c(simulate(arma_model(0.6), n = n))
  sizes <- c(
    rate(\() seasonal(rnorm(36))),
    rate(\() rnorm(48, sd = rep(c(1, 4), c(36, 12)))),
    rate(\() biascorrect(x = ar1(30), order = 1))
  )
  expect_within(sizes, 0.05, 0.75 * rate_tolerance(0.05, 300))
  expect_gt(rate(\() seasonal(ar1(36))), 0.4)
})

test_that("the printouts say when the plain shuffle disagrees", {
  withr::local_seed(59)
  y <- rnorm(48, sd = rep(c(1, 5), c(38, 10)))
  expect_output(print(lag1_test(y)), "not\\sevidence.*disagrees")
  test <- pautocorr.test(y, 1)
  expect_output(print(test), "within\\schance.*plain\\sshuffle")
  expect_named(test$acf.res, c("Asymptotic", "Bartlett", "Surrogate", "VMB"))
  expect_output(print(pautocorr.test(y, 1, "surrogate")), "differs from chance")
})

test_that("a fitted autoregression is corrected, and its names are obeyed", {
  fit <- arima(lh, c(1, 0, 0), method = "ML")
  expected <- biascorrect(x = lh, order = 1)$phi.correct
  expect_equal(biascorrect(fit)$phi.correct, expected)
  expect_within(biascorrect(coef(fit), 48)$phi.correct, expected, 1e-3)
  expect_equal(biascorrect(ar(lh, FALSE, 2))$phi.hat, ar(lh, FALSE, 2)$ar)
  expect_equal(lag1(arima(cumsum(lh), c(1, 1, 0))), lag1(ar(lh[-1], FALSE, 1)))
})

test_that("bare residuals are sent to their model", {
  e <- residuals(line)
  expect_message(lag1(e), class = "shortlag_message_residuals")
  expect_message(lag1(rstandard(line)), class = "shortlag_message_residuals")
  expect_silent(lag1(c(scale(lh))))
})

test_that("models that cannot be tested are refused", {
  y <- c(lh)
  changed <- ar(y, FALSE, 1)
  y <- rev(y)
  expect_refusals({
    lag1(changed)
    lag1(arima(lh, c(1, 0, 1)))
    lag1(lm(cbind(lh, lh) ~ 1))
    lag1(line, covariates = ~year)
    lag1(line, time = 1:3)
    lag1(line, time = ~month)
    lag1(lm(lh[3:8] ~ poly(1:6, 3)))
    lag1(lm(I(2 * year) ~ year, lake))
    lag1(biascorrect(0.5, 20))
    lag1_test(line, null = "moran")
    pautocorr.test(line, detrend = "ma", period = 4)
    biascorrect(c(ar1 = 0.5, ma1 = 0.2), 30)
  })
})
