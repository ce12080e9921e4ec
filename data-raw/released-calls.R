# Records what the installed release gives for the calls in
# tests/testthat/helper-released.R. Run it with the last release installed.
library(shortlag)
source("tests/testthat/helper-released.R")
saveRDS(
  lapply(released_calls, lapply, run_released),
  "tests/testthat/stored/released-calls.rds", compress = "xz"
)
