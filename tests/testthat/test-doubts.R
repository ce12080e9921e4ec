kinds <- function(fit) names(fit$doubts)

test_that("the help page lists every diagnostic", {
  page <- test_path("..", "..", "man", "shortlag-doubts.Rd")
  skip_if_not(file.exists(page), "the sources are not at hand")
  text <- paste(readLines(page), collapse = " ")
  for (kind in names(diagnostics)) {
    expect_match(text, paste0("\\code{", kind, "}"), fixed = TRUE)
  }
})

test_that("a wild value or a missing code is doubted in every regression", {
  x <- c(lh)[25:48]
  for (code in c(-99.9, -9, 999, 24)) {
    y <- replace(c(lh)[1:24], 7, code)
    fits <- quietly(list(
      trend_test(y), relation_test(y, x), crosslag_test(y, x),
      its_test(y, 13), condition_test(y, 13)
    ))
    for (fit in fits) {
      expect_match(fit$doubts[["wild"]], paste("is", code, "at 7"))
    }
    expect_match(relation_test(x, y)$doubts[["wild"]], "`y` has a value at 7")
    expect_match(crosslag_test(x, y)$doubts[["wild"]], "`y` has a value at 7")
  }
  growth <- trend_test(round(3 * 4^(1:9)), family = "count")
  expect_false("wild" %in% kinds(growth))
})

test_that("few false robust slopes pass undoubted under an uneven spread", {
  withr::local_seed(1)
  event <- 0 + (1:40 %% 4 == 2)
  table <- data.frame(id = rep(1:300, each = 40), event)
  table$y <- rnorm(12000) * (1 + 3 * event)
  fits <- relation_test(y ~ 1 | id, ~event, data = table, errors = "robust")
  fits <- fits$results
  clear <- vapply(fits, \(fit) fit$tests$p.value <= 0.05, NA)
  doubted <- vapply(fits, \(fit) "spread" %in% kinds(fit), NA)
  expect_gt(mean(clear), 0.1)
  expect_lte(mean(clear & !doubted), 0.05)
})

test_that("cross-lags and conditions have the doubts that apply to them", {
  withr::local_seed(4)
  rising <- crosslag_test(1:30 / 5 + rnorm(30), 1:30 / 5 + rnorm(30))
  expect_output(print(rising), "Doubt: The series and a predictor both move")
  seasonal <- ts(3 * sinpi(1:36 / 6) + rnorm(36, 0, 0.5), frequency = 12)
  conditions <- \(...) kinds(condition_test(seasonal, 1:36 > 18, ...))
  expect_true("season" %in% conditions(errors = "robust"))
  expect_false("season" %in% conditions())
  expect_true("season" %in% kinds(crosslag_test(seasonal, rnorm(36))))
  expect_true("baseline" %in% kinds(its_test(lh[1:12], 4)))
  expect_false("baseline" %in% kinds(its_test(lh[1:12], 4, trend = FALSE)))

  july <- seq(as.Date("2005-01-01"), by = "month", length.out = 144)
  y <- ifelse(format(july, "%m") == "07", rnorm(144), NA)
  expect_false(anyNA(quietly(trend_test(y, july))$doubts))
})

test_that("a printout of many cases gives each its own facts", {
  withr::local_seed(2)
  dips <- data.frame(id = rep(c("a", "b", "c"), each = 40), t = 1:40)
  dips$y <- replace(rnorm(120), c(7, 70, 93), -9)
  fits <- its_test(y ~ t | id, 21, data = dips)
  text <- paste(capture.output(fits), collapse = " ")
  expect_match(text, "\"a\": [^\"]* at 7[.,].*\"b\": [^\"]* at 30[.,]")
  expect_fits_screen(fits)
})

test_that("the tuning converges at any length, and says if it has not", {
  for (n in c(51, 53, 77)) {
    design <- slope_design(
      1:n - 1, cbind(t = 1:n), check_slope_model(list(errors = "robust"))
    )
    model <- new_problem(design, sin(1:n))$tuned
    gap <- calibrate_contrasts(model, design$contrasts$vectors)$gap
    expect_lte(gap, tuning_gap)
  }
  steps <- tuning_steps
  withr::defer({
    assignInNamespace("tuning_steps", steps, "shortlag")
    the$cache <- NULL
  })
  assignInNamespace("tuning_steps", 1, "shortlag")
  the$cache <- NULL
  expect_true("tuning" %in% kinds(trend_test(sin(1:51))))
})

test_that("a clear change that one point carries is mostly doubted", {
  withr::local_seed(1)
  fits <- replicate(100, its_test(rnorm(20) + 6 * (1:20 == 11), 11), FALSE)
  clear <- Filter(\(fit) fit$tests$p.value[1] <= 0.05, fits)
  expect_gt(mean(vapply(clear, \(fit) "outlier" %in% kinds(fit), NA)), 0.5)
})
