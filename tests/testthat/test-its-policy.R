policy <- withr::with_seed(1, {
  table <- data.frame(t = 1:30, after = rep(0:1, each = 15))
  common <- c(simulate(arma_model(0.6), n = 30)) + 4 * table$after
  transform(
    table, y = 20 + common + 3 * after + rnorm(30, 0, 0.5),
    a = 10 + common + rnorm(30, 0, 0.5), b = 30 + common + rnorm(30, 0, 0.5)
  )
})
long <- data.frame(
  policy[1:2], site = rep(c("y", "a", "b"), each = 30),
  value = unlist(policy[3:5]), row.names = NULL
)
numbers <- function(x) {
  as.data.frame(x)[1:2, c("estimate", "conf.low", "conf.high", "p.value")]
}

test_that("a control gives the analysis of the difference from it", {
  expected <- numbers(its_test(y - a ~ t, policy, after))
  column <- its_test(y ~ t, policy, after, control = a)
  expect_equal(numbers(column), expected)
  expect_equal(fitted(column) + residuals(column), policy$y, ignore_attr = TRUE)
  two <- subset(long, site != "b")
  cases <- its_test(value ~ t | site, two, after, control = "a")
  expect_equal(numbers(cases), expected)
  expect_named(cases$results, "y")
  flagged <- its_test(value ~ t | site, two, after, control = site == "a")
  expect_equal(numbers(flagged), expected)
  expect_snapshot(column)
  expect_fits_screen(cases)
  expect_clean_plot(plot(cases))
})

test_that("a control has its name, and is doubted on another scale", {
  doubted <- \(...) "scale" %in% names(its_test(..., policy, after)$doubts)
  expect_true(doubted(log(y) ~ t, control = b))
  expect_true(doubted(y ~ t, control = log(b)))
  expect_false(doubted(log(y) ~ t, control = log(b)))
  expect_false(doubted(y ~ t, control = b + 1000))
  expect_false(doubted(y ~ t, control = 20 + b / 10))
  heading <- function(fit) capture.output(fit)[1]
  expect_match(heading(its_test(y ~ t, policy, after, control = b)), "t b$")
  expect_match(
    heading(its_test(policy$y, 16, control = policy[, "b"])),
    "against policy[, \"b\"]", fixed = TRUE
  )
})

test_that("several controls are joined as lm() and glm() join them", {
  gappy <- long[-c(33:36, 80:85), ]
  gappy$value <- round(gappy$value)
  gappy$size <- 1 + (gappy$site == "b") + gappy$t / 30
  controls <- subset(gappy, site != "y")
  joined <- function(...) {
    fit <- its_test(value ~ t | site, gappy, after, control = c("a", "b"), ...)
    log(rate_of(kept_control(fit$results$y)))
  }
  means <- coef(lm(value ~ 0 + factor(t) + site, controls))
  expect_equal(diff(exp(joined())), diff(means[1:30]), ignore_attr = TRUE)
  logs <- coef(
    glm(value ~ 0 + factor(t) + site, poisson, controls, offset = log(size))
  )
  expect_equal(
    diff(joined(family = "count", exposure = size)), diff(logs[1:30]),
    ignore_attr = TRUE, tolerance = 1e-6
  )
})

test_that("each measure is compared with its own control", {
  both <- rbind(
    cbind(long, kind = "first"),
    cbind(transform(long, value = -2 * value), kind = "second")
  )
  fit <- its_test(value ~ t | site + kind, both, after, control = c("a", "b"))
  expect_equal(coef(fit)[2, ], -2 * coef(fit)[1, ])
})

test_that("a common jump is no effect, in values or in counts", {
  skip_on_cran()
  withr::local_seed(1)
  after <- rep(0:1, each = 10)
  found <- replicate(150, {
    common <- c(simulate(arma_model(0.7), n = 20)) / 2 + 2 * after
    y <- common + matrix(rnorm(40, 0, 0.5), 20)
    counts <- matrix(rpois(40, 10 * exp(common / 2)), 20)
    tested <- function(y, ...) its_test(y[, 1], after, trend = FALSE, ...)
    covariate <- tested(y, covariates = ~ y[, 2])
    c(
      numbers(tested(y, control = y[, 2]))$p.value[1] <= 0.05,
      numbers(tested(counts, control = counts[, 2], family = "count"))$
        p.value[1] <= 0.05,
      "covariate" %in% names(covariate$doubts)
    )
  })
  expect_lt(max(rowMeans(found)[1:2]), 0.05 + rate_tolerance(0.05, 150))
  expect_gt(mean(found[3, ]), 0.3)
})

test_that("a transition is left out, as are rows between two phases", {
  gaps <- transform(policy, y = replace(y, 16:18, NA))
  between <- transform(policy, after = replace(after, 16:18, NA))
  expected <- numbers(its_test(y ~ t, gaps, after))
  fit <- its_test(y ~ t, policy, after, transition = 3)
  expect_equal(numbers(fit), expected)
  expect_equal(numbers(its_test(y ~ t, between, after)), expected)
  expect_equal(nobs(fit), 27)
  expect_equal(which(is.na(augment(fit)$.fitted)), 16:18)
  expect_snapshot(fit)
  expect_clean_plot(plot(fit))
  # Steps count from the change, whether or not it has a value.
  late <- its_test(y ~ t, policy[-16, ], 16, transition = 3)
  expect_equal(numbers(late), expected)
})

test_that("summary() gives the lines, as lm() does without autocorrelation", {
  fit <- its_test(y ~ t, policy, after)
  lines <- summary(fit)$lines
  expect_equal(lines$term, c("level", "slope", "slope"))
  expect_equal(diff(lines$estimate[2:3]), coef(fit)[["slope"]])
  expect_equal(lines$estimate[1] + 0:1 * lines$estimate[2], fitted(fit)[1:2],
               ignore_attr = TRUE)
  outside <- coef(lm(y ~ 0 + factor(after) / I(t - 1), policy))[-2]
  expect_true(all(lines$conf.low < outside & outside < lines$conf.high))
  expect_within(lines$estimate, outside, lines$std.error)
})

test_that("a relative effect is a share of the projection", {
  fit <- its_test(y ~ t, policy, after)
  path <- predict(fit)[16:30, ]
  share <- its_effect(fit, scale = "relative")
  expect_equal(share$estimate, sum(path$fitted) / sum(path$projected) - 1)
  expect_equal(share$p.value, its_effect(fit)$p.value)
  expect_equal(share$conf.low > 0, share$p.value < 0.05)
  expect_equal(
    its_effect(fit, 20, scale = "relative")$estimate,
    path$fitted[5] / path$projected[5] - 1
  )
  counts <- its_test(round(y) ~ t, policy, after, family = "count")
  expect_equal(
    its_effect(counts, scale = "relative")$conf.high,
    expm1(its_effect(counts)$conf.high)
  )
})

test_that("controls and transitions that cannot work are refused", {
  expect_refusals({
    its_test(y ~ t, policy, after, control = "c")
    its_test(y ~ t, policy, after, control = 1:3)
    its_test(y ~ t, policy, after, control = y, errors = "ar1")
    its_test(y ~ t, policy, after, control = replace(a, 1:15, NA))
    its_test(value ~ t | site, long, after, control = "c")
    its_test(value ~ t | site, long, after, control = c("y", "a", "b"))
    its_test(y ~ t, policy, after, transition = 15)
    its_test(y ~ t, policy, after, transition = 1:2)
    its_test(y ~ t, policy, replace(after, 5, NA))
    its_effect(its_test(y ~ t, policy, after, transition = 2), at = 17)
    its_effect(its_test(-y ~ t, policy, after), scale = "relative")
  })
})

test_that("the real policy series run as they were published", {
  skip_on_cran()
  read <- function(file) read.csv(real_data(file))
  florida <- quietly(its_test(
    florida ~ month, read("florida-syg.csv"), law, family = "count",
    exposure = florida_pop, control = control / control_pop, season = TRUE
  ))
  expect_within(coef(florida, exponentiate = TRUE)[["level"]], 1.19, 0.05)
  expect_true("control" %in% names(florida$doubts))
  salmon <- read("butte-creek-baci.csv")
  creeks <- data.frame(year = salmon$year, stack(salmon[-1]))
  butte <- quietly(its_test(
    values ~ year | ind, creeks, 1995, family = "count", trend = FALSE,
    control = c("mill", "deer")
  ))
  expect_gt(coef(butte)[1], 0)
  phased <- quietly(
    its_test(ad_perc ~ time, read("antidepressants.csv"), 16, transition = 5)
  )
  expect_equal(sum(phased$sessions$transition), 5)
  for (fit in list(florida, butte, phased)) expect_clean_plot(plot(fit))
})

test_that("a share is of the values, in their own month, and as clear", {
  withr::local_seed(3)
  y <- 100 + 50 * cospi(1:48 / 6) + rnorm(48) - 20 * (1:48 > 24)
  share <- function(fit, ...) its_effect(fit, scale = "relative", ...)
  seasonal <- its_test(y, 25, season = 12, trend = FALSE)
  expect_equal(share(seasonal, 54)[-2], share(seasonal, 42)[-2])
  fall <- rep(c(100, 80), each = 12) + rnorm(24)
  logged <- share(its_test(log(fall), 13, trend = FALSE))
  expect_within(logged$estimate, -0.2, 0.02)
  expect_equal(share(its_test(log10(fall) ~ 1, 13, trend = FALSE)), logged)
  expect_warning(share(its_test(sqrt(fall), 13)), "transformation")
  rise <- share(its_test(c(3, 1, 4, 2, 2, 9, 11, 10, 12, 11, 13), 6))
  expect_lt(rise$p.value, 0.05)
  expect_equal(findInterval(rise$conf.low, c(0.01, rise$estimate)), 1)
})
