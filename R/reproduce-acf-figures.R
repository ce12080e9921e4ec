# The figures of Ke and Zhang (2018).

ke_figures <- function() {
  list(
    size_figure("acf", "six tests of autocorrelations"),
    power_figure("acf", c("asymptotic", "bartlett", "surrogate")),
    size_figure("pacf", "five tests of partial autocorrelations"),
    power_figure("pacf", c("asymptotic", "surrogate")),
    paper_figure(
      paste(
        "A diary of moral affect, what is left of it after a 7-day moving",
        "average, and the tests of that remainder's ACF and PACF."
      ),
      test_diary, plot_diary, c("B", "data")
    )
  )
}

size_figure <- function(type, tests) {
  paper_figure(
    paste0(
      "The Type I error rates of the ", tests, ", at lags 1 to 3 of series of ",
      "length T. An exact test would put 95% of its points in the blue band."
    ),
    function(given) {
      study <- ke_study(given, "M0")
      list(rates = study[study$type == type, ], band = size_band(given$nsim))
    },
    plot_sizes, c("nsim", "B")
  )
}

plot_sizes <- function(values, settings) {
  rates <- values$rates
  rates <- rates[order(in_given_order(rates$innovations), rates$variance), ]
  line <- paste0(rates$innovations, " shocks, variance ", rates$variance)
  lengths <- unique(rates$n)
  # Each length has a column of points for each lag.
  lag_at <- \(place, lag) place + (lag - 2) / 3.5
  points <- data.frame(
    x = lag_at(match(rates$n, lengths), rates$lag) +
      (as.integer(in_given_order(line)) - 5) / 60,
    y = rates$rate, line, panel = capitalised(in_words(rates$method))
  )
  open <- shared_axes(
    points, settings, also = c(0, values$band), xaxt = "n",
    xlab = "Lag and length", ylab = "Type I error rate", guides = function() {
      columns <- cross(place = seq_along(lengths), lag = 1:3)
      graphics::axis(1, lag_at(columns$place, columns$lag), columns$lag)
      graphics::axis(
        1, seq_along(lengths), paste("T =", lengths), line = 1, tick = FALSE
      )
      band <- values$band
      draw_band(c(0, 4), band[c(1, 1)], band[c(2, 2)], colours[["sky"]], 0.35)
    }
  )
  key <- list(
    col = rep(colours[c("black", "orange", "green")], each = 3),
    pch = c(1, 2, 0), lty = 0
  )
  plot_lines(points, open, key, c(2, 3))
}

power_figure <- function(type, method) {
  paper_figure(
    paste(
      "The power of each test of the", in_words(type), "against that of the",
      "1/T test, in every condition. A test is the stronger above the diagonal."
    ),
    function(given) {
      study <- ke_study(given, paste0("M", 1:4), method)
      study[study$type == type, ]
    },
    plot_powers, c("nsim", "B")
  )
}

plot_powers <- function(study, settings) {
  is_plain <- study$method == "asymptotic"
  others <- study[!is_plain, ]
  plain <- matching_rows(
    others, study[is_plain, ], c("n", "model", "innovations", "lag")
  )
  points <- data.frame(
    x = plain$rate, y = others$rate, line = paste(others$n, "points"),
    panel = capitalised(in_words(others$method))
  )
  open <- shared_axes(
    points, settings, also = 0:1, xlim = 0:1, xlab = "Power of the 1/T test",
    ylab = "Power", guides = \() zero_line(0, 1)
  )
  shape <- c(1, length(unique(points$panel)))
  plot_lines(points, open, list(pch = c(1, 2, 0), lty = 0), shape)
}

test_diary <- function(given) {
  diary <- given$data %||% tryCatch(
    original_data("daily.moral", download = FALSE),
    shortlag_error_download = \(error) shortlag::daily.moral
  )
  series <- check_example(diary, "daily.moral")$daily.moral
  if (!is.numeric(series) || !all(is.finite(series)) || length(series) < 30) {
    stop_argument("data$daily.moral", "30 or more numbers without gaps", series)
  }
  remainder <- series - stats::decompose(stats::ts(series, frequency = 7))$trend
  test <- pautocorr.test(stats::na.omit(remainder), 15, B = given$B)
  tested <- c("methods", "partial_methods")
  test[tested] <- lapply(test[tested], setdiff, "studentized")
  list(
    series = series, remainder = c(remainder), test = test,
    simulated = is_simulated(diary, shortlag::daily.moral, "daily.moral")
  )
}

plot_diary <- function(values, settings) {
  titles <- c(
    series = if (values$simulated) "Simulated stand-in" else "The diary",
    remainder = "Less its moving average"
  )
  with_panels(c(3, 2), {
    for (part in names(titles)) {
      y <- values[[part]]
      open_panel(
        seq_along(y), y, settings, main = titles[[part]], xlab = "Day",
        ylab = "Moral affect"
      )
      graphics::lines(y, type = "o", pch = 20)
    }
    draw_test_panels(test_panels(values$test, 0.05), NULL, settings)
  })
}
