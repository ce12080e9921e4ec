#' Study the lag-one estimators by simulation
#'
#' `study_lag1()` measures the bias, variance and mean squared error of the
#' estimators of [lag1()] on simulated AR(1) series. `study_power()` measures
#' the power of the two-sided test based on each, with cut-offs simulated from
#' independent errors of the same shape. Both follow Solanas et al. (2010), and
#' cross their vector arguments.
#'
#' Only running sums are kept, so memory does not grow with `nsim`; for the same
#' reason a cut-off is the mean of the quantiles of batches of up to 131,072
#' series. [shortlag-studies] covers seeds, progress and clusters.
#'
#' @param n Whole numbers, at least 5: the lengths of the series.
#' @param rho Numbers strictly between -1 and 1: the AR(1) coefficients.
#' @param innovations Character: one or more of the shapes in [arma_model()].
#' @param method Character, as in [lag1()]; or a list that mixes such names with
#'   your own named functions. A function takes a series and returns one number,
#'   or `NA` to leave that series out. It sees the same series as the others.
#' @param nsim A whole number: how many series to simulate in each cell.
#' @param ... Must be empty.
#' @param alpha Numbers between 0 and 1: the significance levels.
#' @inheritParams arma_model
#' @inheritParams lag1
#' @return A data frame with a row for each `n`, `rho`, `innovations` and
#'   `method`, and a [plot][shortlag-studies] method. `study_lag1()` gives
#'   `bias`, `variance` and `mse`; `study_power()` gives `alpha`, the cut-offs
#'   `lower` and `upper`, and `power`. Columns ending in `_se` are Monte Carlo
#'   standard errors; that of the power includes the error of the cut-offs.
#' @inherit lag1 references
#' @examples
#' set.seed(1)
#' spearman <- function(x) cor(x[-1], x[-length(x)], method = "spearman")
#' study_lag1(10, 0.6, method = list("delta", spearman = spearman), nsim = 2000)
#'
#' plot(study_lag1(c(10, 20), seq(-0.9, 0.9, 0.3), method = c("conv", "delta")))
#' plot(study_power(c(10, 20), seq(-0.9, 0.9, 0.15), method = "delta"))
#' @export
study_lag1 <- function(n, rho, innovations = "normal", method = "all",
                       nsim = 10000, start = c("stationary", "zero"), ...,
                       delta = NULL) {
  begin(...)
  cells <- lag1_cells(n, rho, innovations)
  estimators <- check_estimators(method, delta)
  nsim <- check_nsim(nsim)
  start <- check_choice(start, start_kinds, "start")
  simulate_cell <- function(cell, seed) {
    process <- ar1_process(cell$rho, cell$innovations, start)
    sums <- tally_lag1(estimators, process, cell$n, nsim, seed, cell$rho)
    c(list(method = estimators$names), error_summary(sums))
  }
  run_cells(cells, simulate_cell, nsim, estimators$functions)
}

lag1_cells <- function(n, rho, innovations) {
  cross(
    n = check_lengths(n), rho = check_correlation(rho, "rho"),
    innovations = check_innovations(innovations)
  )
}

check_estimators <- function(method, delta = NULL) {
  if (is.function(method)) {
    method <- list(method)
  }
  own <- is.list(method) & vapply(as.list(method), is.function, NA)
  functions <- if (any(own)) method[own]
  builtin <- if (!any(own) || !all(own)) {
    named <- if (is.list(method)) unlist(method[!own]) else method
    check_methods(named, lag1_methods)
  }
  given <- names(functions) %||% character(length(functions))
  list(
    builtin = builtin, functions = functions, delta = check_delta(delta),
    generator = c("Mersenne-Twister", RNGkind()[-1]),
    names = make.unique(c(builtin, ifelse(given == "", "custom", given)))
  )
}

simulate_builtin <- function(estimators, process, n, nsim, seed, ...) {
  spec <- lag1_spec(n, estimators$builtin, estimators$delta)
  lag1_replicates(as.double(seq_len(n)), process, spec, nsim, seed, ...)
}

# A column per estimator: its power sums about `centre`, or its counts below
# its column of `thresholds`.
tally_lag1 <- function(estimators, process, n, nsim, seed, centre = NULL,
                       thresholds = NULL) {
  builtin <- seq_along(estimators$builtin)
  sums <- if (length(builtin) > 0) {
    simulate_builtin(
      estimators, process, n, nsim, seed,
      centres = rep(centre, length(builtin)), thresholds = thresholds[, builtin]
    )$sums
  }
  own <- sum_own_estimates(estimators, process, n, nsim, seed, function(r, k) {
    if (is.null(thresholds)) {
      return(power_sums(r - centre))
    }
    colSums(outer(r, thresholds[, length(builtin) + k], "<"), na.rm = TRUE)
  })
  matrix(c(sums, own), ncol = length(estimators$names))
}

# Adds up `summarise(estimates, k)` for each of the user's functions.
sum_own_estimates <- function(estimators, process, n, nsim, seed, summarise) {
  functions <- estimators$functions
  if (length(functions) == 0) {
    return(NULL)
  }
  # A function that draws random numbers must get the same ones on any worker.
  with_seed(sum(seed) %% 2^31, kinds = estimators$generator, code = {
    sum_over_series(process, n, nsim, seed, function(series) {
      unlist(lapply(seq_along(functions), function(k) {
        summarise(apply(series, 2, call_estimator, functions[[k]]), k)
      }))
    })
  })
}

call_estimator <- function(x, estimator) {
  r <- estimator(x)
  if (length(r) != 1 || !(is.numeric(r) || is.na(r)) || is.infinite(r)) {
    stop_shortlag(
      "argument", "A function in `method` must return one finite number or ",
      "NA, not ", describe(r), "."
    )
  }
  as.double(r)
}

#' @rdname study_lag1
#' @export
study_power <- function(n, rho, innovations = "normal", method = "all",
                        nsim = 10000, start = c("stationary", "zero"), ...,
                        alpha = 0.05, delta = NULL) {
  begin(...)
  cells <- lag1_cells(n, rho, innovations)
  estimators <- check_estimators(method, delta)
  alpha <- check_probability(alpha, "alpha", several = TRUE)
  nsim <- check_nsim(nsim, ceiling(2 / min(alpha)))
  start <- check_choice(start, start_kinds, "start")

  # Cells that differ only in rho share their cut-offs.
  null_seed <- draw_seed()
  known <- list()
  simulate_cell <- function(cell, seed) {
    key <- c(cell$n, match(cell$innovations, innovation_kinds))
    name <- toString(key)
    known[[name]] <<- known[[name]] %||% null_cutoffs(
      estimators, cell$n, cell$innovations, alpha, nsim, c(null_seed, key)
    )
    process <- ar1_process(cell$rho, cell$innovations, start)
    power_against(known[[name]], estimators, process, cell$n, alpha, nsim, seed)
  }
  run_cells(cells, simulate_cell, nsim, estimators$functions)
}

# Each tail's level, and levels a little to either side. They give the slope of
# the power in the level, and so the error that a simulated cut-off adds.
tail_levels <- c(1, 0.8, 1.2) / 2

# A column per estimator; six rows per alpha: three lower cut-offs, three upper.
null_cutoffs <- function(estimators, n, innovations, alpha, nsim, seed) {
  tails <- outer(tail_levels, alpha)
  probabilities <- c(rbind(tails, 1 - tails))
  process <- ar1_process(0, innovations)
  batches <- ceiling(nsim / 2^17)
  size <- ceiling(nsim / batches)
  total <- 0
  for (batch in seq_len(batches)) {
    values <- store_lag1(estimators, process, n, size, c(seed, batch))
    total <- total + column_quantiles(values, probabilities)
  }
  total / batches
}

store_lag1 <- function(estimators, process, n, nsim, seed) {
  builtin <- if (length(estimators$builtin) > 0) {
    simulate_builtin(estimators, process, n, nsim, seed, store = TRUE)$values
  }
  own <- vector("list", length(estimators$functions))
  sum_own_estimates(estimators, process, n, nsim, seed, function(r, k) {
    own[[k]] <<- c(own[[k]], r)
    0
  })
  matrix(c(builtin, unlist(own)), nsim)
}

power_against <- function(cutoffs, estimators, process, n, alpha, nsim, seed) {
  below <- tally_lag1(
    estimators, process, n, nsim, seed,
    thresholds = rbind(cutoffs, Inf)
  )
  defined <- rep(below[nrow(below), ], each = length(alpha))
  row <- function(table, i) c(table[6 * seq_along(alpha) - 6 + i, ])
  share <- function(i) row(below, i) / ifelse(defined > 0, defined, NA)
  power <- share(1) + 1 - share(4)
  level <- rep(alpha, length(estimators$names))
  width <- level * (tail_levels[3] - tail_levels[2])
  slopes <- ((share(3) - share(2))^2 + (share(5) - share(6))^2) / width^2
  list(
    method = rep(estimators$names, each = length(alpha)), alpha = level,
    lower = row(cutoffs, 1), upper = row(cutoffs, 4), power = power,
    power_se = sqrt(
      rate_se(power, defined)^2 + slopes * rate_se(level / 2, nsim)^2
    )
  )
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
