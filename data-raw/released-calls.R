# Records what the installed release gives for the calls in
# tests/testthat/helper-released.R that have no record yet.
library(shortlag)
source("tests/testthat/helper-released.R")
file <- "tests/testthat/stored/released-calls.rds"
recorded <- Map(released_calls, readRDS(file), f = function(calls, known) {
  new <- calls[setdiff(names(calls), names(known))]
  c(known, lapply(new, run_released))[names(calls)]
})
saveRDS(recorded, file, compress = "xz")
