#' Test whether a series goes with another
#'
#' Is the series higher when a predictor is? Gives each predictor's slope, with
#' an interval and a p-value that allow for series that are short, wander, or
#' cycle. [cor.test()] finds relations between such series
#' that are not there.
#'
#' @section The model:
#' The series is regressed on all the predictors together, after any trend,
#' season and covariates. Its errors may persist, wander, cycle as an AR(2)
#' process does, and carry measurement noise. Typical errors also allow for a
#' season, and for a spread that goes with a predictor. The predictors may
#' behave in any way, as long as they do not respond to the series. A predictor
#' that is measured with noise has a flatter slope than the truth behind it.
#'
#' A factor gives a row for each level against its first. For doses, give
#' numbers to get one slope, or `factor(dose)` to compare each with the lowest.
#' For an experiment whose effect may take time, use [condition_test()].
#'
#' @section Lags:
#' In `predictors` and `covariates`, `lag(x)` is the value one step before on
#' the time grid, and `lag(x, 2)` two steps before. It stays within a case and a
#' day, and never reaches across a gap; a row that it cannot fill is left out.
#' So do the lags and leads of dplyr, data.table and plm, and a lag on the left
#' of the first formula.
#'
#' Such a slope does not show which variable leads, because it does not allow
#' for the series' own past. Two series that only move together at the same time
#' can have one. For that question use [crosslag_test()]; here the series' own
#' lag cannot be a predictor or a covariate. Nor can a predictor be the size of
#' which the series is the growth; `vignette("populations")` has the valid test.
#'
#' @section Seasons, counts and days:
#' Seasons, covariates, counts and proportions work as in [its_test()]; a slope
#' is then the log of a rate ratio or of an odds ratio. With `value ~ day /
#' beep`, the errors fade overnight as over as many beeps again as the day has,
#' and over any days between. A trend is then per day, or per year for `year /
#' month`; the printout names the unit.
#'
#' The result's `doubts` say if the data seem to break an assumption; see
#' [shortlag-doubts].
#'
#' @inheritParams its_test
#' @param predictors A one-sided formula, such as `~ rain + log(price)`, read as
#'   `covariates` is. Or a series of numbers, labels or logicals; a matrix or
#'   data frame of several; or with `data`, names of columns.
#' @param errors A string: `"typical"` or `"robust"`; see "The errors" in
#'   [its_test()].
#' @param trend `TRUE` to take a straight trend out first, or `FALSE`.
#' @return A list of class `"relation_test"`; see [slope-methods]. `doubts` is a
#'   character vector named by kind.
#'
#'   `as.data.frame()` has a row for each `term`: its slope's `estimate`,
#'   `conf.low`, `conf.high` and `p.value`, and the slope `standardised`. That
#'   is in standard deviations of the series, for one of the predictor or for a
#'   factor's level. For counts all are logs of ratios, and only the predictor
#'   is standardised. For many cases, see [shortlag-cases] and [pool_cases()].
#' @seealso `vignette("trends")`, [trend_test()], [series_length()]
#' @examples
#' # Drivers killed each month, and the price of petrol.
#' belts <- window(Seatbelts, 1976, c(1982, 12))
#' fit <- relation_test(
#'   belts[, "DriversKilled"], ~ I(100 * belts[, "PetrolPrice"]),
#'   family = "count"
#' )
#' fit
#'
#' # Ozone in New York, with the day's heat and wind.
#' may <- subset(airquality, Month == 5)
#' fit <- relation_test(log(Ozone) ~ Day, ~ Temp + Wind, data = may)
#' fit
#' plot(fit)
#' @export
relation_test <- function(x, predictors, time = NULL, level = 0.95, ...,
                          data = NULL, step = NULL, trend = FALSE, max_rho = 1,
                          season = NULL, covariates = NULL,
                          family = "gaussian", exposure = NULL,
                          errors = c("typical", "robust")) {
  given <- capture_call(regression_readers())
  check_predictors_given(given)
  level <- check_level(given$level)
  model <- check_slope_model(given)
  input <- read_regression(given, model, slope_rules)
  found <- input$predictors
  analyse_regression(input, model, relation_description, function(x, series) {
    used <- usable_predictors(found, x$rows)
    fit_slopes(
      x, "relation_test", found$columns[x$rows, used, drop = FALSE],
      series$period, level, words = found$words[used], mark = found$mark[used],
      lagged = found$lagged
    )
  })
}

#' @export
result_table.relation_test <- function(x) {
  spread <- apply(x$predictors, 2, stats::sd)
  spread[x$design$contrasts$mark] <- 1
  y <- observed_values(x)
  unit <- if (family_of(x)$logs) 1 else if (is_constant(y)) NA else stats::sd(y)
  standardised <- unname(x$tests$estimate * spread / unit)
  c(NextMethod(), list(standardised = standardised))
}

#' @export
pool_member.relation_test <- function(x) {
  doubts <- x$doubts[names(x$doubts) == "lag"]
  c(regression_member(x, "relations", "season"), list(doubts = doubts))
}

#' @export
description.relation_test <- function(x) {
  with_usual_parts(relation_description)
}

relation_description <- list(
  name = "relation_test", joint = "relations",
  title = "Relations of", format = "format_slope", marks = \(x) "a clear slope",
  labels = \(rows) list(predictor = shorten_label(rows$term)),
  axis = \(x, term = NULL) paste(c("Slope", term), collapse = " of "),
  answer = function(x, rows, digits) {
    at_the_level(x, state_relations(x, rows, x$design$contrasts$words, digits))
  },
  more = function(x, rows, digits) {
    size <- family_of(x)$inverse(rows$standardised)
    text <- words_of(x)$format(size, digits)
    list(standardised = replace(text, is.na(size), ""))
  },
  key = function(x, rows, digits) {
    paste0(
      "Standardised is ", words_of(x)$standardised, "for one sd of a numeric ",
      "predictor. ", description(x)$assumes(x)
    )
  },
  assumes = function(x) {
    spreads <- if (is_typical(x$model)) "unequal spreads"
    paste0(
      state_adjustments(x$model), "The test allows for ",
      name_allowances(x, c("cycles", "measurement noise", spreads)),
      ". A relation need not be a cause."
    )
  },
  line = function(x, rows, text) {
    p <- format_p(rows$p.value)
    list(predictor = shorten_label(rows$term, 18), slope = text, p = p)
  }
)
