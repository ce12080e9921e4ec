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

wards <- withr::with_seed(1, {
  wards <- expand.grid(t = 1:12, id = 1:12)
  wards$on <- 0 + (wards$t > 3 + wards$id %% 6)
  wards$group <- 0 + (wards$id > 5)
  wards$z <- rnorm(144)
  wards$n <- rpois(144, 6 * exp(0.08 * wards$t - wards$on * wards$group))
  wards[runif(144) > 0.1, ]
})

ward_pool <- function(data = wards, trend = FALSE, ...) {
  fits <- counted_by(
    its_test, n ~ t | id, "on", data = data, trend = trend, covariates = ~z
  )
  quietly(pool_cases(fits, joint = TRUE, ...))
}

test_that("staggered changes and their moderators have effects of time", {
  by_glm <- function(terms) {
    formula <- update(terms, n ~ . + z + factor(id) + factor(t))
    glm(formula, poisson, wards)
  }
  pool <- ward_pool(moderators = ~group)
  expect_equal(coef(pool)[[1]], coef(by_glm(~on))[["on"]], tolerance = 1e-6)
  expect_output(print(pool), "changed at different times")
  moderated <- by_glm(~ on + on:group)
  expect_equal(
    pool$moderators$estimate[1], coef(moderated)[["on:group"]], tolerance = 1e-6
  )
  scores <- model.matrix(moderated) * residuals(moderated, "response")
  moves <- rowsum(scores, wards$id) %*% vcov(moderated)[, "on:group"]
  alone <- ward_pool(moderators = ~group, cluster = id)$moderators$std.error[1]
  # Each case's leverage is about a sixth.
  expect_within(alone / sqrt(sum(moves^2)), 1.15, 0.1)
  untimed <- glm(n ~ on + z + factor(id), poisson, wards)
  expect_equal(
    coef(ward_pool(shared = FALSE))[[1]], coef(untimed)[["on"]],
    tolerance = 1e-6
  )
})

test_that("one late case does not decide a change", {
  together <- transform(wards, on = 0 + (t > 6 + 3 * (id == 1)))
  expect_output(print(ward_pool(together)), "shocks and\\s+drift")
})

test_that("a change towards the reference counts, with its sign", {
  crossed <- transform(wards, on = ifelse((t > 6) == (id <= 7), "B", "A"))
  for (trend in list(FALSE, TRUE, "after")) {
    pooled <- \(label) ward_pool(crossed, trend, reference = label)
    expect_equal(coef(pooled("A")), -coef(pooled("B")))
    expect_true(all(pooled("A")$pools[[1]]$shares > 0))
  }
  seen <- transform(crossed, b = 0 + (on == "B"))
  middle <- \(t) (max(t[t < 7]) + min(t[t > 6])) / 2
  seen$turn <- ave(seen$t + 0, seen$id, FUN = middle)
  lines <- glm(n ~ b + b:I(t - turn) + t + z + factor(id), poisson, seen)
  found <- coef(ward_pool(crossed, TRUE, reference = "A", shared = FALSE))
  expect_equal(
    unname(found[1:2]), unname(coef(lines)[c("b", "b:I(t - turn)")]),
    tolerance = 1e-6
  )
})

test_that("the index is adjusted as the trend is, and must be linked", {
  indexed <- \(...) pool_cases(counted_by(trend_test, ...), joint = TRUE)$index
  slope <- coef(glm(n ~ year + x + factor(site), poisson, sites))[["x"]]
  years <- glm(
    n ~ factor(year) + factor(site) + offset(slope * x), poisson, sites
  )
  expect_equal(
    unname(indexed(n ~ year | site, covariates = ~x)),
    exp(c(0, unname(coef(years)[2:10]))), tolerance = 1e-5
  )
  twice <- expand.grid(year = 1:2, site = 1:60)
  twice$ill <- withr::with_seed(1, rbinom(120, 1, twice$year / 3))
  odds <- with(twice, mantelhaen.test(table(year, ill, site)))$estimate
  found <- indexed(ill ~ year | site, data = twice, family = "binomial")
  expect_equal(found[[2]], unname(odds), tolerance = 1e-5)
  apart <- sites[(sites$site > 6) == (sites$year < 2017), ]
  expect_warning(found <- indexed(n ~ year | site, data = apart), "links")
  expect_equal(unname(is.na(found)), 2011:2020 >= 2017)
})

test_that("the totals' drift is weighed as one regression of them would be", {
  withr::local_seed(2)
  table <- expand.grid(year = 1:10, site = 1:8)
  table$n <- rpois(80, 20 * exp(0.2 * rnorm(10)))
  fits <- counted_by(trend_test, n ~ year | site, data = table)
  members <- on_one_calendar(lapply(joint_members(fits), replace, "region", 1))
  design <- joint_design(fits$points, members)
  fit <- solve_joint(design)
  totals <- region_totals(fit, 1:80, design$points, FALSE)
  drifts <- list(rho = rep(0.6, 8), turn = numeric(8), variance = 1:8 / 100)
  spec <- list(knots = totals$knots, contrasts = 1, drifts = drifts)
  found <- .Call(C_drift_fits, totals$sums, spec, engine())$log_ratio

  own <- own_errors(t(matrix(fit$residuals, 10)), t(matrix(fit$weights, 10)))
  weights <- c(rowsum(fit$weights, table$year))
  free <- qr.Q(qr(cbind(1, 1:10)), TRUE)[, -(1:2)]
  z <- crossprod(free, rowsum(fit$residuals, table$year) / weights)
  plain <- vapply(c(0, drifts$variance), function(variance) {
    covariance <- variance * toeplitz(0.6^(0:9)) / 0.64 +
      own$variance * toeplitz(own$rho^(0:9)) / sqrt(outer(weights, weights))
    covariance <- crossprod(free, covariance %*% free)
    squares <- own$df + c(crossprod(z, solve(covariance, z)))
    -(c(determinant(covariance)$modulus) + (own$df + 8) * log(squares)) / 2
  }, 0)
  expect_equal(found, plain[-1] - plain[1], tolerance = 1e-6)
})

test_that("a sparse case counts for less among the cases' own estimates", {
  withr::local_seed(15)
  ponds <- expand.grid(year = 2010:2021, pond = 1:15)
  ponds$n <- rpois(180, 2 * exp(0.15 * (ponds$year - 2010)))
  ponds$n[ponds$pond == 15] <- c(0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 4)
  pool <- pool_cases(counted_by(trend_test, n ~ year | pond, data = ponds))
  expect_false(pool$joint)
  expect_gt(confint(pool)[1], 0)
  expect_output(print(pool), "1 case with little")
})
