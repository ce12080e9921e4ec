#' Bias-corrected AR(1) and AR(2) coefficients
#'
#' Every common estimator of autoregressive coefficients is biased in short
#' series. `biascorrect()` removes that bias by the method of Sørbye, Nicolau
#' and Rue (2022), with the call and the result of their ARbiascorrect package.
#' [confint()][confint.biascorrect] adds an interval that holds its level at
#' every true value.
#'
#' `"mle"` is the exact Gaussian estimate with the mean estimated jointly, as
#' `arima(method = "ML")` gives it. `"cmle"` stands for `ar(method = "mle")`,
#' which despite its name is the same estimate. `"burg"` and `"yw"` are those of
#' [ar()].
#'
#' The correction comes from [ar_calibrate()], run at the paper's full size for
#' every length up to 50 and for several beyond; other lengths are interpolated.
#' Only `"mle"` takes gaps and bursts: it uses the exact likelihood, and
#' calibrates for that pattern when it first meets it, which takes a few
#' milliseconds for AR(1) and a few tens for AR(2). The same data always give
#' the same answer, and R's random numbers are left alone.
#'
#' No correction can remove all the bias near \eqn{\phi = 1} in a very short
#' series: at 0.95 and 12 points about -0.23 remains with a trend.
#' The interval holds its level there too; see `vignette("validation")`.
#'
#' A series without noise, such as `1:12`, has its estimate on the boundary of
#' the stationary region. It gets `boundary = TRUE` and a warning.
#'
#' @section The order and the mean:
#' Without `order`, the series gets the order that the Bayes factor favours, and
#' the printout gives those odds. Many cases get one order. The intervals do not
#' allow for that choice, so give `order` if the subject tells you.
#'
#' The intervals of the mean, the trend and the covariates allow for the
#' autocorrelation and for not knowing it. The mean is that at the middle time,
#' with the covariates at their averages, and the trend is per step. Where a
#' unit root fits, the series says little of its mean, and that interval is very
#' wide. A model with weights, such as a [glm()], gets no such table.
#'
#' @section Measurement noise:
#' Ratings and counts are measured with error, which pulls the estimate towards
#' zero. Ignoring it, the interval misses the true coefficient ever more often
#' as the series grows: with a reliability of 0.8 and \eqn{\phi = 0.7} it covers
#' about three times in four at 50 points, and once in three at 200. Given the
#' `reliability`, the calibration adds such noise to its series, so the estimate
#' and the interval are for the process without it, and `ci.correct` is the
#' calibrated interval. The price is a wider interval and, near 1, more bias:
#' a short, noisy stretch of a slow process looks like noise alone. Past
#' \eqn{|\phi| = 0.95} the noise is held at its size there.
#'
#' With `reliability = NA` the interval holds for any reliability from 0.3 to 1.
#' One short series can seldom tell noise from a weaker process, so that
#' interval is wide and the estimate a poor guide. [pool_cases()] estimates the
#' reliability from many cases.
#'
#' @section Covariates:
#' A weekend, the first days of a diary or the weather move the mean, and pass
#' for carry-over. Name them in `covariates`. In bursts, `~ factor(day)` gives
#' each day its own mean; with two beeps a day nothing is then left to tell the
#' carry-over, and with three little. Each case has its own coefficients.
#'
#' With covariates, with `reliability = NA`, and for AR(2) with any noise, the
#' estimate and the interval come from the series' restricted likelihood; see
#' `vignette("methods")`. `ci.correct` is then that interval, and `ci.hat` the
#' large-sample one. These models need `x` and `method = "mle"`.
#'
#' @param phi One or two numbers: estimates of a stationary AR(1) or AR(2). Of
#'   those that are named as by [arima()], only `ar1` and `ar2` count. Or a
#'   formula or a [fitted model][shortlag-models], as for `x`.
#' @param n A whole number: the length of the series behind `phi`, from 8
#'   (AR(2): 10) to 10,000.
#' @param method A string: the estimator, `"mle"`, `"cmle"`, `"burg"` or `"yw"`.
#' @param order A whole number, 1 or 2: the order to fit to `x`. `NULL` chooses
#'   it. A fitted autoregression has its own.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param trend `TRUE` if the series varies about a straight line. Removing the
#'   line adds bias, and the correction allows for that.
#' @param reliability A number from 0.2 to 1: the share of the series' variance
#'   that is not measurement noise. `NA` if it is unknown.
#' @param covariates `NULL`, or a one-sided formula such as `~ weekend + rain`,
#'   whose terms are adjusted for, coded as by [model.matrix()].
#' @param calibration A result of [ar_calibrate()] to use in place of the
#'   shipped one.
#' @inheritParams lag1
#' @return A list of class `"biascorrect"`. `phi.hat` and `phi.correct` are the
#'   original and corrected estimates (for AR(2), `phi.correct` is a 1-by-2
#'   matrix). `ci.hat` and `ci.correct` are the intervals of Sørbye et al.: a
#'   lower and an upper limit for each coefficient in turn. They cover too
#'   seldom near 1, so prefer `confint()`. Given a series, `mean` is a data
#'   frame of `term`, `estimate`, `conf.low` and `conf.high`, and `doubts` has
#'   any [doubts][shortlag-doubts]. For many cases, see [shortlag-cases].
#' @references
#' Sørbye, S. H., Nicolau, P. G. and Rue, H. (2022). Finite-sample properties of
#' estimators for first and second order autoregressive processes. *Statistical
#' Inference for Stochastic Processes*, 25, 577-598.
#' @seealso [confint.biascorrect()], [cycle_length()], [plot.biascorrect()],
#'   [predict.biascorrect()], [pool_cases()], [study_ar()]
#' @examples
#' biascorrect(phi = 0.4, n = 15)
#' biascorrect(x = log(window(lynx, end = 1850)))
#' biascorrect(x = log(lynx[1:30]), order = 2, reliability = NA)
#' biascorrect(Temp ~ Day, airquality[1:31, ], order = 1, covariates = ~Wind)
#' @export
biascorrect <- function(phi = NULL, n = NULL,
                        method = c("mle", "cmle", "burg", "yw"), order = NULL,
                        x = NULL, level = 0.95, trend = FALSE, ...,
                        calibration = NULL, time = NULL, data = NULL,
                        step = NULL, reliability = 1, covariates = NULL) {
  given <- capture_call(model_readers(c("x", "phi")))
  given <- read_ar_call(given)
  options <- list(
    method = check_ar_method(given$method), level = check_level(given$level),
    trend = check_flag(given$trend, "trend"), calibration = given$calibration,
    reliability = check_reliability(given$reliability),
    covariates = given$covariates, fitted = given[["fitted"]]
  )
  phi <- given$phi
  if (is.null(given$x)) {
    check_estimate_call(given)
    options$order <- length(phi)
    check_profiled_call(options, FALSE)
    return(correct_estimate(phi, given$n, options))
  }
  if (!is.null(phi)) {
    stop_shortlag("argument", "`x` gives the estimates, so leave out `phi`.")
  }
  correct_series(given, options)
}

correct_series <- function(given, options) {
  order <- if (!is.null(given$order)) check_order(given$order)
  panel <- read_panel(given, list(
    points = fewest_ar_points(order %||% 1), pooled_points = 4,
    length = limits$resampled_length, pairs = "lag", bursts = TRUE
  ))
  n <- given$n
  if (!is.null(n) && any(panel$length != check_ar_length(n, order %||% 1))) {
    stop_shortlag(
      "argument", "`n` is ", n, ", which is not the length of ", panel$label,
      ". Leave `n` out."
    )
  }
  options$covariates <- read_mean_covariates(given, panel)
  options$recipe <- forecast_recipe(given, options$covariates)
  options$weighted <- isTRUE(options$fitted$weighted)
  options$trend_remedy <- advise_trend(options$fitted, "Use `trend = TRUE`.")
  panel <- leave_gaps(panel, options$covariates$absent)
  if (is.null(order)) {
    options$order_log_odds <- order_log_odds(panel, options)
    order <- 1L + isTRUE(options$order_log_odds > 0)
    panel <- with_fewest_points(panel, fewest_ar_points(order))
  }
  options$order <- order
  check_profiled_call(options, TRUE)
  with_data(correct_panel(panel, options), panel)
}

# The first argument may hold the series or a model, and an autoregression has
# its own order and estimator.
read_ar_call <- function(given) {
  phi <- given$phi
  if (is.null(given$x) &&
    (inherits(phi, c("formula", "shortlag_fitted")) || is_scdf(phi))) {
    given[c("x", "phi")] <- list(phi, NULL)
    given$written$x <- given$written$phi
  }
  given <- unpack_model(given)
  model <- given[["fitted"]]
  given["phi"] <- list(named_coefficients(given$phi))
  given["order"] <- list(given$order %||% implied_order(given))
  if (is.null(given$written$method)) {
    given$method <- model[["method"]] %||% given$method
  }
  given
}

# That of a fitted autoregression, or of a calibration for a series.
implied_order <- function(given) {
  order <- given[["fitted"]][["order"]] %||% 0
  if (order > 2) {
    stop_shortlag(
      "model", "The model has order ", order, ", and only orders 1 and 2 can ",
      "be corrected. Use `order = 2` to fit that to its series."
    )
  }
  if (order > 0) {
    return(order)
  }
  if (inherits(given$calibration, "ar_calibration") && !is.null(given$x)) {
    given$calibration$order
  }
}

# Of the coefficients of arima(), only those of the autoregression count.
named_coefficients <- function(phi) {
  if (is.null(names(phi))) {
    return(phi)
  }
  own <- grepl("^ar[0-9]+$", names(phi))
  other <- grep("^(s?ma|sar)[0-9]+$", names(phi), value = TRUE)
  if (length(other) > 0) {
    stop_shortlag(
      "argument", "`phi` has the coefficient ", quoted(other[1]), ", but only ",
      "a plain autoregression can be corrected."
    )
  }
  if (is.numeric(phi) && any(own)) phi[sort(names(phi)[own])] else phi
}

# ARbiascorrect's default lists all four in another order, and meant "mle".
check_ar_method <- function(method) {
  whole_list <- is.character(method) && setequal(method, ar_methods)
  check_choice(if (whole_list) ar_methods else method, ar_methods, "method")
}

check_estimate_call <- function(given) {
  phi <- given$phi
  order <- given$order
  if (is.null(phi)) {
    stop_shortlag(
      "argument", "Give either estimates, as `phi` and `n`, or a series, as ",
      "`x`."
    )
  }
  if (NROW(phi) > 2 || length(phi) > 2 ||
    !is.null(given$time %||% given$data %||% given$step)) {
    stop_shortlag(
      "argument", "`phi` takes one or two AR coefficients, not ",
      describe(phi), ". If that is your series, type `biascorrect(x = ",
      typed(given$written$phi), ")`."
    )
  }
  check_stationary(check_number(c(phi), "phi", several = TRUE), "phi")
  if (is.null(given$n)) {
    stop_shortlag(
      "argument", "`phi` needs `n`, the length of the series it came from."
    )
  }
  if (!is.null(order) && check_order(order) != length(phi)) {
    stop_shortlag(
      "argument", "`order` is ", order, ", but `phi` has ",
      counted(length(phi), "coefficient"), ". Leave `order` out."
    )
  }
}

correct_estimate <- function(phi, n, options) {
  phi <- as.double(phi)
  n <- check_ar_length(n, length(phi))
  design <- ar_design(
    numeric(n), length(phi), options$method, options$trend, NULL,
    options$reliability
  )
  correction <- correct_psi(to_psi(phi), design, options)
  fit <- new_biascorrect(phi, correction$surfaces, design, options)
  with_limits(fit, options$level, correction$values)
}

correct_psi <- function(psi, design, options) {
  surfaces <- if (is.null(options$calibration)) {
    correction_surfaces(design)
  } else {
    check_calibration(options$calibration, design)
  }
  list(
    values = apply_correction(psi, surfaces, design, options$level),
    surfaces = surfaces
  )
}

# The published intervals take the estimate for the truth, which noise makes
# quite wrong. The original one then ignores the noise, and the corrected one is
# the calibrated.
apply_correction <- function(psi, surfaces, design, level) {
  values <- .Call(C_ar_correct, psi, surfaces, level, engine())
  if (design$reliability == 1) {
    return(values)
  }
  exact <- replace(design, "reliability", 1)
  original <- apply_correction(psi, correction_surfaces(exact), exact, level)
  calibrated <- calibrated_intervals(design, level, to_phi(psi, 1))
  replace(original, c("corrected", "corrected_lower", "corrected_upper"), list(
    values$corrected, calibrated$lower, calibrated$upper
  ))
}

# with_limits() completes it. `series` starts with `x` and `name`.
new_biascorrect <- function(phi, surfaces, design, options, boundary = FALSE,
                            series = list()) {
  new_result(
    c(list(
      phi.hat = phi, phi.correct = NULL, ci.hat = NULL, ci.correct = NULL,
      n = design$n, order = design$order, method = options$method,
      trend = options$trend, level = options$level, boundary = boundary,
      x = series$x, name = series$name, surfaces = surfaces,
      reliability = options$reliability, exact = design$exact
    ), series[-(1:2)]),
    "biascorrect"
  )
}

# Lays out a correction's `values` at these `places` as ARbiascorrect does.
with_limits <- function(x, level, values, places = seq_len(x$order)) {
  corrected <- values$corrected[places]
  original <- c(
    rbind(values$original_lower[places], values$original_upper[places])
  )
  interval <- c(
    rbind(values$corrected_lower[places], values$corrected_upper[places])
  )
  if (length(places) == 1) {
    tails <- 50 * (1 + c(-1, 1) * level)
    names(original) <- names(interval) <- sprintf("%.7g%%", tails)
  } else {
    dim(corrected) <- 1:2
  }
  x[c("phi.correct", "ci.hat", "ci.correct", "level")] <-
    list(corrected, original, interval, level)
  x
}
