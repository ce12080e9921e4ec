#' Doubts about a fit
#'
#' The analyses and the pools check their data against their own assumptions.
#' What they find is printed as a doubt, with a remedy, and kept in the result's
#' `doubts`, a character vector named by kind. A printout of many cases names
#' the cases that have each, and `glance()` lists them all.
#'
#' | Kind | What seems to be wrong | Checked in |
#' |---|---|---|
#' | `wild` | A value is a typing error, or a code such as -99. | all |
#' | `season` | The residuals have a season that the model lacks. | all |
#' | `trend` | The residuals have a trend. | all but T |
#' | `leftover` | The innovations are still autocorrelated. | [biascorrect()] |
#' | `outlier` | One point decides that the effect is significant. | all but C |
#' | `spread` | The variance goes with a predictor. | L; R if robust |
#' | `max_rho` | The autocorrelation is higher than `max_rho`. | T |
#' | `bounds` | The fitted line passes 0 or 100%. | I, T, R |
#' | `sparse` | A line rests on fewer than 10 events. | I, T, R |
#' | `bend` | The line should be a curve. | T, R |
#' | `lag` | A lagged predictor may be mistaken for one that leads. | R |
#' | `baseline`, `reach` | A phase is too short to project so far. | I |
#' | `dips` | A few points lie far below the fit. | I |
#' | `covariate` | A covariate changes with the phase. | I |
#' | `control` | The control series has a wild value. | I |
#' | `scale` | The control is on another scale than the series. | I |
#' | `tuning` | The test's calibration did not converge. | all but L |
#' | `noise` | The values have measurement noise. | pools of AR models |
#' | `edge` | No stationary model fits. | pools of cross-lags |
#' | `cluster` | The cases are nested, but `cluster` was not given. | pools |
#'
#' "All" are the five regressions: [its_test()] (I), [condition_test()] (C),
#' [trend_test()] (T), [relation_test()] (R) and [crosslag_test()] (L).
#' [biascorrect()] also checks `wild`, `season` and `trend`. So do [lag1_test()]
#' and [pautocorr.test()], the last two kinds only if they find autocorrelation.
#'
#' Each is a rough test, so up to one sound series in fifteen gets a doubt.
#' Their absence proves little in a short series.
#' @name shortlag-doubts
#' @examples
#' # A missing value that was left as its code.
#' trend_test(replace(nhtemp[1:20], 7, -99))$doubts
NULL

# One diagnostic. It belongs to the analyses that it is `of`, and applies `when`
# their facts say so, `unless` an earlier kind was found. Its `test` of the
# facts gives TRUE, or what its `text` is a function of. Those that need
# `residuals` are skipped for an exact fit.
diagnostic <- function(of, test, text, when = function(facts) TRUE,
                       unless = NULL, residuals = TRUE) {
  list(
    of = of, when = when, unless = unless, residuals = residuals, test = test,
    text = if (is.character(text)) function(found, facts) text else text
  )
}

no_doubts <- stats::setNames(character(), character())

# The sentences of the doubts that an `analysis` should have, named by kind.
find_doubts <- function(analysis, facts) {
  doubts <- no_doubts
  for (k in diagnostics_of[[analysis]]) {
    own <- diagnostics[[k]]
    skipped <- any(own$unless %in% names(doubts)) ||
      own$residuals && isTRUE(facts[["exact"]])
    found <- if (!skipped && own$when(facts)) own$test(facts)
    if (if (is.logical(found)) isTRUE(found) else length(found) > 0) {
      doubts[[names(diagnostics)[k]]] <- own$text(found, facts)
    }
  }
  doubts
}

of_slopes <- c("trend_test", "relation_test")
of_predictors <- c("relation_test", "crosslag_test")
of_lines <- c("its_test", of_slopes)
of_engine <- c(of_lines, "condition_test")
of_series <- c("biascorrect", "series_test")

has_control <- function(facts) !is.null(facts$model[["control"]])

state_wild <- function(found, facts) {
  paste0(
    found, ", far from all its others. If that is a typing error or a code ",
    "for a missing value, remove it."
  )
}

diagnostics <- list(
  wild = diagnostic(c(of_engine, "crosslag_test"), find_wild, state_wild),
  wild = diagnostic(
    of_series, find_wild_value, state_wild, when = \(facts) !facts$weighted
  ),
  trend = diagnostic(
    of_series, series_trends, when = may_have_pattern, function(found, facts) {
      paste(
        "The series seems to have a trend, which passes for autocorrelation.",
        facts$remedy
      )
    }
  ),
  season = diagnostic(
    of_series, series_has_season, when = may_have_pattern, paste(
      "The series seems to have a season, which passes for autocorrelation.",
      "Adjust for it, as in `covariates = ~ factor(month)`."
    )
  ),
  leftover = diagnostic(
    "biascorrect", find_leftover, unless = c("wild", "season"),
    function(found, facts) {
      paste0(
        "The model leaves an autocorrelation of ",
        format_fixed(facts$acf[found], 2), " at lag ", found, ". ",
        advise_order(facts$x$order, found)
      )
    }
  ),
  lag = diagnostic(
    "relation_test", \(facts) facts$lagged, residuals = FALSE, paste(
      "A lag's slope does not show which variable leads, since it does not",
      "allow for the series' own past. crosslag_test() does."
    )
  ),
  reach = diagnostic("its_test", \(facts) facts$short, \(found, facts) {
    paste0(
      quoted(found[1]), " is too short to project over the next phase, so ",
      "that one's average is shown against the first. Use its_effect() with ",
      "`against = \"first\"`."
    )
  }),
  baseline = diagnostic(
    "its_test", when = \(facts) isTRUE(facts$model$trend),
    \(facts) facts$x$sizes[1] < fewest_sloped, paste(
      "So short a baseline hardly shows a slope, and the projection rests on",
      "it. If the baseline should be flat, use `trend = \"after\"` or",
      "`trend = FALSE`."
    )
  ),
  spread = diagnostic(
    of_predictors, spread_follows_predictor, unless = "wild",
    when = \(facts) !is_typical(facts$model), \(found, facts) {
      paste0(
        "The spread goes with ", backticked(shorten(names(found), 30)), ", so ",
        "its interval may need to be ", format_value(found, 2), " times as ",
        "wide. Logs may even the spread; condition_test() allows for one that ",
        "differs by label."
      )
    }
  ),
  outlier = diagnostic(
    c(of_slopes, "crosslag_test"), one_point_slopes,
    "One point carries a slope. Check it, and see the plot."
  ),
  bend = diagnostic(
    of_slopes, line_bends,
    "The line seems to bend, so one slope is only an average."
  ),
  trend = diagnostic(of_predictors, share_trend, paste(
    "The series and a predictor both move over time. To compare their ups and",
    "downs alone, use `trend = TRUE`."
  )),
  season = diagnostic(
    of_engine, shows_season,
    when = function(facts) {
      !is.null(facts$period) && is.null(facts$model$season) &&
        !is_typical(facts$model)
    },
    "The series seems to have a season. Use `season = TRUE`."
  ),
  season = diagnostic(
    "crosslag_test", shows_season, when = \(facts) !is.null(facts$period),
    paste(
      "The series seems to have a season. Put it in `covariates`, as a factor",
      "of the month or the weekday."
    )
  ),
  trend = diagnostic(
    "its_test", trend_remains, when = \(facts) !isTRUE(facts$model$trend),
    "A trend seems to be left in. Use `trend = TRUE`."
  ),
  trend = diagnostic(
    "condition_test", baseline_heads_on, when = function(facts) {
      sizes <- facts$x$design$sizes
      !facts$model$trend && length(sizes) == 2 && sizes[1] >= fewest_sloped &&
        any(facts$x$tests$p.value <= 1 - facts$x$level)
    }, paste(
      "The first phase was already moving that way. See whether `trend = TRUE`",
      "agrees."
    )
  ),
  outlier = diagnostic("its_test", one_point_levels, paste(
    "One point next to a change carries the change in level. Check it, and see",
    "whether its_effect() or `trend = FALSE` agrees."
  )),
  covariate = diagnostic(
    "its_test", covariate_changes,
    when = \(facts) !is.null(facts$model$covariates), paste(
      "A covariate itself changes with the phase, and adjusting for it removes",
      "only part of what it shares. If it is a control series, use `control`."
    )
  ),
  control = diagnostic("its_test", has_wild_control, when = has_control, paste(
    "One point of the control lies far from the fit. If an event struck the",
    "control alone, remove that point."
  )),
  scale = diagnostic(
    "its_test", differs_in_scale,
    when = \(facts) has_control(facts) && !family_of(facts)$logs, paste(
      "The series and the control differ greatly in size and spread, so events",
      "can hardly move them by as much. Give both as rates, or both as logs."
    )
  ),
  max_rho = diagnostic(
    "trend_test", \(facts) facts$rho[["lower"]] > facts$model$max_rho,
    when = \(facts) !identical(facts$model$against, "random walk"), paste(
      "The series wanders more than such fluctuation does. Rely on the answer",
      "against a random walk."
    )
  ),
  dips = diagnostic("its_test", find_dips, function(found, facts) {
    paste0(
      "The series lies far below the fit at ", enumerate(found, most = 5),
      ". If that is a holiday or a fault in the records, mark it in ",
      "`covariates`, or remove it."
    )
  }),
  sparse = diagnostic(
    of_lines, has_few_events, when = \(facts) family_of(facts)$discrete,
    function(found, facts) {
      paste0(
        "A line rests on fewer than ", fewest_events, " events",
        if (family_of(facts)$bounded) " or non-events", ", so the tests may ",
        "reject too often. Trust only a very clear result."
      )
    }
  ),
  bounds = diagnostic(of_lines, passed_bound, function(found, facts) {
    paste0(
      "The fit or its projection passes ", found, ". If the values are ",
      "proportions, give them as events or as shares of 1, with `family = ",
      "\"binomial\"`", if (!family_of(facts)$logs) "; counts need `\"count\"`",
      "."
    )
  }),
  tuning = diagnostic(
    of_engine, \(facts) isFALSE(facts$x[["converged"]]), residuals = FALSE,
    paste(
      "The tuning of the test did not converge for this design. The test holds",
      "its level, but its interval may be wider than it need be."
    )
  ),
  noise = diagnostic(
    "ar_pool", shows_noise,
    when = \(facts) identical(facts$model$reliability, 1), paste(
      "The cases seem to have measurement noise, which pulls the coefficients",
      "towards zero. Use `reliability = NA`."
    )
  ),
  edge = diagnostic("crosslag_pool", \(facts) facts$edge > 0, paste(
    "No stationary model removes the bias from these cases, so these are the",
    "nearest estimates, and their intervals may be too narrow. The series may",
    "be too short, or may wander: try `trend = TRUE`."
  )),
  cluster = diagnostic("pool", \(facts) facts$shared, function(found, facts) {
    paste0(
      "Cases that share ", backticked(found[1]), " count as independent. If ",
      "they are alike, as those of one class or study are, use `cluster = ",
      quoted(found[1]), "`."
    )
  })
)

# The places in that table of each analysis' diagnostics.
diagnostics_of <- local({
  analyses <- lapply(diagnostics, `[[`, "of")
  split(rep(seq_along(analyses), lengths(analyses)), unlist(analyses))
})
