# The groups of points that share a spread, and what a series shows of them.
# Scores have a resolution, and none is known better than that: taken as exact,
# a few equal ones would pin the whole fit. See src/estimate/spreads.h.

# Phases with one label share a spread; a label with no points to spare joins
# the nearest that has some. A spread is judged by the changes `from` each point
# `to` the next of its phase, or among conditions of its group.
spread_groups <- function(design) {
  df <- design$sizes - tabulate(design$lines$phase, length(design$sizes))
  label <- label_numbers(design)
  own <- which(rowsum(df, label)[label] > 0)
  nearest <- own[pmax(findInterval(seq_along(label), own), 1)]
  group <- match(label[nearest], unique(label[nearest]))
  df <- c(rowsum(df, group))
  stretch <- if (design$varying > 0) group[design$phase] else design$phase
  points <- as.double(order(stretch))
  pairs <- which(diff(stretch[points]) == 0)
  list(
    group = as.double(group[design$phase]), df = as.double(df),
    step = if (length(df) > 1) spread_step(df), from = points[pairs],
    to = points[pairs + 1]
  )
}

# A group is also steady if its sd is below this share of the widest group's, or
# of the resolution: digitised values tie only nearly. A higher share would blur
# groups that were measured finely and are merely quiet.
steady_share <- 1 / 30

# Rates have a finer resolution than the counts behind them, so the floor is at
# least this share of the widest group's sd. A lower one lets chance zeros pass
# for an effect, and a higher one costs power.
floor_share <- 1 / 4

# Errors that stood still for a whole label of so many points, and then moved so
# many steps of the scale, are taken to have at most this autocorrelation. A
# shorter move is what a sticky rating makes by itself. A higher bound misses
# plain changes between phases of 3 or 4 points.
still_points <- 3
still_steps <- 3
still_rho <- 0.2

# Each phase's number among the distinct labels.
label_numbers <- function(design) {
  as.double(match(design$labels, unique(design$labels)))
}

# The `resolution`, `span` and `still` points of each column of `y`.
score_scales <- function(design, y) {
  spec <- list(label = label_numbers(design)[design$phase])
  scales <- .Call(C_recorded_scales, y, spec, engine())
  scales$resolution[] <- design$model[["resolution"]] %||% scales$resolution
  scales
}

# Values that never vary show no resolution, and take the finest in the `panel`.
borrowed_resolution <- function(y, panel) {
  if (is_constant(y)) {
    min(vapply(which(varying_cases(panel)), function(i) {
      gaps <- diff(sort(series_at(panel, i)$values))
      stats::median(gaps[gaps > 1e-9 * sum(gaps)])
    }, 0))
  }
}

# For each column of the `response`: its `squares` in each shape, its
# `residuals` in the best, their `blur`, and the `centres` of its log spreads.
fit_spreads <- function(design, response, groups = spread_groups(design),
                        steps = 0 * response) {
  spec <- c(design[c("times", "columns", "shapes", "varying")], groups, list(
    label = label_numbers(design)[design$phase], steps = steps,
    lattice = 3 * (groups$step %||% 1), steady_share = steady_share,
    floor_share = floor_share
  ))
  .Call(C_group_spreads, response, spec, engine())
}

# The same for the values `y` and their `linear` form, with whether each series
# is `steady`, and its `max_rho`. If the errors never move at all, that falls
# with the length of the still label.
find_spreads <- function(design, groups, y, linear, recorded) {
  scales <- score_scales(design, y)
  each <- function(x) rep(x, each = nrow(y))
  weights <- linear$weights %||% 1
  steps <- each(recorded * scales$resolution) / weights
  found <- fit_spreads(design, linear$response, groups, steps)
  moved <- scales$span > (still_steps - 0.5) * scales$resolution
  exact <- colSums(abs(found$residuals * weights) >= each(1e-9 * scales$span))
  # A prior needs no such bound.
  still <- recorded * scales$still * !is_typical(design$model)
  c(found, list(
    steady = colSums(found$blur) > 0,
    max_rho = pmin(
      design$model$max_rho, ifelse(still >= still_points & moved, still_rho, 1),
      ifelse(exact == 0, still_points / still, 1)
    )
  ))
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

# The same for many `results`.
state_any_bounded <- function(results, what) {
  if (any(vapply(results, is_stilled, NA))) {
    paste(" A", what, "that never varies bounds the autocorrelation.")
  }
}
