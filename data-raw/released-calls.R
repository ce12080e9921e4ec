# Records what the installed release gives for the calls in
# tests/testthat/helper-released.R. Run it once, at the release, and never
# rewrite an older file.
library(shortlag)
source("tests/testthat/helper-released.R")
# An argument names a further set of calls for the same release.
version <- paste(
  c(format(packageVersion("shortlag")), commandArgs(trailingOnly = TRUE)),
  collapse = "-"
)
file <- paste0("tests/testthat/stored/calls-", version, ".rds")
stopifnot(!file.exists(file), version %in% names(released_calls))
saveRDS(lapply(released_calls[[version]], run_released), file, compress = "xz")
