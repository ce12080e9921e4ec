#' The length of an AR(2) cycle
#'
#' An AR(2) process with \eqn{\phi_1^2 + 4 \phi_2 < 0} cycles, with an average
#' length of \deqn{2 \pi / \arccos(\phi_1 / (2 \sqrt{-\phi_2}))} time steps.
#'
#' The interval comes from the sampling distribution of the corrected
#' coefficients, like `ci.correct`, so its level is approximate. With noise or
#' covariates it runs over the models within the coefficients' intervals. Models
#' that do not cycle count as infinitely long when \eqn{\phi_1 > 0}, and as of
#' length 2 when they alternate. A limit of `Inf` or of 2 therefore means that
#' there may be no cycle, and a printout then calls it not clear.
#'
#' @param object An AR(2) result of [biascorrect()], for one case or many, whose
#'   corrected coefficients are used; a result of [pool_cases()] on
#'   those, for the cycle of the mean coefficients; or the two numbers `c(phi1,
#'   phi2)`.
#' @param interval `TRUE` to add confidence limits, which needs a result.
#' @param level A number between 0 and 0.9999, or `NULL` for the result's level.
#' @return One number, `NA` if the model does not cycle; with `interval`, the
#'   vector of `estimate`, `lower` and `upper`. For many cases, a vector named
#'   by case, or a matrix with a row for each.
#' @inherit biascorrect references
#' @examples
#' cycle_length(c(1.4, -0.75))
#' cycle_length(biascorrect(x = log(lynx[1:40]), order = 2), interval = TRUE)
#' @export
cycle_length <- function(object, interval = FALSE, level = NULL) {
  begin()
  if (!is.null(attr(object, "format_version"))) {
    object <- check_format(object)
  }
  cycles(object, check_flag(interval, "interval"), level)
}

cycles <- function(x, interval, level) {
  UseMethod("cycles")
}

#' @export
cycles.default <- function(x, interval, level) {
  if (interval || !is_plain_number(x, TRUE) || length(x) != 2) {
    wanted <- "an AR(2) result of biascorrect()"
    stop_argument(
      "object", paste0(wanted, if (!interval) " or c(phi1, phi2)"), x
    )
  }
  cyclic <- x[[1]]^2 + 4 * x[[2]] < 0
  if (cyclic) 2 * pi / cycle_angle(x[[1]], x[[2]]) else NA_real_
}

#' @export
cycles.biascorrect <- function(x, interval, level) {
  if (x$order != 2) {
    return(NextMethod())
  }
  estimate <- cycles(c(x$phi.correct), FALSE)
  if (!interval) {
    return(estimate)
  }
  level <- check_level(level %||% x$level)
  tail <- (1 - level) / 2
  angles <- if (is_profiled(x)) {
    rev(at_level(x, level)$profile$angle)
  } else {
    points <- ar_distribution(x, tail / 4)
    column_quantiles(
      cycle_angle(points$corrected1, points$corrected2), c(1 - tail, tail)
    )
  }
  c(estimate = estimate, lower = 2 * pi / angles[1], upper = 2 * pi / angles[2])
}

#' @export
cycles.shortlag_cases <- function(x, interval, level) {
  none <- if (interval) c(estimate = NA, lower = NA, upper = NA) + 0 else NA + 0
  lengths <- vapply(x$results, function(result) {
    if (is.null(result)) none else cycles(result, interval, level)
  }, none)
  if (interval) t(lengths) else lengths
}
