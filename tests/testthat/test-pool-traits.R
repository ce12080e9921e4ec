# Simulated: 14 pupils in 5 classes, whose effect rises by 0.5 a year of age.
pupils <- withr::with_seed(1, {
  table <- expand.grid(t = 1:12, id = 1:14)
  table$class <- rep(letters[1:5], c(2, 2, 3, 3, 4))[table$id]
  table$age <- runif(14, 6, 12)[table$id]
  table$girl <- table$id %% 2 == 0
  table$on <- table$t > 4 + table$id %% 4
  effect <- 0.5 * table$age + rnorm(5)[factor(table$class)]
  transform(table, y = effect * on + rnorm(168, 0, 0.5))
})
traits <- pupils[pupils$t == 1, ]
changes <- its_test(y ~ t | id, on, data = pupils, trend = FALSE)

# Bell and McCaffrey's variance and degrees of freedom, from whole matrices.
plain_sandwich <- function(y, x, weights, cluster) {
  x <- sqrt(weights) * x
  bread <- solve(crossprod(x))
  rest <- diag(length(y)) - x %*% bread %*% t(x)
  sapply(seq_len(ncol(x)), function(k) {
    scores <- sapply(split(seq_along(y), cluster), function(own) {
      parts <- eigen(rest[own, own])
      root <- parts$vectors %*% (t(parts$vectors) / sqrt(parts$values))
      rest[, own] %*% root %*% x[own, , drop = FALSE] %*% bread[, k]
    })
    gram <- crossprod(scores)
    c(
      sum(bread[k, ] * crossprod(x, sqrt(weights) * y)),
      sum(crossprod(scores, sqrt(weights) * y)^2),
      sum(diag(gram))^2 / sum(gram^2)
    )
  })
}

test_that("the regression between cases is its formula, and Welch's test", {
  withr::local_seed(1)
  regress <- function(y, x, weights, cluster = NULL) {
    values <- list(estimates = cbind(a = y), weights = cbind(a = weights))
    fits <- regress_cases(values, x, cluster)
    rbind(fits$estimate, fits$variance, fits$df)
  }
  for (cluster in list(1:20, rep(1:5, 2:6))) {
    arguments <- list(rnorm(20), cbind(1, rexp(20), 1:20), rexp(20), cluster)
    expect_equal(
      do.call(regress, arguments), do.call(plain_sandwich, arguments)
    )
  }
  y <- rnorm(12)
  welch <- t.test(y[-(1:4)], y[1:4])
  found <- regress(y, cbind(1, 1:12 > 4), rep(1, 12))
  expect_equal(found[1, 2] / sqrt(found[2, 2]), unname(welch$statistic))
})

test_that("moderators and clusters work on the cases' own estimates", {
  plain <- pool_cases(changes)
  pool <- pool_cases(changes, moderators = ~ age + girl, cluster = class)
  effects <- subset(pool$cases, term == "level")$estimate
  expect_equal(pool$cases$unshrunk, plain$cases$estimate)
  slopes <- subset(pool$moderators, term == "level")
  expect_equal(slopes$moderator, c("age", "girlTRUE"))
  expect_equal(
    slopes$estimate, unname(coef(lm(effects ~ age + girl, traits))[-1])
  )
  outside <- t.test(tapply(effects, traits$class, mean))
  expect_equal(coef(pool)[["level"]], outside$estimate[[1]])
  expect_within(confint(pool)[1, ], outside$conf.int, 0.05)
  rows <- lapply(
    list(pool, plain), \(x) subset(tidy(x), scope == "sample")
  )
  expect_equal(rows[[1]][names(rows[[2]])], rows[[2]])
  narrow <- at_level(pool, 0.5)
  expect_true(all(narrow$moderators$conf.low > pool$moderators$conf.low))
  expect_equal(coef(pool_cases(changes, cluster = "class")), coef(pool))
  expect_snapshot(pool)
  controlled <- its_test(
    y ~ t | id, on, data = transform(pupils, on = on & id > 1), control = 1
  )
  ages <- pool_cases(controlled, moderators = ~age)$pools[[1]]$moderated$columns
  expect_equal(c(ages), traits$age[-1])
})

test_that("an AR moderator maximises the likelihood of all the cases", {
  withr::local_seed(1)
  trait <- rnorm(40)
  psi <- psi_grid(1)
  phi <- rnorm(40, 0.2 * trait, 0.2)
  likelihoods <- outer(psi, phi, \(psi, phi) dnorm(psi, phi, 0.1) + 1e-80)
  shares <- \(p) prop.table(outer(psi, p[1] + p[2] * trait, dnorm, p[3]), 2)
  best <- optim(c(0, 0, 0.2), function(p) {
    -sum(log(colSums(shares(p) * likelihoods)))
  }, control = list(reltol = 1e-12))$par
  pool <- list(
    psi = list(1),
    own = list(likelihoods = list(likelihoods), points = rep(100, 40))
  )
  values <- ar_between(pool, TRUE, cbind(1, trait))
  found <- regress_cases(values, cbind(1, trait))
  expect_within(
    found$estimate, coef(lm(c(psi %*% shares(best)) ~ trait)), 0.002
  )
  # These likelihoods are normal, so a plain regression is nearly right.
  expect_within(found$estimate, coef(lm(phi ~ trait)), 0.005)
})

test_that("a trait's slope on inertia is not shrunk", {
  skip_on_cran()
  withr::local_seed(1)
  table <- expand.grid(day = 1:14, id = 1:600)
  trait <- runif(600, -2, 2)
  table$trait <- trait[table$id]
  table$y <- c(
    sapply(0.2 + 0.15 * trait, \(phi) simulate(arma_model(phi), n = 14))
  )
  pool <- pool_cases(
    biascorrect(y ~ day | id, table, order = 1), moderators = ~trait,
    shared = FALSE
  )
  # The standard error is about sqrt(1 / 12 / 600 / var(trait)).
  expect_within(pool$moderators$std.error, 0.011, 0.002)
  expect_within(pool$moderators$estimate, 0.15, 4 * 0.011)
  expect_within(coef(lm(pool$cases$unshrunk ~ trait))[2], 0.15, 4 * 0.012)
  expect_lt(coef(lm(pool$cases$estimate ~ trait))[2], 0.08)
})

test_that("every kind of pool takes moderators and clusters, with ties", {
  skip_on_cran()
  table <- transform(pupils, y = pmax(round(y / 2 + 0.4), 0))
  table$y[table$id == 1] <- 1
  table$age[table$id == 2 | table$t > 1] <- NA
  fits <- quietly(list(
    condition_test(y ~ t | id, on, data = table, scale = "ratio"),
    trend_test(y ~ t | id, data = table, family = "count"),
    relation_test(y ~ t | id, on, data = table),
    biascorrect(y ~ t | id, table, order = 2, reliability = NA),
    biascorrect(y ~ t | id, subset(table, t < 7 | id > 9), order = 1)
  ))
  for (fit in fits) {
    pool <- pool_cases(fit, moderators = ~ age + girl, cluster = class)
    rows <- as.data.frame(pool)
    expect_true(all(is.finite(c(rows$conf.low, pool$moderators$conf.low))))
    expect_equal(
      pool$moderators$p.value <= 0.05,
      pool$moderators$conf.low * pool$moderators$conf.high > 0
    )
    expect_output(print(summary(pool)), "out\\s+1\\s+case")
    expect_true(shows_cleanly(pool))
    expect_clean_plot(plot(pool, type = "cases"))
  }
})

test_that("a condition that few clusters have gets no population", {
  table <- transform(pupils, on = ifelse(t > 10 & class < "c", "late", on))
  pool <- pool_cases(
    condition_test(y ~ t | id, on, data = table), cluster = class
  )
  expect_equal(is.na(confint(pool)[, 1]), c(`TRUE` = FALSE, late = TRUE))
  expect_output(print(pool), "cannot\\s+generalise\\s+for\\s+\"late\"")
  expect_true(shows_cleanly(pool))
  expect_clean_plot(plot(pool, "late"))
})

test_that("traits that cannot be used are refused by name", {
  expect_refusals({
    pool_cases(changes, moderators = ~ age + t)
    pool_cases(changes, moderators = ~height)
    pool_cases(changes, moderators = "age")
    pool_cases(changes, moderators = ~ factor(id))
    pool_cases(changes, moderators = ~ age + I(2 * age))
    pool_cases(changes, moderators = ~class, cluster = class)
    pool_cases(changes, cluster = girl)
    pool_cases(changes, cluster = on)
    pool_cases(changes, cluster = "school")
    pool_cases(changes, cluster = ifelse(id > 1, class, NA))
    plot(pool_cases(changes), type = "moderators")
  })
})

test_that("the columns that name the cases are kept, and get fitting advice", {
  skip_on_cran()
  fit <- function(formula, table = pupils) {
    its_test(formula, on, data = table, trend = FALSE)
  }
  nested <- fit(y ~ t | class + id)
  expect_message(pool <- pool_cases(nested), "by = \"class\"")
  expect_equal(unique(pool$cases[c("class", "id")])$class, traits$class)
  expect_match(pool$doubts[["cluster"]], "cluster = \"class\"")
  expect_null(expect_silent(pool_cases(nested, cluster = class))$doubts)
  expect_null(pool_cases(nested, by = "class")$doubts)
  scores <- fit(y ~ t | id + age)
  expect_null(expect_silent(pool_cases(scores))$doubts)
  expect_refusal(pool_cases(scores, by = "age"), "pool", "moderators")
  twice <- rbind(cbind(pupils, m = 1), cbind(transform(pupils, y = y^2), m = 2))
  expect_null(pool_cases(fit(y ~ t | id + m, twice), by = "m")$doubts)
})

test_that("a difference between groups has the p-value of its interval", {
  fits <- its_test(y ~ t | id + girl, on, data = pupils, trend = FALSE)
  rows <- summary(pool_cases(fits, "girl"))$differences
  edge <- summary(pool_cases(fits, "girl", 1 - rows$p.value[1]))$differences
  limits <- c(edge$conf.low[1], edge$conf.high[1])
  expect_lt(min(abs(limits)), 0.01 * diff(limits))
})

test_that("a stepped roll-out in a falling epidemic holds its level", {
  skip_on_cran()
  withr::local_seed(1)
  curve <- c(0.64, 0.52, 0.42, 0.34, 0.31, 0.30, 0.31, 0.29)
  model <- check_its_model(list(trend = FALSE, errors = "robust"))
  members <- lapply(rep(3:5, c(7, 3, 13)), function(before) {
    list(
      design = study_design(c(before, 8 - before), NULL, model), time = 1:8,
      values = curve + matrix(rnorm(8 * 400, 0, 0.08), 8)
    )
  })
  p <- test_pooled(pool_changes(members, c("1", "2")))$p.value
  sizes <- colMeans(matrix(p[c(TRUE, FALSE, FALSE)] <= 0.05, ncol = 2))
  expect_within(sizes, 0.05, rate_tolerance(0.05, 400))
})

test_that("real studies pool by class and by study, with their moderators", {
  skip_on_cran()
  read <- function(name) utils::read.csv(real_data(name))
  fits <- quietly(condition_test(
    disruptive_behavior ~ mt | case, phase, data = read("leidig2022.csv")
  ))
  pool <- pool_cases(fits, moderators = ~SDQ_EXTERNALIZING, cluster = classID)
  expect_within(confint(pool), c(-1.8, -0.59), 0.05)
  expect_within(pool$moderators$estimate, -0.07, 0.02)
  fits <- quietly(condition_test(
    outcome ~ Session | Study + Case, Phase, reference = "No Choice",
    data = subset(read("shogren2004.csv"), direction == "decrease"),
    scale = "ratio"
  ))
  expect_within(exp(coef(pool_cases(fits, cluster = Study))), 0.24, 0.04)
  fits <- biascorrect(
    NA. ~ day / daybeep | PID, read("leuven-clinical.csv"), order = 1
  )
  pool <- pool_cases(fits, moderators = ~QIDS)
  expect_within(pool$moderators$estimate, 0.0094, 0.001)
  expect_gt(pool$moderators$conf.low, 0)
})
