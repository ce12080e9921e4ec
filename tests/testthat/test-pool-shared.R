crossover <- withr::with_seed(8, {
  visits <- expand.grid(t = 1:6, id = 1:20)
  visits$second <- visits$t > 3
  visits$arm <- ifelse((visits$id <= 7) == visits$second, "drug", "placebo")
  visits$y <- c(8, 6, 4.7, 5.5, 3, 2)[visits$t] + rnorm(20)[visits$id] +
    rnorm(120)
  visits
})

conditions_of <- function(data, ...) {
  quietly(
    condition_test(y ~ t | id, "arm", data = data, errors = "typical", ...)
  )
}

test_that("a pool of crossovers is the usual analysis of two periods", {
  pool <- pool_cases(conditions_of(crossover, reference = "placebo"))
  means <- with(crossover, tapply(y, list(id, second), mean))
  usual <- t.test(
    (means[, 2] - means[, 1]) / 2 ~ I(1:20 > 7), var.equal = TRUE
  )
  expect_equal(unname(coef(pool)), -diff(unname(usual$estimate)))
  width <- function(limits) diff(c(limits))
  expect_within(width(confint(pool)) / width(usual$conf.int), 1, 0.05)
  expect_output(print(pool), "different\\s+orders")

  other <- pool_cases(conditions_of(crossover, reference = "drug"))
  expect_equal(c(confint(other)), -rev(confint(pool)))
  moved <- transform(crossover, y = y + 9 * sin(t))
  moved <- pool_cases(conditions_of(moved, reference = "placebo"))
  expect_equal(confint(moved), confint(pool), tolerance = 1e-6)
})

test_that("a course that multiplies leaves a ratio alone", {
  withr::local_seed(1)
  counts <- transform(crossover, y = rpois(120, 400 * 0.6^t))
  pool <- pool_cases(
    conditions_of(counts, reference = "placebo", scale = "ratio")
  )
  expect_within(coef(pool), 0, 0.1)
})

test_that("in one order, a pool of conditions is the mean plain difference", {
  withr::local_seed(2)
  cases <- expand.grid(t = 1:14, id = 1:4)
  cases$arm <- ifelse(cases$t > 3 + cases$id, "B", "A")
  cases$y <- rnorm(56) + pmax(cases$t - 5 - cases$id, 0)^2 / 4
  means <- with(cases, tapply(y, list(id, arm), mean))
  for (onset in c("any", "abrupt")) {
    pool <- pool_cases(conditions_of(cases, onset = onset))
    expect_equal(pool$cases$estimate, unname(means[, 2] - means[, 1]))
  }
  other <- pool_cases(conditions_of(cases, reference = "B"))
  expect_equal(unname(coef(other)), mean(means[, 1] - means[, 2]))
})

test_that("the real crossover of amitriptyline shows no clear effect", {
  skip_on_cran()
  trial <- read.csv(real_data("amitriptyline.csv"))
  pool <- pool_cases(quietly(condition_test(
    pain ~ visit | patient, treatment, data = trial, reference = "placebo",
    errors = "typical"
  )))
  expect_within(c(coef(pool), confint(pool)), c(-0.31, -0.68, 0.06), 0.01)
})

regions <- withr::with_seed(3, {
  regions <- expand.grid(year = 1:20, site = 1:12)
  regions$region <- c("east", "north", "west")[regions$site %% 3 + 1]
  shared <- regions$year + 20 * (regions$site %% 3)
  regions$x <- rnorm(60)[shared]
  regions$y <- 2 * rnorm(60)[shared] + rnorm(240) + 0.05 * regions$year
  regions
})

test_that("cases that share nothing get the t test of their estimates", {
  trends <- trend_test(y ~ year | site, data = regions)
  pool <- pool_cases(trends, shared = FALSE)
  usual <- t.test(pool$cases$estimate)$conf.int
  expect_equal(unname(confint(pool)[1, ]), c(usual))
  expect_output(print(pool), "share\\s+no\\s+shocks")
  expect_output(print(pool_cases(trends)), "one\\s+calendar")
  dated <- trend_test(y ~ I(year + 2000) | site, data = regions)
  expect_false(any(grepl("calendar", capture.output(pool_cases(dated)))))
})

test_that("regions share shocks only among their own cases, in every pool", {
  fits <- list(
    relation_test(y ~ year | site, ~x, data = regions),
    crosslag_test(y ~ year | site, ~x, data = regions),
    biascorrect(y ~ year | site, data = regions, order = 1),
    its_test(y ~ year | site, 11, data = regions, trend = FALSE)
  )
  r <- cor(matrix(residuals(lm(y ~ factor(site) * year, regions)), 20))
  neighbours <- mean(r[row(r) > col(r) & (row(r) - col(r)) %% 3 == 0])
  for (fit in fits) {
    pool <- pool_cases(fit, shared = region)
    expect_within(pool$correlation, neighbours, 0.1)
    expect_lt(pool_cases(fit)$correlation, neighbours / 2)
    expect_true(is.na(pool_cases(fit, shared = FALSE)$correlation))
    expect_equal(confint(pool_cases(fit, shared = ~region)), confint(pool))
    expect_fits_screen(pool)
  }
  expect_refusals({
    pool_cases(fits[[1]], shared = NA)
    pool_cases(fits[[1]], shared = "place")
    pool_cases(fits[[1]], shared = year)
    pool_cases(fits[[1]], cluster = ~ region + site)
  })
})

test_that("a plan obeys its regions, and has trends and relations", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_pool(
    12, 12, 0.2, nsim = 300, relation_slope = 0, correlation = 0.5, shared = 1:3
  )
  expect_lte(max(study$rate), 0.05 + rate_tolerance(0.05, 300))
  power <- function(shared) {
    study_pool(30, 7, nsim = 100, trend_slope = 0.15, shared = shared)
  }
  alone <- power(FALSE)
  expect_within(alone$bias, 0, 4 * alone$bias_se)
  expect_gt(alone$rate[1], 0.9)
  expect_lt(power(TRUE)$rate[1], alone$rate[1])
  expect_refusal(
    study_pool(3, 9, level_change = 1, trend_slope = 1), "argument"
  )
})

test_that("a moderator allows for the shocks that its groups share", {
  skip_on_cran()
  withr::local_seed(1)
  table <- expand.grid(year = 1:20, site = 1:10)
  table$north <- table$site <= 5
  shared <- table$year + 20 * table$north
  table$x <- rnorm(40)[shared]
  p <- replicate(60, {
    table$y <- rnorm(40)[shared] + rnorm(200) / 2
    fits <- relation_test(y ~ year | site, ~x, data = table)
    vapply(c(TRUE, FALSE), function(shared) {
      pool_cases(fits, moderators = ~north, shared = shared)$moderators$p.value
    }, 0)
  })
  expect_lte(mean(p[1, ] < 0.05), 0.05 + rate_tolerance(0.05, 60))
  expect_gt(mean(p[2, ] < 0.05), 0.3)
})

test_that("a formula of clusters is never arithmetic", {
  nested <- transform(regions, school = site %% 3 + 1, class = site %% 2 + 1)
  fits <- trend_test(y ~ year | site, data = nested)
  clusters <- function(...) as.data.frame(pool_cases(fits, ...))$clusters[1]
  expect_equal(clusters(cluster = ~ school / class), 3)
  expect_equal(clusters(cluster = school / class), 3)
  expect_equal(expect_silent(clusters(cluster = ~ school:class)), 6)
})

test_that("the cluster correction is clubSandwich's, at any leverage", {
  skip_if_not_installed("clubSandwich")
  cluster <- rep(1:6, c(1, 2, 3, 4, 5, 5))
  y <- cbind(term = c(lh)[1:20])
  for (far in c(1, 999, 1e5)) {
    columns <- cbind(1, c(far, sin(2:20)), cos(1:20))
    values <- list(estimates = y, weights = 1 + 0 * y)
    ours <- regress_cases(values, columns, cluster)
    fit <- lm(y ~ columns - 1)
    known <- clubSandwich::coef_test(fit, "CR2", cluster = cluster)
    expect_equal(sqrt(ours$variance), known$SE, tolerance = 1e-4)
    expect_equal(ours$df, known$df_Satt, tolerance = 1e-4)
  }
})

test_that("moderators are in the tables only when asked for", {
  fits <- relation_test(y ~ year | site, ~x, data = regions)
  pool <- pool_cases(fits, moderators = ~site)
  expect_equal(as.data.frame(pool)$term, c("x", "x"))
  rows <- as.data.frame(pool, moderators = TRUE)
  expect_equal(rows$p.value[rows$term == "x: site"], pool$moderators$p.value)
  expect_equal(
    unname(confint(pool, "x: site", moderators = TRUE)[1, ]),
    c(pool$moderators$conf.low, pool$moderators$conf.high)
  )
  expect_refusal(coef(pool_cases(fits), moderators = TRUE), "method")
  skip_if_not_installed("modelsummary")
  table <- modelsummary::modelsummary(pool, "data.frame", moderators = TRUE)
  expect_true(any(grepl("site", table$term)))
})

test_that("and so does one of AR coefficients or cross-lags", {
  skip_on_cran()
  withr::local_seed(1)
  table <- expand.grid(year = 1:30, site = 1:10)
  table$north <- table$site <= 5
  shared <- table$year + 30 * table$north
  p <- replicate(40, {
    table$x <- rnorm(60)[shared] + rnorm(300) / 3
    table$y <- rnorm(60)[shared] + rnorm(300) / 3
    fits <- list(
      biascorrect(y ~ year | site, data = table, order = 1),
      crosslag_test(y ~ year | site, ~x, data = table)
    )
    sapply(c(TRUE, FALSE), function(shared) {
      vapply(fits, function(fit) {
        pool <- pool_cases(fit, moderators = ~north, shared = shared)
        pool$moderators$p.value[1]
      }, 0)
    })
  })
  rates <- rowMeans(p < 0.05, dims = 2)
  expect_lte(max(rates[, 1]), 0.05 + rate_tolerance(0.05, 40))
  expect_gt(min(rates[, 2]), 0.3)
})

test_that("shocks between the knots of a drift count once", {
  skip_on_cran()
  withr::local_seed(1)
  study <- study_pool(
    8, 60, 0.3, relation_slope = 0.15, correlation = 0.5, nsim = 60
  )
  # Counted twice, they left a power of 0.19.
  expect_gt(min(study$rate), 0.75 - rate_tolerance(0.75, 60))
})

test_that("real regions differ by `by` and by `moderators` alike", {
  salmon <- subset(read.csv(real_data("pink-salmon.csv")), region != "EBS")
  p <- sapply(c("robust", "typical"), function(errors) {
    fits <- quietly(relation_test(
      log(recruits / spawners) ~ year | stock + region, sst, data = salmon,
      errors = errors
    ))
    apart <- summary(pool_cases(fits, "region"))$differences
    moderated <- pool_cases(fits, moderators = ~region)$moderators
    expect_within(c(apart$estimate, moderated$estimate), -0.73, 0.2)
    c(apart$p.value, moderated$p.value)
  })
  expect_lt(max(p[, "robust"], p[2, "typical"]), 0.05)
  expect_within(p[1, "typical"], p[1, "robust"], 0.005)
})

test_that("shared good days leave a pooled trend the power of their series", {
  skip_on_cran()
  withr::local_seed(1)
  table <- expand.grid(day = 1:30, id = 1:20)
  found <- replicate(30, {
    table$y <- rnorm(30)[table$day] + rnorm(600) + table$day / 10
    fits <- trend_test(y ~ day | id, data = table, against = "fluctuation")
    confint(pool_cases(fits))[1] > 0
  })
  expect_gte(mean(found), 0.8 - rate_tolerance(0.8, 30))
})
