d <- withr::with_seed(1, {
  d <- data.frame(t = 1:24, x = rnorm(24), z = rnorm(24), dose = sample(24))
  d$phase <- rep(c("baseline", "treatment"), each = 12)
  d$y <- 10 + d$x + 2 * d$z + 4 * (d$t > 12) + rnorm(24)
  d
})
two <- rbind(cbind(d, id = "a"), transform(d, id = "b", y = y + 100, x = x + 3))
plain <- relation_test(y ~ t, ~x, data = d)

test_that("new data take the constants and summaries of the fit", {
  scaled <- quietly(trend_test(y ~ scale(t), data = d))
  later <- data.frame(t = 25:27)
  expect_equal(
    predict(scaled, later), predict(trend_test(y ~ t, data = d), later),
    tolerance = 1e-6
  )
  fit <- (\(base) relation_test(y ~ t, ~ I(x - base - mean(x)), data = d))(10)
  base <- 3
  expect_equal(predict(fit, d[5:6, ]), fitted(fit)[5:6])
  ranked <- relation_test(y ~ t | id, ~ rank(x), data = two)
  expect_equal(unname(predict(ranked, two)), unname(unlist(fitted(ranked))))
})

test_that("new labels are read as the fit's were", {
  typed <- transform(d, phase = replace(phase, 2:3, c("baseline ", "Baseline")))
  fit <- quietly(condition_test(y ~ t, phase, data = typed))
  expect_equal(predict(fit, typed), fitted(fit))
  expect_true(is.na(predict(fit, data.frame(t = 20, phase = NA))))
  long <- transform(two, id = 1e15 + (id == "b") + 1)
  fits <- trend_test(y ~ t | id, data = long)
  expect_gt(diff(predict(fits, long)[c(1, 25)]), 99)
  blank <- transform(two[1:2, ], id = c("a", ""))
  fits <- trend_test(y ~ t | id, data = two)
  expect_equal(unname(is.na(predict(fits, blank))), c(FALSE, TRUE))
  expect_refusal(predict(fits, d), "column", "`id`")
  expect_refusal(predict(plain, data.frame(x = factor(1:2))), "type", "numbers")
})

test_that("augment() and predict() take new data and an interval", {
  skip_if_not_installed("generics")
  added <- generics::augment(plain, newdata = d[1:2, ])
  expect_equal(added$.fitted, unname(predict(plain, d[1:2, ])))
  fits <- list(
    plain, trend_test(y ~ t, data = d, covariates = ~z),
    its_test(round(y) ~ t, phase, data = d, family = "count")
  )
  for (fit in fits) {
    table <- predict(fit, interval = "confidence", level = 0.9)
    limits <- predict(fit, d, interval = "confidence", level = 0.9)
    expect_equal(c(limits), c(table$fitted, table$conf.low, table$conf.high))
    expect_true(all(apply(limits[, c(2, 1, 3)], 1, diff) > 0))
  }
  many <- predict(trend_test(y ~ t | id, data = two), two, interval = "conf")
  expect_equal(unname(many[25:48, ]), unname(many[1:24, ]) + 100)
  expect_refusal(predict(plain, interval = "prediction"), "method", "new value")
  means <- condition_test(y ~ t, phase, data = d)
  expect_refusal(predict(means, d, interval = "confidence"), "method")
})

test_that("the interval of a line covers it", {
  skip_on_cran()
  withr::local_seed(1)
  covers <- replicate(200, {
    fit <- trend_test(c(simulate(arma_model(0.5), n = 20)))
    limits <- predict(fit, data.frame(time = c(10, 22)), interval = "conf")
    limits[, "lwr"] < 0 & limits[, "upr"] > 0
  })
  expect_gte(min(rowMeans(covers)), 0.95 - rate_tolerance(0.95, 200))
})

test_that("update() refits what the result holds", {
  tables <- list(up = d, down = transform(d, y = -y))
  made <- list(
    lapply(tables, function(d) trend_test(y ~ t, data = d))$down,
    lapply(tables, trend_test, y ~ t)$down,
    lapply(lapply(tables, `[[`, "y"), trend_test)$down,
    (function(y, start) its_test(log(y), start))(d$y, 13)
  )
  for (fit in made) {
    fit <- unserialize(serialize(fit, NULL))
    expect_equal(coef(update(fit)), coef(fit))
    expect_equal(update(fit)[c("name", "logs")], fit[c("name", "logs")])
  }
  again <- function(model, ...) update(model, ...)
  expect_equal((\(fewer) nobs(again(plain, data = fewer)))(d[-1, ]), 23)
  d <- d[1:10, ]
  expect_equal(nobs(update(plain)), 24)
  expect_equal(nobs(update(plain, data = d)), 10)
})

test_that("a change of formula is carried out or refused", {
  adjusted <- relation_test(y ~ t, ~x, covariates = ~z, data = d)
  expect_equal(coef(update(adjusted, . ~ . - z)), coef(plain))
  named <- relation_test(y ~ t, c("x", "z"), data = d)
  expect_named(coef(update(named, . ~ . + dose - z)), c("x", "dose"))
  expect_named(coef(update(named, . ~ .^2)), c("x", "z", "x:z"))
  expect_refusal(update(plain, . ~ . - t), "argument", "trend = FALSE")
  expect_refusal(update(plain, . ~ dose), "argument", "another order")
  expect_equal(coef(quietly(update(plain, . ~ I(7 * t)))), coef(plain))
})

test_that("every regression has the same tests and autocorrelation", {
  fits <- list(
    plain, trend_test(y ~ t, data = d), its_test(y ~ t, phase, data = d),
    condition_test(y ~ t, phase, data = d)
  )
  for (fit in fits) {
    expect_true(all(effect_columns %in% names(fit$tests)))
    expect_named(fit$rho, c("estimate", "lower", "upper"))
  }
})

test_that("a user's method for a parent class is called", {
  generic <- asNamespace("stats")
  table <- generic[[".__S3MethodsTable__."]]
  withr::defer(rm("logLik.shortlag_regression", envir = table))
  registerS3method("logLik", "shortlag_regression", \(...) "mine", generic)
  expect_identical(logLik(plain), "mine")
  old <- readRDS(test_path("stored", "format-6.rds"))$results$trend
  expect_identical(logLik(old), "mine")
})

test_that("four predictors are plotted on one page", {
  folder <- withr::local_tempdir()
  withr::with_pdf(file.path(folder, "%d.pdf"), onefile = FALSE, {
    plot(relation_test(y ~ t, ~ x + z + dose + I(x^2), data = d))
  })
  expect_length(list.files(folder), 1)
})

test_that("mistakes that lm() or lme4 would suggest are explained", {
  firm <- cbind(d, firm = 1)
  expect_refusal(
    relation_test(y ~ t, ~ x | firm, data = firm), "argument", "first formula"
  )
  expect_refusal(relation_test(y ~ t, ~1, data = d), "argument", "is `~1`")
  withr::local_seed(1)
  drawn <- randomisation_test(
    y ~ t, phase, data = d, scheme = "start", starts = t[t %in% 8:16]
  )
  expect_s3_class(drawn, "randomisation_test")
})
