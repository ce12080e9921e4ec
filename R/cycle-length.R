#' The length of an AR(2) cycle
#'
#' An AR(2) process with \eqn{\phi_1^2 + 4 \phi_2 < 0} cycles, with an average
#' length of \deqn{2 \pi / \arccos(\phi_1 / (2 \sqrt{-\phi_2}))} time steps.
#'
#' The interval comes from the sampling distribution of the corrected
#' coefficients, like `ci.correct`, so its level is approximate. Models
#' that do not cycle count as infinitely long when \eqn{\phi_1 > 0}, and as of
#' length 2 when they alternate. An upper limit of `Inf` therefore means that
#' there may be no cycle.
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
  check_given(missing(object), "object")
  interval <- check_flag(interval, "interval")
  if (inherits(object, "shortlag_pool")) {
    return(pooled_cycles(check_format(object), interval, level))
  }
  if (inherits(object, "shortlag_cases")) {
    lengths <- vapply(check_format(object)$results, function(result) {
      if (is.null(result)) {
        rep(NA_real_, 1 + 2 * interval)
      } else {
        cycle_length(result, interval, level)
      }
    }, if (interval) c(estimate = 0, lower = 0, upper = 0) else 0)
    return(if (interval) t(lengths) else lengths)
  }
  phi <- cycle_coefficients(object, interval)
  estimate <- if (is_cyclic(phi[1], phi[2])) {
    2 * pi / cycle_angle(phi[1], phi[2])
  } else {
    NA_real_
  }
  if (!interval) {
    return(estimate)
  }
  tail <- (1 - check_level(level %||% object$level)) / 2
  points <- ar_distribution(object, tail / 4)
  angles <- column_quantiles(
    cycle_angle(points$corrected1, points$corrected2), c(1 - tail, tail)
  )
  c(estimate = estimate, lower = 2 * pi / angles[1], upper = 2 * pi / angles[2])
}

pooled_cycles <- function(x, interval, level) {
  if (!identical(x$model$order, 2L)) {
    stop_argument("object", "a pool of AR(2) results", x)
  }
  tail <- (1 - check_level(level %||% x$level)) / 2
  cycles <- vapply(seq_along(x$pools), function(k) {
    phi <- pooled_phi(x$pools[[k]])
    angles <- cycle_angle(phi$phi1, phi$phi2)
    c(
      cycle_length(pool_rows(x, k)$estimate[1:2]),
      2 * pi / weighted_quantiles(angles, phi$weight, c(1 - tail, tail))
    )
  }, c(estimate = 0, lower = 0, upper = 0))
  colnames(cycles) <- group_names(x)
  if (interval) {
    drop(t(cycles))
  } else {
    stats::setNames(cycles[1, ], group_names(x))
  }
}

cycle_coefficients <- function(object, interval) {
  if (inherits(object, "biascorrect") && check_format(object)$order == 2) {
    return(c(object$phi.correct))
  }
  if (interval || !is_plain_number(object, TRUE) || length(object) != 2) {
    wanted <- "an AR(2) result of biascorrect()"
    stop_argument(
      "object", paste0(wanted, if (!interval) " or c(phi1, phi2)"), object
    )
  }
  as.double(object)
}

is_cyclic <- function(phi1, phi2) {
  phi1^2 + 4 * phi2 < 0
}

# The angle of the dominant root: 0 or pi if it is real.
cycle_angle <- function(phi1, phi2) {
  atan2(sqrt(pmax(-phi1^2 - 4 * phi2, 0)), phi1)
}
