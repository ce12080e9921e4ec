# The tests of one series' cross-lags; see src/infer/crosslag_test.h.

# The points of a `lagged` series that have a complete one just before them.
paired_points <- function(lagged) {
  setdiff(which(diff(lagged$times) == 1), lagged[["incomplete"]]) + 1
}

# A `lagged` series with the outcome, predictors and covariates divided by their
# `units`. Multiplying the coefficients by `per` restores the original units.
in_units <- function(lagged, units) {
  variables <- seq_len(ncol(lagged$values))
  divided <- \(x, units) t((t(x) - x[1, ]) / units)
  list(
    times = lagged$times, values = divided(lagged$values, units[variables]),
    columns = divided(lagged$columns, units[-variables]),
    paired = as.double(seq_along(lagged$times) %in% paired_points(lagged)),
    per = units[1] / c(units[-variables], units[variables])
  )
}

lagged_units <- function(members) {
  units <- do.call(pmax, lapply(members, function(own) {
    all <- cbind(own$values, own$columns)
    apply(all, 2, max) - apply(all, 2, min)
  }))
  replace(units, units == 0, 1)
}

# The variables' units, signed so that each variable starts by rising. A series
# and its mirror image then get the same simulation.
signed_units <- function(lagged) {
  steps <- diff(cbind(lagged$values, lagged$columns))
  lagged_units(list(lagged)) * apply(steps, 2, \(x) sign(c(x[x != 0], 1)[1]))
}

# The series that C tests, with its `fixed` columns and the terms that are
# `kept`: a level of a factor that this case lacks has no effect in it. `terms`
# are their values at the `pairs`.
lagged_problem <- function(lagged, trend) {
  units <- signed_units(lagged)
  series <- in_units(lagged, units)
  pairs <- paired_points(lagged)
  used <- colSums(series$columns[pairs, , drop = FALSE]^2) > 0
  kept <- which(c(used, rep(TRUE, ncol(series$values))))
  series$columns <- cbind(
    outer(lagged$times / max(lagged$times), 0:trend, "^"),
    scale(series$columns[, used, drop = FALSE], scale = FALSE)
  )
  terms <- cbind(
    series$columns[pairs, , drop = FALSE],
    series$values[pairs - 1, , drop = FALSE]
  )
  names <- lagged$terms[order(lagged$shown)]
  colnames(terms) <- c(character(1 + trend), names[kept])
  c(series, list(
    fixed = 1 + trend, reach = persistence_margin_se, kept = kept,
    pairs = pairs, terms = terms, unit = units[1]
  ))
}

# Whether a variable ranges more widely than even a random walk with its
# innovations would, as a running total or an alternating predictor does. No
# stationary process looks like that, so its simulation must start from the
# data.
looks_nonstationary <- function(problem) {
  values <- problem$values[problem$pairs, , drop = FALSE]
  squares <- function(terms) colSums(stats::.lm.fit(terms, values)$residuals^2)
  fixed <- problem$terms[, seq_len(problem$fixed), drop = FALSE]
  any(squares(fixed) > nrow(values) * squares(problem$terms) - 1e-12)
}

test_lags <- function(x, level) {
  lagged <- x$lagged
  problem <- lagged_problem(lagged, x$model$trend)
  terms <- problem$terms
  values <- problem$values[problem$pairs, 1]
  check_pairs(x, terms, values)
  problem$anchored <- looks_nonstationary(problem)
  found <- .Call(
    C_crosslag_calibration, problem, internal_seed("crosslag"), engine()
  )
  # The level and any trend are fitted anew, to the corrected coefficients.
  left <- values - terms %*% found$estimate
  fixed <- terms[, seq_len(problem$fixed), drop = FALSE]
  x$fitted <- observed_values(x) - problem$unit *
    replace(rep(NA, x$n), problem$pairs, stats::.lm.fit(fixed, left)$residuals)
  shown <- lagged$shown %in% problem$kept
  per <- problem$per[lagged$shown[shown]]
  at <- problem$fixed + match(lagged$shown[shown], problem$kept)
  x$null <- list(
    plain = per * found$plain[at], estimate = per * found$estimate[at],
    std.error = abs(per) * found$std.error[at],
    mean = sign(per) * found$mean[at, , drop = FALSE],
    sd = found$sd[at, , drop = FALSE], df = nrow(terms) - ncol(terms)
  )
  columns <- terms[match(seq_len(x$n), problem$pairs), , drop = FALSE]
  vectors <- t(diag(ncol(terms))[at, , drop = FALSE] * per)
  contrasts <- new_contrasts(vectors, lagged$terms[shown])
  x$design <- new_design(lagged$times, columns, contrasts, NULL)
  x <- at_level(new_result(x, "crosslag_test"), level)
  x$doubts <- crosslag_doubts(x, problem, at)
  x
}

# The doubts are about an ordinary regression of the pairs. `at` are the columns
# of the terms that are shown.
crosslag_doubts <- function(x, problem, at) {
  pairs <- problem$pairs
  regression <- new_regression(
    problem$times[pairs], problem$terms, ar1_nodes(0)
  )
  facts <- regression_facts(x, list(
    regression = regression, response = problem$values[pairs, 1], points = pairs
  ), x$lagged[["period"]])
  own <- seq_along(x$lagged$words)
  facts$variables <- cbind(x$lagged$values[, -1], x$lagged$columns)
  colnames(facts$variables) <- x$lagged$terms[-(length(own) + 1)]
  tests <- replace(x$tests, "estimate", x$null["plain"])
  find_doubts("crosslag_test", c(facts, list(
    tests = lapply(tests, `[`, own), vectors = x$design$contrasts$vectors,
    predictors = problem$terms[, at[own], drop = FALSE]
  )))
}

check_pairs <- function(x, terms, values) {
  needed <- ncol(terms) + spare_pairs
  if (nrow(terms) < needed) {
    stop_shortlag(
      "too_short", backticked(x$name), " has ", counted(nrow(terms), "pair"),
      " of values one step apart, and these terms need ", needed, "."
    )
  }
  for (name in first_aliased(cbind(terms, phi = values))) {
    stop_shortlag(
      "collinear", backticked(if (name == "phi") x$name else name),
      " does not vary from step to step, or follows exactly from the other ",
      "terms, so there is nothing to test."
    )
  }
}

#' @export
at_level.crosslag_test <- function(x, level) {
  x$level <- level
  x$tests <- .Call(C_crosslag_limits, x$null, list(level = level), engine())
  x
}

#' @export
result_row.crosslag_test <- function(x) {
  list(
    n = x$n, pairs = length(paired_points(x$lagged)),
    crosslag = x$tests$estimate[1], p.value = x$tests$p.value[1],
    phi = x$tests$estimate[ncol(x$lagged$values)],
    doubts = doubt_kinds(x)
  )
}

#' @export
scale_residuals.crosslag_test <- function(x, residuals, type) {
  if (!type %in% c("pearson", "normalized")) {
    return(residuals)
  }
  residuals / sqrt(sum(residuals^2, na.rm = TRUE) / x$null$df)
}

# The level and any trend are what the coefficients leave of the fit.
#' @export
predict_linear.crosslag_test <- function(x, new) {
  lagged <- x$lagged
  slopes <- x$null$estimate[match(lagged$terms, x$design$contrasts$term)]
  slopes[is.na(slopes)] <- 0
  explained <- function(values, covariates, steps) {
    earlier <- values[rows_before(new_grid(steps), 1), , drop = FALSE]
    cbind(covariates, earlier)[, lagged$shown, drop = FALSE] %*% slopes
  }
  left <- x$fitted - explained(lagged$values, lagged$columns, lagged$times)
  line <- \(steps) outer(steps, 0:x$model$trend, "^")
  pairs <- paired_points(lagged)
  steps <- new$steps()
  values <- cbind(new$column("value", TRUE), new$predictors)
  explained(values, new$uncentred, steps) +
    line(steps) %*% qr.solve(line(lagged$times[pairs]), left[pairs])
}
