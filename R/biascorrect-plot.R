#' Plot a bias correction
#'
#' The default, `"correction"`, shows for AR(1) the sampling distributions of
#' the original and the corrected estimator, and the curve that maps one to the
#' other (with a `reliability`, the curve alone; with covariates or an unknown
#' reliability, the likelihood). For AR(2) it shows the triangle of stationary
#' models and the parabola below which they cycle, with a line from the original
#' estimate to the corrected one and the intervals of
#' [confint()][confint.biascorrect]. Many cases share one triangle, as in Figure
#' 11 of Sørbye et al. (2022).
#'
#' `"series"` shows the values, their fitted mean, and each one's prediction
#' from those before it. `"spectrum"` shows how the variance is spread over
#' cycles of each length: the series' own periodogram, and the corrected model
#' with any noise. Its band holds at each length separately, and is approximate.
#'
#' @param x A result of [biascorrect()].
#' @param ... Graphical parameters for each panel, such as `main`.
#' @param type A string: `"correction"`, `"series"` or `"spectrum"`.
#' @return `x`, invisibly.
#' @inherit biascorrect references
#' @examples
#' plot(biascorrect(phi = 0.4, n = 15))
#' fit <- biascorrect(x = log(window(lynx, end = 1850)), order = 2)
#' plot(fit)
#' plot(fit, type = "series")
#' plot(fit, type = "spectrum")
#' @export
plot.biascorrect <- function(x, ...,
                             type = c("correction", "series", "spectrum")) {
  settings <- begin_plot(...)
  fit <- check_format(x)
  type <- check_choice(type, ar_plot_types, "type")
  if (type != "correction") {
    need_series(fit, "Plots of the series and its spectrum")
    plot_ar_data(fit, type, settings)
  } else if (fit$order == 2) {
    plot_ar2_correction(fit, settings)
  } else if (is_profiled(fit)) {
    plot_likelihood(fit, settings)
  } else if (fit$reliability < 1) {
    plot_correction_curve(fit, settings)
  } else {
    with_panels(c(1, 2), top = 3.6, {
      plot_ar1_distributions(fit, settings)
      plot_correction_curve(fit, settings)
    })
  }
  invisible(x)
}

ar_plot_types <- c("correction", "series", "spectrum")

plot_likelihood <- function(x, settings) {
  surface <- ar_surface(x)
  open_panel(
    c(-1, 1), 0:1, settings, xlab = expression(phi),
    ylab = "Likelihood, over its peak"
  )
  colour <- colours[c("blue", "orange")]
  legend_above(
    c("original", paste("corrected,", percent(x$level), "interval")),
    col = colour, pch = c(1, 19)
  )
  draw_band(x$ci.correct, c(-1, -1), c(2, 2), colour[2])
  graphics::lines(c(sin(surface$angles)), exp(-surface$profile / 2), lwd = 2)
  graphics::points(
    c(x$phi.hat, x$phi.correct), c(0, 0), col = colour, pch = c(1, 19)
  )
}

plot_ar2_correction <- function(x, settings) {
  table <- result_table(x)
  plot_triangle(list(x), settings)
  graphics::segments(
    c(table$conf.low[1], table$estimate[1]),
    c(table$estimate[2], table$conf.low[2]),
    c(table$conf.high[1], table$estimate[1]),
    c(table$estimate[2], table$conf.high[2]),
    col = colours[["orange"]]
  )
  add_legend(
    "topleft", paste(percent(x$level), "intervals"), lty = 1,
    col = colours[["orange"]]
  )
}

plot_ar1_distributions <- function(x, settings) {
  # The points are evenly spaced quantiles.
  points <- ar_distribution(x, 0.01)[c("phi1", "corrected1")]
  picked <- seq(1, length(points[[1]]), by = 16)
  curves <- lapply(points, function(quantiles) {
    density_of_quantiles(quantiles[picked], picked / length(quantiles))
  })
  open_panel(
    c(-1, 1), c(0, 1.2 * max(curves[[1]]$y)), settings,
    main = "Sampling distributions", xlab = "Estimate", ylab = "Density"
  )
  colour <- colours[c("blue", "orange")]
  legend_above(
    c("original", "corrected"), col = colour, lty = 2:1, pch = c(1, 19)
  )
  for (k in 1:2) {
    graphics::lines(curves[[k]], col = colour[k], lty = 3 - k, lwd = 2)
  }
  graphics::points(
    c(x$phi.hat, x$phi.correct), c(0, 0), col = colour, pch = c(1, 19)
  )
}

plot_correction_curve <- function(x, settings) {
  phi <- seq(-0.99, 0.99, 0.01)
  values <- .Call(C_ar_correct, rbind(phi, 0), x$surfaces, x$level, engine())
  open_panel(
    c(-1, 1), c(-1, 1), settings,
    main = paste("Correction at n =", x$n), xlab = "Original",
    ylab = "Corrected"
  )
  zero_line(0, 1)
  graphics::lines(phi, values$corrected, lwd = 2)
  graphics::points(
    x$phi.hat, x$phi.correct, pch = 19, col = colours[["orange"]], cex = 1.3
  )
}

open_triangle <- function(settings, ...) {
  open_panel(
    c(-2, 2), c(-1, 1), settings,
    xlab = expression(phi[1]), ylab = expression(phi[2]), ...
  )
  across <- seq(-2, 2, 0.02)
  graphics::polygon(across, -across^2 / 4, col = "grey93", border = "grey60")
  graphics::polygon(c(-2, 0, 2), c(-1, 1, -1))
  graphics::text(-1.45, -0.93, "cyclic", col = "grey35")
}

plot_triangle <- function(results, settings) {
  original <- vapply(results, `[[`, numeric(2), "phi.hat")
  corrected <- vapply(results, `[[`, numeric(2), "phi.correct")
  open_triangle(settings)
  size <- if (length(results) > 20) 0.7 else 1.2
  graphics::segments(
    original[1, ], original[2, ], corrected[1, ], corrected[2, ], col = "grey45"
  )
  graphics::points(t(original), col = colours[["blue"]], cex = size)
  graphics::points(
    t(corrected), col = colours[["orange"]], pch = 19, cex = size
  )
  add_legend(
    "topright", c("original", "corrected"), col = colours[c("blue", "orange")],
    pch = c(1, 19)
  )
}

#' @export
plot_cases.biascorrect <- function(first, results, settings,
                                   type = "correction", ...) {
  begin_method(...)
  type <- check_choice(type, c(ar_plot_types, "effects"), "type")
  if (type %in% c("series", "spectrum")) {
    return(on_pages(length(results), function(k) {
      ours <- list(main = shorten(names(results)[k], 40))
      plot_ar_data(results[[k]], type, utils::modifyList(ours, settings))
    }))
  }
  if (first$order == 2) {
    return(plot_triangle(results, settings))
  }
  rows <- stack_columns(map_on_workers(results, result_table))
  plot_forest(
    replace(rows, "term", list(names(results))), settings,
    xlab = paste("Corrected phi, with", percent(first$level), "interval")
  )
}
