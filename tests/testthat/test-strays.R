beeps <- expand.grid(beep = 1:4, day = 1:6, id = 1:3)
beeps$y <- c(treering)[1:72]

trends <- function(data, formula = y ~ day / beep | id) {
  coef(suppressMessages(trend_test(formula, data = data)))
}

test_that("a blank or copied row costs nothing", {
  expected <- trends(beeps)
  blank <- transform(beeps[2, ], y = NA)
  for (data in list(rbind(blank, beeps), rbind(beeps, blank, beeps[9, ]))) {
    expect_equal(expect_silent(trends(data)), expected)
  }
})

test_that("among many cases, a row with a faulty time costs only itself", {
  beeps$clock <- c("12:00", "15:00", "18:00", "21:00")[beeps$beep]
  spoil <- function(column, value, row = 6) {
    beeps[[column]][row] <- value
    beeps
  }
  expect_costs_row <- function(data, ..., row = 6) {
    expect_warning(found <- trends(data, ...), class = "shortlag_warning_rows")
    expect_equal(found, trends(beeps[-row, ], ...))
  }
  expect_costs_row(spoil("beep", 1))
  expect_costs_row(spoil("beep", NA))
  expect_costs_row(spoil("beep", 2.13))
  expect_costs_row(spoil("day", NA))
  expect_costs_row(spoil("id", NA))
  expect_costs_row(spoil("clock", "15:01"), y ~ day / clock | id)
  expect_costs_row(spoil("clock", "12:01", 5), y ~ day / clock | id, row = 5)

  # Many such rows are a fault in the layout.
  expect_warning(trends(spoil("beep", 1, 2:4)), "1 of 3 cases could not")
})

test_that("a NaN in the data is a gap, also inside a function", {
  y <- replace(lh[1:12], 4, NaN)
  expect_equal(
    coef(trend_test(log(y) ~ 1)), coef(trend_test(log(replace(y, 4, NA))))
  )
  expect_refusal(suppressWarnings(trend_test(log(y - 2) ~ 1)), "infinite")
})

test_that("a line that runs into its bound is answered", {
  falling <- c(120, 45, 14, 6, 2, 1, rep(0, 24))
  for (y in list(falling, replace(falling, 15, 1), rev(falling))) {
    fit <- trend_test(y, family = "count")
    plain <- coef(suppressWarnings(glm(y ~ seq_along(y), poisson)))[[2]]
    expect_within(coef(fit), plain, 0.15)
    expect_lt(diff(c(confint(fit))), 1)
  }
  mastery <- c(1, 3, 6, 9, rep(10, 16))
  fit <- trend_test(mastery, family = "binomial", exposure = 10)
  expect_gt(confint(fit)[1], 0)

  y <- c(rep(c(95, 108, 99), 4), 80, 30, 10, 4, 1, rep(0, 19))
  ended <- its_test(y, 13, family = "count")
  averted <- its_effect(ended, scale = "total")$estimate
  expect_within(averted, sum(y[-(1:12)]) - 24 * 101, 100)
  expect_fits_screen(ended)
  expect_clean_plot(plot(ended))

  sites <- data.frame(id = rep(1:3, each = 30))
  sites$y <- c(falling, 2 * falling, replace(falling, 2, 30))
  pooled <- pool_cases(trend_test(y ~ 1 | id, data = sites, family = "count"))
  expect_within(coef(pooled), -1.05, 0.15)
})

test_that("percentages beside their trials are not taken for events", {
  expect_warning(
    trend_test(30 + lh[1:12], family = "binomial", exposure = 150 + 1:12),
    class = "shortlag_warning_percentages"
  )
})

test_that("odd names and arguments get clean output or a clear refusal", {
  table <- data.frame(
    t = 1:16, y = lh[1:16], id = 2:3, pair = rep(1:8, each = 2)
  )
  table[["a `b`"]] <- lh[17:32]
  table$flow <- format(1105.5 + 37 * (1:16)^2, big.mark = ",")
  expect_named(coef(relation_test(y ~ t, "a `b`", data = table)), "a `b`")
  expect_equal(
    coef(table |> trend_test(y ~ t, covariates = sqrt(t))),
    coef(trend_test(y ~ t, data = table, covariates = ~ sqrt(t)))
  )
  expect_refusals({
    relation_test(y ~ t, ~flow, data = table)
    relation_test(y ~ t, ~ pair + (1 | id), data = table)
    relation_test(treering[1:300], matrix(cos((1:30300)^2), 300))
    randomisation_test(y ~ t, id, data = table, scheme = "blocks", block = pair)
  })

  labels <- rep(c("c", "a\nb"), 8)
  fit <- randomisation_test(
    table$y, labels, reference = "c", scheme = "free", alternative = "greater"
  )
  expect_output(print(fit), "\n a b +c ")
  expect_equal(colnames(confint(fit)), c("5 %", "100 %"))
  odds <- relation_test(
    round(2 + 5 * table$y), table$y, family = "binomial", exposure = 20
  )
  expect_output(print(odds), "higher\\s+in\\s+odds")
})

test_that("R CMD check's limit on the cores is obeyed", {
  withr::local_options(shortlag.threads = 8)
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = "TRUE")
  expect_lte(engine()$threads, 2)
})
