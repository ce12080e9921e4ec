z <- c(lh)[1:24] + rep(c(0, 2), each = 12)
sizes <- function(...) suppressMessages(its_test(...))$sizes

test_that("a change can be named in any of the usual ways", {
  skip_if_not_installed("zoo")
  monthly <- ts(z, 2019, frequency = 12)
  for (phase in list(
    c(2020, 3), 2020.17, 2020.1667, as.Date("2020-03-01"), "2020-03",
    "Mar 2020",
    as.Date("2020-02-20"), zoo::as.yearmon("2020-03"), 2020.09
  )) {
    expect_equal(sizes(monthly, phase), c(14, 10), label = format(phase)[1])
  }
  expect_equal(sizes(zoo::as.zoo(monthly), c(2020, 3)), c(14, 10))
  expect_equal(sizes(z, 2020.17, time(monthly)), c(14, 10))
  expect_equal(sizes(ts(z, 2015, frequency = 4), "2018 Q2"), c(13, 11))
  expect_equal(
    sizes(ts(z, c(2021, 1), frequency = 365), "2021-01-13"), c(12, 12)
  )
  expect_equal(sizes(z, as.Date("2012-01-01"), 2000:2023), c(12, 12))
  expect_equal(sizes(monthly, list(c(2019, 9), c(2020, 5))), c(8, 8, 8))
  expect_equal(sizes(z, c(17, 9)), c(8, 8, 8))
})

test_that("the rounding of a ts never moves a change to an earlier point", {
  expect_equal(sizes(ts(z), 2020, 2019 + 0:23 / 12), c(12, 12))
  expect_equal(sizes(ts(z, 2000), 2011.05), c(12, 12))
})

test_that("a change keeps its time of day, on the series' own clock", {
  for (zone in c("UTC", "Asia/Tokyo", "America/New_York")) {
    hours <- as.POSIXct("2021-06-01", zone) + 7200 * 0:23
    expect_equal(sizes(z, "2021-06-02 12:00", hours), c(18, 6))
    expect_equal(sizes(z, hours[19], format(hours)), c(18, 6))
    expect_equal(sizes(z, format(hours[19], "%F %R%z"), hours), c(18, 6))
    expect_equal(sizes(z, "2021-06-02", format(hours, "%F %R%z")), c(12, 12))
  }
})

test_that("each case can have its own start", {
  table <- data.frame(
    z, id = rep(c("a", "b"), each = 12), day = as.Date("2021-03-01") + 0:11,
    start = rep(c("2021-03-06", "2021-03-08"), each = 12)
  )
  for (phase in list("start", c(b = "2021-03-08", a = "2021-03-06"))) {
    fits <- suppressMessages(its_test(z ~ day | id, phase, data = table))
    expect_equal(
      lapply(fits$results, `[[`, "sizes"), list(a = c(5, 7), b = c(7, 5))
    )
  }
  table$start[13:24] <- NA
  expect_warning(
    suppressMessages(its_test(z ~ day | id, start, data = table)),
    "\"b\".*missing"
  )
  expect_message(its_test(z ~ 1 | id, c(5, 9), data = table), "Every case has")
})

test_that("`phase` is found where it was written", {
  table <- data.frame(z, t = 1:24)
  k <- 6
  through_dots <- function(...) its_test(z ~ t, ..., data = table)
  formula <- z ~ t
  fits <- (function(k) {
    list(
      lapply(list(formula), its_test, phase = k, data = table)[[1]],
      lapply(list(formula), its_test, phase = t >= k, data = table)[[1]],
      through_dots(phase = t >= k), its_test(table, formula, t >= k)
    )
  })(13)
  for (fit in fits) expect_equal(fit$sizes, c(12, 12))
})

test_that("value labels name the phases", {
  skip_if_not_installed("haven")
  phase <- haven::labelled(rep(1:2, each = 12), c(baseline = 1, therapy = 2))
  expect_equal(its_test(z, phase)$phases, c("baseline", "therapy"))
  table <- data.frame(z)
  table$p <- phase
  expect_equal(
    its_test(z ~ 1, p, data = table)$phases, c("baseline", "therapy")
  )
})

test_that("labels that differ only in spaces, capitals or form are the same", {
  expected <- coef(its_test(z, 13))
  for (labels in list(
    c("A ", "A", "B"), c("\u00a0A", "A", "B"), c("Baseline", "baseline", "B"),
    c("pre\u0301", "pr\u00e9", "post"), c("\u1112\u1161\u11ab", "\ud55c", "B")
  )) {
    for (as in c(identity, factor)) {
      expect_message(
        fit <- its_test(z, as(rep(labels, c(1, 11, 12)))), "is read as",
        class = "shortlag_message_labels"
      )
      expect_equal(coef(fit), expected)
      expect_equal(fit$phases, labels[2:3])
    }
  }
  id <- rep(c("Ann", "Ann ", "Bo"), c(11, 1, 12))
  expect_message(fits <- lag1(z ~ 1 | id), "is read as")
  expect_named(fits$results, c("Ann", "Bo"))
})

test_that("one point between two phases gets a level and no slope", {
  phase <- rep(c("A", "post", "B"), c(12, 1, 11))
  fit <- its_test(z, phase, onset = "abrupt")
  expect_named(
    coef(fit), c("level: A to post", "level: post to B", "slope: post to B")
  )
  moved <- its_test(z + 5 * (phase == "post"), phase, onset = "abrupt")
  expect_equal(unname(coef(moved) - coef(fit)), c(5, -5, 0))
  expect_fits_screen(fit)
  expect_clean_plot(plot(fit))
})

test_that("the published single-case series run as they were recorded", {
  skip_on_cran()
  studies <- read.csv(real_data("single-case.csv"))
  reasons <- unlist(lapply(split(studies, studies$study), function(study) {
    suppressMessages(suppressWarnings(
      its_test(value ~ time | case + measure, phase = phase, data = study)
    ))$reason
  }))
  expect_length(reasons, 313)
  expect_gte(sum(is.na(reasons)), 305)
  expect_match(reasons[!is.na(reasons)], "only one phase|has 2 points")
})
