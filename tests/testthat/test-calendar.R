z <- c(lh)[1:24] + 0.5 * pmax(1:24 - 12, 0)
quietly <- suppressMessages

expect_regular <- function(time, ...) {
  expect_equal(quietly(lag1(z, time = time, ...)), lag1(z))
}

# Forty times a `step` apart from a random start, at an `anchor` in their
# period, and the name of each period.
random_times <- function(step, anchor, zone) {
  first <- as.Date(sprintf("%d-01-01", sample(1995:2030, 1)))
  if (step %in% c("day", "week")) {
    # 4 January is in a year's first week; weeks start on a Monday.
    first <- first + 3 - (as.POSIXlt(first + 3)$wday + 6) %% 7 +
      7 * sample(50, 1)
  }
  starts <- seq(first, by = step, length.out = 41)
  length <- as.double(diff(starts))
  starts <- starts[-41]
  days <- starts +
    switch(anchor, start = 0, middle = min(length) %/% 2, end = length - 1)
  hour <- c(start = "00:00", middle = "12:00", end = "23:59")[[anchor]]
  list(
    time = if (is.na(zone)) days else as.POSIXct(paste(days, hour), zone),
    name = switch(step,
      day = format(starts), week = format(starts, "%G-W%V"),
      month = format(starts, "%Y-%m"),
      quarter = paste(format(starts, "%Y"), quarters(starts)),
      year = as.double(format(starts, "%Y"))
    )
  )
}

test_that("cells and times map to each other, and a name finds its row", {
  withr::local_seed(1)
  calendars <- expand.grid(
    step = c("day", "week", "month", "quarter", "year"),
    anchor = c("start", "middle", "end"),
    zone = c(
      NA, "UTC", "Europe/Berlin", "America/New_York", "Australia/Sydney"
    ),
    stringsAsFactors = FALSE
  )
  for (i in seq_len(nrow(calendars))) {
    true <- do.call(random_times, calendars[i, ])
    label <- toString(calendars[i, ])
    seen <- setdiff(1:24, sample(c(3:10, 15:22), 3))
    fit <- quietly(its_test(z[seen], true$name[13], true$time[seen]))
    expect_equal(fit$time[fit$sizes[1] + 1], true$time[13], label = label)
    calendar <- calendar_of(fit)
    time <- time_of(calendar, 1:40)
    cells <- function(x) cell_of(calendar, read_times(calendar, x, "at"), 48)
    expect_equal(cells(time), 1:40, label = label)
    expect_equal(cells(true$name), 1:40, label = label)
    # The middle of a quarter or a year has no one day of the month.
    if (calendars$anchor[i] != "middle" || !calendars$step[i] %in%
      c("quarter", "year")) {
      expect_equal(time, true$time, label = label)
    }
  }
})

test_that("hours pass through a clock change, and days keep their hour", {
  zone <- "Europe/Berlin"
  ahead <- function(time) {
    predict(quietly(biascorrect(x = z, time = time, order = 1)), 6)$time
  }
  hours <- as.POSIXct("2023-10-28", zone) + 3600 * 0:29
  expect_equal(ahead(hours[1:24]), hours[25:30])
  days <- seq(as.POSIXct("2023-02-27 02:30", zone), by = "DSTday", length = 24)
  expect_equal(
    format(ahead(days), "%d %R"),
    c("23 02:30", "24 02:30", "25 02:30", "26 03:30", "27 02:30", "28 02:30")
  )
  twice <- as.POSIXct(
    paste(as.Date("2023-03-16") + rep(0:14, each = 2), c("09:00", "21:00")),
    zone
  )
  expect_equal(ahead(twice[1:24]), twice[25:30])
})

test_that("a date finds the day or the month that holds it", {
  effect <- function(time, at) {
    fit <- quietly(its_test(z, time[13], time, season = FALSE))
    its_effect(fit, at)$estimate
  }
  expected <- effect(1:24, 18)
  firsts <- seq(as.Date("2019-01-01"), by = "month", length.out = 25)
  for (time in list(firsts[-25], firsts[-25] + 14, firsts[-1] - 1)) {
    for (at in list("2020-06-01", "2020-06-20", c(2020, 6))) {
      expect_equal(effect(time, at), expected)
    }
  }
  late <- as.POSIXct("2021-03-01 23:00", "UTC") + 86400 * 0:23 + 5400 * 0:1
  expect_equal(effect(late, "2021-03-18"), expected)
  expect_equal(quietly(its_test(z, "2021-03-13", late))$sizes, c(12, 12))
  zoned <- as.POSIXct("2021-06-01", "Asia/Tokyo") + 7200 * 0:23
  expect_equal(effect(format(zoned, "%F %R%z"), "2021-06-02 10:00"), expected)
})

test_that("c(year, period) counts the series' own periods", {
  skip_if_not_installed("zoo")
  sizes <- function(...) quietly(its_test(...))$sizes
  quarterly <- zoo::zooreg(z, start = c(2015, 1), frequency = 4)
  expect_equal(sizes(quarterly, c(2018, 3)), c(14, 10))
  expect_equal(sizes(z, c(2020, 5), c(201941:201952, 202001:202012)), c(16, 8))
  expect_warning(
    sizes(z, c(2018, 3), zoo::as.Date(zoo::index(quarterly))), "2018 Q3",
    class = "shortlag_warning_time"
  )
})

test_that("CDC weeks are read when named, or when only they fit", {
  expect_regular(c(202540:202553, 202601:202610))
  expect_regular(sprintf("%d EW%d", rep(2026:2027, each = 12), c(41:52, 1:12)))
  either <- c(202641:202652, 202701:202712)
  expect_regular(either, step = "epiweek")
  expect_warning(
    quietly(lag1(z, time = either)), "no week 53 of 2026",
    class = "shortlag_warning_weeks"
  )
  expect_no_warning(quietly(lag1(z, time = either, step = "week")))
  expect_match(
    capture_messages(lag1(z, time = either - 100))[1], "with no gap there"
  )
  # The CDC's week 1 of 2026 runs from 4 to 10 January.
  saturdays <- as.Date("2026-01-10") + 7 * -12:11
  fit <- quietly(its_test(z, "2026-W01", saturdays, step = "epiweek"))
  expect_equal(fit$sizes, c(12, 12))
})

test_that("fiscal quarters follow one another, and never pass for dates", {
  year <- rep(2009:2014, each = 4)
  for (time in list(
    sprintf("%d/%02d Q%d", year, year %% 100 + 1, 1:4),
    sprintf("Q%d %d-%d", 1:4, year, year + 1), sprintf("FY%dQ%d", year, 1:4),
    sprintf("%d-%02d %d", year, year %% 100 + 1, 1:4),
    sprintf("%dQ FY%02d", 1:4, year %% 100)
  )) {
    expect_regular(time)
    fit <- quietly(its_test(z, time[11], time, season = TRUE))
    expect_equal(c(fit$sizes, fit$model$season), c(10, 14, 4))
    expect_refusal(
      quietly(its_test(z, "2011-07-01", time)), "argument", "fiscal"
    )
  }
})

test_that("serials a month or a quarter apart are dates", {
  for (by in c("month", "quarter")) {
    firsts <- seq(as.Date("2019-01-01"), by = by, length.out = 24)
    for (dates in list(firsts, firsts - 1)) {
      serials <- as.double(dates) + 25569
      expect_regular(serials)
      expect_regular(serials + c(0, 2, 1), step = by)
      expect_regular(as.double(dates))
      for (phase in list(serials[11], dates[11])) {
        expect_equal(quietly(its_test(z, phase, serials))$time, dates)
      }
    }
  }
  expect_equal(quietly(its_test(z, 43840, 43830 + 1:24))$time, 43830 + 1:24)
})

test_that("the names of zones carry a clock change", {
  changes <- c(
    `America/New_York` = "2021-11-06", `Europe/London` = "2021-03-27",
    `Europe/Dublin` = "2021-10-30", `Australia/Adelaide` = "2021-04-03"
  )
  for (zone in names(changes)) {
    hours <- as.POSIXct(paste(changes[[zone]], "12:00"), zone) + 3600 * 0:23
    expect_regular(format(hours, usetz = TRUE))
  }
  unknown <- paste(format(hours), c("ABC", "XYZ"))
  expect_refusal(lag1(z, time = unknown), "time", "as.POSIXct")
})

test_that("beeps may be clock times or words, and may pass midnight", {
  beeps <- data.frame(z, day = rep(1:6, each = 4), beep = 1:4)[-c(7, 10), ]
  expected <- lag1(z ~ day / beep, data = beeps)
  by <- function(times, rows = TRUE, ...) {
    beeps$at <- times[beeps$beep]
    quietly(lag1(z ~ day / at, data = beeps[rows, ], ...))
  }
  words <- c("morning", "noon", "afternoon", "evening")
  late <- c("15:30", "18:30", "21:30", "00:30")
  for (times in list(
    c(900, 1030, 1200, 1330), c("0900", "1030", "1200", "1330"),
    c(9, 10.3, 12, 13.3), c(540, 630, 720, 810), c("9am", "11am", "1pm", "3pm"),
    c("9h30", "11h00", "12h30", "14h00"), ordered(words, words), late,
    c(1530, 1830, 2130, 30), c(late[1:3], "24:30"), c(15, 18, 21, 0),
    c(15, 18, 21, 0) / 24, as.POSIXct(paste("1899-12-31", late), "UTC")
  )) {
    expect_equal(by(times), expected, label = format(times[2]))
  }
  early <- c("9:00", "12:30", "15:00", "0:30")
  expect_equal(by(early, step = "occasion"), by(1:4, step = "occasion"))
  expect_warning(
    by(late, 22:1, step = "occasion"), "24:30",
    class = "shortlag_warning_midnight"
  )
  expect_refusal(by(words), "time", "ordered")
})

test_that("occasions take any times that can be put in order", {
  days <- as.Date("2020-12-20") + cumsum(rep(c(1, 3, 2), 8))
  shuffled <- withr::with_seed(1, sample(24))
  for (time in list(
    paste(month.abb[as.POSIXlt(days)$mon + 1], format(days, "%d")),
    paste("Week", rep(1:8, each = 3), "day", 1:3), paste0("2021-02-", 7:30),
    c(202100:202111, 202150:202161), sprintf("visit %d of 24", 1:24),
    factor(letters[24:1], letters[24:1])
  )) {
    expect_equal(
      quietly(lag1(z[shuffled], time = time[shuffled], step = "occasion")),
      lag1(z), label = format(time[1])
    )
  }
  expect_regular(sprintf("%02d/%02d/2021", 1:12, rep(4:5, each = 12)),
    step = "occasion"
  )
})

test_that("months are read as any locale writes them", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 24)
  locales <- c("ja_JP", "zh_CN", "ko_KR", "vi_VN", "tr_TR", "fi_FI", "ru_RU")
  for (locale in paste0(locales, ".UTF-8")) {
    local_language(locale)
    for (format in c("%b %Y", "%Y %B", "%d %b %Y")) {
      fit <- quietly(its_test(z, months[13], format(months, format)))
      expect_equal(fit$time, months, label = paste(locale, format))
    }
  }
  expect_regular(format(months[1] + 0:23, "%Y\u5e74%m\u6708%d\u65e5"))
})
