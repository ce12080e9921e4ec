pupils <- data.frame(
  pupil = rep(c("Cy", "Al", "Bo"), each = 16), day = 1:16, score = c(lh),
  condition = rep(c("A", "B"), each = 8)
)
pupils$score[5] <- NA

by_case <- list(
  lag1 = function(...) lag1(..., method = c("c", "delta")),
  lag1_test = function(...) lag1_test(..., null = "moran"),
  pautocorr = function(...) pautocorr.test(..., method = "asymptotic"),
  ar1 = function(...) biascorrect(..., order = 1),
  ar2 = function(...) biascorrect(..., order = 2),
  its = function(...) its_test(..., phase = condition)
)

test_that("each case gets the result that it would get alone", {
  for (analyse in by_case) {
    result <- suppressMessages(analyse(score ~ day | pupil, data = pupils))
    table <- as.data.frame(result)
    expect_equal(names(table)[1], "case")
    expect_equal(unique(table$case), c("Al", "Bo", "Cy"))
    for (name in unique(table$case)) {
      alone <- suppressMessages(
        analyse(score ~ day, data = pupils[pupils$pupil == name, ])
      )
      expected <- if (is.list(alone)) {
        as.data.frame(alone)$estimate
      } else {
        unname(alone)
      }
      expect_equal(table$estimate[table$case == name], expected)
    }
    expect_fits_screen(result)
    expect_clean_plot(plot(result))
  }
})

test_that("a case that fails gets a row with the reason, and one warning", {
  bad <- rbind(
    pupils, data.frame(pupil = "Di", day = 1:16, score = 3, condition = "A"),
    data.frame(pupil = "Aa", day = 1:2, score = NA, condition = "A")
  )
  for (analyse in by_case) {
    warnings <- capture_warnings(
      result <- suppressMessages(analyse(score ~ day | pupil, data = bad))
    )
    expect_length(warnings, 1)
    expect_match(warnings, "2 of 5 cases")
    table <- as.data.frame(result)
    expect_match(table$reason[table$case == "Di"], "no variation|one phase")
    expect_match(table$reason[table$case == "Aa"], "too few points")
    expect_equal(is.na(table$estimate), !is.na(table$reason))
    expect_output(print(result, cases = 1), "Not analysed: \"Aa\" and \"Di\"")
    expect_refusal(
      analyse(score ~ day | pupil, data = bad[-1:-48, ]), "cases", "2 of 2"
    )
  }
})

test_that("errors and warnings inside an analysis stay with their case", {
  expect_warning(
    result <- biascorrect(
      score ~ 1 | pupil, data = pupils, order = 2, method = "yw"
    ),
    "Cy.*method = \"mle\""
  )
  expect_equal(
    is.na(cycle_length(result, TRUE)[, "lower"]),
    c(Al = FALSE, Bo = FALSE, Cy = TRUE)
  )
  lopsided <- data.frame(y = c(1, 1, 1, 5, 1, 3, 2, 6), id = rep(1:2, each = 4))
  expect_warning(
    lag1(y ~ 1 | id, "exact", data = lopsided), "1 of 2 cases gave a warning"
  )
})

test_that("several grouping columns make one case each", {
  pupils$n <- factor(pupils$condition, c("B", "A"))
  table <- as.data.frame(lag1(log(score) ~ 1 | pupil + n, data = pupils))
  expect_equal(table$case[1:2], c("Al:B", "Al:A"))
  expect_equal(names(table)[1:3], c("case", "pupil", "case.n"))
  expect_equal(table$estimate[2], lag1(log(lh[17:24]))[[1]])
})

test_that("cases draw their own random numbers", {
  twins <- data.frame(y = c(lh)[1:15], id = rep(1:2, each = 15))
  table <- as.data.frame(
    pautocorr.test(y ~ 1 | id, data = twins, method = "surrogate")
  )
  expect_true(all(table$lower[table$case == 1] != table$lower[table$case == 2]))
})

test_that("an scdf object supplies the cases, times and phases", {
  frames <- split(pupils, pupils$pupil)
  roles <- list(var.values = "score", var.mt = "day", var.phase = "condition")
  scdf <- structure(frames, class = c("scdf", "list"), scdf = roles)
  numbers <- function(result) as.data.frame(suppressMessages(result))[-1]
  expect_equal(
    numbers(its_test(scdf)),
    numbers(by_case$its(score ~ day | pupil, data = pupils))
  )
  expect_equal(
    numbers(by_case$ar1(scdf)),
    numbers(by_case$ar1(score ~ day | pupil, data = pupils))
  )
  expect_named(suppressMessages(lag1(unname(scdf)))$results, c("1", "2", "3"))
  attr(scdf, "scdf")$var.mt <- "session"
  expect_refusal(lag1(scdf), "type", "scdf")
})

test_that("many cases print compactly", {
  voles <- biascorrect(
    log(density) ~ year | site, data = hokkaido.voles, order = 2
  )
  expect_snapshot(print(voles, cases = 3))
  expect_fits_screen(
    lag1(log(density) ~ year | site, "all", data = hokkaido.voles)
  )
  expect_clean_plot(plot(lag1(density ~ year | site, data = hokkaido.voles)))
})

test_that("tidy() and glance() work through the generics package", {
  skip_if_not_installed("generics")
  one <- pupils[pupils$pupil == "Al", ]
  for (analyse in by_case[-1]) {
    result <- analyse(score ~ day, data = one)
    expect_equal(generics::tidy(result), as.data.frame(result))
    expect_equal(nrow(generics::glance(result)), 1)
    expect_equal(
      nrow(generics::glance(analyse(score ~ 1 | pupil, data = pupils))), 3
    )
  }
})

test_that("a small study prints every case, and its phases in words", {
  withr::local_seed(1)
  phases <- c("Baseline phase", "Intervention phase", "Withdrawal phase", "End")
  study <- data.frame(
    who = rep(paste("Pupil", LETTERS[1:6]), each = 24), session = 1:24,
    phase = rep(phases, each = 6), y = rnorm(144, 10)
  )
  fits <- condition_test(y ~ session | who, phase, data = study)
  changes <- its_test(y ~ session | who, phase, data = study)
  for (result in list(fits, changes)) {
    lines <- capture.output(result)
    expect_length(grep("^ Pupil", lines), 6)
    expect_length(grep("Intervention phase", lines), 6)
    expect_no_match(lines, "onset")
  }

  sizes <- effect_sizes(fits)
  lines <- capture.output(sizes)
  expect_lte(max(nchar(lines)), 80)
  expect_length(grep("[0-9][.][0-9]", lines), 18)
  own <- sizes[sizes$case == "Pupil F" & sizes$condition == "End", ]
  expect_s3_class(own, "data.frame", exact = TRUE)
  numbers <- strsplit(trimws(lines[max(grep("End", lines))]), " +")[[1]][-1]
  expect_within(as.double(numbers), own$estimate, 0.0051)
})

test_that("months and quarters are printed by name", {
  withr::local_seed(1)
  between <- \(...) paste(capture.output(its_test(...)), collapse = " ")
  monthly <- ts(rnorm(20), start = 1982, frequency = 12)
  expect_match(between(monthly, c(1983, 1)), "December 1982 and January 1983")
  dates <- seq(as.Date("2020-01-01"), by = "quarter", length.out = 20)
  expect_match(
    suppressMessages(between(c(monthly), dates[10], dates)),
    "Q1 2022 and Q2 2022"
  )
})
