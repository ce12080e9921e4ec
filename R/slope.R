# What trends and relations share: their model, columns and doubts.

check_slope_model <- function(trend, max_rho, season, family) {
  list(
    errors = "robust", cycles = TRUE,
    max_rho = check_number(max_rho, "max_rho", 0, 1),
    family = check_family(family),
    season = check_season(season), trend = check_flag(trend, "trend")
  )
}

slope_rules <- list(needs = "`family = \"count\"`", bursts = TRUE, lags = TRUE)

# Tests the slope of each of the `columns`, in a case from analyse_regression().
# `...` goes to new_contrasts().
fit_slopes <- function(x, class, columns, series, panel, level, ...) {
  if (!is.null(x[["burst"]]) && !is.null(x$model$season)) {
    stop_shortlag(
      "season", "`season` has no meaning for `day / beep`. For the time of ",
      "day, use `covariates = ~ factor(beep)`."
    )
  }
  period <- if (is.null(x[["burst"]])) {
    natural_period(series$frequency, panel$clock, x$time)
  }
  x$model$season <- season_period(x$model$season, period, length(x$x))
  x$sessions <- NULL
  x$predictors <- columns
  design <- slope_design(observed_cells(x) - 1, columns, x$model, ...)
  new_fit(x, class, design, level, function(x, problem) {
    slope_doubts(x, problem, period)
  })
}

# The tested columns come last.
slope_design <- function(times, columns, model, ...) {
  all <- cbind(
    1, trend = if (model$trend) times - mean(times),
    season_columns(times, model$season), model$covariates,
    t(t(columns) - colMeans(columns))
  )
  tested <- ncol(all) - ncol(columns) + seq_len(ncol(columns))
  vectors <- diag(ncol(all))[, tested, drop = FALSE]
  contrasts <- new_contrasts(vectors, colnames(columns), ...)
  design <- new_design(times, all, contrasts, model)
  check_columns(design, all)
  design
}

# Errors that wander leave the level open, so the fit takes the data's.
keep_slopes <- function(x, fit, problem) {
  linear <- c(x$design$columns %*% fit$coefficients)
  weights <- problem$regression$weights
  linear <- linear + stats::weighted.mean(problem$response - linear, weights)
  x$tests <- fit$tests
  x$fitted <- expected_values(x, linear)
  x$rho <- sin(fit$angle)
  x
}

slope_doubt_texts <- c(
  outlier = "One point carries a slope. Check it, and see the plot.",
  bend = "The line seems to bend, so one slope is only an average.",
  trend = paste(
    "The series and a predictor both move over time. To compare their ups and",
    "downs alone, use `trend = TRUE`."
  )
)

slope_doubts <- function(x, problem, period) {
  y <- problem$response
  regression <- problem$regression
  residuals <- stats::.lm.fit(regression$columns, y)$residuals
  if (max(abs(residuals)) <= 1e-6 * max(regression$blur)) {
    return(slope_doubt_texts[0])
  }
  adds <- function(column, p) {
    fit <- fit_with(y, regression, column)
    !is.null(fit) && isTRUE(added_p(fit, regression) < p)
  }
  scaled <- scale(x$predictors)
  timed <- abs(stats::cor(x$design$times, scaled))
  found <- c(
    outlier = one_point_slopes(x, y, regression, residuals),
    bend = any(apply(scaled^2, 2, adds, 0.02 / ncol(scaled))),
    trend = any(timed > 0.5) && adds(x$design$times, 0.05),
    season = is.null(x$model$season) && shows_season(y, regression, period),
    max_rho = x$model$max_rho < 1 && exceeds_bound(y, regression)
  )
  c(
    c(slope_doubt_texts, shared_doubts)[names(found)[found]],
    doubt_bounds(x, x$fitted), doubt_sparse(x)
  )
}

# Each clear slope is tried without the point that moves it most.
one_point_slopes <- function(x, y, regression, residuals) {
  inverse <- qr.coef(qr(regression$columns), diag(length(y)))
  leverage <- rowSums(regression$columns * t(inverse))
  tests <- x$tests
  any(vapply(which(tests$p.value <= 1 - x$level), function(k) {
    vector <- x$design$contrasts$vectors[, k]
    pull <- c(vector %*% inverse) * residuals / pmax(1 - leverage, 1e-9)
    point <- seq_along(y) == which.max(pull * tests$estimate[k])
    fit <- fit_with(y, regression, point, cbind(c(0 * vector, 1), c(vector, 0)))
    reach <- (tests$conf.high[k] - tests$conf.low[k]) / 2 / tests$std.error[k]
    !is.null(fit) && loses_change(fit, regression, tests$estimate[k], reach)
  }, NA))
}

describe_slopes <- function(x) {
  describe_series(x$name, x$n, length(x$x), count_bursts(x$x, x[["burst"]]))
}

state_slope_model <- function(model) {
  state_adjustments(model, if (model$trend) "a trend")
}

# What summary() adds: the usual regression, for comparison.
print_plain_slopes <- function(x, digits) {
  problem <- problem_of(x)
  weights <- linearise(full_design(x), cbind(compared_values(x)))$weights
  root <- sqrt(c(weights %||% 1))
  regression <- new_regression(
    x$design$times, root * x$design$columns, ar1_nodes(0)
  )
  vectors <- x$design$contrasts$vectors
  fit <- fit_regression(root * problem$response, regression, vectors)
  rows <- t_tests(
    fit$tests$estimate, fit$tests$std.error^2, x$n - nrow(vectors), x$level
  )
  cat("\n")
  say(
    "The errors' autocorrelation is roughly ", format_fixed(x$rho, 2), ". An ",
    "ordinary regression, which takes it to be 0, would give:"
  )
  cat("\n")
  print_effects(
    list(term = shorten_label(x$design$contrasts$term)), as_shown(rows, x), x,
    digits, words_of(x)$format_slope
  )
}

# `rows` are as shown, and `words` say what a unit of each means.
state_relations <- function(x, rows, words, digits, subject = x$name) {
  higher <- rows$estimate > family_of(x)$inverse(0)
  findings <- paste0(
    words_of(x)$amount(rows$estimate, digits),
    ifelse(higher, " higher ", " lower "), words, " (",
    vapply(rows$p.value, state_p, ""), ")"
  )[rows$clear]
  unclear <- shorten_label(rows$term[!rows$clear], 30)
  paste0(paste(collapse = "; ", c(
    if (any(rows$clear)) paste(subject, "is", enumerate(findings, most = 4)),
    if (!all(rows$clear)) {
      paste(
        if (any(rows$clear)) "it" else subject, "has no clear relation to",
        enumerate(unclear, "or")
      )
    }
  )), ".")
}
