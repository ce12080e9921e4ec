# The interval of the first change's effect at each point of its phase. It is
# calibrated at a few times, between which its squared margins run smoothly.
effect_band <- function(x) {
  times <- x$design$times[x$design$phase == 2]
  if (x$modelled == 1) {
    mood <- result_table(x)
    return(list(low = mood$conf.low[1], high = mood$conf.high[1]))
  }
  columns <- length(x$fit$coefficients)
  vectors <- function(times) effect_vectors(x$design$lines, 1, times, columns)
  effect <- c(x$fit$coefficients %*% vectors(times))
  sloped <- !isFALSE(x$trend) && length(times) > 1
  knots <- seq(min(times), max(times), length.out = if (sloped) 4 else 1)
  tests <- test_contrasts(problem_of(x), vectors(knots), x$level)$tests
  margin <- function(limit) {
    squares <- (limit - tests$estimate)^2
    sqrt(pmax(stats::spline(knots, squares, xout = times)$y, min(squares) / 4))
  }
  list(
    low = effect - margin(tests$conf.low),
    high = effect + margin(tests$conf.high)
  )
}

#' @rdname its-methods
#' @export
plot.its_test <- function(x, ...) {
  settings <- begin_plot(...)
  fit <- check_format(x)
  phase <- fit$design$phase
  second <- phase == 2
  band <- lapply(effect_band(fit), function(limit) {
    shift <- replace(0 * phase, second, -limit)
    (fitted_points(fit, shift = shift) + (phase > fit$modelled) * shift)[second]
  })
  projected <- fitted_points(fit, pmin(phase, 1))[second]
  # A very wide band is cut off, so that the data stay legible.
  reach <- leave_room(fit$x, "top bottom", 0.5)
  y <- c(fit$x, pmin(pmax(c(projected, unlist(band)), reach[1]), reach[2]))
  open_panel(
    fit$time, leave_room(y, "top", 0.12), settings,
    xlab = "Time", ylab = fit$name
  )
  time <- widen_lone_time(fit, second)
  graphics::polygon(
    c(time, rev(time)),
    c(rep_len(band$low, length(time)), rev(rep_len(band$high, length(time)))),
    col = faded(colours[["orange"]], 0.15), border = NA
  )
  graphics::lines(
    time, rep_len(projected, length(time)),
    col = colours[["orange"]], lty = 2, lwd = 2
  )
  draw_phases(fit, fitted_points(fit), TRUE, top = max(y, na.rm = TRUE))
  add_legend(
    "top",
    c("fitted", paste0("baseline projected, ", percent(fit$level), " band")),
    col = colours[c("blue", "orange")], lty = 1:2, lwd = 2, horiz = TRUE,
    text.width = NA
  )
  invisible(x)
}

#' @export
plot_cases.its_test <- function(first, results, settings, type = "series",
                                ...) {
  if (check_choice(type, c("series", "effects"), "type") == "series") {
    return(plot_baselines(
      results, settings, function(x) c(x$x, fitted_points(x)),
      function(x, labelled) draw_phases(x, fitted_points(x), labelled), ...
    ))
  }
  begin_method(...)
  tests <- lapply(results, function(x) lapply(result_table(x), `[`, 1))
  column <- function(name) vapply(tests, `[[`, 0, name)
  plot_forest(
    column("estimate"), settings,
    lower = column("conf.low"), upper = column("conf.high"),
    xlab = name_axis("First change in level", first)
  )
}
