# The limits of a forecast: the quantiles of a mixture over AR models, stretched
# about its median.

# A row for each of the steps `ahead`: its median, then the lower and upper
# limit at each of the `levels`. Any `covariates` have a row for each too.
forecast_limits <- function(x, ahead, levels, covariates = NULL) {
  steps <- max(ahead)
  p <- (1 + c(0, outer(c(-1, 1), levels))) / 2
  # The stretch follows the process, and not the covariates.
  found <- forecast_mixture(x, ahead, p)
  q <- found$quantiles
  if (length(covariates) > 0) {
    q <- forecast_mixture(x, ahead, p, covariates)$quantiles
  }
  stretch <- if (x$order == 1) {
    ar1_stretch(found$growth, x$n, x$trend)
  } else {
    c(ar2_stretch(found$psi, steps, x$n, ar2_stretch_weights[, 1 + x$trend]))
  }
  # The stretch never makes a later forecast surer than an earlier one.
  stretch <- cummax(found$spread * stretch) / found$spread
  q[, 1] + stretch[ahead] * (q - q[, 1])
}

# The partial autocorrelations to mix over, a column each: evenly spaced
# arcsines, closer together than the likelihood is wide.
forecast_grid <- function(x) {
  count <- ceiling(
    c(40, 14)[x$order] + c(4, 2.5)[x$order] * sqrt(min(x$n, 900))
  )
  side <- sinpi((seq_len(count) - 0.5) / count - 0.5)
  t(do.call(cross, rep(list(side), x$order)))
}

# Models this far below the best log-likelihood add nothing but time.
unlikely_logs <- 12

# An unknown reliability is mixed over so many values.
forecast_noises <- 5

# The series with so many `steps` of gaps after it. Its `bursts` get longer, so
# that the last has room for them. Covariates stay at their average in that one.
extend_series <- function(series, steps, bursts) {
  length <- length(series$x)
  cells <- seq_len(length + steps)
  before <- (pmin(cells, length) - 1) %/% series$burst
  cells <- cells + bursts * before * steps
  known <- matrix(series$covariates, length)
  last <- which(before[seq_len(length)] == max(before) & !is.na(series$x))
  covariates <- matrix(0, max(cells), ncol(known))
  covariates[cells, ] <- rbind(
    known, outer(rep(1, steps), colMeans(known[last, , drop = FALSE]))
  )
  ar_series(
    replace(numeric(), cells, c(series$x, rep(NA, steps))),
    series$burst + steps, covariates
  )
}

# The `quantiles` at `p` of the steps `ahead`, and what the stretch needs: the
# likely models' mean `psi`, and the rest of src/infer/forecast.h.
forecast_mixture <- function(x, ahead, p, covariates = NULL) {
  steps <- max(ahead)
  series <- scaled_series(x)
  models <- noisy_models(forecast_grid(x), x$reliability, forecast_noises)
  psi <- models$psi
  logs <- predict_ar(list(series), psi, 1 + x$trend, 0, models$noise)$likelihood
  likely <- which(logs > max(logs) - unlikely_logs)
  check_size(length(likely) * steps, "`n.ahead` times the likely models", 2e6)
  longer <- extend_series(series, steps, !is.null(x[["burst"]]))
  if (!is.null(covariates)) {
    rows <- length(longer$x) - steps + ahead
    longer$covariates[rows, ] <- t(t(covariates) / series$sizes)
  }
  found <- predict_ar(
    list(longer), psi[, likely, drop = FALSE], 1 + x$trend, steps,
    models$noise[likely]
  )
  spec <- list(
    likelihood = logs[likely], df = residual_count(x), ahead = as.double(ahead),
    probabilities = p
  )
  mixed <- .Call(C_forecast_mixture, found, spec, engine())
  mixed$quantiles <- series$middle + series$unit * mixed$quantiles
  c(mixed, list(psi = psi[, likely, drop = FALSE] %*% mixed$weight))
}

# Several steps ahead, the mixture alone covers too often for white noise and
# too seldom near a unit root. A factor on its spread evens that out. It is 1 at
# the first step, has its full size at the fifth, and fades with the length.
stretch_onset <- function(steps) {
  pmin((seq_len(steps) - 1) / 4, 1)
}

# The constants were chosen by simulation at 15 and 30 points.
ar1_stretch <- function(growth, n, trend) {
  offset <- (3.5 + 0.8 * trend) * stretch_onset(length(growth))
  exp((6 * pmin(growth, 1.8) - offset) / max(n, 15))
}

# A damped cycle's variance grows as fast as a unit root's at first, so here the
# factor follows the coefficients: its log is quadratic in each `psi`, with a
# lift for the far steps. It has a row for each column of `psi`.
ar2_stretch <- function(psi, steps, n, weights) {
  powers <- function(k) outer(psi[k, ], 0:2, `^`)
  surface <- rowSums(powers(1) %*% matrix(weights[1:9], 3) * powers(2))
  lift <- weights[10] * pmax(1 - 5 / seq_len(steps), 0)
  logs <- outer(pmin(surface, log(2)), stretch_onset(steps)) +
    rep(lift, each = length(surface))
  exp(logs * min(15 / n, 1)^2)
}

# Without and with a trend, from data-raw/forecast-stretch.R.
ar2_stretch_weights <- cbind(
  c(-0.3, 0.05, 0.65, 0.03, 0.21, 0.56, 0.48, 0.1, -0.17, 0.07),
  c(-0.45, 0.26, 1.13, 0.21, 0.72, 0.77, 0.87, 0.35, -0.51, 0.21)
)
