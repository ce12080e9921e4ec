null_band_tests <- c("asymptotic", "surrogate", "surrogate_bca", "studentized")

# The colour and the line type or symbol of each test.
acf_test_colours <- c(
  asymptotic = "black", bartlett = "green", surrogate = "blue",
  surrogate_bca = "orange", vmb = "blue", vmb_bca = "orange",
  studentized = "green"
)
acf_test_marks <- c(
  asymptotic = 3, surrogate = 1, surrogate_bca = 2, studentized = 4,
  bartlett = 15, vmb = 16, vmb_bca = 17
)

#' Plot the tests of the ACF and PACF
#'
#' The ACF and PACF against their null bands above, and with their confidence
#' intervals below. A panel is left out if none of its tests was made.
#'
#' @param x A result of [pautocorr.test()], or of its namesake in the pautocorr
#'   package.
#' @param alpha A number between 0 and 1: the level of the 1/T band and of
#'   Bartlett's interval. Resampled bounds keep the level that they were
#'   computed at, and the legend gives each level when they differ.
#' @param layout.v Two whole numbers: the rows and columns of panels.
#' @param legendpos `NULL` for legends above the panels. Or a list of two
#'   [legend()] positions, each a keyword or the coordinates `c(x, y)`: `A` for
#'   the panels with bands, `B` for those with intervals.
#' @param ... Graphical parameters for each panel, such as `ylim`.
#' @return `x`, invisibly.
#' @inherit pautocorr.test references
#' @examples
#' set.seed(1)
#' plot(pautocorr.test(lh, lagmax = 8))
#' @export
plot.pautocorr <- function(x, alpha = x$alpha, layout.v = c(2, 2),
                           legendpos = NULL, ...) {
  settings <- begin_plot(...)
  fit <- check_format(x)
  alpha <- check_probability(if (missing(alpha)) fit$alpha else alpha, "alpha")
  panels <- test_panels(fit, alpha)
  positions <- if (!is.null(legendpos)) check_legend_positions(legendpos)
  if (missing(layout.v) && length(panels) < 3) {
    layout.v <- c(1, length(panels))
  }
  shape <- check_count(layout.v, "layout.v", 1, 4, several = TRUE)
  if (length(shape) != 2) {
    stop_argument("layout.v", "two whole numbers", layout.v)
  }
  with_panels(shape, draw_test_panels(panels, positions, settings))
  invisible(x)
}

# The rows of each panel: the ACF and the PACF, with bands and with intervals.
test_panels <- function(x, alpha) {
  table <- labelled_tests(x, alpha)
  is_band <- table$method %in% null_band_tests
  split(table, list(table$type, !is_band), drop = TRUE)
}

draw_test_panels <- function(panels, positions, settings) {
  graphics::par(mar = c(4, 4.4, 3.8, 1))
  for (rows in panels) {
    if (rows$method[1] %in% null_band_tests) {
      plot_null_bands(rows, positions$A, settings)
    } else {
      plot_intervals(rows, positions$B, settings)
    }
  }
}

check_legend_positions <- function(legendpos) {
  if (!is.list(legendpos)) {
    stop_argument("legendpos", "a list of the positions A and B", legendpos)
  }
  places <- c(
    "bottomright", "bottom", "bottomleft", "left", "topleft", "top", "topright",
    "right", "center"
  )
  Map(function(name, default) {
    position <- legendpos[[name]] %||% default
    label <- paste0("legendpos$", name)
    if (is.character(position)) {
      return(check_choice(position, places, label))
    }
    coordinates <- unname(unlist(position))
    if (!is_plain_number(coordinates, TRUE) || length(coordinates) != 2) {
      stop_argument(label, "a keyword of legend(), or x and y", position)
    }
    list(x = coordinates[1], y = coordinates[2])
  }, c("A", "B"), c("bottomright", "topleft"))
}

labelled_tests <- function(x, alpha) {
  x$tests <- move_normal_bounds(x$tests, x$alpha, alpha)
  table <- list2DF(result_table(x))
  table$label <- acf_test_names[table$method]
  if (alpha != x$alpha) {
    normal <- table$method %in% c("asymptotic", "bartlett")
    table$label <- paste(
      table$label, percent(1 - ifelse(normal, alpha, x$alpha))
    )
  }
  table
}

open_lag_panel <- function(lags, y, type, settings, ...) {
  open_panel(
    range(lags) + c(-0.5, 0.5), y, settings,
    xlab = "Lag", ylab = toupper(type), xaxt = "n", ...
  )
  last <- max(lags)
  graphics::axis(1, if (last <= 20) seq_len(last) else pretty(lags))
  zero_line(h = 0)
}

# A legend inside the panel gets room, as far as a correlation can reach.
open_test_panel <- function(rows, position, settings, title) {
  y <- c(rows$estimate, rows$lower, rows$upper, -0.1, 0.1)
  if (!is.null(position)) {
    y <- leave_room(y, position, 0.1 + 0.12 * length(unique(rows$method)))
  }
  open_lag_panel(
    rows$lag, pmin(pmax(y, -1), 1), rows$type[1], settings,
    main = paste(toupper(rows$type[1]), title)
  )
}

legend_of_tests <- function(position, labels, ...) {
  if (is.null(position)) {
    legend_above(labels, ...)
  } else {
    add_legend(position, legend = labels, ...)
  }
}

plot_null_bands <- function(rows, position, settings) {
  open_test_panel(rows, position, settings, "against null bands")
  methods <- unique(rows$method)
  colour <- colours[acf_test_colours[methods]]
  for (i in seq_along(methods)) {
    band <- rows[rows$method == methods[i], ]
    graphics::matlines(
      rep(band$lag, each = 2) + c(-0.5, 0.5),
      cbind(rep(band$lower, each = 2), rep(band$upper, each = 2)),
      col = colour[i], lty = acf_test_marks[[methods[i]]], lwd = 1.5
    )
  }
  graphics::segments(band$lag, 0, y1 = band$estimate, col = "grey30", lwd = 2)
  graphics::points(band$lag, band$estimate, pch = 19, cex = 0.8)
  legend_of_tests(
    position, unique(rows$label), col = colour,
    lty = acf_test_marks[methods], lwd = 1.5
  )
}

plot_intervals <- function(rows, position, settings) {
  open_test_panel(rows, position, settings, "with confidence intervals")
  methods <- unique(rows$method)
  at <- rows$lag + 0.22 * (
    match(rows$method, methods) - mean(seq_along(methods))
  )
  colour <- colours[acf_test_colours[rows$method]]
  graphics::segments(at, rows$lower, y1 = rows$upper, col = colour, lwd = 1.5)
  graphics::points(
    at, rows$estimate,
    col = colour, pch = acf_test_marks[rows$method], cex = 0.8
  )
  legend_of_tests(
    position, unique(rows$label), lty = 1,
    col = colours[acf_test_colours[methods]], pch = acf_test_marks[methods]
  )
}

#' @export
plot_cases.pautocorr <- function(first, results, settings, ...) {
  begin_method(...)
  lags <- seq_len(max(vapply(results, function(x) nrow(x$estimate), 0)))
  with_panels(c(1, 2), for (type in 1:2) {
    r <- do.call(cbind, lapply(results, function(x) x$estimate[, type][lags]))
    open_lag_panel(
      lags, c(r, 0), c("acf", "pacf")[type], settings,
      main = "Each case, and the median"
    )
    graphics::matlines(
      lags, r,
      type = "o", lty = 1, pch = 20, col = faded(colours[["blue"]], 0.35)
    )
    middle <- apply(r, 1, stats::median, na.rm = TRUE)
    graphics::lines(lags, middle, type = "o", pch = 19, lwd = 2)
  })
}
