ar1_series <- function(n, phi) c(simulate(arma_model(phi), n = n))

test_that("the mean's interval is the mixture of t that its formula gives", {
  y <- replace(c(lh)[1:24], c(5, 6, 17), NA)
  seen <- which(!is.na(y))
  x <- cbind(1, seen - mean(seen))
  phi <- sinpi(seq(-0.499, 0.499, length.out = 800))
  fits <- vapply(phi, function(phi) {
    precision <- solve(phi^abs(outer(seen, seen, "-")))
    inverse <- solve(t(x) %*% precision %*% x)
    beta <- inverse %*% t(x) %*% precision %*% y[seen]
    e <- y[seen] - x %*% beta
    c(beta, sqrt(diag(inverse) * c(t(e) %*% precision %*% e) / 19))
  }, numeric(4))
  deviance <- vapply(phi, \(phi) plain_deviance(y, phi, TRUE, TRUE), 0)
  weight <- prop.table(exp(-deviance / 2) * (1 - phi^2)^(mean_prior_power / 2))
  table <- biascorrect(x = y, order = 1, trend = TRUE)$mean
  expect_equal(table$term, c("mean", "trend"))
  expect_equal(table$estimate, c(fits[1:2, ] %*% weight), tolerance = 0.01)
  for (k in 1:2) {
    below <- \(at) sum(weight * pt((at - fits[k, ]) / fits[k + 2, ], 19))
    expect_lt(abs(below(table$conf.low[k]) - 0.025), 0.003)
    expect_lt(abs(below(table$conf.high[k]) - 0.975), 0.003)
  }
})

test_that("in a long series the terms agree with arima()", {
  set.seed(1)
  d <- data.frame(t = 1:2000, z = rnorm(2000, 50, 10))
  d$y <- 3 + 0.2 * d$z + ar1_series(2000, c(0.6, -0.3))
  fit <- biascorrect(y ~ t, d, covariates = ~z)
  rival <- confint(arima(d$y, c(2, 0, 0), xreg = d$z - mean(d$z)))[3:4, ]
  limits <- as.matrix(fit$mean[c("conf.low", "conf.high")])
  expect_equal(fit$order, 2)
  expect_lt(max(abs(limits - rival) / (rival[, 2] - rival[, 1])), 0.03)
})

test_that("the mean's interval covers under strong autocorrelation", {
  set.seed(1)
  d <- data.frame(y = c(simulate(arma_model(0.8), 600, n = 20)), t = 1:20)
  d$id <- rep(1:600, each = 20)
  fits <- biascorrect(y ~ t | id, d, order = 1)$results
  covers <- vapply(fits, \(x) x$mean$conf.low * x$mean$conf.high < 0, NA)
  expect_gt(mean(covers), 0.95 - 3 * sqrt(0.05 * 0.95 / 600))
})

test_that("the mean follows the level, and the values' units", {
  fit <- biascorrect(x = lh, order = 1)
  expect_equal(at_level(fit, 0.8)$mean, biascorrect(x = lh, level = 0.8)$mean)
  moved <- biascorrect(x = 1e6 - 100 * lh, order = 1)
  expect_equal(moved$mean$conf.high, 1e6 - 100 * fit$mean$conf.low)
  expect_match(capture_output(print(moved)), "The mean is 99975[0-9]")
})

test_that("the order is chosen, and the printout says why", {
  lynxes <- biascorrect(x = log(window(lynx, end = 1860)))
  expect_equal(coef(lynxes), coef(biascorrect(x = lynxes$x, order = 2)))
  expect_output(print(lynxes), "favour AR\\(2\\)")
  expect_output(print(lynxes), "every (9|10).[0-9] years")
  expect_output(print(biascorrect(x = precip[1:30])), "Independent")
  expect_output(print(biascorrect(x = lh[1:9])), "too few points")
  expect_null(biascorrect(x = lh, order = 1)$order_log_odds)
})

test_that("many cases get one order, which a short case may not reach", {
  d <- data.frame(y = log(c(lynx))[1:89], id = rep(1:3, c(40, 40, 9)))
  expect_warning(fits <- biascorrect(y ~ 1 | id, d), class = "shortlag_warning")
  expect_equal(unname(is.na(fits$reason)), c(TRUE, TRUE, FALSE))
  expect_equal(colnames(coef(fits)), c("phi1", "phi2"))
  expect_equal(nobs(pool_cases(fits)), 3)
})

test_that("a cycle is given in the unit of the times", {
  d <- data.frame(y = log(c(lynx))[1:40], trap = 3 * 1:40)
  d$date <- as.Date("2020-01-01") + 14 * 1:40
  said <- function(formula) {
    fit <- suppressMessages(biascorrect(formula, d, order = 2))
    gsub("\\s+", " ", capture_output(print(fit)))
  }
  steps <- cycle_length(biascorrect(x = d$y, order = 2))
  expect_match(said(y ~ date), sprintf("every %.1f weeks", 2 * steps))
  expect_match(said(y ~ trap), sprintf("every %.1f units of `trap`", 3 * steps))
})

test_that("the core doubts a code, a trend and a season", {
  set.seed(2)
  falling <- 9 - 0.09 * 1:30 + rnorm(30, sd = 0.15)
  for (analysis in list(\(x) biascorrect(x = x), lag1_test, pautocorr.test)) {
    expect_named(analysis(replace(c(lh), 20, -99))$doubts, "wild")
    expect_named(analysis(falling)$doubts, "trend")
    expect_named(analysis(USAccDeaths)$doubts, "season")
    expect_output(print(analysis(falling)), "Doubt: The series seems")
    expect_length(analysis(lm(falling ~ seq(30)))$doubts, 0)
  }
  expect_length(biascorrect(x = falling, trend = TRUE)$doubts, 0)
  expect_length(pautocorr.test(falling, detrend = "linear")$doubts, 0)
  two <- data.frame(y = c(falling, lh), id = rep(c("a", "b"), c(30, 48)))
  expect_output(print(lag1_test(y ~ 1 | id, data = two)), "Doubt in 1 case")
})

test_that("autocorrelation that the model leaves over is doubted", {
  doubts <- biascorrect(x = log(c(lynx)), order = 1)$doubts
  expect_match(doubts[["leftover"]], "Use `order = 2`|higher order")
  expect_length(biascorrect(x = lh, order = 1)$doubts, 0)
})

test_that("few sound series get a doubt", {
  set.seed(1)
  d <- data.frame(y = c(simulate(arma_model(0.5), 600, n = 30)), t = 1:30)
  d$id <- rep(1:600, each = 30)
  fits <- biascorrect(y ~ t | id, d, order = 1)$results
  expect_lt(mean(lengths(lapply(fits, `[[`, "doubts")) > 0), 1 / 15)
})

sales <- local({
  set.seed(3)
  d <- data.frame(week = 1:33, offer = c(rbinom(30, 1, 0.3), 1, 0, 1))
  d$y <- c(10 + 6 * d$offer[1:30] + ar1_series(30, 0.5) / 2, NA, NA, NA)
  d
})

test_that("forecasts take the times and covariates of new data", {
  fit <- biascorrect(y ~ week, sales, order = 1, covariates = ~offer)
  found <- predict(fit, newdata = sales[31:33, ])
  rival <- arima(sales$y[1:30], c(1, 0, 0), xreg = sales$offer[1:30])
  rival <- predict(rival, 3, sales$offer[31:33])$pred
  expect_lt(max(abs(found$estimate - rival)), 0.1)
  expect_equal(found$time, 31:33)
  expect_equal(predict(fit, sales[c(33, 31), ])$lower, found$lower[c(3, 1)])
  expect_message(untimed <- predict(fit, sales[31:33, -1]), "next steps")
  expect_equal(untimed, found)
  both <- predict(fit, data.frame(week = 31, offer = 0:1))
  expect_equal(diff(both$estimate), fit$mean$estimate[2], tolerance = 0.01)
  average <- data.frame(week = 31:34, offer = mean(sales$offer[1:30]))
  expect_equal(predict(fit, average), suppressMessages(predict(fit, 4)))
  model <- biascorrect(lm(y ~ factor(offer), sales), order = 1)
  expect_equal(predict(model, sales[31:33, ])$upper, found$upper)
})

test_that("rows that cannot be forecast are NA, or refused", {
  fit <- biascorrect(y ~ week, sales, order = 1, covariates = ~offer)
  new <- data.frame(week = c(5, 31, NA, 32), offer = c(1, 1, 1, NA))
  expect_warning(found <- predict(fit, new), "row 1 of")
  expect_equal(is.na(found$estimate), c(TRUE, FALSE, TRUE, TRUE))
  expect_error(predict(fit, new[2, ]["week"]), "needs the column `offer`")
  expect_error(predict(fit, 2, newdata = new), class = "shortlag_error")
  expect_error(predict(fit, h = 2), "n.ahead", class = "shortlag_error")
  plain <- biascorrect(y ~ week, sales)
  expect_error(predict(plain, data.frame(Week = 35)), "`week`")
  counts <- biascorrect(glm(c(discoveries) ~ seq(100), poisson))
  expect_null(counts$mean)
  expect_error(predict(counts), "weights", class = "shortlag_error")
})

test_that("each of many cases is forecast from its own rows", {
  two <- rbind(cbind(sales, id = "a"), transform(sales, id = "b", y = y + 100))
  fits <- biascorrect(y ~ week | id, two, covariates = ~offer)
  found <- predict(fits, newdata = two[c(64, 31, 32), ])
  expect_equal(as.character(found$case), c("b", "a", "a"))
  expect_equal(found$estimate[1] - found$estimate[2], 100)
})

test_that("a predictor in the place of the time is sent to `covariates`", {
  d <- data.frame(y = c(lh), x = sin(1:48), z = 1:48)
  expect_error(lag1_test(y ~ x, data = d), "`covariates`")
  expect_error(lag1_test(y ~ x + z, data = d), "`covariates`")
})

test_that("real series get their known answers", {
  logging <- suppressMessages(
    biascorrect(Patch - NoCut ~ Week, read.csv(real_data("logging.csv")))
  )
  expect_lt(max(abs(unlist(logging$mean[-1]) - c(0.13, -0.66, 0.91))), 0.05)
  plodia <- biascorrect(sqrt(moths) ~ week, read.csv(real_data("plodia.csv")))
  expect_match(plodia$doubts[["leftover"]], "at lag 7")
  grouse <- biascorrect(log(Count) ~ Year, read.csv(real_data("grouse.csv")))
  expect_named(grouse$doubts, "trend")
})
