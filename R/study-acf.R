#' Study the tests of the ACF and PACF by simulation
#'
#' How often does each test of [pautocorr.test()] reject? Where the true value
#' is zero that is its size, and elsewhere its power, as in Ke and Zhang (2018).
#' [shortlag-studies] covers seeds, progress and clusters.
#'
#' @inheritParams study_lag1
#' @inheritParams pautocorr.test
#' @param model A model from [arma_model()] or [proximal_model()], or a list of
#'   them, whose names label the rows.
#' @param innovations Character: shapes to put in place of each model's own, or
#'   `NULL` to keep those.
#' @param method Character: the tests to study, among `"asymptotic"`,
#'   `"bartlett"`, `"surrogate"`, `"vmb"` and `"studentized"`. `"all"` means the
#'   first four. `"surrogate"` and `"vmb"` also give a row for their BCa limits.
#' @param alpha A number between 0 and 1: the significance level.
#' @param period A whole number, at least 2: the length of the moving average.
#' @return A data frame with a row for each `n`, `model`, `innovations`, `type`,
#'   `lag` and `method`: the `true` value of the model, the `rate` of rejection,
#'   its Monte Carlo standard error `rate_se`, and `alpha`. It has a
#'   [plot][shortlag-studies] method.
#' @inherit pautocorr.test references
#' @examples
#' set.seed(1)
#' sizes <- study_acf(c(20, 50), lagmax = 1, nsim = 300, B = 199)
#' subset(sizes, type == "acf" & n == 20)
#' plot(sizes)
#' @export
study_acf <- function(n, model = arma_model(), innovations = NULL,
                      method = "all", nsim = 1000, lagmax = 3, alpha = 0.05,
                      B = 2000, ..., L = 30,
                      detrend = c("none", "linear", "ma"), period = NULL) {
  given <- capture_call()
  models <- check_models(model)
  cells <- model_cells(models, innovations, n = check_lengths(n))
  nsim <- check_nsim(nsim)
  spec <- acf_spec(given)
  check_size(spec$B * max(cells$n), "`B` times `n`", 10 * limits$stored)
  spec$nsim <- nsim
  averaged <- spec$detrend == "ma"
  spec$period <- if (averaged) check_count(period, "period", 2, Inf) else 1
  spec["longest_lag"] <- list(NULL)
  spec$offset <- spec$period %/% 2
  spec$null <- null_correlogram(spec$period, spec$lagmax)
  for (length in range(cells$n) - 2 * spec$offset) {
    check_lagmax(spec$lagmax, length, "the detrended or simulated series")
  }
  simulate_cell <- function(cell, seed) {
    model <- model_of_cell(models, cell)
    spec["fitted"] <- list(if (spec$detrend != "none") {
      new_fitted(cbind(1, seq_len(cell$n)), !logical(cell$n), spec$period)
    })
    count <- .Call(
      C_acf_rejections, as_process(model), c(spec, cell["n"]), seed, engine()
    )
    tabulate_rejections(
      count / nsim, true_correlogram(model, spec$lagmax), spec
    )
  }
  run_cells(cells, simulate_cell, nsim)
}

true_correlogram <- function(model, lagmax) {
  r <- c(1, numeric(lagmax))
  if (length(model$ar) + length(model$ma) > 0) {
    most <- max(lagmax, length(model$ar), length(model$ma) + 1)
    r <- stats::ARMAacf(model$ar, model$ma, most)[seq_along(r)]
  }
  # The extra noise of proximal errors dilutes every autocorrelation.
  k <- model$proximal_lag
  if (k > 0) {
    r[-1] <- r[-1] * (k + 1) / (k + 2)
  }
  round(correlogram_of(r), 12)
}

tabulate_rejections <- function(rate, true, spec) {
  rows <- cross(
    type = c("acf", "pacf"), lag = seq_len(spec$lagmax), method = spec$tests
  )
  rate <- mapply(
    function(lag, type, method) rate[lag, type, method],
    rows$lag, rows$type, rows$method,
    USE.NAMES = FALSE
  )
  rows <- cbind(
    rows,
    true = rep(true, each = length(spec$tests)), rate = rate,
    rate_se = rate_se(rate, spec$nsim), alpha = spec$alpha
  )
  made <- rows$type == "acf" | rows$method != "bartlett"
  as.list(rows[made, ])
}
