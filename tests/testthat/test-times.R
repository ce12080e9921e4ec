y <- rising
clean <- run_all(y)
days <- as.Date("2021-02-22") + 0:19
months <- seq(as.Date("2019-07-01"), by = "month", length.out = 20)
quarters <- list(year = rep(2015:2019, each = 4), number = 1:4)
mondays <- as.Date("2020-10-19") + 7 * 0:19
iso <- list(year = rep(2020:2021, c(11, 9)), week = c(43:53, 1:9))
hours <- as.POSIXct("2021-03-27 01:00", "Europe/Berlin") + 7200 * 0:19
month_number <- as.POSIXlt(months)$mon + 1
month_year <- as.POSIXlt(months)$year + 1900

# One regular series of times, in each way of writing it.
written <- list(
  numbers = 1:20, text = as.character(1:20), words = paste("Session", 1:20),
  tenths = 0:19 / 10, rounded = round(2020 + 0:19 / 12, 3), dates = days,
  day_first = format(days, "%d/%m/%Y"), month_first = format(days, "%m/%d/%y"),
  dots = format(days, "%d.%m.%Y"), compact = format(days, "%Y%m%d"),
  packed = as.double(format(days, "%Y%m%d")),
  packed_month_first = as.double(format(days, "%m%d%Y")),
  packed_short = as.double(format(days, "%y%m%d")),
  ordinal = as.double(format(days + 305, "%Y%j")),
  long = paste0(
    "Monday, ", month.name[as.POSIXlt(days)$mon + 1], format(days, " %dth, %Y")
  ),
  firsts = format(months, "%d/%m/%Y"), year_month = format(months, "%Y-%m"),
  month_year = format(months, "%m/%Y"), stata = format(months, "%Ym%m"),
  month_code = 100 * month_year + month_number,
  month_decimal = month_year + month_number / 100,
  two_columns = paste(month_year, month_number),
  excel = paste0(month.abb[month_number], "-", month_year %% 100),
  named = paste0("1-", month.abb[month_number], "-", month_year %% 100),
  german = paste(
    vapply(month_names, `[`, "", 2)[month_number], month_year
  ),
  quarter = paste0(quarters$year, "_Q", quarters$number),
  quarter_first = paste0("Q", quarters$number, " ", quarters$year),
  quarter_short = paste0(quarters$number, "Q", quarters$year %% 100),
  quarter_bare = paste0(quarters$year, ", ", quarters$number),
  quarter_code = 10 * quarters$year + quarters$number,
  quarter_decimal = quarters$year + quarters$number / 10,
  week = sprintf("%d-W%02d", iso$year, iso$week),
  week_day = sprintf("%d-W%02d-3", iso$year, iso$week),
  week_words = paste("Week", iso$week, iso$year),
  week_bare = sprintf("%d-%02d", iso$year, iso$week),
  week_code = 100 * iso$year + iso$week,
  winters = sprintf("%d/%02d", 1990:2009, 1991:2010 %% 100),
  hours = hours, zoned = format(hours, "%Y-%m-%dT%H:%M%z"),
  clock = format(hours + 86400 * 3, "%d/%m/%Y %H:%M"),
  twelve_hour = paste0(
    "3/", 13 + 0:19 %/% 2, "/2021 ", c("12:30 AM", "12:30 PM")
  ),
  day_varies = months + c(0, 9, 26, 3), turn_of_month = months + c(-2, 1),
  week_varies = mondays + c(0, 6, 3, 1), sundays = mondays - c(1, 0, 2, 1),
  past_midnight = hours[12] + 86400 * 0:19 + 3600 * c(0, 2, -1, 1.5),
  year_varies = as.Date(paste0(1990:2009, c("-05-03", "-07-21")))
)

test_that("a series and its change give one result, however they are written", {
  withr::local_seed(1)
  for (name in names(written)) {
    time <- written[[name]]
    x <- round(rnorm(20), 2)
    change <- sample(6:15, 1)
    rows <- sample(20)
    expected <- its_test(x, change, season = FALSE)
    found <- suppressMessages(
      its_test(x[rows], time[change], time[rows], season = FALSE)
    )
    expect_equal(coef(found), coef(expected), label = name)
    expect_equal(
      suppressMessages(lag1(x[-change], time = time[-change])),
      lag1(replace(x, change, NA)),
      label = name
    )
  }
})

test_that("every analysis reads them, in any locale", {
  withr::local_locale(LC_TIME = "C")
  for (time in written[c("named", "week_code", "past_midnight")]) {
    expect_equal(run_all(y, time = time), clean)
  }
})

test_that("zoo's, tsibble's and lubridate's classes keep their meaning", {
  withr::local_envvar(TZ = "UTC")
  for (package in c("zoo", "vctrs", "lubridate")) skip_if_not_installed(package)
  # tsibble keeps its periods as days in a vctrs vector.
  like_tsibble <- function(days, class) {
    vctrs::new_vctr(as.double(days), class = class)
  }
  times <- list(
    zoo::as.yearmon(months), like_tsibble(months, "yearmonth"),
    like_tsibble(mondays, "yearweek"), lubridate::seconds_to_period(50 * 1:20)
  )
  for (time in times) {
    expect_equal(suppressMessages(its_test(y, time[11], time))$sizes, c(10, 10))
    expect_equal(run_all(y, time = time), clean)
  }
  expect_equal(run_all(lubridate::seconds_to_period(20 * y)), run_all(20 * y))
})

test_that("a message says how text or codes were read", {
  says <- function(name, text) {
    expect_message(lag1(y, time = written[[name]]), text)
  }
  says("day_first", "day-first dates, is 1 day")
  says("week_code", "weeks, is 1 week")
  says("quarter_code", "quarters, is 3 months")
})

test_that("the advice on an ambiguous column is right", {
  for (text in list(
    sprintf("%02d/04/2021", 1:12), sprintf("%d.4.21", 1:12),
    sprintf("%02d-04-2021 09:30", 1:12)
  )) {
    error <- expect_error(
      lag1(y[1:12], time = text), class = "shortlag_error_time"
    )
    advice <- regmatches(
      error$message, gregexpr("as[.][^)]*[)]", error$message)
    )
    steps <- vapply(advice[[1]], function(code) {
      time <- eval(str2lang(code), list(x = text))
      suppressMessages(its_test(y[1:12], time[7], time))$step
    }, "")
    expect_equal(unname(steps), c("1 day", "1 month"))
  }
  codes <- sprintf("%d-%02d", quarters$year, quarters$number)
  expect_all_refuse("time", "ambiguous.*step = \"quarter\"", y, time = codes)
  expect_equal(run_all(y, time = codes, step = "quarter"), clean)
  expect_equal(
    run_all(y, time = codes, step = "month"),
    run_all(y, time = 12 * quarters$year + quarters$number)
  )
  expect_all_refuse("time", "Jan 11", y, time = paste("Jan", 11:30))
})

test_that("`step` says what one step is", {
  weekdays <- mondays[1] + c(outer(0:4, 7 * 0:3, "+"))
  visits <- days[1] + cumsum(rep(c(2, 0, 3, 9), 5))
  expect_equal(run_all(y, time = weekdays, step = "weekday"), clean)
  expect_equal(run_all(y, time = visits, step = "occasion"), clean)
  expect_equal(run_all(y, time = 7 * 1:20 + c(1, -2), step = 7), clean)
  expect_equal(run_all(y, time = written$rounded, step = "month"), clean)
  expect_equal(
    coef(suppressMessages(its_test(y, mondays[11], mondays, step = "day")))[2],
    coef(its_test(y, 11))[2] / 7,
    tolerance = 0.2
  )
  expect_refusals({
    lag1(y, time = days, step = "weekday")
    lag1(y, time = days, step = "week")
    lag1(y, time = 1:20, step = "week")
    lag1(y, step = "day")
    lag1(y, time = days, step = "fortnight")
    lag1(y, time = days, step = 0)
  })
})

test_that("sparse times suit the likelihood, but not the pairs", {
  time <- cumsum(c(1, 1, rep(c(4, 7, 5), 6)))
  filled <- replace(rep(NA, max(time)), time, y)
  for (analysis in analyses[c("biascorrect", "its")]) {
    expect_equal(
      suppressMessages(as.data.frame(analysis(y, time = time))),
      as.data.frame(
        analysis(filled, phase = 1 + (seq_along(filled) > time[10]))
      )
    )
  }
  advice <- "1 pair at lag one.*step = \"occasion\""
  suppressMessages({
    expect_refusal(lag1(y, time = time), "no_pairs", advice)
    expect_refusal(lag1_test(y, time = time), "no_pairs", advice)
    expect_warning(pautocorr.test(y, 4, time = time), advice)
    expect_warning(
      lag1(y, time = cumsum(c(1, 1, 1, 1, rep(2:3, 8)))), "3 pairs",
      class = "shortlag_warning_few_pairs"
    )
  })
  expect_refusal(biascorrect(x = c(rbind(y, NA)), order = 1), "no_pairs")
})

test_that("fitted values are named by their times, in the gaps too", {
  names_of <- function(time, ...) {
    names(fitted(suppressMessages(its_test(y[-6], time[11], time[-6], ...))))
  }
  ends <- seq(as.Date("2020-10-01"), by = "month", length.out = 20) - 1
  weekdays <- mondays[1] + c(outer(0:4, 7 * 0:3, "+"))
  expect_equal(names_of(ends), format(ends))
  expect_equal(names_of(hours), format(hours))
  expect_equal(names_of(weekdays, step = "weekday"), format(weekdays))
  expect_equal(names_of(1e9 + 1:20), sprintf("%.0f", 1e9 + 1:20))
})

test_that("the real health series run with their own time columns", {
  sizes <- function(file, formula, phase, ...) {
    data <- read.csv(real_data(file))
    fit <- suppressMessages(its_test(formula, phase, data = data, ...))
    first_result(fit)$sizes
  }
  expect_equal(
    sizes("sicily.csv", aces ~ paste(year, month), "smokban"), c(36, 23)
  )
  expect_equal(sizes("sicily.csv", aces ~ time, 37), c(36, 23))
  expect_equal(
    sizes("quetiapine.csv", dispensings ~ month, "Jan 2014"), c(36, 12)
  )
  expect_equal(
    sizes("antipsychotics.csv", market_share ~ yearqtr | state, "2003, 2"),
    c(8, 11)
  )
  expect_equal(
    sizes("antidepressants.csv", ad_perc ~ quarter, c("2003_Q4", "2005_Q1")),
    c(15, 5, 24)
  )
})
