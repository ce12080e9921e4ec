# The projected baseline at `times`, between its lower and upper limits.
baseline_band <- function(x, times, change) {
  table <- result_table(x)
  # The first row is the change in level, or else Mood's test.
  margins <- cbind(
    table$conf.high - table$estimate, table$estimate - table$conf.low
  )
  drift <- if (identical(table$test[2], "slope")) times - change else 0 * times
  reach <- function(side) {
    slope <- if (any(drift > 0)) drift * margins[2, side] else drift
    level <- margins[1, side]
    sqrt(level^2 + 2 * x$fit$change_correlation * level * slope + slope^2)
  }
  middle <- fitted_line(x, times, rep(1, length(times)))
  cbind(middle - reach(1), middle, middle + reach(2))
}

#' @rdname its-methods
#' @export
plot.its_test <- function(x, ...) {
  check_format(x)
  times <- observed_times(x)
  on_axis <- stats::approxfun(times, as.double(x$time))
  edges <- c(0, change_times(times, x$sizes), max(times))
  ahead <- seq(edges[2], edges[3], length.out = 30)
  band <- baseline_band(x, ahead, edges[2])
  # A very wide band is cut off, so that the data stay legible.
  reach <- leave_room(x$x, "top bottom", 0.5)
  y <- c(x$x, pmin(pmax(band, reach[1]), reach[2]))
  open_panel(
    x$time, leave_room(y, "top", 0.12), list(...),
    xlab = "Time", ylab = x$name
  )
  graphics::polygon(
    on_axis(c(ahead, rev(ahead))), c(band[, 1], rev(band[, 3])),
    col = faded(colours[["orange"]], 0.15), border = NA
  )
  graphics::lines(
    on_axis(ahead), band[, 2], col = colours[["orange"]], lty = 2, lwd = 2
  )
  graphics::abline(
    v = on_axis(edges[-c(1, length(edges))]), col = "grey50", lty = 3
  )
  graphics::mtext(
    shorten(x$phases, 16), 3, 0.2,
    at = on_axis((edges[-1] + edges[-length(edges)]) / 2),
    cex = 0.9 * graphics::par("cex")
  )
  graphics::lines(on_axis(seq_along(x$x) - 1), x$x, col = "grey60")
  graphics::points(x$time, x$x[times + 1], pch = 20)
  for (phase in seq_len(x$modelled)) {
    span <- edges[phase + 0:1]
    graphics::lines(
      on_axis(span), fitted_line(x, span, c(phase, phase)),
      col = colours[["blue"]], lwd = 2.5
    )
  }
  add_legend(
    "top",
    c("fitted", paste0("baseline projected, ", percent(x$level), " band")),
    col = colours[c("blue", "orange")], lty = 1:2, lwd = 2, horiz = TRUE,
    text.width = NA
  )
  invisible(x)
}

#' @export
plot_cases.its_test <- function(first, results, settings) {
  tests <- lapply(results, function(x) lapply(result_table(x), `[`, 1))
  column <- function(name) vapply(tests, `[[`, 0, name)
  plot_forest(
    column("estimate"), settings,
    lower = column("conf.low"), upper = column("conf.high"),
    xlab = paste0(
      "First change in level, with ", percent(first$level), " interval"
    )
  )
}
