# What the results of the regression engine share: the class "shortlag_gls".

# A result keeps its `model` once, beside its design.
full_design <- function(x) {
  replace(x$design, "model", list(x$model))
}

# Fits the `design` to a case from analyse_regression(). `doubt(x, problem)`
# gives its doubts, from its likeliest_problem().
new_fit <- function(x, class, design, level, doubt) {
  x$design <- `[[<-`(design, "model", NULL)
  fit_result(new_result(x, class), level, doubt)
}

# Adds all that depends on the `level` to a result, or replaces it.
fit_result <- function(x, level, doubt = NULL) {
  problem <- problem_of(x)
  fit <- test_shown(problem, x$design, level)
  x$level <- level
  x$max_rho <- problem$max_rho
  x$converged <- fit$converged %||% TRUE
  if (is_typical(x$model)) {
    x$season <- likely_season(fit, problem)
    x$drift <- likely_drift(fit, problem)
  }
  likeliest <- likeliest_problem(problem, fit)
  fit$rho <- if (is.null(fit[["curves"]])) {
    whole_rho(likeliest, level)
  } else {
    rho <- pmin(unlist(invert_estimates(fit$angle, fit$curves)), 1)
    spacing <- usual_spacing(x$design$times)
    pmin(if (spacing > 1) pmax(rho, 0)^spacing else rho, x$max_rho)
  }
  x[c("tests", "rho")] <- fit[c("tests", "rho")]
  x <- keep_fit(x, fit, problem)
  if (!is.null(doubt)) {
    x$doubts <- doubt(x, c(likeliest, fit["rho"]))
  }
  x
}

# Stores what else an analysis wants of the `fit`, such as its values `fitted`
# on the scale of the data.
keep_fit <- function(x, fit, problem) {
  UseMethod("keep_fit")
}

#' @export
keep_fit.shortlag_gls <- function(x, fit, problem) {
  linear <- c(x$design$columns %*% fit$coefficients) + season_at(x)
  x$fitted <- expected_values(x, linear + mean_residual(linear, problem))
  x
}

# Errors that wander do not identify the intercept, so a `linear` fit is moved
# by this, to make its mean that of the data.
mean_residual <- function(linear, problem) {
  stats::weighted.mean(
    problem$response - linear[problem$points], problem$regression$weights
  )
}

effect_columns <- c("estimate", "std.error", "conf.low", "conf.high", "p.value")

# The `first` tests, with each interval widened to contain that of the `second`,
# and the larger p-value and standard error.
widen_to_contain <- function(first, second) {
  first$conf.low <- pmin(first$conf.low, second$conf.low)
  first$conf.high <- pmax(first$conf.high, second$conf.high)
  first$p.value <- pmax(first$p.value, second$p.value)
  first$std.error <- pmax(first$std.error, second$std.error)
  first
}

problem_of <- function(x, max_rho = x$model$max_rho) {
  x$model$max_rho <- max_rho
  new_problem(full_design(x), compared_values(x))
}

# The tests again, with their `term`s, in the worst case that the changes to the
# `model` allow. A season that was found is fitted as if it had been asserted.
robust_tests <- function(x, model) {
  y <- compared_values(x)
  design <- with_season(full_design(x), x[["season"]]$period, y)
  design$model[names(model)] <- model
  if (is_typical(design$model)) design$model$errors <- "robust"
  fit <- test_shown(new_problem(design, y), design, x$level)
  c(fit$tests, shown_contrasts(design)["term"], fit["converged"])
}

compared_values <- function(x) {
  family_of(x)$compared(observed_values(x), x$model[["control"]])
}

# The values that a fit on the model's scale stands for.
expected_values <- function(x, linear) {
  family <- family_of(x)
  family$expected(
    family$inverse(linear), x$model$exposure, x$model[["control"]]
  )
}

kept_control <- function(x) {
  control <- x[["sessions"]]$control
  if (!is.null(control)) {
    kept <- lapply(control[c("values", "exposure")], `[`, x$sessions$kept)
    c(kept, counted = control[["counted"]])
  }
}

#' @export
at_level.shortlag_gls <- function(x, level) {
  if (level == x$level) x else fit_result(x, level)
}

#' @export
result_row.shortlag_gls <- function(x) {
  list(n = x$n, rho = x$rho[["estimate"]], doubts = doubt_kinds(x))
}

#' @export
scale_residuals.shortlag_gls <- function(x, residuals, type) {
  if (type != "normalized") {
    return(family_of(x)$residuals(x, residuals, type, spread_of(x, residuals)))
  }
  problem <- problem_of(x)
  if (is_typical(x$model)) {
    problem <- likeliest_problem(problem, fit_problem(problem))
  }
  white <- whiten_residuals(problem$response, problem$regression)
  replace(0 * residuals, problem$points, white)
}

# The variance of each point's residual.
spread_of <- function(x, residuals) {
  robust <- x$model$errors != "ar1"
  group <- if (robust) point_labels(x$design) else character(x$n)
  stats::ave(residuals^2, group) * x$n / (x$n - count_terms(x$design)) +
    if (robust) problem_of(x)$regression$rounding_sd^2 else 0
}

# What a case gives to a pool of this `kind`, which keeps some `settings` of its
# model.
regression_member <- function(x, kind, settings = NULL) {
  settings <- c("errors", "max_rho", "family", "trend", settings)
  list(
    kind = kind, design = full_design(x), values = cbind(compared_values(x)),
    time = x$time, instant = x[["instant"]], clock = x[["clock"]],
    shape = x[["shape"]], rho = x$rho[[1]],
    model = x$model[intersect(settings, names(x$model))]
  )
}

t_tests <- function(estimate, variance, df, level) {
  se <- sqrt(variance)
  margin <- se * stats::qt((1 + level) / 2, df)
  list(
    estimate = estimate, conf.low = estimate - margin,
    conf.high = estimate + margin,
    p.value = 2 * stats::pt(-abs(estimate) / (se + 1e-300), df), std.error = se
  )
}
