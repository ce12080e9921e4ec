# The interval of the effect at each point after the first change. It is
# computed at a few times in each phase, and its squared margins are
# interpolated between those.
effect_band <- function(x, from = projected_from(x)) {
  design <- x$design
  problem <- if (x$modelled > 1) problem_of(x)
  band <- matrix(NA_real_, x$n, 2)
  if (x$modelled < length(x$sizes)) {
    mood <- utils::tail(list2DF(result_table(x)), 1)
    band[x$n, ] <- c(mood$conf.low, mood$conf.high)
  }
  vectors <- function(change, times) {
    effect_vectors(design, change + 1, times, from[change + 1])
  }
  for (change in seq_len(x$modelled - 1)) {
    own <- design$phase == change + 1
    times <- design$times[own]
    sloped <- bends(x$trend) && length(times) > 1
    knots <- seq(min(times), max(times), length.out = if (sloped) 4 else 1)
    # An onset bends the band over its first sessions.
    early <- utils::head(seq_along(times), NROW(design[["onsets"]]$shortfall))
    knots <- sort(unique(c(knots, times[intersect(early, round(1.3^(0:26)))])))
    tests <- test_contrasts(problem, vectors(change, knots), x$level)$tests
    margin <- function(limit) {
      squares <- (limit - tests$estimate)^2
      curve <- stats::spline(knots, squares, xout = times)$y
      sqrt(pmax(curve, min(squares) / 4))
    }
    band[own, ] <- c(all_coefficients(x) %*% vectors(change, times)) +
      c(-margin(tests$conf.low), margin(tests$conf.high))
  }
  band
}

# A result as it is plotted: values, rates per `unit`, or either against the
# control. `shown` takes the model's scale there.
its_view <- function(x, unit = rate_unit(x)) {
  points <- all_points(x)
  family <- family_of(x)
  name <- name_rates(x, unit)
  if (!is.null(points$control)) {
    unit <- 1
    name <- paste(capitalised(family$words$versus), "control")
  }
  points$values <- unit * family$observed(points, points$control)
  back <- if (is.null(points$control)) family$rate else family$inverse
  shown <- function(fit) unit * back(fit)
  fit <- with_drift(x, shown(linear_fit(x)), points$values[points$kept])
  seasonal <- length(c(x$model$season, x[["season"]])) > 0
  c(points, list(
    name = name, shown = shown, fit = fit,
    lines = shown(linear_fit(x, seasonal = FALSE)),
    extras = c("season", "drift")[c(seasonal, !is.null(x[["drift"]]))]
  ))
}

draw_its <- function(x, view, labelled) {
  time <- as.double(view$time)
  for (run in split(seq_along(time), cumsum(starts_run(view$transition)))) {
    if (view$transition[run[1]]) {
      ends <- (time[range(run)] + time[range(run) + c(-1, 1)]) / 2
      draw_band(ends, c(-Inf, -Inf), c(Inf, Inf), "black", 0.06)
    }
  }
  graphics::points(time[!view$kept], view$values[!view$kept], col = "grey45")
  pieces <- split(seq_len(x$n), x$design$phase + stretches(x))
  for (own in pieces[length(view$extras) > 0]) {
    graphics::lines(x$time[own], view$fit[own], col = faded(colours[1], 0.4))
  }
  draw_phases(
    x, view$lines, labelled, view$values[view$kept],
    joined = length(view$extras) == 0
  )
}

#' @rdname its-methods
#' @export
plot.its_test <- function(x, ..., against = NULL) {
  settings <- begin_plot(...)
  fit <- check_format(x)
  from <- projected_from(fit, against)
  if (is.null(kept_control(fit))) {
    plot_interruption(fit, settings, TRUE, from)
    return(invisible(x))
  }
  with_panels(c(2, 1), {
    graphics::par(mar = c(2, 4.4, 3 + 1.2 * !is.null(settings$main), 1))
    plot_with_control(fit, replace(settings, "xlab", ""))
    graphics::par(mar = c(4, 4.4, 1.6, 1))
    own <- settings[setdiff(names(settings), c("main", "ylab", "ylim"))]
    plot_interruption(fit, own, FALSE, from)
  })
  invisible(x)
}

plot_interruption <- function(x, settings, labelled, from) {
  view <- its_view(x)
  phase <- x$design$phase
  band <- view$shown(linear_fit(x, seasonal = FALSE) - effect_band(x, from))
  projected <- view$shown(linear_fit(x, from[phase], seasonal = FALSE))
  # A very wide band is cut off, so that the data stay legible.
  within <- function(y, share) {
    reach <- leave_room(view$values, "top bottom", share)
    pmin(pmax(y, reach[1]), reach[2])
  }
  y <- c(view$values, view$fit, within(projected, 1.5), within(band, 0.5))
  open_panel(view$time, y, settings, xlab = "Time", ylab = view$name)
  seasonal <- length(view$extras) > 0
  legend_above(
    c(
      "fitted", if (seasonal) paste("with", enumerate(view$extras)),
      paste0("projected, ", percent(x$level), " band")
    ),
    col = c(colours[1], if (seasonal) faded(colours[1], 0.4), colours[2]),
    lty = c(1, if (seasonal) 1, 2), lwd = c(2.5, if (seasonal) 1, 2),
    line = as.double(labelled)
  )
  for (k in seq_along(x$sizes)[-1]) {
    own <- phase == k
    time <- widen_lone_time(x, own)
    along <- function(y) rep_len(y[own], length(time))
    draw_band(time, along(band[, 1]), along(band[, 2]), colours[["orange"]])
    graphics::lines(
      time, along(projected), col = colours[["orange"]], lty = 2, lwd = 2
    )
  }
  draw_its(x, view, labelled)
}

plot_with_control <- function(x, settings) {
  points <- all_points(x)
  unit <- rate_unit(x)
  series <- unit * cbind(rate_of(points), rate_of(points$control))
  before <- colMeans(series[which(points$kept)[x$design$phase == 1], ])
  factor <- family_of(x)$rescale(before)
  series[, 2] <- series[, 2] * factor
  open_panel(points$time, series, settings, ylab = name_rates(x, unit))
  style <- list(col = colours[c("black", "green")], pch = c(20, 17), lty = 1)
  names <- c(
    shorten(x[["case"]] %||% x$name, 24),
    paste0(
      shorten(enumerate(points$control$name, most = 3), 36),
      if (factor != 1) ", rescaled"
    )
  )
  do.call(legend_above, c(list(names, line = 1), style))
  mark_phases(x, TRUE)
  graphics::matlines(
    as.double(points$time), series, col = faded(style$col, 0.45), lty = 1
  )
  graphics::matpoints(
    as.double(points$time), series, col = style$col, pch = style$pch,
    cex = c(0.9, 0.6)
  )
}

#' @export
plot_series.its_test <- function(first, results, settings, ...) {
  unit <- rate_unit(first)
  plot_baselines(
    results, utils::modifyList(list(ylab = its_view(first)$name), settings),
    function(x) unlist(its_view(x, unit)[c("values", "fit")]),
    function(x, labelled) draw_its(x, its_view(x, unit), labelled), ...
  )
}
