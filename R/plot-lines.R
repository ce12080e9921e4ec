# Lines in a grid of panels, with one legend below them.

# `points` has the columns `x`, `y`, `line` and `panel`, and `open(own)` opens a
# panel for its own rows. `key` may give each line its `col`, `pch` and `lty`.
plot_lines <- function(points, open, key = list(), shape = NULL) {
  names <- unique(points$line)
  defaults <- list(
    col = colours, pch = c(16, 17, 15, 18, 1, 2, 0, 5, 6, 3, 4), lty = 1:3
  )
  key <- lapply(utils::modifyList(defaults, key), rep_len, length(names))
  panels <- split(points, in_given_order(points$panel))
  with_legend_below(panels, names, key, shape, function(own) {
    open(own)
    for (i in seq_along(names)) {
      line <- own[own$line == names[i], ]
      graphics::lines(
        line[order(line$x), c("x", "y")], type = "o", cex = 0.8, lwd = 1.3,
        col = key$col[i], pch = key$pch[i], lty = key$lty[i]
      )
    }
  })
}

# An `open` for plot_lines() that gives all panels the same axes, wide enough
# for the heights in `also`, and draws `guides()` behind the data.
shared_axes <- function(points, settings, ..., also = NULL,
                        guides = \() zero_line(h = also)) {
  function(own) {
    open_panel(points$x, c(points$y, also), settings, main = own$panel[1], ...)
    guides()
  }
}

# Runs `draw(panel)` for each of the `panels`, at most 12 to a page. Each page
# ends with a legend of the `names`, if there are several.
with_legend_below <- function(panels, names, key, shape, draw) {
  pages <- split(panels, (seq_along(panels) - 1) %/% 12)
  shape <- shape %||% rev(grDevices::n2mfrow(length(pages[[1]])))
  with_page_prompt(length(pages) > 1, for (page in pages) {
    with_panels(shape, {
      entry <- max(graphics::strwidth(paste0(names, "mmmmm"), "inches"))
      fitting <- max(1, graphics::par("din")[1] %/% entry)
      rows <- if (length(names) > 1) ceiling(length(names) / fitting) else 0
      graphics::par(oma = c(1.1 * rows + 0.5 * (rows > 0), 0, 0, 0))
      lapply(page, draw)
      if (rows > 0) legend_below(names, key, rows)
    })
  })
}

legend_below <- function(names, key, rows) {
  add_legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), names,
    col = key$col, pch = key$pch, lty = key$lty, lwd = 1.3, xjust = 0.5,
    yjust = 0, ncol = ceiling(length(names) / rows), xpd = NA, cex = 0.95,
    text.width = max(graphics::strwidth(paste0(names, "m")))
  )
}
