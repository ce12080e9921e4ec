# A drift that the cases share; see src/infer/drift.h.

# With more distinct times than this, the drift runs straight between knots. A
# case's cost grows with its square.
most_knots <- 40

# The `knots`, in steps, and each member's `positions` among them.
drift_knots <- function(members) {
  times <- lapply(
    members, function(member) as.double(member[["instant"]] %||% member$time)
  )
  step <- stats::median(mapply(function(time, member) {
    diff(range(time)) / max(member$design$times)
  }, times, members))
  all <- sort(unique(unlist(times)))
  count <- min(length(all), most_knots)
  knots <- all[round(seq(1, length(all), length.out = count))]
  position <- stats::approx(knots, seq_len(count) - 1, unlist(times))$y
  list(
    knots = (knots - knots[1]) / step,
    positions = unname(split(position, rep(seq_along(times), lengths(times))))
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

# A slow onset and a drift can pass for each other. So the estimates of
# conditions leave the cases' own only as a drift shows, and its variance then
# counts more; see src/infer/pool_changes.h. These held the size with 10 cases
# at the least cost in power with 3.
onset_bar <- 2
onset_caution <- 3

# Few short cases of conditions already allow for most of a drift in their own
# errors. Their odds and caution grow with the cases squared times the steps,
# and are full at this. With 8 cases of 10 points, less let the size reach 8%.
onset_reach <- 550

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

drift_models <- function(cases, model, onsets = FALSE, span = 1) {
  count <- length(drift_sizes)
  least <- least_drift / cases * min(sqrt(drift_span / span), 1)
  logs <- seq(log(least), log(most_drift), length.out = count)
  share <- if (onsets) min(cases^2 * span / onset_reach, 1) else 1
  kinds <- drift_kinds(model, span)
  list(
    rho = rep(kinds$rho, each = count), turn = rep(kinds$turn, each = count),
    variance = rep(exp(logs), length(kinds$rho)),
    odds = share * c(outer(drift_sizes, kinds$odds)), bar = onsets * onset_bar,
    caution = onsets * share * onset_caution
  )
}

# A pool is said to show a drift if its data are so much likelier with one.
clear_drift <- 30

# That likelihood ratio, in each column of a pool.
drift_evidence <- function(pool) {
  none <- colSums(utils::head(pool$weights, -length(pool$drifts$odds)))
  pmax(1 - none, 0) / none / sum(pool$drifts$odds)
}

# NA for a pool that was stored before drifts were allowed for.
shows_drift <- function(pool) {
  if (is.null(pool[["drifts"]])) NA else drift_evidence(pool)[1] > clear_drift
}

# Taking a drift out draws the cases together, so that their scatter misses part
# of their own errors: if the data favour one, the population holds the sample.
# A clear one with a knot at every time has the shared shocks in it already.
mind_drift <- function(pooled, members) {
  evidence <- drift_evidence(pooled)
  whole <- max(unlist(time_slots(members))) <= most_knots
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
