# The tests of the ACF, on the paper's recipe applied to the simulated diary.
diary <- daily.moral$daily.moral
x <- c(na.omit(diary - decompose(ts(diary, frequency = 7))$trend))
cost(
  "pautocorr.test(), 44 points and 15 lags", timer(pautocorr.test(x, 15), 100),
  "an R loop of 2,000 shuffles", timer(for (i in 1:2000) {
    shuffled <- sample(x)
    acf(shuffled, 15, plot = FALSE)
    pacf(shuffled, 15, plot = FALSE)
  }), rounds = 5
)

data <- data.frame(y = rnorm(48), t = 1:48, month = gl(12, 1, 48))
models <- list(
  `a line` = lm(y ~ t, data), `a line and months` = lm(y ~ t + month, data)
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

series <- simulate(arma_model(c(0.6, -0.3)), 50, n = 30)
each_column <- function(f, ...) timer(apply(series, 2, f, ...), 2, units = 50)
arima_fit <- each_column(arima, c(2, 0, 0), method = "ML")
cost(
  "biascorrect(), AR(2), 30 points",
  each_column(\(y) biascorrect(x = y, order = 2)), "arima()", arima_fit
)
cost(
  "biascorrect(), AR(2) with an unknown reliability",
  each_column(\(y) quietly(biascorrect(x = y, order = 2, reliability = NA))),
  "arima()", arima_fit, rounds = 3
)

beeps <- real("beeps-104.csv")
people <- split(beeps$cheerful, beeps$person)
cost(
  "biascorrect(), per person in a real study of 104",
  cold(units = 104, as.data.frame(quietly(
    biascorrect(cheerful ~ day / beep | person, data = beeps, order = 1)
  ))),
  "arima()",
  timer(lapply(people, arima, c(1, 0, 0), method = "ML"), 3, units = 104),
  rounds = 5
)

y <- simulate(arma_model(0.3), 1000, n = 30)
y <- apply(y, 2, scatter_gaps, 5)
thousand <- data.frame(
  y = c(y), lag = c(rbind(NA, scale(y, scale = FALSE)[-30, ])), day = 1:30,
  id = c(col(y))
)
cost(
  "biascorrect() and its pool, 1,000 diaries with gaps",
  cold(pool_cases(quietly(biascorrect(y ~ day | id, thousand, order = 1)))),
  "lme()", rounds = 3, timer(nlme::lme(
    y ~ lag, na.omit(thousand), ~ lag | id,
    control = list(opt = "optim", returnObject = TRUE)
  ))
)

estimates <- function(threads) {
  timer(
    study_ar(30, cbind(0.6, -0.3), nsim = 2e6, intervals = FALSE),
    threads = threads, units = 2e6
  )
}
cost(
  "study_ar(), per AR(2) estimate, 1 thread", estimates(1), "arima()",
  arima_fit, rounds = 3
)
cost("study_ar(), 2 threads", estimates(2), "1 thread", estimates(1))
cost(
  "study_lag1(), ten estimators, per simulated value, 1 thread",
  timer(
    study_lag1(30, 0.5, method = internals$lag1_methods[1:10], nsim = 1e6),
    threads = 1, units = 3e7
  ),
  "rnorm()", timer(rnorm(1e6), 5, units = 1e6)
)

# The time grows evenly with the length, so one in the middle stands for all 41.
whole <- timer(units = 1 / 41, {
  for (method in c("mle", "burg", "yw")) ar_calibrate(30, 2, method)
})()
record(
  "the paper's whole AR(2) calibration, from 1 of its 41 lengths",
  show_time(whole), "5 CPU-years, as published", whole / (5 * 365.25 * 86400)
)
