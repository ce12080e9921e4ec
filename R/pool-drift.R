# A drift that the cases share; see src/infer/drift.h.

# With more distinct times than this, the drift runs straight between knots. A
# case's cost grows with its square.
most_knots <- 40

# Each member's times in steps from the earliest, on one clock for all. `own`
# has them in steps from each member's first.
common_steps <- function(members, own) {
  times <- lapply(
    members, function(member) as.double(member[["instant"]] %||% member$time)
  )
  step <- stats::median(mapply(\(t, own) diff(range(t)) / max(own), times, own))
  first <- min(unlist(times))
  lapply(times, function(time) (time - first) / step)
}

# The drifts of two regions lie so many steps apart, which makes them
# independent.
region_gap <- 1e9

# The `knots`, in steps, and each member's `positions` among them. Cases that
# share nothing need only the `fewest`.
drift_knots <- function(members, fewest = FALSE) {
  steps <- common_steps(members, lapply(members, \(x) x$design$times))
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

# The drift's autocorrelations, and the prior odds of each against no drift.
# Higher odds hold the size under a drift too weak to be seen, and cost power
# when there is none. These were chosen by simulation with 3 to 10 cases.
drift_rhos <- c(0, 0.6, 0.88, 0.98)
drift_odds <- c(0.1, 0.15, 1, 6)

# The variance of its innovations over a case's own runs in equal ratios, from
# one that the mean of the cases would hardly show to one that swamps them. Most
# of the prior lies where a drift matters, but is hard to see. Over more steps
# than `drift_span` a smaller one matters, and the least falls as their root.
least_drift <- 0.1
most_drift <- 10
drift_span <- 24
drift_sizes <- prop.table(c(0.3, 1, 2, 2, 1, 0.5, 0.2, 0.1))

# The drifts that a `model` allows for, but for their sizes. Predictors and
# trends can resemble a drift more closely than a change can. So with `cycles`
# there are more between those, a nearly random walk, and cycles of 3 to 14
# steps.
drift_kinds <- function(model, span) {
  kinds <- list(rho = drift_rhos, turn = 0 * drift_rhos, odds = drift_odds)
  if (isTRUE(model[["cycles"]])) {
    kinds$rho[4] <- max(kinds$rho[4], 1 - 0.02 / span)
    kinds <- Map(c, kinds, list(c(0.35, 0.76), c(0, 0), drift_odds[2:3] / 2))
  }
  kinds$rho <- pmin(kinds$rho, model$max_rho)
  turns <- if (isTRUE(model[["cycles"]])) seq(0.45, 1.9, length.out = 6)
  Map(c, kinds, list(0.85 + 0 * turns, turns, drift_odds[3] + 0 * turns))
}

# An estimate that is held has all of a drift in its variance, which costs few
# cases much power, while a drift that is missed misleads many. So its odds are
# in proportion to the cases, and are those above with this many.
held_cases <- 10

# Typical errors guard against no worst case, and so allow only for a drift that
# shows: their odds are this share of those. Higher ones cost power on real
# series.
typical_drift <- 0.05

# For a `design` in regions of so many `cases`. If those share nothing, no drift
# has any odds.
drift_models <- function(cases, design, span, shared) {
  model <- design$model
  held <- design$varying > 0
  lean <- (cases / held_cases)^held * typical_drift^is_typical(model)
  count <- length(drift_sizes)
  least <- least_drift / cases * min(sqrt(drift_span / span), 1)
  logs <- seq(log(least), log(most_drift), length.out = count)
  kinds <- drift_kinds(model, span)
  list(
    rho = rep(kinds$rho, each = count), turn = rep(kinds$turn, each = count),
    variance = rep(exp(logs), length(kinds$rho)),
    odds = shared * lean * c(outer(drift_sizes, kinds$odds)), held = held
  )
}

# A pool is said to show a drift if its data are so much likelier with one.
clear_drift <- 30

# That likelihood ratio, in each column of a pool.
drift_evidence <- function(pool) {
  none <- colSums(utils::head(pool$weights, -length(pool$drifts$odds)))
  any(pool$drifts$odds > 0) * pmax(1 - none, 0) / none /
    max(sum(pool$drifts$odds), 1e-9)
}

# NA for a pool that was stored before drifts were allowed for.
shows_drift <- function(pool) {
  if (is.null(pool[["drifts"]])) NA else drift_evidence(pool)[1] > clear_drift
}

# If a shared drift is likely, widen the population's interval to contain the
# sample's: removing the drift draws the cases together, so that their scatter
# understates their errors. A clear drift with a knot at every time includes the
# shared shocks, which must not be counted again.
allow_for_drift <- function(pooled) {
  evidence <- drift_evidence(pooled)
  whole <- max(unlist(lapply(pooled$own, `[[`, "slot"))) <= most_knots
  pooled$covariance[evidence > clear_drift & whole] <- 0
  replace(pooled, "nested", list(evidence > 1))
}

# The drift is judged with one onset for all the cases, their likeliest: if each
# chose its own, they would hide the drift between them. For each member, its
# shape in each study, or the abrupt one if it lacks that.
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
  best <- max.col(t(Reduce(`+`, logs) + log(priors)), "first")
  lapply(places, function(place) as.double(place[best]))
}
