# What the plots of trends and relations share.

# A result as it is plotted: its `values` and its `fit`, as rates per `unit` if
# it has an exposure. Bursts lie along their days, and are `parted` by night.
slope_view <- function(x, unit = rate_unit(x)) {
  exposure <- (x$model$exposure %||% 1) / unit
  day <- if (!is.null(x[["burst"]])) 1 + x$design$times / x$burst
  parted <- split(seq_len(x$n), floor(day %||% 0))
  list(
    time = day %||% x$time, values = observed_values(x) / exposure,
    fit = x$fitted / exposure, name = name_rates(x, unit),
    xlab = if (is.null(day)) "Time" else capitalised(name_step(x)),
    parted = utils::head(unlist(lapply(parted, c, NA)), -1)
  )
}

draw_path <- function(view, y, colour, pch = 20, cex = 1) {
  graphics::lines(
    view$time[view$parted], y[view$parted], col = faded(colour, 0.4)
  )
  graphics::points(view$time, y, col = colour, pch = pch, cex = cex)
}

draw_fitted_path <- function(x, view) {
  draw_path(view, view$values, "black")
  draw_drift(x, view$time, view$fit, view$values)
  graphics::lines(
    view$time[view$parted], view$fit[view$parted], col = colours[["blue"]],
    lwd = 2
  )
}

# The line of tested column `k`, with all else held at its mean: its value `at`
# some of the column's, for a `slope`. The `points` are the values so held.
partial_line <- function(x, k, view) {
  family <- family_of(x)
  column <- x$predictors[, k]
  level <- mean(family$link(view$fit))
  at <- function(values, slope = x$tests$estimate[k]) {
    family$rate(level + slope * (values - mean(column)))
  }
  others <- family$link(view$fit) - family$link(at(column))
  list(at = at, points = family$rate(family$link(view$values) - others))
}

# The lines of the slopes from `low` to `high`, at `values` that lie `along` x.
draw_fan <- function(line, along, values, low, high, colour) {
  draw_band(
    as.double(along), line$at(values, low), line$at(values, high), colour
  )
}

# The `points` against a `column`, which may be the `mark` of a level, with the
# `line` and the fan of its `test`.
plot_line <- function(column, points, line, test, settings, xlab, mark, ...) {
  along <- sort(c(mean(column), seq(min(column), max(column), length.out = 50)))
  open_panel(
    column, c(points, line$at(along)), settings, xlab = xlab, ...,
    xaxp = if (mark) c(0, 1, 1)
  )
  blue <- colours[["blue"]]
  draw_fan(line, along, along, test$conf.low, test$conf.high, blue)
  graphics::lines(along, line$at(along), col = blue, lwd = 2.5)
  # Ties show darker.
  graphics::points(column, points, pch = 16, col = faded("black", 0.45))
}

# One panel for each of the `results`, filled by `draw(x, view)`.
#' @export
plot_series.shortlag_regression <- function(first, results, settings, ...,
                                            draw = draw_fitted_path) {
  unit <- rate_unit(first)
  views <- lapply(results, function(x) {
    view <- slope_view(x, unit)
    utils::modifyList(x, list(time = view$time, view = view))
  })
  titles <- list(xlab = views[[1]]$view$xlab, ylab = views[[1]]$view$name)
  plot_baselines(
    views, utils::modifyList(titles, settings),
    function(x) unlist(x$view[c("values", "fit")]),
    function(x, labelled) draw(x, x$view), ...
  )
}
