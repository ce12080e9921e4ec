small_figure <- function(paper, figure) {
  small <- list(nsim = 100, B = 39)
  takes <- papers()[[paper]]$figures[[figure]]$takes
  do.call(reproduce, c(paper, figure = figure, small[names(small) %in% takes]))
}

test_that("all 28 figures draw their panels, in words", {
  skip_on_cran()
  withr::local_seed(1)
  panels <- list(
    solanas2010 = c(1, 1), ke2018 = c(6, 3, 5, 2, 6),
    sorbye2022 = c(4, 1, 2, 2, 3, 6, 3, 4, 4, 6, 3), sween1965 = rep(1, 10)
  )
  for (paper in names(panels)) {
    expect_length(papers()[[paper]]$figures, length(panels[[paper]]))
    for (k in seq_along(panels[[paper]])) {
      figure <- small_figure(paper, k)
      expect_clean_plot(plot(figure))
      expect_output(drawn <- drawn_panels(print(figure)), paste("Figure", k))
      expect_length(drawn, panels[[paper]][k])
      words <- lapply(drawn, `[`, c("main", "xlab", "ylab", "text"))
      expect_no_match(unlist(words), "_|NA")
    }
  }
})

test_that("the figures show what their papers say of them", {
  withr::local_seed(1)
  values <- \(...) reproduce(...)$values
  errors <- reproduce("solanas2010", figure = 2, nsim = 5000)
  mse <- with(errors$values, tapply(mse, list(n, innovations), mean))
  expect_true(all(diff(mse) < 0))
  expect_true(all(mse[1:6, "exponential"] < mse[1:6, "uniform"]))
  expect_shows(drawn_panels(plot(errors))[[1]], rownames(mse), mse[, "normal"])

  means <- values("sorbye2022", figure = 9, nsim = 200)
  off <- colMeans(abs(means[c("original2", "corrected2")] - means$psi2))
  expect_lt(off[2], off[1] / 2)
  shapes <- values("sorbye2022", figure = 7, nsim = 2000)
  expect_within(median(shapes$skewness), 1, 0.03)
  expect_gt(mean(shapes$skewness[shapes$phi > 0.9]), 1.05)

  panel <- values("sorbye2022", figure = 6, nsim = 5000)[[4]]
  expect_within(max(panel$curve$y) / max(panel$density), 1, 0.15)

  # At 200 points F is near chi-squared times 1 + 2 rho, and rho is 1 / 3.
  curves <- values("sween1965", figure = 4, nsim = 5000)
  expect_within(
    subset(curves, n == 200 & lag == 1)$reproduced, qchisq(0.95, 1) * 5 / 3, 0.6
  )
  series <- values("sween1965", figure = 8)
  time <- 1:40 - 20.5
  fit <- lm(series$series ~ time + I(time > 0))
  expect_equal(series$t[["walker_lev_3"]], abs(coef(summary(fit))[3, 3]))
  expect_lt(coef(summary(fit))[3, 4], 0.05)
})

test_that("the skew-normal fit finds two half-normals", {
  # Their scales are 1 and 4, so the skewness parameter is 2.
  p <- ppoints(20000)
  sample <- ifelse(p < 0.2, qnorm(pmin(p / 0.4, 1)), 4 * qnorm((p + 0.6) / 1.6))
  fit <- fit_skew_normal(sample, c(0.05, 0.2, 0.9))
  expect_within(fit$shape, c(mean(sample), sd(sample), log(2)), 0.005)
  expect_within(fit$quantiles, quantile(sample, c(0.05, 0.2, 0.9)), 0.005)
})

test_that("a figure of a stand-in says so", {
  title <- \(...) drawn_panels(plot(reproduce(...)))[[1]]$main
  withr::local_envvar(SHORTLAG_DATA = withr::local_tempdir())
  expect_match(title("ke2018", figure = 5, B = 39), "Simulated")
  expect_match(title("sorbye2022", figure = 11), "85 simulated")
  two <- transform(hokkaido.voles, logs = log(density))[1:62, ]
  expect_match(title("sorbye2022", figure = 11, data = two), "2 simulated")
  own <- data.frame(site = rep(1:3, each = 38), year = 1:38, density = c(lynx))
  expect_equal(title("sorbye2022", figure = 11, data = own), "3 sites")
  expect_warning(
    shown <- title("sorbye2022", figure = 11, data = own[1:80, ]), "too few"
  )
  expect_equal(shown, "2 sites")
  gappy <- data.frame(daily.moral = c(lh, NA))
  expect_refusal(title("ke2018", figure = 5, data = gappy), "argument", "gaps")
})

test_that("the real diary gives Ke and Zhang's Figure 5 and their t", {
  withr::local_envvar(SHORTLAG_DATA = real_data())
  withr::local_seed(1)
  values <- reproduce("ke2018", figure = 5)$values
  expect_false(values$simulated)
  flagged <- values$test$acf$Surrogate[, "Sig."] == 1
  expect_equal(unname(which(flagged)), c(3, 5))
  remainder <- c(na.omit(values$remainder))
  change <- diff(remainder)
  now <- 2:length(change)
  adf <- lm(change[now] ~ remainder[now] + now + change[now - 1])
  expect_equal(round(coef(summary(adf))[2, 3], 2), -5.55)
})
