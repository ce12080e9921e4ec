reproduce_sween <- function(nsim) {
  check_stored(nsim * 4, "`nsim` times the four statistics")
  figures <- published_figures("sween1965")
  cells <- unique(figures[c("n", "lag")])
  seed <- draw_seed()
  study <- map_with_progress(seq_len(nrow(cells)), function(i) {
    sween_cell(cells$n[i], cells$lag[i], nsim, c(seed, i))
  })
  study <- do.call(rbind, study)
  fresh <- matching_rows(
    figures, study, c("table", "test", "n", "lag", "alpha")
  )
  what <- ifelse(
    figures$table == 2, paste(figures$test, "of r1"),
    paste0(figures$test, " at ", percent(figures$alpha))
  )
  rows <- compare_figures(
    paste("Table", figures$table),
    paste0(what, ", n ", figures$n, ", lag ", figures$lag), figures$published,
    fresh$value,
    3 * fresh$se * sqrt(1 + 1000 / nsim) + ifelse(figures$table == 1, 0, 0.005)
  )
  list(rows = rows, study = cbind(figures, reproduced = fresh$value))
}

# Every figure of one length and error type, with the standard error that it has
# in the paper's 1,000 runs.
sween_cell <- function(n, lag, nsim, seed) {
  layout <- list(gaps = numeric(n), sizes = c(n, n) / 2)
  found <- .Call(
    C_classical_replicates, layout, as_process(proximal_model(lag)),
    list(nsim = nsim), seed, engine()
  )
  tests <- c("mood", "walker_lev_3", "double_extrapolation")
  values <- do.call(cbind, found[tests])
  r1 <- found$r1
  rows <- cross(k = 1:3, alpha = c(0.01, 0.05))
  nominal <- stats::qt(1 - rows$alpha / 2, c(n / 2 - 2, n - 3, n - 4)[rows$k])
  rate <- colMeans(values[, rows$k] > rep(nominal, each = nsim))
  critical <- vapply(seq_len(nrow(rows)), function(i) {
    p <- 1 - rows$alpha[i] + c(0, -1, 1) * rate_se(rows$alpha[i], 1000)
    q <- column_quantiles(values[, rows$k[i]], p)^(1 + (rows$k[i] == 2))
    c(q[1], (q[3] - q[2]) / 2)
  }, numeric(2))
  data.frame(
    table = rep(c(1, 3, 2), c(6, 6, 2)), n, lag,
    test = c(rep(tests[rows$k], 2), "mean", "sd"),
    alpha = c(rows$alpha, rows$alpha, NA, NA),
    value = c(rate, critical[1, ], mean(r1), stats::sd(r1)),
    se = c(
      rate_se(pmax(rate, rows$alpha), 1000), critical[2, ],
      stats::sd(r1) / sqrt(c(1000, 2000))
    )
  )
}

# Figures 1 to 6: the critical values against the mean obtained r1.
plot_sween_figures <- function(x, settings) {
  study <- attr(x, "study")
  curves <- study[study$table == 3, ]
  r1 <- matching_rows(curves, study[study$test == "mean", ], c("n", "lag"))
  curves$length <- match(curves$n, c(20, 40, 200))
  titles <- paste(curves$test, "at", percent(curves$alpha))
  with_panels(c(3, 2), for (title in unique(titles)) {
    own <- titles == title
    open_panel(
      c(-0.12, 0.6),
      leave_room(
        unlist(curves[own, c("published", "reproduced")]), "top", 0.15
      ),
      settings, main = title, xlab = "Mean r1", ylab = "Critical value"
    )
    for (k in 1:3) {
      line <- own & curves$length == k
      graphics::lines(
        r1$reproduced[line], curves$reproduced[line], col = colours[k], lty = k,
        lwd = 2
      )
      graphics::points(
        r1$published[line], curves$published[line], col = colours[k],
        pch = 14 + k
      )
    }
    if (title == titles[1]) {
      add_legend(
        "top", paste("n =", c(20, 40, 200)),
        title = "Lines reproduced, points published",
        col = colours[1:3], lty = 1:3, pch = 15:17, horiz = TRUE
      )
    }
  })
}
