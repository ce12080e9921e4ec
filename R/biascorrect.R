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
#' `vignette("validation")` has more figures. The interval holds there too.
#'
#' A series without noise, such as `1:12`, has its estimate on the boundary of
#' the stationary region. It gets `boundary = TRUE` and a warning.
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
#' @param phi One or two numbers: estimates of a stationary AR(1) or AR(2). Or a
#'   formula, as for `x`.
#' @param n A whole number: the length of the series behind `phi`, from 8
#'   (AR(2): 10) to 10,000.
#' @param method A string: the estimator, `"mle"`, `"cmle"`, `"burg"` or `"yw"`.
#' @param order A whole number, 1 or 2: the order to fit to `x`.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param trend `TRUE` if the series varies about a straight line. Removing the
#'   line adds bias, and the correction allows for that.
#' @param reliability A number from 0.2 to 1, for AR(1): the share of the
#'   series' variance that is not measurement noise.
#' @param calibration A result of [ar_calibrate()] to use in place of the
#'   shipped one.
#' @inheritParams lag1
#' @return A list of class `"biascorrect"`. `phi.hat` and `phi.correct` are the
#'   original and corrected estimates (for AR(2), `phi.correct` is a 1-by-2
#'   matrix). `ci.hat` and `ci.correct` are the intervals of Sørbye et al.: a
#'   lower and an upper limit for each coefficient in turn. They cover too
#'   seldom near 1, so prefer `confint()`. For many cases, see [shortlag-cases].
#' @references
#' Sørbye, S. H., Nicolau, P. G. and Rue, H. (2022). Finite-sample properties of
#' estimators for first and second order autoregressive processes. *Statistical
#' Inference for Stochastic Processes*, 25, 577-598.
#' @seealso [confint.biascorrect()], [cycle_length()], [plot.biascorrect()],
#'   [predict.biascorrect()], [pool_cases()], [study_ar()]
#' @examples
#' biascorrect(phi = 0.4, n = 15)
#' biascorrect(x = log(lynx[1:30]), order = 2)
#' @export
biascorrect <- function(phi = NULL, n = NULL,
                        method = c("mle", "cmle", "burg", "yw"), order = NULL,
                        x = NULL, level = 0.95, trend = FALSE, ...,
                        calibration = NULL, time = NULL, data = NULL,
                        step = NULL, reliability = 1) {
  reordered <- if (missing(data)) call_with_data()
  if (!is.null(reordered)) {
    return(eval(reordered))
  }
  begin(...)
  options <- list(
    method = check_ar_method(method),
    level = check_level(level), trend = check_flag(trend, "trend"),
    calibration = calibration,
    reliability = check_number(reliability, "reliability", 0.2, 1)
  )
  given <- quote(x)
  if (is.null(x) && any(inherits(phi, "formula"), is_scdf(phi))) {
    given <- quote(phi)
  }
  series <- read_argument(given)
  if (is.null(series$value)) {
    table <- time %||% data %||% step
    check_estimate_call(phi, n, order, typed(substitute(phi)), table)
    return(correct_estimate(phi, n, options))
  }
  order <- check_series_call(if (!is.null(x)) phi, order)
  check_noisy_order(order, options)
  rules <- list(
    points = fewest_ar_points(order), pooled_points = 4,
    length = limits$resampled_length,
    pairs = "lag", bursts = TRUE
  )
  panel <- read_panel(series, rules, time, data, step)
  if (!is.null(n) && any(panel$length != check_ar_length(n, order))) {
    stop_shortlag(
      "argument", "`n` is ", n, ", which is not the length of ", panel$label,
      ". Leave `n` out."
    )
  }
  with_data(correct_panel(panel, order, options), panel)
}

# ARbiascorrect's default lists all four in another order, and meant "mle".
check_ar_method <- function(method) {
  whole_list <- is.character(method) && setequal(method, ar_methods)
  check_choice(if (whole_list) ar_methods else method, ar_methods, "method")
}

check_estimate_call <- function(phi, n, order, typed, table) {
  if (is.null(phi)) {
    stop_shortlag(
      "argument", "Give either estimates, as `phi` and `n`, or a series, as ",
      "`x` and `order`."
    )
  }
  if (NROW(phi) > 2 || length(phi) > 2 || !is.null(table)) {
    stop_shortlag(
      "argument", "`phi` takes one or two AR coefficients, not ",
      describe(phi), ". If that is your series, type `biascorrect(x = ", typed,
      ", order = 1)`."
    )
  }
  check_stationary(check_number(c(phi), "phi", several = TRUE), "phi")
  if (is.null(n)) {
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

check_series_call <- function(phi, order) {
  if (!is.null(phi)) {
    stop_shortlag("argument", "`x` gives the estimates, so leave out `phi`.")
  }
  if (is.null(order)) {
    stop_shortlag("argument", "`x` needs `order`: 1 for AR(1), or 2 for AR(2).")
  }
  check_order(order)
}

check_noisy_order <- function(order, options) {
  if (order == 2 && options$reliability < 1) {
    stop_shortlag(
      "argument",
      "`reliability` is for AR(1) only: the AR(2) interval rests on ",
      "a likelihood without noise. Use `order = 1`, or leave `reliability` out."
    )
  }
}

correct_estimate <- function(phi, n, options) {
  phi <- as.double(phi)
  n <- check_ar_length(n, length(phi))
  check_noisy_order(length(phi), options)
  design <- ar_design(
    numeric(n), length(phi), options$method, options$trend, NULL,
    options$reliability
  )
  correction <- correct_psi(to_psi(phi), design, options)
  found <- paired_limits(correction$values, length(phi))
  new_biascorrect(phi, found, 1, correction$surfaces, design, options)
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

correct_panel <- function(panel, order, options) {
  if (is.null(panel$cases)) {
    fit <- fit_alike(panel, 1, order, options)
    stop_or_warn(fit$error, fit$warning)
    return(fit$values[[1]])
  }
  # Cases with the same length and gaps go to C together.
  sound <- which(is.na(panel$problem))
  shape <- as.character(panel$length)
  for (i in sound[panel$length[sound] > panel$observed[sound]]) {
    shape[i] <- toString(c(panel$burst[i], is.na(series_at(panel, i)$values)))
  }
  groups <- unname(split(sound, shape[sound]))
  fits <- try_each(
    groups, function(cases) fit_alike(panel, cases, order, options)
  )
  outcomes <- Map(
    function(cases, fit, error) {
      fit %||% list(
        case = cases, values = vector("list", length(cases)),
        error = rep(error, length(cases)), warning = rep(NA, length(cases))
      )
    },
    groups, fits$values, fits$error
  )
  title <- paste0("Bias-corrected AR(", order, ") models of")
  outcomes <- if (length(outcomes) > 0) stack_columns(outcomes)
  short <- vapply(panel$problem_kind, function(kind) "poolable" %in% kind, NA)
  result <- new_cases(panel, outcomes, title, sum(short) > 1)
  # What pool_cases() needs of the cases that have no result of their own.
  short[sound] <- !is.na(result$reason[sound])
  result$model <- c(list(order = order), options[c("trend", "reliability")])
  result$uncorrected <- lapply(which(short), function(i) {
    series <- series_at(panel, i)
    list(
      case = i, x = series$values, time = panel$time[series$rows],
      burst = series$burst
    )
  })
  result
}

stop_or_warn <- function(error, warning) {
  if (!is.na(error)) {
    stop_shortlag("constant", error)
  }
  if (!is.na(warning)) {
    warn_shortlag("boundary", warning)
  }
}

# Fits and corrects cases that share their length and gaps; see try_each().
fit_alike <- function(panel, cases, order, options) {
  length <- panel$length[cases[1]]
  cells <- rep(panel$start[cases], each = length) + seq_len(length)
  values <- panel$values[cells]
  dim(values) <- c(length, length(cases))
  design <- ar_design(
    values[, 1], order, options$method, options$trend, panel$burst[cases[1]],
    options$reliability
  )
  if (design$n < length && design$estimator != "mle") {
    stop_shortlag(
      "gaps", panel$label, " has ",
      if (is.null(panel$burst)) counted(length - design$n, "gap") else "bursts",
      ", which ",
      "`method = \"", options$method, "\"` cannot take. Use `method = \"mle\"`."
    )
  }
  fit <- fit_ar(values, design)
  on_line <- fit$on_line
  failed <- on_line & options$trend
  psi <- fit$psi
  psi[, failed] <- 0
  boundary <- on_line | abs(psi[1, ]) > 0.9999 | abs(psi[2, ]) > 0.9999
  correction <- correct_psi(psi, design, options)
  phi <- to_phi(psi, order)
  found <- paired_limits(correction$values, order)
  rows <- matrix(panel$row[cells], length)[!is.na(values[, 1]), , drop = FALSE]
  results <- lapply(seq_along(cases), function(k) {
    if (!failed[k]) {
      new_biascorrect(
        phi[, k], found, k, correction$surfaces, design, options, boundary[k],
        list(
          x = values[, k], name = panel$name, time = panel$time[rows[, k]],
          clock = clock_of(panel, rows[, k]), rows = rows[, k],
          burst = panel$burst[cases[k]]
        )
      )
    }
  })
  error <- warning <- rep(NA_character_, length(cases))
  if (any(boundary)) {
    error[failed] <- explain_no_residuals(panel$label, "`trend = FALSE`")
    warning[boundary & !failed] <- paste(
      panel$label, "lies on the boundary of the stationary region, or follows",
      "a pattern without noise, so the correction and intervals are unreliable."
    )
  }
  list(case = cases, values = results, error = error, warning = warning)
}

# A correction as ARbiascorrect lays it out, with a column for each series.
paired_limits <- function(values, order) {
  pair <- function(lower, upper) matrix(rbind(lower, upper), 2 * order)
  list(
    corrected = matrix(values$corrected, order),
    original = pair(values$original_lower, values$original_upper),
    interval = pair(values$corrected_lower, values$corrected_upper)
  )
}

new_biascorrect <- function(phi, found, k, surfaces, design, options,
                            boundary = FALSE, series = list()) {
  corrected <- found$corrected[, k]
  original <- found$original[, k]
  interval <- found$interval[, k]
  if (design$order == 1) {
    tail <- 50 * (1 - options$level)
    names(original) <- names(interval) <- sprintf("%.7g%%", c(tail, 100 - tail))
  } else {
    dim(corrected) <- 1:2
  }
  new_result(
    c(list(
      phi.hat = phi, phi.correct = corrected, ci.hat = original,
      ci.correct = interval, n = design$n, order = design$order,
      method = options$method, trend = options$trend, level = options$level,
      boundary = boundary, x = series$x, name = series$name,
      surfaces = surfaces, reliability = options$reliability
    ), series[-(1:2)]),
    "biascorrect"
  )
}
