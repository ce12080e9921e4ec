# A drift that the cases share; see src/infer/drift.h.

# The drifts of two regions lie so many steps apart, which makes them
# independent.
region_gap <- 1e9

# The `knots`, in steps, and each member's `positions` among them. Cases that
# share nothing need only the `fewest`.
drift_knots <- function(members, fewest = FALSE) {
  own <- lapply(members, function(member) usual_steps(member$design$times))
  steps <- common_steps(members, own)
  region <- if (fewest) 1 + 0 * seq_along(members) else regions_of(members)
  room <- if (fewest) 2 else max(most_knots %/% max(region), 3)
  knots <- lapply(split(steps, region), function(own) {
    all <- sort(unique(unlist(own)))
    all[round(seq(1, length(all), length.out = min(length(all), room)))]
  })
  before <- cumsum(lengths(knots)) - lengths(knots)
  apart <- region_gap * rep(seq_along(knots) - 1, lengths(knots))
  list(
    knots = unname(unlist(knots)) + apart, span = max(unlist(knots)),
    positions = Map(function(steps, k) {
      own <- knots[[k]]
      before[[k]] + stats::approx(own, seq_along(own) - 1, steps)$y
    }, unname(steps), region)
  )
}

# The autocorrelation, cycle and prior odds of each drift that a `model` allows
# for. Predictors and trends can resemble a drift more closely than a change of
# level can. So a model with `cycles` gets more autocorrelations, one near a
# random walk, and cycles of 3 to 14 steps.
drift_kinds <- function(model, span) {
  if (is_typical(model) && isFALSE(model[["related"]])) {
    return(fluctuating_drifts(model$max_rho))
  }
  kinds <- list(rho = drift_rhos, turn = 0 * drift_rhos, odds = drift_odds)
  if (isTRUE(model[["cycles"]])) {
    kinds$rho[4] <- max(kinds$rho[4], 1 - 0.02 / span)
    kinds <- Map(c, kinds, list(c(0.35, 0.76), c(0, 0), drift_odds[2:3] / 2))
  }
  kinds$rho <- pmin(kinds$rho, model$max_rho)
  turns <- if (isTRUE(model[["cycles"]])) seq(0.45, 1.9, length.out = 6)
  Map(c, kinds, list(0.85 + 0 * turns, turns, drift_odds[3] + 0 * turns))
}

# A drift can mimic a trend exactly. So the answer against fluctuation favours
# no autocorrelation over another, and leaves caution to that against a walk.
fluctuating_drifts <- function(max_rho) {
  rho <- sin(seq(0, asin(min(max_rho, max(drift_rhos))), length.out = 4))
  list(rho = rho, turn = 0 * rho, odds = rep(fluctuation_odds / 4, 4))
}

# For a `model` in regions of so many `cases`. If those share nothing, no drift
# has any odds. There are `count` sizes, up to the `most`.
drift_models <- function(cases, model, span, shared, held = FALSE,
                         most = most_drift, count = length(drift_sizes)) {
  lean <- (cases / drift_odds_cases)^held
  least <- least_drift / cases * min(sqrt(drift_span / span), 1)
  logs <- seq(log(least), log(most), length.out = count)
  sizes <- prop.table(stats::approx(drift_sizes, n = count)$y)
  kinds <- drift_kinds(model, span)
  list(
    rho = rep(kinds$rho, each = count), turn = rep(kinds$turn, each = count),
    variance = rep(exp(logs), length(kinds$rho)),
    odds = shared * lean * c(outer(sizes, kinds$odds)), held = held
  )
}

# The Bayes factor for a shared drift, for each term of a pool.
drift_evidence <- function(pool) {
  none <- colSums(utils::head(pool$weights, -length(pool$drifts$odds)))
  any(pool$drifts$odds > 0) * pmax(1 - none, 0) / none /
    max(sum(pool$drifts$odds), 1e-9)
}

# Whether a drift is likely, from even odds. NA if the pool allows for none.
shows_drift <- function(pool) {
  if (is.null(pool[["drifts"]])) {
    return(NA)
  }
  drift_evidence(pool)[1] > likely / (1 - likely)
}

# For each member, its onset shape in each study. All cases use the one that is
# likeliest overall, or the abrupt one if they lack it. If each chose its own,
# the onsets would absorb a shared drift.
shared_shapes <- function(members) {
  studies <- ncol(members[[1]]$values)
  shapes <- lapply(members, function(member) member$design$shapes)
  if (max(lengths(shapes)) == 1) {
    return(rep(list(rep(1, studies)), length(members)))
  }
  keys <- lapply(shapes, function(own) paste(names(own), own))
  priors <- unlist(shapes)[!duplicated(unlist(keys))]
  places <- lapply(keys, match, x = unique(unlist(keys)), nomatch = 1)
  logs <- Map(function(member, place) {
    squares <- signif(fit_spreads(member$design, member$values)$squares, 9)
    -nrow(member$values) / 2 * log(squares[place, , drop = FALSE])
  }, members, places)
  logs <- Map(`/`, logs, starting_together(members)^onset_discount)
  best <- max.col(t(Reduce(`+`, logs) + log(priors)), "first")
  lapply(places, function(place) as.double(place[best]))
}

# For each member, how many have their first change in the same step.
starting_together <- function(members) {
  starts <- mapply(function(slots, member) {
    slots[match(2, member$design$phase, 1)]
  }, time_slots(members), members)
  tabulate(starts)[starts]
}
