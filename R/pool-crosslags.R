# Pooling cross-lags; see src/infer/pool_crosslag.h.

plan_crosslags <- function(members, group, model, reference) {
  refuse_reference(reference, "cross-lags")
  reason <- vapply(members, function(member) {
    pairs <- paired_points(member)
    before <- member$values[pairs - 1, , drop = FALSE]
    if (length(pairs) < 2 + model$trend) {
      "too few values are one step apart."
    } else if (all(before == rep(before[1, ], each = length(pairs)))) {
      "neither the series nor a predictor varies."
    } else {
      NA_character_
    }
  }, "")
  list(
    model = model, reason = reason,
    pool = function(members, k) pool_crosslags(members, model$trend)
  )
}

# A persistent case varies more, and so would pull the mean its way. With so
# many pairs a case, a first solution shows how much the cases differ, and a
# second allows for that. With 5 the first overstates it, and the bias reached
# 0.1.
damped_pairs <- 20

# Without a root the equations are flat in some direction, and the intervals
# would have no end. So they are then made steeper by this share of those of
# least squares. A larger one covers too seldom.
steepening <- 0.25

pool_crosslags <- function(members, trend) {
  units <- lagged_units(members)
  slots <- time_slots(members)
  cases <- Map(
    \(x, slot) c(in_units(x, units), list(slot = slot)), members, slots
  )
  solve <- function(spreads) {
    spec <- list(
      slots = max(unlist(slots)), trend = trend, spreads = spreads,
      steepening = steepening
    )
    .Call(C_crosslag_pool, cases, spec, engine())
  }
  pooled <- solve(0 * units)
  first <- members[[1]]
  if (pooled$solution$aliased > 0) {
    stop_shortlag(
      "collinear",
      backticked(first$terms[first$shown == pooled$solution$aliased]),
      " never varies within a case, or follows from the other terms. Leave it ",
      "out; what describes a case goes in `moderators`."
    )
  }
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
    plan = plan_crosslags, shocks = crosslag_shocks,
    glance = function(pool) list(doubts = toString(names(pool[["doubts"]]))),
    words = list(
      undrifted = "", cases = ", as one step from the pooled estimate"
    ),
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
