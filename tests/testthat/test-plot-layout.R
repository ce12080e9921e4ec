test_that("a study is averaged over a factor, or goes on several pages", {
  withr::local_seed(1)
  study <- study_lag1(5:18, c(0, 0.5), method = c("c", "fb"), nsim = 50)
  last <- drawn_panels(plot(study))
  expect_equal(vapply(last, `[[`, "", "main"), c("n = 17", "n = 18"))
  panel <- drawn_panels(plot(study, against = "n", average = "rho"))[[1]]
  own <- study[study$method == "fb", ]
  expect_shows(panel, 5:18, tapply(own$mse, own$n, mean))
  expect_equal(panel$text, c("C statistic", "forward-backward"))
  expect_equal(panel$ylab, "Mean squared error")
  expect_refusal(plot(study, average = "mse"), "argument", "average")
})

test_that("no axis of correlations runs past 1", {
  withr::local_seed(1)
  result <- pautocorr.test(austres[1:30], 5, B = 199)
  for (legendpos in list(NULL, list(A = "top"))) {
    panels <- drawn_panels(plot(result, legendpos = legendpos))
    expect_lte(max(abs(sapply(panels, `[[`, "ylim"))), 1)
  }
})

test_that("phase labels stay whole, and no line crosses a long gap", {
  labels <- c("extended baseline", "functional communication", "maintenance")
  case <- data.frame(
    day = c(1:4, 7:10, 11:14, 60:62, 63:65), y = c(lh[1:18]),
    phase = rep(labels, c(8, 7, 3))
  )
  fit <- condition_test(y ~ day, phase, data = case, errors = "typical")
  panel <- drawn_panels(plot(fit))[[1]]
  expect_equal(panel$text, labels)
  steps <- unlist(lapply(panel$lines, \(line) diff(line$x)))
  expect_equal(max(steps), 3)
})
