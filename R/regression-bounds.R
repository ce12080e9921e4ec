#' What the verdict owes to allowing for a random walk
#'
#' By default a test holds its level even if the errors wander like a random
#' walk, and that costs much power. `rho_sensitivity()` repeats it under several
#' bounds on the autocorrelation, so that a reader can see what the verdict
#' rests on. For a fit with typical errors the rows are those of robust ones:
#' the worst case under each bound.
#'
#' A bound that is picked after looking at this table is no test. Fix `max_rho`
#' beforehand, from other series of the same kind, or else report the unbounded
#' result with the table beside it. Real series often exceed a bound that looks
#' generous: `vignette("validation")` shows how often.
#'
#' @param x A result of [condition_test()], [its_test()], [trend_test()] or
#'   [relation_test()], for one case or many. For `plot()`, the result of
#'   `rho_sensitivity()`.
#' @param max_rho Up to 20 numbers from 0 to 1: the bounds.
#' @param ... Graphical parameters for each panel.
#' @return A data frame of `term`, `max_rho`, `estimate`, `conf.low`,
#'   `conf.high`, `p.value` and `scale`, after a column `case` for many cases.
#'   `plot()` draws a panel for each term of each case, at most 12.
#' @examples
#' nile <- its_test(window(Nile, 1889, 1908), phase = 1899, trend = FALSE)
#' bounds <- rho_sensitivity(nile)
#' bounds
#' plot(bounds)
#' @export
rho_sensitivity <- function(x, max_rho = c(0, 0.3, 0.6, 0.8, 0.9, 1)) {
  begin()
  x <- check_result(x, "x", "shortlag_gls", paste(
    "a result of condition_test(), its_test(), trend_test() or",
    "relation_test()"
  ))
  max_rho <- check_number(max_rho, "max_rho", 0, 1, several = TRUE)
  check_stored(length(max_rho), "The number of bounds in `max_rho`", 20)
  table <- tabulate_cases(x, function(x) {
    rows <- stack_columns(map_with_progress(max_rho, function(bound) {
      tests <- retest(worst_case(x), bound)
      c(
        list(term = tests$term, max_rho = rep(bound, length(tests$term))),
        tests[c("estimate", "conf.low", "conf.high", "p.value")],
        list(scale = rep(result_scale(x), length(tests$term)))
      )
    }))
    lapply(rows, `[`, order(match(rows$term, rows$term)))
  })
  attr(table, "ratios") <- family_of(first_result(x))$logs
  new_result(table, c("shortlag_sensitivity", "data.frame"))
}

worst_case <- function(x) {
  if (is_typical(x$model)) with_errors(x, "robust") else x
}

#' @rdname rho_sensitivity
#' @export
plot.shortlag_sensitivity <- function(x, ...) {
  settings <- begin_plot(...)
  rows <- as.data.frame(x)[!is.na(x$term), ]
  title <- paste0(sprintf("%s: ", shorten_label(rows$case)), rows$term)
  panels <- split(rows, in_given_order(title))
  check_stored(length(panels), "The number of panels", 12)
  ratios <- isTRUE(attr(x, "ratios"))
  shown <- if (ratios) exp else identity
  layout <- rev(grDevices::n2mfrow(length(panels)))
  with_panels(layout, for (k in names(panels)) {
    own <- panels[[k]]
    limits <- c(own$conf.low, own$conf.high)
    open_panel(
      own$max_rho, shown(c(limits[is.finite(limits)], 0)), settings, main = k,
      xlab = "Bound on the autocorrelation", log = if (ratios) "y" else "",
      ylab = paste(if (ratios) "Ratio" else "Estimate", "(filled: clear)")
    )
    zero_line(h = shown(0))
    edges <- graphics::grconvertY(0:1, "npc")
    graphics::segments(
      own$max_rho, pmax(shown(own$conf.low), edges[1]),
      y1 = pmin(shown(own$conf.high), edges[2]), col = colours[["sky"]], lwd = 2
    )
    graphics::points(
      own$max_rho, shown(own$estimate), col = colours[["blue"]], bg = "white",
      pch = ifelse(own$conf.low > 0 | own$conf.high < 0, 19, 21)
    )
  })
  invisible(x)
}

# The bounds that a printout may name. Lower ones are seldom true of real
# series.
named_bounds <- c(0.6, 0.8, 0.9)

# No calibration makes a t statistic below this significant, so those contrasts
# are not calibrated.
hopeless_t <- 1.7

# For each contrast that a result shows and that is not significant, by its
# p-value in `p`: the highest of `named_bounds` under which it would be.
# Otherwise NA.
significant_bounds <- function(x, p) {
  bounds <- named_bounds[named_bounds < x$model$max_rho]
  open <- which(p > 1 - x$level & p < 0.5)
  if (length(open) == 0 || length(bounds) == 0 || is_typical(x$model)) {
    return(NA * p)
  }
  vectors <- shown_contrasts(x$design)$vectors[, open, drop = FALSE]
  problems <- lapply(bounds, problem_of, x = x)
  errors <- lapply(problems, function(problem) {
    rough <- fit_regression(problem$response, problem$regression, vectors)$tests
    abs(rough$estimate / rough$std.error)
  })
  # The search starts at a guess, which changes only how long it takes.
  hopeful <- vapply(errors, min, 0) > stats::qt((1 + x$level) / 2, x$n / 6)
  start <- max(1, which(hopeful))
  cleared <- 0 * open
  failed <- cleared + Inf
  for (k in unique(c(start:length(bounds), start:1))) {
    between <- cleared < k & k < failed
    tried <- which(between & errors[[k]] > hopeless_t)
    if (length(tried) > 0) {
      fit <- test_contrasts(problems[[k]], vectors[, tried, drop = FALSE])
      cleared[tried[fit$tests$p.value <= 1 - x$level]] <- k
    }
    failed[between & cleared < k] <- k
  }
  replace(NA * p, open, c(NA, bounds)[1 + cleared])
}

# One sentence on the `terms` that are clear only under their `bounds`.
state_bounds <- function(terms, bounds) {
  known <- !is.na(bounds)
  if (any(known)) {
    paste0(
      "If the autocorrelation were known to be at most ", min(bounds[known]),
      ", ", enumerate(terms[known], most = 3), " would be clear; see ",
      "rho_sensitivity()."
    )
  }
}
