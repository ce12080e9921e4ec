# A model's errors, against a plain series of the same length.
data <- data.frame(y = rnorm(48), t = 1:48, month = gl(12, 1, 48))
models <- list(
  `a line` = lm(y ~ t, data), `a line and months` = lm(y ~ t + month, data),
  `an AR(2)` = ar(data$y, FALSE, 2)
)
tests <- list(`lag1_test()` = lag1_test, `pautocorr.test()` = pautocorr.test)
for (test in names(tests)) {
  for (name in names(models)) {
    run <- tests[[test]]
    model <- models[[name]]
    cost(
      paste0(test, ", 48 points about ", name), timer(run(model), 20),
      "a plain series", timer(run(data$y), 20)
    )
  }
}
