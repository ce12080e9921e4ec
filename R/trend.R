#' Test for a trend
#'
#' Is the series rising or falling? Fits a line, and gives its change per step
#' with two intervals for a short, autocorrelated series.
#'
#' @section Two answers:
#' A random walk can mimic any trend, so no one test serves.
#'
#' * Against **fluctuation**, the series would return to a fixed level if there
#'   were no trend. Its errors may carry noise and a season, and have a lag-one
#'   autocorrelation up to `max_rho`. Report this one when something holds the
#'   series near a level, as with the weather or a person's usual mood.
#' * Against a **random walk**, each shock may stay for good. Report this one
#'   for population counts, stocks and prices, where each value builds on the
#'   last. This answer always has robust errors, so it holds its level for any
#'   walk, and for cycles up to `max_rho`. Its interval contains the first, and
#'   is often far wider.
#'
#' Choose by what the series is, not by the p-values: in a short series the data
#' cannot tell the two apart. `against` gives that answer alone, and
#' `vignette("trends")` has examples.
#'
#' @inheritSection relation_test Seasons, counts and days
#' @inheritParams relation_test
#' @param errors A string: `"typical"`, or `"robust"` for an answer against
#'   fluctuation that holds its level for the worst errors up to `max_rho`.
#' @param max_rho A number from 0 to 1: the most autocorrelation that counts as
#'   fluctuation.
#' @param against A string: `"both"`, or `"fluctuation"` or `"random walk"` for
#'   that answer alone, also in [coef()], [confint()] and a pool.
#' @return A list of class `"trend_test"`; see [slope-methods]. `doubts` is a
#'   character vector named by kind.
#'
#'   `as.data.frame()` has a row for each answer, named in `against`.
#'   `estimate`, `conf.low` and `conf.high` are the change per
#'   step, with its `p.value`; `total`, `total.low` and `total.high` are the
#'   change from the first point to the last. For counts all are logs of ratios.
#'   For many cases, see [shortlag-cases] and [pool_cases()].
#' @seealso [relation_test()], [series_length()]
#' @examples
#' lake <- trend_test(window(LakeHuron, end = 1925))
#' lake
#' plot(lake)
#'
#' # Counts, with a season.
#' trend_test(ldeaths, family = "count")
#' @export
trend_test <- function(x, time = NULL, level = 0.95, ..., data = NULL,
                       step = NULL, max_rho = 0.8, season = NULL,
                       covariates = NULL, family = "gaussian",
                       exposure = NULL,
                       against = c("both", "fluctuation", "random walk"),
                       errors = c("typical", "robust")) {
  given <- capture_call(regression_readers())
  level <- check_level(given$level)
  model <- check_slope_model(given, related = FALSE)
  against <- check_choice(given$against, c("both", trend_nulls), "against")
  model$against <- if (against != "both") against
  input <- read_regression(given, model, slope_rules)
  analyse_regression(input, model, trend_description, function(x, series) {
    steps <- cbind(trend = (observed_cells(x) - 1) / (series$burst %||% 1))
    fit_slopes(x, "trend_test", steps, series$period, level)
  })
}

# A random walk is the wider null hypothesis, so its interval must contain the
# first one.
#' @export
keep_fit.trend_test <- function(x, fit, problem) {
  x <- NextMethod()
  if ("random walk" %in% asked_nulls(x$model)) {
    walk <- robust_tests(x, walking_model(x$model))
    x$walk <- widen_to_contain(x$tests, walk)
    x$converged <- x$converged && walk$converged
  }
  x
}

# The `model` for the test against a random walk. The autocorrelation has no
# bound, but cycles keep to `max_rho`: a longer cycle holds its direction for
# many steps, which no random walk does.
walking_model <- function(model) {
  changes <- list(errors = "robust", max_rho = 1, cycle_rho = model$max_rho)
  replace(model, names(changes), changes)
}

# The tests of each answer that was asked for.
trend_answers <- function(x) {
  both <- list(x$tests[effect_columns], x$walk[effect_columns])
  stats::setNames(both, trend_nulls)[asked_nulls(x$model)]
}

#' @export
main_tests.trend_test <- function(x) {
  label_tests(trend_answers(x)[[1]], x$design)
}

#' @export
result_table.trend_test <- function(x) {
  rows <- stack_columns(trend_answers(x))
  against <- asked_nulls(x$model)
  span <- diff(range(x$predictors))
  c(
    list(term = rep("trend", length(against)), against = against),
    rows[setdiff(effect_columns, "std.error")],
    list(
      total = span * rows$estimate, total.low = span * rows$conf.low,
      total.high = span * rows$conf.high
    )
  )
}

#' @export
distinct_terms.trend_test <- function(x, table) {
  trend_terms[match(table$against, trend_nulls)]
}

#' @export
result_row.trend_test <- function(x) {
  p <- lapply(trend_answers(x), `[[`, "p.value")
  names(p) <- c("p.value", "walk.p")[seq_along(p)]
  c(NextMethod(), list(trend = x$tests$estimate), p)
}

#' @export
pool_member.trend_test <- function(x) {
  x$model$step <- name_step(x)
  regression_member(x, "trends", c("season", "against", "step"))
}

#' @export
draw_result.trend_test <- function(x, settings) {
  view <- slope_view(x)
  line <- partial_line(x, 1, view)
  steps <- x$predictors[, 1]
  open_panel(
    view$time, c(view$values, view$fit, line$at(steps)), settings,
    xlab = view$xlab, ylab = view$name
  )
  against <- asked_nulls(x$model)
  shades <- colours[c("blue", "orange")][seq_along(against)]
  legend_above(
    c(paste(percent(x$level), "interval:", against[1]), against[-1]),
    fill = faded(shades, 0.3), border = NA
  )
  slopes <- sort(unlist(result_table(x)[c("conf.low", "conf.high")]))
  bands <- c(shades[-1], shades)
  for (k in seq_along(bands)) {
    draw_fan(line, view$time, steps, slopes[k], slopes[k + 1], bands[k])
  }
  draw_trend(x, view)
}

# With a season or covariates, the whole fit shows faintly.
draw_trend <- function(x, view) {
  draw_path(view, view$values, "black")
  graphics::lines(
    view$time[view$parted], view$fit[view$parted], col = faded(colours[1], 0.5)
  )
  graphics::lines(
    view$time, partial_line(x, 1, view)$at(x$predictors[, 1]),
    col = colours[["blue"]], lwd = 2.5
  )
}

#' @export
plot_series.trend_test <- function(first, results, settings, ...) {
  NextMethod(draw = draw_trend)
}
