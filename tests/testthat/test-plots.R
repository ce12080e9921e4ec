june <- airquality[airquality$Month == 6, ]

test_that("a regression's plot has its data, their names and a legend", {
  nile <- drawn_panels(plot(its_test(Nile, 1899, level = 0.9)))[[1]]
  expect_shows(nile, time(Nile), Nile)
  expect_equal(nile$xlim, c(1871, 1970))
  expect_equal(c(nile$xlab, nile$ylab), c("Time", "Nile"))
  expect_setequal(
    nile$text, c("fitted", "projected, 90% band", "before", "after")
  )

  trend <- drawn_panels(plot(trend_test(Temp ~ Day, data = june)))[[1]]
  expect_shows(trend, june$Day, june$Temp)
  expect_equal(trend$text, c("95% interval: fluctuation", "random walk"))

  both <- drawn_panels(plot(relation_test(Temp ~ Day, Wind, data = june)))
  expect_shows(both[[1]], june$Day, june$Temp)
  expect_shows(both[[2]], june$Wind, june$Temp)
  expect_equal(c(both[[2]]$xlab, both[[2]]$ylab), c("Wind", "Temp"))

  lags <- crosslag_test(Temp ~ Day, Wind, data = june)
  square <- drawn_panels(plot(lags))[[1]]
  expect_equal(square$xlim, square$ylim)
  expect_equal(square$ylab, "Observed Temp")
})

test_that("counts with an exposure are drawn as rates", {
  fit <- its_test(
    Temp ~ Day, 16, data = june, family = "count", exposure = 1e4 * Wind
  )
  panel <- drawn_panels(plot(fit))[[1]]
  expect_shows(panel, june$Day, 10 * june$Temp / june$Wind)
  expect_equal(panel$ylab, "Temp per 100,000")
})

test_that("alternating conditions each have their points and a legend", {
  labels <- rep(c("drug", "placebo"), 12)
  panel <- drawn_panels(plot(condition_test(lh[1:24], labels)))[[1]]
  expect_shows(panel, seq(2, 24, 2), lh[seq(2, 24, 2)])
  expect_equal(panel$text, c("drug", "placebo"))
})

test_that("many cases share a time axis, and a forest holds every interval", {
  fit <- trend_test(Wind ~ Day | Month, data = airquality)
  panels <- drawn_panels(plot(fit))
  expect_equal(unlist(lapply(panels, `[[`, "text")), paste(5:9))
  expect_equal(unique(lapply(panels, `[[`, "xlim")), list(c(1, 31)))
  for (x in list(fit, pool_cases(fit))) {
    type <- if (inherits(x, "shortlag_pool")) "cases" else "effects"
    forest <- drawn_panels(plot(x, type = type))[[1]]
    expect_equal(range(forest$xlim, confint(x), 0), forest$xlim)
    expect_equal(forest$xlab, "Trend per occasion, with 95% intervals")
  }
})

test_that("an AR fit and its forecast are drawn on their own scales", {
  fit <- biascorrect(x = lh, order = 1)
  curve <- drawn_panels(plot(fit))[[2]]
  expect_shows(curve, fit$phi.hat, fit$phi.correct)
  expect_equal(c(curve$xlim, curve$ylim), c(-1, 1, -1, 1))
  ahead <- predict(fit, 5)
  fan <- drawn_panels(plot(ahead))[[1]]
  expect_shows(fan, 1:48, lh)
  expect_equal(range(fan$ylim, ahead$lower, ahead$upper), fan$ylim)
  expect_equal(fan$text, paste0(c(95, 80, 50), "% interval"))
})

test_that("the user's titles and limits replace the plot's own", {
  panel <- drawn_panels(
    plot(trend_test(Nile), main = "Flow", ylab = "m3", ylim = c(0, 2000))
  )[[1]]
  expect_equal(panel[c("main", "ylab")], list(main = "Flow", ylab = "m3"))
  expect_equal(panel$ylim, c(0, 2000))
})
