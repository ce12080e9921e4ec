# The figures of Sween and Campbell (1965).

sween_figures <- function() {
  cells <- cross(test = sween_tests, alpha = c(0.01, 0.05))
  c(
    unname(Map(critical_figure, cells$test, cells$alpha)),
    lapply(0:3, null_series_figure)
  )
}

critical_figure <- function(test, alpha) {
  paper_figure(
    paste0(
      "The critical value that the ", in_words(test), " test needs at ",
      percent(alpha), ", against the residuals' mean autocorrelation."
    ),
    function(given) {
      curves <- critical_curves(compare_sween(given, 2:3)$study)
      curves[curves$test == test & curves$alpha == alpha, ]
    },
    plot_critical_values
  )
}

# The critical values of Table 3, each with the mean r1 of Table 2.
critical_curves <- function(study) {
  curves <- study[study$table == 3, ]
  r1 <- matching_rows(curves, study[study$test == "mean", ], c("n", "lag"))
  cbind(curves, r1_published = r1$published, r1_reproduced = r1$reproduced)
}

plot_critical_values <- function(curves, settings) {
  # The paper labels Mood's test by the points before the change.
  length <- if (all(curves$test == "mood")) {
    paste(curves$n / 2, "points before")
  } else {
    paste(curves$n, "points")
  }
  test <- capitalised(in_words(curves$test))
  points <- data.frame(
    x = c(curves$r1_reproduced, curves$r1_published),
    y = c(curves$reproduced, curves$published),
    line = c(paste0(length, ", simulated"), paste0(length, ", published")),
    panel = paste(test, "at", percent(curves$alpha)),
    statistic = ifelse(curves$test == "walker_lev_3", "F", "t"), n = curves$n
  )
  points <- points[!is.na(points$y), ]
  open <- function(own) {
    open_panel(
      points$x, own$y, settings, main = own$panel[1],
      xlab = "Mean autocorrelation",
      ylab = paste("Critical value of", own$statistic[1])
    )
  }
  key <- list(
    col = rep(colours[1:3], each = 2), pch = c(NA, 15, NA, 16, NA, 17),
    lty = c(1, 0, 2, 0, 4, 0)
  )
  plot_lines(points[order(points$n), ], open, key)
}

null_series_figure <- function(lag) {
  errors <- if (lag == 0) {
    "independent errors"
  } else {
    paste("errors correlated up to lag", lag)
  }
  paper_figure(
    paste0(
      "A simulated series in which nothing changes, but all three tests ",
      "reject at 5%. It has a slope of 1, and ", errors, " of variance 5."
    ),
    \(given) significant_null_series(lag), plot_null_series, NULL
  )
}

# The first such series that is drawn, and its tests' statistics.
significant_null_series <- function(lag) {
  layout <- list(gaps = numeric(40), sizes = c(20, 20))
  process <- as_process(proximal_model(lag, sqrt(5)))
  repeat {
    y <- 1:40 + draw_series(process, 40, 1, draw_seed())
    tests <- list2DF(classical_tests(y, layout)$tests)
    tests <- tests[tests$test %in% sween_tests, ]
    t <- abs(tests$estimate / tests$std.error)
    if (all(t > stats::qt(0.975, tests$df))) {
      return(list(series = c(y), t = stats::setNames(t, tests$test)))
    }
  }
}

plot_null_series <- function(values, settings) {
  y <- values$series
  time <- seq_along(y)
  after <- time > 20
  fitted <- qr.fitted(qr(cbind(1, time, after, time * after)), y)
  lines <- c("simulated series", "true line", "fitted before", "fitted after")
  points <- data.frame(
    x = time, y = c(y, time, fitted), line = rep(lines, c(40, 40, 20, 20)),
    panel = do.call(sprintf, c(
      "Mood t = %.2f, Walker-Lev F = %.2f, double extrapolation t = %.2f",
      as.list(values$t[sween_tests]^sween_power(sween_tests))
    ))
  )
  open <- shared_axes(
    points, settings, xlab = "Occasion", ylab = "Value", cex.main = 0.9,
    guides = \() zero_line(v = 20.5)
  )
  key <- list(
    col = colours[c("black", "grey", "blue", "orange")],
    pch = c(20, NA, NA, NA), lty = c(1, 3, 1, 1)
  )
  plot_lines(points, open, key)
}
