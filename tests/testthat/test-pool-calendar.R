diary <- withr::with_seed(1, {
  diary <- expand.grid(t = 1:20, id = 1:12)
  diary$day <- as.Date("2024-03-01") + diary$t
  # Some are filled in after midnight.
  hours <- runif(240, 20, 25)
  diary$stamp <- as.POSIXct(format(diary$day), tz = "UTC") + round(hours * 3600)
  diary$x <- rnorm(20)[diary$t] + rnorm(240)
  diary$y <- rnorm(20)[diary$t] + rnorm(240)
  diary$n <- rpois(240, exp(0.5 * diary$y))
  diary$on <- diary$t > 7 + diary$id %% 5
  diary[runif(240) > 0.2, ]
})

test_that("time stamps within a step pool exactly as their days do", {
  analyses <- list(
    \(f) crosslag_test(f, ~x, data = diary),
    \(f) biascorrect(f, diary, order = 1),
    \(f) its_test(f, "on", data = diary, trend = FALSE),
    \(f) condition_test(f, "on", data = diary),
    \(f) relation_test(f, ~x, data = transform(diary, y = n), family = "count")
  )
  for (analysis in analyses) {
    pooled <- function(formula) {
      as.data.frame(quietly(pool_cases(analysis(formula), moderators = ~id)),
        moderators = TRUE
      )
    }
    expect_equal(pooled(y ~ stamp | id), pooled(y ~ day | id))
  }
})

test_that("each kind of time falls into the steps that a person would see", {
  steps <- function(time, unit, size = 1) {
    case <- rep(1:2, each = length(time) / 2)
    rank_distinct(grid_steps(time, case, list(unit = unit, size = size)))
  }
  winters <- as.Date(c("2001-12-20", "2002-12-28", "2002-01-06", "2003-01-02"))
  expect_equal(steps(winters, "month", 12), c(1, 2, 1, 2))
  visits <- as.Date("2024-01-01") + c(0, 7, 14, 2, 9, 23)
  expect_equal(steps(visits, "day", 7), c(1, 2, 3, 1, 2, 4))
  expect_equal(steps(c(1, 3, 2, 4), "number", 2), c(1, 3, 2, 4))
  expect_equal(steps(c(0, 7.5, 1, 7), "number", 7), c(1, 2, 1, 2))
  noon <- as.POSIXct("2024-01-01 12:00", "UTC") + 3600 * c(0, 72, 3, 70)
  expect_equal(steps(noon, "occasion"), c(1, 2, 1, 2))
})

test_that("beeps at varying times share the parts of their day", {
  withr::local_seed(1)
  beeps <- expand.grid(beep = 1:4, day = 1:8, id = 1:15)
  beeps$hour <- 6 + 3.5 * beeps$beep + runif(480)
  beeps$y <- rnorm(480) + rnorm(32)
  pooled <- function(formula, ...) {
    pool_cases(quietly(biascorrect(formula, beeps, order = 1, ...)))
  }
  expect_equal(
    confint(pooled(y ~ day / hour | id, step = "occasion")),
    confint(pooled(y ~ day / beep | id))
  )
})

test_that("shared shocks add what sandwich's pairwise covariances do", {
  skip_if_not_installed("sandwich")
  fit <- lm(y ~ x, diary)
  reach <- model.matrix(fit) %*% summary(fit)$cov.unscaled
  e <- residuals(fit)
  cases <- split(data.frame(slots = diary$t, shocks = e), diary$id)
  weights <- reach * sqrt(ave(e^2, diary$id))
  rival <- sandwich::vcovPC(fit, ~ id + t, pairwise = TRUE)
  for (added in across_engines(shared_variances(cases, weights))) {
    expect_equal(added + unname(colSums(weights^2)), unname(diag(rival)))
  }
})

test_that("a pool by groups leads with the test of their difference", {
  two <- transform(diary, arm = id %% 2, ward = id %% 3)
  two$y <- two$y + 3 * two$x * two$arm
  fits <- quietly(relation_test(y ~ t | id + arm + ward, ~x, data = two))
  said <- \(by) gsub("\\s+", " ", capture_output(print(pool_cases(fits, by))))
  apart <- summary(pool_cases(fits, "arm"))$differences
  expect_match(said("arm"), "differs clearly between the groups .p < 0.001")
  expect_match(said("arm"), paste("is", signif(apart$estimate, 3)))
  expect_match(said("ward"), "does not clearly differ")
})
