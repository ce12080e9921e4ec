days <- transform(
  airquality,
  phase = c("A", "B", "A")[1 + (Day > 10) + (Day > 20)], gusts = round(Wind),
  sky = ifelse(Day %% 3 == 0, "grey", "blue"), hours = 20 + Day %% 5,
  date = as.Date(paste(1973, Month, Day, sep = "-"))
)
june <- days[days$Month == 6, ]
regressions <- quietly(list(
  its_test(Temp ~ date, phase, data = june, covariates = ~ poly(Wind, 2)),
  its_test(
    gusts ~ Day, 16, data = june, family = "count", exposure = hours, season = 7
  ),
  its_test(Temp ~ Day, 16, data = june, control = Wind),
  its_test(cbind(gusts, 30 - gusts) ~ Day, 16, data = june, family = binomial),
  condition_test(Temp ~ Day, "phase", data = june, covariates = sky),
  condition_test(
    gusts ~ Day, phase, data = june, scale = "ratio", trend = TRUE,
    exposure = hours
  ),
  trend_test(log(Temp) ~ date, data = june, season = TRUE),
  trend_test(
    gusts ~ Day, data = june, family = "count",
    covariates = ~ offset(log(hours))
  ),
  relation_test(Temp ~ Day, ~ sky + lag(Wind), data = june, trend = TRUE),
  relation_test(Temp ~ Day | Month, ~ Wind * sky, data = days),
  crosslag_test(Temp ~ Day, Wind, data = june, trend = TRUE, covariates = ~sky)
))

test_that("predictions for the data that were fitted are the fitted values", {
  for (fit in regressions) {
    data <- fit$data[withr::with_seed(1, sample(nrow(fit$data))), ]
    for (type in c("response", "link")) {
      expect_equal(
        unname(predict(fit, data, type = type)),
        augment(fit, data, type.predict = type)$.fitted
      )
    }
  }
})

test_that("predictions for new data follow the coefficients", {
  fit <- relation_test(Temp ~ Day, ~ Wind + sky, data = june)
  new <- data.frame(Wind = c(5, 6, 5, NA), sky = c("blue", "blue", "grey", NA))
  found <- predict(fit, new)
  expect_named(found, row.names(new))
  expect_equal(unname(found[2:4] - found[1]), unname(c(coef(fit), NA)))

  trend <- trend_test(Nile)
  expect_equal(
    unname(predict(trend, data.frame(time = c(1861, 1980)))),
    unname(fitted(trend)[c(1, 100)]) + c(-10, 10) * coef(trend)[[1]]
  )
  its <- its_test(Nile, 1899)
  both <- data.frame(time = 1980, phase = c("before", "after"))
  expect_equal(diff(unname(predict(its, both))), its_effect(its, 1980)$estimate)
  for (scale in c("difference", "ratio")) {
    fit <- condition_test(gusts ~ Day, phase, data = june, scale = scale)
    means <- predict(fit, data.frame(phase = c("A", "B")), type = "link")
    expect_equal(diff(unname(means)), coef(fit)[[1]])
  }
})

test_that("new data that a fit cannot use are refused, or give NA and say so", {
  fit <- relation_test(Temp ~ Day, ~sky, data = june, trend = TRUE)
  expect_refusals({
    predict(fit, data.frame(sky = "grey"))
    predict(fit, data.frame(Day = 1, sky = "pink"))
    predict(fit, data.frame(Day = 1))
    predict(fit, 1:3)
    predict(regressions[[2]], data.frame(Day = 1))
    predict(regressions[[5]], data.frame(phase = "C", sky = "blue"))
    predict(regressions[[10]], data.frame(Month = 2, Wind = 1, sky = "blue"))
  })
  expect_warning(
    far <- predict(fit, data.frame(Day = c(1, 1e6), sky = "grey")), "row 2"
  )
  expect_equal(is.na(far), c(`1` = FALSE, `2` = TRUE))
})

test_that("update() runs the call again, with its changes", {
  for (fit in regressions) {
    expect_equal(quietly(update(fit)), fit)
  }
  fit <- june |> relation_test(Temp ~ Day, Wind, level = 0.9)
  expect_equal(formula(fit), Temp ~ Day)
  same <- function(updated, ...) {
    expect_equal(tidy(updated), tidy(relation_test(..., data = june)))
  }
  same(update(fit, level = NULL, trend = TRUE), Temp ~ Day, Wind, trend = TRUE)
  fit <- update(fit, level = 0.95)
  same(update(fit, log(.) ~ . + sky), log(Temp) ~ Day, ~ Wind + sky)
  same(update(fit, predictors = ~ . * sky), Temp ~ Day, ~ Wind * sky)
  expect_named(update(fit, . ~ . | Month, data = days)$results, paste(5:9))
  expect_identical(
    update(trend_test(Nile), . ~ . + cos(1:100), evaluate = FALSE),
    quote(trend_test(x = Nile ~ 1, covariates = ~ cos(1:100)))
  )
  spaced <- its_test(lh[1:20], 21, time = 2 * 1:20)
  expect_equal(coef(update(spaced, 2 * . ~ .)), 2 * coef(spaced))
})

test_that("a fit is updated from its own copy of a table that is gone", {
  fit <- (function(own) trend_test(Temp ~ Day, data = own))(june)
  expect_equal(
    confint(update(unserialize(serialize(fit, NULL)), level = 0.8)),
    confint(fit, level = 0.8)
  )
})

test_that("a family can be named as for glm()", {
  fit <- function(family) tidy(trend_test(june$gusts, family = family))
  for (family in list("poisson", "quasipoisson", poisson, quasipoisson())) {
    expect_equal(fit(family), fit("count"))
  }
  expect_equal(fit(gaussian()), fit("gaussian"))
  expect_refusal(fit(poisson("sqrt")), "argument", "usual link")
  expect_refusal(fit(Gamma), "argument", "Gamma")
})

test_that("another analysis' name for an argument leads to the right one", {
  expect_refusal(its_test(lh, condition = 20), "argument", "has `phase`")
  expect_refusal(condition_test(lh, phase = 20), "argument", "has `condition`")
  expect_refusal(
    condition_test(lh, 20, family = "count"), "argument", "has `scale`"
  )
  expect_refusal(trend_test(lh, scale = "ratio"), "argument", "has `family`")
  expect_refusal(study_its(c(5, 5), effect = 1), "argument", "`level_change`")
  expect_refusal(study_pool(3, 9, alpha = 0.1), "argument", "has `level`")
})

test_that("a generic answers rightly, or refuses with the reason", {
  pool <- pool_cases(regressions[[10]])
  ar <- biascorrect(x = lh, order = 1)
  for (x in list(regressions[[1]], regressions[[10]], pool, ar)) {
    for (generic in list(model.frame, vcov, logLik, AIC)) {
      expect_refusal(generic(x), "method")
    }
  }
  expect_refusal(sigma(regressions[[1]]), "method", "residuals")
  expect_refusal(fitted(pool), "method")
  expect_refusal(update(ar), "method")
  expect_refusal(plot(ar_calibrate(10, 1, nsim = 100)), "method")
  fixed <- arima(
    lh, c(1, 0, 0), fixed = c(coef(ar), NA), transform.pars = FALSE
  )
  expect_equal(sigma(ar)^2, fixed$sigma2 * 48 / 47, tolerance = 1e-5)
})

test_that("exponentiate reaches every column that holds a log ratio", {
  fit <- relation_test(gusts ~ Day, Temp, data = june, family = "count")
  logs <- c("estimate", "conf.low", "conf.high", "standardised")
  expect_equal(tidy(fit, exponentiate = TRUE)[logs], exp(tidy(fit)[logs]))
  its <- regressions[[2]]
  logs <- c("level", "slope")
  expect_equal(glance(its, exponentiate = TRUE)[logs], exp(glance(its)[logs]))
})

test_that("the planners use the defaults that they show", {
  plan <- \(...) withr::with_seed(1, series_length(0.2, ..., max_n = 30))
  expect_equal(
    plan(level_change = 3, shape = "abrupt", errors = "typical"),
    plan(
      level_change = 3, shape = "abrupt", errors = "typical", trend = FALSE,
      nsim = 1000
    )
  )
  for (name in c("trend", "nsim", "errors", "max_rho")) {
    expect_null(formals(series_length)[[name]])
  }
})
