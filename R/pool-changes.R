# Pooling interrupted series. The cases share one model of their errors, except
# for its spreads. Everything here takes many replicates of a study at once,
# with a column for each.

pooled_terms <- c("level", "slope", "average")

# A case's contrast for each pooled term: the mean over its changes between the
# two `labels`, each signed as the second less the first. A term that it lacks is
# all zero.
pooled_vectors <- function(design, labels) {
  sign <- change_signs(design, labels)
  columns <- ncol(its_columns(design))
  changes <- change_contrasts(design, columns)
  mean_of <- function(vectors, sign) vectors %*% sign / max(sum(sign != 0), 1)
  cbind(
    mean_of(changes$vectors, sign[changes$change] * (changes$test == "level")),
    mean_of(changes$vectors, sign[changes$change] * (changes$test == "slope")),
    mean_of(
      average_vectors(design, columns)[, seq_along(sign), drop = FALSE], sign
    )
  )
}

# Many cases pin rho down, so the grid is finer than one case needs.
pooled_grid <- function(designs) {
  model <- designs[[1]]$model
  times <- observed_times(
    designs[[which.max(vapply(designs, \(x) sum(x$sizes), 0))]]
  )
  grid <- if (model$errors == "ar1") {
    angles <- rho_angles(times, model$max_rho, 30)
    list(angle = angles, noise = 0 * angles)
  } else {
    robust_grid(times, model$max_rho, model$family == "count", 12)
  }
  # Even over the angles but for a lift near 1, where a level is hardest to
  # hold.
  widths <- diff(c(-pi / 2, unique(grid$angle), pi / 2), 2)
  lift <- (1 - sin(grid$angle))^-0.55
  c(grid, list(
    prior = widths[match(grid$angle, unique(grid$angle))] * lift *
      ifelse(grid$noise > 0, 0.3, 1)
  ))
}

# What a case says at each point of the `grid`, with its spreads integrated out:
# its `likelihood`, and for each term the `estimate`, its `variance`, and the
# variance of that variance, the `doubt`.
case_evidence <- function(design, y, vectors, grid) {
  nodes <- length(grid$angle)
  has <- colSums(vectors != 0) > 0
  empty <- array(0, c(nodes, length(has), ncol(y)))
  found <- list(
    likelihood = matrix(1, nodes, ncol(y)), estimate = empty, variance = empty,
    doubt = empty, has = outer(has, logical(ncol(y)), "&"), response = y
  )
  for (alike in alike_problems(design, y, grid[c("angle", "noise")])) {
    problem <- alike$problem
    if (is.null(problem)) {
      next
    }
    fit <- fit_regression(
      problem$response, problem$regression, vectors[, has, drop = FALSE],
      by_node = TRUE
    )
    series <- alike$series
    own <- over_spreads(
      fit, nodes, sum(has), -diff(dim(problem$regression$columns))
    )
    found$likelihood[, series] <- own$likelihood
    for (field in c("estimate", "variance", "doubt")) {
      found[[field]][, has, series] <- own[[field]]
    }
    found$has[has, series] <- TRUE
    found$response[problem$points, series] <- problem$response
  }
  found
}

over_spreads <- function(fit, nodes, terms, df) {
  series <- ncol(fit$likelihood)
  weights <- fit$likelihood[, rep(seq_len(series), each = terms), drop = FALSE]
  node <- rep_len(seq_len(nodes), nrow(weights))
  total <- function(x) if (nodes == length(node)) x else rowsum(x, node, FALSE)
  shares <- weights / total(weights)[node, , drop = FALSE]
  estimate <- total(shares * fit$node_estimates)
  variances <- fit$node_errors^2
  variance <- total(shares * variances)
  apart <- fit$node_estimates - estimate[node, , drop = FALSE]
  list(
    likelihood = total(fit$likelihood), estimate = estimate,
    variance = variance + total(shares * apart^2),
    doubt = total(shares * variances^2) * (1 + 2 / df) - variance^2
  )
}

# `responses` has a matrix for each design, with a row for each of its points.
pool_changes <- function(designs, responses, slots,
                         labels = pooled_labels(designs)) {
  grid <- pooled_grid(designs)
  vectors <- lapply(designs, pooled_vectors, labels)
  # In this unit the squares of variances neither overflow nor vanish.
  counts <- designs[[1]]$model$family == "count"
  unit <- if (counts) 1 else max(vapply(responses, \(y) max(abs(y - y[1])), 0))
  cases <- map_with_progress(seq_along(designs), function(i) {
    case_evidence(designs[[i]], responses[[i]] / unit, vectors[[i]], grid)
  })
  add <- function(f) Reduce(function(sum, case) sum + f(case), cases, 0)
  logs <- add(function(case) log(case$likelihood))
  posterior <- function(logs) {
    logs <- log(grid$prior) + logs
    weights <- exp(logs - rep(apply(logs, 2, max), each = nrow(logs)))
    weights / rep(colSums(weights), each = nrow(logs))
  }
  rho <- sin(colSums(posterior(logs) * grid$angle))
  shocks <- shared_shocks(designs, cases, vectors, slots, rho)
  # Cases that move together say less about rho than as many others would.
  repeats <- 1 + allowed_correlation(shocks$correlation)^2 *
    count_shared_pairs(slots) / sum(lengths(slots))
  weights <- posterior(logs / rep(repeats, each = nrow(logs)))

  # From here a column is one term of one replicate.
  each <- rep(seq_len(ncol(weights)), each = length(pooled_terms))
  weights <- weights[, each, drop = FALSE]
  averaged <- function(field) {
    t(vapply(cases, \(case) colSums(weights * c(case[[field]])), weights[1, ]))
  }
  summed <- function(field) matrix(add(\(case) case[[field]]), nrow(weights))
  variances <- averaged("variance")
  shares <- lapply(seq_along(cases), function(i) {
    shocks$loadings[[i]] * rep(sqrt(variances[i, ]), each = length(slots[[i]]))
  })
  list(
    weights = weights, has = t(vapply(cases, \(case) c(case$has), each > 0)),
    estimates = averaged("estimate"), variances = variances,
    estimate = summed("estimate"), variance = summed("variance"),
    doubt = summed("doubt"), rho = rho, unit = unit, labels = labels,
    correlation = shocks$correlation, points = mean(lengths(slots)),
    # Of the cases' estimates, summed over the pairs of cases.
    covariance = pmax(cross_case_products(shares, slots), 0) *
      allowed_correlation(shocks$correlation)[each]
  )
}

# The `correlation` of the cases' innovations in each replicate, and each case's
# `loadings` on them for each term of each replicate.
shared_shocks <- function(designs, cases, vectors, slots, rho) {
  rho <- pmin(pmax(round(rho, 1), -0.9), 0.95)
  count <- length(pooled_terms)
  parts <- lapply(seq_along(designs), function(i) {
    innovations <- cases[[i]]$response
    loadings <- matrix(0, nrow(innovations), count * length(rho))
    for (series in split(seq_along(rho), rho)) {
      y <- innovations[, series, drop = FALSE]
      fit <- whitened_fit(designs[[i]], y, vectors[[i]], rho[series[1]])
      innovations[, series] <- fit$innovations
      loadings[, rep(count * (series - 1), each = count) + seq_len(count)] <-
        fit$loadings
    }
    list(innovations = innovations, loadings = loadings)
  })
  list(
    correlation = shared_correlation(lapply(parts, `[[`, "innovations"), slots),
    loadings = lapply(parts, `[[`, "loadings")
  )
}

# A case's `innovations` under AR(1) errors, and the unit vector of `loadings`
# with which they enter each contrast.
whitened_fit <- function(design, y, vectors, rho) {
  carry <- c(0, rho^diff(observed_times(design)))
  used <- point_phases(design) <= design$modelled
  whiten <- function(x) {
    used * (x - carry * x[c(1, seq_len(nrow(x) - 1)), , drop = FALSE]) /
      sqrt(1 - carry^2)
  }
  fit <- qr(whiten(its_columns(design)), tol = 0)
  loadings <- qr.Q(fit) %*% backsolve(qr.R(fit), vectors, transpose = TRUE)
  list(
    innovations = qr.resid(fit, whiten(y)),
    loadings = loadings /
      rep(sqrt(colSums(loadings^2)) + 1e-300, each = nrow(y))
  )
}

# The t test of the cases' estimates. It holds its level although their
# variances differ (Ibragimov and Mueller).
population_test <- function(pooled) {
  count <- colSums(pooled$has)
  mean <- colSums(pooled$estimates) / count
  apart <- pooled$has * (pooled$estimates - rep(mean, each = nrow(pooled$has)))
  df <- ifelse(count > 1, count - 1, NA)
  shared <- pooled$covariance / (count * df)
  spread <- colSums(apart^2) / df
  list(
    count = count, estimate = mean, df = df, se = sqrt(spread / count + shared),
    between = sqrt(pmax(spread + shared - colSums(pooled$variances) / count, 0))
  )
}

# What is known of the mean of these very cases: Welch's t distribution at each
# point of the grid, mixed.
sample_mixture <- function(pooled) {
  each <- function(x) rep(x, each = nrow(pooled$weights))
  count <- each(colSums(pooled$has))
  widened <- each(1 + pooled$covariance / colSums(pooled$variances))
  list(
    weight = pooled$weights, centre = pooled$estimate / count,
    scale = sqrt(pooled$variance * widened) / count,
    # The covariance rests on one series of shared shocks.
    df = 2 / (pooled$doubt / pooled$variance^2 +
      3 * (1 - 1 / widened)^2 / pooled$points)
  )
}

two_sided <- function(tail) {
  2 * pmin(tail, 1 - tail)
}

# The rows of one study's table.
change_rows <- function(pooled, level) {
  test <- population_test(pooled)
  terms <- which(test$count > 1)
  test <- lapply(test, `[`, terms)
  tails <- (1 + c(-1, 1) * level) / 2
  sample <- pick_mixtures(sample_mixture(pooled), terms)
  limits <- mixture_quantiles(sample, tails)
  between <- vapply(terms, function(term) {
    has <- pooled$has[, term]
    spread_limits(
      pooled$estimates[has, term], pooled$variances[has, term], tails
    )
  }, numeric(2))
  margin <- stats::qt(tails[2], test$df) * test$se
  both <- function(x) rep(pooled$unit * x, 2)
  list(
    term = rep(pooled_terms[terms], 2),
    scope = rep(c("population", "sample"), each = length(terms)),
    estimate = both(test$estimate),
    conf.low = pooled$unit * c(test$estimate - margin, limits[, 1]),
    conf.high = pooled$unit * c(test$estimate + margin, limits[, 2]),
    p.value = two_sided(c(
      stats::pt(test$estimate / pmax(test$se, 1e-300), test$df),
      mixture_below(sample, 0)
    )),
    between.sd = both(test$between), cases = rep(as.integer(test$count), 2),
    between.low = both(pmin(between[1, ], test$between)),
    between.high = both(pmax(between[2, ], test$between)),
    std.error = pooled$unit * c(test$se, sqrt(colSums(sample$weight * (
      sample$scale^2 +
        (sample$centre - rep(test$estimate, each = nrow(sample$centre)))^2
    ))))
  )
}

# The spreads between cases under which their weighted scatter is not extreme.
spread_limits <- function(estimates, variances, tails) {
  scatter <- function(sd) {
    weights <- 1 / (variances + sd^2)
    sum(weights * (estimates - stats::weighted.mean(estimates, weights))^2)
  }
  vapply(stats::qchisq(rev(tails), length(estimates) - 1), function(target) {
    if (scatter(0) <= target) {
      return(0)
    }
    most <- 2 * sqrt(sum((estimates - mean(estimates))^2) / target)
    stats::uniroot(
      \(sd) scatter(sd) - target, c(0, most), tol = 1e-9 * most
    )$root
  }, 0)
}
