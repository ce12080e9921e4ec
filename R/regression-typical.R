# Typical errors: one prior over the models of the errors, in place of a test
# that holds under the worst of them. A model that has them also has
#   wandering  the prior probability that the series does not return to a level
#   periods    the `period` and the `prior` of each season that it may have, if
#              it spans so many `cycles`

is_typical <- function(model) {
  identical(model$errors, "typical")
}

# The prior probability of wandering. Conditions are usually of a behaviour or a
# diary, which seldom wanders, unless they are recorded by the month or year.
wandering_prior <- c(usual = 0.38, conditions = 0.18, slow_conditions = 0.6)

# Dates show what period a season would have. Plain counters may be months, days
# or quarters, and there it takes a second cycle to tell a season from a bend.
dated_season_prior <- 0.6
counted_periods <- list(
  period = c(12, 7, 4), prior = c(0.1, 0.05, 0.05), cycles = 2
)

# Which of some `periods` points at these `times` can show.
shown_periods <- function(times, periods) {
  periods$cycles * periods$period <= max(times) - min(times) + 1 &
    periods$period >= 2 * usual_spacing(times)
}

# What a `model` with typical errors allows for, before its times are known.
with_typical_settings <- function(model, season, wandering,
                                  periods = counted_periods) {
  if (is_typical(model)) {
    model$wandering <- wandering
    model$periods <- if (is.null(season)) periods
  }
  model
}

# The errors are a process plus white noise. A process has the autocorrelation
# `rho`, and the `partial` one at lag two, or it `wanders` by steps that have
# them. `share` is its part of the variance, of the values or of a step.
process_kind <- function(kind, mass, rho, share, partial = 0,
                         weight = function(grid) 1 + 0 * grid$rho) {
  grid <- expand.grid(rho = rho, share = share, partial = partial)
  data.frame(kind, grid, prior = mass * prop.table(weight(grid)))
}

# The prior. Each kind has its mass among those that wander, or those that do
# not. Only a predictor can resemble a cycle, so only relations allow for one.
typical_prior <- as.list(rbind(
  process_kind("alternating", 0.025, -0.3, 1),
  process_kind("alternating", 0.005, -0.7, 1),
  process_kind(
    "persistent", 0.97, c(0.15, 0.4, 0.62, 0.8, 0.93),
    c(0.12, 0.35, 0.6, 0.85, 1), weight = \(grid) grid$rho * (1.4 - grid$share)
  ),
  process_kind(
    "cycle", 0.5, c(-0.5, 0, 0.35, 0.6, 0.8), c(0.85, 1), c(-0.45, -0.8)
  ),
  process_kind(
    "walk", 0.35, 0, c(0.05, 0.25, 0.6, 1), weight = \(grid) 1.2 - grid$share
  ),
  process_kind("bend", 0.65, 0.92, c(0.003, 0.02, 0.15, 0.8))
))

# The engine takes stationary processes, so one that wanders returns to its
# level at this rate, which no series is long enough to show.
slowest_return <- 1e-5

# The processes of a `model` as the engine takes them, with unit
# innovations. The `unit` is then the variance of the errors, or of a step. The
# sampling noise of `rare` events never vanishes. A spread that goes with a
# predictor multiplies the `whole` of a stationary process.
typical_processes <- function(model, rare) {
  kinds <- typical_prior
  wanders <- kinds$kind %in% c("walk", "bend")
  wandering <- model$wandering * (model$max_rho == 1)
  related <- isTRUE(model[["related"]])
  prior <- kinds$prior * (kinds$kind != "cycle" | related)
  prior <- prior *
    ifelse(wanders, wandering, (1 - wandering) / sum(prior[!wanders]))
  share <- kinds$share
  rho <- pmin(kinds$rho, model$max_rho / share)
  unit <- 1 / (share * (1 - rho^2) * (1 - kinds$partial^2))
  # Summing AR(1) steps gives an AR(2) process.
  root <- 1 - slowest_return
  partial <- ifelse(wanders, -root * rho, kinds$partial)
  processes <- list(
    rho = ifelse(wanders, (root + rho) / (1 - partial), rho), partial = partial,
    noise = (1 - share) * unit, unit = unit, prior = prior, share = share,
    kind = kinds$kind, wanders = wanders, whole = as.double(related & !wanders)
  )
  lapply(processes, `[`, prior > 0 & (share < 1 | !rare))
}

spread_weight <- function(ratio) {
  (1 + abs(ratio) / 2) / (1 + (ratio / typical_spread)^2)
}

# A column of zeros, and then all the `columns` times each of the `ratios`.
at_ratios <- function(columns, ratios) {
  cbind(0, matrix(tcrossprod(c(columns), ratios), nrow(columns)))
}

# The `logs` of the groups' spreads, a column for each pattern, and the `prior`
# of each. One group at a time differs, from equal spreads or from the estimated
# ones, `centre`.
group_patterns <- function(centre) {
  groups <- length(centre)
  varied <- diag(1, groups)[, if (groups > 2) TRUE else -1, drop = FALSE]
  logs <- at_ratios(varied, spread_ratios)
  if (groups > 2 && any(centre != 0)) {
    logs <- cbind(logs, logs + centre)
  }
  sorted <- logs
  if (groups > 2) sorted[] <- logs[order(col(logs), logs)]
  ratios <- logs - rep(sorted[ceiling(groups / 2), ], each = groups)
  list(logs = logs, prior = exp(colSums(log(spread_weight(ratios)))))
}

# A spread may rise or fall with a predictor, or rise with the distance from its
# mean, by these log ratios over two sds. The last would mislead most, since
# those points weigh most in the slope. These are the prior odds of each way
# against an even spread; higher ones cost power.
predictor_ratios <- c(0.8, 1.3, 1.9, 2.7)
predictor_odds <- c(rising = 0.2, falling = 0.2, distant = 0.8)

# As group_patterns(), for single points.
predictor_patterns <- function(predictors) {
  ways <- do.call(cbind, lapply(asplit(predictors, 2), function(x) {
    scores <- stats::qnorm((rank(x) - 0.5) / length(x))
    cbind(scores, -scores, log(abs(x - mean(x)) / stats::sd(x) + 0.25))
  }))
  ways <- centred(ways)
  sds <- sqrt(colMeans(ways^2))
  varies <- sds > 1e-6
  ways <- unname(t(t(ways) / (2 * sds)))[, varies, drop = FALSE]
  odds <- rep_len(predictor_odds, length(varies))[varies]
  list(
    logs = at_ratios(ways, predictor_ratios),
    prior = c(1, rep(odds / length(predictor_ratios), length(predictor_ratios)))
  )
}

# A season's variance is one of `season_sizes` times that of the errors. Its jth
# harmonic has a share that falls as j to minus one of `season_decays`. More
# harmonics than `most_harmonics` would cost time, and pass for noise.
season_sizes <- c(0.3, 2, 15, 100)
season_decays <- c(0.5, 2.5)
most_harmonics <- 12

# The seasons that points at these `times` can show. Each of their `waves` has a
# `period`, a `frequency` and a `shift` in half turns. Each season has a
# `period`, a `prior` and a column of the waves' `variance`; the first is none.
typical_seasons <- function(times, periods) {
  spacing <- usual_spacing(times)
  shown <- shown_periods(times, periods)
  period <- periods$period[shown]
  count <- pmin(period %/% (2 * spacing), most_harmonics)
  own <- rep(seq_along(period), 2 * count)
  harmonic <- (sequence(2 * count) + 1) %/% 2
  shift <- rep_len(c(0, 0.5), length(own))
  kinds <- length(season_sizes) * length(season_decays)
  variance <- matrix(0, length(own), 1 + kinds * length(period))
  for (k in seq_along(period)) {
    shares <- outer(harmonic[own == k], -season_decays, "^")
    variance[own == k, 1 + (k - 1) * kinds + seq_len(kinds)] <-
      outer(t(t(shares) / colSums(shares)), 2 * season_sizes)
  }
  # The sine of the highest frequency is zero at every step.
  kept <- shift == 0 | 2 * harmonic != period[own]
  prior <- periods$prior[shown]
  list(
    waves = list(
      period = period[own][kept], frequency = (harmonic / period[own])[kept],
      shift = shift[kept]
    ),
    variance = variance[kept, , drop = FALSE],
    period = c(0, rep(period, each = kinds)),
    prior = c(1 - sum(prior), rep(prior / kinds, each = kinds))
  )
}

wave_columns <- function(waves, times) {
  turns <- outer(2 * times, waves$frequency)
  cospi(turns - rep(waves$shift, each = length(times)))
}
