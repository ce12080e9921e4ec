# What the plots of regressions share.

# Every point of a result, fitted or not; see read_sessions().
all_points <- function(x) {
  x[["sessions"]] %||% list(
    time = x$time, values = observed_values(x), kept = rep(TRUE, x$n),
    exposure = x$model$exposure, transition = logical(x$n)
  )
}

# The power of ten that rates are shown per, so that they lie above 1.
rate_unit <- function(x) {
  if (is.null(x$model$exposure) || family_of(x)$bounded) {
    return(1)
  }
  unit <- 10^max(ceiling(-log10(mean(rate_of(all_points(x))))), 0)
  # The customary 100,000, where it leaves the first digit near the point.
  if (unit %in% c(1e4, 1e6)) 1e5 else unit
}

name_rates <- function(x, unit) {
  if (is.null(x$model$exposure)) {
    return(x$name)
  }
  if (family_of(x)$bounded) {
    return(paste(x$name, "as a share"))
  }
  per <- if (unit == 1) "unit of exposure" else format_count(unit)
  paste(x$name, "per", per)
}

# A forest of the cases' main effects, which are `what`.
plot_case_effects <- function(first, results, settings, what) {
  tables <- lapply(results, function(x) {
    table <- main_tests(x)
    table$term <- if (length(table$term) > 1) paste(":", table$term) else ""
    table
  })
  rows <- stack_columns(tables)
  case <- rep(names(results), lengths(lapply(tables, `[[`, "term")))
  plot_forest(
    stats::setNames(rows$estimate, paste0(case, rows$term)), settings,
    lower = rows$conf.low, upper = rows$conf.high, scale = family_of(first),
    xlab = name_axis(what, first)
  )
}
