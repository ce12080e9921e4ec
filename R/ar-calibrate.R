#' Calibrate the bias correction
#'
#' Runs the whole calibration of Sørbye, Nicolau and Rue (2022) for one length,
#' order and estimator. [biascorrect()] ships with its results, so you need this
#' only to check them or to see the coefficients.
#'
#' The estimator is simulated `nsim` times at each node of the paper's grid: 199
#' values of \eqn{\phi} for AR(1), and \eqn{77^2} pairs of partial
#' autocorrelations \eqn{\psi} for AR(2). `vignette("methods")` has the
#' formulas.
#'
#' @param n A whole number: the length of the series, from 8 (AR(2): 10).
#' @param order A whole number: 1 or 2.
#' @param nsim A whole number, at least 100: the series at each node. All their
#'   estimates are kept, which for AR(2) takes 95 kB for each unit of `nsim`, or
#'   950 MB by default; the limit is 4 GB.
#' @param ... Must be empty.
#' @param x A calibration.
#' @inheritParams biascorrect
#' @return A list of class `"ar_calibration"`, which you can save and pass to
#'   [biascorrect()]. `beta` has the correction's coefficients, a column for
#'   each \eqn{\psi}; `theta` those of the sampling distribution; `objective` is
#'   the minimised sum.
#' @inherit biascorrect references
#' @examples
#' set.seed(1)
#' calibration <- ar_calibrate(15, order = 1, method = "mle", nsim = 2000)
#' calibration
#' biascorrect(0.4, n = 15, calibration = calibration)$phi.correct
#' @export
ar_calibrate <- function(n, order, method = c("mle", "cmle", "burg", "yw"),
                         nsim = 10000, ..., trend = FALSE) {
  begin(...)
  order <- check_order(order)
  n <- check_ar_length(n, order)
  method <- check_choice(method, ar_methods, "method")
  nsim <- check_count(nsim, "nsim", 100, c(2.5e6, 4e4)[order])
  check_size(nsim * n, "`nsim` times `n`", 10 * limits$stored)
  trend <- check_flag(trend, "trend")
  design <- ar_design(numeric(n), order, method, trend)
  fit <- run_calibration(design, nsim, draw_seed())
  correction <- seq_len(order)
  new_result(
    list(
      beta = fit$surfaces[, correction, drop = FALSE],
      theta = fit$surfaces[, -correction], objective = fit$objective, n = n,
      order = order, method = method, trend = trend, nsim = nsim
    ),
    "ar_calibration"
  )
}

# The paper's true values of psi, a column each, or `count` to a side over the
# same range.
correction_grid <- function(order, count = NULL) {
  side <- if (order == 1) seq(-99, 99) / 100 else seq(-38, 38) / 40
  if (!is.null(count)) {
    side <- seq(min(side), max(side), length.out = count)
  }
  if (order == 1) {
    return(rbind(side, 0, deparse.level = 0))
  }
  rbind(rep(side, length(side)), rep(side, each = length(side)))
}

run_calibration <- function(design, nsim, seed, count = NULL) {
  psi <- correction_grid(design$order, count)
  spec <- list(
    psi = psi, corrects = as.double(abs(psi[1, ]) <= 0.95), nsim = nsim,
    ridge = correction_ridge(design),
    noise = sqrt(noise_variance(psi, design$reliability))
  )
  fit <- .Call(C_ar_calibration, design, spec, seed, engine())
  if (is.null(fit) || !all(is.finite(fit$surfaces))) {
    stop_shortlag(
      "calibration", "The correction could not be calibrated: series of this ",
      "length and with these gaps say too little about the coefficients."
    )
  }
  rownames(fit$surfaces) <- hermite_names[[design$order]]
  fit
}

# Where the bias is too large to remove, the paper's objective keeps falling as
# the correction turns into a step between -1 and 1. A light penalty stops that.
correction_ridge <- function(design) {
  if (design$trend || !is_tabled(design)) {
    return(1e-3)
  }
  enough <- c(10, 15)[design$order]
  1e-3 * max(0, enough - design$n) / (enough - fewest_ar_points(design$order))
}

hermite_names <- list(
  paste0("h", 0:3), paste0("h", c(0:3, 0:2, 0:1, 0), rep(0:3, 4:1))
)

is_tabled <- function(design) {
  length(design$gaps) == design$n && design$reliability == 1
}

# The surfaces that correct a design: from the shipped tables, or with gaps
# calibrated on demand, on a thinner grid and with fewer series.
correction_surfaces <- function(design) {
  if (!is_tabled(design)) {
    return(cached(design_key(design, "correction", design$estimator), {
      size <- if (design$order == 1) c(192, 51) else c(112, 20)
      run_calibration(
        design, size[1], internal_seed("correction"), size[2]
      )$surfaces
    }))
  }
  table <- ar_tables[[paste(design$order, design$estimator, design$trend)]]
  tabled <- match(design$n, table$n)
  if (!is.na(tabled)) {
    return(table$surfaces[, , tabled])
  }
  interpolate_surfaces(table, design$n, design$order)
}

# Each surface nears its limit as a known power of n: the correction and the
# mean as 1 / n, the others as its root. What is left after taking that out
# varies slowly, and is interpolated in 1 / n or held at the last table.
interpolate_surfaces <- function(table, n, order) {
  limit <- 0 * table$surfaces[, , 1]
  means <- order + 3 * seq_len(order) - 2
  limit[cbind(c(2, 5)[seq_len(order)], c(seq_len(order), means))] <- 1
  power <- ifelse(col(limit) %in% c(seq_len(order), means), 1, 0.5)
  rescaled <- function(i) {
    (table$surfaces[, , i] - limit) * (table$n[i] / n)^power
  }
  below <- findInterval(n, table$n)
  if (below == length(table$n)) {
    return(limit + rescaled(below))
  }
  share <- diff(1 / c(table$n[below], n)) / diff(1 / table$n[below + 0:1])
  limit + (1 - share) * rescaled(below) + share * rescaled(below + 1)
}

check_calibration <- function(calibration, design) {
  check_result(
    calibration, "calibration", "ar_calibration", "made by ar_calibrate()"
  )
  own <- ar_design(
    numeric(calibration$n), calibration$order, calibration$method,
    calibration$trend
  )
  key <- function(design) design_key(design, design$estimator)
  if (!identical(key(own), key(design))) {
    stop_shortlag(
      "argument", "`calibration` is for ", describe_calibration(calibration),
      ", without gaps or noise, which this call does not match."
    )
  }
  coef(calibration)
}

describe_calibration <- function(x) {
  paste0(
    "AR(", x$order, ") by ", x$method, if (x$trend) " with a trend", " at n = ",
    x$n
  )
}

#' @rdname ar_calibrate
#' @export
print.ar_calibration <- function(x, ...) {
  begin_method(...)
  check_format(x)
  say(
    "Bias correction for ", describe_calibration(x), ", from ",
    format_count(x$nsim), " simulated series at each node."
  )
  cat("\n")
  print(round(coef(x), 3))
  invisible(x)
}

#' @export
coef.ar_calibration <- function(object, ...) {
  begin_method(...)
  x <- check_format(object)
  cbind(x$beta, x$theta)
}

#' @export
result_table.ar_calibration <- function(x) {
  c(list(term = rownames(x$beta)), as.data.frame(coef(x)))
}
