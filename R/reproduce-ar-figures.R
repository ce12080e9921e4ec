# The figures of Sorbye, Nicolau and Rue (2022), but for the sampling
# distributions.

sorbye_figures <- function() {
  list(
    paper_figure(
      paste(
        "The mean AR(2) estimates of three methods, before correction (above)",
        "and after it (below). Each is joined to its true value."
      ),
      simulate_ar2_means, plot_ar2_means
    ),
    paper_figure(
      "The bias of the exact MLE of an AR(1) coefficient, at six lengths.",
      \(given) ar1_means(c(10, 15, 20, 30, 40, 50), "mle", given$nsim),
      plot_ar1_bias
    ),
    paper_figure(
      "The corrected AR(1) estimate, as a function of the original one.",
      correction_curves, plot_correction_curves, NULL
    ),
    paper_figure(
      "The mean AR(1) estimate, before correction and after it.",
      \(given) ar1_means(c(15, 30), sorbye_methods, given$nsim), plot_ar1_means
    ),
    logit_figure(), estimate_figure(), shape_figure(), surface_figure(15),
    surface_figure(30), ar2_logit_figure(),
    paper_figure(
      paste(
        "AR(2) estimates for the log densities of voles at each site, before",
        "correction and after it."
      ),
      estimate_voles, plot_voles, "data"
    )
  )
}

sorbye_methods <- c("mle", "burg", "yw")
sorbye_colours <- c("black", "orange", "blue")

ar1_means <- function(n, method, nsim) {
  phi <- correction_grid(1)[1, ]
  study_ar(n, phi, method = method, nsim = nsim, intervals = FALSE)
}

plot_ar1_bias <- function(study, settings) {
  own <- study[study$estimator == "original", ]
  points <- data.frame(
    x = own$phi, y = own$bias, line = paste("n =", own$n), panel = ""
  )
  open <- shared_axes(
    points, settings, also = 0, xlab = expression(phi), ylab = "Bias"
  )
  colour <- colours[c("black", "orange", "green", "blue", "sky", "pink")]
  plot_lines(points, open, list(col = colour, pch = NA, lty = 1))
}

# Curves against the diagonal, with a panel for each length `n`.
plot_against_diagonal <- function(x, y, line, n, settings, key, ...) {
  points <- data.frame(x, y, line, panel = paste("n =", n))
  open <- shared_axes(
    points, settings, also = c(-1, 1), guides = \() zero_line(0, 1), ...
  )
  plot_lines(points, open, c(key, pch = NA), c(1, 2))
}

plot_ar1_means <- function(study, settings) {
  plot_against_diagonal(
    study$phi, study$phi + study$bias,
    paste0(in_words(study$method), ", ", study$estimator), study$n, settings,
    list(col = rep(colours[sorbye_colours], each = 2), lty = 2:1),
    xlab = expression(phi), ylab = "Mean estimate"
  )
}

# The published correction of some AR(1) estimates.
corrected_ar1 <- function(phi, n, method = "mle") {
  design <- ar_design(numeric(n), 1, method, FALSE)
  correct_psi(rbind(phi, 0), design, list(level = 0.95))$values$corrected
}

correction_curves <- function(given) {
  cells <- cross(n = c(15, 30), method = sorbye_methods)
  original <- correction_grid(1)[1, ]
  do.call(rbind, Map(function(n, method) {
    corrected <- corrected_ar1(original, n, method)
    data.frame(n, method, original, corrected)
  }, cells$n, cells$method))
}

plot_correction_curves <- function(curves, settings) {
  plot_against_diagonal(
    curves$original, curves$corrected, in_words(curves$method), curves$n,
    settings, list(col = colours[sorbye_colours], lty = c(1, 2, 4)),
    xlab = "Original estimate", ylab = "Corrected estimate"
  )
}

simulate_ar2_means <- function(given) {
  psi <- cross(first = c(-0.8, -0.3, 0.3, 0.8), second = (-2:1) * 0.4 + 0.1)
  study_ar(
    c(15, 30), t(to_phi(t(psi), 2)), method = sorbye_methods,
    nsim = given$nsim, intervals = FALSE
  )
}

plot_ar2_means <- function(study, settings) {
  study <- study[order(study$estimator != "original"), ]
  first <- study[study$term == "phi1", ]
  points <- data.frame(
    first[c("phi1", "phi2")], x = first$phi1 + first$bias,
    y = first$phi2 + study$bias[study$term == "phi2"],
    line = in_words(first$method),
    panel = paste0(capitalised(first$estimator), ", n = ", first$n)
  )
  true <- transform(points, x = points$phi1, y = points$phi2, line = "true")
  open <- function(own) {
    open_triangle(settings, main = own$panel[1])
    graphics::segments(own$phi1, own$phi2, own$x, own$y, col = "grey60")
  }
  key <- list(
    col = colours[c("grey", sorbye_colours)], pch = c(3, 16, 2, 0), lty = 0
  )
  plot_lines(rbind(true, points), open, key, c(2, 2))
}

surface_figure <- function(n) {
  paper_figure(
    paste(
      "The mean estimates of the two partial autocorrelations at", n, "points,",
      "by the exact MLE (above) and after correction (below). Without bias the",
      "contours would be straight, and would meet the axes at their own values."
    ),
    \(given) simulate_mean_partials(n, given$nsim), plot_mean_partials
  )
}

simulate_mean_partials <- function(n, nsim) {
  check_size(nsim * 4, "`nsim` times the four estimates")
  design <- ar_design(numeric(n), 2, "mle", FALSE)
  surfaces <- correction_surfaces(design)
  psi <- correction_grid(2, 39)
  columns <- c("phi1", "phi2", "corrected1", "corrected2")
  seed <- draw_seed()
  means <- map_with_progress(seq_len(ncol(psi)), function(i) {
    phi <- ar_replicates(
      design, gaussian_process(to_phi(psi[, i], 2)), "corrected", nsim,
      c(seed, i), summaries_kept(columns, store = TRUE), surfaces
    )$values
    # An estimate at the triangle's apex has no first partial.
    phi[, c(1, 3)] <- phi[, c(1, 3)] / (1 - phi[, c(2, 4)])
    colMeans(phi, na.rm = TRUE)
  })
  means <- do.call(rbind, means)
  colnames(means) <- c("original1", "original2", "corrected1", "corrected2")
  data.frame(psi1 = psi[1, ], psi2 = psi[2, ], means)
}

plot_mean_partials <- function(means, settings) {
  side <- unique(means$psi1)
  levels <- (-5:5) / 5
  titles <- expression(
    "Exact MLE of" ~ psi[1], "Exact MLE of" ~ psi[2], "Corrected" ~ psi[1],
    "Corrected" ~ psi[2]
  )
  shades <- grDevices::colorRampPalette(
    c(colours[["sky"]], "white", colours[["amber"]])
  )
  with_panels(c(2, 2), for (k in 1:4) {
    open_panel(
      side, side, settings, main = titles[k], xlab = expression(psi[1]),
      ylab = expression(psi[2])
    )
    mean <- matrix(means[[2 + k]], length(side))
    graphics::.filled.contour(side, side, mean, levels, shades(10))
    graphics::contour(side, side, mean, levels = levels, add = TRUE)
  })
}

estimate_voles <- function(given) {
  voles <- check_example(
    given$data %||% shortlag::hokkaido.voles, c("site", "year", "density")
  )
  fits <- biascorrect(log(density) ~ year | site, data = voles, order = 2)
  # A site that could not be analysed has had its warning, and has no result.
  part <- \(name) do.call(rbind, lapply(fits$results, `[[`, name))
  list(
    original = part("phi.hat"), corrected = part("phi.correct"),
    simulated = is_simulated(voles, shortlag::hokkaido.voles, "density")
  )
}

plot_voles <- function(values, settings) {
  phi <- rbind(values$original, values$corrected)
  sites <- nrow(values$original)
  points <- data.frame(
    x = c(phi[, 1], values$original), y = c(phi[, 2], values$corrected),
    line = rep(c("exact MLE", "corrected"), c(1, 3) * sites),
    panel = rep(0:2, c(2, 1, 1) * sites)
  )
  open <- function(own) {
    k <- own$panel[1]
    if (k == 0) {
      kind <- if (values$simulated) "simulated site" else "site"
      return(open_triangle(settings, main = counted(sites, kind)))
    }
    reach <- c(own$x, own$y)
    open_panel(
      reach, reach, settings, main = expression(phi[1], phi[2])[k],
      xlab = "Exact MLE", ylab = "Corrected"
    )
    zero_line(0, 1)
  }
  key <- list(col = colours[c("black", "orange")], pch = c(1, 20), lty = 0)
  plot_lines(points, open, key, c(1, 3))
}
