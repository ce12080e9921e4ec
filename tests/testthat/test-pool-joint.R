sites <- withr::with_seed(5, {
  sites <- expand.grid(year = 2011:2020, site = 1:12)
  sites$x <- rbinom(120, 1, 0.3)
  sites$effort <- sample(1:3, 120, TRUE)
  sites$n <- rpois(120, sites$effort * sites$site / 4 * 0.9^(sites$year - 2011))
  sites$n[sites$site == 1] <- 0
  sites$ill <- 0 + (sites$n > 1)
  sites[sites$site != 2 | sites$year %in% c(2012, 2017), ]
})

counted_by <- function(analysis, ..., data = sites, family = "count") {
  quietly(analysis(..., data = data, family = family))
}

test_that("the joint estimate of counts is that of a level for each case", {
  by_glm <- function(formula, data = sites) {
    formula <- update(formula, n ~ . + factor(site) + offset(log(effort)))
    coef(glm(formula, poisson, data))
  }
  trends <- counted_by(trend_test, n ~ year | site, exposure = effort)
  pool <- pool_cases(trends)
  expect_true(pool$joint)
  expect_equal(nobs(pool), 12)
  expect_equal(coef(pool)[[1]], by_glm(~year)[["year"]], tolerance = 1e-6)
  years <- by_glm(~ factor(year))[2:10]
  expect_equal(unname(pool$index), exp(c(0, unname(years))), tolerance = 1e-5)
  expect_named(pool$index, paste(2011:2020))

  related <- counted_by(
    relation_test, n ~ year | site, ~x, exposure = effort, trend = TRUE
  )
  expect_equal(
    coef(pool_cases(related)), by_glm(~ x + year)["x"], tolerance = 1e-6
  )
  changed <- function(trend) {
    fits <- counted_by(
      its_test, n ~ year | site, 2016, exposure = effort, trend = trend,
      data = sites[sites$site != 2, ]
    )
    unname(coef(pool_cases(fits)))
  }
  whole <- transform(sites[sites$site != 2, ], on = year > 2015)
  expect_equal(changed(FALSE)[1], by_glm(~on, whole)[[2]], tolerance = 1e-6)
  lines <- by_glm(~ on * I(year - 2015.5), whole)
  lines <- unname(lines[c(2, length(lines))])
  average <- sum(lines * c(1, 2.5))
  expect_equal(changed(TRUE), c(lines, average), tolerance = 1e-6)
})

test_that("for a yes or no it solves Mantel and Haenszel's equation", {
  fits <- counted_by(relation_test, ill ~ year | site, ~x, family = "binomial")
  known <- with(sites, mantelhaen.test(table(x, ill, site)))$estimate
  expect_equal(exp(unname(coef(pool_cases(fits)))), unname(known))
})

test_that("without shared shocks its variance is the sandwich over cases", {
  trends <- counted_by(trend_test, n ~ year | site)
  pool <- pool_cases(trends, shared = FALSE)
  fit <- glm(n ~ year + factor(site), poisson, sites[sites$site > 1, ])
  means <- fitted(fit)
  parts <- vapply(split(seq_along(means), fit$data$site), function(own) {
    year <- fit$data$year[own]
    year <- year - weighted.mean(year, means[own])
    c(sum(year * (fit$y - means)[own]), sum(year^2 * means[own]))
  }, numeric(2))
  leverage <- prop.table(parts[2, ])
  se <- sqrt(sum(parts[1, ]^2 / (1 - leverage))) / sum(parts[2, ])
  expect_equal(as.data.frame(pool)$std.error[1], se, tolerance = 1e-5)
  expect_gt(as.data.frame(pool_cases(trends))$std.error[1], se)
})

test_that("its interval holds when the cases share their good years", {
  skip_on_cran()
  withr::local_seed(1)
  table <- expand.grid(year = 1:12, site = 1:30)
  table$wet <- 0 + (table$year %% 3 == 0)
  table$n <- 1 + table$wet
  fits <- counted_by(relation_test, n ~ year | site, ~wet, data = table)
  covers <- replicate(200, {
    rates <- exp(0.5 * table$wet + rnorm(12, 0, 0.4)[table$year])
    fits$points$value <- rpois(360, rates) + 0
    vapply(c(TRUE, FALSE), function(shared) {
      limits <- confint(pool_cases(fits, joint = TRUE, shared = shared))
      limits[1] < 0.5 && 0.5 < limits[2]
    }, NA)
  })
  expect_gte(mean(covers[1, ]), 0.95 - rate_tolerance(0.95, 200))
  expect_lt(mean(covers[2, ]), 0.8)
})

test_that("a pool says which mean it gives, and when the two disagree", {
  withr::local_seed(1)
  plots <- expand.grid(year = 2001:2010, site = 1:16)
  plots$region <- ifelse(plots$site %% 2 == 0, "north", "south")
  plots$n <- with(plots, rpois(160, ifelse(
    site <= 4, 100 * 1.08^(year - 2005), 6 * 0.9^(year - 2005)
  )))
  trends <- counted_by(trend_test, n ~ year | site + region, data = plots)
  typical <- quietly(pool_cases(trends))
  total <- quietly(pool_cases(trends, joint = TRUE))
  expect_lt(coef(typical)[[1]], 0)
  expect_gt(coef(total)[[1]], 0)
  expect_snapshot({
    typical
    total
  })
  others <- list(
    pool_cases(trends, "region", joint = TRUE),
    pool_cases(trends, joint = TRUE, moderators = ~region, shared = region),
    quietly(pool_cases(trends, joint = TRUE, cluster = ~ I(site %% 4)))
  )
  for (pool in c(others, list(total))) {
    expect_fits_screen(pool)
    expect_output(print(summary(pool)), "one step from the joint")
    expect_true(all(is.finite(confint(pool, level = 0.9))))
    expect_clean_plot(plot(pool))
    expect_clean_plot(plot(pool, "trend", type = "cases"))
  }
  expect_named(others[[1]]$index, c("north", "south"))
})

test_that("cases of two visits are enough, and what has no answer is refused", {
  twice <- sites[sites$year %in% c(2012, 2017), ]
  totals <- tapply(twice$n, twice$year, sum)
  pool <- pool_cases(counted_by(trend_test, n ~ year | site, data = twice))
  expect_equal(coef(pool)[[1]], log(totals[[2]] / totals[[1]]))
  expect_output(print(pool), "too few times")

  never <- transform(sites, n = n * (x == 0))
  expect_refusals({
    pool_cases(counted_by(relation_test, n ~ year | site, ~x, data = never))
    pool_cases(counted_by(relation_test, n ~ year | site, ~site), joint = TRUE)
    pool_cases(quietly(trend_test(n ~ year | site, sites)), joint = TRUE)
    pool_cases(counted_by(trend_test, n ~ year | site), joint = "yes")
  })
})

test_that("real sparse studies give what their usual analyses do", {
  larks <- read.csv(real_data("skylark.csv"))
  pool <- pool_cases(counted_by(trend_test, count ~ year | site, data = larks))
  expect_within(exp(coef(pool)[[1]]), 1.056, 0.001)
  expect_match(pool$left.out, "points: [01], where at least 2")
  skip_on_cran()
  mothers <- read.csv(real_data("mothers-stress.csv"))
  pool <- pool_cases(counted_by(
    relation_test, illness ~ day | mother, ~stress, data = mothers,
    family = "binomial"
  ))
  expect_equal(nobs(pool), 167)
  expect_within(exp(coef(pool)), 2, 0.1)
  expect_gt(confint(pool)[1], 0)
})

test_that("two cases with events are enough for a joint pool, and one is not", {
  table <- data.frame(id = rep(1:3, each = 12), t = 1:12, y = c(lh[1:24], 1:12))
  table$y <- round(3 * table$y) * (table$id < 3)
  pooled <- function(table) {
    pool_cases(quietly(trend_test(y ~ t | id, data = table, family = "count")))
  }
  expect_true(all(is.finite(confint(pooled(table)))))
  expect_fits_screen(pooled(table))
  expect_refusal(pooled(table[table$id > 1, ]), "pool", "Only one case")
})

test_that("counts without a finite fit are refused, with no other warning", {
  expect_no_warning(expect_error(
    its_test(rep(c(0, 7), c(8, 1)), 5, family = "count"),
    class = "shortlag_error"
  ))
})
