# The checks of a fit that several analyses make. Each is a rough test at about
# 2%, so that together they seldom doubt a sound series.

shared_doubts <- c(
  season = "The series seems to have a season. Use `season = TRUE`.",
  max_rho = "The data suggest more autocorrelation than `max_rho`. Raise it."
)

# The fit with `extra` columns, of the contrasts `vectors` or else of each extra
# column; NULL if the series cannot bear them.
fit_with <- function(y, regression, extra, vectors = NULL, by_node = FALSE) {
  terms <- ncol(regression$columns)
  regression$columns <- cbind(regression$columns, extra)
  count <- ncol(regression$columns)
  if (length(y) < count + 2 || qr(regression$columns)$rank < count) {
    return(NULL)
  }
  vectors <- vectors %||% diag(count)[, -seq_len(terms), drop = FALSE]
  fit_regression(y, regression, vectors, by_node = by_node)
}

# The chance of each of a fit's t statistics, on the added columns' `count`.
added_p <- function(fit, regression, count = 1) {
  df <- length(regression$times) - ncol(regression$columns) - count
  2 * stats::pt(-abs(fit$tests$estimate / fit$tests$std.error), df)
}

shows_season <- function(y, regression, period) {
  times <- regression$times
  if (is.null(period) || max(times) < 1.5 * period) {
    return(FALSE)
  }
  waves <- harmonics(times, period, 3)
  fit <- fit_with(y, regression, waves)
  if (is.null(fit) || is.na(fit$angle)) {
    return(!is.null(fit))
  }
  count <- ncol(waves)
  squares <- mean((fit$tests$estimate / fit$tests$std.error)^2)
  df <- length(y) - ncol(regression$columns) - count
  stats::pf(squares, count, df) > 0.98
}

# Whether a clear `estimate`, whose limits `reach` so many standard errors,
# loses a third of its size and its clarity in a `fit` without one outlying
# point.
loses_change <- function(fit, regression, estimate, reach) {
  left <- fit$tests$estimate[2]
  left / estimate < 2 / 3 && (is.na(fit$angle) || (
    added_p(fit, regression)[1] < 0.05 &&
      abs(left) < reach * fit$tests$std.error[2]
  ))
}

# The likelihood ratio of the best AR(1) beyond the bound to the best within.
exceeds_bound <- function(y, regression) {
  nodes <- regression$nodes
  edge <- which(nodes$rho == max(nodes$rho))
  angles <- rho_angles(regression$times)
  beyond <- angles[angles > max(nodes$angle)]
  taken <- c(seq_along(nodes$rho), rep(edge, length(beyond)))
  angle <- c(nodes$angle, rep(beyond, each = length(edge)))
  regression$nodes <- list(
    angle = angle, rho = sin(angle), noise = nodes$noise[taken],
    partial = nodes$partial[taken],
    spread = nodes$spread[taken, , drop = FALSE],
    interest = nodes$interest[taken], leaning = nodes$leaning[taken]
  )
  likelihood <- node_likelihoods(y, regression)
  inside <- seq_along(nodes$rho)
  2 * log(max(likelihood) / max(likelihood[inside])) > stats::qchisq(0.94, 1)
}

# The `fits` pass a bound within which all the values lie: their exposure, or
# those of a share or a percentage.
doubt_bounds <- function(x, fits) {
  family <- family_of(x)
  y <- observed_values(x)
  top <- if (family$logs) x$model$exposure else if (all(y <= 1)) 1 else 100
  slack <- 0.02 * diff(range(y))
  inside <- is.null(x[["logs"]]) && !is.null(top) && all(y >= 0 & y <= top)
  if (inside && any(fits > top + slack | fits < -slack)) {
    c(bounds = paste0(
      "The fit or its projection passes ",
      if (any(fits < -slack)) 0 else if (family$logs) "the exposure" else top,
      ". If the values are proportions, give them as events or as shares of ",
      "1, with `family = \"binomial\"`",
      if (!family$logs) "; counts need `\"count\"`", "."
    ))
  }
}

# A slope through fewer events than this is far from normal. In phases of about
# 4 the size reached 14%, and of 15 it held.
fewest_events <- 10

# Some of the `sloped` phases have too few events, or too few trials without.
doubt_sparse <- function(x, sloped = 1) {
  y <- observed_values(x)
  family <- family_of(x)
  trials <- if (family$bounded) x$model$exposure %||% 1 else Inf
  events <- pmin(rowsum(y, x$design$phase), rowsum(trials - y, x$design$phase))
  counted <- family$discrete && all(is_whole(y))
  if (counted && any(events[sloped] < fewest_events)) {
    c(sparse = paste0(
      "A line rests on fewer than ", fewest_events, " events",
      if (family$bounded) " or non-events", ", so the tests may reject too ",
      "often. Trust only a very clear result."
    ))
  }
}
