read_real <- function(file) read.csv(real_data(file))

test_that("the real N-of-1 trials give their authors' findings", {
  melatonin <- quietly(condition_test(
    mood ~ day, condition, data = read_real("melatonin-atd.csv")
  ))
  expect_lt(abs(coef(melatonin)), 2)
  expect_gt(melatonin$tests$p.value, 0.2)
  acne <- as.data.frame(quietly(condition_test(
    score ~ occasion | id, cream, data = read_real("acne-nof1.csv")
  )))
  expect_equal(as.character(acne$case[acne$p.value <= 0.05]), "2")
})

test_that("a real ABAB's lines go through its data", {
  faith <- subset(read_real("schmidt2007.csv"), case == "Faith")
  fit <- condition_test(on_task ~ session, condition, data = faith)
  expect_within(tapply(residuals(fit), faith$phase, mean), 0, 7)
  steps <- its_test(on_task ~ session, condition, data = faith, trend = FALSE)
  expect_within(tapply(residuals(steps), faith$phase, mean), 0, 10)
})

test_that("real studies have scdhlm's between-case differences", {
  corpus <- read_real("single-case.csv")
  published <- c(Laski = 1.41, AlberMorgan = 1.86, Rodriguez = -1.99)
  found <- vapply(names(published), function(name) {
    study <- corpus[corpus$study == name, ]
    fits <- quietly(condition_test(value ~ time | case, phase, data = study))
    effect_sizes(pool_cases(fits))$estimate
  }, 0)
  expect_within(found / published, 1, 0.2)
})

test_that("a baseline of three points does not swamp a real pool", {
  study <- subset(read_real("single-case.csv"), study == "CaseHarrisGraham")
  fits <- its_test(
    value ~ time | case, phase, data = study, trend = FALSE, errors = "robust"
  )
  rows <- as.data.frame(pool_cases(fits))
  expect_within(unlist(rows[rows$scope == "sample", 4:5]), 3.5, 3.5)
})
