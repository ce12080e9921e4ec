interval_types <- c("calibrated", "corrected", "original")

#' Intervals for bias-corrected AR coefficients
#'
#' The default, `"calibrated"`, interval holds its level at every true value.
#' The two of Sørbye et al. (2022) come from the sampling distribution at the
#' estimate: `"corrected"` is `ci.correct`, and `"original"` is `ci.hat`. They
#' cover too often at some true values and too seldom near 1, so are at best
#' right averaged over them. `summary()` shows all three.
#'
#' The calibrated interval inverts a simulated test; see `vignette("methods")`.
#' A limit of \eqn{\pm 1} means that a unit root cannot be ruled out. Its
#' estimate is median-unbiased for AR(1) (Andrews, 1993), and the restricted
#' maximum for AR(2). There it needs the series, so given only `phi` and `n` the
#' default falls back on `"corrected"`, with a warning.
#'
#' With covariates, an unknown reliability, or noise in an AR(2), `"calibrated"`
#' and `"corrected"` are one interval from the profile likelihood, whose `type`
#' in the table is `"profile"`.
#'
#' All assume Gaussian errors; `vignette("validation")` shows how they fare
#' under others. Each design and level is simulated once, from a fixed stream,
#' and cached.
#'
#' @param object A result of [biascorrect()].
#' @param parm Character or numeric: the coefficients to report, by name or
#'   position. Negative positions leave coefficients out.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param type A string: `"calibrated"`, `"corrected"` or `"original"`.
#' @param ... Must be empty.
#' @return `confint()` gives a matrix with a row per coefficient, and `coef()` a
#'   named vector. `as.data.frame()` has a row per coefficient: its `term`, the
#'   corrected `estimate`, the default interval `conf.low` and `conf.high` and
#'   its `type`, the `original` and `calibrated` estimates, the published
#'   `corrected.low` and `corrected.high`, and the flags `unit.root` and
#'   `boundary`. `fitted()` gives each value's prediction from those before it,
#'   under the corrected coefficients, and `residuals()` its error. Both are
#'   named by time, with `NA` in the gaps.
#' @references
#' Andrews, D. W. K. (1993). Exactly median-unbiased estimation of first order
#' autoregressive/unit root models. *Econometrica*, 61, 139-165.
#' @examples
#' fit <- biascorrect(x = lh[1:25], order = 1)
#' confint(fit)
#' confint(fit, type = "corrected")
#' coef(fit, type = "calibrated")
#' as.data.frame(fit)
#' @export
confint.biascorrect <- function(object, parm, level = object$level,
                                type = c("calibrated", "corrected", "original"),
                                ...) {
  object <- check_format(object)
  begin(...)
  level <- check_level(level)
  if (missing(type) && !can_calibrate(object)) {
    warn_shortlag("interval", needs_series, " This one is approximate.")
    type <- "corrected"
  }
  found <- ar_interval(
    object, check_choice(type, interval_types, "type"), level
  )
  found <- c(as_interval(found), list(term = ar_terms(object$order)))
  limits_matrix(found, level, if (!missing(parm)) parm)
}

needs_series <- paste(
  "The calibrated interval for AR(2) needs the series:",
  "use `biascorrect(x = , order = 2)`."
)

can_calibrate <- function(x) {
  x$order == 1 || !is.null(x$x)
}

design_of <- function(x) {
  ar_design(
    x$x %||% numeric(x$n), x$order, x$method, x$trend, x[["burst"]],
    x$reliability, x$exact
  )
}

# The estimate of each coefficient and its limits; see calibrated_intervals().
ar_interval <- function(x, type, level = x$level) {
  if (is_profiled(x)) {
    x <- at_level(x, level)
    return(switch(type,
      calibrated = x$profile,
      corrected = replace(x$profile, "estimate", x$profile["corrected"]),
      list(
        estimate = x$phi.hat, lower = unname(x$ci.hat[c(TRUE, FALSE)]),
        upper = unname(x$ci.hat[c(FALSE, TRUE)])
      )
    ))
  }
  if (type == "calibrated") {
    if (!can_calibrate(x)) {
      stop_shortlag("interval", needs_series)
    }
    return(calibrated_intervals(design_of(x), level, x$phi.hat, x$x))
  }
  values <- apply_correction(to_psi(x$phi.hat), x$surfaces, design_of(x), level)
  paper_intervals(x$phi.hat, values)[[type]]
}

#' @rdname confint.biascorrect
#' @export
coef.biascorrect <- function(object,
                             type = c("corrected", "original", "calibrated"),
                             ...) {
  object <- check_format(object)
  begin(...)
  type <- check_choice(type, interval_types[c(2, 3, 1)], "type")
  estimate <- switch(type,
    corrected = object$phi.correct,
    original = object$phi.hat,
    ar_interval(object, type)$estimate
  )
  stats::setNames(c(estimate), ar_terms(object$order))
}

#' @export
at_level.biascorrect <- function(x, level) {
  if (level == x$level) {
    return(x)
  }
  if (!is.null(x[["mean"]])) {
    x$mean <- mean_table(replace(x, "level", level))
  }
  if (is_profiled(x)) {
    return(with_profile(x, level))
  }
  values <- apply_correction(to_psi(x$phi.hat), x$surfaces, design_of(x), level)
  with_limits(x, level, values)
}

# Under the corrected coefficients, and their likeliest `reliability`: the
# `mean` at each occasion, the innovations' `sd`, and each occasion's one-step
# prediction and its variance in units of theirs.
corrected_fit <- function(x) {
  series <- scaled_series(x)
  models <- noisy_models(
    cbind(stable_psi(x)), x$reliability, reliability_count(x$n)
  )
  found <- predict_ar(
    list(series), models$psi, 1 + x$trend, length(x$x), models$noise
  )
  best <- which.max(found$likelihood)
  coefficients <- series$unit * found$coefficients[, best]
  list(
    mean = series$middle + c(mean_columns(series, x$trend) %*% coefficients),
    sd = series$unit * sqrt(found$variance[best]),
    reliability = models$reliability[best],
    predictions = series$middle + series$unit * found$predictions[, best],
    variances = found$variances[, best]
  )
}

#' @export
result_fitted.biascorrect <- function(x, type = "response") {
  need_series(x, "Fitted values and residuals")
  corrected_fit(x)$predictions[observed_cells(x)]
}

#' @export
sigma.biascorrect <- function(object, ...) {
  begin_method(...)
  x <- check_format(object)
  need_series(x, "The innovations and their sd")
  corrected_fit(x)$sd
}

# The residuals are errors of prediction, so have no autocorrelation to lose.
#' @export
scale_residuals.biascorrect <- function(x, residuals, type) {
  if (!type %in% c("pearson", "normalized")) {
    return(residuals)
  }
  fit <- corrected_fit(x)
  residuals / (fit$sd * sqrt(fit$variances[observed_cells(x)]))
}

stable_psi <- function(x) {
  pmin(pmax(to_psi(c(x$phi.correct)), -1 + 1e-6), 1 - 1e-6)
}

need_series <- function(x, what) {
  if (is.null(x[["x"]])) {
    stop_shortlag(
      "method", what, " need the series: use `biascorrect(x = )`."
    )
  }
}

#' @export
result_table.biascorrect <- function(x) {
  paper <- matrix(x$ci.correct, 2)
  type <- if (can_calibrate(x)) "calibrated" else "corrected"
  found <- ar_interval(x, type)
  if (type == "corrected") {
    found[c("estimate", "at_root")] <- list(rep(NA_real_, x$order))
  }
  list(
    term = ar_terms(x$order), estimate = c(x$phi.correct),
    conf.low = found$lower, conf.high = found$upper,
    type = rep(if (is_profiled(x)) "profile" else type, x$order),
    original = x$phi.hat, calibrated = found$estimate,
    corrected.low = paper[1, ], corrected.high = paper[2, ],
    unit.root = found$at_root == 1,
    boundary = rep(x$boundary, x$order)
  )
}

#' @export
result_row.biascorrect <- function(x) {
  if (x$order == 1) {
    shown <- c("estimate", "conf.low", "conf.high", "original")
    return(c(list(n = x$n), result_table(x)[shown], doubts = doubt_kinds(x)))
  }
  list(
    n = x$n, phi1 = x$phi.correct[1], phi2 = x$phi.correct[2],
    original1 = x$phi.hat[1], original2 = x$phi.hat[2], cycle = cycle_length(x),
    doubts = doubt_kinds(x)
  )
}

# The paper's sampling distribution at the estimate, as evenly weighted points:
# `phi1`, `phi2`, `corrected1` and `corrected2`.
ar_distribution <- function(x, tail) {
  .Call(C_ar_distribution, to_psi(x$phi.hat), x$surfaces, tail, engine())
}

#' @export
pool_member.biascorrect <- function(x) {
  list(
    kind = "ar", x = x$x, time = x$time, burst = x[["burst"]],
    clock = x[["clock"]], covariates = x[["covariates"]],
    adjusted = x[["adjusted"]], instant = x[["instant"]],
    model = x[c("order", "trend", "reliability")]
  )
}

#' @export
as_fitted_model.biascorrect <- function(x, env) {
  x <- check_format(x)
  if (is.null(x[["x"]]) || !identical(x$reliability, 1)) {
    stop_shortlag(
      "model", "Only an AR model that was fitted to a series, without ",
      "measurement noise, has innovations to test."
    )
  }
  columns <- mean_columns(ar_series(x$x, NULL, x[["covariates"]]), x$trend)
  new_fitted_model(x$x, columns, order = x$order)
}
