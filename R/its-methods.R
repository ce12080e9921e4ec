#' Work with an interrupted series fit
#'
#' `plot()` draws the series, the phase boundaries, the fitted lines, and the
#' baseline projected over the next phase. The band around it shows how far the
#' next phase's line could lie from it by chance. At the change it is as wide as
#' the interval for the level, and it widens by the interval for the slope.
#'
#' @param x,object A result of [its_test()].
#' @param parm Character or numeric: the changes to report, by name or position.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param digits A whole number: significant digits to print.
#' @param ... For `plot()`, graphical parameters such as `ylab`.
#' @return `coef()` gives the changes in level and slope, and `confint()` a
#'   matrix of their limits. `fitted()` and `residuals()` give a value for each
#'   occasion, `NA` in the gaps. `print()` and `plot()` return `x`, invisibly.
#' @inherit its_test references
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = FALSE)
#' coef(nile)
#' confint(nile, level = 0.9)
#' summary(residuals(nile))
#' @name its-methods
#' @importFrom stats coef confint fitted residuals
#' @export
coef.its_test <- function(object, ...) {
  changes <- valid_tests(object)
  stats::setNames(changes$estimate, row.names(changes))
}

# The rows for level and slope, named as coef() names them.
valid_tests <- function(x) {
  table <- as.data.frame(x)
  table <- table[!table$test %in% classical_tests, ]
  several <- length(x$sizes) > 2
  row.names(table) <- make.unique(
    if (several) paste0(table$test, ": ", table$change) else table$test
  )
  table
}

#' @rdname its-methods
#' @export
confint.its_test <- function(object, parm, level = object$level, ...) {
  check_format(object)
  check_dots(...)
  level <- check_level(level)
  if (level != object$level) {
    design <- calibrated_design(object$x, object$sizes, object$trend)
    object$fit <- analyse_its(object$x, design, level)
  }
  changes <- valid_tests(object)
  limits_matrix(
    changes$conf.low, changes$conf.high, row.names(changes), level,
    if (!missing(parm)) parm
  )
}

# The regressors at `times`, counted in steps from the first point, for points
# in `phase`; as term_value() in src/estimate/segmented.c.
segment_terms <- function(times, phase, changes, trend) {
  terms <- lapply(seq_len(length(changes) + 1), function(k) {
    cbind(phase >= k, if (trend) (phase >= k) * (times - c(0, changes)[k]))
  })
  do.call(cbind, terms)
}

change_times <- function(times, sizes) {
  last <- cumsum(sizes)[-length(sizes)]
  (times[last] + times[last + 1]) / 2
}

observed_times <- function(x) {
  which(!is.na(x$x)) - 1
}

fitted_line <- function(x, times, phase) {
  changes <- change_times(observed_times(x), x$sizes)[seq_len(x$modelled - 1)]
  estimates <- matrix(x$fit$terms, 5)[1, ]
  c(x$x[1] + segment_terms(times, phase, changes, x$trend) %*% estimates)
}

#' @rdname its-methods
#' @export
fitted.its_test <- function(object, ...) {
  check_format(object)
  phase <- rep(seq_along(object$sizes), object$sizes)
  modelled <- phase <= object$modelled
  times <- observed_times(object)[modelled]
  # A lone last point is its own line.
  replace(object$x, times + 1, fitted_line(object, times, phase[modelled]))
}

#' @rdname its-methods
#' @export
residuals.its_test <- function(object, ...) {
  object$x - fitted(object)
}
