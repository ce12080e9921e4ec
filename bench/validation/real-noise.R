# Known effects, added to real stretches in which nothing was done.

# Each test gives the first effect's p-value and limits.
nlme_row <- function(fit, term = 2) {
  part <- if (inherits(fit, "lme")) "fixed" else "coef"
  limits <- nlme::intervals(fit, which = part)
  c(coef(summary(fit))[term, "p-value"], limits[[1]][term, c(1, 3)])
}

gls_row <- function(formula, data) {
  nlme_row(nlme::gls(formula, data, nlme::corAR1()))
}

# A test of the labels and values that gives no interval.
p_only <- function(test) \(data) c(test(data$label, data$y), NA, NA)

with_each_errors <- function(test) {
  lapply(c(typical = "typical", robust = "robust"), function(errors) {
    function(data) test(data, errors)
  })
}

condition_rivals <- c(
  with_each_errors(function(data, errors) {
    first_row(condition_test(data$y, data$label, errors = errors))
  }),
  list(
    `Welch's t` = function(data) {
      fit <- with(data, t.test(y[label == 1], y[label == 0]))
      c(fit$p.value, fit$conf.int)
    },
    gls = \(data) gls_row(y ~ factor(label), data)
  )
)

line_rivals <- c(
  with_each_errors(function(data, errors) {
    first_row(its_test(data$y, data$label, errors = errors))
  }),
  list(
    ar1 = \(data) first_row(its_test(data$y, data$label, errors = "ar1")),
    gls = function(data) {
      data$since <- data$time - mean(data$time)
      gls_row(y ~ label * since, data)
    }
  )
)

related_rivals <- list(
  shortlag = \(data) first_row(relation_test(data$y, data$label)),
  gls = \(data) gls_row(y ~ label, data),
  `Pyper-Peterman` = p_only(pyper_peterman_p)
)

mixed_row <- function(data) {
  nlme_row(nlme::lme(y ~ label, data, ~ 1 | case, nlme::corAR1()))
}

# The sample's mean, as lme() with one effect for all cases gives.
pooled_rivals <- function(analysis, ...) {
  ours <- with_each_errors(function(data, errors) {
    fits <- analysis(
      y ~ time | case, "label", data = data, errors = errors, ...
    )
    pool <- pool_cases(fits)
    first_row(pool, as.data.frame(pool)$scope == "sample")
  })
  c(ours, lme = mixed_row)
}

pooled_relation_rivals <- list(
  shortlag = function(data) {
    pool <- pool_cases(relation_test(y ~ time | case, ~label, data = data))
    first_row(pool, as.data.frame(pool)$scope == "sample")
  },
  lme = mixed_row
)

trend_row <- function(against) {
  \(data) first_row(trend_test(data$y, against = against))
}

sloping_rivals <- list(
  fluctuation = trend_row("fluctuation"),
  `random walk` = trend_row("random walk"),
  gls = \(data) gls_row(y ~ time, data),
  `prewhitened Mann-Kendall` = p_only(trend_rivals$prewhitened)
)

# The effect is added to the values, so no cross-lag is the true one.
lagged_rivals <- list(
  shortlag = p_only(\(x, y) first_row(crosslag_test(y, x))[1]),
  lm = p_only(function(x, y) {
    coef(summary(lm(y[-1] ~ head(x, -1) + head(y, -1))))[2, 4]
  })
)

randomised_rivals <- c(
  shortlag = function(data) {
    first_row(randomisation_test(data$y, data$label, scheme = "free"))
  },
  condition_rivals["Welch's t"]
)

# The exact test of Durbin and Watson, from its simulated normal distribution.
durbin_watson <- function(n) {
  statistic <- \(y) sum(diff(y)^2) / sum((y - mean(y))^2)
  null <- ecdf(apply(matrix(rnorm(n * 20000), n), 2, statistic))
  \(x, y) 1 - 2 * abs(null(statistic(y)) - 0.5)
}

serial_rivals <- list(
  shortlag = p_only(\(x, y) lag1_test(y)$p.value),
  `C statistic` = p_only(\(x, y) lag1_test(y, "c")$p.value),
  studentized = p_only(function(x, y) {
    pautocorr.test(y, 1)$tests[1, "acf", "p.value", "studentized"]
  }),
  `Durbin-Watson` = p_only(durbin_watson(16)),
  `Ljung-Box` = p_only(\(x, y) Box.test(y, type = "Ljung-Box")$p.value)
)

# An interval stands for a p-value of 0 or 1.
interval_rivals <- lapply(
  list(
    shortlag = \(y) confint(biascorrect(x = y, order = 1)),
    arima = \(y) confint(arima(y, c(1, 0, 0), method = "ML"), 1)
  ),
  function(interval) {
    function(data) {
      limits <- interval(data$y)
      c(holds(limits, 0), limits)
    }
  }
)

# What turns independent values into an AR(1) series with coefficient `phi`.
carried_over <- function(y, phi) {
  shocks <- (y - mean(y)) / c(sqrt(1 - phi^2), rep(1, length(y) - 1))
  c(stats::filter(shocks, phi, "recursive")) + mean(y) - y
}

# A study has its `rivals`, the `label` of each of n points in a case, the size
# of its `effect`, and how that comes in: its `shape` for those labels. It takes
# every series by itself, or only those of 16 `points`, in sets of `cases`. A
# `serial` study takes ten shuffles of each, and its effect is their AR(1)
# coefficient.
noise_studies <- function(noise) {
  halves <- \(n, case) 0 + (seq_len(n) > n %/% 2)
  staggered <- \(n, case) 0 + (seq_len(n) > 2 + 2 * case)
  long <- Filter(\(y) length(y) >= 16, noise)
  another <- \(n, case) c(scale(head(long[[sample(length(long), 1)]], n)))
  study <- function(rivals, label, effect, ...) {
    modifyList(
      list(
        rivals = rivals, label = label, effect = effect, shape = identity,
        points = 16, cases = 1
      ), list(...)
    )
  }
  list(
    `AB, abrupt` = study(condition_rivals, halves, 2.5, points = NULL),
    `AB, gradual` = study(
      condition_rivals, halves, 3.5, points = NULL,
      shape = \(label) 1 - 0.6^cumsum(label)
    ),
    ABAB = study(condition_rivals, \(n, case) (seq_len(n) - 1) %/% 4 %% 2, 2),
    alternating = study(condition_rivals, \(n, case) rep_len(0:1, n), 2),
    ABC = study(
      condition_rivals, \(n, case) rep(0:2, c(5, 5, 6)), 2.5,
      shape = \(label) label > 0
    ),
    interruption = study(line_rivals, halves, 3),
    relation = study(related_rivals, another, 0.8),
    `pool of conditions` = study(
      pooled_rivals(condition_test), staggered, 1.5, cases = 4
    ),
    `pool of interruptions` = study(
      pooled_rivals(its_test, trend = FALSE), staggered, 1.5, cases = 4
    ),
    `pool of relations` = study(
      pooled_relation_rivals, another, 0.4, cases = 4
    ),
    trend = study(sloping_rivals, \(n, case) seq_len(n), 0.35),
    `cross-lag` = study(
      lagged_rivals, another, 1, shape = \(label) c(0, head(label, -1))
    ),
    randomised = study(randomised_rivals, \(n, case) sample(halves(n)), 2),
    autocorrelation = study(serial_rivals, halves, 0.7, serial = TRUE),
    `AR(1) interval` = study(interval_rivals, halves, 0.7, serial = TRUE)
  )
}

# The tables of a `study` without its effect, in units of each series' scatter.
# The effect's `signal` is signed at random.
noise_tables <- function(study, noise) {
  if (!is.null(study$points)) {
    noise <- lapply(noise[lengths(noise) >= study$points], head, study$points)
    noise <- Filter(\(y) length(unique(y)) > 2, noise)
  }
  sets <- if (study$cases == 1) {
    rep(seq_along(noise), if (isTRUE(study$serial)) 10 else 1)
  } else {
    replicate(400, sample(length(noise), study$cases), FALSE)
  }
  Map(function(set, sign) {
    stack(seq_along(set), function(case) {
      y <- noise[[set[case]]]
      label <- study$label(length(y), case)
      data <- data.frame(case, time = seq_along(y), label, y = y / scatter(y))
      if (isTRUE(study$serial)) {
        data$y <- sample(data$y)
        signal <- carried_over(data$y, study$effect)
        return(cbind(data, signal, true = study$effect))
      }
      signal <- sign * study$effect * study$shape(label)
      true <- coef(lm(signal ~ label, subset = label != 2))[[2]]
      cbind(data, signal, true)
    })
  }, sets, rep_len(c(-1, 1), length(sets)))
}

# A refusal finds nothing.
judge_on_noise <- function(test, tables) {
  run <- function(data) {
    row <- tryCatch(quietly(test(data)), error = \(error) NA)
    if (is.na(row[1])) c(1, NA, NA) else row
  }
  null <- vapply(tables, run, numeric(3))[1, ]
  found <- vapply(tables, function(data) {
    run(replace(data, "y", data$y + data$signal))
  }, numeric(3))
  true <- vapply(tables, \(data) data$true[1], 0)
  rates <- size_and_power(null, found[1, ])
  c(
    replace(rates, if (all(null %in% 0:1)) "equal", NA),
    coverage = mean(holds(t(found[2:3, ]), true), na.rm = TRUE)
  )
}

parts$`real-noise` <- function() {
  noise <- real_noise()
  studies <- noise_studies(noise)
  in_parallel(names(studies), function(study) {
    tables <- noise_tables(studies[[study]], noise)
    rivals <- studies[[study]]$rivals
    stack(names(rivals), function(test) {
      as_rates(
        data.frame(study, count = length(tables), test),
        judge_on_noise(rivals[[test]], tables)
      )
    })
  })
}
