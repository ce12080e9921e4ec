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

# Cells of a study and cases of an analysis go to the workers of a
# future::plan(), if there is one. Neither a plan nor a progress handler can be
# set without loading its package.

# lapply() that spreads its steps over the workers. `functions` are the user's
# own, whose global variables and packages must go along.
map_on_workers <- function(steps, f, functions = NULL,
                           report = engine()$report) {
  if (length(steps) < 2 || !has_future_plan()) {
    return(map_with_progress(steps, f, report))
  }
  needs <- lapply(functions, find_globals)
  future.apply::future_lapply(
    steps, with_our_options(f),
    future.seed = NULL,
    future.globals = do.call(c, unname(lapply(needs, `[[`, "globals"))) %||%
      FALSE,
    future.packages = c("shortlag", unlist(lapply(needs, `[[`, "packages")))
  )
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

# What a function finds in the workspace or on the search path, and what the
# functions that it calls find there. Its own enclosures travel with it.
find_globals <- function(f, found = new.env()) {
  if (is.primitive(f) || isNamespace(environment(f))) {
    return(list())
  }
  used <- globals::findGlobals(f, envir = environment(f), dotdotdot = "ignore")
  for (name in used) {
    home <- environment(f)
    while (!identical(home, emptyenv()) &&
      !exists(name, home, inherits = FALSE)) {
      home <- parent.env(home)
    }
    note_global(name, home, found)
  }
  list(globals = found$globals, packages = found$packages)
}

note_global <- function(name, home, found) {
  place <- environmentName(home)
  if (startsWith(place, "package:")) {
    found$packages <- union(found$packages, sub("package:", "", place))
    return(invisible())
  }
  if (place %in% c("R_EmptyEnv", "base") || isNamespace(home)) {
    return(invisible())
  }
  value <- get(name, home)
  searched <- lapply(seq_along(search()), as.environment)
  if (any(vapply(searched, identical, NA, home))) {
    found$globals[name] <- list(value)
  }
  held <- if (is.list(value)) rapply(value, list, "function") else list(value)
  for (f in Filter(is.function, held)) {
    if (!any(vapply(found$seen, identical, NA, f))) {
      found$seen <- c(found$seen, f)
      find_globals(f, found)
    }
  }
}
