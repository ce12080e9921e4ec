#' The worst case under each bound on the autocorrelation
#'
#' A sceptic may answer an effect by saying that the series could have wandered
#' there by itself. `rho_sensitivity()` shows how strongly it would have to
#' wander. It repeats the test under several bounds on the autocorrelation, each
#' time for the worst errors within that bound. For a fit with typical errors
#' the rows are therefore those of robust ones, with any season that was found.
#'
#' Report the table beside your test. A bound that is picked after looking at it
#' is no test.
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
  check_size(length(max_rho), "The number of bounds in `max_rho`", 20)
  table <- tabulate_cases(x, function(x) {
    rows <- stack_columns(map_with_progress(max_rho, function(bound) {
      tests <- robust_tests(x, list(max_rho = bound))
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

#' @rdname rho_sensitivity
#' @export
plot.shortlag_sensitivity <- function(x, ...) {
  settings <- begin_plot(...)
  rows <- as.data.frame(x)[!is.na(x$term), ]
  title <- paste0(sprintf("%s: ", shorten_label(rows$case)), rows$term)
  panels <- split(rows, in_given_order(title))
  check_size(length(panels), "The number of panels", 12)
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
