# How far the portable kernels move the tuned tests of real series.
parts$platforms <- function() {
  series <- Filter(\(rows) max(rows$run) > 1, real_series())
  calls <- list(
    `condition_test()` = function(x) {
      bquote(condition_test(.(x$value), .(x$phase), errors = "robust"))
    },
    `its_test(), robust` = function(x) {
      bquote(its_test(.(x$value), .(x$phase), trend = FALSE, errors = "robust"))
    }
  )
  stack(names(calls), function(name) {
    gaps <- in_parallel(series[seq(1, length(series), 4)], function(rows) {
      tables <- lapply(c("avx512", "portable"), function(simd) {
        options(shortlag.simd = simd)
        try(platform_table(calls[[name]](rows)), TRUE)
      })
      if (is.list(tables[[1]])) do.call(platform_gaps, tables)
    })
    data.frame(
      analysis = name, series = nrow(gaps),
      median = signif(100 * median(gaps[, "limits"]), 2),
      largest = signif(100 * max(gaps[, "limits"]), 2),
      p = signif(max(gaps[, "rates"]), 2)
    )
  })
}
