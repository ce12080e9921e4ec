# How far the recorded calls may differ between processors. Tuned tests are
# simulated in floats, whose rounding the tuning enlarges: a limit moves by a
# share of its interval's width, and a p-value or a study's rate by so much.
platform_bounds <- c(limits = 0.02, rates = 0.01, others = 1e-10)

# The numbers of a call, by column, and whether it `tuned` a test.
platform_table <- function(call) {
  the <- asNamespace("shortlag")$the
  the$cache <- NULL
  set.seed(1)
  result <- suppressMessages(suppressWarnings(eval(call)))
  if (is.object(result)) result <- as.data.frame(result)
  tuned <- FALSE
  for (half in Filter(utils::is.hashtab, the$cache)) {
    utils::maphash(
      half, \(key, value) tuned <<- tuned || "log_p" %in% names(value)
    )
  }
  columns <- if (is.data.frame(result)) result else list(x = unlist(result))
  columns <- Filter(is.numeric, columns)
  stopifnot(length(unlist(columns)) > 0)
  structure(as.list(columns), tuned = tuned)
}

platform_gaps <- function(there, here) {
  stopifnot(identical(lapply(there, is.finite), lapply(here, is.finite)))
  gaps <- 0 * platform_bounds
  for (k in seq_along(here)) {
    name <- c(names(here)[k][attr(here, "tuned")], "")[1]
    kind <- "others"
    unit <- pmax(1, abs(here[[k]]))
    if (grepl("[.](low|high)$", name)) {
      kind <- "limits"
      ends <- here[paste0(sub("low$|high$", "", name), c("low", "high"))]
      unit <- ends[[2]] - ends[[1]]
    } else if (grepl("^(p[.]value|rate|power|coverage)", name)) {
      kind <- "rates"
    }
    gaps[kind] <- max(
      gaps[kind], abs(there[[k]] - here[[k]]) / unit, na.rm = TRUE
    )
  }
  gaps
}
