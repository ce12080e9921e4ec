# Effects summed over points, in the values' own units.
#
# A total is not linear in the coefficients. But with each point's effect
# weighed by the events that a unit of it makes, their mean is a contrast that
# is zero exactly when the total is. Its limits are mapped to those of the
# total.

# `found` is from effect_points(). `relative` gives shares of the projection.
total_effects <- function(x, found, level, relative = FALSE) {
  sums <- Map(summed_effect, list(x), found$points, found$from)
  vectors <- vapply(sums, `[[`, all_coefficients(x), "vector")
  tests <- test_contrasts(problem_of(x), vectors, level)$tests
  family <- family_of(x)
  rows <- lapply(seq_along(sums), function(k) {
    own <- sums[[k]]
    effect <- tests$estimate[k]
    ends <- family$link(c(own$fitted, own$projected) / own$size)
    apart <- ends[1] - ends[2]
    stretch <- if (isTRUE(apart / effect > 0)) apart / effect else 1
    # The fit takes a `share` of each move, and the projection the rest.
    at <- function(value, share = 0) {
      moved <- family$rate(ends + stretch * (value - effect) * (share - 0:1))
      if (relative) moved[1] / moved[2] - 1 else own$size * -diff(moved)
    }
    small <- 1e-3 * tests$std.error[k]
    list(
      estimate = at(effect),
      std.error = 500 * (at(effect + small) - at(effect - small)),
      conf.low = min(at(tests$conf.low[k]), at(tests$conf.low[k], own$share)),
      conf.high = max(
        at(tests$conf.high[k]), at(tests$conf.high[k], own$share)
      ),
      p.value = tests$p.value[k]
    )
  })
  stack_columns(rows)
}

# Of some `points` against the phase `from`: the totals `fitted` and
# `projected`, out of a `size`; the contrast's `vector`; and the `share` of its
# variance that comes from the fit and not the projection, if the errors were
# independent.
summed_effect <- function(x, points, from) {
  design <- x$design
  projection <- linear_fit(x, pmin(design$phase, from))
  effect <- linear_fit(x) - projection
  values <- function(effect) expected_values(x, projection + effect)[points]
  step <- ifelse(abs(effect) < 1e-6, 1e-6, effect)
  weights <- if (family_of(x)$logs) (values(step) - values(0)) / step[points]
  # A control of zeros leaves no events to move.
  weights <- prop.table((weights %||% rep(1, length(points))) + 1e-300)
  vector <- effect_vectors(
    design, design$phase[points], design$times[points], from
  ) %*% weights
  fit <- crossprod(design$columns[points, , drop = FALSE], weights)
  both <- cbind(vector[seq_along(fit)], fit)
  both <- orthonormal_contrasts(design$columns, both)
  share <- sum(both[, 1] * both[, 2]) / sum(both[, 1]^2)
  list(
    fitted = sum(values(effect)), projected = sum(values(0)),
    size = sum(rep_len(x$model$exposure %||% 1, x$n)[points]),
    vector = c(vector), share = min(max(share, 0), 1)
  )
}
