#' @rdname shortlag-studies
#' @export
plot.shortlag_study <- function(x, y = NULL, against = NULL, ...) {
  settings <- begin_plot(...)
  factors <- intersect(study_factors, names(x))
  numeric <- names(Filter(is.numeric, x))
  measures <- union(intersect(c("rate", "power", "mse"), numeric), numeric)
  axes <- intersect(factors, numeric)
  axes <- axes[order(!varies(x, axes))]
  if (nrow(x) == 0 || length(axes) == 0) {
    stop_shortlag("argument", "`x` has no rows, or no factor to plot against.")
  }
  y <- check_choice(y %||% measures, measures, "y")
  against <- check_choice(against %||% axes, axes, "against")
  others <- setdiff(factors[varies(x, factors)], against)
  lines <- intersect(c("method", "estimator", "test", "scope"), others)
  if (length(lines) == 0) {
    lines <- utils::head(others, 1)
  }
  group <- function(by) {
    labels <- if (length(by) > 0) label_cells(x[by]) else character(nrow(x))
    factor(labels, unique(labels))
  }
  plot_lines(
    data.frame(x = x[[against]], y = x[[y]], line = group(lines)),
    group(setdiff(others, lines)), settings,
    nominal = nominal_value(x, y), xlab = against, ylab = y
  )
  invisible(x)
}

# The value that a sound method would show, where there is one.
nominal_value <- function(x, y) {
  switch(y,
    bias = 0,
    rate = ,
    power = unique(x$alpha),
    coverage = attr(x, "level")
  )
}

plot_lines <- function(points, panel, settings, nominal, ...) {
  check_limit(nlevels(panel), 12, "The number of panels", "Plot a subset().")
  names <- levels(points$line)
  colour <- rep_len(colours, length(names))
  symbol <- rep_len(c(16, 17, 15, 18, 1, 2, 0, 5, 6, 3, 4), length(names))
  dash <- rep_len(1:3, length(names))
  with_panels(rev(grDevices::n2mfrow(nlevels(panel))), {
    entry <- max(graphics::strwidth(paste0(names, "mmmmm"), "inches"))
    fitting <- max(1, graphics::par("din")[1] %/% entry)
    rows <- if (length(names) > 1) ceiling(length(names) / fitting) else 0
    graphics::par(oma = c(1.1 * rows + 0.5 * (rows > 0), 0, 0, 0))
    for (title in levels(panel)) {
      open_panel(points$x, c(points$y, nominal), settings, main = title, ...)
      zero_line(h = nominal)
      own <- points[panel == title, ]
      for (i in seq_along(names)) {
        line <- own[own$line == names[i], ]
        graphics::lines(
          line[order(line$x), c("x", "y")],
          type = "o", col = colour[i], pch = symbol[i], lty = dash[i], cex = 0.8
        )
      }
    }
    if (rows > 0) {
      add_legend(
        graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), names,
        col = colour, pch = symbol, lty = dash, xjust = 0.5,
        ncol = ceiling(length(names) / rows),
        yjust = 0, xpd = NA, cex = 0.95,
        text.width = max(graphics::strwidth(paste0(names, "m")))
      )
    }
  })
}
