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

# Where the series drifts, the `fitted` values with that drift show faintly.
draw_drift <- function(x, time, fitted, values) {
  if (!is.null(x[["drift"]])) {
    drifting <- with_drift(x, fitted, values)
    graphics::lines(time, drifting, col = faded(colours[1], 0.5), lwd = 1.5)
  }
}

# Many cases one above another, or a forest plot of their main effects.
#' @export
plot_cases.shortlag_regression <- function(first, results, settings,
                                           type = "series", ...) {
  if (check_choice(type, c("series", "effects"), "type") == "series") {
    return(plot_series(first, results, settings, ...))
  }
  begin_method(...)
  plot_effects(first, results, settings)
}

plot_series <- function(first, results, settings, ...) {
  UseMethod("plot_series")
}

plot_effects <- function(first, results, settings) {
  described <- description(first)
  rows <- stack_columns(Map(results, names(results), f = function(x, case) {
    own <- described$forest(x)
    named <- if (length(own$term) > 1) paste0(case, ": ", own$term) else case
    replace(own, "term", list(named))
  }))
  plot_forest(
    rows, settings, scale = family_of(first),
    xlab = name_axis(described$axis(first), first)
  )
}
