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
  draw_phases(fit, TRUE, top = max(y, na.rm = TRUE))
  add_legend(
    "top",
    c("fitted", paste0("baseline projected, ", percent(fit$level), " band")),
    col = colours[c("blue", "orange")], lty = 1:2, lwd = 2, horiz = TRUE,
    text.width = NA
  )
  invisible(x)
}

# The times of some `points` on the axis. One alone gets a width, to be seen.
widen_lone_time <- function(x, points) {
  time <- as.double(x$time)
  time[points] + if (sum(points) == 1) c(-0.3, 0.3) * min(diff(time)) else 0
}

# The points, joined within each phase, with the fit, and phase lines up to
# `top`.
draw_phases <- function(x, labelled, top = graphics::grconvertY(1, "npc")) {
  phase <- x$design$phase
  time <- as.double(x$time)
  last <- cumsum(x$sizes)
  edges <- (time[c(1, last)] + time[pmin(c(1, last + 1), x$n)]) / 2
  graphics::segments(
    edges[-c(1, length(edges))], graphics::grconvertY(0, "npc"),
    y1 = top, col = "grey35", lty = 3
  )
  if (labelled) {
    room <- diff(graphics::grconvertX(edges, "user", "inches"))
    letters <- pmax(
      4, pmin(room %/% graphics::strwidth("n", "inches", 0.9), 16)
    )
    graphics::mtext(
      mapply(shorten, x$design$labels, letters + 1), 3, 0.2,
      at = (edges[-1] + edges[-length(edges)]) / 2,
      cex = 0.9 * graphics::par("cex")
    )
  }
  observed <- observed_values(x)
  fitted <- fitted_points(x)
  for (k in seq_along(x$sizes)) {
    own <- phase == k
    graphics::lines(time[own], observed[own], col = "grey60")
    span <- widen_lone_time(x, own)
    graphics::lines(
      span, rep_len(fitted[own], length(span)), col = colours[["blue"]],
      lwd = 2.5
    )
  }
  graphics::points(time, observed, pch = 20)
}

# The multiple-baseline graph: the cases one above another, on one time axis.
plot_baselines <- function(results, settings, per_page = 6, page = NULL) {
  per_page <- check_count(per_page, "per_page", 1, 12)
  count <- ceiling(length(results) / per_page)
  page <- check_count(
    page %||% seq_len(count), "page", 1, count, several = TRUE
  )
  per_page <- ceiling(length(results) / count)
  # As in the journals, the case that changes first is on top.
  starts <- vapply(results, function(x) as.double(x$time[x$sizes[1] + 1]), 0)
  pages <- split(results[order(starts)], (seq_along(results) - 1) %/% per_page)
  time <- range(do.call(c, lapply(unname(results), function(x) range(x$time))))
  titles <- utils::modifyList(
    list(main = "", xlab = "Time", ylab = results[[1]]$name), settings
  )
  settings[c("main", "xlab", "ylab")] <- NULL
  with_page_prompt(length(page) > 1, for (k in page) {
    with_panels(c(per_page, 1), {
      graphics::par(
        mar = c(0.5, 3.4, 1.4, 1), oma = c(3.2, 1.4, 1.6, 0), cex = 0.8
      )
      draw_baseline_page(pages[[k]], time, settings)
      graphics::title(xlab = titles$xlab, line = 1.8, outer = TRUE)
      graphics::title(ylab = titles$ylab, line = 0.2, outer = TRUE)
      numbered <- count > 1 && identical(titles$main, "")
      graphics::title(
        if (numbered) paste("Page", k, "of", count) else titles$main,
        outer = TRUE, font.main = 1
      )
    })
  })
}

draw_baseline_page <- function(results, time, settings) {
  for (i in seq_along(results)) {
    x <- results[[i]]
    y <- leave_room(c(x$x, fitted_points(x)), "top bottom", 0.05)
    open_panel(
      time, y, settings, xlab = "", ylab = "", xaxt = "n", lab = c(5, 3, 7)
    )
    graphics::Axis(time, side = 1, labels = i == length(results))
    draw_phases(x, i == 1 || !identical(x$phases, results[[i - 1]]$phases))
    graphics::mtext(
      shorten_label(names(results)[i]), 3, -0.9 * (i == 1),
      adj = 1, font = 2, cex = 0.9 * graphics::par("cex")
    )
  }
}

#' @export
plot_cases.its_test <- function(first, results, settings, type = "series",
                                ...) {
  if (check_choice(type, c("series", "effects"), "type") == "series") {
    return(plot_baselines(results, settings, ...))
  }
  begin_method(...)
  tests <- lapply(results, function(x) lapply(result_table(x), `[`, 1))
  column <- function(name) vapply(tests, `[[`, 0, name)
  plot_forest(
    column("estimate"), settings,
    lower = column("conf.low"), upper = column("conf.high"),
    xlab = paste0(
      "First change in level",
      if (first$model$family == "count") " (log ratio)", ", with ",
      percent(first$level), " interval"
    )
  )
}
