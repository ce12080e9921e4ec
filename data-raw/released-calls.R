# Records what the installed release gives for the calls in
# tests/testthat/helper-released.R. Run it once, at the release, and never
# rewrite an older file.
library(shortlag)
source("tests/testthat/helper-released.R")
file <- paste0(
  "tests/testthat/stored/calls-", packageVersion("shortlag"), ".rds"
)
stopifnot(!file.exists(file))
saveRDS(lapply(released_calls(), run_released), file, compress = "xz")
