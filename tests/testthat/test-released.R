# How far each column of a calibrated result may move: four standard errors of
# the difference between two calibrations, in the column's own scale.
calibration_slack <- function(name, old) {
  of_rate <- function(p) rate_tolerance(pmin(pmax(p, 0.01), 0.99), 2000)
  switch(name,
    total.low = ,
    total.high = 0.04 * (old$total.high - old$total.low),
    conf.low = ,
    conf.high = 0.04 * (old$conf.high - old$conf.low),
    p.value = ,
    p.corrected = of_rate(old[[name]]),
    critical.corrected = 0.2 * old$critical.corrected,
    calibrated = 0.02
  )
}

# Calls `expect(old, new, label)` for each released call of a `kind`.
replay <- function(kind, expect) {
  skip_on_cran()
  recorded <- readRDS(test_path("stored", "released-calls.rds"))[[kind]]
  expect_named(recorded, names(released_calls[[kind]]))
  for (name in names(recorded)) {
    expect(recorded[[name]], run_released(released_calls[[kind]][[name]]), name)
  }
}

test_that("released calls keep their numbers", {
  replay("exact", function(old, new, name) {
    expect_equal(new[names(old) %||% 1], old, tolerance = 1e-6, label = name)
  })
})

test_that("calibrated ones keep them within the simulation's error", {
  replay("calibrated", function(old, new, name) {
    for (column in names(old)) {
      was <- old[[column]]
      now <- new[[column]]
      slack <- calibration_slack(column, old)
      label <- paste(name, column)
      # A condition's estimate has become its plain difference in means.
      if (startsWith(name, "condition") && column == "estimate") {
        expect_true(all(old$conf.low < now, now < old$conf.high), label = label)
        next
      }
      if (is.null(slack) || all(is.na(was))) {
        expect_equal(now, was, tolerance = 1e-6, label = label)
      } else {
        expect_equal(is.na(now), is.na(was), label = label)
        expect_lte(max(abs(now - was) / slack, na.rm = TRUE), 1, label = label)
      }
    }
  })
})

test_that("those that draw random numbers keep their columns and rows", {
  replay("drawn", function(old, new, name) {
    # The default ACF has gained the rows of this test.
    if (name == "acf") new <- lapply(new, `[`, new$method != "studentized")
    expect_equal(lengths(new[names(old)]), lengths(old), label = name)
  })
})
