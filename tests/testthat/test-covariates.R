table <- data.frame(
  y = c(lh)[1:36], t = 1:36, x = cos(1:36), l = c(TRUE, FALSE, FALSE, TRUE),
  f = factor(rep(1:3, 12)),
  text = rep(c("01", "02", "02", "03", "01", "03"), 6),
  `a b` = sin(1:36), offset = sqrt(1:36 %% 7), `if` = 1:36 %% 5,
  check.names = FALSE
)
table$count <- round(20 * table$y)
adjusted <- function(covariates, data = table, ...) {
  coef(its_test(
    y ~ t, 19, data = data, covariates = covariates, season = FALSE, ...
  ))
}

test_that("covariates give the columns of model.matrix()", {
  for (formula in c(
    ~ l:x, ~ l * x, ~ C(f, contr.poly, 1), ~ C(f, contr.sum) + text, ~ f:l,
    ~ `a b` + log(`if` + 1), ~ offset + poly(x, 2), ~ ordered(f):x
  )) {
    columns <- model.matrix(formula, table)
    fit <- qr(columns)
    columns <- columns[, fit$pivot[2:fit$rank], drop = FALSE]
    expect_equal(adjusted(formula), adjusted(~columns), label = format(formula))
  }
})

test_that("a case takes the levels that it has", {
  both <- rbind(cbind(table, id = 1), cbind(table, id = 2))
  both$f[both$id == 2 & both$f == 1] <- 2
  fits <- its_test(y ~ t | id, 19, data = both, covariates = ~f, season = FALSE)
  expect_equal(coef(fits)[2, ], adjusted(~f, both[37:72, ]))
})

test_that("numbers that were read as text are not taken for categories", {
  for (x in list(format(table$x), replace(table$text, 3, "n/a"))) {
    expect_refusal(adjusted(~x, list(y = table$y, t = 1:36)), "type", "factor")
  }
})

test_that("offset() is the log of an exposure", {
  counts <- function(...) {
    coef(its_test(count ~ t, 19, data = table, family = "count", ...))
  }
  expect_equal(counts(covariates = ~ offset(x)), counts(exposure = exp(x)))
  expect_equal(
    counts(covariates = ~ l + offset(x), exposure = t),
    counts(covariates = ~l, exposure = t * exp(x))
  )
  expect_refusal(adjusted(~ offset(x)), "argument", "Subtract")
})

test_that("a covariate with its own times is aligned or refused", {
  skip_if_not_installed("zoo")
  longer <- ts(cos(-11:60), 1999, frequency = 12)
  monthly <- ts(table$y, 2000, frequency = 12)
  of_ts <- function(covariates) {
    coef(its_test(monthly, c(2001, 7), covariates = covariates, season = FALSE))
  }
  expect_equal(of_ts(~longer), adjusted(~x))
  expect_equal(of_ts(~ zoo::as.zoo(longer)), adjusted(~x))
  expect_equal(of_ts(~ lag(longer, -1)), adjusted(~ cos(t - 1)))
  ends <- seq(as.Date("2000-02-01"), by = "month", length.out = 36) - 1
  dated <- suppressMessages(
    its_test(table$y, "2001-07", ends, covariates = ~longer, season = FALSE)
  )
  expect_equal(coef(dated), adjusted(~x))
  expect_message(of_ts(~ window(longer, 2001)), "positions 1, 2.*gaps")
  expect_refusal(of_ts(~ ts(table$x, 1950)), "time", "shares no time")
  expect_refusal(adjusted(~ lag(x)), "time", "head")
})
