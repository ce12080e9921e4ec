# A function to call with the fraction done, or NULL when nobody is watching.
# It stays silent for jobs shorter than `patience` seconds.
progress_reporter <- function(watched = interactive(), patience = 2) {
  if (!watched) {
    return(NULL)
  }
  started <- proc.time()[[3]]
  shown <- ""
  function(fraction) {
    if (proc.time()[[3]] - started < patience) {
      return(invisible())
    }
    text <- if (fraction < 1) {
      sprintf("shortlag: %2.0f%%", 99 * fraction)
    } else {
      ""
    }
    if (text != shown) {
      cat("\r", formatC(text, width = -14), "\r", sep = "", file = stderr())
      shown <<- text
    }
  }
}

# lapply() with one progress display for all the steps and the C inside them.
map_with_progress <- function(steps, f, report = engine()$report) {
  if (is.null(report)) {
    return(lapply(steps, f))
  }
  outer <- the$report
  on.exit({
    the$report <- outer
    report(1)
  })
  results <- lapply(seq_along(steps), function(i) {
    the$report <- function(fraction) report((i - 1 + fraction) / length(steps))
    the$report(0)
    f(steps[[i]])
  })
  stats::setNames(results, names(steps))
}
