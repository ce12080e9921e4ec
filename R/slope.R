# What trends and relations share: their model, columns and words.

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
# `...` goes to new_contrasts(). Some of the columns may be `lagged`.
fit_slopes <- function(x, class, columns, series, panel, level, ...,
                       lagged = FALSE) {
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
    find_doubts(class, c(regression_facts(x, problem, period), list(
      tests = x$tests, vectors = design$contrasts$vectors, fits = x$fitted,
      predictors = columns[problem$points, , drop = FALSE], sloped = 1,
      lagged = lagged
    )))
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
  linear <- linear + stats::weighted.mean(
    problem$response - linear[problem$points], weights
  )
  x$tests <- fit$tests
  x$fitted <- expected_values(x, linear)
  x$rho <- sin(fit$angle)
  x
}

describe_slopes <- function(x) {
  describe_series(x$name, x$n, length(x$x), count_bursts(x$x, x[["burst"]]))
}

state_slope_model <- function(model) {
  state_adjustments(model, if (model$trend) "a trend")
}

# What summary() adds: the usual regression, for comparison.
print_plain_slopes <- function(x, digits) {
  linear <- linearise(full_design(x), cbind(compared_values(x)))
  root <- sqrt(c(linear$weights %||% 1))
  regression <- new_regression(
    x$design$times, root * x$design$columns, ar1_nodes(0)
  )
  vectors <- x$design$contrasts$vectors
  fit <- fit_regression(root * linear$response, regression, vectors)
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
  way <- ifelse(rows$estimate > family_of(x)$inverse(0), "higher", "lower")
  findings <- paste0(
    words_of(x)$amount(rows$estimate, digits, way), " ", words, " (",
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
