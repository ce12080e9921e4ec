months <- ts(
  c(window(Seatbelts[, "drivers"], 1980, c(1983, 12))), 1980, frequency = 12
)
size_limit <- function(nsim) 0.055 + rate_tolerance(0.05, nsim)

test_that("robust errors hold the level where AR(1) errors do not", {
  skip_on_cran()
  withr::local_seed(1)
  sizes <- function(...) {
    study <- rbind(
      study_its(c(5, 15), c(0, 0.9), sd_ratio = c(0.25, 30), noise = 0, ...),
      study_its(c(24, 24), 0.9, sd_ratio = 1, noise = 0.5, ...)
    )
    study$rate[study$test == "level"]
  }
  expect_lt(
    max(sizes(nsim = 8000, trend = FALSE, errors = "robust")), size_limit(8000)
  )
  plain <- sizes(nsim = 2000, trend = FALSE, errors = "ar1")
  expect_gt(min(plain[c(1, 5)]), 0.15)
  abab <- study_its(
    rep(5, 4), 0.6, sd_ratio = 3, errors = "robust", nsim = 8000
  )
  expect_setequal(abab$test, c("level", "slope", "average"))
  expect_lt(max(abab$rate), size_limit(8000))
})

test_that("robust errors keep useful power", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_its(
    c(10, 10), c(0, 0.3, 0.6), 2.5, errors = "robust", nsim = 20000,
    average = FALSE
  )
  power <- study$rate[study$test == "level"]
  expect_true(all(power > c(0.51, 0.45, 0.42) - rate_tolerance(0.5, 20000)))
})

test_that("a study's noise and spreads are what they say", {
  design <- study_design(
    c(6, 6), NULL, check_its_model(list())
  )
  truth <- list(model = arma_model(0.5, 0.4), noise = 0.6, sd_ratio = 3)
  variances <- apply(
    draw_series(error_process(design, truth), 12, 1e5, 1), 1, var
  )
  process <- sum(c(1, ARMAtoMA(0.5, 0.4, 99))^2)
  expect_within(
    variances[c(1, 6, 12)] / (process / 0.4), c(1, 1, 9), 0.025 * c(1, 1, 9)
  )
})

test_that("robust errors take a phase with no variation", {
  for (trend in list(FALSE, TRUE, "after")) {
    fit <- its_test(
      c(9, 12, 8, 11, 10, numeric(15)), 6, trend = trend, errors = "robust"
    )
    # The zeros add nothing to the baseline's own standard error.
    expect_gt(fit$tests$std.error[1], 0.5)
    expect_lt(confint(fit)[1, 2], 0)
  }
})

test_that("a season and covariates are taken out exactly", {
  table <- data.frame(
    y = c(months), t = 1:48,
    petrol = c(window(Seatbelts[, "PetrolPrice"], 1980, c(1983, 12))),
    `a kind` = rep(c("x", "y", "z", "z", "y"), length.out = 48),
    check.names = FALSE
  )[-c(7, 30), ]
  fit <- function(y) {
    table$y <- y
    suppressMessages(its_test(
      y ~ t, 38, data = table, season = 12,
      covariates = ~ log(petrol) + `a kind`
    ))
  }
  pattern <- 500 * sinpi(table$t^2 / 6)
  moved <- fit(
    table$y + pattern + 90 * log(table$petrol) + 70 * (table$`a kind` == "z")
  )
  expect_equal(as.data.frame(moved), as.data.frame(fit(table$y)))
  expect_equal(
    coef(its_test(months, c(1983, 2), season = TRUE)),
    coef(its_test(c(months), 38, season = 12))
  )
})

test_that("the length alone decides a season's terms", {
  terms <- function(n, period) ncol(season_columns(seq_len(n), period))
  expect_equal(
    c(
      terms(36, 12), terms(35, 12), terms(20, 12), terms(200, 52.18),
      terms(11, 4)
    ),
    c(11, 4, 2, 8, 2)
  )
  period <- function(time) {
    suppressMessages(
      its_test(lh[1:40], time[20], time, season = TRUE)
    )$model$season
  }
  days <- as.Date("2020-01-06") + 0:39
  expect_equal(period(days), 7)
  expect_equal(period(seq(days[1], by = "3 months", length.out = 40)), 4)
})

test_that("counts give the ratio of glm() when the errors are independent", {
  withr::local_seed(1)
  exposure <- runif(60, 1, 3)
  after <- 1:60 > 30
  y <- rpois(60, 200 * exposure * 0.6^after)
  fit <- its_test(
    y, 31, trend = FALSE, family = "count", exposure = exposure, max_rho = 0,
    errors = "ar1"
  )
  outside <- glm(y ~ after, quasipoisson, offset = log(exposure))
  expect_within(coef(fit), coef(outside)[2], 0.005)
  expect_within(c(confint(fit)), confint.default(outside)[2, ], 0.01)
  expect_equal(unname(fitted(fit)), unname(fitted(outside)), tolerance = 0.005)
  expect_equal(fit$model$errors, "robust")
  expect_clean_plot(plot(fit))
})

test_that("intervals for counts cover the true ratio", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_its(
    c(12, 12), 0.8, log(0.6), family = "count", mean_count = c(5, 500),
    trend = FALSE, nsim = 1000
  )
  expect_gt(min(study$coverage), 0.94 - rate_tolerance(0.94, 1000))
  expect_gt(study$rate[2], 0.5)
})

test_that("effects are the fit less the phase before, projected", {
  y <- c(lh)[1:24] + rep(c(0, 2), each = 6) + 0.05 * 1:24
  for (trend in list(TRUE, "after", FALSE)) {
    fit <- its_test(y, rep(c("A", "B"), 2, each = 6), trend = trend)
    lines <- predict(fit)
    gaps <- lines$fitted - lines$projected
    averages <- c(tapply(gaps, rep(1:4, each = 6), mean))[-1]
    effects <- its_effect(fit)
    expect_equal(effects$change[4], "overall")
    expect_equal(
      effects$estimate, unname(c(averages, mean(averages * c(1, -1, 1))))
    )
    expect_equal(its_effect(fit, c(7, 15, 24))$estimate, gaps[c(7, 15, 24)])
  }
  expect_equal(
    diff(predict(its_test(y, 13, trend = "after"))$projected), numeric(23)
  )
  fit <- its_test(y, 13, onset = "abrupt")
  at_change <- its_effect(fit, 12.5, 0.9)
  expect_equal(
    c(at_change$conf.low, at_change$conf.high), c(confint(fit, 1, 0.9))
  )
  expect_named(
    its_effect(fit),
    c(
      "change", "at", "estimate", "std.error", "conf.low", "conf.high",
      "p.value", "scale"
    )
  )
})

test_that("effects take times as the series has them, and many cases", {
  table <- data.frame(
    y = c(lh),
    month = format(
      seq(as.Date("2020-01-01"), by = "month", length.out = 24), "%b %Y"
    ),
    id = rep(1:2, each = 24)
  )
  fits <- suppressMessages(its_test(y ~ month | id, "Jan 2021", data = table))
  effects <- its_effect(fits, c("Jun 2021", "Mar 2022"))
  expect_equal(effects$case, c(1, 1, 2, 2))
  expect_equal(
    effects$estimate[1:2],
    its_effect(
      its_test(ts(lh[1:24], 1, frequency = 12), 2), c(2 + 5 / 12, 3 + 2 / 12)
    )$estimate
  )
})

test_that("a relative effect does not depend on the other times asked for", {
  fit <- its_test(Nile, 1899)
  many <- its_effect(fit, 1899:1920, scale = "relative")
  alone <- its_effect(fit, 1910, scale = "relative")
  expect_equal(many[12, ], alone, ignore_attr = TRUE)
})

test_that("the plot's band is the effect's interval", {
  fit <- its_test(window(Nile, 1885, 1912), 1899)
  effects <- its_effect(fit, 1899:1912)
  band <- effect_band(fit)[-(1:14), ]
  margin <- effects$conf.high - effects$estimate
  expect_within(band[, 2], effects$conf.high, 0.04 * margin)
  expect_within(band[, 1], effects$conf.low, 0.04 * margin)
})

test_that("so it is in a long series, where it borrows calibrations", {
  fit <- its_test(Nile, 1899)
  ends <- its_effect(fit, c(1899, 1930, 1970))
  band <- effect_band(fit)[c(29, 60, 100), ]
  limits <- cbind(ends$conf.low, ends$conf.high)
  expect_within(band, limits, 0.04 * (ends$conf.high - ends$estimate))
})

test_that("a bound on rho gives back the slope's power, and holds to it", {
  withr::local_seed(1)
  study <- study_its(
    c(10, 10), c(0, 0.3), slope_change = c(0, 0.5), max_rho = 0.3,
    nsim = 10000, errors = "ar1"
  )
  rates <- study$rate[study$test == "slope"]
  expect_lt(max(rates[1:2]), size_limit(10000))
  expect_gt(rates[3], 0.6)
  expect_output(print(its_test(lh, 25, max_rho = 0.3)), "up\\sto\\s0.3")
  plan <- function(...) {
    series_length(0, slope_change = 0.5, nsim = 200, max_n = 60, ...)$n
  }
  expect_lt(plan(max_rho = 0.3), plan())
})

test_that("each doubt names its remedy, and goes when that is used", {
  withr::local_seed(1)
  noise <- rnorm(48)
  plain <- function(...) its_test(..., errors = "ar1")
  doubts <- function(...) names(plain(...)$doubts)
  expect_true("season" %in% doubts(months, 1983))
  expect_false("season" %in% doubts(months, 1983, season = TRUE))
  expect_true("trend" %in% doubts(noise + 0.3 * 1:48, 25, trend = FALSE))
  expect_silent(fit <- plain(noise[1:20] + 9 * (1:20 == 11), 11))
  expect_output(print(fit), "Doubt: ")
  expect_match(glance(fit)$doubts, "outlier|wild")
})

test_that("at most one sound series in eight is doubted", {
  skip_on_cran()
  for (trend in c(TRUE, FALSE)) {
    doubted <- apply(simulate(arma_model(0.5), 400, 1, 36), 2, function(x) {
      length(its_test(ts(x, frequency = 12), 1:36 > 18, trend = trend)$doubts) >
        0
    })
    expect_lt(mean(doubted), 1 / 8)
  }
})

test_that("the options combine, with gaps, several phases and cases", {
  table <- data.frame(
    y = c(Seatbelts[1:80, "VanKilled"]), t = 1:40, id = rep(1:2, each = 40),
    km = c(Seatbelts[1:80, "kms"]), z = cos(1:80),
    p = rep(c("A", "B"), 2, each = 10)
  )[-c(5, 44), ]
  fits <- suppressMessages(its_test(
    y ~ t | id, p, data = table, trend = "after", family = "count",
    exposure = km,
    season = 12, covariates = ~z, max_rho = 0.8
  ))
  expect_false(anyNA(its_effect(fits)$p.value))
  expect_fits_screen(fits)
  expect_fits_screen(fits$results[[1]])
  expect_clean_plot(plot(fits))
})

test_that("the real health series give their authors' findings", {
  read <- function(file) read.csv(real_data(file))
  suppressMessages({
    sicily <- its_test(
      aces ~ time, smokban, data = read("sicily.csv"), family = "count",
      exposure = stdpop, season = 12
    )
    quetiapine <- its_test(
      dispensings ~ month, "2014-01-01", data = read("quetiapine.csv"),
      season = TRUE, errors = "robust"
    )
    shares <- read("antipsychotics.csv")
    states <- split(shares, shares$state)
    controlled <- its_test(
      market_share ~ yearqtr, "2003, 2", data = states$WV, errors = "robust",
      covariates = ~ states$Control$market_share
    )
  })
  expect_within(exp(coef(sicily)[["level"]]), 0.885, 0.02)
  expect_equal(findInterval(c(-6491, -3983), confint(quetiapine, "level")), 0:1)
  expect_lt(its_effect(controlled)$conf.high, 0)
})

test_that("bad models are named", {
  y <- c(lh)[1:20]
  counts <- round(10 * y)
  gap <- replace(1:20, 4, Inf)
  t <- 1:20
  expect_refusals({
    its_test(y, 11, trend = "before")
    its_test(y, 11, season = TRUE)
    its_test(y, 11, season = 24)
    its_test(y[1:7], 4, season = 4)
    its_test(y, 11, covariates = ~t)
    its_test(y, 11, covariates = ~gap)
    its_test(y, 11, covariates = ~unknown)
    its_test(y, 11, covariates = y ~ t)
    its_test(y, 11, exposure = t)
    its_test(-counts, 11, family = "count")
    its_test(counts, 11, family = "count", exposure = t - 1)
    its_test(counts * (t < 11), 11, family = "count")
    its_test(counts * (t < 12), 11, family = "count")
    its_effect(its_test(y, 11), at = 3)
    its_effect(lag1(y))
    study_its(c(5, 5), family = "count")
  })
})
