#' Running, printing and plotting studies
#'
#' [study_lag1()], [study_power()], [study_acf()], [study_ar()] and
#' [study_its()] return data frames, and have these points in common.
#'
#' * [set.seed()] fixes the result, whatever the number of threads or workers.
#' * They stream: memory does not grow with `nsim`.
#' * In an interactive session a long study shows its progress, and stops at
#'   once when interrupted. If you use the progressr package, it is told of each
#'   cell as it finishes.
#' * Under any `future::plan()` the cells go to its workers, which need
#'   shortlag installed; this needs the future.apply package. On one machine,
#'   `options(shortlag.threads =)` is the cheaper way to use more cores.
#'
#' `plot()` draws a line per method and a panel per combination of the other
#' factors, at most 12. Use `subset()` to choose among more.
#'
#' @param x A study, or some of its rows.
#' @param y A string: the column to plot. The default is the study's main
#'   measure.
#' @param against A string: the column for the horizontal axis. The default is
#'   the first numeric factor that varies.
#' @param rows A whole number: how many rows to print.
#' @param digits A whole number: decimal places to print.
#' @param ... For `plot()`, graphical parameters for each panel.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' study <- study_lag1(c(5, 10, 20, 50), 0.3, method = c("conv", "c", "delta"))
#' study
#' plot(study, "bias")
#' @name shortlag-studies
#' @export
print.shortlag_study <- function(x, rows = 20, digits = 4, ...) {
  digits <- check_count(digits, "digits", 0, 15)
  shown <- seq_len(min(nrow(x), check_count(rows, "rows", 1, Inf)))
  factors <- intersect(names(x), study_factors)
  fixed <- factors[!varies(x, factors) & nrow(x) > 0 &
    length(factors) < ncol(x)]
  nsim <- attr(x, "nsim")
  say(
    "Simulation",
    if (!is.null(nsim)) paste(" of", format_count(nsim), "series a cell"),
    if (length(fixed) > 0) paste0(
      ", with ", label_cells(x[1, fixed, drop = FALSE])
    ), "."
  )
  cat("\n")
  varying <- stats::setNames(nm = setdiff(names(x), fixed))
  columns <- lapply(varying, function(name) {
    column <- x[[name]][shown]
    if (name %in% factors) {
      format_factor(column)
    } else {
      format_column(column, name, digits)
    }
  })
  dropped <- print_fitting_columns(columns, names(Filter(is.character, x)))
  more <- c(
    if (nrow(x) > length(shown)) counted(nrow(x) - length(shown), "more row"),
    if (length(dropped) > 0) listing("column", dropped)
  )
  if (length(more) > 0) {
    say("... as.data.frame() also has ", enumerate(more), ".")
  }
  invisible(x)
}

# Columns that describe a cell, in the order of preference for the x axis.
study_factors <- c(
  "rho", "phi", "phi1", "phi2", "level_change", "slope_change", "n", "lag",
  "alpha", "model", "design", "innovations", "type", "change", "term",
  "method", "estimator", "test"
)

varies <- function(x, columns) {
  vapply(columns, function(name) length(unique(x[[name]])) > 1, NA)
}

format_factor <- function(x) {
  if (is.numeric(x)) {
    as.character(round(x, 10))
  } else {
    shorten(as.character(x), 24)
  }
}

label_cells <- function(cells) {
  parts <- Map(function(name, values) {
    paste0(
      if (is.numeric(values)) paste(name, "= "), format_factor(values),
      if (name == "innovations") " innovations"
    )
  }, names(cells), cells)
  do.call(paste, c(unname(parts), sep = ", "))
}

#' @rdname shortlag-studies
#' @export
plot.shortlag_study <- function(x, y = NULL, against = NULL, ...) {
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
  lines <- intersect(c("method", "estimator", "test"), others)
  if (length(lines) == 0) {
    lines <- utils::head(others, 1)
  }
  group <- function(by) {
    labels <- if (length(by) > 0) label_cells(x[by]) else character(nrow(x))
    factor(labels, unique(labels))
  }
  plot_lines(
    data.frame(x = x[[against]], y = x[[y]], line = group(lines)),
    group(setdiff(others, lines)), list(...),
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
  if (nlevels(panel) > 12) {
    stop_limit("The number of panels", nlevels(panel), 12, "Plot a subset().")
  }
  names <- levels(points$line)
  colour <- rep_len(colours, length(names))
  symbol <- rep_len(c(16, 17, 15, 18, 1, 2, 0, 5, 6, 3, 4), length(names))
  dash <- rep_len(1:3, length(names))
  with_panels(rev(grDevices::n2mfrow(nlevels(panel))), {
    entry <- max(graphics::strwidth(paste0(names, "mmmmm"), "inches"))
    fitting <- max(1, graphics::par("din")[1] %/% entry)
    rows <- if (length(names) > 1) ceiling(length(names) / fitting) else 0
    graphics::par(oma = c(1.1 * rows, 0, 0, 0))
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
