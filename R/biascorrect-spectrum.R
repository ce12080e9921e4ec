# An AR fit beside its data: in time, or by the length of the cycles.

plot_ar_data <- function(x, type, settings) {
  draw <- if (type == "series") plot_ar_series else plot_spectrum
  draw(x, corrected_fit(x), settings)
}

plot_ar_series <- function(x, fit, settings) {
  seen <- observed_cells(x)
  bursts <- !is.null(x[["burst"]])
  # Bursts stand side by side, with one empty place between them.
  day <- if (bursts) cumsum(starts_run((seen - 1) %/% x$burst)) else 0 * seen
  time <- if (bursts) seq_along(seen) + day - 1 else x$time
  shown <- cbind(x$x, fit$mean, fit$predictions)[seen, ]
  open_panel(
    time, shown, settings,
    xlab = if (bursts) "Readings, day by day" else "Time", ylab = x$name
  )
  colour <- c("grey60", colours[c("orange", "blue")])
  for (own in split(seq_along(seen), day)) {
    graphics::matlines(
      as.double(time[own]), shown[own, , drop = FALSE], col = colour,
      lty = c(1, 2, 1), lwd = c(1, 2, 2)
    )
  }
  graphics::points(time, shown[, 1], pch = 20)
  legend_above(c("mean", "predicted"), col = colour[-1], lty = 2:1, lwd = 2)
}

# The spectrum of each model, a column of `phi`, for unit innovations: a row for
# each of the `periods`.
ar_spectrum <- function(phi, noise, periods) {
  waves <- exp(outer(-2i * pi / periods, seq_len(nrow(phi))))
  t(t(Mod(1 - waves %*% phi)^-2) + noise)
}

# A band over a grid of models has notches between the sharp peaks of
# neighbouring models, which the models between them would fill. This fills
# notches up to twice `reach` places wide, and leaves wider valleys.
fill_notches <- function(heights, reach = 4) {
  places <- seq_along(heights)
  around <- function(values, pick) {
    vapply(places, \(at) pick(values[abs(places - at) <= reach]), 0)
  }
  around(around(heights, max), min)
}

# The lowest and highest spectrum among the models within the deviance cut-off.
# Each model's variance may also move by as much as its deviance leaves of that
# cut-off.
spectrum_band <- function(x, periods) {
  surface <- ar_surface(x)
  left <- deviance_cutoff(x, x$level) - surface$deviance
  likely <- which(left >= 0)
  spectra <- surface$variance[likely] * t(ar_spectrum(
    as_phi(surface$psi[, likely, drop = FALSE]), surface$noise[likely], periods
  ))
  factor <- exp(sqrt(2 * left[likely] / residual_count(x)))
  cbind(
    apply(spectra / factor, 2, min),
    fill_notches(apply(spectra * factor, 2, max))
  )
}

# The periodogram of the `residuals` at whole numbers of cycles, summed over
# their bursts.
periodogram <- function(residuals, burst, span) {
  cells <- which(!is.na(residuals)) - 1
  cycles <- seq_len(span %/% 2)
  power <- vapply(cycles, function(count) {
    angle <- 2 * pi * count / span * cells
    waves <- residuals[cells + 1] * cbind(cos(angle), sin(angle))
    sum(rowsum(waves, cells %/% burst)^2) / length(cells)
  }, 0)
  list(x = span / cycles, y = power)
}

plot_spectrum <- function(x, fit, settings) {
  span <- if (is.null(x[["burst"]])) length(x$x) else x$burst / 2
  # In this unit, squares neither overflow nor vanish.
  unit <- if (abs(log10(fit$sd)) > 100) fit$sd else 1
  own <- periodogram((x$x - fit$mean) / unit, x[["burst"]] %||% span, span)
  periods <- 2 * (max(span, 4) / 2)^seq(0, 1, length.out = 200)
  psi <- cbind(stable_psi(x))
  line <- (fit$sd / unit)^2 *
    ar_spectrum(to_phi(psi, 2), noise_variance(psi, fit$reliability), periods)
  band <- spectrum_band(replace(x, "x", list(x$x / unit)), periods)
  heights <- c(line, pmax(own$y, min(line) / 30), pmin(band, 10 * max(line)))
  open_panel(
    periods, heights, settings, log = "xy", yaxt = "n",
    xlab = "Length of a cycle, in steps", ylab = "Spectral density"
  )
  ticks <- graphics::axTicks(2)
  graphics::axis(2, ticks, sprintf("%g", ticks))
  legend_above(
    c("series", paste0("model, ", percent(x$level), " band")), lwd = c(NA, 2),
    pch = c(20, NA), col = colours[c("black", "blue")]
  )
  draw_band(periods, band[, 1], band[, 2], colours[["blue"]])
  graphics::lines(periods, line, col = colours[["blue"]], lwd = 2)
  graphics::points(own$x, pmax(own$y, min(heights)), pch = 20)
}
