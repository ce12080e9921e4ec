# The tests of the ACF, on the paper's recipe applied to the simulated diary.
diary <- daily.moral$daily.moral
x <- c(na.omit(diary - decompose(ts(diary, frequency = 7))$trend))
loop <- timer(for (i in 1:2000) {
  shuffled <- sample(x)
  acf(shuffled, 15, plot = FALSE)
  pacf(shuffled, 15, plot = FALSE)
})
compare(
  "pautocorr.test(), all tests", timer(pautocorr.test(x, 15), 100), "R loop",
  loop
)
compare(
  "pautocorr.test(), surrogate", timer(pautocorr.test(x, 15, "surrogate"), 500),
  "R loop", loop
)
long <- rnorm(440)
compare(
  "surrogate test at 10 times n and B, a hundredth of the time",
  timer(pautocorr.test(long, 15, "surrogate", B = 20000), 10, units = 100),
  "the usual size", timer(pautocorr.test(x, 15, "surrogate"), 500)
)
compare_memory(
  "memory of all tests at 10 times n and B",
  peak_megabytes(pautocorr.test(long, 15, B = 20000)),
  peak_megabytes(pautocorr.test(x, 15))
)

ten <- internals$lag1_methods[1:10]
compare(
  "study_lag1(), per simulated value, 1 thread",
  timer(
    study_lag1(30, 0.5, method = ten, nsim = 5e6), threads = 1, units = 1.5e8
  ),
  "rnorm()", timer(rnorm(1e6), 5, units = 1e6)
)
compare_memory(
  "memory of study_lag1() at 10 times nsim",
  peak_megabytes(study_lag1(30, 0.5, method = ten, nsim = 5e7)),
  peak_megabytes(study_lag1(30, 0.5, method = ten, nsim = 5e6))
)

series <- simulate(arma_model(c(0.6, -0.3)), 50, n = 31)
arima_fit <- function(n, order) {
  timer(
    apply(series[1:n, ], 2, arima, c(order, 0, 0), method = "ML"), 2, units = 50
  )
}
compare(
  "study_ar(), per AR(2) estimate, 1 thread",
  timer(
    study_ar(30, cbind(0.6, -0.3), nsim = 2e6, intervals = FALSE), threads = 1,
    units = 2e6
  ),
  "arima()", arima_fit(30, 2)
)
y <- series[, 1]
compare(
  "biascorrect(), AR(2)", timer(biascorrect(x = y, order = 2), 500), "arima()",
  arima_fit(31, 2)
)
panel <- data.frame(
  y = c(simulate(arma_model(c(0.6, -0.3)), 10000, n = 30)), t = 1:30,
  id = rep(1:10000, each = 30)
)
few <- panel[1:30000, ]
many <- timer(biascorrect(y ~ t | id, data = panel, order = 2), units = 10000)
compare(
  "biascorrect(), per case among 10,000", many, "arima()", arima_fit(30, 2)
)
compare(
  "biascorrect(), per case as the cases grow tenfold", many, "among 1,000",
  timer(biascorrect(y ~ t | id, data = few, order = 2), 10, units = 1000)
)

record(
  "reproduce(\"solanas2010\")", show_time(timer(reproduce("solanas2010"))())
)
memory <- peak_megabytes(taken <- timer(ar_calibrate(30, 2))())
record(
  "ar_calibrate(30, 2)", paste0(show_time(taken), ", ", round(memory), " MB")
)

long_jobs <- list(
  study_lag1 = function() study_lag1(30, 0.5, nsim = 3e7),
  study_ar = function() {
    study_ar(30, cbind(0.6, -0.3), nsim = 1e7, intervals = FALSE)
  },
  study_acf = function() study_acf(100, nsim = 1500),
  ar_calibrate = function() ar_calibrate(30, 2, nsim = 2000),
  pautocorr.test = function() pautocorr.test(long, 15, B = 3e5)
)
for (name in names(long_jobs)) {
  run <- long_jobs[[name]]
  compare(
    paste0(name, "(), 2 threads"), timer(run()), "1 thread",
    timer(run(), threads = 1), 15
  )
}

# What two cores can give here when they share nothing.
apart <- function() {
  halves <- parallel::mclapply(1:2, mc.cores = 2, function(half) {
    timer(study_ar(30, cbind(0.6, -0.3), nsim = 5e6, intervals = FALSE))()
  })
  max(unlist(halves))
}
alone <- timer(long_jobs$study_ar(), threads = 1)
compare("study_ar(), 2 separate processes", apart, "1 thread", alone, 15)
