# `make bench`: each job against a baseline from the same run. It takes about 12
# minutes and rewrites inst/measured/speed.csv; `make bench JOBS=quick` leaves
# out the whole AR(2) calibration and writes nothing.
library(shortlag)
set.seed(1)
quick <- identical(commandArgs(trailingOnly = TRUE), "quick")
internals <- asNamespace("shortlag")

seconds <- function(run, times = 1) {
  start <- Sys.time()
  for (i in seq_len(times)) run()
  as.double(Sys.time() - start, units = "secs") / times
}

# A function that times `code`, averaged over `times` runs, per `units` of work.
timer <- function(code, times = 1, threads = 2, units = 1) {
  run <- as.function(list(substitute(code)), parent.frame())
  function() {
    options(shortlag.threads = threads)
    seconds(run, times) / units
  }
}

show_time <- function(x) {
  scale <- findInterval(x, c(1e-6, 1e-3, 1, 120))
  paste(
    signif(x / c(1e-9, 1e-6, 1e-3, 1, 60)[scale + 1], 3),
    c("ns", "us", "ms", "s", "min")[scale + 1]
  )
}

rows <- list()
record <- function(job, measured, baseline, ratio, target, met) {
  rows[[job]] <<- data.frame(
    job, measured, baseline,
    ratio = as.character(signif(ratio, 3)), target,
    met = if (met) "yes" else "NO"
  )
}

# Job and baseline take turns, so that a busy moment slows both.
compare <- function(job, time_job, baseline, time_baseline, target,
                    rounds = 9) {
  time_job()
  times <- replicate(rounds, c(time_job(), time_baseline()))
  ratio <- median(times[2, ] / times[1, ])
  record(
    job, show_time(median(times[1, ])),
    paste0(baseline, ", ", show_time(median(times[2, ]))), ratio,
    paste(">=", signif(target, 3)), ratio >= target
  )
}

within_time <- function(job, time_job, limit, baseline = NA, published = NA) {
  taken <- time_job()
  record(
    job, show_time(taken), baseline, published / taken,
    paste("<=", show_time(limit)), taken <= limit
  )
}

peak_megabytes <- function(code) {
  before <- gc(reset = TRUE)["Vcells", 2]
  force(code)
  gc()["Vcells", "max used"] * 8 / 2^20 - before
}

within_memory <- function(job, megabytes, baseline, times) {
  record(
    job, paste(round(megabytes, 1), "MB"), paste(round(baseline, 1), "MB"),
    megabytes / baseline, paste("<=", times), megabytes <= times * baseline
  )
}

forget <- function() assign("cache", NULL, internals$the)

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
  loop, 80
)
compare(
  "pautocorr.test(), surrogate", timer(pautocorr.test(x, 15, "surrogate"), 500),
  "R loop", loop, 700
)
long <- rnorm(440)
compare(
  "the same at 10 n and 10 B, over 100",
  timer(pautocorr.test(long, 15, "surrogate", B = 20000), 10, units = 100),
  "the usual size", timer(pautocorr.test(x, 15, "surrogate"), 500), 1
)
within_memory(
  "memory of all tests at 10 n and 10 B",
  peak_megabytes(pautocorr.test(long, 15, B = 20000)),
  peak_megabytes(pautocorr.test(x, 15)), 10
)

ten <- internals$lag1_methods[1:10]
compare(
  "study_lag1(), a number, 1 thread",
  timer(
    study_lag1(30, 0.5, method = ten, nsim = 5e6), threads = 1, units = 1.5e8
  ),
  "rnorm()", timer(rnorm(1e6), 5, units = 1e6), 40
)
within_memory(
  "memory of study_lag1() at 10 nsim",
  peak_megabytes(study_lag1(30, 0.5, method = ten, nsim = 5e7)),
  peak_megabytes(study_lag1(30, 0.5, method = ten, nsim = 5e6)), 1.05
)

series <- simulate(arma_model(c(0.6, -0.3)), 50, n = 31)
arima_fit <- function(n, order) {
  timer(
    apply(series[1:n, ], 2, arima, c(order, 0, 0), method = "ML"), 2, units = 50
  )
}
compare(
  "study_ar(), an AR(2) MLE, 1 thread",
  timer(
    study_ar(30, cbind(0.6, -0.3), nsim = 2e6, intervals = FALSE), threads = 1,
    units = 2e6
  ),
  "arima()", arima_fit(30, 2), 10000
)
y <- series[, 1]
compare(
  "biascorrect(), AR(2)", timer(biascorrect(x = y, order = 2), 500), "arima()",
  arima_fit(31, 2), 5
)
for (order in 1:2) {
  fit <- biascorrect(x = y, order = order)
  compare(
    paste0("confint(), AR(", order, "), first call"),
    timer(c(forget(), confint(fit)), 3),
    "arima()", arima_fit(31, order), 1 / 50
  )
}
panel <- data.frame(
  y = c(simulate(arma_model(c(0.6, -0.3)), 10000, n = 30)), t = 1:30,
  id = rep(1:10000, each = 30)
)
few <- panel[1:30000, ]
many <- timer(biascorrect(y ~ t | id, data = panel, order = 2), units = 10000)
compare(
  "biascorrect(), a case of 10,000", many, "arima()", arima_fit(30, 2), 20
)
compare(
  "the same, against 1,000 cases", many, "a case of 1,000",
  timer(biascorrect(y ~ t | id, data = few, order = 2), 10, units = 1000), 0.8
)

ab <- data.frame(y = y[1:20], t = 1:20, after = 1:20 > 10)
gls_fit <- timer(nlme::gls(y ~ t * after, ab, nlme::corAR1(form = ~t)), 30)
compare(
  "its_test(), first call", timer(c(forget(), its_test(ab$y, 11)), 3), "gls()",
  gls_fit, 1 / 20
)
compare(
  "its_test(), repeat", timer(its_test(ab$y, 11), 500), "gls()", gls_fit, 10
)

within_time("reproduce(\"solanas2010\")", timer(reproduce("solanas2010")), 15)
memory <- peak_megabytes(
  within_time("ar_calibrate(30, 2)", timer(ar_calibrate(30, 2)), 60)
)
within_memory("its memory, against 4 GB", memory, 4096, 1)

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
    timer(run(), threads = 1), 1.9, 15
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
compare("study_ar(), 2 separate processes", apart, "1 thread", alone, 1.9, 15)

if (!quick) {
  whole <- timer(for (method in c("mle", "burg", "yw")) {
    for (n in 10:50) ar_calibrate(n, 2, method)
  })
  within_time(
    "the whole AR(2) calibration", whole, 1800, "5 CPU-years, published",
    5 * 365.25 * 86400
  )
}

table <- do.call(rbind, unname(rows))
table[is.na(table)] <- ""
processor <- if (file.exists("/proc/cpuinfo")) {
  sub(
    ".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE)[1]
  )
}
machine <- toString(c(
  processor, paste(parallel::detectCores(), "cores"),
  internals$engine_in_use()$simd,
  paste("R", getRversion())
))
options(width = 120)
cat(machine, "\n\n")
print(table, right = FALSE, row.names = FALSE)
if (!quick) {
  write.csv(table, "inst/measured/speed.csv", row.names = FALSE)
  writeLines(machine, "inst/measured/machine.txt")
}
