folders <- c("R", "tests", "tools", "bench", "data-raw", "vignettes")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
# Tests and benchmarks are linted as if their helpers had been loaded.
library(testthat)
helpers <- new.env(parent = asNamespace("shortlag"))
invisible(source_test_helpers("tests/testthat", env = helpers))
helpers$parts <- list()
studies <- list.files("bench/validation", full.names = TRUE)
for (file in c("bench/helpers.R", studies)) sys.source(file, helpers)
attach(helpers)

library(lintr)
lints <- parallel::mclapply(files, lint, mc.cores = 2)
# lintr takes a method for a badly named function unless its generic is in the
# same file.
methods <- getNamespaceInfo("shortlag", "S3methods")[, 3]
lints <- lapply(lints, function(found) {
  is_method <- vapply(found, function(lint) {
    lint$linter %in% c("object_name_linter", "object_length_linter") &&
      sub(" .*", "", lint$line) %in% methods
  }, NA)
  found[!is_method]
})
for (found in lints[lengths(lints) > 0]) {
  print(found)
}
quit(status = as.integer(any(lengths(lints) > 0)))
