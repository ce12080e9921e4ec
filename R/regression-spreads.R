# The groups of points that share a spread, and what a series shows of them.
# Scores have a resolution, and none is known better than that: taken as exact,
# a few equal ones would pin the whole fit. See src/estimate/spreads.h.

# Which points share a spread. Phases with one label do, and a label with no
# residual degrees of freedom joins the nearest that has some. A spread is
# estimated from the differences `from` each point `to` the next in its phase,
# or for conditions the next in its group.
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

# Each phase's number among the distinct labels.
label_numbers <- function(design) {
  as.double(match(design$labels, unique(design$labels)))
}

# For each column of `y`: the `resolution` and `span` of its values, and the
# number of points, `still`, in its longest label that never varies.
score_scales <- function(design, y) {
  spec <- list(label = label_numbers(design)[design$phase])
  scales <- .Call(C_recorded_scales, y, spec, engine())
  scales$resolution[] <- design$model[["resolution"]] %||% scales$resolution
  scales
}

# A case whose values never vary shows no resolution, so it takes the finest of
# the other cases in the `panel`.
finest_resolution <- function(y, panel) {
  if (is_constant(y)) {
    min(vapply(which(varying_cases(panel)), function(i) {
      gaps <- diff(sort(series_at(panel, i)$values))
      stats::median(gaps[gaps > 1e-9 * sum(gaps)])
    }, 0))
  }
}

# For each column of the `response`: the residual sum of `squares` in each onset
# shape, the `residuals` in the best shape, their `rounding_sd`, and the
# estimated log spreads, `centres`.
fit_spreads <- function(design, response, groups = spread_groups(design),
                        steps = 0 * response) {
  spec <- c(design[c("times", "columns", "shapes", "varying")], groups, list(
    label = label_numbers(design)[design$phase], steps = steps,
    lattice = 3 * (groups$step %||% 1), steady_share = steady_share,
    floor_share = floor_share
  ))
  .Call(C_group_spreads, response, spec, engine())
}

# As fit_spreads(), for the values `y` in their `linear` form. It adds whether
# each series has a `steady` group, and its `max_rho`. If the fit is exact, that
# cap falls with the length of the constant label.
find_spreads <- function(design, groups, y, linear, recorded) {
  scales <- score_scales(design, y)
  each <- function(x) rep(x, each = nrow(y))
  weights <- linear$weights %||% 1
  steps <- each(recorded * scales$resolution) / weights
  found <- fit_spreads(design, linear$response, groups, steps)
  moved <- scales$span > (constant_steps - 0.5) * scales$resolution
  exact <- colSums(abs(found$residuals * weights) >= each(1e-9 * scales$span))
  # A prior needs no such bound.
  still <- recorded * scales$still * !is_typical(design$model)
  c(found, list(
    steady = colSums(found$rounding_sd) > 0,
    max_rho = pmin(
      ifelse(still >= constant_points & moved, constant_rho, 1),
      ifelse(exact == 0, constant_points / still, 1), design$model$max_rho
    )
  ))
}

has_capped_rho <- function(x) {
  isTRUE(x[["max_rho"]] < x$model$max_rho)
}

# `what` is a condition or a phase.
state_capped_rho <- function(x, what) {
  if (has_capped_rho(x)) {
    paste0(
      " Nothing varies in one ", what, ", so the autocorrelation is taken to ",
      "be at most ", format_value(x$max_rho, 2), "."
    )
  }
}

# The sentence about a capped autocorrelation, for many `results`.
state_any_capped <- function(results, what) {
  if (any(vapply(results, has_capped_rho, NA))) {
    paste(" A", what, "that never varies bounds the autocorrelation.")
  }
}
