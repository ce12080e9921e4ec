# The tests behind the doubts that several regressions share. Each takes the
# `facts` of regression_facts().

# What the doubts know of a result `x` and its likeliest_problem(). `period` is
# that of a season which the times would allow. If the fit is `exact`, its
# residuals say nothing.
regression_facts <- function(x, problem, period, coefficients = NULL) {
  regression <- problem$regression
  y <- problem$response
  residuals <- if (is.null(coefficients)) {
    stats::.lm.fit(regression$columns, y)$residuals
  } else {
    c(y - regression$columns %*% coefficients)
  }
  size <- max(abs(residuals))
  list(
    x = x, model = x$model, period = period, regression = regression, y = y,
    points = problem$points, phase = x$design$phase[problem$points],
    rho = problem$rho, size = size, residuals = residuals / size,
    exact = size <= 1e-6 * max(regression$rounding_sd),
    variables = cbind(x[["predictors"]], x$model$covariates)
  )
}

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

# The p-values of the t statistics in a `fit` that has `count` added columns.
added_p <- function(fit, regression, count = 1) {
  df <- length(regression$times) - ncol(regression$columns) - count
  2 * stats::pt(-abs(fit$tests$estimate / fit$tests$std.error), df)
}

shows_season <- function(facts) {
  regression <- facts$regression
  times <- facts$x$design$times[facts$points]
  if (max(times) < 1.5 * facts$period) {
    return(FALSE)
  }
  waves <- harmonics(times, facts$period, 3)
  fit <- if (ncol(waves) > 0) fit_with(facts$y, regression, waves)
  if (is.null(fit) || is.na(fit$angle)) {
    return(!is.null(fit))
  }
  count <- ncol(waves)
  squares <- mean((fit$tests$estimate / fit$tests$std.error)^2)
  df <- length(facts$y) - ncol(regression$columns) - count
  stats::pf(squares, count, df) > 1 - doubt_p
}

# Whether the clear contrast `k` of some `tests`, with this `vector`, loses a
# third of its size and its significance without one outlying `point`.
rests_on_point <- function(facts, tests, k, vector, point) {
  fit <- fit_with(
    facts$y, facts$regression, seq_along(facts$y) == point,
    cbind(c(0 * vector, 1), c(vector, 0))
  )
  left <- fit$tests$estimate[2]
  critical <- (tests$conf.high[k] - tests$conf.low[k]) / 2 / tests$std.error[k]
  !is.null(fit) && left / tests$estimate[k] < 2 / 3 && (is.na(fit$angle) || (
    added_p(fit, facts$regression)[1] < 0.05 &&
      abs(left) < critical * fit$tests$std.error[2]
  ))
}

# The bound that the `fits()` pass, although all the values lie within it: 0,
# their exposure, or that of a share or a percentage.
passed_bound <- function(facts) {
  x <- facts$x
  logs <- family_of(x)$logs
  y <- observed_values(x)
  top <- if (logs) x$model$exposure else if (all(y <= 1)) 1 else 100
  slack <- 0.02 * diff(range(y))
  if (!is.null(x[["logs"]]) || is.null(top) || any(y < 0 | y > top)) {
    return(NULL)
  }
  fits <- facts$fits()
  if (any(fits < -slack)) {
    "0"
  } else if (any(fits > top + slack)) {
    if (logs) "the exposure" else paste(top)
  }
}

# Some of the `sloped` phases have too few events, or too few trials without.
has_few_events <- function(facts) {
  x <- facts$x
  y <- observed_values(x)
  trials <- if (family_of(x)$bounded) x$model$exposure %||% 1 else Inf
  events <- pmin(rowsum(y, x$design$phase), rowsum(trials - y, x$design$phase))
  all(is_whole(y)) && any(events[facts$sloped] < fewest_events)
}

# Which of the values `y` are one wild value, or one code for a missing one.
wild_points <- function(y) {
  for (value in c(min(y), max(y))) {
    others <- y[y != value]
    spread <- max(others, -Inf) - min(others, Inf)
    apart <- min(abs(others - value), Inf) / spread
    if (isTRUE(apart > code_ranges) &&
      is_wild(value, others, apart, length(y))) {
      return(which(y == value))
    }
  }
}

is_wild <- function(value, others, apart, count) {
  code <- "^(-9|-?(99+[89]?|8{3,}|7{3,}))([.]9+)?$"
  needs <- if (abs(value) >= 9 && grepl(code, value)) {
    list(share = 0.7, distinct = 2, ranges = code_ranges)
  } else {
    list(share = 0.9, distinct = 4, ranges = wild_ranges)
  }
  length(others) >= max(6, count * needs$share) &&
    length(unique(others)) >= needs$distinct && apart > needs$ranges
}

# Where the series or one of its `variables` is wild, in words.
find_wild <- function(facts) {
  x <- facts$x
  at <- function(points) enumerate(name_times(x, points), most = 3)
  y <- observed_values(x)
  points <- wild_points(y / (x[["model"]]$exposure %||% 1))
  # A far value that the fit follows, as in steep growth, is not wild.
  if (facts$points[which.max(abs(facts$residuals))] %in% points ||
    any(!points %in% facts$points)) {
    value <- format_value(y[points[1]], 7)
    return(paste(backticked(x$name), "is", value, "at", at(points)))
  }
  for (name in colnames(facts$variables)) {
    points <- wild_points(facts$variables[, name])
    if (length(points) > 0) {
      return(paste(backticked(shorten(name, 30)), "has a value at", at(points)))
    }
  }
}
