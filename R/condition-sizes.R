#' The effect sizes that reviewers ask for
#'
#' The usual indices of single-case research, for each condition against the
#' reference. Each takes all the points of the two, in however many phases.
#'
#' | `index` | What it is |
#' |---|---|
#' | `nap` | the share of pairs in which the condition is better; ties half |
#' | `tau` | the share in which it is better less that in which it is worse |
#' | `tau_u` | the same, less the pairs within the reference that improve |
#' | `pnd` | the share of its points that are better than all the reference's |
#' | `smd` | the difference in means over the reference's sd, as Hedges' g |
#' | `log_ratio` | the log of the ratio of the means |
#' | `between_smd` | for a pool: the mean difference over the sd across cases |
#'
#' The first four are descriptions. They get no interval, because the published
#' ones assume independent points. They, and the estimates of `smd` and
#' `log_ratio`, take no account of a trend, covariates or an exposure.
#'
#' The intervals of `smd` and `log_ratio` come from [condition_test()] on each
#' scale, at the result's level; that of `smd` also allows for how little a few
#' correlated points say about their spread. They are left out where a trend,
#' covariates or an exposure make the test's question another one. `smd` is `NA`
#' if the reference does not vary, and `log_ratio` if a value is negative.
#'
#' `between_smd` is comparable with the standardised difference of a group
#' study. Its unit is the sd of single values across cases and times, pooled
#' over the two conditions. It needs a pool of differences.
#'
#' @param x A result of [condition_test()], for one case or many, or of
#'   [pool_cases()] on one.
#' @param better A string: whether `"higher"` or `"lower"` values are better.
#'   Every index grows with the improvement, so `"lower"` changes the signs.
#' @return A data frame of `condition`, `index`, `estimate`, `conf.low` and
#'   `conf.high`, after a column `case` for many cases, or those of `by`.
#' @references
#' Parker, R. I., Vannest, K. J., Davis, J. L. and Sauber, S. B. (2011).
#' Combining nonoverlap and trend for single-case research: Tau-U. *Behavior
#' Therapy*, 42, 284-299.
#'
#' Hedges, L. V., Pustejovsky, J. E. and Shadish, W. R. (2013). A standardized
#' mean difference effect size for multiple baseline designs across individuals.
#' *Research Synthesis Methods*, 4, 324-341.
#' @examples
#' # A simulated pupil's disruptions.
#' outbursts <- c(9, 12, 8, 11, 10, 13, 6, 4, 5, 2, 3, 4, 1, 3)
#' effect_sizes(condition_test(outbursts, 7), better = "lower")
#' @export
effect_sizes <- function(x, better = c("higher", "lower")) {
  check_given(missing(x), "x")
  begin()
  higher <- check_choice(better, c("higher", "lower"), "better") == "higher"
  if (!inherits(first_result(x), c("condition_test", "shortlag_pool"))) {
    stop_argument("x", "a result of condition_test(), or a pool of them", x)
  }
  tabulate_cases(check_format(x), \(x) size_table(x, if (higher) 1 else -1))
}

size_table <- function(x, sign) {
  UseMethod("size_table")
}

# The rows of one `index`, from its estimate and its two limits.
size_rows <- function(condition, index, values, sign) {
  values <- matrix(sign * values, ncol = 3)
  list(
    condition = condition, index = rep(index, length(condition)),
    estimate = values[, 1], conf.low = values[, 2 + (sign < 0)],
    conf.high = values[, 3 - (sign < 0)]
  )
}

#' @export
size_table.condition_test <- function(x, sign) {
  y <- observed_values(x)
  labels <- point_labels(x$design)
  a <- y[labels == x$reference]
  differences <- limits_on(x, "gaussian")
  ratios <- limits_on(x, if (all(y >= 0)) "count")
  spread <- spread_limits(a, x$design$times[labels == x$reference], x)
  rows <- lapply(seq_along(x$tests$estimate), function(k) {
    condition <- x$design$contrasts$test[k]
    b <- y[labels == condition]
    described <- overlap_indices(sign * a, sign * b)
    smd <- standardise(c(mean(b) - mean(a), differences[k, ]), spread)
    smd[1] <- smd[1] * hedges_factor(length(a) - 1)
    log_ratio <- if (all(y >= 0) && any(c(a, b) > 0)) log(mean(b) / mean(a))
    stack_columns(list(
      size_rows(rep(condition, 4), "", c(described, rep(NA, 8)), 1) |>
        replace("index", list(names(described))),
      size_rows(condition, "smd", holding(smd), sign),
      size_rows(
        condition, "log_ratio", holding(c(log_ratio %||% NA, ratios[k, ])), sign
      )
    ))
  })
  stack_columns(rows)
}

# The limits of each condition's effect in a `family`, where it is that of the
# plain means.
limits_on <- function(x, family) {
  plain <- count_terms(x$design) == x$design$varying + 1 &&
    is.null(x$model$exposure)
  if (is.null(family) || !plain) {
    return(matrix(NA_real_, x$design$varying, 2))
  }
  x$design$model$family <- family
  tests <- if (family == x$model$family) x$tests else retest(x)
  cbind(tests$conf.low, tests$conf.high)
}

# An interval is stretched to hold its plain estimate.
holding <- function(x) {
  c(x[1], min(x[1:2]), max(x[-2]))
}

overlap_indices <- function(a, b) {
  tau <- mean(sign(outer(b, a, "-")))
  within <- sign(outer(a, a, "-"))
  c(
    nap = (tau + 1) / 2, tau = tau,
    tau_u = tau - sum(within[lower.tri(within)]) / (length(a) * length(b)),
    pnd = mean(b > max(a))
  )
}

hedges_factor <- function(df) {
  if (df > 1) 1 - 3 / (4 * df - 1) else NA
}

# The autocorrelation is taken this many of its large-sample standard errors
# above its estimate, which is low in short series. Chosen by simulation, for
# the interval of `smd` to hold its level up to an autocorrelation of 0.8.
rho_allowance <- 2

# The sd of the values `a` at the `times`, and the limits of that of their
# process, by Satterthwaite's approximation under AR(1).
spread_limits <- function(a, times, x) {
  if (length(a) < 3 || is_constant(a)) {
    return(rep(NA_real_, 3))
  }
  highest <- sin(min(asin(x$rho) + rho_allowance / sqrt(x$n), asin(0.9)))
  limit <- function(rho, p) {
    centred <- scale(rho^abs(outer(times, times, "-")), scale = FALSE)
    total <- sum(diag(centred))
    df <- total^2 / sum(centred * t(centred))
    sqrt(sum((a - mean(a))^2) / total * df / stats::qchisq(p, df))
  }
  tail <- (1 - x$level) / 2
  c(stats::sd(a), limit(0, 1 - tail), limit(max(highest, 0), tail))
}

# A `difference` over a `spread`, each an estimate and its limits. On the side
# of the estimate the two relative errors are added in squares.
standardise <- function(difference, spread) {
  difference <- holding(difference)
  share <- difference[-1] / difference[1]
  limits <- vapply(share, function(share) {
    if (!isTRUE(share > 0 && is.finite(share))) {
      return(NA_real_)
    }
    against <- spread[if (share < 1) 3 else 2] / spread[1]
    exp((if (share < 1) -1 else 1) * sqrt(log(share)^2 + log(against)^2))
  }, 0)
  ratio <- difference[1] / spread[1]
  c(ratio, ifelse(is.na(limits), difference[-1] / spread[2], ratio * limits))
}
