# `save` keeps the numbers of a call to each part of the C core; `compare`
# fails if this machine's differ from those kept by more than rounding.
library(shortlag)
source("tests/testthat/helper-released.R")
arguments <- commandArgs(trailingOnly = TRUE)

calls <- c(do.call(c, unname(released_calls)), alist(
  forecast_short = predict(biascorrect(x = presidents[1:18], order = 2), 5)
))
numbers <- lapply(calls, function(call) {
  set.seed(1)
  result <- suppressMessages(suppressWarnings(eval(call)))
  if (is.object(result)) result <- as.data.frame(result)
  rapply(list(result), c, c("numeric", "integer", "matrix"))
})

if (arguments[1] == "save") {
  saveRDS(list(arch = R.version$arch, numbers = numbers), arguments[2])
} else {
  kept <- readRDS(arguments[2])
  stopifnot(identical(lapply(kept$numbers, is.na), lapply(numbers, is.na)))
  gaps <- mapply(function(there, here) {
    max(0, abs(there - here) / pmax(1, abs(here)), na.rm = TRUE)
  }, kept$numbers, numbers)
  print(data.frame(numbers = lengths(numbers), gap = signif(gaps, 2)))
  cat(sprintf(
    "%d calls, %d numbers: %s differs from %s by at most %.1e.\n",
    length(gaps), sum(lengths(numbers)), kept$arch, R.version$arch, max(gaps)
  ))
  stopifnot(all(lengths(numbers) > 0), max(gaps) < 1e-10)
}
