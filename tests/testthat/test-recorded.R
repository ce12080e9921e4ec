# SHORTLAG_SWEEP multiplies the studies, and picks another seed.
sweep <- as.numeric(Sys.getenv("SHORTLAG_SWEEP", 1))

studies <- function(count, ...) {
  count <- if (Sys.getenv("NOT_CRAN") == "true") sweep * count else 2
  withr::with_seed(sweep, lapply(seq_len(count), \(i) recorded_study(...)))
}

test_that("conditions get the answer that their graph shows, on either scale", {
  fit <- function(study, ...) condition_test(y ~ time, label, data = study, ...)
  expect_sound(studies(30), function(study) {
    difference <- fit(study)
    ratio <- fit(study, scale = "ratio")
    rows <- as.data.frame(difference)
    logs <- as.data.frame(ratio)
    seen <- plain_differences(study)
    span <- diff(range(study$y))
    width <- rows$conf.high - rows$conf.low
    scatter <- sd(study$y - ave(study$y, study$label))
    sizes <- effect_sizes(difference)
    list(
      near = abs(rows$estimate - seen) <= span / 3,
      holds = rows$conf.low <= seen & seen <= rows$conf.high,
      width = width < 30 * span & width > max(scatter, span / 100) / 4,
      shown = shows_cleanly(difference) && shows_cleanly(ratio),
      ratio = agree(logs$p.value, rows$p.value) || anyNA(logs$estimate),
      clear = (logs$p.value <= 0.05) == (logs$conf.low * logs$conf.high > 0),
      sizes = is.finite(sizes$estimate[sizes$index %in% c("nap", "lrr")]),
      invariant = mirrors(as.data.frame(fit(disguised(study))), rows)
    )
  })
})

test_that("a randomisation test keeps its ties in any units", {
  expect_sound(studies(10), function(study) {
    fit <- function(study) {
      withr::with_seed(1, randomisation_test(
        y ~ time, label, data = study, step = "occasion", scheme = "free",
        B = 999
      ))
    }
    own <- fit(study)
    rows <- as.data.frame(own)
    list(
      estimate = agree(rows$estimate, plain_differences(study)),
      clear = (rows$p.value <= 0.05) == (
        rows$conf.low > 0 | rows$conf.high < 0
      ),
      shown = shows_cleanly(own),
      invariant = agree(fit(disguised(study))$p.value, rows$p.value)
    )
  })
})

test_that("a robust interrupted series is answered whenever it varies", {
  expect_sound(studies(16, designs = recorded_designs[1:3]), function(study) {
    trend <- nrow(study) %% 2 == 0 && nrow(study) > 7
    fit <- function(study) {
      its_test(y ~ time, label, data = study, errors = "robust", trend = trend)
    }
    tests <- function(x) as.data.frame(x$tests)
    own <- fit(study)
    rows <- tests(own)
    first <- study[cumsum(starts_run(study$label)) <= 2, ]
    seen <- plain_differences(first)
    list(
      holds = trend || (rows$conf.low[1] <= seen && seen <= rows$conf.high[1]),
      width = rows$conf.high - rows$conf.low < 60 * diff(range(study$y)),
      shown = shows_cleanly(own),
      invariant = mirrors(tests(fit(disguised(study))), rows)
    )
  })
})

test_that("a pool keeps every case, and holds the mean of their differences", {
  fits <- list(
    \(study) condition_test(y ~ time | id, label, data = study),
    \(study) {
      its_test(
        y ~ time | id, label, data = study, errors = "robust", trend = FALSE
      )
    }
  )
  for (fit in fits) {
    designs <- recorded_designs[if (identical(fit, fits[[1]])) -3 else 1]
    expect_sound(studies(5, 3, designs), function(study) {
      cases <- fit(study)
      pool <- pool_cases(cases)
      rows <- as.data.frame(pool)
      seen <- mean(sapply(split(study, study$id), plain_differences))
      span <- diff(range(study$y))
      width <- rows$conf.high - rows$conf.low
      list(
        cases = nobs(pool) == 3, near = abs(rows$estimate - seen) < span / 4,
        holds = rows$conf.low[1] <= seen & seen <= rows$conf.high[1],
        width = width < 30 * span & width > span / 200,
        shown = shows_cleanly(cases) && shows_cleanly(pool),
        invariant = mirrors(
          as.data.frame(pool_cases(fit(disguised(study)))), rows
        )
      )
    })
  }
})

test_that("a pool of ratios keeps its zeros", {
  expect_sound(studies(4, 3, recorded_designs[c(1, 4)]), function(study) {
    fit <- function(study) {
      condition_test(y ~ time | id, label, data = study, scale = "ratio")
    }
    cases <- fit(study)
    pool <- pool_cases(cases)
    withr::with_pdf(NULL, plot(cases, type = "effects"))
    rescaled <- pool_cases(fit(transform(study, y = y / 7)))
    list(
      cases = nobs(pool) == 3, finite = abs(confint(pool)) < 50,
      shown = shows_cleanly(cases) && shows_cleanly(pool),
      invariant = agree(confint(rescaled), confint(pool))
    )
  })
})

test_that("tied series get the autocorrelations of plain R", {
  long <- list(\() phases_of(c("A", "B"), 7:12))
  expect_sound(studies(12, designs = long), function(study) {
    run <- function(f, study, ...) {
      withr::with_seed(1, f(y ~ time, data = study, step = "occasion", ...))
    }
    other <- disguised(study)
    acf <- run(pautocorr.test, study, lagmax = 2, B = 99)
    ar <- run(biascorrect, study, order = 1)
    outside <- optimize(\(phi) plain_deviance(study$y, phi), c(-1, 1) * 0.9999)
    list(
      lag1 = agree(
        run(lag1, study, method = "conventional"), plain_acf(study$y, 1)
      ),
      acf = agree(acf$acf.res$Asymptotic[, 1], plain_acf(study$y, 2)),
      ar = abs(ar$phi.hat - outside$minimum) < 0.002,
      shown = shows_cleanly(acf) && shows_cleanly(ar),
      test = agree(
        run(lag1_test, other, B = 99)$p.value,
        run(lag1_test, study, B = 99)$p.value
      ),
      invariant = agree(
        confint(run(biascorrect, other, order = 1)), confint(ar)
      )
    )
  })
  expect_sound(studies(4, 5, long), function(study) {
    pooled <- function(study) {
      pool_cases(biascorrect(y ~ time | id, study, order = 1))
    }
    pool <- pooled(study)
    list(
      # Values that never vary have no autocorrelation.
      cases = nobs(pool) == sum(tapply(study$y, study$id, sd) > 0),
      shown = shows_cleanly(pool),
      invariant = agree(confint(pooled(disguised(study))), confint(pool))
    )
  })
})

test_that("trends and relations get the slope that their graph shows", {
  on_b <- ~ I(label %in% c("B", "Y"))
  long <- list(\() phases_of(c("A", "B", "A"), 3:7))
  fits <- list(
    \(study, ...) trend_test(y ~ time, data = study, ...),
    \(study, ...) relation_test(
      y ~ time, on_b, data = study, ...
    )
  )
  for (fit in fits) {
    expect_sound(studies(12, designs = long), function(study) {
      own <- fit(study)
      rows <- as.data.frame(own)
      seen <- coef(lm(study$y ~ own$predictors))[[2]]
      width <- (rows$conf.high - rows$conf.low) * diff(range(own$predictors))
      counts <- tryCatch(
        fit(study, family = "count"), shortlag_error_zero_counts = \(e) own
      )
      list(
        holds = rows$conf.low <= seen & seen <= rows$conf.high,
        width = width < 60 * diff(range(study$y)) & width > sd(study$y) / 20,
        shown = shows_cleanly(own) && shows_cleanly(counts),
        invariant = mirrors(as.data.frame(fit(disguised(study))), rows)
      )
    })
  }
  fits <- list(
    \(study) trend_test(y ~ time | id, data = study),
    \(study) relation_test(
      y ~ time | id, on_b, data = study
    )
  )
  for (fit in fits) {
    expect_sound(studies(3, 4, long), function(study) {
      cases <- fit(study)
      pool <- pool_cases(cases)
      list(
        cases = nobs(pool) == 4,
        holds = findInterval(mean(coef(cases)), confint(pool)[1, ]) == 1,
        shown = shows_cleanly(cases) && shows_cleanly(pool),
        invariant = mirrors(
          as.data.frame(pool_cases(fit(disguised(study)))), as.data.frame(pool)
        )
      )
    })
  }
})

test_that("events out of few trials are answered, unless none or all", {
  long <- list(\() phases_of(c("A", "B"), 6:12))
  expect_sound(studies(14, designs = long), function(study) {
    trials <- ceiling(max(study$y)) + nrow(study) %% 2
    fit <- function(events) {
      tryCatch(shortlag_error_zero_counts = function(error) NULL, its_test(
        round(events) ~ time, label, data = study, trend = FALSE,
        family = "binomial", exposure = trials
      ))
    }
    own <- fit(study$y)
    means <- tapply(round(study$y), study$label, mean)
    if (is.null(own)) {
      return(list(refused = any(means %in% c(0, trials))))
    }
    total <- its_effect(own, scale = "total")
    list(
      holds = findInterval(diff(qlogis(means / trials)), confint(own)) == 1,
      bounded = abs(total$conf.high) <= trials * sum(study$label == "B"),
      shown = shows_cleanly(own),
      invariant = agree(
        -rev(confint(fit(trials - round(study$y)))), confint(own)
      )
    )
  })
})

test_that("cross-lags of tied series pool, with a person who never varies", {
  long <- list(\() phases_of(c("A", "B", "A"), 4:7))
  expect_sound(studies(5, 5, long), function(study) {
    study$x <- withr::with_seed(1, rpois(nrow(study), 1))
    study$y[study$id == 5] <- 1
    fit <- function(study) {
      crosslag_test(y ~ time | id, x, data = study, step = "occasion")
    }
    cases <- fit(study)
    pool <- pool_cases(cases)
    rows <- function(pool) subset(as.data.frame(pool), term == "x")
    list(
      cases = nobs(pool) == 5, finite = is.finite(confint(pool)),
      shown = shows_cleanly(pool) && shows_cleanly(first_result(cases)),
      invariant = mirrors(rows(pool_cases(fit(disguised(study)))), rows(pool))
    )
  })
})
