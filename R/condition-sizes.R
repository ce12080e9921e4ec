#' The effect sizes that reviewers ask for
#'
#' The usual indices of single-case research, for each condition against the
#' reference. Each takes all the points of the two, in however many phases.
#'
#' | `index` | What it is |
#' |---|---|
#' | `nap` | the share of pairs of points in which the condition's is better |
#' | `tau` | the share of pairs that are better, less the share that are worse |
#' | `tau_u` | Kendall's tau, corrected for the trend within the reference |
#' | `pnd` | the share of the condition's points that beat the whole reference |
#' | `smd` | the difference in means over the reference's sd, as Hedges' g |
#' | `log_ratio` | the log of the ratio of the means |
#' | `lrr` | the log response ratio, which is corrected for bias |
#' | `between_smd` | for a pool, the mean difference over the sd across cases |
#'
#' A pair has one point from the condition and one from the reference. In `nap`
#' a tie counts as half.
#'
#' With an `exposure`, all are of the rates. None takes account of a trend or
#' covariates. They use the plain means, where [condition_test()] weighs the
#' points by their errors, so its estimate differs a little.
#'
#' The first four are descriptions. They get no interval, because the published
#' ones assume independent points. Tau-U has several variants. This is "A vs B -
#' trend A", over the number of pairs between the two conditions alone, as in
#' the package SingleCaseES; so it can exceed 1.
#'
#' `lrr` is that of Pustejovsky (2018). It is finite for a condition of zeros,
#' since no mean counts as less than half an event in the whole condition. An
#' event is 1, or the least positive value if that is less. So it equals
#' SingleCaseES's for counts, but may differ for rates and percentages.
#'
#' The intervals come from [condition_test()] on each scale, at the result's
#' level; that of `smd` also allows for how little a few correlated points say
#' about their spread. They are left out where a trend or covariates make the
#' test's question another one. `smd` is `NA` if the reference does not vary,
#' and the ratios if a value is negative.
#'
#' `between_smd` is comparable with the standardised difference of a group
#' study, and needs a pool of differences. Its unit is the sd of single values
#' across cases and times. Hedges et al. (2013) assume one effect and one
#' variance for all cases, and estimate that sd from the cases' spread at each
#' session. Ours is from each case's own means and squares, averaged over the
#' two conditions. So effects that vary between cases enlarge the unit, and the
#' interval is wider.
#'
#' @param x A result of [condition_test()], for one case or many, or of
#'   [pool_cases()] on one.
#' @param better A string: whether `"higher"` or `"lower"` values are better.
#'   Every index grows with the improvement, so `"lower"` changes the signs. It
#'   may be a column of the analysis' `data`, bare or quoted, with one such word
#'   for each case, or a vector of them named by case. `"increase"` and
#'   `"decrease"` mean the same. A pool takes one word.
#' @return A data frame of `condition`, `index`, `estimate`, `conf.low`,
#'   `conf.high` and `reference`, after a column `case` for many cases, or those
#'   of `by`. The table of many cases prints with a line for each case and
#'   condition.
#' @references
#' Parker, R. I., Vannest, K. J., Davis, J. L. and Sauber, S. B. (2011).
#' Combining nonoverlap and trend for single-case research: Tau-U. *Behavior
#' Therapy*, 42, 284-299.
#'
#' Hedges, L. V., Pustejovsky, J. E. and Shadish, W. R. (2013). A standardized
#' mean difference effect size for multiple baseline designs across individuals.
#' *Research Synthesis Methods*, 4, 324-341.
#'
#' Pustejovsky, J. E. (2018). Using response ratios for meta-analyzing
#' single-case designs with behavioral outcomes. *Journal of School Psychology*,
#' 68, 99-112.
#' @examples
#' # A simulated pupil's disruptions.
#' outbursts <- c(9, 12, 8, 11, 10, 13, 6, 4, 5, 2, 3, 4, 1, 3)
#' effect_sizes(condition_test(outbursts, 7), better = "lower")
#' @export
effect_sizes <- function(x, better = c("higher", "lower")) {
  given <- capture_call(list(better = find_column))
  wanted <- "a result of condition_test(), or a pool of them"
  fit <- check_result(x, "x", c("condition_test", "shortlag_pool"), wanted)
  signs <- better_signs(given$better, fit)
  sizes <- tabulate_cases(fit, function(x) size_table(x, signs(x)))
  if (inherits(fit, "shortlag_cases")) {
    class(sizes) <- c("shortlag_sizes", class(sizes))
  }
  sizes
}

# A function that gives 1 for a result in which higher is better, and else -1.
better_signs <- function(better, fit) {
  by_case <- is_text(better) && !is.null(names(better))
  if (by_case && inherits(fit, "shortlag_cases")) {
    place <- match_labels(names(fit$results), names(better))
    rows <- lapply(fit$results, `[[`, "rows")
    better <- replace(
      rep(NA, nrow(fit$data)), unlist(rows),
      rep(as.character(better)[place], lengths(rows))
    )
  }
  if (length(better) < 4 || length(better) != NROW(fit[["data"]])) {
    sign <- direction_sign(better)
    return(function(x) sign)
  }
  function(x) {
    words <- unique(fold_case(trim(better[x$rows])))
    if (sum(!words %in% c(NA, "")) != 1) {
      stop_argument("better", "one word throughout each case", words)
    }
    direction_sign(words)
  }
}

direction_sign <- function(words) {
  if (is_text(words) && !identical(words, c("higher", "lower"))) {
    words <- setdiff(fold_case(trim(words)), c(NA, ""))
  }
  higher <- identical(words, "increase") || (!identical(words, "decrease") &&
    check_choice(words, c("higher", "lower"), "better") == "higher")
  if (higher) 1 else -1
}

size_table <- function(x, sign) {
  UseMethod("size_table")
}

# The rows of some `index`, from their estimates and their two limits.
size_rows <- function(condition, reference, index, values, sign) {
  values <- matrix(sign * values, ncol = 3)
  each <- function(text) rep_len(text, nrow(values))
  list(
    condition = each(condition), index = each(index), estimate = values[, 1],
    conf.low = values[, 2 + (sign < 0)], conf.high = values[, 3 - (sign < 0)],
    reference = each(reference)
  )
}

#' @export
size_table.condition_test <- function(x, sign) {
  exposure <- x$model$exposure %||% 1
  y <- observed_values(x) / exposure
  labels <- point_labels(x$design)
  a <- y[labels == x$reference]
  positive <- all(y >= 0)
  differences <- limits_on(x, "difference")
  ratios <- limits_on(x, if (positive) "ratio")
  logs <- if (positive) log(mean_ratios(x))
  event <- min(1, (y * exposure)[y > 0]) / mean(exposure)
  spread <- spread_limits(a, x$design$times[labels == x$reference], x)
  rows <- lapply(seq_along(x$tests$estimate), function(k) {
    condition <- x$design$contrasts$term[k]
    b <- y[labels == condition]
    overlap <- overlap_indices(sign * a, sign * b)
    smd <- standardise(c(mean(b) - mean(a), differences[k, ]), spread)
    smd[1] <- smd[1] * hedges_factor(length(a) - 1)
    lrr <- if (positive) log_mean(b, event) - log_mean(a, event)
    values <- rbind(
      cbind(sign * overlap, NA, NA), smd = contain_estimate(smd),
      log_ratio = contain_estimate(c(logs[[k]] %||% NA, ratios[k, ])),
      lrr = contain_estimate(c(lrr %||% NA, ratios[k, ]))
    )
    size_rows(condition, x$reference, rownames(values), values, sign)
  })
  stack_columns(rows)
}

# The plain ratio of each condition's rate to the reference's; NA for 0 / 0.
mean_ratios <- function(x) {
  totals <- rowsum(
    cbind(observed_values(x), x$model$exposure %||% 1), point_labels(x$design)
  )
  rates <- totals[, 1] / totals[, 2]
  own <- rates[match(c(x$reference, x$design$contrasts$term), names(rates))]
  ratios <- own[-1] / own[[1]]
  replace(ratios, is.nan(ratios), NA)
}

# The log of the mean of `y`, less its bias to second order.
log_mean <- function(y, event) {
  n <- length(y)
  mean <- max(mean(y), event / (2 * n))
  log(mean) + max(stats::var(y / mean), (event / mean)^2 / n^3) / (2 * n)
}

# The limits of each condition's effect on a `scale`, where it is that of the
# plain means.
limits_on <- function(x, scale) {
  design <- full_design(x)
  if (is.null(scale) || count_terms(design) > design$varying + 1) {
    return(matrix(NA_real_, design$varying, 2))
  }
  tests <- x$tests
  if (scale != family_of(x)$scale) {
    design$model$family <- scale_family(scale)
    rates <- observed_values(x) / (x$model$exposure %||% 1)
    tests <- test_shown(new_problem(design, rates), design, x$level)$tests
  }
  cbind(tests$conf.low, tests$conf.high)
}

# An estimate and its two limits, with the limits widened if they do not contain
# it.
contain_estimate <- function(x) {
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

# The sd of the values `a` at the `times`, and the limits of that of their
# process, by Satterthwaite's approximation under AR(1).
spread_limits <- function(a, times, x) {
  if (length(a) < 3 || is_constant(a)) {
    return(rep(NA_real_, 3))
  }
  limit <- function(rho, p) {
    centred <- scale(rho^abs(outer(times, times, "-")), scale = FALSE)
    total <- sum(diag(centred))
    df <- total^2 / sum(centred * t(centred))
    sqrt(sum((a - mean(a))^2) / total * df / stats::qchisq(p, df))
  }
  tail <- (1 - x$level) / 2
  highest <- min(max(x$rho[["estimate"]], 0), 0.9)
  c(stats::sd(a), limit(0, 1 - tail), limit(highest, tail))
}

# A `difference` divided by a `spread`, each given as an estimate and its
# limits. For a limit with the estimate's sign, the two relative errors are
# added in quadrature.
standardise <- function(difference, spread) {
  difference <- contain_estimate(difference)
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
