# The shapes in which an effect may set in.

# A shape is the share of the effect that has come by the kth session after a
# switch. A switch back takes it away in the same way, which is the carry-over.
exponential_onset <- function(pace) \(k) 1 - pace^k
late_onset <- function(wait) \(k) k > wait
ramp_onset <- function(length, wait = 0) {
  \(k) pmin(pmax(k - wait, 0), length) / length
}

# More shapes cost time, and each takes power from the abrupt one. These and
# their prior weights were chosen on simulated onsets, some of other shapes.
onset_shapes <- list(
  list(kind = "abrupt", prior = 0.5, share = late_onset(0)),
  list(kind = "gradual", prior = 0.13, share = exponential_onset(0.4)),
  list(kind = "gradual", prior = 0.1, share = exponential_onset(0.7)),
  list(kind = "gradual", prior = 0.04, share = exponential_onset(0.87)),
  list(kind = "gradual", prior = 0.08, share = ramp_onset(3)),
  list(kind = "gradual", prior = 0.05, share = ramp_onset(6)),
  list(kind = "gradual", prior = 0.03, share = identity),
  list(kind = "gradual", prior = 0.01, share = \(k) k^2),
  list(kind = "late", prior = 0.01, share = ramp_onset(4, wait = 2)),
  list(kind = "late", prior = 0.025, share = late_onset(1)),
  list(kind = "late", prior = 0.02, share = late_onset(2)),
  list(kind = "late", prior = 0.005, share = late_onset(3))
)

# A policy is phased in over some months, and its change of level comes to an
# end.
phased_shapes <- list(
  list(kind = "abrupt", prior = 0.55, share = late_onset(0)),
  list(kind = "gradual", prior = 0.1, share = exponential_onset(0.4)),
  list(kind = "gradual", prior = 0.09, share = exponential_onset(0.7)),
  list(kind = "gradual", prior = 0.03, share = exponential_onset(0.87)),
  list(kind = "gradual", prior = 0.055, share = ramp_onset(2.5)),
  list(kind = "gradual", prior = 0.07, share = ramp_onset(4)),
  list(kind = "gradual", prior = 0.05, share = ramp_onset(6)),
  list(kind = "gradual", prior = 0.015, share = ramp_onset(12)),
  list(kind = "late", prior = 0.01, share = ramp_onset(4, wait = 2)),
  list(kind = "late", prior = 0.015, share = late_onset(1)),
  list(kind = "late", prior = 0.009, share = late_onset(2)),
  list(kind = "late", prior = 0.006, share = late_onset(3))
)

# The prior weight of each of some `shapes`, named by its kind.
shape_priors <- function(shapes) {
  stats::setNames(
    vapply(shapes, `[[`, 0, "prior"), vapply(shapes, `[[`, "", "kind")
  )
}

# The posterior `weights` of shapes with these `priors`, summed by kind.
onset_kinds <- function(weights, priors) {
  kinds <- c("abrupt", "gradual", "late")
  vapply(kinds, \(kind) sum(weights[names(priors) == kind]), 0)
}

# An onset counts as complete within this share of the effect.
onset_tolerance <- 0.1

# The prior weight of each, and what it lacks of the effect at each session. The
# last row stands for all later sessions.
phased_priors <- shape_priors(phased_shapes)
phased_shortfall <- rbind(
  vapply(phased_shapes, \(shape) 1 - shape$share(1:60), numeric(60)), 0
)

# The shapes in which the changes of level of an interrupted series may come:
# those that are complete within so many `sessions`, since a slower one is a
# slope. They have their `priors` and, but for the first, their `shortfall`.
# Sessions lie `spacing` steps apart. NULL if only the first is left.
phased_onsets <- function(sessions, spacing) {
  session <- min(max(floor(sessions), 1), nrow(phased_shortfall))
  complete <- which(phased_shortfall[session, ] <= onset_tolerance)
  if (length(complete) > 1) {
    shortfall <- phased_shortfall[, complete[-1], drop = FALSE]
    rows <- seq_len(sum(rowSums(shortfall) > 1e-4))
    list(
      priors = phased_priors[complete], spacing = spacing,
      shortfall = rbind(shortfall[rows, , drop = FALSE], 0)
    )
  }
}

# Which of a design's columns are changes of level.
level_columns <- function(design) {
  which(design$lines$phase > 1 & !design$lines$slope)
}

# The lags of a design: for each slow onset, what it adds to each change of
# level at any `times`, as they are in `phase`. NULL if it has no onsets.
lag_columns <- function(design, times = design$times, phase = design$phase) {
  onsets <- design[["onsets"]]
  if (is.null(onsets)) {
    return(NULL)
  }
  levels <- level_columns(design)
  each <- function(x) rep(x[levels], each = length(times))
  # A change lies half a session before the first point after it.
  session <- ceiling((times - each(design$lines$origin)) / onsets$spacing)
  session <- pmin.int(pmax.int(session, 1), nrow(onsets$shortfall))
  begun <- phase >= each(design$lines$phase)
  matrix(-begun * onsets$shortfall[session, ], length(times))
}

# For the engine: the design's `columns` and then its lags, and the `basis` that
# combines those into the fixed columns and then the `varying` ones of each of
# the `shapes`.
in_shapes <- function(design) {
  count <- ncol(design$columns)
  lags <- lag_columns(design)
  if (is.null(lags)) {
    return(c(design[c("columns", "shapes", "varying")], list(
      basis = diag(count)
    )))
  }
  levels <- level_columns(design)
  unit <- diag(count + ncol(lags))
  list(
    columns = cbind(design$columns, lags), shapes = design$onsets$priors,
    varying = length(levels), basis = cbind(
      unit[, seq_len(count)[-levels]], unit[, levels],
      unit[, -seq_len(count)] + c(unit[, levels])
    )
  )
}

# Whether each onset of a design leaves its columns independent.
has_full_rank <- function(design) {
  all(vapply(seq_along(design[["onsets"]]$priors)[-1], function(shape) {
    all(is_independent(in_onset(design, shape)$columns))
  }, NA))
}

# The design with its changes of level in one `shape` alone.
in_onset <- function(design, shape) {
  if (is.null(design[["onsets"]])) {
    return(design)
  }
  own <- seq_len(ncol(design$columns))
  vectors <- design$contrasts$vectors
  if (shape > 1) {
    levels <- level_columns(design)
    lags <- (shape - 2) * length(levels) + seq_along(levels)
    design$columns[, levels] <- design$columns[, levels] +
      lag_columns(design)[, lags]
    vectors[levels, ] <- vectors[levels, ] + vectors[max(own) + lags, ]
  }
  design$contrasts$vectors <- vectors[own, , drop = FALSE]
  design$onsets <- NULL
  design
}
