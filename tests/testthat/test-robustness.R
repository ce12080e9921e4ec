odd_values <- list(
  NULL, NA, NA_real_, NA_character_, NaN, Inf, -1, 0, 1, 2, 0.5, 1 - 1e-12, 7.5,
  1e-300, 1e300,
  2^31, TRUE, "", "a", c("a", "b"), character(), numeric(), c(1, 2), c(0.5, NA),
  1i, as.raw(1),
  factor("a"), list(), list(1, "a"), matrix(1:4, 2), matrix(0.5),
  array(1, c(1, 1, 1)),
  data.frame(), data.frame(a = 1:3), mean, y ~ x, quote(x), globalenv(),
  as.Date("2021-01-01"),
  "caf\xe9"
)

# A valid call of every exported function, naming each argument to vary.
valid_calls <- function() {
  x <- c(lh)[1:14]
  series <- list(x = x, time = NULL, data = NULL, step = NULL)
  study <- list(n = 10, innovations = "normal", nsim = 40)
  lag1_study <- c(
    study, list(rho = 0.2, method = "c", start = "zero", delta = 1)
  )
  list(
    lag1 = c(series, list(method = "c", delta = 1)),
    lag1_test = c(
      series, list(method = "c", null = "normal", alternative = "less", B = 19)
    ),
    pautocorr.test = c(series, list(
      lagmax = 2, method = "all", alpha = 0.2, L = 5, B = 19, digits = 2,
      print = FALSE,
      detrend = "ma", period = 3
    )),
    biascorrect = c(
      series,
      list(
        order = 2, method = "mle", level = 0.9, trend = TRUE, calibration = NULL
      )
    ),
    biascorrect = list(phi = 0.5, n = 20, order = 1, reliability = 1),
    biascorrect = list(
      x = x, order = 2, reliability = NA, covariates = ~ cos(1:14), level = 0.9,
      trend = FALSE
    ),
    predict = list(
      object = biascorrect(x = x, order = 1), n.ahead = 2, level = 0.9
    ),
    pool_cases = list(
      x = its_test(Wind ~ Day | Month, 9, data = airquality), by = NULL,
      level = 0.9, moderators = ~Month, cluster = NULL
    ),
    study_pool = list(
      cases = 2, n = 8, rho = 0, between_sd = 0, level_change = 1, nsim = 2,
      correlation = 0, trend = FALSE, baseline = 0.5, spread = 1, noise = NULL,
      drift = 0.2, drift_rho = 0.9
    ),
    study_pool = list(cases = 2, n = 8, between_sd = 0, nsim = 2, phi2 = NULL),
    cycle_length = list(
      object = biascorrect(c(0, -0.5), 20), interval = TRUE, level = 0.9
    ),
    ar_calibrate = list(
      n = 10, order = 1, method = "yw", nsim = 100, trend = FALSE
    ),
    its_test = c(series, list(phase = 8, trend = TRUE, level = 0.9)),
    its_test = list(
      x = x, phase = 8, errors = "ar1", max_rho = 0.9, season = 4,
      covariates = NULL, family = "gaussian"
    ),
    its_test = list(
      x = round(10 * x), phase = 8, trend = FALSE, family = "count",
      exposure = NULL, transition = 0, control = NULL
    ),
    its_test = list(
      x = Wind ~ Day | Month, phase = 9, data = airquality, control = 5
    ),
    condition_test = c(series, list(
      condition = 8, reference = NULL, level = 0.9, scale = "ratio",
      onset = "any", trend = FALSE, max_rho = 1, covariates = NULL,
      exposure = NULL, transition = 0, season = NULL
    )),
    randomisation_test = c(series, list(
      condition = rep(0:1, 7), reference = 0, level = 0.9, scheme = "free",
      max_run = 3, alternative = "less", B = 19
    )),
    randomisation_test = list(
      x = x, condition = 8, scheme = "start", min_length = 2, starts = 5:9
    ),
    randomization_test = list(
      x = x, condition = rep(0:1, 7), scheme = "blocks", block = 2
    ),
    trend_test = c(series, list(
      level = 0.9, max_rho = 0.5, season = NULL, covariates = NULL,
      family = "count", exposure = NULL
    )),
    relation_test = c(series, list(
      predictors = cos(1:14), level = 0.9, trend = TRUE, max_rho = 1,
      season = 4, covariates = NULL, family = "gaussian"
    )),
    series_length = list(
      rho = 0, relation_slope = 9, predictor_rho = 0.2, nsim = 8, alpha = 0.3,
      max_n = 6
    ),
    crosslag_test = c(series, list(
      predictors = cos(1:14)^3, level = 0.9, trend = TRUE, covariates = NULL
    )),
    study_pool = list(
      cases = 2, n = 8, nsim = 2, cross_lag = 0.2, predictor_rho = 0,
      shock_correlation = 0
    ),
    rho_sensitivity = list(x = condition_test(x, 8), max_rho = 0.5),
    effect_sizes = list(x = condition_test(x, 8), better = "higher"),
    study_condition = c(study[-1], list(
      conditions = c(5, 5), rho = 0, effect = 1, shape = "abrupt",
      onset = "any", trend = FALSE, max_rho = 1, alpha = 0.1, noise = NULL,
      sd_ratio = NULL, mean_count = NULL, latent_sd = 0.2, transition = 0
    )),
    its_effect = list(
      fit = its_test(x, 8), at = 10, level = 0.9, scale = "relative"
    ),
    its_effect = list(
      fit = its_test(x, 8), scale = "total", against = "first", over = c(9, 12)
    ),
    its_test = list(
      x = round(10 * x), phase = 8, trend = "common", family = "binomial",
      exposure = 40
    ),
    arma_model = list(
      ar = 0.5, ma = 0.5, innovations = "t", sd = 1, start = "zero", shape = 1,
      df = 5
    ),
    ar.phi2pacf = list(phi = 0.5), ar.pacf2phi = list(pac = 0.5),
    proximal_model = list(lag = 1, sd = 1),
    simulate = list(object = arma_model(), nsim = 1, seed = 1, n = 5),
    study_lag1 = lag1_study,
    study_power = c(lag1_study, alpha = 0.1),
    study_acf = c(
      study,
      list(model = arma_model(), lagmax = 1, B = 19, detrend = "ma", period = 3)
    ),
    study_ar = c(
      study,
      list(
        phi = 0.5, method = "yw", level = 0.9, trend = FALSE, intervals = FALSE,
        reliability = 1
      )
    ),
    study_its = c(study[-1], list(
      phases = c(7, 7), rho = 0, level_change = 1, slope_change = 0,
      trend = TRUE, alpha = 0.1, time = NULL, errors = "ar1", max_rho = 1,
      season = NULL, covariates = NULL, family = "gaussian", exposure = NULL,
      noise = NULL, sd_ratio = NULL, pattern = NULL, mean_count = NULL,
      latent_sd = 0.2, average = NULL, control = NULL, transition = 0
    )),
    empirical_bias = list(rho = 0, n = 10, nsim = 10),
    series_length = list(
      rho = 0.9, power = 0.3, alpha = 0.1, method = "c", nsim = 100, max_n = 20
    ),
    series_length = list(
      rho = 0, level_change = 9, baseline = 0.5, trend = FALSE, nsim = 100,
      max_n = 6, test = NULL, max_rho = 1, noise = NULL, sd_ratio = NULL
    ),
    reproduce = list(paper = "arnau2002", nsim = 100),
    original_data = list(name = "daily.moral", dir = tempfile(), url = NULL)
  )
}

has_nan <- function(x) {
  any(unlist(rapply(list(x), is.nan, "numeric")))
}

# NULL if `code` gives a result without NaN, or a refusal of an `expected` kind;
# else the fault.
fault_of <- function(code, expected = character()) {
  tryCatch(
    withCallingHandlers(
      if (has_nan(code)) "NaN",
      shortlag_warning = function(w) invokeRestart("muffleWarning"),
      shortlag_message = function(m) invokeRestart("muffleMessage")
    ),
    condition = function(condition) {
      if (!inherits(condition, sprintf("shortlag_%s", expected))) {
        paste0(class(condition)[1], ": ", conditionMessage(condition))
      }
    }
  )
}

faults_with_odd <- function(argument, name, arguments) {
  # Nothing may be downloaded, and reproduce() without nsim runs at full size.
  fixed <- if (name == "original_data") list(download = FALSE)
  values <- if (name == "reproduce") odd_values[-1] else odd_values
  unlist(lapply(values, function(value) {
    arguments[argument] <- list(value)
    withr::local_output_sink(nullfile())
    fault <- fault_of(do.call(name, c(arguments, fixed), quote = TRUE), "error")
    sprintf("%s(%s = %s): %s", name, argument, describe(value), fault)
  }))
}

test_that("any odd argument gives a result or a classed error", {
  withr::local_seed(1)
  calls <- valid_calls()
  expect_setequal(
    setdiff(names(calls), c("simulate", "predict")),
    getNamespaceExports("shortlag")
  )
  for (i in seq_along(calls)) {
    name <- names(calls)[i]
    arguments <- setdiff(
      names(calls[[i]]), if (name %in% c("simulate", "predict")) "object"
    )
    faults <- unlist(lapply(arguments, faults_with_odd, name, calls[[i]]))
    expect_equal(faults, character())
    if (name != "original_data") {
      expect_null(fault_of(do.call(name, calls[[i]], quote = TRUE)))
    }
  }
})

awkward_series <- function() {
  n <- sample(c(4:14, 25), 1)
  x <- switch(sample(6, 1),
    rnorm(n), rbinom(n, 1, 0.2), cumsum(cumsum(rnorm(n))), rcauchy(n)^3,
    rep_len(c(1, -1), n) + rnorm(n, sd = 1e-7), seq_len(n) + (seq_len(n) == 3)
  )
  replace(
    x * 10^sample(c(-200, 0, 0, 200), 1), runif(n) < sample(c(0, 0, 0.3), 1), NA
  )
}

test_that("any awkward series gives sound numbers or a classed error", {
  withr::local_seed(1)
  withr::local_pdf(NULL)
  shown <- function(result) {
    utils::capture.output(print(result))
    if (!inherits(result, "htest")) plot(result)
    table <- as.data.frame(result)
    stopifnot(
      all(
        table$p.value >= 0 & table$p.value <= 1,
        table$conf.low <= table$conf.high, na.rm = TRUE
      )
    )
    table
  }
  faults <- character()
  runs <- if (Sys.getenv("NOT_CRAN") == "true") 120 else 20
  for (i in seq_len(runs)) {
    x <- awkward_series()
    line <- na.omit(x[-3] / seq_along(x)[-3])
    # Only a short, gappy or constant series may be refused for being so.
    expected <- paste0("error_", c(
      if (sum(!is.na(x)) < 12) c("too_short", "phase", "cases", "covariates"),
      if (anyNA(x)) c("no_pairs", "gaps", "phase", "pool", "too_short"),
      if (length(line) < 2 || is_constant(line)) c("exact_fit", "constant"),
      if (length(unique(x)) < 2) "constant"
    ))
    judge <- function(code) fault_of(code, expected)
    found <- c(
      lag1 = judge(lag1(x, "all")),
      test = judge(shown(lag1_test(x, "ls", B = 19))),
      acf = judge(
        shown(pautocorr.test(x, 2, c("all", "studentized"), B = 19))
      ),
      ma = judge(
        shown(pautocorr.test(x, 1, B = 19, detrend = "ma", period = 2))
      ),
      ar = judge(
        shown(biascorrect(x = x, order = i %% 2 + 1, trend = i %% 3 == 0))
      ),
      noisy = judge(shown(biascorrect(
        x = x, order = i %% 2 + 1, trend = i %% 3 == 0, reliability = NA,
        covariates = if (i %% 5 < 2) ~ cos(seq_along(x))
      ))),
      spectrum = judge(
        plot(biascorrect(x = x, order = i %% 2 + 1), type = "spectrum")
      ),
      forecast = judge(predict(biascorrect(x = x, order = i %% 2 + 1), 3)),
      pool = judge(shown(pool_cases(
        its_test(
          c(x, rev(x)) ~ 1 | rep(1:2, each = length(x)), 4, trend = FALSE
        )
      ))),
      its = judge(
        shown(its_test(x, length(x) %/% 2 + 2, trend = i %% 2 == 0))
      ),
      robust = if (i %% 4 == 0) {
        judge(shown(
          its_test(
            x, length(x) %/% 2 + 2, trend = i %% 8 == 0, errors = "robust"
          )
        ))
      }
    )
    faults <- c(
      faults, sprintf("%s of %s: %s", names(found), deparse1(x), found)
    )
  }
  expect_equal(faults, character())
})

test_that("every registered routine survives gctorture()", {
  skip_on_cran()
  withr::local_seed(1)
  x <- c(lh)[1:12]
  process <- gaussian_process(0.3)
  ar <- ar_design(x, 2, "mle", FALSE)
  surfaces <- correction_surfaces(ar)
  model <- new_regression(1:12, cbind(1, 1:12), ar1_nodes(c(-1, 0, 1)))
  layout <- list(gaps = x, sizes = c(6, 6))
  keep <- summaries_kept(c("c", "ls"), c(0, 0), c(0, 0), TRUE)
  spec <- acf_spec(list(
    lagmax = 2, method = "all", alpha = 0.1, L = 5, B = 19, detrend = "none"
  ))
  spec[c("detrend", "period")] <- NULL
  spec <- c(spec, lag1_spec(12, "c"), list(
    detrend = "linear", period = 1, offset = 0, null = numeric(4), n = 12,
    nsim = 50, first = 0, longest_lag = NULL, enumerate = FALSE,
    statistic = "corrected", surfaces = surfaces, ridge = 0,
    psi = correction_grid(2, 5), corrects = rep(1, 25), bursts = 12,
    noise = numeric(25),
    terms = 1, kept = 2,
    negligible = 0.01, most_fits = 1e6, gap = 0.01, steps = 8,
    probabilities = 0.5, calibration = NULL, level = 0.9, by_node = TRUE,
    scores = c(-1, 1), mean_r1 = c(-1, 1), quantiles = c(1, 2, 1, 2)
  ))
  run <- engine()
  run$report <- function(fraction) fraction
  pool <- list(
    likelihood = 0, df = 9, ahead = 2, probabilities = 0.9, grid = 3,
    prior = rep(1, 3), angle = c(-1, 0, 1), contrasts = 2, studies = 1,
    slots = 12, level = 0.9, null = numeric(4), nested = c(1, 0), order = 1,
    trend = FALSE, psi = c(-0.5, 0, 0.5), scores = c(-1, 0, 1), knots = 1,
    position = numeric(12),
    drifts = drift_models(2, list(max_rho = 1), 1, 1),
    shape = 1, drift_df = 8,
    noise = numeric(3), prior_power = 0.5, dilution_power = 1
  )
  profile <- list(
    order = 1, terms = 1, kept = 0, n = 12, cutoff = 4, reliability = 0.8,
    likely = 32, scores = c(-1, 1), deviance = c(0, 0.5), side = 9,
    prior_power = 1, level = 0.9, lags = 2
  )
  spreads <- c(model, list(
    label = rep(1, 12), df = 10, from = 1, to = 2, lattice = 1, steps = x / x,
    steady_share = 0.1, floor_share = 0.1, offset = numeric(12)
  ))
  lagged <- list(
    times = 1:12 + 0, values = cbind(x), columns = cbind(1:12 + 0), fixed = 0,
    slot = 1:12 + 0, slots = 12, reach = 1, trend = FALSE, ridge_share = 1,
    spreads = c(0, 1), paired = rep(1, 12), anchored = TRUE
  )
  between <- list(
    columns = model$columns, weights = x, cluster = rep(1:4, 3) + 0, points = x,
    psi = pool$psi
  )
  evidence <- .Call(C_case_evidence, x, model, diag(2), pool, run)
  pool$sums <- evidence$drift
  case <- c(model, evidence, list(
    vectors = diag(2), values = x, slot = 1:12 + 0, position = numeric(12),
    shares = c(1, 1)
  ))
  space <- schedule_space(
    randomisation_test(x, 6, scheme = "start", min_length = 2), "after"
  )
  drawing <- list(
    observed = 0, tolerance = 0, alpha = 0.1, two_sided = TRUE, draws = 9
  )
  typical <- list(
    contrasts = matrix(0, 2, 1), offsets = 0, level = 0.9, weights = x / x,
    rounding_sd = 0 * x, slight = 0.1
  )
  arguments <- list(
    averaged_fit = list(
      cbind(x), problem_of(trend_test(x))$average, typical, run
    ),
    count_assignments = list(space, run),
    randomisation_tests = list(space, drawing, 1, run),
    engine_in_use = list(run), column_quantiles = list(x, 0.5, run),
    detrend_series = list(x, spec, run), acf_tests = list(x, x, spec, 1, run),
    acf_rejections = list(process, spec, 1, run),
    lag1_estimate = list(x, spec, run),
    lag1_replicates = list(x, process, spec, keep, 1, run),
    convert_autoregression = list(x / 9, list(to = "partials")),
    simulate_model = list(process, spec, 1, run), ar_fit = list(x, ar, run),
    ar2_interval = list(x, ar, list(psi = c(-1, 1), cutoffs = rep(4, 8)), run),
    invert_estimates = list(
      0.5, quantile_curves(9, c(-1, 1), c(-1, 0), c(-1, 1), c(0, 1)), run
    ),
    ar_profile = list(ar_series(x), profile, run),
    ar_mean = list(ar_series(x), replace(profile, "kept", 1), run),
    ar1_exact_quantile = list(ar, list(phi = 0.5, p = 0.1), run),
    ar_order_squares = list(ar_series(x), profile, run),
    noise_variances = list(cbind(0.5), profile, run),
    profiled_quantiles = list(diag(2), profile, run),
    linear_poisson = list(cbind(x), spreads, run),
    recorded_scales = list(cbind(x), spreads, run),
    group_spreads = list(x, spreads, run),
    constants = list(), end_threads = list(),
    ar_predictions = list(list(ar_series(x)), cbind(0.5), spec, run),
    forecast_mixture = list(
      predict_ar(list(ar_series(x)), 0.5, 1, 2), pool, run
    ),
    case_evidence = list(x, model, diag(2), pool, run),
    change_pool = list(list(case, case), pool, run),
    pooled_tests = list(
      .Call(C_change_pool, list(case, case), pool, run), pool, run
    ),
    ar_pool = list(
      list(case, case), replace(pool, "likelihood", list(x)), engine()
    ),
    crosslag_calibration = list(lagged, 1, engine()),
    crosslag_limits = list(crosslag_test(lh, cos(1:48)^3)$null, spec, run),
    two_way_effects = list(x, list(
      link = "logit", cases = 2, times = 6, case = rep(1:2, 6) + 0,
      slot = rep(1:6, each = 2) + 0, exposure = rep(9, 12)
    ), run),
    crosslag_pool = list(list(lagged, lagged), lagged, engine()),
    joint_counts = list(abs(x), list(
      columns = cbind(1:12 + 0), exposure = rep(9, 12), bounded = TRUE,
      start = c(1, 7, 13), offset = numeric(12)
    ), run),
    shared_variances = list(x, list(
      cases = 2, slots = 6, case = rep(1:2, each = 6) + 0,
      slot = rep(1:6, 2) + 0, weights = cbind(x)
    ), run),
    drift_fits = list(c(1, 0, 1, 0, 1, 1, 1, 9), list(
      knots = c(0, 1), contrasts = 1,
      drifts = list(rho = numeric(8), turn = numeric(8), variance = 1:8 / 8)
    ), run),
    between_cases = list(x, between, run),
    ar_working_values = list(rep(x, 3), between, engine()),
    quantiles_by_weight = list(x, x / sum(x), 0.5, run),
    ar_correct = list(c(0, 0), surfaces, 0.9, run),
    ar_distribution = list(c(0, 0), surfaces, 0.1, run),
    skew_normal_fit = list(x, c(-0.1, 0.1), run),
    ar_replicates = list(ar, process, spec, summaries_kept("phi1"), 1, run),
    ar_calibration = list(ar, spec, 1, engine()),
    regression_calibration = list(model, diag(2), spec, 1, engine()),
    regression_fit = list(x, model, diag(2), spec, run),
    regression_residuals = list(x, model, list(fit = 2), run),
    classical_tests = list(x, layout, run),
    classical_replicates = list(layout, process, spec, 1, run),
    classical_mean_r1 = list(layout, model, spec, 1, run),
    classical_quantiles = list(layout, process, spec, 1, run),
    classical_correction = list(1.5, 0.2, spec, run)
  )
  routines <- getDLLRegisteredRoutines("shortlag")$.Call
  expect_setequal(names(arguments), names(routines))
  for (name in names(routines)) {
    call <- as.call(c(list(.Call, routines[[name]]), arguments[[name]]))
    expected <- eval(call)
    gctorture(TRUE)
    tortured <- tryCatch(eval(call), finally = gctorture(FALSE))
    expect_identical(tortured, expected, label = name)
  }
})
