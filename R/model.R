innovation_kinds <- c("normal", "uniform", "exponential", "gamma", "t")
start_kinds <- c("stationary", "zero")

#' Models to simulate from
#'
#' `arma_model()` is the process
#' \deqn{x_t = \sum_j \phi_j x_{t-j} + e_t + \sum_j \theta_j e_{t-j}.}
#' `proximal_model()` is the error of Sween and Campbell (1965),
#' \eqn{u_t + e_t + \dots + e_{t+k}}, with all terms independent and normal with
#' equal variance, so that \eqn{\rho_1 = k / (k + 2)}; for \eqn{k = 0} it is
#' white noise. [simulate()] draws from either, and the studies take them too.
#'
#' Innovations are standardised to mean 0 before they are scaled. A stationary
#' start is exact for normal innovations. For the others its covariances are
#' exact, and a burn-in (of 5,000 steps at most) gives it the right shape.
#'
#' @param ar,ma Numeric vectors of up to 100 coefficients, or `NULL`. The
#'   autoregression must be stationary.
#' @param innovations A string: `"normal"`, `"uniform"`, `"exponential"`,
#'   `"gamma"` or `"t"`.
#' @param sd A positive number: the standard deviation of the innovations, or
#'   for `proximal_model()` that of the whole error.
#' @param start A string: `"stationary"`, or `"zero"` to take everything before
#'   the series as zero, as Solanas et al. did.
#' @param shape A number from 0.1 to a million: the shape of gamma innovations.
#' @param df A number from 2.1 to a million: the degrees of freedom of t
#'   innovations. This default and that of `shape` are Ke and Zhang's.
#' @param lag A whole number from 0 to 100: the \eqn{k} above.
#' @param object,x A model.
#' @param nsim A whole number: how many series.
#' @param seed `NULL` to draw from R's generator, or a whole number to use for
#'   this call alone.
#' @param n A whole number: the length of each series.
#' @param ... Must be empty.
#' @return A model is a list of class `"shortlag_model"`. `simulate()` returns
#'   an `n` by `nsim` matrix, with the attribute `"seed"` of
#'   [stats::simulate()].
#' @references
#' Sween, J. and Campbell, D. T. (1965). *A study of the effect of proximally
#' autocorrelated error on tests of significance for the interrupted time series
#' quasi-experimental design*. Northwestern University; ERIC ED067401.
#' @examples
#' model <- arma_model(ar = c(1.307, -0.390), innovations = "t")
#' model
#' simulate(model, nsim = 3, seed = 1, n = 5)
#' proximal_model(2)
#' @export
arma_model <- function(ar = NULL, ma = NULL, innovations = "normal", sd = 1,
                       start = c("stationary", "zero"), shape = 1, df = 4.5) {
  ar <- check_coefficients(ar, "ar")
  check_stationary(ar, "ar")
  new_result(
    list(
      ar = ar, ma = check_coefficients(ma, "ma"),
      innovations = check_choice(innovations, innovation_kinds, "innovations"),
      sd = check_sd(sd), start = check_choice(start, start_kinds, "start"),
      shape = check_number(shape, "shape", 0.1, 1e6),
      df = check_number(df, "df", 2.1, 1e6), proximal_lag = 0
    ),
    "shortlag_model"
  )
}

#' @rdname arma_model
#' @export
proximal_model <- function(lag, sd = 1) {
  begin()
  lag <- check_count(lag, "lag", 0, limits$order)
  model <- arma_model(ma = rep(1, lag), sd = sd)
  model$proximal_lag <- lag
  model
}

check_sd <- function(sd) {
  check_number(sd, "sd", 0, 1e150, open = TRUE)
}

check_coefficients <- function(x, name) {
  if (is.null(x) || (is.numeric(x) && length(x) == 0)) {
    return(numeric())
  }
  what <- paste("The length of", backticked(name))
  check_limit(length(x), limits$order, what, "Use a lower order.")
  check_number(x, name, -1e30, 1e30, several = TRUE)
}

smallest_root <- function(ar) {
  min(Mod(polyroot(c(1, -ar))), Inf)
}

check_stationary <- function(ar, name) {
  partials <- .Call(C_convert_autoregression, ar, list(to = "partials"))
  if (!isTRUE(all(abs(partials) < 1))) {
    stop_shortlag(
      "nonstationary", "`", name, "` = ", describe(ar), " is not stationary: ",
      "its polynomial has a root of modulus ", signif(smallest_root(ar), 3),
      ", and all must exceed 1.",
      if (length(ar) == 1) " Use a value strictly between -1 and 1.",
      if (length(ar) == 2) " AR(2) needs |phi2| < 1 and phi2 + |phi1| < 1."
    )
  }
}

check_model <- function(model) {
  wanted <- "made by arma_model() or proximal_model()"
  check_result(model, "model", "shortlag_model", wanted)
}

# A model as C takes it, with `scale` for R to apply.
as_process <- function(model) {
  stationary <- model$start == "stationary"
  # Long enough for the start to count for under 1% of the first value.
  settles <- stationary && model$innovations != "normal"
  burn_in <- if (settles) log(100) / log(max(smallest_root(model$ar), 1)) else 0
  proximal <- model$proximal_lag > 0
  list(
    ar = model$ar, ma = model$ma, stationary = stationary,
    innovations = model$innovations,
    parameter = if (model$innovations == "t") model$df else model$shape,
    burn_in = min(ceiling(burn_in), 5000), noise = as.double(proximal),
    scales = numeric(),
    scale = model$sd / if (proximal) sqrt(model$proximal_lag + 2) else 1
  )
}

# Series `first` + 1, `first` + 2, ... of a seed, where `first` is a multiple of
# constant("series_block").
draw_series <- function(process, n, nsim, seed, first = 0) {
  spec <- list(n = n, nsim = nsim, first = first)
  series <- .Call(C_simulate_model, process, spec, seed, engine())
  if (process$scale == 1) series else process$scale * series
}

# Adds up `summarise(series)` over all the series, a bounded chunk at a time.
sum_over_series <- function(process, n, nsim, seed, summarise) {
  size <- constant("series_block") * max(1, 256 %/% n)
  total <- 0
  map_with_progress(seq(0, nsim - 1, by = size), function(first) {
    series <- draw_series(process, n, min(size, nsim - first), seed, first)
    total <<- total + summarise(series)
    NULL
  })
  total
}

#' @rdname arma_model
#' @importFrom stats simulate
#' @export
simulate.shortlag_model <- function(object, nsim = 1, seed = NULL, n, ...) {
  begin(...)
  check_format(object)
  n <- check_count(n, "n", 1, limits$length)
  nsim <- check_count(nsim, "nsim", 1, limits$nsim)
  check_size(n * nsim, "`n` times `nsim`", 10 * limits$stored)
  simulating(seed, draw_series(as_process(object), n, nsim, draw_seed()))
}

# Runs `code` as a simulate() method does: from `seed` if there is one, and with
# the attribute that would repeat it.
simulating <- function(seed, code) {
  if (!is.null(seed)) {
    largest <- .Machine$integer.max
    series <- with_seed(check_count(seed, "seed", -largest, largest), code)
    return(structure(series, seed = structure(seed, kind = as.list(RNGkind()))))
  }
  if (is.null(globalenv()[[".Random.seed"]])) {
    stats::runif(1)
  }
  state <- globalenv()[[".Random.seed"]]
  structure(code, seed = state)
}

model_name <- function(model) {
  if (model$proximal_lag > 0) {
    return(paste0("proximal(", model$proximal_lag, ")"))
  }
  part <- function(name, x) {
    if (length(x) > 0) paste0(name, "(", toString(signif(x, 3)), ")")
  }
  name <- c(part("AR", model$ar), part("MA", model$ma))
  if (length(name) > 0) paste(name, collapse = " ") else "white noise"
}

#' @rdname arma_model
#' @export
print.shortlag_model <- function(x, ...) {
  begin_method(...)
  check_format(x)
  shape <- switch(x$innovations,
    gamma = paste0("gamma(", x$shape, ")"),
    t = paste0("t(", x$df, ")"),
    x$innovations
  )
  say(
    "Model: ", model_name(x), ", with ", shape, " innovations, sd ", x$sd,
    " and a ", x$start, " start."
  )
  invisible(x)
}

# Which summaries C is to keep of the columns of a study. The fields are
# described in src/simulate/study.h.
summaries_kept <- function(columns, centres = NULL, thresholds = NULL,
                           store = FALSE) {
  list(
    columns = columns, centres = centres, thresholds = thresholds, store = store
  )
}

ar1_process <- function(rho, innovations = "normal", start = "stationary") {
  as_process(arma_model(rho, innovations = innovations, start = start))
}

# as_process() for a Gaussian autoregression that is known to be valid.
gaussian_process <- function(ar, reliability = 1) {
  process <- cached("gaussian process", as_process(arma_model()))
  process$ar <- c(ar)
  process$noise <- sqrt(noise_variance(cbind(to_psi(ar)), reliability))
  process
}

# The variance of the measurement noise that each model, a column of `psi`, has
# with unit innovations at this `reliability`.
noise_variance <- function(psi, reliability) {
  .Call(C_noise_variances, psi, list(reliability = reliability), engine())
}

# Partial autocorrelations always come in twos, with zero for the second of
# AR(1). to_phi() takes any number of pairs, and gives a column for each.
to_psi <- function(phi) {
  if (length(phi) == 1) c(phi, 0) else c(phi[1] / (1 - phi[2]), phi[2])
}

to_phi <- function(psi, order) {
  dim(psi) <- c(2, length(psi) / 2)
  psi[1, ] <- psi[1, ] * (1 - psi[2, ])
  psi[seq_len(order), , drop = FALSE]
}

# The angle of the dominant root: 0 or pi if it is real.
cycle_angle <- function(phi1, phi2) {
  atan2(sqrt(pmax(-phi1^2 - 4 * phi2, 0)), phi1)
}
