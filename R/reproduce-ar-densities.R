# The sampling distributions in Sorbye, Nicolau and Rue (2022). All are those of
# the exact MLE at 30 points, and g is the logit of a correlation.

logit_figure <- function() {
  paper_figure(
    paste(
      "The sampling distribution of the logit of the exact MLE at 30 points,",
      "with a fitted skew-normal density."
    ),
    function(given) {
      lapply(ar1_samples(given$nsim), distribution, "Logit of the estimate")
    },
    \(panels, settings) plot_distributions(panels, settings, c(1, 3))
  )
}

estimate_figure <- function() {
  paper_figure(
    paste(
      "The sampling distributions of the exact MLE (above) and of its",
      "correction (below) at 30 points, with the transformed skew-normal",
      "densities."
    ),
    function(given) {
      samples <- ar1_samples(given$nsim)
      original <- \(g) tanh(g / 2)
      corrected <- \(g) corrected_ar1(original(g), 30)
      c(
        lapply(samples, distribution, "Exact MLE", original),
        lapply(samples, distribution, "Corrected estimate", corrected, original)
      )
    },
    \(panels, settings) plot_distributions(panels, settings, c(2, 3))
  )
}

ar2_logit_figure <- function() {
  paper_figure(
    paste(
      "The sampling distributions of the logits of the two estimated partial",
      "autocorrelations at 30 points, with fitted skew-normal densities."
    ),
    function(given) {
      psi <- cbind(c(-0.6, -0.6), c(0.6, -0.6), c(0.6, 0.6))
      samples <- logit_samples(psi, 2, given$nsim)
      labels <- paste("Logit of the", c("first", "second"), "estimate")
      Map(distribution, samples, labels)
    },
    \(panels, settings) plot_distributions(panels, settings, c(3, 2))
  )
}

shape_figure <- function() {
  paper_figure(
    paste(
      "The parameters of the skew-normal that is fitted to the logit of the",
      "exact MLE at 30 points, and the cubics in the true logit that smooth",
      "them."
    ),
    function(given) {
      psi <- correction_grid(1)
      shapes <- logit_samples(psi, 1, given$nsim, function(sample) {
        fit_skew_normal(sample$logits, 0.5)$shape
      })
      shapes <- do.call(rbind, shapes)
      data.frame(
        phi = psi[1, ], mean = shapes[, 1], sd = shapes[, 2],
        skewness = exp(shapes[, 3])
      )
    },
    plot_shapes
  )
}

plot_shapes <- function(shapes, settings) {
  values <- as.matrix(shapes[-1])
  cubic <- qr(outer(atanh(shapes$phi), 0:3, "^"))
  # The skewness parameter is a ratio of scales, so its log is what is smooth.
  smooth <- cbind(
    qr.fitted(cubic, values[, 1:2]), exp(qr.fitted(cubic, log(values[, 3])))
  )
  titles <- c("Mean", "Standard deviation", "Skewness parameter")
  points <- data.frame(
    x = shapes$phi, y = c(values, smooth), panel = titles[col(values)],
    line = rep(c("fitted at each value", "smoothed"), each = length(values))
  )
  open <- function(own) {
    open_panel(
      own$x, own$y, settings, xlab = expression(phi), ylab = own$panel[1]
    )
  }
  key <- list(col = colours[c("grey", "orange")], pch = c(20, NA), lty = 0:1)
  plot_lines(points, open, key, c(1, 3))
}

# For each estimate of each model, a column of `psi`: the `summary` of a list of
# its simulated `logits`, their `true` value and a `title`.
logit_samples <- function(psi, order, nsim, summary = identity) {
  check_size(nsim * order, "`nsim` times the order")
  design <- ar_design(numeric(30), order, "mle", FALSE)
  keep <- summaries_kept(paste0("phi", seq_len(order)), store = TRUE)
  seed <- draw_seed()
  do.call(c, map_with_progress(seq_len(ncol(psi)), function(i) {
    process <- gaussian_process(to_phi(psi[, i], order))
    found <- ar_replicates(design, process, "logits", nsim, c(seed, i), keep)
    title <- paste(
      c("True value", "True values")[order], toString(psi[seq_len(order), i])
    )
    lapply(seq_len(order), function(k) {
      summary(list(
        logits = found$values[, k], true = 2 * atanh(psi[k, i]), title = title
      ))
    })
  }))
}

ar1_samples <- function(nsim) {
  logit_samples(rbind(c(-0.9, 0.6, 0.9), 0), 1, nsim)
}

# The `shape` (mean, sd and log of the skewness parameter), and its `quantiles`.
fit_skew_normal <- function(values, p) {
  .Call(C_skew_normal_fit, values, ifelse(p < 0.5, -p, 1 - p), engine())
}

# The histogram and fitted density of a `sample` of logits, on the scale that
# `shown` gives them and that `truth` gives their true value.
distribution <- function(sample, label, shown = identity, truth = shown) {
  p <- stats::pnorm(seq(-3.5, 3.5, 0.05))
  quantiles <- shown(fit_skew_normal(sample$logits, p)$quantiles)
  bars <- graphics::hist(shown(sample$logits), 35, plot = FALSE)
  # The density is averaged over a bar's width, as the histogram's is. Estimates
  # that the correction presses against -1 would otherwise make a spike.
  half <- diff(bars$breaks[1:2]) / 2
  x <- seq(min(bars$mids), max(bars$mids), half / 2)
  below <- stats::approxfun(quantiles, p, yleft = 0, yright = 1, ties = min)
  list(
    title = sample$title, label = label, true = truth(sample$true),
    breaks = bars$breaks, density = bars$density,
    curve = list(x = x, y = (below(x + half) - below(x - half)) / (2 * half))
  )
}

plot_distributions <- function(panels, settings, shape) {
  names <- c("simulated", "skew-normal", "true value")
  key <- list(
    col = c("grey75", colours[c("orange", "black")]), pch = c(15, NA, NA),
    lty = 0:2
  )
  with_legend_below(panels, names, key, shape, function(own) {
    open_panel(
      own$breaks, c(0, 1.1 * own$density), settings, main = own$title,
      xlab = own$label, ylab = "Density"
    )
    graphics::rect(
      utils::head(own$breaks, -1), 0, own$breaks[-1], own$density,
      col = key$col[1], border = NA
    )
    graphics::lines(own$curve, col = key$col[2], lwd = 1.5)
    graphics::abline(v = own$true, lty = 2)
  })
}
