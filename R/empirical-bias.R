bias_grid <- seq(-9, 9) / 10

# Least-squares coefficients of the bias on rho, with zeros above `degree`.
fit_bias_polynomial <- function(bias, degree = 2) {
  fit <- qr.solve(outer(bias_grid, 0:degree, "^"), bias)
  c(fit, numeric(2 - degree))
}

# The bias of the conventional estimator as a quadratic: Arnau and Bono's where
# they published one, otherwise fitted as they did.
bias_polynomial <- function(n) {
  if (n < 5) {
    return(rep(NA_real_, 3))
  }
  longest <- 1000
  if (n > longest) {
    return(bias_polynomial(longest) * longest / n)
  }
  cached(paste("polynomial", n), {
    published <- published_figures("arnau2002")
    if (n %in% published$n) {
      published$published[published$n == n]
    } else {
      fit_bias_polynomial(conventional_bias(n))
    }
  })
}

conventional_bias <- function(n) {
  estimators <- check_estimators("conventional")
  # The variance falls as 1 / n, so this keeps the precision the same.
  nsim <- ceiling(2e6 / n)
  vapply(seq_along(bias_grid), function(i) {
    rho <- bias_grid[i]
    seed <- c(internal_seed("polynomial"), i)
    sums <- tally_lag1(estimators, ar1_process(rho), n, nsim, seed, rho)
    error_summary(sums)$bias
  }, 0)
}

#' Empirical bias of three lag-one estimators
#'
#' The Bias program of Arnau and Bono (2002), at any length: the bias of the
#' conventional estimator \eqn{r_1}, of the translated \eqn{r_1^+ = r_1 + 1/n},
#' and of their own \eqn{r_1' = r_1 - (b_0 + b_1 r_1 + b_2 r_1^2)}, on simulated
#' Gaussian AR(1) series with a stationary start.
#'
#' The polynomial is the least-squares fit of the bias of \eqn{r_1} on
#' \eqn{\rho = -0.9, -0.8, \dots, 0.9}. At 6, 10, 20 and 30 points it is the
#' published one. At any other length it is fitted when first needed, from a
#' fixed stream and with all three terms; past 1,000 points it shrinks as
#' \eqn{1 / n}. The paper's text adds the polynomial's absolute value, but its
#' program subtracts the polynomial, and so does shortlag.
#'
#' @inheritParams study_lag1
#' @return A data frame with a row for each `n` and `rho`: `r1_bias`,
#'   `r1_plus_bias` and `r1_prime_bias`, as the program names them, and the
#'   Monte Carlo standard error of each, ending in `_se`.
#' @inherit lag1 references
#' @examples
#' set.seed(1)
#' empirical_bias(rho = c(-0.6, 0, 0.6), n = 12)
#' @export
empirical_bias <- function(rho, n, nsim = 10000) {
  begin()
  methods <- c(
    r1 = "conventional", r1_plus = "translated", r1_prime = "polynomial"
  )
  study <- study_lag1(n, rho, method = methods, nsim = nsim)
  wide <- function(measure) {
    columns <- split(study[[measure]], factor(study$method, methods))
    stats::setNames(columns, paste0(names(methods), "_", measure))
  }
  cell <- study$method == "conventional"
  list2DF(c(
    list(rho = study$rho[cell], n = study$n[cell]), wide("bias"),
    wide("bias_se")
  ))
}
