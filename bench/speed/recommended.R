# The calls that the guides recommend, each from an empty cache.
series <- Filter(\(rows) max(rows$run) > 1, real_series())
each_series <- function(f) {
  for (rows in series) try(quietly(f(rows)), TRUE)
}
robust <- function(y, phase, ...) {
  its_test(y, phase, ..., trend = FALSE, errors = "robust")
}
rival <- timer(each_series(gls_by_phase))
cost(
  paste("its_test(), robust,", length(series), "real single-case series"),
  cold(each_series(\(x) robust(x$value, x$phase, time = x$time))),
  "gls() with a variance for each phase", rival, rounds = 3
)
cost(
  "condition_test(), the same",
  cold(each_series(\(x) condition_test(x$value, x$phase, x$time))),
  "the same gls()", rival, rounds = 3
)

florida <- real("florida-syg.csv")
florida$month <- seq_len(nrow(florida))
grDevices::pdf(NULL)
report <- function() {
  fit <- quietly(its_test(
    florida ~ month, "law", data = florida, family = "count",
    exposure = "florida_pop", season = 12
  ))
  utils::capture.output(print(fit))
  plot(fit)
}
cost(
  "real monthly counts with a season: fit, print() and plot()", cold(report()),
  "gls()", timer(times = 5, nlme::gls(
    log(florida / florida_pop) ~ month * law + factor(month %% 12),
    florida, nlme::corAR1()
  )), rounds = 5
)
invisible(grDevices::dev.off())

y <- rnorm(1000)
phases <- function(labels, each) {
  robust(y[seq_len(length(labels) * each)], rep(labels, each = each))
}
cost(
  "robust, 20 alternating phases of 6", cold(phases(rep(1:2, 10), 6)),
  "4 phases", cold(phases(rep(1:2, 2), 6)), rounds = 3
)
cost(
  "robust, 20 labels of 10 points", cold(phases(1:20, 10)), "4 labels",
  cold(phases(1:4, 10)), rounds = 1
)
cost(
  "robust, 1,000 points", cold(phases(1:2, 500)), "100 points",
  cold(phases(1:2, 50)), rounds = 5
)
cost(
  "robust, 100 points, 2 threads", cold(phases(1:2, 50)), "1 thread",
  cold(phases(1:2, 50), threads = 1)
)

# Runs `code` in each of some new R processes at once.
in_processes <- function(count, code) {
  cluster <- parallel::makeCluster(count)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterEvalQ(cluster, library(shortlag))
  max(unlist(parallel::clusterCall(cluster, eval, code, globalenv())))
}
busy <- function(threads) {
  function() {
    in_processes(2, bquote({
      options(shortlag.threads = .(threads))
      system.time(for (n in 6:30) {
        its_test(cos(1:(2 * n))^3, n + 1, errors = "robust")
      })[[3]]
    }))
  }
}
cost(
  "two R processes at once, 2 threads each", busy(2), "1 thread each", busy(1),
  rounds = 5
)

# The tuning sample lies outside R's heap, so ask Linux.
peak <- function(code) {
  in_processes(1, bquote({
    .(substitute(code))
    status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    as.double(gsub("\\D", "", status)) / 1024
  }))
}
if (file.exists("/proc/self/status")) {
  idle <- peak(NULL)
  compare_memory(
    "peak memory of R: condition_test(), 20 points",
    peak(condition_test(lh[1:20], 9)), idle
  )
  compare_memory(
    "the same: robust, 20 labels of 10 points", baseline = idle, peak(its_test(
      treering[1:200], rep(1:20, each = 10), trend = FALSE, errors = "robust"
    ))
  )
}
