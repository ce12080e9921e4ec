# A function to call with the fraction done, or NULL when nobody is watching.
# It stays silent until the user's call has taken `patience` seconds, in however
# many steps.
progress_reporter <- function(watched = interactive(), patience = 2) {
  if (!watched) {
    return(NULL)
  }
  started <- the$called %||% proc.time()[[3]]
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

# lapply() that spreads its steps over the workers of any future::plan().
# `functions` are the user's own, whose global variables and packages must go
# along.
map_on_workers <- function(steps, f, functions = NULL) {
  if (length(steps) < 2 || !has_future_plan()) {
    return(map_with_progress(steps, f))
  }
  names <- sprintf(".f%d", seq_along(functions))
  needs <- future::getGlobalsAndPackages(
    as.call(lapply(c("list", names), as.name)),
    list2env(stats::setNames(as.list(functions), names), parent = baseenv())
  )
  run <- with_our_options(f)
  # Progress is shown between waves of steps.
  waves <- if (is.null(engine()$report)) 1 else 10
  size <- max(ceiling(length(steps) / waves), future::nbrOfWorkers())
  waves <- unname(split(steps, (seq_along(steps) - 1) %/% size))
  do.call(c, map_with_progress(waves, function(wave) {
    future.apply::future_lapply(
      wave, run, future.seed = NULL, future.globals = as.list(needs$globals),
      future.packages = c("shortlag", needs$packages)
    )
  }))
}

has_future_plan <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(FALSE)
  }
  need_package("future.apply", "Running on a future::plan()")
  TRUE
}

with_our_options <- function(f) {
  names <- c("shortlag.threads", "shortlag.simd", "OutDec", "scipen", "digits")
  ours <- lapply(stats::setNames(nm = names), getOption)
  force(f)
  function(step) {
    before <- options(ours)
    on.exit(options(before))
    f(step)
  }
}
