rising <- c(
  5, 7, 6, 9, 4, 8, 12, 10, 11, 15, 9, 13, 14, 11, 17, 12, 16, 19, 15, 18
)

# Each analysis, reduced to its numbers. `phase` suits a series like `rising`.
analyses <- list(
  lag1 = function(..., phase) lag1(..., method = "all"),
  lag1_test = function(..., phase) lag1_test(..., B = 199),
  pautocorr = function(..., phase) pautocorr.test(..., B = 199),
  biascorrect = function(x, ..., phase) biascorrect(x = x, ..., order = 1),
  # Dates would suggest other seasons than counters do.
  its = function(..., phase = rep(1:2, each = 10)) {
    do.call(its_test, list(..., phase = phase, season = FALSE))
  }
)

run_all <- function(...) {
  lapply(analyses, function(analysis) {
    result <- withr::with_seed(1, suppressMessages(analysis(...)))
    if (is.list(result)) Filter(is.double, as.data.frame(result)) else result
  })
}

expect_all_refuse <- function(kind, pattern, ...) {
  for (analysis in analyses) {
    expect_refusal(analysis(...), kind, pattern)
  }
}
