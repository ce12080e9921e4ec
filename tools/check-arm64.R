# `save` keeps the numbers of a call to each part of the C core; `compare` fails
# if this machine's differ from those kept by more than their bounds.
library(shortlag)
source("tests/testthat/helper-released.R")
source("tests/testthat/helper-platforms.R")
arguments <- commandArgs(trailingOnly = TRUE)

calls <- c(do.call(c, released_calls), alist(
  forecast_short = predict(biascorrect(x = presidents[1:18], order = 2), 5)
))
tables <- lapply(calls, platform_table)

if (arguments[1] == "save") {
  saveRDS(list(arch = R.version$arch, tables = tables), arguments[2])
} else {
  kept <- readRDS(arguments[2])
  gaps <- t(mapply(platform_gaps, kept$tables, tables))
  print(signif(gaps[apply(gaps, 1, max) > 1e-12, ], 2))
  cat(sprintf(
    "Over %d calls, %s differs from %s by at most:\n", nrow(gaps), kept$arch,
    R.version$arch
  ))
  print(signif(apply(gaps, 2, max), 2))
  stopifnot(t(gaps) <= platform_bounds)
}
