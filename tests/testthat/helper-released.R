# For each release, calls to what it added. data-raw/released-calls.R recorded
# their results. test-released.R knows those that calibrate by their names.
released_calls <- list(
  `0.1.0` = alist(
    lag1 = lag1(lh, "all"),
    lag1_gaps = lag1(presidents, "all"),
    lag1_dates = lag1(lh[1:20], time = as.Date("2021-03-01") + c(0:9, 12:21)),
    lag1_cases = lag1(log(Ozone) ~ Day | Month, data = airquality),
    test_exact = lag1_test(lh[1:8]),
    test_shuffled = lag1_test(presidents, "delta", B = 999),
    test_simulated = lag1_test(lh, "c", "exponential", "greater", 999),
    test_moran = lag1_test(lh, "fuller", "moran"),
    test_cases = lag1_test(weight ~ 1 | Chick, data = ChickWeight, B = 99),
    acf = pautocorr.test(lh, 6, c("all", "studentized"), B = 499),
    acf_ma = pautocorr.test(nottem, 4, B = 199, detrend = "ma"),
    acf_line = pautocorr.test(LakeHuron, B = 199, detrend = "linear"),
    acf_gaps = pautocorr.test(presidents, B = 199)[c("acf.res", "pacf.res")],
    acf_cases = pautocorr.test(Temp ~ Day | Month, data = airquality, B = 99),
    simulated = c(simulate(arma_model(c(0.5, 0.2, -0.3), 0.4, "t"), 3, n = 6)),
    study_lag1 = study_lag1(c(6, 20), c(-0.3, 0.6), "uniform", nsim = 500),
    study_power = study_power(15, 0.5, method = "delta", nsim = 500),
    study_acf = study_acf(20, arma_model(0.3), nsim = 40, B = 99),
    study_ar = study_ar(20, cbind(0.5, -0.3), nsim = 500, intervals = FALSE),
    empirical_bias = empirical_bias(0.3, 12, 500),
    series_length = series_length(0.6, nsim = 2000),
    calibration = ar_calibrate(12, 1, "burg", nsim = 200),
    cycle = cycle_length(biascorrect(x = log(lynx[1:40]), order = 2), TRUE),
    paper_intervals = biascorrect(c(0.5, -0.4), 20, "yw", level = 0.9)[1:4],
    ar1_estimate = biascorrect(0.4, 15),
    ar1_trend = biascorrect(x = LakeHuron[1:30], order = 1, trend = TRUE),
    ar1_burg = biascorrect(x = lh, order = 1, method = "burg", level = 0.8),
    ar1_gaps = biascorrect(x = presidents[1:40], order = 1),
    ar1_gaps_trend = biascorrect(x = presidents, order = 1, trend = TRUE),
    ar2 = biascorrect(x = log(lynx[1:30]), order = 2),
    ar2_gaps = biascorrect(x = replace(lh[1:24], c(5, 6), NA), order = 2),
    ar_cases = biascorrect(Wind ~ Day | Month, data = airquality, order = 1),
    its = its_test(window(Nile, 1885, 1912), 1899),
    its_means = its_test(window(Nile, 1885, 1912), 1899, trend = FALSE),
    its_long = its_test(Nile, 1899, level = 0.9),
    its_short = its_test(lh[1:10], 6),
    its_gaps = its_test(presidents[1:40], 21),
    its_uneven = its_test(LakeHuron[1:20], 6),
    its_abab = its_test(lh[1:24], rep(c("A", "B"), 2, each = 6)),
    its_lone = its_test(c(lh[1:12], 5), rep(1:3, c(6, 6, 1))),
    its_cases = its_test(Wind ~ Day | Month, 16, data = airquality),
    study_its = study_its(c(8, 8), 0.3, 1.5, nsim = 4000)
  ),
  `0.2.0` = alist(
    its_robust = its_test(window(Nile, 1885, 1912), 1899, errors = "robust"),
    its_season = its_test(window(nottem, end = 1924), 1922, season = 12),
    its_after = its_test(LakeHuron[1:30], 16, trend = "after"),
    its_counts = its_test(discoveries[1:30], 16, family = "count"),
    its_effect = its_effect(its_test(window(Nile, 1885, 1912), 1899)),
    ar1_gaps_noisy = biascorrect(x = lh, order = 1, reliability = 0.8),
    pool_changes = pool_cases(
      its_test(Wind ~ Day | Month, 9, data = airquality)
    ),
    pool_ar = pool_cases(
      biascorrect(Wind ~ Day | Month, data = airquality, order = 2)
    ),
    forecast_ar1 = predict(biascorrect(x = lh[1:15], order = 1), 6),
    forecast_gaps = predict(
      biascorrect(x = presidents[1:24], order = 1, trend = TRUE), 6, 0.8
    ),
    forecast_noisy = predict(
      biascorrect(x = lh, order = 1, reliability = 0.7), 3
    ),
    forecast_ar2 = predict(biascorrect(x = log(lynx[1:30]), order = 2), 12),
    forecast_step = predict(biascorrect(x = log(lynx[1:15]), order = 2)),
    forecast_path = predict(
      biascorrect(x = log(lynx[1:15]), order = 2), 12
    )$estimate,
    simulated_fit = c(simulate(biascorrect(x = lh[1:15], order = 2), 2))
  ),
  `0.2.1` = alist(
    forecast_cycle = predict(biascorrect(x = log(lynx[1:20]), order = 2), 12),
    forecast_trend = predict(
      biascorrect(x = LakeHuron[1:20], order = 2, trend = TRUE), 12
    )
  ),
  `0.2.2` = alist(
    condition = condition_test(window(Nile, 1885, 1912), 1899),
    condition_ratios = condition_test(
      discoveries[1:30], rep(c("A", "B", "C"), 2, each = 5), scale = "ratio"
    ),
    sizes = effect_sizes(condition_test(lh[1:20], 11))$estimate[1:6],
    pool_conditions = pool_cases(
      condition_test(Wind ~ Day | Month, 9, data = airquality)
    )
  ),
  `0.3.0` = alist(
    its_control = its_test(mdeaths, 1977, control = fdeaths, transition = 3),
    its_control_counts = its_test(
      mdeaths[1:36], 19, control = fdeaths[1:36], family = "count"
    ),
    its_shares = its_effect(
      its_test(window(Nile, 1885, 1912), 1899), scale = "relative"
    ),
    its_lines = summary(its_test(window(Nile, 1885, 1912), 1899))$lines,
    drift_changes = pool_cases(
      its_test(Wind ~ Day | Month, 9, data = airquality)
    ),
    drift_conditions = pool_cases(
      condition_test(Wind ~ Day | Month, 9, data = airquality)
    ),
    noisy_cycle = biascorrect(
      x = log(lynx[1:30]), order = 2, reliability = 0.8
    ),
    noisy_unknown = biascorrect(x = presidents, order = 1, reliability = NA),
    covariates = biascorrect(x = lh, order = 2, covariates = ~ cos(1:48)),
    forecast_unknown = predict(
      biascorrect(x = log(lynx[1:30]), order = 2, reliability = NA), 5
    ),
    pool_noise = pool_cases(
      biascorrect(Temp ~ Day | Month, airquality, order = 1, reliability = NA)
    )
  ),
  `0.3.1` = alist(
    condition_floor = condition_test(c(0, 0, 0, 0, 0, 3, 4, 3, 5, 4), 6),
    condition_floor_ratio = condition_test(
      c(0, 0, 1, 0, 0, 3, 4, 3, 5, 4), 6, scale = "ratio"
    ),
    its_exact = its_test(rep(c(0, 100), c(5, 7)), 6, errors = "robust"),
    lrr = effect_sizes(condition_test(lh[1:20], 11))$estimate[7],
    partials = c(ar.phi2pacf(c(0.6, -0.5, 0.1)), ar.pacf2phi(c(0.4, -0.5))),
    study_its_control = study_its(
      c(8, 8), 0.3, 1.5, nsim = 4000, control = 0.5, transition = 1
    ),
    study_ar_noisy = study_ar(
      20, cbind(0.5, -0.3), nsim = 20, reliability = 0.7
    )
  ),
  `0.3.2` = alist(
    slope_trend = trend_test(Nile),
    slope_relation = relation_test(log(lynx[1:30]), sunspot.year[1:30]),
    slope_crosslag = crosslag_test(log(lynx[1:30]), sunspot.year[1:30]),
    its_proportions = its_test(
      round(10 * lh), 25, trend = "common", family = "binomial", exposure = 40
    ),
    its_total = its_effect(
      its_test(lh, c(17, 33)), scale = "total", against = "first"
    ),
    pool_trends = pool_cases(trend_test(Wind ~ Day | Month, data = airquality)),
    pool_traits = pool_cases(
      biascorrect(Temp ~ Day | Month, airquality, order = 1),
      moderators = ~Month, cluster = Month
    )$moderators,
    pool_crosslags = pool_cases(
      crosslag_test(Wind ~ Day | Month, Temp, data = airquality)
    )
  ),
  `0.4.0` = alist(
    random_runs = randomisation_test(
      lh[1:14], rep(c(0, 1, 1, 0), 4)[1:14], scheme = "free", max_run = 2
    ),
    random_drawn = randomisation_test(lh, rep(1:3, 16), scheme = "free"),
    random_phases = randomisation_test(
      lh, rep(c(0, 1, 0), each = 16), scheme = "start", min_length = 5,
      alternative = "less"
    ),
    random_cases = randomisation_test(
      Wind ~ Day | Month, 3 * Month - 5, data = airquality, scheme = "cases"
    ),
    condition_doses = condition_test(lh[1:24], rep(1:4, each = 6))
  ),
  `0.5.0` = alist(
    typical_conditions = condition_test(lh[1:24], 13, errors = "typical"),
    typical_lines = its_test(lh[1:24], 13, errors = "typical"),
    one_answer = trend_test(nhtemp, against = "fluctuation"),
    pool_unshared = pool_cases(
      trend_test(Wind ~ Day | Month, data = airquality), shared = FALSE
    ),
    pool_joint = pool_cases(
      relation_test(
        Ozone ~ Day | Month, Wind, data = airquality, family = "count"
      ),
      joint = TRUE
    )
  ),
  `0.5.0-methods` = alist(
    pool_typical = pool_cases(condition_test(
      Wind ~ Day | Month, 9, data = airquality, errors = "typical"
    )),
    pool_moderators = c(confint(
      pool_cases(
        relation_test(Wind ~ Day | Month, Temp, data = airquality),
        moderators = ~Month
      ),
      moderators = TRUE
    )),
    plan_slopes = study_pool(
      5, 12, 0.3, trend_slope = 0.1, shared = FALSE, nsim = 50
    ),
    slope_updated = update(trend_test(nhtemp), max_rho = 0.5),
    new_rows = unname(unlist(predict(
      its_test(Wind ~ Day, 16, data = airquality[1:31, ], errors = "typical"),
      newdata = data.frame(Day = 32:34)
    ))),
    paper_table = reproduce("sween1965", table = 2, nsim = 200),
    paper_figure = unname(unlist(Filter(
      is.numeric, reproduce("solanas2010", figure = 2, nsim = 100)$values
    )))
  )
)

# The call's numbers, and the next draw from R's generator.
run_released <- function(call) {
  withr::local_seed(1)
  result <- suppressMessages(suppressWarnings(eval(call, globalenv())))
  list(
    value = if (is.object(result)) c(as.data.frame(result)) else result,
    rho = if (inherits(result, "its_test")) result$rho,
    fitted = if (inherits(result, "its_test")) unname(fitted(result)),
    next_draw = stats::runif(1)
  )
}
