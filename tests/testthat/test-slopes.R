diary <- withr::with_seed(1, data.frame(
  day = 1:24, y = c(lh)[1:24], x = rnorm(24), f = rep(c("a", "b", "c"), 8)
))

test_that("with no autocorrelation allowed, slopes are near lm() and glm()", {
  y <- round(10 * diary$y + 3 * diary$x)
  outside <- list(lm(y ~ diary$x), glm(y ~ diary$x, poisson))
  for (k in 1:2) {
    family <- c("gaussian", "count")[k]
    fit <- relation_test(y, diary$x, max_rho = 0, family = family)
    expect_within(coef(fit) / coef(outside[[k]])[[2]], 1, 0.15)
    expect_within(predict(fit)$fitted / fitted(outside[[k]]), 1, 0.05)
  }
  plain <- format_value(c(coef(outside[[1]])[2], confint(outside[[1]])[2, ]))
  expect_output(
    print(summary(relation_test(y, diary$x))), paste(plain, collapse = ".*")
  )
})

test_that("an AR(2) node gives the fit of nlme's gls()", {
  skip_if_not_installed("nlme")
  rows <- diary[-c(3, 10, 11), ]
  errors <- nlme::corARMA(c(0.6, -0.6), ~day, p = 2, fixed = TRUE)
  outside <- coef(summary(nlme::gls(y ~ x, rows, errors)))[2, 1:2]
  grid <- list(angle = asin(0.6 / 1.6), noise = 0, partial = -0.6)
  model <- new_regression(
    rows$day, cbind(1, rows$x), robust_nodes(grid, matrix(0))
  )
  found <- fit_regression(rows$y, model, cbind(c(0, 1)))$tests
  expect_equal(c(found$estimate, found$std.error), unname(outside))
})

test_that("robust slopes hold their level under cycles and walks", {
  skip_on_cran()
  withr::local_seed(1)
  rate <- function(x, ar, slope = 0, max_rho = 1) {
    model <- check_slope_model(list(max_rho = max_rho, errors = "robust"))
    design <- slope_design(0:29, cbind(x), model)
    scenario <- new_scenario(design, list(model = arma_model(ar)), slope * x)
    tally_tests(scenario, 0.05, 4000, 1)$rate
  }
  tolerance <- rate_tolerance(0.05, 4000)
  for (ar in list(0.98, c(0.6, -0.6), c(1.35, -0.72))) {
    x <- c(simulate(arma_model(ar), n = 30))
    expect_within(rate(x, ar), 0.045, 0.005 + tolerance)
  }
  expect_within(rate(1:30, 0.8, max_rho = 0.8), 0.05, tolerance)
  expect_within(rate(1:30, 0.999), 0.05, tolerance)
  expect_gt(rate(1:30, 0, 3 / 29, 0.8), 0.8)
})

test_that("a trend has two answers, and the second holds the first", {
  fit <- trend_test(Nile)
  table <- as.data.frame(fit)
  expect_equal(table$against, c("fluctuation", "random walk"))
  expect_equal(table$total.low, 99 * table$conf.low)
  expect_equal(c(confint(fit)), c(table$conf.low[1], table$conf.high[1]))
  expect_equal(table$p.value <= 0.05, c(TRUE, FALSE))
  narrow <- tidy(fit, conf.level = 0.8)
  expect_true(all(narrow$conf.low > table$conf.low, diff(narrow$conf.low) < 0))
  robust <- as.data.frame(trend_test(Nile, errors = "robust"))
  expect_equal(rho_sensitivity(fit, 0.8)$p.value, robust$p.value[1])
  expect_snapshot(fit)
  steps <- trend_test(Nile, time = 5 * 1:100, step = 5)
  expect_equal(coef(steps), coef(trend_test(c(Nile))))
  expect_output(print(steps), "per step of 5")
  expect_named(
    trend_test(cumsum(sin(1:80 / 9) + lh[1:40] - 2))$doubts, "max_rho"
  )
})

test_that("predictors come in any form that means the same", {
  expected <- confint(relation_test(y ~ day, ~x, data = diary))
  same <- list(
    relation_test(y ~ day, x, data = diary), relation_test(diary, y ~ day, x),
    relation_test(y ~ day, "x", data = diary[24:1, ]),
    relation_test(diary$y, diary["x"]), relation_test(diary$y, diary$x),
    relation_test(ts(diary$y, 1), ts(c(9, diary$x), 0))
  )
  for (fit in same) expect_equal(c(confint(fit)), c(expected))
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  doses <- transform(diary, f = ordered(f), y = y + 3 * (f == "c"))
  fit <- relation_test(y ~ day, ~ f + x, data = doses, trend = TRUE)
  expect_within(coef(fit), c(0, 3, 0), 0.3)
  expect_equal(
    as.data.frame(fit)$standardised,
    unname(coef(fit)) * c(1, 1, sd(doses$x)) / sd(doses$y)
  )
  expect_equal(getOption("contrasts")[1], "contr.sum")
  expect_snapshot(fit)
})

test_that("a lag stays on the grid, and within its case and day", {
  beeps <- withr::with_seed(1, transform(
    expand.grid(beep = 1:6, day = 1:4, id = 1:2), x = rnorm(48), y = rnorm(48)
  ))
  beeps$before <- ifelse(beeps$beep > 1, c(NA, head(beeps$x, -1)), NA)
  # A row without a value still has its predictor; a missing row has none.
  beeps$y[3] <- beeps$before[11] <- NA
  beeps <- beeps[c(48:11, 9:1), ]
  expected <- quietly(relation_test(y ~ day / beep | id, before, data = beeps))
  lagged <- list(
    quietly(relation_test(y ~ day / beep | id, ~ lag(x), data = beeps)),
    quietly(relation_test(beeps, y ~ day / beep | id, lag(2 * x) / 2))
  )
  for (fit in lagged) {
    expect_equal(c(confint(fit)), c(confint(expected)))
    expect_named(pool_cases(fit)$doubts, "lag")
  }
  expect_silent(fit <- relation_test(y ~ day, ~ lag(x, 2), data = diary))
  expect_equal(c(fit$predictors), diary$x[1:22])
  expect_equal(nobs(relation_test(window(mdeaths, 1978), ~ lag(fdeaths))), 24)
  daily <- trend_test(I(y + 5 * day) ~ day / beep, data = subset(beeps, id > 1))
  expect_within(coef(daily), 5, 0.7)
})

test_that("bad input to a slope is refused with its cause", {
  expect_refusals({
    relation_test(y ~ x, data = diary)
    relation_test(y ~ day, ~1, data = diary)
    relation_test(y ~ day, c("x", "z"), data = diary)
    relation_test(y ~ day, ~ lag(x, -1), data = diary)
    relation_test(y ~ day, ~x, covariates = ~ lag(log(y)), data = diary)
    relation_test(y ~ day, ~day, trend = TRUE, data = diary)
    relation_test(y ~ day, ~ factor(day), data = diary)
    relation_test(y ~ day, ~ I(1 / (day - 2)), data = diary)
    relation_test(
      y ~ day, f, data = transform(diary, y = ifelse(f > "a", y, NA))
    )
    trend_test(y ~ f / day, data = diary, season = 3)
    trend_test(lh, exposure = 1:48)
    series_length(0.3, trend_slope = 0)
  })
})

test_that("slopes are doubted for an outlier, a bend and a common trend", {
  doubts <- function(...) names(relation_test(...)$doubts)
  noise <- withr::with_seed(2, rnorm(24))
  x <- diary$x
  expect_length(doubts(x + noise, x), 0)
  expect_true("outlier" %in% doubts(c(noise, 12), c(x, 6), errors = "robust"))
  expect_gt(relation_test(c(noise, 12), c(x, 6))$tests$p.value, 0.05)
  expect_equal(doubts(2 * x^2 + noise, x), "bend")
  expect_true("trend" %in% doubts(1:24 + noise, 1:24 / 4 + x))
})

test_that("every kind of slope prints within a screen, and plots", {
  skip_on_cran()
  counts <- transform(
    diary, y = round(10 * y), id = day %/% 13, size = 900 + day
  )
  fits <- list(
    relation_test(y ~ day, ~ x + f + sqrt(day), data = diary),
    relation_test(y ~ day, x, data = counts, family = "count", exposure = size),
    trend_test(ldeaths, family = "count", season = TRUE),
    trend_test(y ~ day | id, data = counts, family = "count"),
    relation_test(y ~ id / day | f, x, data = counts, step = 3)
  )
  fits <- c(fits, lapply(fits[4:5], pool_cases))
  for (fit in fits) {
    expect_fits_screen(fit)
    expect_output(print(summary(fit)))
    expect_clean_plot(plot(fit))
  }
  expect_clean_plot(plot(fits[[5]], type = "effects"))
  expect_equal(sum(residuals(fits[[1]])), 0)
  expect_snapshot(fits[[6]])
})

test_that("a case whose predictor hardly moves cannot swamp a pool", {
  skip_on_cran()
  table <- withr::with_seed(1, {
    x <- rnorm(120) * rep(c(1e-3, rep(1, 7)), each = 15)
    data.frame(id = gl(8, 15), t = 1:15, x, y = 0.5 * x + rnorm(120))
  })
  pooled <- function(rows) pool_cases(relation_test(y ~ t | id, x, data = rows))
  pool <- pooled(table)
  expect_gt(abs(pool$cases$estimate[1]), 10)
  expect_within(confint(pool), confint(pooled(table[-(1:15), ])), 0.03)
  expect_output(print(pool), "1 case with little")
})

test_that("one predictor for sites that move together counts as one", {
  skip_on_cran()
  withr::local_seed(1)
  model <- check_slope_model(list(season = FALSE))
  for (ar in list(0.5, c(0.6, -0.6))) {
    draw <- function(count) matrix(simulate(arma_model(ar), count, n = 15), 15)
    design <- slope_design(0:14, cbind(x = c(draw(1))), model)
    # Pools of 250 studies at a time keep the memory small.
    size <- mean(replicate(8, {
      shared <- draw(250)
      members <- replicate(12, simplify = FALSE, {
        list(design = design, time = 1:15, values = shared + draw(250))
      })
      test_pooled(pool_slopes(members))$p.value <= 0.05
    }))
    # At this length the size is about 7%, as the README's limits say.
    expect_lt(size, 0.072 + rate_tolerance(0.072, 2000))
  }
})

test_that("series_length() plans trends and relations", {
  skip_on_cran()
  withr::local_seed(1)
  trend <- series_length(0, trend_slope = 3 / 29)
  expect_within(trend$n, 29, 1)
  walk <- series_length(0, trend_slope = 3 / 29, max_rho = 1)
  expect_gt(walk$n, trend$n + 5)
  # A known model needs 12 points.
  expect_within(
    series_length(0, relation_slope = 1, predictor_rho = 0)$n, 14, 2
  )
  expect_warning(series_length(0, trend_slope = 9, test = "level"), "`test`")
})

test_that("real series give the published slopes", {
  skip_on_cran()
  read <- function(name) utils::read.csv(real_data(name))
  rhine <- read("rhine-maxau.csv")
  slopes <- function(errors) {
    salmon <- read("salmon-upwelling.csv")
    list(
      relation_test(salmon, logit.s ~ year, CUI.apr, errors = errors),
      trend_test(s ~ year, data = rhine, errors = errors)
    )
  }
  published <- c(0.010, -0.33)
  expect_within(sapply(slopes("robust"), coef), published, c(0.001, 0.02))
  limits <- sapply(slopes("typical"), confint)
  expect_true(all(limits[1, ] < published, published < limits[2, ]))
  expect_true(all(limits[1, ] * limits[2, ] > 0))
  expect_gt(confint(relation_test(s ~ year, Q, data = rhine))[1], 0)
  patients <- subset(read("leuven-clinical.csv"), MDD == 1)
  fits <- relation_test(NA. ~ day / daybeep | PID, anhedonia, data = patients)
  expect_within(coef(pool_cases(fits)), 0.139, 0.02)
})

test_that("a random walk does not keep its direction as a cycle does", {
  expect_lt(trend_test(uspop)$walk$p.value, 0.01)
  skip_on_cran()
  withr::local_seed(1)
  model <- check_slope_model(list(max_rho = 0.8), related = FALSE)
  design <- slope_design(0:14, cbind(t = 1:15), walking_model(model))
  walks <- apply(matrix(rnorm(15 * 4000), 15), 2, cumsum)
  rate <- function(y) {
    p <- test_series(design, y, design$contrasts$vectors, NULL, 0.05)$p.value
    mean(p <= 0.05, na.rm = TRUE)
  }
  expect_lte(rate(walks), 0.05 + rate_tolerance(0.05, 4000))
  expect_gte(rate(walks + 1:15), 0.87 - rate_tolerance(0.87, 4000))
})

test_that("`against` gives one answer of a trend, also in a pool", {
  sites <- subset(hokkaido.voles, site <= 4)
  trends <- \(...) trend_test(log(density) ~ year | site, data = sites, ...)
  both <- trends()
  columns <- c("against", "estimate", "conf.low", "conf.high", "p.value")
  for (null in trend_nulls) {
    one <- trends(against = null)
    for (f in list(identity, pool_cases)) {
      rows <- as.data.frame(f(both))
      expect_equal(
        as.data.frame(f(one))[columns], rows[rows$against == null, columns],
        ignore_attr = TRUE
      )
      other <- sub(" walk", "", setdiff(trend_nulls, null))
      expect_false(any(grepl(other, capture.output(f(one)))))
      expect_clean_plot(plot(f(one)))
    }
    expect_equal(nrow(pool_cases(one, moderators = ~site)$moderators), 1)
    fit <- one$results[[1]]
    expect_equal(c(confint(fit)), unname(unlist(as.data.frame(fit)[4:5])))
    expect_clean_plot(plot(fit))
  }
})
