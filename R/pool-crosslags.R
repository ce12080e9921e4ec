# Pooling cross-lags; see src/infer/pool_crosslag.h.

# Why a `member` cannot be pooled, or NA.
lacks_lags <- function(member, model) {
  pairs <- paired_points(member)
  before <- member$values[pairs - 1, , drop = FALSE]
  if (length(pairs) < 2 + model$trend) {
    return("too few values are one step apart.")
  }
  constant <- all(before == rep(before[1, ], each = length(pairs)))
  if (constant) "neither the series nor a predictor varies." else NA
}

pool_crosslags <- function(members, model) {
  units <- lagged_units(members)
  slots <- time_slots(members)
  cases <- Map(
    \(x, slot) c(in_units(x, units), list(slot = slot)), members, slots
  )
  solve <- function(spreads) {
    spec <- list(
      slots = max(unlist(slots)), trend = model$trend, spreads = spreads,
      ridge_share = ridge_share
    )
    .Call(C_crosslag_pool, cases, spec, engine())
  }
  pooled <- solve(0 * units)
  first <- members[[1]]
  aliased <- first$shown == pooled$solution$aliased
  lapply(first$terms[aliased], stop_between_cases)
  if (pooled$points >= damped_pairs) {
    spreads <- test_pooled(c(pooled, unit = 1, nested = FALSE))$between.sd
    spreads <- spreads[seq_along(units)]^2 / pooled$solution$variance
    pooled <- solve(replace(spreads, is.na(spreads), 0))
  }
  fields <- setdiff(
    names(pooled), c("rho", "correlation", "points", "solution")
  )
  c(
    lapply(pooled[fields], function(x) {
      if (is.matrix(x)) x[, first$shown, drop = FALSE] else x[first$shown]
    }),
    pooled[c("correlation", "points")], first[c("terms", "words")],
    list(
      unit = cases[[1]]$per[first$shown], nested = TRUE,
      own = list(cases = cases, shown = first$shown),
      doubts = find_doubts("crosslag_pool", pooled$solution)
    )
  )
}

crosslag_shocks <- function(pool) {
  lapply(pool$own$cases, function(case) {
    before <- ifelse(case$paired == 1, seq_along(case$paired) - 1, NA)
    earlier <- cbind(case$columns, case$values[before, , drop = FALSE])
    lagged_shocks(
      case$values[, 1], earlier, case$slot, pool$own$shown, pool$unit
    )
  })
}

crosslag_kind <- function(x) {
  contrast_kind(x, crosslag_description, list(
    plan = plain_plan("cross-lags", pool_crosslags, lacks_lags),
    shocks = crosslag_shocks,
    glance = function(pool) list(doubts = doubt_kinds(pool)),
    words = list(cases = ", as one step from the pooled estimate"),
    state = function(rows, digits) {
      pool <- x$pools[[1]]
      covariates <- length(pool$terms) > length(pool$words) + 1
      c(paste0(
        "In cases like these, at the ", percent(1 - x$level), " level and ",
        state_crosslags(x, rows, pool$words, digits), "."
      ), explain_lags(x, covariates))
    },
    groups = function(rows) {
      list(
        what = paste("cross-lag of", leading_term(x)),
        last = explain_lags(x, FALSE)
      )
    },
    subject = \(term) if (term == "phi") term else paste("the effect of", term)
  ))
}
