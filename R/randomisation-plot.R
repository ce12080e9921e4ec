#' @export
draw_result.randomisation_test <- function(x, settings) {
  on_pages(length(x$conditions), \(k) plot_assignments(x, k, settings))
}

plot_assignments <- function(x, k, settings) {
  bars <- assignment_bars(x$distribution[[k]])
  observed <- x$estimate[k]
  open_panel(
    c(bars$at - bars$half, bars$at + bars$half, observed), c(0, bars$count),
    settings, main = paste0(
      shorten(x$conditions[k], 12), " less ", shorten(x$reference, 12), ": ",
      state_p(x$p.value[k])
    ),
    xlab = paste("Difference in mean", shorten(x$name, 20)),
    ylab = if (x$exact[k]) "Assignments" else "Assignments drawn",
    lab = c(5, min(5, max(bars$count)), 7)
  )
  shades <- c("grey75", colours[["orange"]])
  legend_above(
    c("as extreme", "observed"),
    col = c(shades[2], "black"), pch = c(15, NA), lty = c(NA, 2), pt.cex = 1.4
  )
  for (layer in 1:2) {
    graphics::rect(
      bars$at - bars$half, 0, bars$at + bars$half,
      bars[[c("count", "extreme")[layer]]], col = shades[layer], border = NA
    )
  }
  graphics::abline(v = observed, lty = 2, lwd = 1.5)
}

# A bar for each difference, or if they are many a histogram.
assignment_bars <- function(cells) {
  at <- cells$difference
  span <- if (length(at) > 1) diff(range(at)) else max(abs(at), 1)
  if (length(at) <= 100) {
    half <- max(min(diff(sort(at)) / 3, span / 60), span / 300)
    return(c(cells, list(at = at, half = half)))
  }
  width <- span / 40
  bin <- round(at / width)
  sums <- rowsum(cbind(cells$count, cells$extreme), bin)
  list(
    at = sort(unique(bin)) * width, half = 0.46 * width, count = sums[, 1],
    extreme = sums[, 2]
  )
}
