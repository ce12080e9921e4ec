# Series in phases.

# The times of some `points` on the axis. One alone gets a width, to be seen.
widen_lone_time <- function(x, points) {
  time <- as.double(x$time)
  time[points] + if (sum(points) == 1) c(-0.3, 0.3) * min(diff(time)) else 0
}

# The lines between the phases, and if `labelled` their names.
mark_phases <- function(x, labelled) {
  time <- as.double(x$time)
  last <- cumsum(x$design$sizes)
  edges <- (time[c(1, last)] + time[pmin(c(1, last + 1), x$n)]) / 2
  graphics::abline(v = edges[-c(1, length(edges))], col = "grey35", lty = 3)
  if (labelled) {
    label_phases(shorten(phase_titles(x$design$labels), 40), edges)
  }
}

# Writes each label whole above its phase. Labels that would touch go on two
# lines by turns, and shrink if that is not enough.
label_phases <- function(labels, edges) {
  edges <- graphics::grconvertX(edges, "user", "inches")
  width <- graphics::strwidth(paste0(labels, "n"), "inches", 0.9)
  ends <- graphics::grconvertX(0:1, "nfc", "inches")
  middle <- edges[-1] - diff(edges) / 2
  middle <- pmax(pmin(middle, ends[2] - width / 2), ends[1] + width / 2)
  size_on <- function(rows) {
    k <- utils::head(seq_along(labels), -rows)
    min(1, 2 * abs(diff(middle, rows)) / (width[k] + width[k + rows]))
  }
  rows <- if (size_on(1) > 0.85) 1 else 2
  size <- 0.9 * max(size_on(rows), 0.3)
  graphics::mtext(
    labels, 3, 0.1 + 0.9 * size * ((seq_along(labels) - 1) %% rows),
    at = graphics::grconvertX(middle, "inches"),
    cex = size * graphics::par("cex")
  )
}

# Numbers the stretches of a series between its long gaps, which no line should
# cross. A weekend between daily sessions is not long.
stretches <- function(x) {
  steps <- diff(as.double(x$time))
  cumsum(c(1, steps > 4 * stats::median(steps)))
}

phase_titles <- function(labels) {
  coded <- list(labels) %in% list(c("0", "1"), c("FALSE", "TRUE"))
  if (coded) c("before", "after") else labels
}

# Draws the phase boundaries, the points, `joined` within each phase, and the
# fit.
draw_phases <- function(x, fitted, labelled, observed = observed_values(x),
                        joined = TRUE) {
  mark_phases(x, labelled)
  time <- as.double(x$time)
  piece <- x$design$phase + stretches(x)
  for (k in unique(piece)) {
    own <- piece == k
    if (joined) {
      graphics::lines(time[own], observed[own], col = "grey60")
    }
    span <- widen_lone_time(x, own)
    graphics::lines(
      span, rep_len(fitted[own], length(span)), col = colours[["blue"]],
      lwd = 2.5
    )
  }
  graphics::points(time, observed, pch = 20)
}

# The multiple-baseline graph: the cases one above another, on one time axis.
# `extent(x)` gives the values that a case's panel must hold, and
# `draw(x, labelled)` fills it.
plot_baselines <- function(results, settings, extent, draw, per_page = 6,
                           page = NULL) {
  per_page <- check_count(per_page, "per_page", 1, 12)
  count <- ceiling(length(results) / per_page)
  page <- check_count(
    page %||% seq_len(count), "page", 1, count, several = TRUE
  )
  per_page <- ceiling(length(results) / count)
  # As in the journals, the case that changes first is on top.
  starts <- vapply(results, \(x) as.double(x$time[x$design$sizes[1] + 1]), 0)
  pages <- split(results[order(starts)], (seq_along(results) - 1) %/% per_page)
  time <- range(do.call(c, lapply(unname(results), function(x) range(x$time))))
  titles <- utils::modifyList(
    list(main = "", xlab = "Time", ylab = results[[1]]$name), settings
  )
  settings[c("main", "xlab", "ylab")] <- NULL
  with_page_prompt(length(page) > 1, for (k in page) {
    with_panels(c(per_page, 1), {
      graphics::par(
        mar = c(0.5, 3.4, 1.8, 1), oma = c(3.2, 1.4, 1.6, 0), cex = 0.8
      )
      draw_baseline_page(pages[[k]], time, settings, extent, draw)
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

draw_baseline_page <- function(results, time, settings, extent, draw) {
  for (i in seq_along(results)) {
    x <- results[[i]]
    y <- leave_room(extent(x), "top bottom", 0.05)
    open_panel(
      time, y, settings, xlab = "", ylab = "", xaxt = "n", lab = c(5, 3, 7)
    )
    graphics::Axis(time, side = 1, labels = i == length(results))
    before <- results[[max(i - 1, 1)]]$design$labels
    differs <- !identical(x$design$labels, before) && length(before) < 9
    labelled <- i == 1 || differs
    draw(x, labelled)
    graphics::mtext(
      shorten_label(names(results)[i]), 3, -0.9 * labelled,
      adj = 1, font = 2, cex = 0.9 * graphics::par("cex")
    )
  }
}
