lag1_methods <- c(
  "conventional", "modified", "cyclic", "exact", "c", "fuller", "ls", "fb",
  "translated", "delta", "polynomial"
)

#' Estimate the lag-one autocorrelation
#'
#' The ten estimators that Solanas, Manolov and Sierra (2010) compared, and the
#' polynomial correction of Arnau and Bono (2002). The default, `"delta"`, has
#' about the lowest mean squared error averaged over \eqn{\rho}; if you know
#' that \eqn{\rho} is negative, `"conventional"` is better. For an interval, see
#' [biascorrect()].
#'
#' With \eqn{d_t = x_t - \bar x}, \eqn{P = \sum_{t<n} d_t d_{t+1}} and
#' \eqn{S = \sum_t d_t^2}:
#'
#' | `method` | Estimate |
#' |---|---|
#' | `conventional` | \eqn{r = P / S}, as [acf()] |
#' | `modified` | \eqn{r n / (n - 1)} |
#' | `cyclic` | \eqn{(P + d_n d_1) / S} |
#' | `exact` | Pearson's correlation of \eqn{x_t} with \eqn{x_{t+1}} |
#' | `c` | \eqn{1 - \sum (x_{t+1} - x_t)^2 / (2 S)} |
#' | `fuller` | \eqn{r + (1 - r^2) / (n - 1)} |
#' | `ls` | \eqn{P / (S - d_n^2)} |
#' | `fb` | \eqn{P / (S - d_1^2 / 2 - d_n^2 / 2)} |
#' | `translated` | \eqn{r + 1 / n} |
#' | `delta` | \eqn{(r + 1 / n) (1 + \delta / n)} |
#' | `polynomial` | \eqn{r - (b_0 + b_1 r + b_2 r^2)}; see [empirical_bias()] |
#'
#' The corrections can carry an estimate past \eqn{\pm 1}. `exact` is undefined,
#' and `NA` with a warning, when only the first or only the last value differs
#' from the rest. `polynomial` needs 5 points, the others 3.
#'
#' With gaps, \eqn{n} counts the observed values, and each sum over pairs is
#' taken over the complete pairs and rescaled for their number. `conventional`
#' then equals `acf(x, na.action = na.pass)`. Gaps that leave only a pair or two
#' are an error, and those that leave few a warning.
#'
#' @param x A numeric series, or a formula `value ~ time | case`; see
#'   [shortlag-input]. Or a fitted model; see [shortlag-models].
#' @param covariates `NULL`, or a one-sided formula such as `~ weekend + rain`.
#'   The series is taken about its regression on those terms.
#' @param method Character: one or more of the names below, or `"all"`.
#' @param ... Must be empty.
#' @param delta A number, at least 0: the constant of the `"delta"` estimator.
#'   The default follows the paper (0 up to 9 points, 0.4 at 10, 0.9 at 15, 1.2
#'   at 20, 1 from 50) and interpolates linearly.
#' @param time Numbers or dates: the time of each value of a series `x`. For a
#'   model it may also be a formula such as `~ year | site`.
#' @param data A data frame with the columns that the formula names. It may also
#'   stand before or after the formula, without a name.
#' @param step What one step of time is: `"occasion"` (each row is the next
#'   one), `"day"`, `"weekday"`, `"week"`, `"epiweek"` (the CDC's), `"month"`,
#'   `"quarter"`, `"year"`, or a positive number. `NULL` infers it; see
#'   [shortlag-input].
#' @return A numeric vector named by method; for many cases, see
#'   [shortlag-cases].
#' @references
#' Solanas, A., Manolov, R. and Sierra, V. (2010). Lag-one autocorrelation in
#' short series: estimation and hypotheses testing. *Psicológica*, 31, 357-381.
#'
#' Arnau, J. and Bono, R. (2002). A program to calculate the empirical bias in
#' autocorrelation estimators. *Psicothema*, 14, 669-672.
#' @examples
#' lag1(lh)
#' lag1(lh[1:12], "all")
#' lag1(lm(LakeHuron ~ time(LakeHuron)))
#' @export
lag1 <- function(x, method = "delta", ..., delta = NULL, time = NULL,
                 data = NULL, step = NULL, covariates = NULL) {
  given <- capture_call(model_readers())
  method <- check_methods(given$method, lag1_methods)
  delta <- check_delta(given$delta)
  panel <- read_errors(given, lag1_rules(given$method))
  analyse_panel(panel, title = "Lag-one autocorrelation of", function(series) {
    series <- as_residuals(series, panel)
    estimate <- estimate_lag1(series, series_spec(series, method, delta))
    warn_few_pairs(series)
    warn_undefined(estimate, series)
    if (is.null(panel$cases)) {
      return(estimate)
    }
    new_result(list(estimate = estimate, n = series$n), "shortlag_lag1")
  })
}

lag1_rules <- function(method) {
  points <- if (identical(method, "polynomial")) 5 else 3
  list(points = points, length = limits$length, pairs = "enough", bursts = TRUE)
}

check_delta <- function(delta) {
  if (!is.null(delta)) check_number(delta, "delta", 0, 1000)
}

default_delta <- stats::approxfun(
  c(9, 10, 15, 20, 50), c(0, 0.4, 0.9, 1.2, 1),
  rule = 2
)

# What C needs to compute the estimators for `n` values.
lag1_spec <- function(n, method, delta = NULL) {
  list(
    method = method, delta = delta %||% default_delta(n),
    bias = if ("polynomial" %in% method) bias_polynomial(n) else c(0, 0, 0),
    fitted = NULL, shift = 0, studentize = "studentized" %in% method
  )
}

# The same for a `series` from as_residuals().
series_spec <- function(series, method, delta = NULL) {
  spec <- lag1_spec(series$n, method, delta)
  spec$shift <- series[["shift"]] %||% 0
  replace(spec, "fitted", list(series[["fitted"]]))
}

estimate_lag1 <- function(series, spec) {
  unlist(.Call(C_lag1_estimate, series$values, spec, engine())[spec$method])
}

explain_undefined <- function(method, series) {
  cause <- ifelse(
    method == "polynomial", "it needs at least 5 points",
    "the earlier or the later values of its pairs do not vary"
  )
  paste0(
    "The ", quoted(method), " estimate of ", series$label, " is undefined: ",
    cause, ".",
    collapse = " "
  )
}

warn_undefined <- function(estimate, series) {
  if (anyNA(estimate)) {
    undefined <- names(estimate)[is.na(estimate)]
    warn_shortlag("undefined", explain_undefined(undefined, series))
  }
}

#' @export
result_table.shortlag_lag1 <- function(x) {
  list(
    method = names(x$estimate), estimate = unname(x$estimate),
    n = rep(x$n, length(x$estimate)), term = names(x$estimate)
  )
}

#' @export
result_row.shortlag_lag1 <- function(x) {
  c(list(n = x$n), as.list(x$estimate))
}

#' @export
print_details.shortlag_lag1 <- function(x, digits) {
  say("From ", counted(x$n, "point"), ". ?lag1 defines each estimator.")
}

#' @export
print.shortlag_lag1 <- function(x, digits = NULL, ...) {
  digits <- digits %||% getOption("digits")
  begin_method(...)
  print(check_format(x)$estimate, digits = digits)
  invisible(x)
}

#' @export
plot_cases.shortlag_lag1 <- function(first, results, settings, ...) {
  begin_method(...)
  plot_forest(
    first_estimates(results), settings,
    xlab = paste0("Lag-one autocorrelation (", names(first$estimate)[1], ")")
  )
}

first_estimates <- function(results) {
  estimate <- vapply(results, function(result) result$estimate[[1]], 0)
  list(term = names(results), estimate = estimate)
}

# Built-in estimators on replicates of `values`: reordered, or drawn from a
# `process` with the same gaps.
lag1_replicates <- function(values, process, spec, nsim, seed, ...,
                            enumerate = FALSE) {
  .Call(
    C_lag1_replicates, values, process,
    c(spec, list(nsim = nsim, enumerate = enumerate)),
    summaries_kept(spec$method, ...), seed, engine()
  )
}
