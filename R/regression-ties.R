# Scores have a resolution, and none is known better than that. Taken as exact,
# a few equal ones would pin the whole fit.

# A group is also steady if its residuals' sd is below this share of the widest
# group's, or of the resolution: digitised values tie only nearly. A higher
# share would blur groups that were measured finely and are merely quiet.
steady_share <- 1 / 30

# Rates have a finer resolution than the counts behind them, so the floor is at
# least this share of the widest group's sd. A lower one lets chance zeros pass
# for an effect, and a higher one costs power.
floor_share <- 1 / 4

# The distances between neighbouring values that differ by more than rounding.
score_gaps <- function(y) {
  gaps <- diff(sort(y))
  gaps[gaps > 1e-9 * sum(gaps)]
}

resolution_of <- function(design, y) {
  design$model[["resolution"]] %||% min(score_gaps(c(y)))
}

# Values that never vary show no resolution, and take the finest in the `panel`.
borrowed_resolution <- function(y, panel) {
  if (is_constant(y)) {
    min(vapply(which(varying_cases(panel)), function(i) {
      stats::median(score_gaps(series_at(panel, i)$values))
    }, 0))
  }
}

# The sd of the noise that brings each point's group up to the floor, which is
# the variance of rounding to the point's `step`. It is 0 unless some group is
# steady. A group scatters about its labels' means or, as its `residuals`, about
# the fit, whichever is less.
find_blur <- function(design, groups, values, residuals, step) {
  group <- groups$group
  unit <- max(step, abs(residuals))
  step <- rep_len(step / unit, length(group))
  total <- function(x) c(rowsum(x, group))
  labels <- point_labels(design)
  apart <- (values - stats::ave(values, labels)) / unit
  scatter <- pmin(
    total(apart^2) / total(1 * duplicated(labels)),
    total((residuals / unit)^2) / groups$df
  )
  rounding <- total(step^2 / 12) / tabulate(group)
  tied <- vapply(split(values, group), anyDuplicated, 0) > 0
  near_tie <- steady_share^2 * pmax(max(scatter), 12 * rounding)
  if (all(scatter >= pmax(tied * rounding, near_tie))) {
    return(0 * step)
  }
  shortfall <- pmax(rounding, floor_share^2 * max(scatter)) - scatter
  unit * step * sqrt(pmax(shortfall, 0) / rounding / 12)[group]
}

# Errors that stood still for a whole label of so many points, and then moved so
# many steps of the scale, are taken to have at most this autocorrelation. A
# shorter move is what a sticky rating makes by itself. A higher bound misses
# plain changes between phases of 3 or 4 points.
still_points <- 3
still_steps <- 3
still_rho <- 0.2

# If the errors never move at all, the bound falls with the label's length.
highest_rho <- function(design, y, residuals) {
  values <- split(y, point_labels(design))
  still <- max(lengths(values) * vapply(values, is_constant, NA))
  steps <- diff(range(y)) / resolution_of(design, y)
  min(
    design$model$max_rho,
    if (still >= still_points && steps > still_steps - 0.5) still_rho,
    if (max(abs(residuals)) < 1e-9 * diff(range(y))) still_points / still
  )
}

is_stilled <- function(x) {
  isTRUE(x[["max_rho"]] < x$model$max_rho)
}

# `what` is a condition or a phase.
state_stilled <- function(x, what) {
  if (is_stilled(x)) {
    paste0(
      " Nothing varies in one ", what, ", so the autocorrelation is taken to ",
      "be at most ", format_value(x$max_rho, 2), "."
    )
  }
}
