# Pooling AR coefficients; see src/infer/pool_ar.h.

psi_grid <- function(order) {
  step <- c(0.02, 0.04)[order]
  seq(-1 + step / 2, 1, step)
}

# Each distribution is carried as its quantiles at these normal scores, and two
# are combined over all pairs of them.
pooled_scores <- seq(-4, 4, 0.25)

pair_weights <- function() {
  c(tcrossprod(prop.table(stats::dnorm(pooled_scores))))
}

weighted_quantiles <- function(x, weights, p) {
  .Call(C_quantiles_by_weight, c(x), weights, p, engine())
}

# A function that pools the `chosen` members at a reliability.
ar_pooler <- function(members, model) {
  values <- psi_grid(model$order)
  psi <- t(rev(do.call(cross, rep(list(values), model$order))))
  check_size(
    ncol(psi) * length(members), "The number of cases times the grid", 5e7
  )
  series <- lapply(members, scaled_series)
  slots <- time_slots(members)
  cases <- Map(function(series, slot) {
    plain <- length(series$covariates) == 0
    list(
      values = if (plain) series$x else less_mean(series, model$trend),
      slot = slot
    )
  }, series, slots)
  spec <- c(model, list(
    psi = values, scores = pooled_scores, slots = max(unlist(slots)),
    prior_power = prior_power, dilution_power = dilution_power
  ))
  function(reliability, chosen = TRUE) {
    noise <- noise_variance(psi, reliability)
    found <- predict_ar(series[chosen], psi, 1 + model$trend, 0, noise)
    own <- c(found["likelihood"], list(noise = noise))
    pooled <- .Call(C_ar_pool, cases[chosen], c(spec, own), engine())
    pooled$edges <- pooled$edges / (1 + pooled$excess)
    c(pooled, list(reliability = reliability, cases = cases[chosen]))
  }
}

pool_ar <- function(members, model) {
  at <- ar_pooler(members, model)
  known <- !is.na(model$reliability)
  pooled <- if (known) at(model$reliability) else pool_noise(at)
  values <- psi_grid(model$order)
  own <- list(
    likelihoods = pooled$likelihoods, cases = pooled$cases,
    points = as.double(lengths(lapply(pooled$cases, `[[`, "slot"))),
    at = at, evidence = pooled[c("evidence", "excess")]
  )
  peaks <- lapply(own$likelihoods, \(x) values[max.col(t(x), "first")])
  peaks <- rbind(peaks[[1]], peaks[2][[1]] %||% 0)
  unshrunk <- t(to_phi(peaks, model$order))
  list(
    psi = pooled$psi, edges = pooled$edges, correlation = pooled$correlation,
    shrunk = c(pooled[c("estimate", "sd")], list(unshrunk = unshrunk)),
    own = own, noise = pooled[["noise"]],
    adjusted = members[[1]][["adjusted"]],
    day_means = has_day_means(members[[1]])
  )
}

# See src/infer/ar_between.h. Each psi has its `own` likelihoods, which a pool
# does not store, and phi1 = psi1 (1 - psi2).
ar_between <- function(pool, cases, columns, own = pool$own) {
  order <- length(pool$psi)
  spec <- list(
    psi = psi_grid(order), points = own$points[cases], columns = columns
  )
  fits <- lapply(own$likelihoods, function(likelihoods) {
    .Call(C_ar_working_values, likelihoods[, cases], spec, engine())
  })
  if (order == 2) {
    fits[[1]]$estimates <- fits[[1]]$estimates * (1 - fits[[2]]$fitted) -
      fits[[1]]$fitted * (fits[[2]]$estimates - fits[[2]]$fitted)
  }
  names(fits) <- ar_terms(order)
  lapply(c(estimates = "estimates", weights = "weights"), function(field) {
    vapply(fits, `[[`, spec$points, field)
  })
}

ar_shocks <- function(pool) {
  lags <- seq_along(pool$psi)
  lapply(pool$own$cases, function(case) {
    seen <- !is.na(case$values)
    rows <- stats::embed(c(NA * lags, case$values), length(lags) + 1)[seen, ]
    lagged_shocks(rows[, 1], rows[, -1, drop = FALSE], case$slot, lags)
  })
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
    p <- stats::pnorm(pooled_scores)
    own[[1]] <- weighted_quantiles(first, pair_weights(), p)
  }
  if (scope == "between") lapply(own, sqrt) else own
}

quantiles_at <- function(quantiles, level) {
  z <- c(0, -1, 1) * stats::qnorm((1 + level) / 2)
  stats::approx(pooled_scores, quantiles, z)$y
}

# Whether every case could have a first partial autocorrelation of -1, or of 1.
reaches_edges <- function(pooled, level) {
  (pooled[["edges"]] %||% c(Inf, Inf)) <= stats::qchisq(level, 1)
}

ar_rows <- function(pooled, level) {
  terms <- ar_terms(length(pooled$psi))
  found <- over_noise(pooled, function(psi) {
    do.call(c, lapply(c(pooled_scopes, "between"), phi_quantiles, psi = psi))
  })
  means <- seq_len(2 * length(terms))
  quantiles <- found[means]
  limits <- vapply(quantiles, quantiles_at, numeric(3), level)
  if (length(terms) == 1) {
    edges <- reaches_edges(pooled, level)
    limits[2:3, ][edges, ] <- c(-1, 1)[edges]
  }
  between <- vapply(found[-means], quantiles_at, numeric(3), level)
  rows <- c(scoped_terms(terms), list(
    estimate = limits[1, ], conf.low = limits[2, ], conf.high = limits[3, ],
    p.value = 2 * stats::pnorm(-abs(vapply(quantiles, score_of_zero, 0))),
    between.sd = rep(between[1, ], 2),
    cases = rep(nrow(pooled$shrunk$estimate), 2 * length(terms)),
    between.low = rep(between[2, ], 2), between.high = rep(between[3, ], 2),
    std.error = vapply(quantiles, \(q) diff(q[abs(pooled_scores) == 1]) / 2, 0)
  ))
  if (is.null(pooled[["noise"]])) {
    return(rows)
  }
  shared <- lapply(rows, `[`, NA_integer_)
  shared[c("term", "scope", "cases", "estimate", "conf.low", "conf.high")] <- c(
    list("reliability", "population", rows$cases[1]),
    pooled_reliability(pooled$noise, level)
  )
  Map(append, rows, shared, length(terms))
}

# The normal score at which a distribution, given by its quantiles, passes zero.
# Beyond the last quantile it is extrapolated linearly.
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

# The cycle of the mean coefficients, over all pairs of their quantiles.
#' @export
cycles.shortlag_pool <- function(x, interval, level) {
  if (!identical(x$model$order, 2L)) {
    stop_argument("object", "a pool of AR(2) results", x)
  }
  level <- check_level(level %||% x$level)
  angles_at <- function(psi, p) {
    phi <- to_phi(t(do.call(cross, lapply(psi, `[[`, "population"))), 2)
    weighted_quantiles(cycle_angle(phi[1, ], phi[2, ]), pair_weights(), p)
  }
  found <- vapply(x$pools, function(pool) {
    angles <- if (is.null(pool[["noise"]])) {
      angles_at(pool$psi, (1 + c(level, -level)) / 2)
    } else {
      p <- stats::pnorm(pooled_scores)
      angles <- over_noise(pool, function(psi) list(angles_at(psi, p)))
      quantiles_at(angles[[1]], level)[3:2]
    }
    c(cycle_length(pool$rows$estimate[1:2]), 2 * pi / angles)
  }, c(estimate = 0, lower = 0, upper = 0))
  colnames(found) <- group_names(x)
  if (interval) drop(t(found)) else stats::setNames(found[1, ], colnames(found))
}
