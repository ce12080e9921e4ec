folders <- c("R", "tests", "tools", "bench", "data-raw", "vignettes")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
# Test helpers are linted as if testthat had loaded them.
library(testthat)
helpers <- new.env(parent = asNamespace("shortlag"))
invisible(source_test_helpers("tests/testthat", env = helpers))
attach(helpers)

lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2)
for (found in lints[lengths(lints) > 0]) {
  print(found)
}
quit(status = as.integer(any(lengths(lints) > 0)))
