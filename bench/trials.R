# `make trials`: each tuned constant, weakened and strengthened, on the same
# simulated series. `make trials JOBS=drift_odds` tries one.
source("bench/parts.R")

# A trial gives the `values` to try, the package's own in the middle, and a
# `measure` of the size that the constant protects and of the power, or the
# width, that it costs. `apply` turns a value and the package's own object into
# the one to use.
trial <- function(values, measure, apply = function(value, own) value) {
  list(values = values, measure = measure, apply = apply)
}

largest_rate <- function(study, scope = NULL) {
  if (!is.null(scope)) {
    study <- study[study$scope %in% scope & study$term != "average", ]
  }
  max(study$rate)
}

# The size under a shared drift, and the power of 3 cases without one.
drift_trial <- function(cases, n, shape = NULL) {
  errors <- if (is.null(shape)) "ar1" else "robust"
  function() {
    run <- \(...) quietly(study_pool(..., shape = shape, errors = errors))
    drifting <- run(cases, n, 0.2, 0, 0, 1500, drift = 0.5, drift_rho = 0.95)
    c(
      size = largest_rate(drifting, c("population", "sample")),
      power = largest_rate(run(3, 20, 0.4, 0, 1.5, 1000), "sample")
    )
  }
}

# The size of the robust test of conditions in a hard case, and its power.
condition_trial <- function(design, ..., easy = design, ratio = NULL) {
  function() {
    run <- \(...) largest_rate(study_condition(..., errors = "robust"))
    c(
      size = run(design, ..., nsim = 6000),
      power = run(easy, 0.2, 3, nsim = 2000, sd_ratio = ratio)
    )
  }
}

# The size of its_test() at its worst of some autocorrelations, and its power.
its_trial <- function(errors, ...) {
  function() {
    run <- \(...) study_its(c(12, 12), ..., errors = errors)
    level <- \(study) max(study$rate[study$test == "level"])
    c(
      size = level(run(c(0, 0.6, 0.95), nsim = 6000, ...)),
      power = level(run(0.3, 3, nsim = 2000))
    )
  }
}

# The size, and the power for a rise from zeros to counts near 3.
tie_trial <- function(scale, design) {
  function() {
    labels <- tied_designs[[design]]
    test <- tied_test(labels, errors = "robust")
    rising <- test(replicate(500, rpois(length(labels), 3 * (labels == "B"))))
    c(
      size = max(tied_rates(test, labels, scale, 1000)),
      power = mean(rising <= 0.05)
    )
  }
}

ceiling_ratings <- replace(tied_scales$ratings, "settings", 4.5)
rare_rates <- replace(tied_scales$rates, "settings", 0.3)

# The size of a relation's test when both series cycle, and its power.
cycle_trial <- function(n, period = 7) {
  rate <- function(ar, slope) {
    mean(apply(draw_ar(n, 20, ar), 2, function(x) {
      y <- draw_ar(n, 300, ar) + slope * x
      rejected(relation_p(x, y, errors = "robust"))
    }))
  }
  \() c(size = rate(cycling(period, 0.9), 0), power = rate(0.7, 4 / sqrt(n)))
}

constant_trials <- list(
  onset_discount = trial(c(0, 0.8, 1), function() {
    run <- \(...) largest_rate(study_pool(10, ..., baseline = 0.5))
    c(
      size = run(
        24, 0.2, 0, 0, 1500, drift = 0.5, drift_rho = 0.95, shape = "abrupt"
      ),
      power = run(20, 0.4, 0, 2, 500, shape = "gradual")
    )
  }),
  fluctuation_odds = trial(c(0.1, 0.7, 5), function() {
    judge <- function(share) {
      cell <- list(study = "trend of counts", cases = 30, share = share)
      rows <- replicate(500, joint_row(sparse_table(cell), "count", "trends"))
      judge_rows(t(rows), log(2) / 13)
    }
    c(size = 1 - judge(TRUE)[["coverage"]], power = judge(FALSE)[["power"]])
  }),
  mean_prior_power = trial(c(1, 0.4, 0), function() {
    limits <- function(phi, trend) {
      t(apply(draw_ar(16, 2000, phi), 2, function(y) {
        unlist(biascorrect(x = y, order = 1, trend = trend)$mean[1, 3:4])
      }))
    }
    width <- median(limits(0.5, FALSE) %*% c(-1, 1))
    c(size = mean(!holds(limits(0.8, TRUE), 0)), width = width)
  }),
  tuning_gap = trial(c(0.05, 0.001, 0.0002), function() {
    y <- cbind(draw_ar(51, 6000, 1), draw_ar(51, 6000, 0) + 1:51 / 14)
    p <- relation_p(1:51, y, errors = "robust")
    rates <- colMeans(matrix(p <= 0.05, 6000))
    c(size = rates[1], power = rates[2])
  }),
  saturated_share = trial(c(0.3, 0.1, 0.01), function() {
    limits <- t(apply(0.2 * draw_ar(24, 300, 0.5), 2, function(errors) {
      y <- rpois(24, 120 * exp(errors - 0:23))
      confint(trend_test(y, family = "count", errors = "robust"))
    }))
    c(size = mean(!holds(limits, -1)), power = mean(limits[, 2] < 0))
  }),
  wild_ranges = trial(c(1, 2.5, 6), function() {
    is_wild <- function(y) length(internals$wild_points(y)) > 0
    rate <- function(y) mean(apply(y, 2, is_wild))
    slipped <- replace(rep(1, 20), 7, 10) * (10 + 2 * draw_ar(20, 2000, 0.3))
    c(size = rate(exp(draw_ar(20, 2000, 0.3))), power = rate(slipped))
  }),
  doubt_p = trial(c(0.15, 0.02, 0.003), function() {
    event <- 0 + (1:40 %% 4 == 2)
    doubted <- function(y) {
      fits <- lapply(asplit(y, 2), function(y) {
        relation_test(c(y), event, errors = "robust")
      })
      clear <- Filter(\(fit) fit$tests$p.value <= 0.05, fits)
      mean(vapply(clear, \(fit) "spread" %in% names(fit$doubts), NA))
    }
    c(
      size = doubted(draw_ar(40, 500, 0) + 2 * event),
      power = doubted(draw_ar(40, 1000, 0) * (1 + event))
    )
  }),
  onset_shapes = trial(c(0.1, 0.5, 0.95), function() {
    run <- function(...) {
      largest_rate(study_condition(c(8, 12), ..., errors = "robust"))
    }
    c(
      size = run(0.95, nsim = 10000), power = run(0.2, 3, nsim = 4000),
      late = run(0.2, 5, "late", 4000)
    )
  }, function(abrupt, shapes) {
    Map(function(shape, factor) {
      replace(shape, "prior", shape$prior * factor)
    }, shapes, 2 * c(abrupt, rep(1 - abrupt, length(shapes) - 1)))
  }),
  p_value_exponent = trial(c(1, 0.94, 0.85), function() {
    run <- \(...) largest_rate(
      study_condition(rep(LETTERS[1:3], each = 7), ..., errors = "robust")
    )
    c(
      size = run(0.95, nsim = 10000, sd_ratio = c(1 / 4, 4)),
      power = run(0.2, 3, nsim = 4000)
    )
  }),
  # All the series take the nodes of one, to spare hundreds of calibrations.
  most_fits = trial(c(1e6, 5e6, 5e7), function() {
    fit <- condition_test(cos(2 * 1:18), rep(1:6, each = 3), errors = "robust")
    problem <- internals$problem_of(fit)
    rate <- function(rho, effect) {
      problem$response <- draw_ar(18, 6000, rho) + effect * (1:18 > 3)
      tests <- internals$test_contrasts(problem, fit$design$contrasts$vectors)
      rowMeans(matrix(tests$tests$p.value <= 0.05, 5))
    }
    c(size = max(rate(0.6, 0), rate(0.95, 0)), power = mean(rate(0.2, 4)))
  }),
  unit_root_exponent = trial(c(0, 0.55, 1), function() {
    run <- function(...) {
      largest_rate(study_pool(3, ..., nsim = 4000, errors = "ar1"), "sample")
    }
    c(size = run(10, 0.98, 0, 0, trend = TRUE), power = run(20, 0.4, 0, 1.5))
  }),
  drift_odds_cases = trial(c(60, 10, 3), drift_trial(10, 24, "abrupt")),
  drift_odds = trial(c(0.1, 1, 10), drift_trial(5, 24), `*`),
  short_excess = trial(c(0, 2.5, 5), function() {
    limits <- function(phi) {
      t(apply(unit_series(phi, 15, 2000), 2, function(y) {
        fit <- biascorrect(x = y, order = 2, covariates = ~ I(1:15 %% 7 < 2))
        confint(fit)[2, ]
      }))
    }
    c(
      size = mean(!holds(quietly(limits(c(0, 0))), 0)),
      power = mean(quietly(limits(c(0.6, -0.6)))[, 2] < 0)
    )
  }),
  noise_excess = trial(c(0, 0.8, 1.6), function() {
    study <- study_ar(
      20, rbind(cycling(5, 0.5)), nsim = 2000, reliability = 0.5
    )
    own <- study[study$estimator == "calibrated", ]
    c(size = 1 - min(own$coverage), width = own$width[2])
  }),
  ar1_stretch = trial(0:2, function() {
    found <- sapply(c(0.9, 0), function(phi) {
      rowMeans(apply(simulate(arma_model(phi), 2000, n = 15), 2, function(y) {
        ahead <- predict(quietly(biascorrect(x = y, order = 1)), 5)[5, ]
        limits <- c(ahead$lower, ahead$upper)
        true <- plain_forecast(y, phi, 5)
        c(1 - diff(pnorm(limits, true$mean, true$sd)), diff(limits))
      }))
    })
    c(size = found[1, 1], width = found[2, 2])
  }, function(power, stretch) function(...) stretch(...)^power),
  dilution_power = trial(c(0, 1.3, 2), function() {
    limits <- t(replicate(400, {
      unlist(pool_columns(counted_sites(20, 3, 0.5), 2, 0.65)[2, 4:5])
    }))
    c(size = mean(!holds(limits, -0.6)), width = mean(limits %*% c(-1, 1)))
  }),
  prior_power = trial(c(1, 0.55, 0), function() {
    c(
      size = 1 - study_pool(10, 20, 0.3, 0.25, nsim = 2000)$coverage[1],
      power = study_pool(10, 20, 0.2, 0, nsim = 2000)$rate[1]
    )
  }),
  node_spacing_se = trial(c(6, 2.2, 1.2), cycle_trial(30)),
  variance_cap = trial(c(1e9, 4, 1), function() {
    world <- list(own = 0.5, x = 0.5, spread = 1.5)
    found <- colMeans(stack(1:40, \(run) slope_pool_outcomes(world, 15, 25)))
    c(size = 1 - found[[1]], power = found[[3]])
  }),
  weight_step = trial(c(100, sqrt(2), 1.1), function() {
    run <- function(change) {
      study <- study_its(
        c(24, 24), 0, change, nsim = 500, family = "count", mean_count = 1e4,
        latent_sd = 0.3, pattern = (1:48 - 24.5) / 10, errors = "robust"
      )
      study$rate[1]
    }
    c(size = run(0), power = run(0.6))
  }),
  persistence_margin_se = trial(c(0, 2.5, 5), function() {
    c(
      size = lagged_rates(20, c(0.95, 0, 0, 0.95), 0.9, 800)[["size"]],
      power = lagged_rates(30, c(0.3, 0.5, 0, 0.3), 0, 400)[["power"]]
    )
  }),
  damped_pairs = trial(c(1000, 20, 1), function() {
    missed <- function(days) {
      cell <- list(
        people = 100, days = days, within = 0.6, between = 0, lag = 0
      )
      1 - rowMeans(replicate(200, lagged_study(cell, FALSE)))[[4]]
    }
    c(size = missed(50), `size at 7 days` = missed(7))
  }),
  ridge_share = trial(c(4, 0.25, 0.02), function() {
    run <- function(lag) {
      study_pool(
        20, 6, 0.5, cross_lag = lag, shock_correlation = 0.6, nsim = 400
      )
    }
    c(size = 1 - run(0)$coverage[1], power = run(0.4)$rate[1])
  }),
  dip_sds = trial(c(3, 5, 8), function() {
    rate <- function(depth) {
      y <- draw_ar(36, 1000, 0.3) - depth * (1:36 %in% c(4, 28))
      mean(apply(y, 2, \(y) "dips" %in% names(its_test(y, 19)$doubts)))
    }
    c(size = rate(0), power = rate(7))
  }),
  floor_share = trial(c(0.03, 0.25, 0.6), tie_trial(rare_rates, "AB, 5 + 15")),
  constant_steps = trial(c(1, 3, 6), tie_trial(ceiling_ratings, "AB, 5 + 5")),
  constant_rho = trial(c(0, 0.2, 1), tie_trial(ceiling_ratings, "AB, 5 + 5")),
  constant_points = trial(c(1, 3, 6), tie_trial(ceiling_ratings, "AB, 5 + 5")),
  least_onset_share = trial(
    c(0.02, 0.25, 0.9), condition_trial(rep(2, 8), 0.6)
  ),
  walk_sd_ratio = trial(
    c(1.5, 4, 30), condition_trial(c(8, 12), 0.95, sd_ratio = 4, ratio = 4)
  ),
  steady_rho = trial(
    c(0.1, 0.6, 0.9), condition_trial(c(8, 12), 0.6, sd_ratio = 10, ratio = 4)
  ),
  widest_spread_step = trial(
    c(3, 0.55, 0.1), condition_trial(c(4, 16), 0.3, sd_ratio = c(1 / 5, 5))
  ),
  null_series = trial(c(2000, 28000, 1e5), its_trial("robust")),
  negligible_share = trial(c(0.2, 2e-3, 1e-4), its_trial("robust")),
  cycle_series = trial(c(2000, 12000, 50000), cycle_trial(30)),
  cycle_points = trial(c(5, 50, 200), cycle_trial(80)),
  cycle_power_weight = trial(c(0.01, 0.1, 1), cycle_trial(30)),
  least_drift = trial(c(3, 0.1, 0.003), drift_trial(5, 24)),
  most_drift = trial(c(0.1, 10, 1000), drift_trial(5, 24)),
  most_knots = trial(c(3, 40, 60), drift_trial(5, 48)),
  drift_span = trial(c(1000, 24, 1), drift_trial(5, 36)),
  drift_df = trial(c(1000, 8, 2), drift_trial(10, 24)),
  drift_rhos = trial(c(6, 1, 0.2), drift_trial(5, 24), \(power, own) own^power),
  drift_sizes = trial(c(-3, 1, 3), drift_trial(5, 24), function(power, own) {
    prop.table(own^power)
  }),
  few_spread_df = trial(c(100, 4, 0), function() {
    run <- function(...) {
      study <- study_pool(4, 12, 0.3, 0, ..., nsim = 1500, errors = "robust")
      largest_rate(study, "sample")
    }
    c(size = run(0, sd_ratio = 1 / 4), power = run(2))
  }),
  sparse_events = trial(c(0, 5, 20), function() {
    table <- expand.grid(time = 1:16, case = 1:40)
    table$x <- table$time %% 2 == 0
    limits <- t(replicate(100, {
      table$y <- rpois(nrow(table), 0.8 * exp(0.7 * table$x))
      fit <- quietly(relation_test(
        y ~ time | case, ~x, data = table, family = "count"
      ))
      confint(pool_cases(fit, shared = FALSE))
    })[1, , ])
    c(size = mean(!holds(limits, 0.7)), width = mean(limits %*% c(-1, 1)))
  }),
  spare_pairs = trial(c(3, 6, 12), function() {
    n <- 4 + internals$spare_pairs
    c(
      size = lagged_rates(n, c(0.5, 0, 0, 0.5), 0.5, 1000)[["size"]],
      power = lagged_rates(n, c(0.3, 1, 0, 0.3), 0, 400)[["power"]]
    )
  }),
  highest_level_rho = trial(c(0.3, 0.9, 0.99), function() {
    limits <- t(apply(draw_ar(24, 600, 0.85), 2, function(y) {
      lines <- summary(its_test(y, 13, trend = FALSE, errors = "ar1"))$lines
      c(lines$conf.low[1], lines$conf.high[1])
    }))
    c(size = mean(!holds(limits, 0)), width = mean(limits %*% c(-1, 1)))
  }),
  least_reliability = trial(c(0.8, 0.3, 0.1), function() {
    limits <- t(apply(draw_ar(50, 600, 0.8, noise = 0.5), 2, function(y) {
      confint(quietly(biascorrect(x = y, order = 1, reliability = NA)))
    }))
    c(size = mean(!holds(limits, 0.8)), width = mean(limits %*% c(-1, 1)))
  }),
  steady_share = trial(c(1e-6, 1 / 30, 1 / 4), function() {
    p <- function(effect, apart) {
      test <- tied_test(rep(c("A", "B", "C"), c(5, 8, 2)), errors = "robust")
      replicate(300, {
        test(c(rnorm(5), rnorm(8, effect), rnorm(1, effect) + c(0, apart)))[1]
      })
    }
    c(size = mean(p(0, 0.003) <= 0.05), power = mean(p(5, 0.003) <= 0.05))
  })
)

# The size of the default test in some `hard` series, and its power in some
# `easy` ones with this `effect`. Each is a function of a number of series.
typical_trial <- function(analysis, hard, easy, effect, nsim = 1500) {
  function() {
    y <- hard(nsim)
    rate <- \(y) mean(p_values_like(analysis(y[, 1]), y)[1, ] < 0.05)
    c(size = rate(y), power = rate(easy(nsim) + effect))
  }
}

level_trial <- function(hard, effect = 3 * (1:24 > 12), before = 12, ...) {
  analysis <- \(y) its_test(ts(y, ...), 1:24 > before)
  typical_trial(analysis, hard, \(count) draw_ar(24, count, 0.3), effect)
}

walk_trial <- level_trial(\(count) draw_ar(24, count, 1))

season_trial <- function(...) {
  level_trial(\(count) draw_ar(24, count, 0.3) + 3 * sinpi(1:24 / 6), ...)
}

scaled <- function(field) {
  \(factor, own) replace(own, field, list(factor * own[[field]]))
}

typical_trials <- list(
  wandering_prior = trial(c(0.1, 1, 1.6), walk_trial, `*`),
  typical_spread = trial(c(0.1, 0.45, 3), level_trial(
    \(count) draw_ar(24, count, 0.3) * ifelse(1:24 > 5, 1, 4), 3 * (1:24 > 5), 5
  )),
  dated_season_prior = trial(c(0.001, 0.6, 0.99), season_trial(frequency = 12)),
  counted_periods = trial(c(0.001, 1, 4.9), season_trial(), scaled("prior")),
  predictor_odds = trial(c(0.01, 1, 10), typical_trial(
    \(y) relation_test(y, cos(2 * 1:30)^3),
    \(count) draw_ar(30, count, 0) * (0.2 + abs(cos(2 * 1:30))^3),
    \(count) draw_ar(30, count, 0.3), cos(2 * 1:30)^3
  ), `*`),
  phased_priors = trial(c(0.001, 1, 10), level_trial(
    \(count) draw_ar(24, count, 0.8), 2 * pmin(pmax(1:24 - 12, 0), 3)
  ), \(factor, own) own * c(1, rep(factor, length(own) - 1))),
  slight_weight = trial(c(0.3, 1e-3, 1e-6), walk_trial)
)

run_trial <- function(name, trial) {
  own <- internals[[name]]
  stopifnot(!is.null(own))
  on.exit(assignInNamespace(name, own, "shortlag"))
  found <- sapply(trial$values, function(value) {
    assignInNamespace(name, trial$apply(value, own), "shortlag")
    forget()
    set.seed(1)
    trial$measure()
  })
  colnames(found) <- signif(trial$values, 2)
  cat("\n", name, "\n", sep = "")
  print(round(found, 3))
}

trials <- c(typical_trials, constant_trials)
for (name in wanted_jobs(names(trials))) run_trial(name, trials[[name]])
