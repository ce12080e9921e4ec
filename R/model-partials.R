#' Between AR coefficients and partial autocorrelations
#'
#' The Durbin-Levinson recursion in each direction, under the names that the
#' ARbiascorrect package gave it. A model is stationary exactly when all its
#' partial autocorrelations lie strictly between -1 and 1.
#'
#' @param phi Up to 10,000 numbers: the coefficients of an autoregression.
#' @param pac Up to 10,000 numbers: its partial autocorrelations.
#' @return A numeric vector of the same length.
#' @examples
#' ar.phi2pacf(c(0.6, -0.5))
#' ar.pacf2phi(c(0.4, -0.5))
#' @export
ar.phi2pacf <- function(phi) {
  begin()
  convert_autoregression(phi, "phi", "partials")
}

#' @rdname ar.phi2pacf
#' @export
ar.pacf2phi <- function(pac) {
  begin()
  convert_autoregression(pac, "pac", "coefficients")
}

convert_autoregression <- function(x, name, to) {
  x <- check_number(x, name, several = TRUE)
  what <- paste("The length of", backticked(name))
  check_size(length(x), what, limits$resampled_length)
  found <- .Call(C_convert_autoregression, x, list(to = to))
  if (!all(is.finite(found))) {
    stop_shortlag(
      "nonstationary", "`", name, "` = ", describe(x), " is not stationary, ",
      "and has no finite counterpart."
    )
  }
  found
}
