#' Work with a trend or a relation
#'
#' `print()` gives the slopes, what was assumed, and any doubt about it;
#' `summary()` adds what an ordinary regression would have said.
#'
#' For a trend, `plot()` draws the series and its line. For a relation it draws
#' a row for each predictor: both series over time, and one against the other,
#' with all else in the model held at its mean. More than three predictors get
#' only the second. The fans are
#' the lines of the slopes in the interval, and do not show the uncertainty of
#' the level. With an exposure the values are rates.
#'
#' @return `coef()` gives the slopes, and `confint()` a matrix of their limits;
#'   for counts both are logs of ratios, and a trend's are of its first answer.
#'   `predict()` gives a data frame with a row for each point that was fitted:
#'   its `time`, and the `observed` and `fitted` values. `print()` and `plot()`
#'   return `x`, invisibly.
#' @seealso [regression-methods] and [shortlag-tables] for the arguments;
#'   [rho_sensitivity()].
#' @examples
#' fit <- relation_test(Temp ~ Day, Wind, data = subset(airquality, Month == 6))
#' confint(fit)
#' head(predict(fit), 3)
#' @name slope-methods
#' @aliases coef.trend_test confint.trend_test predict.trend_test
#'   coef.relation_test confint.relation_test predict.relation_test
#'   print.trend_test print.relation_test plot.trend_test plot.relation_test
NULL

#' @export
draw_result.relation_test <- function(x, settings) {
  view <- slope_view(x)
  count <- ncol(x$predictors)
  across <- settings[!startsWith(names(settings) %||% "", "x")]
  across$main <- NULL
  # Past three predictors, only each one's relation has room.
  timed <- count <= 3
  with_panels(if (timed) c(count, 2) else rev(grDevices::n2mfrow(count)), {
    for (k in seq_len(count)) {
      if (timed) plot_together(x, k, view, settings)
      plot_against(x, k, view, if (timed) across else settings)
    }
  })
}

# The predictor has the right axis.
plot_together <- function(x, k, view, settings) {
  graphics::par(mar = c(4, 4.4, 2.2, 4))
  open_panel(
    view$time, view$values, settings, xlab = view$xlab, ylab = view$name
  )
  column <- x$predictors[, k]
  edges <- graphics::grconvertY(c(0.04, 0.96), "npc")
  placed <- function(at) {
    edges[1] + diff(edges) * (at - min(column)) / diff(range(column))
  }
  green <- colours[["green"]]
  ticks <- predictor_ticks(x, k)
  graphics::axis(4, placed(ticks), ticks, col = green, col.axis = green)
  graphics::mtext(
    shorten(colnames(x$predictors)[k], 30), 4, 2.2, col = green,
    cex = graphics::par("cex")
  )
  draw_path(view, placed(column), green, 17, 0.6)
  draw_path(view, view$values, "black")
  if (length(c(x[["season"]], x[["drift"]])) > 0) {
    fit <- with_drift(x, view$fit, view$values)[view$parted]
    graphics::lines(view$time[view$parted], fit, col = colours[["blue"]])
  }
}

predictor_ticks <- function(x, k) {
  if (x$design$contrasts$mark[k]) 0:1 else pretty(x$predictors[, k])
}

plot_against <- function(x, k, view, settings) {
  graphics::par(mar = c(4, 4.4, 2.2, 1))
  line <- partial_line(x, k, view)
  plot_line(
    x$predictors[, k], line$points, line, lapply(x$tests, `[`, k), settings,
    shorten(colnames(x$predictors)[k], 30), x$design$contrasts$mark[k],
    ylab = paste0(view$name, if (ncol(x$design$columns) > 2) ", adjusted")
  )
}
