y <- rising
clean <- run_all(y)

test_that("missing values at the ends change nothing", {
  phase <- c(NA, NA, rep(1:2, c(10, 30)))
  expect_equal(run_all(c(NA, NA, y, rep(NA, 20)), phase = phase), clean)
})

test_that("skipped occasions are gaps, never closed up", {
  time <- c(1:5, 8:22)
  skipped <- run_all(y, time = time)
  filled <- replace(rep(NA, 22), time, y)
  expect_equal(skipped, run_all(filled, phase = rep(1:2, c(12, 10))))
  for (name in names(clean)) {
    expect_false(isTRUE(all.equal(skipped[[name]], clean[[name]])))
  }
  expect_equal(
    suppressMessages(lag1(y[1:9], time = c(1, 3, 4, 6, 8, 9, 11, 12, 13))),
    lag1(c(y[1], NA, y[2:3], NA, y[4], NA, y[5:6], NA, y[7:9]))
  )
})

test_that("any regular times are the same as 1:20", {
  start <- as.Date("2021-03-15")
  by <- function(from, step) seq(from, by = step, length.out = 20)
  berlin <- as.POSIXct("2021-03-20 09:00", "Europe/Berlin")
  times <- list(
    7 * 1:20, 1:20 / 10, round(2020 + 0:19 / 12, 4), by(start, "week"),
    by(as.Date("2021-01-01"), "month"), by(as.Date("2021-02-01"), "month") - 1,
    by(start, "3 months"), by(start, "year"), format(by(start, "day")),
    factor(format(by(start, "month"), "%Y-%m")), by(berlin, "DSTday"),
    by(berlin, "day"), as.POSIXlt(by(berlin + 7.5 * 86400, "hour")),
    format(by(berlin, "DSTday"), "%Y-%m-%dT%H:%M:%S%z"),
    format(by(berlin + 7.5 * 86400, "hour"), "%Y-%m-%d %H:%M%z"),
    sort(c(by(berlin, "DSTday"), by(berlin + 43200, "DSTday")))[1:20],
    as.difftime(1:20, units = "weeks")
  )
  for (time in times) {
    expect_equal(run_all(y, time = time), clean)
  }
})

test_that("a message says what was inferred", {
  says <- function(time, text) {
    expect_message(lag1(y, time = time), text, class = "shortlag_message")
  }
  says(7 * 1:20, "is 7\\.")
  says(
    as.Date("2021-01-04") + 7 * c(1:5, 8:22), "1 week; 2 occasions left as gaps"
  )
  says(ISOdate(2000 + 2 * 1:20, 6, 1), "2 years")
  says(ISOdate(2000, 1, 1) + 1800 * 1:20, "30 minutes")
  expect_silent(lag1(y, time = 1:20))
})

test_that("every container and numeric type is the same as the doubles", {
  same <- list(
    as.integer(y), ts(y, frequency = 12), cbind(y), data.frame(y), array(y),
    as.difftime(y, units = "mins"), I(y), stats::setNames(y, letters[1:20])
  )
  for (x in same) {
    expect_equal(run_all(x), clean)
  }
  expect_equal(run_all(y %% 2 == 0), run_all(as.double(y %% 2 == 0)))
  expect_equal(
    as.data.frame(pautocorr.test(ts(y, frequency = 12)))$lag[1:3], 1:3
  )
})

test_that("the types of other packages are read by their meaning", {
  for (package in c("bit64", "tibble", "data.table", "xts", "haven")) {
    skip_if_not_installed(package)
  }
  days <- as.Date("2021-01-01") + 0:19
  same <- list(
    bit64::as.integer64(y), tibble::tibble(y), data.table::data.table(y),
    zoo::zoo(y), zoo::zoo(y, days), zoo::as.zoo(ts(y, 2020, frequency = 12)),
    zoo::zooreg(y, zoo::as.yearqtr(2020), frequency = 4), xts::xts(y, days),
    haven::labelled(y, c(low = 4))
  )
  for (x in same) {
    expect_equal(run_all(x), clean)
  }
  expect_equal(run_all(y, time = bit64::as.integer64(1:20)), clean)
  table <- list(y = y, day = days)
  expect_equal(run_all(y ~ day, data = tibble::as_tibble(table)), clean)
  expect_equal(run_all(y ~ day, data = data.table::as.data.table(table)), clean)

  coded <- replace(y, 4, 99)
  missing <- run_all(replace(y, 4, NA))
  expect_equal(run_all(haven::labelled_spss(coded, na_values = 99)), missing)
  spss <- tibble::tibble(y = haven::labelled_spss(coded, na_range = c(90, Inf)))
  expect_equal(run_all(spss), missing)
  expect_equal(
    run_all(log(y) ~ 1, data = spss), run_all(log(replace(y, 4, NA)))
  )
})

test_that("shuffled and empty rows are the same as the clean table", {
  table <- data.frame(
    y, day = format(as.Date("2021-01-01") + 0:19), id = "a",
    p = rep(1:2, each = 10)
  )
  messy <- rbind(table, list(NA, "", "", NA), NA)[c(21, 20:11, 22, 1:10), ]
  expect_equal(run_all(y ~ day, data = messy, phase = "p"), clean)
  expect_equal(
    run_all(y ~ day | id, data = messy, phase = "p"),
    run_all(y ~ day | id, data = table, phase = "p")
  )
})

test_that("values that would be misread are refused by every analysis", {
  expect_all_refuse(
    "type", "\"1,070\".*thousands",
    factor(c("568", "1,070", "485", "360", "523"))
  )
  expect_all_refuse("type", "\"3,5\".*decimal comma", c("2", "3,5", "4"))
  expect_all_refuse("type", "\"n/a\".*na.strings", c("2", "n/a", "4"))
  expect_all_refuse("type", "\"4 kg\".*units", c("2", "4 kg"))
  expect_all_refuse("type", "spreadsheet error", c("2", "#DIV/0!"))
  expect_all_refuse("type", "position 20.*\"n/a\"", y, time = c(1:19, "n/a"))
  expect_all_refuse("column", "case-sensitive", Day ~ 1, data = list(day = y))
  expect_all_refuse("type", "as.character", factor(y))
  expect_all_refuse(
    "type", "\"n/a\"", log(y) ~ 1, data = list(y = c("2", "n/a"))
  )
  for (analysis in analyses[names(analyses) != "pautocorr"]) {
    expect_refusal(analysis(cbind(y, y)), "type", "2 columns")
  }
  expect_all_refuse("type", "numeric series", as.Date("2021-01-01") + y)
  expect_all_refuse("constant", "no variation", rep(3, 20))
  expect_all_refuse("constant", "no variation", rep(c(0.3, 0.1 + 0.2), 10))
  counts <- data.frame(n = replace(y, c(3, 9), 0))
  expect_all_refuse("infinite", "positions 3 and 9", log(n) ~ 1, data = counts)
  suppressWarnings(
    expect_all_refuse(
      "infinite", "positions 3 and 9", sqrt(n - 1) ~ 1, data = counts
    )
  )
  expect_all_refuse("too_short", "too few points: 0", rep(NA, 20))
  expect_all_refuse("limit", "limit", seq_len(1e6 + 1))
})

test_that("times that would be misread are refused by every analysis", {
  table <- data.frame(y, t = c(1:7, 7, 9:20), id = "Ann")
  expect_all_refuse("time", "\"Ann\".*time 7", y ~ t | id, data = table)
  expect_all_refuse("time", "no common grid", y, time = sqrt(1:20))
  expect_warning(
    stray <- lag1(y, time = c(1:19, 19 + 1e-9)), "position 20.*no common grid"
  )
  expect_equal(stray, lag1(y[1:19]))
  expect_warning(lag1(y, time = c(1:19, 1e9)), "position 20.*typing")
  expect_all_refuse(
    "time", "ambiguous.*as.Date", y[1:12], time = sprintf("%02d/04/2021", 1:12)
  )
  expect_all_refuse("time", "year-first", y, time = paste0("2021-02-", 11:30))
  expect_all_refuse("time", "infinite", y, time = c(1:19, Inf))
  expect_all_refuse("missing", "position 20", y, time = c(1:19, NA))
  expect_all_refuse("argument", "19 values", y, time = 1:19)
  expect_all_refuse("type", "numbers or dates", y, time = y > 9)
})

test_that("near-duplicate labels are named", {
  phase <- rep(c("A", "a", "B"), c(6, 6, 8))
  expect_warning(
    its_test(y, phase), "\"A\" and \"a\"", class = "shortlag_warning_labels"
  )
  expect_warning(
    lag1(y ~ 1 | phase), "\"A\" and \"a\"", class = "shortlag_warning_labels"
  )
})

test_that("a stray full stop or inner space makes a near-duplicate too", {
  for (labels in list(c("base", "base."), c("case 1", "case1"))) {
    expect_warning(
      lag1(y ~ 1 | rep(labels, each = 10)), class = "shortlag_warning_labels"
    )
  }
  expect_silent(lag1(y ~ 1 | rep(c("B", "B'"), each = 10)))
})

test_that("a table saved in other ways reads the same, or says why not", {
  table <- data.frame(day = as.Date("2021-03-01") + 0:19, y = y + 0.5)
  file <- withr::local_tempfile()
  read_back <- function() {
    suppressMessages(lag1(y ~ day, data = utils::read.csv(file)))
  }
  utils::write.csv(table, file, eol = "\r\n")
  expect_equal(read_back(), lag1(y))
  cat(",,\n\n", file = file, append = TRUE)
  expect_equal(read_back(), lag1(y))
  utils::write.table(table, file, sep = "\t", row.names = FALSE, quote = FALSE)
  expect_refusal(read_back(), "column", "wrong `sep`")
})

test_that("labels stay text", {
  odd <- c("stop('no')", "`a` + %s \\1 caf\xe9")
  table <- data.frame(y, id = rep(odd, each = 10))
  expect_fits_screen(its_test(y ~ 1, data = table, phase = id))
  result <- lag1(y ~ 1 | id, data = table)
  expect_equal(as.data.frame(result)$case[2], odd[1])
  expect_fits_screen(result)
})

test_that("mistakes in a formula are explained", {
  table <- data.frame(y, t = 1:20, id = c(NA, rep(1, 19)))
  expect_refusals({
    lag1(y ~ t + id, data = table)
    lag1(~y, data = table)
    lag1(score ~ t, data = table)
    lag1(score ~ day)
    lag1(score ~ 1, data = data.frame(day.score = "1;2"))
    lag1(score ~ 1, data = data.frame(Title = 1, X = 1, X.1 = 1))
    lag1(y ~ t | id, data = table)
    lag1(y ~ t | id, data = table[0, ])
    lag1(y ~ t | as.list(t), data = table)
    lag1(y ~ t, data = table, time = 1:20)
    lag1(y ~ t, data = 3)
    lag1(y, data = table)
    lag1(rep(y, -1) ~ t, data = table)
  })
})
