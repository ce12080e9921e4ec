z <- c(lh)[1:24] + rep(c(0, 2), each = 12)
three <- data.frame(
  id = rep(c("Ann", "Bob", "Cy"), each = 16), t = 1:16, y = c(lh)
)

spss_table <- function() {
  skip_if_not_installed("haven")
  tibble::tibble(
    y = z, group = haven::labelled(rep(1:2, each = 12), c(off = 1, on = 2)),
    age = haven::labelled_spss(c(99, 31:53), c(refused = 99), na_values = 99)
  )
}

test_that("each argument is evaluated once", {
  spss <- spss_table()
  runs <- 0
  counted <- function(x) {
    runs <<- runs + 1
    x
  }
  its_test(counted(spss$y), counted(13), counted(1:24))
  its_test(counted(y) ~ 1, counted(group), data = counted(spss),
    covariates = ~ counted(cos(1:24))
  )
  spss |> its_test(y ~ 1, counted(13))
  expect_equal(runs, 8)
})

test_that("a table with codes is subset as R subsets it", {
  spss <- spss_table()
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(spss)
  expected <- lag1(z[13:24])
  expect_equal(lag1(spss$y[haven::as_factor(spss$group) != "off"]), expected)
  expect_equal(lag1(subset(spss, group == 2)$y), expected)
  expect_equal(lag1(exp(log(spss[spss$group == 2, ]$y))), expected)
  expect_equal(lag1(log(spss$y[spss$age > 90 | TRUE])), lag1(log(z)))
  expect_equal(lag1(log(spss[[1]])), lag1(log(z)))
  y <- spss$age
  expect_equal(lag1(log(spss$y)), lag1(log(z)))
  expect_equal(lag1(getElement(spss, "y")), lag1(z))
  expect_equal(
    eval(quote(lag1(table[group == 2]$y)), list(table = table), globalenv()),
    expected
  )
  fit <- its_test(y ~ 1, haven::as_factor(group), data = spss)
  expect_equal(fit$phases, c("off", "on"))
})

test_that("codes that went through a function come out right or are refused", {
  spss <- spss_table()
  expected <- lag1(log(31:53))
  name <- "age"
  expect_equal(lag1(log(spss[[name]])), expected)
  expect_equal(lag1(with(spss, log(age))), expected)
  expect_equal(lag1(log(haven::zap_missing(spss$age))), expected)
  expect_equal(lag1(scale(log(age)) ~ 1, data = spss), expected)
  expect_equal(lag1(spss$age[1:20]), lag1(31:49))
  for (call in alist(
    lag1(diff(log(spss$age))), lag1(rowMeans(spss[c("y", "age")])),
    lag1(rev(log(spss$age)) ~ 1), lag1(z, time = cumsum(spss$age))
  )) {
    expect_refusal(eval(call), "codes", "zap_missing")
  }
})

test_that("a result shares no column with a data.table", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(t = 1:24 + 0, z = z + 0)
  fit <- its_test(z ~ t, 13, data = table)
  before <- unserialize(serialize(fit, NULL))
  tables <- list(table, augment(fit), predict(fit), tidy(fit))
  for (held in tables) {
    data.table::setorderv(held, names(held)[1], -1)
  }
  expect_identical(fit, before)
})

test_that("augment() matches the rows of `data`, or refuses", {
  fit <- its_test(y ~ t | id, 9, data = three)
  for (rows in list(48:1, c(5, 20, 5))) {
    added <- augment(fit, transform(three, note = "new")[rows, ])
    expect_equal(added$.resid, augment(fit)$.resid[rows])
  }
  expect_refusal(augment(fit, transform(three, t = t + 1)), "rows")
  expect_refusal(augment(fit, three[48:1, "id", drop = FALSE]), "rows")
  alone <- its_test(z + 1:24 / 1000, 13)
  added <- augment(alone, data.frame(v = rev(z + 1:24 / 1000)))
  expect_equal(added$.fitted + added$.resid, added$v)
  expect_warning(
    augment(alone, data.frame(v = 1:24)), class = "shortlag_warning_rows"
  )
})

test_that("times named by case are each case's start", {
  starts <- function(phase, data = three) {
    fits <- its_test(y ~ t | id, phase, data = data)
    unname(vapply(fits$results, \(x) (x$sizes %||% NA_real_)[1] + 1, 0))
  }
  named <- c(Cy = 10, Ann = 6, Bob = 8)
  for (phase in list(
    named, as.list(named), c(named, Di = 3), tapply(named, names(named), max),
    stats::setNames(named, c("cy", "Ann ", "BOB"))
  )) {
    expect_equal(starts(phase), c(6, 8, 10))
  }
  expect_equal(starts(named, three[1:16, ]), 6)
  expect_warning(found <- starts(named[-1]), "\"Cy\".*no start")
  expect_equal(found, c(6, 8, NA))
  numbered <- transform(three, id = rep(1e5 + 0:2, each = 16))
  expect_equal(
    starts(c(`100000` = 6, `100001` = 8, `100002` = 10), numbered), c(6, 8, 10)
  )
  expect_warning(starts(c(ban = 6, tax = 11)), class = "shortlag_warning_phase")
  expect_refusal(its_test(y ~ t, named, data = three[1:16, ]), "phase", "id")
  expect_refusal(starts(c(named, Ann = 12)), "phase", "several times")
})

test_that("no option or locale changes a result or raises a condition", {
  days <- as.Date("2020-12-20") + 0:23
  months <- toupper(paste(month.name, rep(2020:2021, each = 12)))
  phases <- rep(c("INITIAL", "initial", "II"), c(1, 11, 12))
  numbered <- transform(three, id = rep(c(0.5, 1e5, 2), each = 16))
  run <- function() {
    withr::local_seed(1)
    results <- suppressMessages(list(
      lag1_test(lh), pautocorr.test(lh, alpha = 0.025),
      biascorrect(x = z, time = format(days, "%Y-%j"), order = 2),
      its_test(z, phases, months, level = 0.975), its_test(z, c(9, 17)),
      its_test(z, c(2020, 5), c(201941:201952, 202001:202012)),
      its_test(z, rep(c(0.5, 1.5), each = 12), errors = "robust"),
      pool_cases(its_test(y ~ t | id, 9, data = numbered)),
      biascorrect(y ~ t | id, data = numbered, order = 1),
      study_its(c(8, 8), 0.5, nsim = 100)
    ))
    list(
      results, lapply(results, as.data.frame), fitted(results[[3]]),
      lapply(results, function(x) capture.output(print(x)))
    )
  }
  expected <- run()
  # R keeps this setting when the option is merely unset again.
  withr::local_options(warnPartialMatchDollar = FALSE)
  for (option in list(
    list(OutDec = ","), list(scipen = -5), list(scipen = 99), list(digits = 2),
    list(na.action = "na.fail", warnPartialMatchDollar = TRUE)
  )) {
    withr::with_options(c(option, warn = 2), {
      expect_identical(expect_silent(run()), expected)
      expect_equal(options()[names(option)], option)
    })
  }
  local_language("tr_TR.UTF-8")
  expect_identical(expect_silent(run()), expected)
})
