counts <- its_test(discoveries[1:30] + 1, 16, family = "count", trend = FALSE)
wind <- its_test(Wind ~ Day | Month, 9, data = airquality)

test_that("every method speaks of an argument that it has no use for", {
  skip_if_not_installed("parameters")
  ar <- biascorrect(x = lh, order = 1)
  lags <- lag1(Wind ~ Day | Month, data = airquality)
  examples <- list(
    lag1(lh), lags$results[[1]], lag1_test(lh), pautocorr.test(lh), ar, counts,
    wind, pool_cases(wind), summary(ar), predict(ar), arma_model(),
    ar_calibrate(10, 1, nsim = 100), study_lag1(5:6, 0, nsim = 9),
    reproduce("arnau2002", nsim = 100), condition_test(lh, 25),
    rho_sensitivity(counts, 0.5), trend_test(lh), relation_test(lh, cos(1:48)),
    crosslag_test(lh, cos(1:48)^3),
    randomisation_test(lh, 25, scheme = "start", min_length = 5)
  )
  methods <- getNamespaceInfo("shortlag", "S3methods")[, 1:3]
  # Registering a method again adds it without a name.
  methods <- methods[vapply(methods[, 3], is.character, NA), ]
  methods <- matrix(as.character(methods), ncol = 3)
  internal <- vapply(methods[, 1], exists, NA, asNamespace("shortlag"),
    inherits = FALSE
  )
  subsets <- methods[, 1] %in% c("[", "dplyr_reconstruct")
  methods <- methods[!internal & !subsets, ]
  methods <- methods[methods[, 3] != "pass_to_parents", ]
  withr::local_pdf(NULL)
  tried <- 0
  for (example in examples) {
    classes <- c(with_parents(class(example)), typeof(example))
    rows <- order(match(methods[, 2], classes), na.last = NA)
    own <- methods[rows, , drop = FALSE]
    for (i in which(!duplicated(own[, 1]))) {
      method <- get(own[i, 3], asNamespace("shortlag"))
      said <- tryCatch(
        capture.output(method(example, unheard = 1)), condition = identity
      )
      expect_true(
        inherits(said, "shortlag_error_method") ||
          grepl("`unheard`", said[[1]]) && grepl("^shortlag", class(said)[1]),
        label = paste(own[i, 1], class(example)[1])
      )
      tried <- tried + 1
    }
  }
  expect_gt(tried, 250)
  expect_length(capture_warnings(residuals(wind, unheard = 1)), 1)
  expect_warning(plot(counts, col = "red"), "`col`")
  expect_warning(plot(lags, page = 2), "`page`")
  expect_warning(residuals(counts, "deviance"), "ignored")
})

test_that("logs become ratios on request", {
  pool <- pool_cases(
    its_test(round(Wind) ~ Day | Month, 9, data = airquality, family = "count")
  )
  limits <- c("estimate", "conf.low", "conf.high")
  for (x in list(counts, pool, wind)) {
    expect_equal(
      tidy(x, exponentiate = TRUE)[limits], exp(tidy(x)[limits])
    )
    expect_equal(coef(x, exponentiate = TRUE), exp(coef(x)))
    expect_equal(confint(x, exponentiate = TRUE), exp(confint(x)))
  }
  expect_equal(fitted(counts, type = "link"), log(fitted(counts)))
  expect_equal(
    predict(counts, type = "link")$projected, log(predict(counts)$projected)
  )
})

test_that("residuals come in the types of glm() and gls()", {
  skip_if_not_installed("nlme")
  y <- discoveries[1:30] + 1
  mean <- unname(fitted(counts))
  expect_equal(unname(residuals(counts, "pearson")), (y - mean) / sqrt(mean))
  expect_equal(unname(residuals(counts, "link")), y / mean - 1)
  data <- data.frame(y = c(LakeHuron), after = 1:98 > 40)
  fit <- its_test(data$y, 41, trend = FALSE)
  outside <- nlme::gls(y ~ after, data, nlme::corAR1())
  # Ours are at the likeliest value of a grid, theirs at the maximum.
  expect_within(
    residuals(fit, "normalized"), resid(outside, "normalized"), 0.15
  )
  expect_equal(sum(residuals(fit, "pearson")^2), 96)
  ar <- biascorrect(x = LakeHuron, order = 2)
  expect_within(sd(residuals(ar, "normalized")), 1, 0.03)
  expect_equal(
    augment(wind, type.residuals = "normalized")$.resid[1:31],
    unname(residuals(wind, type = "normalized")[[1]])
  )
})

test_that("fits and pools go into tables without a word", {
  for (package in c("broom", "modelsummary")) skip_if_not_installed(package)
  results <- list(
    its_test(Nile, 1899), biascorrect(x = lh, order = 2), pool_cases(wind)
  )
  for (x in results) {
    expect_equal(broom::glance(x)$nobs, nobs(x))
    expect_silent(data.frame(x))
    expect_match(expect_silent(knitr::kable(x))[1], "estimate")
    table <- expect_silent(modelsummary::modelsummary(
      x, output = "data.frame", statistic = "conf.int", fmt = 2
    ))
    shown <- table[table$term %in% names(coef(x)) & table$part != "gof", "(1)"]
    expect_equal(shown[1], sprintf("%.2f", coef(x)[[1]]))
    expect_match(shown[2], sprintf("%.2f", confint(x)[1, 1]), fixed = TRUE)
  }
  table <- expect_silent(modelsummary::modelsummary(
    list(wind, pool_cases(wind), results[[1]]), output = "data.frame"
  ))
  foot <- table[table$part == "gof", -(1:3)]
  expect_equal(unname(unlist(foot)), c("153", "5", "5", "5", "100", ""))
})
