#' @export
draw_result.condition_test <- function(x, settings) {
  y <- range(x$sessions$values, x$fitted)
  open_panel(
    x$sessions$time, leave_room(y, "top", 0.12 * alternates(x)), settings,
    xlab = "Time", ylab = x$name
  )
  draw_conditions(x, TRUE, shown_conditions(x))
}

# Too many phases, or too short, to draw and label one by one.
alternates <- function(x) {
  sizes <- x$design$sizes
  length(sizes) > 12 || (length(sizes) > 3 && mean(sizes) < 3)
}

# `levels` gives each condition its colour and symbol.
draw_conditions <- function(x, labelled, levels) {
  left <- !x$sessions$kept
  graphics::points(
    x$sessions$time[left], x$sessions$values[left], col = "grey55"
  )
  if (!alternates(x)) {
    return(draw_phases(x, x$fitted, labelled))
  }
  colour <- rep_len(colours, length(levels))
  symbol <- rep_len(c(16, 17, 15, 18, 3, 4, 8), length(levels))
  for (k in seq_along(levels)) {
    own <- point_labels(x$design) == levels[k]
    y <- observed_values(x)[own]
    graphics::lines(x$time[own], y, col = faded(colour[k], 0.45))
    graphics::lines(
      x$time[own], x$fitted[own], col = colour[k], lwd = 2.5, lty = k
    )
    graphics::points(
      x$time[own], y, col = colour[k], pch = symbol[k], cex = 0.9
    )
  }
  if (labelled) {
    add_legend(
      "top", paste0(shorten(levels, 16), "   "), col = colour, pch = symbol,
      lty = seq_along(levels), lwd = 2, ncol = min(length(levels), 4),
      text.width = NA
    )
  }
}

#' @export
plot_series.condition_test <- function(first, results, settings, per_page = 8,
                                       ...) {
  levels <- unique(unlist(lapply(results, shown_conditions)))
  y <- range(lapply(results, function(x) range(x$sessions$values, x$fitted)))
  y <- leave_room(y, "top", 0.2 * alternates(first))
  plot_baselines(
    results, settings, function(x) y,
    function(x, labelled) draw_conditions(x, labelled, levels), per_page, ...
  )
}
