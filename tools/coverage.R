# Line coverage of R and C under the tests. Fails below 95% for either.
Sys.setenv(NOT_CRAN = "true")
# Without optimisation the vector kernels are too slow for the tests.
options(covr.flags = c(CFLAGS = "-Og --coverage", LDFLAGS = "--coverage"))
lines <- covr::tally_coverage(covr::package_coverage(quiet = TRUE), "line")
# A kernel is compiled three times, so its lines are listed more than once.
lines <- stats::aggregate(value ~ filename + line, lines, sum)
language <- ifelse(startsWith(lines$filename, "R/"), "R", "C")
missed <- split(lines$line[lines$value == 0], lines$filename[lines$value == 0])
cat(paste0(names(missed), ": ", vapply(missed, toString, "")), sep = "\n")
covered <- tapply(lines$value > 0, language, mean)
cat(sprintf("%s: %.1f%% of lines\n", names(covered), 100 * covered), sep = "")
quit(status = as.integer(any(covered < 0.95)))
