test_that("results stored in every format so far still open, whole", {
  for (version in seq_len(format_version)) {
    stored <- readRDS(test_path("stored", paste0("format-", version, ".rds")))
    for (name in names(stored$tables)) {
      result <- stored$results[[name]]
      table <- stored$tables[[name]]
      expect_equal(
        c(as.data.frame(result)[names(table)]), c(table), tolerance = 1e-4
      )
      expect_fits_screen(result)
      if (!inherits(result, "lag1_test") && name != "calibration") {
        expect_clean_plot(plot(result))
      }
    }
    corrected <- biascorrect(0.4, 15, calibration = stored$results$calibration)
    expect_within(corrected$phi.correct, stored$results$ar1$phi.correct, 0.02)
    expect_equal(
      simulate(stored$model, 2, 1, 5),
      simulate(arma_model(0.5, 0.2, "t"), 2, 1, 5)
    )
  }
})

test_that("a stored randomisation test draws its own assignments again", {
  stored <- readRDS(test_path("stored", "format-6-randomisation.rds"))
  old <- stored$results$randomisation
  expect_equal(as.data.frame(old), stored$tables$randomisation)
  expect_equal(confint(at_level(old, 0.5), level = 0.95), confint(old))
  expect_fits_screen(old)
  expect_clean_plot(plot(old))
})

test_that("stored typical errors, joint pools and figures open, whole", {
  stored <- readRDS(test_path("stored", "format-7-typical-joint-figure.rds"))
  for (name in c("typical", "joint")) {
    old <- stored$results[[name]]
    expect_equal(as.data.frame(old), stored$tables[[name]])
    expect_true(all(diff(t(confint(old, level = 0.5))) < diff(t(confint(old)))))
    expect_fits_screen(old)
  }
  for (old in stored$results) expect_clean_plot(plot(old))
})

test_that("stored fits give intervals at a new level, and the newer methods", {
  stored <- readRDS(test_path("stored", "format-1.rds"))$results
  x <- c(lh)[1:20]
  fresh <- list(
    its = its_test(x, rep(c("A", "B", "C"), c(7, 7, 6)), errors = "ar1"),
    ar2 = biascorrect(x = x, order = 2)
  )
  for (name in names(fresh)) {
    old <- stored[[name]]
    expect_equal(confint(old, level = 0.8), confint(fresh[[name]], level = 0.8))
    expect_equal(fitted(old), fitted(fresh[[name]]))
    expect_equal(augment(old)$.resid, unname(residuals(old)))
    expect_output(print(summary(old)))
  }
  expect_equal(its_effect(stored$its, 12), its_effect(fresh$its, 12))
  expect_equal(dim(coef(stored$cases)), c(2, 1))
  many <- readRDS(test_path("stored", "format-1-cases.rds"))
  for (result in many$results) {
    expect_fits_screen(result)
    expect_clean_plot(plot(result))
    expect_equal(nrow(confint(result, level = 0.8)), length(coef(result)))
  }
  for (name in names(many$tables)) {
    table <- many$tables[[name]]
    found <- as.data.frame(many$results[[name]])[names(table)]
    # An AR fit keeps no calibrated interval, so its table simulates one anew.
    anew <- if (name == "ar") c("conf.low", "conf.high", "calibrated")
    kept <- setdiff(names(table), anew)
    expect_equal(found[kept], table[kept])
    for (column in anew) expect_within(found[[column]], table[[column]], 0.03)
  }
})

is_plain_data <- function(x) {
  parts <- c(if (is.list(x) || is.call(x)) as.list(x), attributes(x))
  (is.atomic(x) || is.null(x) || is.list(x) || is.language(x)) &&
    all(vapply(parts, is_plain_data, NA))
}

test_that("results are plain data that carry their format version", {
  expect_false(is_plain_data(list(y ~ x)))
  results <- list(
    lag1_test(lh), pautocorr.test(lh), biascorrect(x = lh, order = 1),
    randomisation_test(Nile, 1899, scheme = "start", starts = 1890:1910),
    do.call(relation_test, list(
      cbind(Day, 31 - Day) ~ Day | Month, ~ poly(Wind, 2), data = airquality,
      covariates = ~ vapply(Temp, \(x) x^2, 0), family = binomial()
    )),
    its_test(Nile, 1899), predict(biascorrect(x = lh, order = 1)),
    pool_cases(its_test(Wind ~ Day | Month, 9, data = airquality)),
    ar_calibrate(10, 1, nsim = 100), arma_model(), study_lag1(5, 0, nsim = 9),
    biascorrect(density ~ year | site, data = hokkaido.voles, order = 2)
  )
  for (result in results) {
    expect_true(is_plain_data(result))
    expect_identical(attr(result, "format_version"), format_version)
  }
})

test_that("a result from a later format is refused, not misread", {
  result <- structure(
    biascorrect(0.4, 15), format_version = format_version + 1L
  )
  expect_refusal(print(result), "format", "Update shortlag")
})

test_that("a result stored without parent classes answers every generic", {
  skip_if_not_installed("generics")
  stored <- readRDS(test_path("stored", "format-6.rds"))$results
  expect_identical(class(stored$trend), "trend_test")
  generics <- list(
    coef, confint, nobs, fitted, residuals, predict, generics::tidy,
    generics::glance, generics::augment
  )
  for (old in stored[c("its", "conditions", "trend", "relation", "crosslag")]) {
    new <- check_format(old)
    expect_s3_class(new, "shortlag_regression")
    for (generic in generics) expect_identical(generic(old), generic(new))
    expect_refusal(vcov(old), "method", "Wald")
    expect_refusal(update(old), "method", "Run the analysis again")
    expect_refusal(predict(old, cars), "method", "Run the analysis again")
  }
})

test_that("a migrated result has the fields of a fresh one", {
  read <- function(version) {
    readRDS(test_path("stored", paste0("format-", version, ".rds")))$results
  }
  fresh <- read(format_version)
  fresh$its <- fresh$classical
  # These need the user's call or rows, which a migration cannot supply.
  unknowable <- c(
    "call", "clock", "converged", "data", "doubts", "index", "instant", "keys",
    "max_rho", "plain.p", "recipe", "rows", "step", "values", "order_log_odds"
  )
  for (version in seq_len(format_version - 1)) {
    old <- read(version)
    for (name in intersect(c("its", "ar1", "ar2", "relation"), names(old))) {
      wanted <- setdiff(names(Filter(length, fresh[[name]])), unknowable)
      lacking <- setdiff(wanted, names(check_format(old[[name]])))
      expect_equal(lacking, character(), label = paste(name, version))
    }
  }
})
