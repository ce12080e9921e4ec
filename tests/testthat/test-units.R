said <- function(x) paste(capture.output(print(x)), collapse = " ")

test_that("a slope is per the unit that the printout names", {
  years <- c(1990, 1992, 1993, 1997, 2000, 2001, 2005, 2006, 2010, 2013)
  y <- 0.5 * years + lh[1:10]
  expect_match(said(quietly(trend_test(y, years))), "per year")
  expect_match(said(trend_test(y, years, step = "occasion")), "per occasion")
  decades <- trend_test(ts(y, start = 1850, deltat = 10))
  expect_match(said(decades), "per 10 years")

  months <- as.POSIXlt(seq(as.Date("1990-01-01"), by = "month", length = 24))
  decimal <- 1900 + months$year + months$yday / 365
  y <- 1:24 + lh[1:24]
  expect_refusal(trend_test(y, decimal), "time", "step = \"month\"")
  monthly <- quietly(trend_test(y, decimal, step = "month"))
  expect_match(said(monthly), "per month")
  expect_equal(coef(monthly), coef(trend_test(ts(y, frequency = 12))))
})

test_that("days of beeps that lie apart stay apart", {
  rise <- function(days, name = "day") {
    table <- expand.grid(beep = 1:4, day = days)
    table$y <- as.double(table$day) + lh[seq_len(nrow(table))] / 10
    names(table)[2] <- name
    quietly(trend_test(reformulate(paste(name, "/ beep"), "y"), data = table))
  }
  spaced <- list(
    seq(1, 13, 2), as.Date("2024-01-01") + 7 * 0:7, c(1:4, 181:184, 1361:1364)
  )
  for (fit in lapply(spaced, rise)) {
    expect_within(coef(fit), 1, 0.05)
    expect_match(said(fit), "per day")
  }
  expect_match(said(rise(2011:2020, "year")), "per year")
  expect_match(said(rise(1:8, "week")), "per week")
  expect_match(said(rise(1:8, "wave")), "per step of 1 in `wave`")
})

test_that("each case starts on its own weekday", {
  table <- expand.grid(beep = 1:3, day = 1:7, id = 1:4)
  table$y <- table$day + sin(1:84)
  week <- c("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
  named <- week[(table$day + table$id) %% 7 + 1]
  table <- table[table$day != 3 | table$id > 1, ]
  expected <- coef(trend_test(y ~ day / beep | id, data = table))
  for (day in list(named, factor(named), factor(named, week))) {
    table$day <- day[as.integer(rownames(table))]
    expect_equal(coef(trend_test(y ~ day / beep | id, data = table)), expected)
  }
})

test_that("a window holds the whole of its last period", {
  step_in <- function(y, ...) {
    quietly(its_test(y, ..., trend = FALSE, onset = "abrupt"))
  }
  day <- as.Date("2020-01-01") + 0:149
  y <- sin(1:150) + 10 * (day >= as.Date("2020-03-01"))
  fit <- step_in(y, "2020-03-01", day)
  total <- function(fit, ...) {
    its_effect(fit, scale = "total", over = list(...))$estimate
  }
  expected <- unname(61 * coef(fit))
  expect_equal(total(fit, "2020-03-01", "2020-04-30"), expected)
  expect_equal(total(fit, "2020-03", "2020-04"), expected)
  expect_equal(total(fit, c(2020, 3), c(2020, 4)), expected)
  expect_equal(total(fit, "2020 Q1", "2020 Q1"), expected * 31 / 61)
  expect_equal(total(fit, "2020-W10", "2020-W11"), expected * 14 / 61)

  month <- seq(as.Date("2018-01-01"), by = "month", length.out = 48)
  y <- sin(1:48) + 10 * (1:48 > 24)
  dated <- step_in(y, "2020-01", month)
  expected <- unname(12 * coef(dated))
  expect_equal(total(dated, "2020", "2020"), expected)
  expect_equal(total(dated, c(2020, 1), c(2020, 1)), expected / 12)
  expect_equal(quietly(its_test(y, c(2020, 4), month))$sizes, c(27, 21))
  numbered <- step_in(ts(y, 2018, frequency = 12), 2020)
  expect_equal(total(numbered, "2020 Q1", "2020 Q4"), expected)
  expect_warning(total(numbered, 2020, 2020), "c\\(2020, 12\\)")

  hour <- as.POSIXct("2020-01-01", "UTC") + 6 * 3600 * 0:39
  hourly <- step_in(y[9:48], "2020-01-05", hour)
  expect_equal(
    total(hourly, "2020-01-05", "2020-01-06"), unname(8 * coef(hourly))
  )
})

test_that("a season is one that the dates are close enough to show", {
  season <- function(apart) {
    date <- as.Date("2015-01-10") + cumsum(rep_len(apart, 48))
    quietly(trend_test(c(lh), date, season = TRUE))$model$season
  }
  expect_equal(season(c(1, 1, 3)), 7)
  expect_equal(season(c(20, 45, 23, 38, 41)), 365.25)
})

test_that("a predictor of a finer frequency is not sampled in silence", {
  monthly <- ts(sin(1:240), start = 2000, frequency = 12)
  yearly <- ts(lh[1:20], start = 2000)
  expect_warning(relation_test(yearly, monthly), "one of every 12")
  expect_silent(relation_test(yearly, aggregate(monthly, 1, mean)))
})

test_that("a randomisation counts only sessions that could have been", {
  assignments <- function(day) {
    y <- lh[seq_along(day)] + 4 * (seq_along(day) > 10)
    quietly(randomisation_test(
      y, seq_along(day) > 10, day, scheme = "start", min_length = 5
    ))$assignments
  }
  monday <- as.Date("2024-01-01")
  expect_equal(assignments(monday + cumsum(rep(3:4, 12))), 15)
  expect_equal(assignments(monday + c(outer(0:4, 7 * 0:3, "+"))), 11)
  expect_equal(assignments(cumsum(rep(c(2, 5, 3), 8))), 15)
  # A missed day keeps its place.
  expect_equal(assignments(monday + c(0:2, 4:24)), 16)
})

test_that("a condition lasts until the next begins", {
  score <- c(10, 14, 11, 13, 12, 40, 65, 80, 88, 92, 94, 95, 96, 93, 95)
  stage <- rep(c("baseline", "treatment", "maintenance"), c(5, 7, 3))
  fit <- quietly(condition_test(score, stage, c(1:12, 18, 24, 30)))
  expect_gt(min(tail(predict(fit)$fitted, 3)), 85)
  expect_gt(confint(fit)["treatment", 1], 30)

  probed <- read.csv(real_data("gilroy2015.csv"))
  fit <- quietly(
    condition_test(percent ~ session, phase, data = subset(probed, case == 1))
  )
  expect_within(coef(fit)[["Treatment"]], 50, 5)
})
