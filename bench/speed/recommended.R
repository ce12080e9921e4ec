# Robust errors, each call from an empty cache.
robust <- function(y, phase, ...) {
  its_test(y, phase, ..., trend = FALSE, errors = "robust")
}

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

busy <- function(threads) {
  function() {
    max(unlist(in_processes(2, bquote({
      options(shortlag.threads = .(threads))
      system.time(for (n in 6:30) {
        its_test(cos(1:(2 * n))^3, n + 1, errors = "robust")
      })[[3]]
    }))))
  }
}
cost(
  "two R processes at once, 2 threads each", busy(2), "1 thread each", busy(1),
  rounds = 5
)

peak <- function(code) {
  in_processes(1, bquote({
    .(substitute(code))
    .(body(peak_of_process))
  }))[[1]]
}
if (file.exists("/proc/self/status")) {
  idle <- peak(NULL)
  compare_memory(
    "peak memory of R: condition_test(), 20 points",
    peak(condition_test(lh[1:20], 9, errors = "robust")), idle
  )
  compare_memory(
    "peak memory of R: robust, 20 labels of 10 points",
    peak(its_test(
      treering[1:200], rep(1:20, each = 10), trend = FALSE, errors = "robust"
    )),
    idle
  )
}
