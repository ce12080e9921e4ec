pupils <- data.frame(
  pupil = rep(c("Cy", "Al"), each = 24), day = as.Date("2021-03-01") + 0:23,
  score = c(lh), condition = rep(c("A", "B"), each = 6), note = "kept"
)
pupils$score[5] <- NA
pupils <- pupils[withr::with_seed(1, sample(48)), ]
one <- pupils[pupils$pupil == "Cy", ]

fits <- function(formula, data) {
  suppressMessages(list(
    biascorrect(formula, data = data, order = 1),
    biascorrect(formula, data = data, order = 2, trend = TRUE),
    its_test(formula, "condition", data = data)
  ))
}
tests <- function(formula, data) {
  suppressMessages(list(
    lag1_test(formula, data = data), pautocorr.test(formula, data = data)
  ))
}
single <- fits(score ~ day, one)
many <- fits(score ~ day | pupil, pupils)

test_that("every analysis has a summary, a table, terms and a count", {
  skip_if_not_installed("generics")
  results <- c(
    single, many, tests(score ~ day, one), tests(score ~ day | pupil, pupils),
    suppressMessages(list(lag1(score ~ day | pupil, data = pupils)))
  )
  for (result in results) {
    short <- capture.output(print(result))
    long <- capture.output(print(summary(result)))
    expect_equal(long[seq_along(short)], short)
    expect_gt(length(long), length(short))
    expect_lte(max(nchar(long)), 80)
    expect_no_match(short, "walker|TBS|paper|surrogate|mle")
    terms <- colnames(coef(result)) %||% names(coef(result))
    expect_true(all(terms %in% generics::tidy(result)$term))
    expect_equal(unname(nobs(result)), generics::glance(result)$n)
  }
  expect_null(getS3method("confint", "double", optional = TRUE))
  expect_error(generics::glance(c(a = 1)))
})

test_that("tidy() gives the intervals at conf.level", {
  skip_if_not_installed("generics")
  for (fit in c(single, many)) {
    table <- generics::tidy(fit, conf.level = 0.8)
    rows <- !table$term %in% grep(
      "mood|walker|double", table$term, value = TRUE
    )
    expect_equal(
      unname(as.matrix(table[rows, c("conf.low", "conf.high")])),
      unname(confint(fit, level = 0.8))
    )
    expect_null(generics::tidy(fit, conf.int = FALSE)$conf.low)
  }
  expect_equal(
    generics::tidy(biascorrect(0.4, 15), conf.level = 0.8),
    generics::tidy(biascorrect(0.4, 15, level = 0.8))
  )
  expect_equal(
    generics::tidy(pautocorr.test(lh, method = "bartlett"), conf.level = 0.8),
    generics::tidy(pautocorr.test(lh, method = "bartlett", alpha = 0.2))
  )
  expect_refusal(
    generics::tidy(pautocorr.test(lh), conf.level = 0.8), "argument",
    "alpha = 0.2"
  )
})

test_that("many cases answer as each would alone", {
  for (i in seq_along(single)) {
    alone <- single[[i]]
    expect_equal(coef(many[[i]])["Cy", ], coef(alone), ignore_attr = TRUE)
    rows <- paste0("Cy: ", names(coef(alone)))
    expect_equal(c(confint(many[[i]])[rows, , drop = FALSE]), c(confint(alone)))
    expect_equal(residuals(many[[i]])$Cy, residuals(alone))
    expect_equal(fitted(many[[i]])$Cy, fitted(alone))
  }
  expect_equal(
    subset(predict(many[[3]]), case == "Cy")$fitted, predict(alone)$fitted
  )
})

test_that("augment() follows the user's rows", {
  skip_if_not_installed("generics")
  for (fit in single) {
    added <- generics::augment(fit)
    expect_equal(added[names(one)], one, ignore_attr = TRUE)
    expect_equal(added$.fitted, unname(fitted(fit)[format(one$day)]))
    expect_equal(added$.fitted + added$.resid, one$score)
  }
  for (fit in many) {
    added <- generics::augment(fit, data = pupils["score"])
    expect_equal(added$.fitted + added$.resid, pupils$score)
  }
  expect_named(
    generics::augment(its_test(Nile, 1899)),
    c("time", "Nile", ".fitted", ".resid")
  )
})

test_that("an AR fit's residuals are arima()'s at the corrected coefficients", {
  x <- replace(c(lh), c(9, 20, 21), NA)
  fit <- biascorrect(x = x, order = 1)
  outside <- arima(
    x, c(1, 0, 0), fixed = c(coef(fit), NA), transform.pars = FALSE,
    method = "ML"
  )
  # arima() scales those that follow a gap.
  plain <- !is.na(c(NA, diff(x)))
  expect_within(residuals(fit)[plain], residuals(outside)[plain], 1e-4)
})

test_that("confint() and simulate() follow R's conventions", {
  expect_equal(confint(single[[2]], -1), confint(single[[2]], "phi2"))
  seeded <- simulate(arma_model(), seed = 3, n = 4)
  expect_equal(attr(seeded, "seed"), structure(3, kind = as.list(RNGkind())))
  withr::local_seed(1)
  drawn <- simulate(arma_model(), n = 4)
  workspace <- globalenv()
  workspace[[".Random.seed"]] <- attr(drawn, "seed")
  expect_equal(simulate(arma_model(), n = 4), drawn)
})

test_that("a generic without a meaning says what to use", {
  expect_refusals({
    confint(lag1_test(lh))
    plot(lag1_test(lh))
    residuals(pautocorr.test(lh))
    fitted(biascorrect(0.4, 15))
    predict(lag1(score ~ 1 | pupil, data = pupils))
    confint(single[[2]], c(-1, 2))
  })
})

test_that("many interrupted series print every change, and plot by pages", {
  expect_snapshot(many[[3]])
  expect_clean_plot(plot(many[[3]], type = "effects"))
  folder <- withr::local_tempdir()
  pages <- function(...) {
    unlink(list.files(folder, full.names = TRUE))
    withr::with_pdf(
      file.path(folder, "%d.pdf"), plot(many[[3]], ...), onefile = FALSE
    )
    length(list.files(folder))
  }
  expect_equal(
    c(pages(), pages(per_page = 1), pages(per_page = 1, page = 2)), c(1, 2, 1)
  )
})
