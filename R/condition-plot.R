#' @export
draw_result.condition_test <- function(x, settings) {
  open_panel(
    x$sessions$time, c(x$sessions$values, x$fitted), settings,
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
    draw_drift(x, x$time, x$fitted, observed_values(x))
    return(draw_phases(x, x$fitted, labelled))
  }
  colour <- rep_len(colours, length(levels))
  symbol <- rep_len(c(16, 17, 15, 18, 3, 4, 8), length(levels))
  for (k in seq_along(levels)) {
    own <- point_labels(x$design) == levels[k]
    y <- observed_values(x)
    for (piece in split(which(own), stretches(x)[own])) {
      graphics::lines(x$time[piece], y[piece], col = faded(colour[k], 0.45))
      graphics::lines(
        x$time[piece], x$fitted[piece], col = colour[k], lwd = 2.5, lty = k
      )
    }
    graphics::points(
      x$time[own], y[own], col = colour[k], pch = symbol[k], cex = 0.9
    )
  }
  if (labelled) {
    legend_above(
      shorten(levels, 40), col = colour, pch = symbol, lty = seq_along(levels),
      lwd = 2
    )
  }
}

#' @export
plot_series.condition_test <- function(first, results, settings, per_page = 8,
                                       ...) {
  levels <- unique(unlist(lapply(results, shown_conditions)))
  y <- range(lapply(results, function(x) range(x$sessions$values, x$fitted)))
  plot_baselines(
    results, settings, function(x) y,
    function(x, labelled) draw_conditions(x, labelled, levels), per_page, ...
  )
}
