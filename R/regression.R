# The regression engine: any columns and contrasts, with errors from a set of
# nodes. See src/estimate/regression.h and src/infer/contrast_test.h.

# `nodes` comes from R/regression-nodes.R, and `group` says which of its spreads
# each point has. The last `varying` columns come in each of the `shapes`.
# Any `offsets` are added to the contrasts. `rounding_sd` is from
# find_spreads(); it and the `weights` may have a column for each series.
new_regression <- function(times, columns, nodes, group = 1, weights = 1,
                           shapes = 1, varying = 0) {
  list(
    times = as.double(times), columns = unname(columns), nodes = nodes,
    group = rep_len(as.double(group), length(times)),
    weights = rep_len(weights, length(times)), shapes = shapes,
    varying = varying, offsets = numeric(), rounding_sd = numeric(length(times))
  )
}

# Simulated distributions are tabled at these normal scores.
tabled_scores <- seq(-3.5, 3.5, 0.25)

# The tests of the `contrasts`, a column each, tuned once from a fixed stream.
calibrate_contrasts <- function(model, contrasts) {
  contrasts <- unname(contrasts)
  plain <- length(model$shapes) == 1
  fixed <- seq_len(nrow(contrasts) - model$varying)
  stopifnot(plain || all(contrasts[fixed, ] == 0))
  cached(list(model, contrasts), {
    spec <- list(
      nsim = model$nodes$nsim, negligible = negligible_share,
      most_fits = most_fits, gap = tuning_gap, steps = tuning_steps,
      probabilities = stats::pnorm(tabled_scores[plain])
    )
    seed <- c(internal_seed("its"), 1)
    tuned <- .Call(
      C_regression_calibration, model, contrasts, spec, seed, engine()
    )
    power <- if (!plain && model$varying > 1) p_value_exponent else 1
    replace(tuned, "log_p", list(power * tuned$log_p))
  })
}

# Fits each column of `values`. The `tests` have p-values only with a
# `calibration`, and limits only with a `level` too.
fit_regression <- function(values, model, contrasts, calibration = NULL,
                           level = NA, by_node = FALSE) {
  spec <- list(calibration = calibration, level = level, by_node = by_node)
  .Call(C_regression_fit, values, model, contrasts, spec, engine())
}

# The curves that turn a fit's posterior mean of arcsin(rho) into the
# median-unbiased estimate of rho and its limits.
angle_curves <- function(model, calibration, level) {
  angle <- model$nodes$angle
  z <- min(stats::qnorm((1 + level) / 2), max(tabled_scores))
  curve <- function(z) {
    near <- pmax(1 - abs(tabled_scores - z) / diff(tabled_scores[1:2]), 0)
    c(near %*% calibration$angles)
  }
  quantile_curves(length(model$times), angle, curve(-z), curve(0), curve(z))
}

# The estimate and the limits of the lag-one autocorrelation of one series'
# errors as a whole, noise included, between points at their usual spacing. They
# are quantiles of its posterior as if the errors were AR(1).
whole_rho <- function(problem, level) {
  own <- problem$regression
  times <- usual_steps(own$times)
  root <- sqrt(own$weights)
  angles <- rho_angles(times, half = ceiling(6 + 1.5 * sqrt(length(times))))
  regression <- new_regression(times, root * own$columns, ar1_nodes(angles))
  regression$rounding_sd <- root * own$rounding_sd
  weights <- node_likelihoods(root * problem$response, regression)
  edges <- c(angles[1], angles[-1] - diff(angles) / 2, max(angles))
  below <- c(0, cumsum(weights * diff(edges)))
  p <- (0.5 + c(estimate = 0, lower = -level, upper = level) / 2) * max(below)
  k <- findInterval(p, below, all.inside = TRUE)
  sin(edges[k] + (p - below[k]) / weights[k])
}

# One series' residuals in one `fit`: as `white` noise of variance 1, and the
# `scores`, which are the residuals times the inverse of their covariance.
node_residuals <- function(values, model, fit) {
  .Call(C_regression_residuals, values, model, list(fit = fit), engine())
}

# The white ones under the likeliest node.
whiten_residuals <- function(values, model) {
  likeliest <- which.max(node_likelihoods(values, model))
  node_residuals(values, model, likeliest)$white
}

node_likelihoods <- function(values, model) {
  fit_regression(values, model, matrix(0, 0, 0), by_node = TRUE)$likelihood
}

# The number of columns in any one onset shape of a regression or a design.
count_terms <- function(model) {
  ncol(model$columns) - model$varying * (length(model$shapes) - 1)
}

# The innovations of the columns of `x`, if they were AR(1) at these `times`.
whitened <- function(x, times, rho) {
  carry <- c(0, rho^diff(times))
  earlier <- rbind(0, x[-nrow(x), , drop = FALSE])
  (x - carry * earlier) / sqrt(1 - carry^2)
}

# Contrast `vectors` in an orthonormal basis of the `columns`. Under independent
# errors their inner products are the contrasts' covariances.
orthonormal_contrasts <- function(columns, vectors) {
  backsolve(qr.R(qr(columns)), vectors, transpose = TRUE)
}

# Fieller's limit for the ratio a / b, where b is positive, on the lower (-1) or
# upper (1) `side`. `aa` and `bb` are the squared margins of error of a and b,
# and `ab` is their covariance on that scale. Of the quadratic's two forms, this
# takes the one in which nothing cancels.
fieller_limit <- function(a, b, aa, bb, ab, side) {
  middle <- a * b - ab
  root <- side * sqrt(pmax(middle^2 - (a^2 - aa) * (b^2 - bb), 0))
  outwards <- root * middle > 0
  ifelse(outwards, (middle + root) / (b^2 - bb), (a^2 - aa) / (middle - root))
}
