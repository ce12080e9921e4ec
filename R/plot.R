# Okabe and Ito's colours, which colour-blind readers can tell apart. Line
# types and symbols repeat each distinction.
colours <- c(
  blue = "#0072B2", orange = "#D55E00", green = "#009E73", pink = "#CC79A7",
  sky = "#56B4E9", amber = "#E69F00", black = "#000000", grey = "#777777"
)

faded <- function(colour, opacity = 0.2) {
  grDevices::adjustcolor(colour, opacity)
}

# Runs `draw` on a grid of panels, and puts par() back. A title and a legend
# need about 3.6 lines on `top`.
with_panels <- function(shape, draw, top = 2.2) {
  before <- graphics::par(no.readonly = TRUE)
  on.exit({
    # The plot region follows from the margins; setting it would pin it.
    graphics::par(before[setdiff(names(before), c("pin", "plt", "fig", "fin"))])
    graphics::par(before[c("cex", "mex", "mar")])
  })
  graphics::par(mfrow = shape, mar = c(4, 4.4, top, 1), mgp = c(2.9, 0.7, 0))
  draw
}

# An empty panel. The user's `settings` override ours.
open_panel <- function(x, y, settings, ...) {
  y <- range(y, finite = TRUE)
  ours <- list(
    x = range(x, finite = TRUE), y = y, type = "n", bty = "l", font.main = 1,
    cex.main = 1.1
  )
  frame <- utils::modifyList(utils::modifyList(ours, list(...)), settings)
  frame$las <- frame[["las"]] %||% as.integer(ticks_fit_flat(frame))
  do.call(graphics::plot, frame[names(frame) != "main"], quote = TRUE)
  # The title stands high in the margin, above any legend.
  title <- frame[grepl("main$|^adj$|^family$", names(frame))]
  title$line <- graphics::par("mar")[3] - 1.3
  if (!isFALSE(frame$ann)) do.call(graphics::title, title, quote = TRUE)
}

# Whether the numbers on the y axis can lie flat, and stay clear of its title.
ticks_fit_flat <- function(frame) {
  y <- if (is.numeric(frame$ylim)) frame$ylim else frame$y
  logged <- any(grepl("y", frame[["log"]]))
  ticks <- format(if (logged) signif(y, 1) else pretty(y), trim = TRUE)
  lines <- graphics::par("mgp")[1] - graphics::par("mgp")[2] - 0.2
  max(graphics::strwidth(ticks, "inches")) < lines * margin_line()
}

# The height of a line of the margins, in inches.
margin_line <- function() {
  graphics::par("cin")[2] * graphics::par("cex") * graphics::par("mex")
}

zero_line <- function(...) {
  graphics::abline(..., col = "grey70")
}

add_legend <- function(position, ..., cex = 0.85) {
  graphics::legend(position, ..., bty = "n", cex = cex)
}

# Draws a legend at a `line` of the margin above a panel, in two rows if one is
# too short, and as large as fits.
legend_above <- function(labels, ..., line = 0) {
  top <- graphics::grconvertY(1, "npc", "inches") + line * margin_line()
  box <- function(rows, cex, plot = FALSE) {
    add_legend(
      graphics::grconvertX(0.5, "npc"), graphics::grconvertY(top, "inches"),
      paste0(labels, "  "), ..., ncol = ceiling(length(labels) / rows),
      cex = cex, xjust = 0.5, yjust = 0, xpd = NA, text.width = NA, plot = plot,
      y.intersp = 0.85
    )$rect
  }
  fitting <- \(rows) diff(graphics::par("usr")[1:2]) / box(rows, 0.85)$w
  rows <- if (fitting(1) > 0.9) 1 else 2
  box(rows, 0.85 * min(abs(fitting(rows)), 1), TRUE)
}

draw_band <- function(x, low, high, colour, opacity = 0.15) {
  edges <- graphics::grconvertY(c(-1, 2), "npc")
  graphics::polygon(
    c(x, rev(x)), pmin(pmax(c(low, rev(high)), min(edges)), max(edges)),
    col = faded(colour, opacity), border = NA
  )
}

# A density, as `x` and `y`, from the spacing of its `quantiles` at the
# probabilities `p`.
density_of_quantiles <- function(quantiles, p) {
  list(
    x = quantiles[-1] - diff(quantiles) / 2,
    y = diff(p) / pmax(diff(quantiles), 1e-9)
  )
}

# Stretches a range to leave room for a legend at `position`.
leave_room <- function(y, position, share) {
  y <- range(y, finite = TRUE)
  sides <- c(-grepl("bottom", position[1]), grepl("top", position[1]))
  y + share * diff(y) * sides
}

# A line for each of the `rows`, named by its `term`, in order of the estimates.
# A point is hollow where `filled` is FALSE.
# The rows of a `pooled` table go below, as diamonds. A `scale` has the
# `inverse` that shows the estimates, and the `axis` for that.
plot_forest <- function(rows, settings, ..., filled = TRUE, pooled = NULL,
                        scale = list(inverse = identity, axis = "")) {
  estimate <- rows$estimate
  shown <- scale$inverse
  count <- length(estimate)
  row <- rank(estimate, ties.method = "first")
  labelled <- count <= 30
  labels <- c(if (labelled) shorten_label(rows$term), pooled$scope)
  under <- -max(1, count / 14) * (seq_along(pooled$scope) - 0.5)
  if (length(labels) > 0) {
    margins <- graphics::par("mar")
    margins[2] <- max(margins[2], 1.5 + 0.4 * widest(labels))
    before <- graphics::par(mar = margins)
    on.exit(graphics::par(before))
  }
  limits <- c("conf.low", "conf.high")
  all <- c(estimate, unlist(c(rows[limits], pooled[limits])), 0)
  # Plain ratios such as 0.001, where R would write 1e-03.
  digits <- options(scipen = 4 * nzchar(scale$axis))
  on.exit(options(digits), add = TRUE)
  open_panel(
    shown(range(all, finite = TRUE)), c(0.5, count + 0.5, under - 0.5),
    settings, log = scale$axis, yaxt = if (length(labels) > 0) "n" else "s",
    ylab = if (labelled) "" else "Cases, by rank", ...
  )
  if (length(labels) > 0) {
    at <- c(if (labelled) row, under)
    graphics::axis(2, at, labels, las = 1, cex.axis = 0.8, gap.axis = -1)
  }
  zero_line(v = shown(0))
  # A limit or an estimate without end lies at the edge.
  edges <- graphics::grconvertX(c(0.005, 0.995), "npc")
  placed <- function(x) pmin(pmax(shown(x), min(edges)), max(edges))
  graphics::segments(
    placed(rows$conf.low %||% NA), row, placed(rows$conf.high %||% NA), row,
    col = colours[["sky"]]
  )
  endless <- is.infinite(estimate)
  graphics::points(
    ifelse(endless, placed(estimate), shown(estimate)), row,
    pch = ifelse(endless, 4, ifelse(filled, 19, 1)), col = colours[["blue"]],
    cex = if (labelled) 1 else 0.6
  )
  corners <- c("conf.low", "estimate", "conf.high", "estimate")
  for (i in seq_along(under)) {
    graphics::polygon(
      shown(unlist(pooled[i, corners])),
      under[i] + 0.6 * under[1] * c(0, 1, 0, -1),
      col = colours[["orange"]], border = NA
    )
  }
}

# Runs `draw`, asking before each new page on a screen if there are `several`.
with_page_prompt <- function(several, draw) {
  if (several && grDevices::dev.interactive(orNone = TRUE)) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked))
  }
  draw
}

# Runs `draw(k)` for so many panels, four to a page.
on_pages <- function(count, draw) {
  if (count == 1) {
    return(draw(1))
  }
  with_panels(
    rev(grDevices::n2mfrow(min(count, 4))),
    with_page_prompt(count > 4, lapply(seq_len(count), draw)), top = 3.6
  )
}
