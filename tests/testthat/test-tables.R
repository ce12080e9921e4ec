y <- rising
table <- data.frame(
  y = c(y, rev(y), lh[1:20]), t = 1:20, id = rep(c("a", "b", "c"), each = 20),
  p = rep(1:2, each = 10)
)

test_that("a data frame may come first or second", {
  expected <- run_all(y ~ t | id, data = table, phase = "p")
  expect_equal(run_all(table, y ~ t | id, phase = "p"), expected)
  expect_equal(run_all(y ~ t | id, table, phase = "p"), expected)
  one <- table[1:20, ]
  expect_equal(one |> lag1(y ~ t, "c"), lag1(y, "c"))
  expect_equal(coef(one |> its_test(y ~ t, p)), coef(its_test(y, 11)))
  expect_equal(coef(its_test(y ~ t, one, p)), coef(its_test(y, 11)))
  expect_equal(
    coef(one |> biascorrect(y ~ t, order = 1)),
    coef(biascorrect(x = y, order = 1))
  )
  expect_equal(lapply(list(one), lag1, y ~ t)[[1]], lag1(y))
})

test_that("one bad case never stops the others, whatever its fault", {
  spoil <- function(column, value, rows = 25) {
    table[[column]][rows] <- value
    table
  }
  spoilt <- list(
    "repeats the time" = spoil("t", 4), "missing" = spoil("t", NA),
    "infinite" = spoil("t", Inf), "typing error" = spoil("t", 5e9),
    "no common grid" = spoil("t", 5.137), "\"five\"" = spoil("t", "five"),
    "\"n/a\"" = spoil("y", "n/a"), "infinite" = spoil("y", -Inf),
    "no variation" = spoil("y", 2, 21:40)
  )
  reduced <- function(result) {
    rows <- as.data.frame(result)
    rows$estimate[rows$case != "b"]
  }
  # Other errors take a constant case as no effect.
  analyses$its <- function(...) its_test(..., errors = "ar1")
  for (analysis in analyses) {
    expected <- reduced(analysis(y ~ t | id, data = table, phase = "p"))
    for (i in seq_along(spoilt)) {
      expect_warning(
        found <- suppressMessages(
          analysis(y ~ t | id, data = spoilt[[i]], phase = "p")
        ),
        paste0("1 of 3 cases.*\"b\".*", names(spoilt)[i])
      )
      expect_equal(reduced(found), expected)
    }
  }
  expect_warning(
    its_test(y ~ t | id, p, data = spoil("p", NA)), "\"b\".*missing"
  )
  expect_warning(
    lag1(y ~ t | id, data = spoil("t", 5.5)), "\"b\".*whose step is 1"
  )
})

test_that("declared missing codes never reach a transformation", {
  skip_if_not_installed("haven")
  coded <- haven::labelled_spss(replace(y, 5, 99), na_values = 99)
  file <- data.frame(t = 1:20)
  file$y <- coded
  expected <- lag1(log(replace(y, 5, NA)))
  expect_equal(lag1(log(coded) ~ 1), expected)
  expect_equal(lag1(log(file$y) ~ 1), expected)
  expect_equal(lag1(log(coded)), expected)
  expect_equal(lag1(log(file$y)), expected)
})

test_that("rounding noise is not read as signal", {
  for (start in c(1, 1000)) {
    expect_all_refuse("constant", "no variation", diff(start + 0:20 / 10))
  }
  expect_equal(lag1(1e12 + y), lag1(y))
  line <- 1e6 + 0.1 * 1:20
  expect_refusal(pautocorr.test(line, detrend = "linear"), "constant")
  expect_refusal(biascorrect(x = line, order = 1, trend = TRUE), "constant")
  expect_refusal(its_test(line, 11, errors = "ar1"), "exact_fit")
  expect_equal(its_effect(its_test(line, 11))$p.value, 1)
  mood <- as.data.frame(its_test(line + c(numeric(10), y[1:10]), 11))[3, ]
  expect_match(mood$note, "fits exactly")
})

test_that("groups that the formula ignores get a message", {
  grouped <- structure(
    table,
    groups = list2DF(list(id = c("a", "b", "c"), .rows = list(1, 2, 3))),
    class = c("grouped_df", "data.frame")
  )
  expect_message(
    lag1(y ~ 1, data = grouped), "grouped by `id`.*`\\| id`",
    class = "shortlag_message_groups"
  )
  expect_silent(lag1(y ~ 1 | id, data = grouped))
})

test_that("nested and flattened scdf objects run", {
  roles <- list(var.values = "y", var.mt = "t", var.phase = "p")
  as_scdf <- function(x) structure(x, class = c("scdf", "list"), scdf = roles)
  frames <- split(table[-3], table$id)
  flat <- structure(cbind(case = table$id, table[-3]), scdf = roles)
  expected <- unname(coef(its_test(y ~ t | id, p, data = table)))
  for (x in list(
    flat, as_scdf(list(as_scdf(frames[1:2]), as_scdf(frames[3]))),
    structure(
      list(list(as_scdf(frames[1])), as_scdf(frames[2:3])),
      scdf = list(info = "A study")
    )
  )) {
    expect_equal(unname(coef(its_test(x))), expected)
  }
  expect_equal(
    unname(coef(its_test(y ~ t | case, p, data = as_scdf(frames)))), expected
  )
})
