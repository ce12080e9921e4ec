# `make bench`: each job against a baseline from the same run, written to
# inst/measured. It takes about 15 minutes, and needs SHORTLAG_DATA for the real
# series; `make bench JOBS=first-calls` runs one part of bench/speed/.
library(shortlag)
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

record <- function(job, measured, baseline = "", ratio = NA) {
  ratio <- if (is.na(ratio)) {
    ""
  } else {
    format(signif(ratio, 3), scientific = FALSE)
  }
  rows[[job]] <<- data.frame(job, measured, baseline, ratio)
}

# Job and baseline take turns, so that a busy moment slows both. The ratio is
# the job's time over the baseline's or, as a `gain`, the reverse.
compare <- function(job, time_job, baseline, time_baseline, rounds = 9,
                    gain = TRUE) {
  time_job()
  times <- replicate(rounds, c(time_job(), time_baseline()))
  record(
    job, show_time(median(times[1, ])),
    paste0(baseline, ", ", show_time(median(times[2, ]))),
    median(times[1, ] / times[2, ])^(if (gain) -1 else 1)
  )
}

peak_megabytes <- function(code) {
  before <- gc(reset = TRUE)["Vcells", 2]
  force(code)
  gc()["Vcells", "max used"] * 8 / 2^20 - before
}

compare_memory <- function(job, megabytes, baseline) {
  record(
    job, paste(round(megabytes, 1), "MB"), paste(round(baseline, 1), "MB"),
    megabytes / baseline
  )
}

forget <- function() assign("cache", NULL, internals$the)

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
writeLines(machine, "inst/measured/machine.txt")
wanted <- commandArgs(trailingOnly = TRUE)
parts <- sub("[.]R$", "", list.files("bench/speed"))
for (part in if (length(wanted) > 0) wanted else parts) {
  set.seed(1)
  rows <- list()
  source(paste0("bench/speed/", part, ".R"), local = new.env())
  table <- do.call(rbind, unname(rows))
  print(table, right = FALSE, row.names = FALSE)
  write.csv(
    table, paste0("inst/measured/speed-", part, ".csv"), row.names = FALSE
  )
}
