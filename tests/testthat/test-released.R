# How far each column of a calibrated result may move: four standard errors of
# the difference between two calibrations, in the column's own scale.
calibration_slack <- function(name, old) {
  margin <- (old$conf.high - old$conf.low) / 2
  of_rate <- function(p, n) rate_tolerance(pmin(pmax(p, 0.01), 0.99), n / 2)
  switch(name,
    total.low = ,
    total.high = 0.04 * (old$total.high - old$total.low),
    conf.low = ,
    conf.high = 0.08 * margin,
    p.value = of_rate(old$p.value, 4000),
    p.corrected = of_rate(old$p.corrected, 4000),
    critical.corrected = 0.2 * old$critical.corrected,
    calibrated = 0.02,
    rate = ,
    corrected = of_rate(old[[name]], 4000),
    rate_se = ,
    corrected_se = 0.001
  )
}

# With gaps the correction itself is calibrated, from fewer series.
gap_slack <- list(estimate = 0.03, corrected.low = 0.05, corrected.high = 0.05)

expect_column_kept <- function(name, column, old, new) {
  calibrated <- grepl("^(study_)?its|^ar|^condition|^slope|^one_answer", name)
  slack <- c(
    if (calibrated) calibration_slack(column, old),
    if (grepl("^ar.*gaps", name)) gap_slack[[column]]
  )
  # A pool's answer against a random walk was corrected.
  kept <- if (name == "pool_trends") old$against == "fluctuation" else TRUE
  was <- old[[column]][kept]
  now <- new[[column]][kept]
  label <- paste(name, column)
  if (is.null(slack) || all(is.na(was))) {
    expect_equal(now, was, tolerance = 1e-6, label = label)
  } else {
    expect_equal(is.na(now), is.na(was), label = label)
    expect_lte(max(abs(now - was) / slack, na.rm = TRUE), 1, label = label)
  }
}

drifted <- c(
  "estimate", "conf.low", "conf.high", "p.value", "std.error", "between.sd",
  "between.low", "between.high"
)

# Wrong results that a later release corrected; NEWS.md says why.
corrected_columns <- list(
  forecast_ar2 = c("lower", "upper"), pool_changes = drifted,
  pool_conditions = drifted, drift_conditions = drifted,
  condition_ratios = "p.value"
)

expect_call_kept <- function(name, old, new) {
  expect_identical(new$next_draw, old$next_draw, label = name)
  expect_equal(new$fitted, old$fitted, label = name)
  if (!is.null(old$rho)) {
    expect_within(new$rho, old$rho, 0.08)
  }
  if (!is.list(old$value)) {
    return(expect_equal(c(new$value), old$value, label = name))
  }
  for (column in setdiff(names(old$value), corrected_columns[[name]])) {
    expect_column_kept(name, column, old$value, new$value)
  }
}

test_that("calls keep the numbers and the draws of every release", {
  skip_on_cran()
  for (version in names(released_calls)) {
    recorded <- readRDS(test_path("stored", paste0("calls-", version, ".rds")))
    calls <- released_calls[[version]]
    expect_named(recorded, names(calls))
    for (name in names(calls)) {
      expect_call_kept(name, recorded[[name]], run_released(calls[[name]]))
    }
  }
})
