# The covariance of one of the prior's processes, with this `spread` at each
# point. Its variance, or that of a step, is 1.
plain_covariance <- function(kind, spread, whole = FALSE) {
  n <- length(spread)
  phi <- c(kind$rho * (1 - kind$partial), kind$partial)
  echo <- c(1, ARMAtoMA(phi, lag.max = n + 299))
  lags <- outer(300 + 1:n, 1:(n + 300), "-")
  carry <- ifelse(lags < 0, 0, echo[abs(lags) + 1]) / sqrt(sum(echo^2))
  if (kind$kind %in% c("walk", "bend")) {
    carry <- apply(carry, 2, cumsum)
    whole <- FALSE
  }
  carry <- if (whole) {
    spread * carry
  } else {
    t(t(carry) * spread[c(rep(1, 300), 1:n)])
  }
  kind$share * tcrossprod(carry) + diag((1 - kind$share) * spread^2)
}

# The weight, estimate and standard error of the last column's coefficient.
plain_fit <- function(y, x, v) {
  root <- chol(v)
  fit <- .lm.fit(
    backsolve(root, x, transpose = TRUE), backsolve(root, y, transpose = TRUE)
  )
  df <- nrow(x) - ncol(x)
  squares <- sum(fit$residuals^2)
  pivots <- abs(diag(fit$qr))
  c(
    sqrt(det(crossprod(x)) / squares^df) / prod(diag(root), pivots),
    fit$coefficients[ncol(x)], sqrt(squares / df) / pivots[ncol(x)]
  )
}

# The estimate, limits and p-value under every combination of these `designs`,
# `spreads` and `seasons` with the prior's processes. Each has a `prior`.
plain_typical <- function(y, designs, spreads, seasons, wandering,
                          related = FALSE) {
  kinds <- subset(list2DF(typical_prior), related | kind != "cycle")
  wanders <- kinds$kind %in% c("walk", "bend")
  kinds$prior <- ifelse(wanders, wandering, 1 - wandering) *
    ave(kinds$prior, wanders, FUN = prop.table)
  fits <- list()
  for (kind in split(kinds, seq_along(wanders))) {
    for (spread in spreads) {
      sds <- exp(spread$logs - mean(spread$logs))
      v <- plain_covariance(kind, sds, related)
      for (season in seasons) {
        for (design in designs) {
          prior <- kind$prior * spread$prior * season$prior * design$prior
          fits[[length(fits) + 1]] <- c(prior, 1, 1) *
            plain_fit(y, design$x, v + season$v)
        }
      }
    }
  }
  fits <- do.call(cbind, fits)
  weights <- prop.table(fits[1, ])
  df <- length(y) - ncol(designs[[1]]$x)
  below <- \(value) sum(weights * pt((value - fits[2, ]) / fits[3, ], df))
  limit <- \(p) uniroot(\(x) below(x) - p, c(-50, 50), tol = 1e-9)$root
  c(
    sum(weights * fits[2, ]), limit(0.025), limit(0.975),
    2 * min(below(0), 1 - below(0))
  )
}

phase_spreads <- function(on) {
  lapply(c(0, spread_ratios), function(ratio) {
    list(logs = ratio * on, prior = spread_weight(ratio))
  })
}

wandering <- wandering_prior[["usual"]]
no_season <- list(list(v = 0, prior = 1))

answer <- function(fit) {
  columns <- c("estimate", "conf.low", "conf.high", "p.value")
  unname(unlist(if (is.object(fit)) fit[1, columns] else fit[columns]))
}

first_answer <- function(fit) answer(as.data.frame(fit))

# The pruned search moves an answer by less than this share of its interval.
expect_answer <- function(ours, plain, tolerance = 0.01) {
  expect_within(ours, plain, tolerance * c(rep(plain[3] - plain[2], 3), 1))
}

test_that("a change in level is the mixture of its fits' t distributions", {
  on <- 1:14 > 6
  y <- treering[1:14] + 0.4 * on
  step <- list(list(x = cbind(1, on), prior = 1))
  plain <- function(wandering) {
    plain_typical(y, step, phase_spreads(on), no_season, wandering)
  }
  level <- its_test(y, 7, trend = FALSE, season = FALSE, onset = "abrupt")
  expect_answer(first_answer(level), plain(wandering))
  conditions <- first_answer(condition_test(y, 7, onset = "abrupt"))
  # A condition's limits also hold those about its plain difference.
  model <- plain(wandering_prior[["conditions"]])
  difference <- mean(y[on]) - mean(y[!on])
  limits <- range(model[2:3], model[2:3] + difference - model[1])
  expect_answer(conditions, c(difference, limits, model[4]))
})

test_that("so is a slope, whose spread may go with its predictor", {
  x <- c(lh)[1:16]
  y <- treering[1:16] * x
  patterns <- predictor_patterns(cbind(x))
  spreads <- Map(list, logs = asplit(patterns$logs, 2), prior = patterns$prior)
  spreads <- lapply(spreads, lapply, c)
  line <- list(list(x = cbind(1, x), prior = 1))
  expect_answer(
    first_answer(relation_test(y, x, season = FALSE)),
    plain_typical(y, line, spreads, no_season, wandering, related = TRUE)
  )
})

test_that("and so is a change that may be phased in, under a season", {
  skip_on_cran()
  since <- pmax(1:12 - 6, 0)
  y <- treering[1:12] + c(0.6, 0, -0.3, -0.3) + pmin(since, 3) / 2
  fit <- its_test(ts(y, frequency = 4), 7, time = 1:12, trend = FALSE)
  shapes <- Filter(\(shape) shape$share(6) >= 0.9, phased_shapes)
  designs <- lapply(shapes, function(shape) {
    list(x = cbind(1, shape$share(since) * (since > 0)), prior = shape$prior)
  })
  lags <- outer(1:12, 1:12, "-")
  prior <- with(fit$model$periods, prior[period == 4])
  seasons <- Map(function(size, decay) {
    shares <- prop.table((1:2)^-decay)
    v <- 2 * size * (shares[1] * cospi(lags / 2) + shares[2] * cospi(lags))
    list(v = v, prior = prior / 8)
  }, rep(season_sizes, 2), rep(season_decays, each = 4))
  seasons <- c(seasons, list(list(v = 0, prior = 1 - prior)))
  spreads <- phase_spreads(since > 0)
  plain <- plain_typical(y, designs, spreads, seasons, wandering)
  # The fits that differ only in their season are merged.
  expect_answer(first_answer(fit), plain, 0.02)
})

test_that("with one model in its prior it is Student's test", {
  for (n in c(4, 5, 12, 33, 450)) {
    on <- 1:n > n / 2
    fit <- its_test(
      treering[1:n], on, trend = FALSE, season = FALSE, onset = "abrupt"
    )
    problem <- problem_of(fit)
    problem$average$processes <- list(
      rho = 0, partial = 0, noise = 0, unit = 1, prior = 1, whole = 0
    )
    problem$average$patterns <- list(spread = cbind(c(1, 1)), prior = 1)
    tests <- averaged_fit(problem, cbind(0:1 + 0), 0.9)$tests
    known <- t.test(treering[1:n] ~ I(!on), var.equal = TRUE, conf.level = 0.9)
    expect_equal(answer(tests)[-1], c(known$conf.int, known$p.value))
  }
})

test_that("it draws nothing, and does not depend on the processor", {
  months <- window(log(UKDriverDeaths), 1980)
  expect_engine_free(tolerance = 1e-7, across_engines(lapply(
    list(
      its_test(months, c(1983, 2))$tests, trend_test(lh)$tests,
      relation_test(mdeaths, fdeaths)$tests, condition_test(lh, 25)$tests
    ),
    unlist
  )))
  withr::local_seed(1)
  seed <- .Random.seed
  its_test(months, c(1983, 2))
  expect_identical(.Random.seed, seed)
})

test_that("a batch of series gets the answers of single calls", {
  withr::local_seed(1)
  y <- matrix(rpois(24 * 5, c(4, 9, 2)), 24) + 0
  for (family in c("gaussian", "count")) {
    fits <- apply(y, 2, its_test, 13, family = family, simplify = FALSE)
    design <- full_design(fits[[1]])
    vectors <- design$contrasts$vectors[, 1, drop = FALSE]
    expect_equal(
      sort(test_series(design, y, vectors, NULL, 0.05)$p.value),
      sort(vapply(fits, \(fit) first_answer(fit)[4], 0))
    )
  }
})

test_that("its interval covers on average over errors from the prior", {
  skip_on_cran()
  withr::local_seed(1)
  nsim <- 3000
  on <- 1:16 > 8
  design <- full_design(
    its_test(lh[1:16], on, trend = FALSE, season = FALSE, onset = "abrupt")
  )
  kinds <- subset(list2DF(typical_prior), kind != "cycle")
  wanders <- kinds$kind %in% c("walk", "bend")
  prior <- kinds$prior * ifelse(wanders, wandering, 1 - wandering)
  cells <- expand.grid(kind = seq_along(prior), ratio = c(0, spread_ratios))
  counts <- rmultinom(1, nsim, prior[cells$kind] * spread_weight(cells$ratio))
  y <- do.call(cbind, lapply(which(counts > 0), function(k) {
    v <- plain_covariance(kinds[cells$kind[k], ], exp(cells$ratio[k] * on))
    crossprod(chol(v), matrix(rnorm(16 * counts[k]), 16))
  }))
  tests <- test_series(design, y, cbind(0:1 + 0), 0, 0.05)
  expect_within(
    mean(tests$covers, na.rm = TRUE), 0.95, rate_tolerance(0.95, nsim)
  )
})

test_that("it finds more than the robust test, and holds for white noise", {
  skip_on_cran()
  withr::local_seed(1)
  power <- function(errors) {
    study_condition(c(8, 8), 0.2, 2.5, nsim = 1000, errors = errors)$rate
  }
  expect_gt(power("typical"), power("robust") + 0.15)
  size <- study_condition(rep(c("A", "B"), 8), nsim = 8000)
  expect_lte(size$rate, 0.05 + rate_tolerance(0.05, 8000))
})

test_that("it takes all that robust errors do", {
  withr::local_seed(1)
  table <- data.frame(
    id = rep(1:3, each = 18), t = c(1:8, 11:20), z = rnorm(54)
  )
  table$arm <- rep(c("A", "B", "C"), each = 6)
  table$y <- rpois(54, c(A = 20, B = 8, C = 2)[table$arm])
  one <- table[1:18, ]
  fits <- quietly(list(
    condition_test(y ~ t, arm, data = one, covariates = ~z, season = 3),
    condition_test(y ~ t, arm, data = one, scale = "ratio", exposure = t),
    condition_test(c(0, 0, 0, 0, 5, 5, 5, 5), 5),
    condition_test(lh, 25, max_rho = 0),
    its_test(y ~ t, arm, data = one, family = "count"),
    its_test(y ~ t, 7, data = one, control = z),
    condition_test(y ~ t | id, arm, data = table)
  ))
  for (fit in c(fits, list(pool_cases(fits[[7]])))) {
    expect_true(all(is.finite(confint(fit, level = 0.9))))
    expect_fits_screen(fit)
    expect_clean_plot(plot(fit))
  }
  expect_lt(confint(pool_cases(fits[[7]]))["C", 2], 0)
  expect_lt(its_effect(fits[[5]], scale = "total")$estimate[1], 0)
  nile <- its_test(Nile[15:40], 15, trend = FALSE)
  expect_within(its_effect(nile, scale = "relative")$estimate, -0.25, 0.05)

  plan <- function(...) {
    series_length(0.2, level_change = 2.5, shape = "abrupt", nsim = 300, ...)$n
  }
  expect_lt(plan(), plan(errors = "robust"))
  expect_gt(min(study_pool(4, 12, 0.2, 0, 3, 50)$rate), 0.6)
  expect_refusal(condition_test(lh, 25, errors = "ar1"), "argument")
})

test_that("irregular times never break the onsets", {
  withr::local_seed(1)
  times <- c(1, 4, 5, 6, 7, 13, 17, 20, 21, 24)
  fit <- quietly(its_test(rnorm(10), times > 15, times, trend = FALSE))
  expect_true(all(is.finite(confint(fit))))
  for (i in 1:100) {
    times <- sort(sample(30, sample(6:14, 1)))
    later <- seq_along(times) > length(times) / 2
    y <- rnorm(length(times))
    fits <- quietly(list(
      its_test(y, later, times, trend = i %% 2 == 0, step = 1),
      condition_test(y, later, times, step = 1)
    ))
    expect_true(all(is.finite(unlist(lapply(fits, confint)))))
  }
})
