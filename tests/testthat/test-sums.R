test_that("a cross-lag's limits and p-values follow their formula", {
  fit <- crosslag_test(log(lynx[1:30]), sunspot.year[1:30], level = 0.9)
  null <- fit$null
  scale <- null$sd * sqrt(1 - 2 / null$df)
  margin <- scale * qt(0.95, null$df)
  t <- (null$plain / null$std.error - null$mean) / scale
  most <- function(x) apply(x, 1, max)
  expect_equal(fit$tests[c("conf.low", "conf.high", "p.value")], list(
    conf.low = null$plain - null$std.error * most(margin + null$mean),
    conf.high = null$plain + null$std.error * most(margin - null$mean),
    p.value = pmin(2 * pt(pmin(most(t), most(-t)), null$df), 1)
  ), ignore_attr = TRUE)

  # If the t statistics are Student's, it is the test of lm().
  outside <- lm(dist ~ speed, cars)
  table <- unname(coef(summary(outside)))
  fit$null <- list(
    plain = table[, 1], estimate = table[, 1], std.error = table[, 2], df = 48,
    mean = matrix(0, 2, 3), sd = matrix(sqrt(48 / 46), 2, 3)
  )
  tests <- at_level(fit, 0.95)$tests
  expect_equal(tests$p.value, table[, 4])
  expect_equal(tests$conf.low, unname(confint(outside)[, 1]))
})

test_that("the two-way fit is glm()'s, under each link", {
  withr::local_seed(1)
  table <- expand.grid(case = 1:4, slot = 1:6)[-c(2, 7, 19), ]
  table$size <- sample(20:40, nrow(table), TRUE)
  table$y <- rbinom(nrow(table), table$size, table$case / 6)
  fit <- function(link) {
    found <- with(table, two_way_effects(y, size, case, slot, link))
    cbind(found$level[table$case], found$common[table$slot])
  }
  outside <- function(left, family) {
    formula <- reformulate(c("factor(case)", "factor(slot)"), left)
    unname(predict(glm(formula, family, table, epsilon = 1e-12)))
  }
  expect_equal(rowSums(fit("identity")), outside("y", gaussian))
  expect_equal(rowSums(fit("logit")), outside("cbind(y, size - y)", binomial))
  table$size <- 2
  expect_equal(rowSums(log(fit("log"))), outside("y", poisson) - log(2))
})

test_that("Fieller's limits are the ratios that are only just rejected", {
  a <- c(3, -3, 0.5)
  for (side in c(-1, 1)) {
    limit <- fieller_limit(a, 5, 1.2, 2, 0.4, side)
    expect_equal((a - 5 * limit)^2, 1.2 - 2 * 0.4 * limit + 2 * limit^2)
    expect_equal(sign(limit - a / 5), rep(side, 3))
  }
  expect_length(fieller_limit(1, 1, c(0.1, 0.2), 0.3, 0, -1), 2)
})
