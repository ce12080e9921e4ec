# The longest waits of ordinary use. Each job and its baseline run in new R
# processes, with the widest vector code and with the portable.
setup <- quote({
  source("bench/helpers.R")
  loadNamespace("nlme")
  grDevices::pdf(NULL)
  set.seed(1)
  y <- rnorm(120)
  series <- Filter(\(rows) max(rows$run) > 1, real_series())
  each_series <- function(f) for (rows in series) try(quietly(f(rows)), TRUE)
  florida <- real("florida-syg.csv")
  florida$month <- seq_len(nrow(florida))
  florida_gls <- function() {
    nlme::gls(
      log(florida / florida_pop) ~ month * law + factor(month %% 12), florida,
      nlme::corAR1()
    )
  }
  plan <- \(...) series_length(0.3, trend = FALSE, ...)
  robust_plan <- \() plan(level_change = 1.5, errors = "robust")
  count_plan <- function() {
    plan(level_change = log(0.5), family = "count", mean_count = 10)
  }
  facon <- real("facon2008.csv")
  fit <- its_test(y + 20, 61)
  florida_gls()
  forget()
})

wait <- function(job, code, baseline, rival, rounds = 3, times = 1) {
  alone <- function(code, simd, times = 1) {
    in_processes(1, bquote({
      .(setup)
      options(shortlag.simd = .(simd))
      c(seconds(\() .(code), .(times)), peak_of_process())
    }))[[1]]
  }
  code <- substitute(code)
  rival <- substitute(rival)
  found <- vapply(c("avx512", "portable"), function(simd) {
    runs <- replicate(rounds, c(alone(code, simd), alone(rival, simd, times)))
    apply(rbind(runs, runs[1, ] / runs[3, ]), 1, median)
  }, numeric(5))
  timings$rows[[job]] <- data.frame(
    job, measured = show_time(found[1, 1]),
    baseline = paste0(baseline, ", ", show_time(found[3, 1])),
    ratio = signif(found[5, 1], 2), portable = show_time(found[1, 2]),
    portable_ratio = signif(found[5, 2], 2), megabytes = round(found[2, 1])
  )
}

wait(
  "its_test(), 311 real series",
  each_series(\(x) its_test(x$value, x$phase, x$time, trend = FALSE)),
  "gls() with a variance for each phase", each_series(gls_by_phase), 1
)
wait(
  "condition_test(), robust, 311 real series",
  each_series(function(x) {
    condition_test(x$value, x$phase, x$time, errors = "robust")
  }),
  "gls() with a variance for each phase", each_series(gls_by_phase), 1
)
wait(
  "condition_test(), 311 real series",
  each_series(\(x) condition_test(x$value, x$phase, x$time)),
  "gls() with a variance for each phase", each_series(gls_by_phase), 1
)
wait(
  "real monthly counts with a season: fit, print() and plot()",
  {
    fit <- quietly(its_test(
      florida ~ month, "law", data = florida, family = "count",
      exposure = "florida_pop"
    ))
    utils::capture.output(print(fit))
    plot(fit)
  },
  "gls()", florida_gls(), 1, times = 10
)
wait(
  "condition_test(), 12 conditions of 3 points",
  condition_test(y[1:36], rep(1:12, each = 3)),
  "2 conditions of 18", condition_test(y[1:36], 19), 1
)
wait(
  "condition_test(), a real changing criterion in 9 phases",
  condition_test(facon$score, facon$phase),
  "that series as 2 phases", condition_test(facon$score, facon$phase != "A"), 1
)
wait(
  "its_effect(), relative, at 60 times",
  its_effect(fit, 61:120, scale = "relative"),
  "absolute effects", its_effect(fit, 61:120), 1
)
wait(
  "series_length() for its_test()", plan(level_change = 1.5),
  "with robust errors", robust_plan(), 1
)
wait(
  "series_length() for counts", count_plan(), "for its_test(), robust",
  robust_plan(), 1
)
