#' Compare the conditions of an experiment
#'
#' How much higher or lower were the values under each condition than under the
#' reference? The conditions may come in any order: AB, ABAB, ABC, alternating
#' or randomised days, or crossover blocks with washouts. The effect may set in
#' at once, build up or come late, and the errors may be autocorrelated, noisy
#' and of unequal spread. For a change in a trend, as after a policy, use
#' [its_test()].
#'
#' The estimate is the mean of a condition's points less that of the
#' reference's, after any trend, season and covariates. With more than two
#' conditions each comparison holds its own level, and they share one shape of
#' onset.
#'
#' The errors are those of [its_test()], but a drift is taken to be less likely
#' unless the points are months or years apart. A schedule can be periodic
#' itself, so a season is allowed for only if the times are dates.
#' `vignette("methods")` has the formulas.
#'
#' @section Steady conditions:
#' Scores have a resolution, the smallest distance between two that differ, and
#' none is taken as known better than that. So zeros, ties and a jump from 0% to
#' 100% all get an answer. A condition is steady if it scatters less than
#' rounding would make it, about its mean or about the fit. Among many cases,
#' one that never varies takes the others' resolution and counts as no effect.
#'
#' Robust errors may wander like a random walk while the conditions'
#' spreads differ by up to four times. Beyond that, the autocorrelation is taken
#' to be at most 0.6. If a condition's three or more values are all the same and
#' the series spans three steps of its scale, it is at most 0.2; the printout
#' says so.
#'
#' @section Ratios:
#' `scale = "ratio"` takes any values that are not negative, such as counts,
#' rates or percentages, and gives the log of the ratio of the means. A trend
#' and covariates then multiply. Without those or an exposure, the p-value is
#' that of the difference. A condition of zeros has an infinite estimate and a
#' one-sided limit, found by giving it half an event; in [pool_cases()] it
#' counts with that half.
#'
#' @inheritParams its_test
#' @param condition A label for each point, or the time at which the second
#'   condition starts, in any form that `phase` has in [its_test()]. A point
#'   whose label is `NA` is a washout: it keeps its time, and is left out.
#'   Across a gap, a condition lasts until the next begins.
#' @param reference The label to compare with. The default is `FALSE` or 0, a
#'   factor's first level, or else the label that every case starts with.
#' @param scale A string: `"difference"` or `"ratio"`.
#' @param errors A string: `"typical"`, or `"robust"` for a test that holds its
#'   level even for a random walk, and has much less power; see "The errors" in
#'   [its_test()].
#' @param trend `TRUE` to add one line through the whole series.
#' @param exposure For ratios, a positive number for each point, such as the
#'   minutes observed. With `data` it may be a column.
#' @param transition A whole number: how many steps after each switch to leave
#'   out of the fit. Or one for each switch.
#' @return A list of class `"condition_test"`; see [condition-methods] for more.
#'   `onset` has the weights that the data give to an `abrupt`, a `gradual` and
#'   a `late` onset, `rho` is as for [its_test()], and
#'   `doubts` has any [doubts][shortlag-doubts] about the model, by kind.
#'
#'   `as.data.frame()` has a row for each condition but the reference:
#'   `condition`, `reference`, `estimate`, `std.error`, `conf.low`, `conf.high`,
#'   `p.value` and `term`. The standard error is for description only. For many
#'   cases, see [shortlag-cases].
#' @references
#' Swan, D. M. and Pustejovsky, J. E. (2018). A gradual effects model for
#' single-case designs. *Multivariate Behavioral Research*, 53, 574-593.
#' @seealso `vignette("single-case")`, [effect_sizes()], [pool_cases()],
#'   [randomisation_test()], [study_condition()]
#' @examples
#' # A simulated pupil, who takes a few sessions to respond.
#' pupil <- data.frame(
#'   phase = rep(c("baseline", "tutoring"), c(6, 9)),
#'   words = c(4, 6, 5, 3, 6, 5, 8, 12, 15, 18, 17, 19, 16, 20, 18)
#' )
#' fit <- condition_test(words ~ 1, phase, data = pupil)
#' fit
#' plot(fit)
#' condition_test(words ~ 1, phase, data = pupil, scale = "ratio")
#' @export
condition_test <- function(x, condition, time = NULL, reference = NULL,
                           level = 0.95, ..., data = NULL, step = NULL,
                           scale = c("difference", "ratio"),
                           onset = c("any", "abrupt"), trend = FALSE,
                           max_rho = 1, covariates = NULL, exposure = NULL,
                           transition = 0, season = NULL,
                           errors = c("typical", "robust")) {
  given <- capture_call(regression_readers())
  level <- check_level(given$level)
  model <- check_condition_model(given)
  warn_two_samples(given$x, given$condition)
  rules <- list(phase = "condition", needs = "`scale = \"ratio\"`")
  input <- read_regression(given, model, rules)
  model$reference <- find_reference(given$reference, input$panel)
  model$levels <- input$panel$phase[["levels"]]
  analyse_regression(input, model, condition_description, function(x, series) {
    x$reference <- model$reference
    if (is_typical(model) && is.null(x[["burst"]]) &&
      is_monthly_or_slower(x$time)) {
      x$model$wandering <- wandering_prior[["slow_conditions"]]
    }
    design <- condition_design(x$sessions, x$model)
    new_fit(x, "condition_test", design, level, function(x, problem) {
      find_doubts("condition_test", regression_facts(x, problem, series$period))
    })
  })
}

check_condition_model <- function(given) {
  given <- c(given, defaults_of(condition_test))
  model <- list(
    errors = check_choice(given$errors, c("typical", "robust"), "errors"),
    family = scale_family(given$scale), max_rho = check_max_rho(given$max_rho),
    onset = check_choice(given$onset, c("any", "abrupt"), "onset"),
    trend = check_flag(given$trend, "trend")
  )
  model$season <- check_season(given$season)
  # A schedule can be periodic itself, so only dates suggest a season.
  with_typical_settings(
    model, given$season, wandering_prior[["conditions"]], periods = list()
  )
}

find_reference <- function(reference, panel) {
  labels <- panel$phase$labels
  known <- unique(labels[!is.na(labels)])
  if (!is.null(reference)) {
    named <- if (is.atomic(reference) && length(reference) == 1) {
      known[match_labels(reference, known)]
    }
    if (length(named) == 0 || is.na(named)) {
      wanted <- paste("one of", enumerate(quoted(known), "or"))
      stop_argument("reference", wanted, reference)
    }
    return(named)
  }
  case <- rep(seq_along(panel$length), panel$length)
  labelled <- which(!is.na(labels[panel$row]) & is.na(panel$problem[case]))
  starts <- unique(labels[panel$row[labelled]][starts_run(case[labelled])])
  first <- c(panel$phase$natural, if (length(starts) < 2) c(starts, known, ""))
  if (length(first) == 0) {
    stop_shortlag(
      "argument", "The cases start in different conditions, ",
      enumerate(quoted(starts)), ". Name the one to compare with, as in ",
      "`reference = ", quoted(starts[1]), "`."
    )
  }
  if (isTRUE(panel$phase[["alphabetical"]]) && !first[1] %in% starts) {
    inform_shortlag(
      "reference", "The reference is ", quoted(first[1]), ", the factor's ",
      "first level in the alphabet, although the study starts with ",
      enumerate(quoted(starts), "or"), ". Name the one you mean in `reference`."
    )
  }
  first[1]
}

#' @export
keep_fit.condition_test <- function(x, fit, problem) {
  # The estimates are plain differences, so the fit has each condition's mean.
  fitted <- c(x$design$columns %*% fit$coefficients) + season_at(x)
  x$fitted <- fitted +
    stats::ave(problem$response - fitted, point_labels(x$design))
  if (!is.null(problem[["ratios"]])) {
    x$fitted <- fitted_ratios(x, problem$ratios)
  }
  if (!is.null(x[["season"]]) && is_ratio(x)) {
    x$season$sizes <- x$season$sizes / mean(problem$response)
  }
  x$onset <- onset_kinds(fit$shapes, x$design$shapes)
  x$shape <- which.max(fit$shapes)
  x
}
