# `make bench`: each job against a baseline from the same run, written to
# inst/measured. It needs SHORTLAG_DATA for the real series.
# `make bench JOBS=core` runs one part of bench/speed/.
library(shortlag)
source("bench/helpers.R")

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
cat(machine, "\n\n")
writeLines(machine, "inst/measured/machine.txt")
parts <- sub("[.]R$", "", list.files("bench/speed"))
for (part in wanted_jobs(parts)) {
  set.seed(1)
  timings$rows <- list()
  source(paste0("bench/speed/", part, ".R"), local = new.env())
  table <- do.call(rbind, unname(timings$rows))
  print(table, right = FALSE, row.names = FALSE)
  keep_table(table, paste0("speed-", part))
}
