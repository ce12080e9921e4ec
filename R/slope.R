# What trends and relations share: their model, columns and words.

# A series that is `related` to predictors may wander, and its spread may go
# with them. A trend's answer against fluctuation allows for neither.
check_slope_model <- function(given, related = TRUE) {
  given <- c(
    given, errors = "typical", max_rho = 1, family = "gaussian", trend = FALSE
  )
  model <- list(
    errors = check_choice(given$errors, c("typical", "robust"), "errors"),
    cycles = TRUE, max_rho = check_max_rho(given$max_rho),
    family = check_family(given$family), season = check_season(given$season),
    trend = check_flag(given$trend, "trend")
  )
  model$related <- related
  wandering <- related * wandering_prior[["usual"]]
  with_typical_settings(model, given$season, wandering)
}

slope_rules <- list(needs = "`family = \"count\"`", bursts = TRUE, lags = TRUE)

# Tests the slope of each of the `columns`, in a case from analyse_regression().
# `period` is that of its natural season, and `...` goes to new_contrasts().
# Some of the columns may be `lagged`.
fit_slopes <- function(x, class, columns, period, level, ..., lagged = FALSE) {
  x$sessions <- NULL
  x$predictors <- columns
  design <- slope_design(observed_cells(x) - 1, columns, x$model, ...)
  new_fit(x, class, design, level, function(x, problem) {
    find_doubts(class, c(regression_facts(x, problem, period), list(
      tests = x$tests, vectors = design$contrasts$vectors, fits = \() x$fitted,
      predictors = columns[problem$points, , drop = FALSE], sloped = 1,
      lagged = lagged
    )))
  })
}

# The tested columns come last.
slope_design <- function(times, columns, model, ...) {
  all <- cbind(adjusting_columns(times, model), centred(columns))
  tested <- ncol(all) - ncol(columns) + seq_len(ncol(columns))
  vectors <- diag(ncol(all))[, tested, drop = FALSE]
  contrasts <- new_contrasts(vectors, colnames(columns), ...)
  design <- new_design(times, all, contrasts, model)
  check_columns(design, all)
  if (isTRUE(model[["related"]])) design$predictors <- columns
  design
}

#' @export
predict_linear.shortlag_slopes <- function(x, new) {
  linear <- stored_linear(x) - season_at(x)
  # A steep curve may have run into its bound.
  finite <- is.finite(linear)
  slopes <- qr.coef(qr(x$design$columns[finite, ]), linear[finite])
  new_columns(x, new) %*% slopes + new_season(x, new)
}

#' @export
new_columns.shortlag_slopes <- function(x, new) {
  tested <- new$predictors[, colnames(x$predictors), drop = FALSE] %||%
    cbind(new$steps() / (x[["burst"]] %||% 1))
  cbind(new_adjusting_columns(x, new), centred(tested, x$predictors))
}

# What summary() adds: the usual regression, for comparison.
#' @export
print_details.shortlag_slopes <- function(x, digits) {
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
  paragraph(
    "The errors' autocorrelation is roughly ",
    format_fixed(x$rho[["estimate"]], 2), ". An ",
    "ordinary regression, which takes it to be 0, would give:"
  )
  print_effects(
    list(term = shorten_label(x$design$contrasts$term)), as_shown(rows, x), x,
    digits, words_of(x)$format_slope
  )
}

# The findings, for `rows` as shown. `words` say what a unit of each means.
state_relations <- function(x, rows, words, digits, subject = x$name) {
  way <- ifelse(rows$estimate > family_of(x)$inverse(0), "higher", "lower")
  findings <- paste0(
    words_of(x)$amount(rows$estimate, digits, way), " ", words, " (",
    state_p(rows$p.value), ")"
  )[rows$clear]
  unclear <- shorten_label(rows$term[!rows$clear], 30)
  paste(collapse = "; ", c(
    if (any(rows$clear)) paste(subject, "is", enumerate(findings, most = 4)),
    if (!all(rows$clear)) {
      paste(
        if (any(rows$clear)) "it" else subject, "has no clear relation to",
        enumerate(unclear, "or")
      )
    }
  ))
}
