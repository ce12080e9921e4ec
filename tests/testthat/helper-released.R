# What the released manuals document, with each method named in its call.
# data-raw/released-calls.R recorded the results. Those that are `exact` keep
# their numbers, those that are `calibrated` keep them within the simulation's
# error, and those that are `drawn` keep their columns.
released_calls <- list(
  exact = alist(
    lag1 = lag1(lh, "all"),
    lag1_gaps = lag1(presidents, "all"),
    lag1_dates = lag1(
      lh[1:20], "all", time = as.Date("2021-03-01") + c(0:9, 12:21)
    ),
    lag1_cases = lag1(log(Ozone) ~ Day | Month, "delta", data = airquality),
    test_moran = lag1_test(lh, "fuller", "moran"),
    acf = pautocorr.test(presidents, 6, c("asymptotic", "bartlett")),
    partials = c(ar.phi2pacf(c(0.6, -0.5, 0.1)), ar.pacf2phi(c(0.4, -0.5))),
    paper_intervals = biascorrect(c(0.5, -0.4), 20, "yw", level = 0.9)[1:4],
    sizes = effect_sizes(
      condition_test(lh[1:20], 11, errors = "robust")
    )$estimate,
    random_runs = randomisation_test(
      lh[1:14], rep(c(0, 1, 1, 0), 4)[1:14], scheme = "free", max_run = 2
    ),
    random_phases = randomisation_test(
      lh, rep(c(0, 1, 0), each = 16), scheme = "start", min_length = 5,
      alternative = "less"
    ),
    pool_changes = pool_cases(
      its_test(Wind ~ Day | Month, 9, data = airquality, errors = "ar1")
    ),
    pool_conditions = pool_cases(condition_test(
      Wind ~ Day | Month, 9, data = airquality, errors = "robust"
    )),
    pool_trends = pool_cases(
      trend_test(Wind ~ Day | Month, data = airquality, errors = "robust")
    ),
    pool_moderators = pool_cases(
      relation_test(
        Wind ~ Day | Month, Temp, data = airquality, errors = "robust"
      ),
      moderators = ~Month, shared = FALSE
    )$moderators,
    pool_ar = pool_cases(
      biascorrect(Wind ~ Day | Month, data = airquality, order = 2)
    ),
    pool_crosslags = pool_cases(
      crosslag_test(Wind ~ Day | Month, Temp, data = airquality)
    ),
    forecast = predict(biascorrect(x = log(lynx[1:30]), order = 2), 12),
    model_lag1 = lag1(lm(Employed ~ Year + GNP, longley), "all"),
    model_ar = biascorrect(lm(Employed ~ GNP, longley), order = 1),
    model_mean = biascorrect(lm(Employed ~ GNP, longley), order = 1)$mean,
    chosen_order = biascorrect(x = log(lynx[1:30]))$order,
    typical_its = its_test(
      log(window(UKDriverDeaths, 1980)), c(1983, 2), errors = "typical"
    ),
    typical_abrupt = its_test(
      discoveries[1:30], 16, family = "count", errors = "typical",
      season = FALSE, onset = "abrupt"
    ),
    typical_condition = condition_test(lh[1:20], 11, errors = "typical"),
    typical_line = predict(
      trend_test(nhtemp, errors = "typical"), interval = "confidence"
    ),
    typical_pool = pool_cases(
      relation_test(
        Wind ~ Day | Month, Temp, data = airquality, errors = "typical"
      )
    )
  ),
  calibrated = alist(
    ar1 = biascorrect(x = lh, order = 1, method = "burg", level = 0.8),
    ar1_trend = biascorrect(x = LakeHuron[1:30], order = 1, trend = TRUE),
    ar2 = biascorrect(x = log(lynx[1:30]), order = 2),
    ar_noisy = biascorrect(x = presidents, order = 1, reliability = NA),
    ar_covariates = biascorrect(x = lh, order = 2, covariates = ~ cos(1:48)),
    its = its_test(window(Nile, 1885, 1912), 1899, errors = "ar1"),
    its_gaps = its_test(presidents[1:40], 21, trend = FALSE, errors = "ar1"),
    its_lone = its_test(c(lh[1:12], 5), rep(1:3, c(6, 6, 1)), errors = "ar1"),
    its_robust = its_test(window(Nile, 1885, 1912), 1899, errors = "robust"),
    its_exact = its_test(rep(c(0, 100), c(5, 7)), 6, errors = "robust"),
    its_season = its_test(
      window(nottem, end = 1924), 1922, season = 12, errors = "ar1"
    ),
    its_counts = its_test(
      discoveries[1:30], 16, family = "count", errors = "robust"
    ),
    its_proportions = its_test(
      round(10 * lh), 25, trend = "common", family = "binomial", exposure = 40,
      errors = "robust"
    ),
    its_control = its_test(
      mdeaths, 1977, control = fdeaths, transition = 3, errors = "ar1"
    ),
    its_shares = its_effect(
      its_test(window(Nile, 1885, 1912), 1899, errors = "ar1"),
      scale = "relative"
    ),
    its_total = its_effect(
      its_test(lh, c(17, 33), errors = "ar1"), scale = "total",
      against = "first"
    ),
    its_lines = summary(its_test(LakeHuron[1:30], 16, errors = "ar1"))$lines,
    condition = condition_test(
      window(Nile, 1885, 1912), 1899, errors = "robust"
    ),
    condition_floor = condition_test(
      c(0, 0, 1, 0, 0, 3, 4, 3, 5, 4), 6, scale = "ratio", errors = "robust"
    ),
    condition_doses = condition_test(
      lh[1:24], rep(1:4, each = 6), errors = "robust"
    ),
    trend = trend_test(Nile, errors = "robust"),
    relation = relation_test(
      log(lynx[1:30]), sunspot.year[1:30], errors = "robust"
    ),
    crosslag = crosslag_test(log(lynx[1:30]), sunspot.year[1:30])
  ),
  drawn = alist(
    test = lag1_test(presidents, "delta", B = 99),
    model_test = lag1_test(lm(Employed ~ GNP, longley), B = 99),
    model_acf = pautocorr.test(ar(lh, FALSE, 1), 3, B = 99),
    acf = pautocorr.test(nottem, 4, "all", B = 99, detrend = "ma"),
    random = randomisation_test(lh, rep(1:3, 16), scheme = "free", B = 99),
    study_lag1 = study_lag1(c(6, 20), c(-0.3, 0.6), "uniform", nsim = 50),
    study_power = study_power(15, 0.5, method = "delta", nsim = 100),
    study_acf = study_acf(20, arma_model(0.3), nsim = 10, B = 99),
    study_ar = study_ar(20, cbind(0.5, -0.3), nsim = 50, intervals = FALSE),
    study_its = study_its(c(8, 8), 0.3, 1.5, nsim = 100, errors = "ar1"),
    study_pool = study_pool(5, 12, 0.3, trend_slope = 0.1, nsim = 10),
    series_length = series_length(0.6, nsim = 500),
    calibration = ar_calibrate(12, 1, "burg", nsim = 200),
    paper_table = reproduce("sween1965", table = 2, nsim = 100)
  )
)

# The call's table, or its numbers.
run_released <- function(call) {
  withr::local_seed(1)
  result <- suppressMessages(suppressWarnings(eval(call, globalenv())))
  if (is.object(result)) c(as.data.frame(result)) else list(c(unlist(result)))
}
