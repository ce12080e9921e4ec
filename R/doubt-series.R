# The tests behind the doubts about one series' autocorrelation.

# What those know of a series `x` of a `panel`, which has the fields of a
# biascorrect() result. `remedy` says how to allow for a trend.
series_facts <- function(x, panel, remedy) {
  list(
    x = x, remedy = remedy, weighted = x[["weighted"]],
    frequency = panel$frequency, clock = panel$clock,
    variables = x[["covariates"]][!is.na(x$x), , drop = FALSE]
  )
}

advise_trend <- function(model, remedy) {
  if (is.null(model)) remedy else "Add the time to the model."
}

# The doubts about a test of one `series` of a panel from read_errors(), about a
# line if it has a `trend`. Only a `clear` result can be due to a pattern.
doubt_test <- function(series, panel, clear, trend, remedy) {
  if (!clear && is.null(wild_points(series$values[!is.na(series$values)]))) {
    return(no_doubts)
  }
  x <- list(
    x = series$values, time = panel$time[series$rows], name = series$name,
    burst = series$burst, trend = trend, order = 1, reliability = 1,
    level = 0.95, weighted = panel$weighted
  )
  if (!is.null(panel$covariates)) {
    own <- centred(panel$covariates$columns[series$rows, , drop = FALSE])
    line <- cbind(rep(1, series$n), if (trend) which(!is.na(x$x)))
    kept <- is_independent(cbind(line, own))[-seq_len(ncol(line))]
    x$covariates <- on_occasions(own[, kept, drop = FALSE], x$x)
  }
  facts <- series_facts(x, panel, advise_trend(panel$errors, remedy))
  facts$explained <- !clear || panel$order > 0
  find_doubts("series_test", facts)
}

may_have_pattern <- function(facts) {
  !facts$weighted && !isTRUE(facts[["explained"]])
}

# A far value that the terms of the mean follow is not wild.
find_wild_value <- function(facts) {
  x <- facts$x
  # Most series have no such value, and need no fit.
  if (is.null(facts$variables) && is.null(wild_points(observed_values(x)))) {
    return(NULL)
  }
  facts$residuals <- less_mean(scaled_series(x), x$trend)[observed_cells(x)]
  facts$points <- seq_along(facts$residuals)
  find_wild(facts)
}

# Whether some `columns` add to the mean of `x`, allowing for autocorrelation.
# Least squares is the quicker and the laxer test, so it goes first.
adds_to_mean <- function(x, columns) {
  series <- scaled_series(x)
  seen <- !is.na(x$x)
  own <- mean_columns(series, x$trend)
  fit <- stats::.lm.fit(cbind(own, columns)[seen, ], series$x[seen])
  added <- ncol(own) + seq_len(NCOL(columns))
  df <- sum(seen) - max(added)
  if (fit$rank < max(added) || df < 3) {
    return(FALSE)
  }
  is_clear <- function(ratio) {
    isTRUE(stats::pf(ratio, length(added), df) > 1 - doubt_p)
  }
  if (!is_clear(mean(fit$effects[added]^2) / sum(fit$residuals^2) * df)) {
    return(FALSE)
  }
  p <- average_mean(x, extra = columns)$p[added]
  is_clear(mean(stats::qt(p / 2, df)^2))
}

series_trends <- function(facts) {
  x <- facts$x
  !x$trend && adds_to_mean(x, centred_time(x$x))
}

series_has_season <- function(facts) {
  x <- facts$x
  period <- if (is.null(x[["burst"]])) {
    natural_period(facts$frequency, facts$clock, x$time)
  }
  if (is.null(period) || length(x$x) < 1.5 * period) {
    return(FALSE)
  }
  waves <- harmonics(observed_cells(x), period, 3, seq_along(x$x))
  ncol(waves) > 0 && adds_to_mean(x, waves)
}

# The lag at which an AR fit's innovations are most clearly correlated, if that
# passes Bonferroni's bound. The variance is that of Ljung and Box, which a lag
# with few pairs does not follow.
find_leftover <- function(facts) {
  pairs <- facts$used - seq_along(facts$used)
  z <- abs(facts$acf) * facts$used * sqrt((1 + 2 / facts$x$n) / pairs)
  z[pairs < facts$x$n / 3] <- NA
  lag <- which.max(z)
  if (isTRUE(2 * stats::pnorm(-z[lag]) * sum(!is.na(z)) < 0.05)) lag
}

advise_order <- function(order, lag) {
  if (order == 1 && lag <= 2) {
    return("Use `order = 2`.")
  }
  "The series may have a season, or need a higher order, as ar() fits."
}
