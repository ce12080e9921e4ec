#' The effect of an intervention
#'
#' How far did the series end up from where it was heading? The effect is the
#' fitted series less the previous phase projected: on average over the points
#' of the new phase or of a window, in total over those, or at the times in
#' `at`. It joins the change in level and
#' the change in slope into one number, so it can be clear when neither is.
#'
#' Each effect has its own interval and p-value, under the model of
#' the fit. Projecting a baseline's slope is uncertain, and the more so the
#' further it goes; if the baseline is known to be flat, fit with `trend =
#' "after"`.
#'
#' With several changes, `against = "first"` projects the first phase over each
#' later one, whatever came between. Use it when the baseline is the
#' counterfactual that you mean, or when a phase is too short to project.
#'
#' With `scale = "total"` the effect is summed over the points that were fitted,
#' in the values' own units: for counts and proportions, the events in excess
#' or, if negative, averted. Gaps and transitions add nothing.
#'
#' Where two labels alternate, as in ABAB, a last row `"overall"` gives the
#' second label less the first: the mean of the changes' average effects, each
#' signed as B less A. Totals, and shares of proportions, have no such row.
#'
#' With `scale = "relative"` the effect is a share of the projection: -0.2 is a
#' fall of 20%. For counts that is the rate ratio less 1, and for proportions
#' the risk ratio less 1, at fitted points only. Otherwise its interval
#' also allows for the projection's error about the series' mean, as Fieller's
#' does, and has no end if the projection could be zero. The projection is that
#' of [predict()][its-methods]; a time without a point takes its own season, and
#' its phase's mean covariates and control. `"overall"` is a share of the first
#' label's level. Shares need values with a true zero. If the series was written
#' as `log(y)`, `log2(y)` or `log10(y)` they are shares of `y`; a column that
#' already holds logs cannot be known as such.
#'
#' @param fit A result of [its_test()], for one case or many.
#' @param at `NULL`, or up to 100 times after the first change, written like the
#'   series' own; a date stands for the day or month that holds it. Times
#'   past the end extend the last phase.
#' @param level A number between 0 and 0.9999: the confidence level. The default
#'   is the fit's.
#' @param ... Must be empty.
#' @param scale A string: `"absolute"` for the model's own scale, `"relative"`
#'   for shares, or `"total"`.
#' @param against A string: `"previous"` or `"first"`, the phase to project.
#' @param over `NULL`, or the first and the last time of a window. It holds all
#'   of a last period such as `"2020-04"`. Each phase in it gets a row; against
#'   the first phase, they are one.
#' @return A data frame with `change`, `at` (`NA` for an average), `estimate`,
#'   `std.error`, `conf.low`, `conf.high`, `p.value` and `scale`. That says what
#'   the numbers are: a `"difference"`, `"log ratio"`, `"log odds ratio"`,
#'   `"share"` or `"total"`. For many cases, see [shortlag-cases].
#' @seealso [predict.its_test()] for the two series themselves.
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = "after")
#' its_effect(nile)
#' its_effect(nile, at = c(1900, 1910))
#' its_effect(nile, scale = "relative")
#' its_effect(nile, scale = "total", over = c(1899, 1903))
#' @export
its_effect <- function(fit, at = NULL, level = fit$level, ...,
                       scale = c("absolute", "relative", "total"),
                       against = c("previous", "first"), over = NULL) {
  begin(...)
  scale <- check_choice(scale, c("absolute", "relative", "total"), "scale")
  against <- check_against(against)
  fit <- check_result(fit, "fit", "its_test", "a result of its_test()")
  if (!is.null(at) && !is.null(over)) {
    stop_shortlag("argument", "Give the times as `at` or as `over`, not both.")
  }
  level <- check_level(if (missing(level)) first_result(fit)$level else level)
  tabulate_cases(fit, function(x) {
    effect_table(x, at, level, scale, against, over)
  })
}

effect_table <- function(x, at, level, scale, against, over) {
  if (x$modelled == 1) {
    stop_shortlag(
      "phase", "With one point after the change there is no line to compare. ",
      "Fit with `trend = FALSE`, or see Mood's test in summary()."
    )
  }
  summed <- scale == "total" || (scale == "relative" && family_of(x)$bounded)
  found <- effect_windows(x, at, over, against, summed)
  if (is.null(c(at, over)) && against == "previous" && !summed) {
    found <- with_overall(found, x)
  }
  tests <- if (summed) {
    warn_transformed(x, "totals")
    total_effects(x, found, level, scale == "relative")
  } else {
    linear_effects(x, found, level, scale == "relative")
  }
  name <- c(absolute = result_scale(x), relative = "share", total = "total")
  c(
    list(change = found$change, at = found$shown), tests[effect_columns],
    list(scale = rep(name[[scale]], length(found$change)))
  )
}

# The design's own averages are these effects, and then any overall one.
with_overall <- function(found, x) {
  contrasts <- x$design$contrasts
  own <- pick_contrasts(contrasts, contrasts$test == "average")
  found$vectors <- own$vectors
  if (any(own$change == 0)) {
    added <- list(
      phase = 1, from = 1, change = "overall", shown = found$shown[1]
    )
    found[names(added)] <- Map(c, found[names(added)], added)
  }
  found
}

linear_effects <- function(x, found, level, relative) {
  shown <- shown_contrasts(x$design)
  averages <- shown$vectors[, !shown$main, drop = FALSE]
  kept <- level == x$level && identical(found$vectors, averages)
  tests <- if (kept) lapply(x$tests, `[`, !shown$main)
  tests <- tests %||% test_contrasts(problem_of(x), found$vectors, level)$tests
  unit <- family_of(x)$log_unit %||% x[["logs"]]
  if (!relative) {
    tests
  } else if (isTRUE(unit > 0)) {
    ratios_as_shares(tests, unit)
  } else {
    warn_transformed(x, "shares")
    effects_as_shares(x, found, tests, level)
  }
}

warn_transformed <- function(x, what) {
  if (!is.null(x[["logs"]])) {
    warn_shortlag(
      "relative", "These are ", what, " of ", backticked(x$name), ", and not ",
      "of the values before that transformation."
    )
  }
}

# `unit` is the natural log of the logs' base.
ratios_as_shares <- function(tests, unit) {
  logs <- c("estimate", "conf.low", "conf.high")
  tests$std.error <- unit * tests$std.error * exp(unit * tests$estimate)
  replace(tests, logs, lapply(tests[logs], \(x) expm1(unit * x)))
}

# The projection that each effect in `found` is measured from, as contrast
# `vectors` against the series' mean, and the constant to `add`. That mean is
# taken as known, since errors near a random walk do not identify a level. A
# time without a point takes its phase's mean covariates and control.
projections <- function(x, found) {
  design <- x$design
  control <- kept_control(x)$values %||% numeric(x$n)
  columns <- vapply(seq_along(found$change), function(k) {
    overall <- found$phase[k] == 1
    own <- which(design$phase == found$phase[k])
    if (overall) {
      own <- which(design$phase > 1 & design$phase <= x$modelled)
    }
    times <- if (overall) design$times[own] else found$times[[k]]
    own <- if (all(times %in% design$times)) match(times, design$times) else own
    # Overall, each point is seen from the nearest phase with the first label.
    phase <- if (overall) design$phase[own] - (design$phase[own] + 1) %% 2
    phase <- phase %||% found$from[k]
    lines <- colMeans(cbind(
      line_columns(design$lines, times, phase),
      season_columns(design$times, x$model$season, times)
    ))
    means <- colMeans(design$columns[own, , drop = FALSE])
    c(replace(means, seq_along(lines), lines), colMeans(cbind(
      lag_columns(design, times, phase),
      mean(control[own]) + season_at(x, times)
    )))
  }, c(all_coefficients(x), 0))
  last <- nrow(columns)
  all <- cbind(design$columns, lag_columns(design))
  middle <- colMeans(all[design$phase <= x$modelled, , drop = FALSE])
  list(
    vectors = unname(columns[-last, , drop = FALSE] - middle),
    add = unname(columns[last, ]) + sum(middle * all_coefficients(x))
  )
}

# A limit is the share at which the effect, less that share of the projection,
# is only just rejected. A test of a rough limit gives the covariance of the
# two, with which Fieller's equation is solved.
effects_as_shares <- function(x, found, tests, level) {
  base <- projections(x, found)
  problem <- problem_of(x)
  test <- \(vectors) test_contrasts(problem, vectors, level)$tests
  projected <- test(base$vectors)
  size <- projected$estimate + base$add
  if (any(size <= 0)) {
    stop_shortlag(
      "relative", "`scale = \"relative\"` needs a positive projection, but it ",
      "is ", format_value(min(size)), ". Use `scale = \"absolute\"`."
    )
  }
  # The lower limits, and then the upper.
  side <- rep(c(-1, 1), each = length(size))
  margin <- function(tests, side) {
    abs(ifelse(side < 0, tests$conf.low, tests$conf.high) - tests$estimate)
  }
  less <- function(share) {
    terms <- nrow(found$vectors)
    moved <- c(base$vectors) * rep(share, each = terms)
    matrix(c(found$vectors) - moved, terms)
  }
  aa <- margin(tests, side)^2
  share <- (tests$estimate + side * sqrt(aa)) / size
  bb <- margin(projected, -side * share)^2
  # If the projection may be zero, only a clear effect has a limit, the inner.
  finite <- size^2 > bb | share * side < 0
  both <- margin(test(less(share)), side)^2
  ab <- ifelse(share == 0, 0, (aa + share^2 * bb - both) / (2 * share))
  limit <- fieller_limit(tests$estimate, size, aa, bb, ab, side)
  share <- ifelse(finite, limit, side * Inf)
  estimate <- tests$estimate / size
  list(
    estimate = estimate, std.error = test(less(estimate))$std.error / size,
    conf.low = share[side < 0], conf.high = share[side > 0],
    p.value = tests$p.value
  )
}
