# Pooling AR coefficients. Each case has its own mean and variance, and gives
# its restricted likelihood on a grid of partial autocorrelations, psi. Each psi
# varies normally between cases, within (-1, 1), and the mean and spread of that
# normal are integrated out. The data say nearly independent
# things about the two psi of AR(2), so each is pooled given the other in turn.

psi_grid <- function(order) {
  step <- c(0.02, 0.04)[order]
  seq(-1 + step / 2, 1, step)
}

# A column for each case, with its peak at 1; psi1 varies fastest.
case_likelihoods <- function(cases, model) {
  values <- psi_grid(model$order)
  psi <- t(rev(do.call(cross, rep(list(values), model$order))))
  check_stored(
    ncol(psi) * length(cases), "The number of cases times the grid", 5e7
  )
  found <- predict_ar(
    lapply(cases, function(case) scale_series(case$x)$values), psi,
    1 + model$trend,
    bursts = unlist(lapply(cases, `[[`, "burst")),
    noise = noise_variance(psi[1, ], model$reliability)
  )
  logs <- matrix(found$fits$likelihood, ncol(psi))
  exp(pmax(logs - rep(apply(logs, 2, max), each = nrow(logs)), -200))
}

# Populations that cover a `window` of centres and spreads evenly, on a lattice
# of Fibonacci's kind.
candidate_populations <- function(window, values, count) {
  place <- cbind(
    seq_len(count) - 0.5, count * ((seq_len(count) * 0.618034) %% 1)
  ) / count
  centre <- window[1, 1] + place[, 1] * diff(window[, 1])
  spread <- window[1, 2] + place[, 2] * diff(window[, 2])
  # The lowest row of the lattice stands for no spread at all.
  spread[spread < 0.04 * window[2, 2] & window[1, 2] == 0] <- 0
  # A narrower normal would fall between the grid's values.
  least <- 0.6 * diff(values[1:2])
  logs <- -0.5 * outer(centre, values, "-")^2 / (spread^2 + least^2)
  shares <- exp(pmax(logs, -200))
  shares <- shares / rowSums(shares)
  mean <- c(shares %*% values)
  list(
    place = cbind(centre, spread), shares = shares, mean = mean,
    variance = pmax(c(shares %*% values^2) - mean^2 - least^2, 0) * (spread > 0)
  )
}

# The candidates with their `weight`, in a window narrowed until they fill it.
weigh_candidates <- function(likelihoods, values) {
  whole <- cbind(c(-1, 1), c(0, 0.5))
  window <- whole
  for (round in 1:12) {
    found <- candidate_populations(window, values, 376)
    sums <- .Call(
      C_weigh_populations, likelihoods, found$shares, values, engine()
    )
    logs <- sums$likelihood - max(sums$likelihood)
    near <- apply(found$place[logs > -11, , drop = FALSE], 2, range)
    widths <- window[2, ] - window[1, ]
    near <- near + outer(c(-1, 1), 0.07 * widths)
    near <- rbind(pmax(near[1, ], whole[1, ]), pmin(near[2, ], whole[2, ]))
    if (prod((near[2, ] - near[1, ]) / widths) > 0.6) {
      break
    }
    window <- near
  }
  # A flat prior on the spread would widen the intervals of few cases too much.
  weight <- exp(logs) * (found$place[, 2] + 0.01)^-0.55
  c(found, list(
    logs = logs, weight = weight / sum(weight),
    sample_mean = sums$means / ncol(likelihoods),
    sample_variance = pmax(sums$variances, 0) / ncol(likelihoods)^2
  ))
}

# For each psi, its candidates and each case's likelihood of it.
pool_psi <- function(likelihoods, order) {
  values <- psi_grid(order)
  if (order == 1) {
    return(
      list(c(weigh_candidates(likelihoods, values), list(cases = likelihoods)))
    )
  }
  shape <- c(length(values), length(values), ncol(likelihoods))
  facing <- list(aperm(array(likelihoods, shape), c(2, 1, 3)), likelihoods)
  pooled <- list()
  other <- rep(1 / length(values), length(values))
  for (which in rep(2:1, 3)) {
    own <- matrix(
      other %*% matrix(facing[[which]], length(values)), length(values)
    )
    own <- pmax(own / rep(apply(own, 2, max), each = nrow(own)), 1e-87)
    pooled[[which]] <- c(weigh_candidates(own, values), list(cases = own))
    other <- c(pooled[[which]]$weight %*% pooled[[which]]$shares)
  }
  pooled
}

weighted_quantiles <- function(x, weights, p) {
  sorted <- order(x)
  below <- cumsum(weights[sorted]) - weights[sorted] / 2
  stats::approx(below, x[sorted], p, rule = 2, ties = list("ordered", mean))$y
}

# Each distribution is carried as its quantiles at these normal scores, and two
# are combined over all pairs of them.
pooled_scores <- seq(-4, 4, 0.25)

score_weights <- function() {
  prop.table(stats::dnorm(pooled_scores))
}

# The limits of `x` at each of the scores by its profile likelihood, which
# unlike quantiles can reach a spread of zero.
profile_limits <- function(x, logs) {
  vapply(pooled_scores, function(score) {
    within <- x[logs >= -score^2 / 2]
    if (score < 0) min(within) else max(within)
  }, 0)
}

# The quantiles of one psi's mean in the `population` and the `sample`, and of
# its `variance` between cases. Shared shocks add `extra` times the variance
# that independent cases leave in the sample's mean, and are estimated on `df`.
psi_quantiles <- function(pooled, extra, df) {
  p <- stats::pnorm(pooled_scores)
  moments <- function(x) {
    mean <- sum(pooled$weight * x)
    c(mean, sum(pooled$weight * (x - mean)^2))
  }
  sample <- moments(pooled$sample_mean)
  sd <- sqrt(sample[2] + sum(pooled$weight * pooled$sample_variance))
  shocks <- extra * (sd * stats::qt(p, df))^2
  widen <- function(middle, reach) {
    pmin(pmax(middle + sign(pooled_scores) * sqrt(reach^2 + shocks), -1), 1)
  }
  quantiles <- weighted_quantiles(pooled$mean, pooled$weight, p)
  # The edges at -1 and 1 pull the median inwards, but not the likelihood's
  # peak.
  peak <- stats::weighted.mean(pooled$mean, exp(4 * pooled$logs))
  list(
    population = widen(peak, quantiles - quantiles[pooled_scores == 0]),
    sample = widen(sample[1], sd * pooled_scores),
    variance = profile_limits(pooled$variance, pooled$logs)
  )
}

# Each case's innovations under the coefficients `phi`, where it has the values
# before them, and those values' times.
case_innovations <- function(case, phi, trend) {
  seen <- !is.na(case$x)
  x <- scale_series(case$x)$values
  x[seen] <- stats::.lm.fit(
    cbind(rep(1, sum(seen)), if (trend) which(seen)), x[seen]
  )$residuals
  errors <- x
  for (lag in seq_along(phi)) {
    errors <- errors - phi[lag] * c(rep(NA, lag), x)[seq_along(x)]
  }
  kept <- !is.na(errors[seen])
  errors <- errors[seen][kept]
  list(errors = errors - mean(errors), time = case$time[kept])
}

pool_ar <- function(cases, model) {
  pooled <- pool_psi(case_likelihoods(cases, model), model$order)
  psi <- c(vapply(pooled, function(own) sum(own$weight * own$mean), 0), 0)[1:2]
  shocks <- lapply(
    cases, case_innovations, c(to_phi(psi, model$order)), model$trend
  )
  shocks <- shocks[vapply(shocks, function(own) length(own$errors) > 1, NA)]
  slots <- time_slots(lapply(shocks, `[[`, "time"))
  correlation <- NA_real_
  extra <- df <- 0
  if (length(shocks) > 1) {
    correlation <- shared_correlation(lapply(shocks, `[[`, "errors"), slots)
    # Two cases' estimates correlate as the square of their innovations do.
    extra <- allowed_correlation(correlation)^2 * count_shared_pairs(slots) /
      sum(lengths(slots))
    df <- mean(lengths(slots)) - 1 - model$trend - model$order
  }
  list(
    psi = lapply(pooled, psi_quantiles, extra, max(df, 3)),
    shrunk = shrunken_cases(pooled, model$order), correlation = correlation
  )
}

# Each case's coefficients, given the population: a row each, and their `sd`.
shrunken_cases <- function(pooled, order) {
  values <- psi_grid(order)
  moments <- lapply(pooled, function(own) {
    given <- own$cases * c(own$weight %*% own$shares)
    crossprod(given, cbind(values, values^2)) / colSums(given)
  })
  second <- if (order == 2) moments[[2]] else 0 * moments[[1]]
  mean <- cbind(moments[[1]][, 1] * (1 - second[, 1]), second[, 1])
  squares <- cbind(
    moments[[1]][, 2] * (1 - 2 * second[, 1] + second[, 2]), second[, 2]
  )
  kept <- seq_len(order)
  list(
    estimate = mean[, kept, drop = FALSE],
    sd = sqrt(pmax(squares - mean^2, 0))[, kept, drop = FALSE]
  )
}

# The quantiles of each phi at `pooled_scores`, for the mean in a `scope` or for
# the "between" sd.
phi_quantiles <- function(psi, scope) {
  field <- if (scope == "between") "variance" else scope
  own <- lapply(psi, `[[`, field)
  if (length(psi) == 2) {
    middle <- vapply(psi, function(own) own$population[pooled_scores == 0], 0)
    first <- outer(own[[1]], own[[2]], function(a, b) {
      if (scope != "between") {
        return(a * (1 - b))
      }
      a * ((1 - middle[2])^2 + b) + middle[1]^2 * b
    })
    weights <- outer(score_weights(), score_weights())
    own[[1]] <- weighted_quantiles(first, weights, stats::pnorm(pooled_scores))
  }
  if (scope == "between") lapply(own, sqrt) else own
}

quantiles_at <- function(quantiles, level) {
  z <- c(0, -1, 1) * stats::qnorm((1 + level) / 2)
  stats::approx(pooled_scores, quantiles, z)$y
}

ar_rows <- function(pooled, level) {
  terms <- ar_terms(length(pooled$psi))
  scopes <- c("population", "sample")
  quantiles <- unlist(lapply(scopes, phi_quantiles, psi = pooled$psi), FALSE)
  limits <- vapply(quantiles, quantiles_at, numeric(3), level)
  between <- vapply(
    phi_quantiles(pooled$psi, "between"), quantiles_at, numeric(3), level
  )
  list(
    term = rep(terms, 2), scope = rep(scopes, each = length(terms)),
    estimate = limits[1, ], conf.low = limits[2, ], conf.high = limits[3, ],
    p.value = two_sided(stats::pnorm(vapply(quantiles, score_of_zero, 0))),
    between.sd = rep(between[1, ], 2),
    cases = rep(nrow(pooled$shrunk$estimate), 2 * length(terms)),
    between.low = rep(between[2, ], 2), between.high = rep(between[3, ], 2),
    std.error = vapply(quantiles, \(q) diff(q[abs(pooled_scores) == 1]) / 2, 0)
  )
}

# Beyond the quantiles, the score goes on in proportion.
score_of_zero <- function(quantiles) {
  middle <- quantiles[pooled_scores == 0]
  if (min(quantiles) < 0 && max(quantiles) > 0) {
    return(
      stats::approx(quantiles, pooled_scores, 0, ties = list("ordered", mean))$y
    )
  }
  end <- quantiles[which.min(abs(quantiles))]
  -max(pooled_scores) * middle / max(abs(middle - end), 1e-12)
}
