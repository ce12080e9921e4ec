#' Test whether one series predicts another's next value
#'
#' Does stress today predict mood tomorrow, beyond today's mood? Regresses the
#' series on its own last value and on each predictor's, without the bias that
#' this has in a short series, and with intervals that are calibrated.
#' [pool_cases()] gives the mean over many people or sites.
#'
#' @section The model:
#' The next value is `phi` times the last, plus each predictor's last value
#' times its cross-lag, plus the effects of any covariates at the same step, any
#' trend, and a new shock. The predictors may be persistent, may share shocks
#' with the series, and may respond to it. Covariates must not respond to it, as
#' the weather and the weekend do not. `lag()` works in both, as in
#' [relation_test()]. To ask the other way round, swap the series and the
#' predictor.
#'
#' Only values one step apart make a pair, so none reaches across a gap or, with
#' `value ~ day / beep`, a night. A row that lacks the outcome or a covariate is
#' a gap. One that lacks only a predictor can end a pair, but not start one.
#'
#' @section What it means:
#' It is prediction, not cause: something else may move the predictor first and
#' the series later. And if the series is measured with noise, a predictor that
#' goes with it at the same time tells where it really was, and so looks
#' predictive. `vignette("validation")` measures how much.
#'
#' @section Limits:
#' There may be up to 4 predictors, counting each level of a factor but the
#' first, and 20 covariates. One series needs 6 more pairs than it has terms,
#' which for one predictor is 9 pairs, and may have 1,000 points. A case with
#' fewer, or whose values never vary, has no result of its own but still counts
#' in a pool, from 2 pairs or with a trend 3.
#'
#' @inheritParams relation_test
#' @param predictors As in [relation_test()]. Give them as they were measured:
#'   each is taken one step earlier.
#' @param covariates A one-sided formula of terms that act at the same step.
#' @param trend `TRUE` to give each case a straight trend, or `FALSE`.
#' @return A list of class `"crosslag_test"`. `as.data.frame()` has a row for
#'   each predictor, then `"phi"`, then each covariate: its `term`, `estimate`,
#'   `conf.low`, `conf.high` and `p.value`. `coef()` and `confint()` give the
#'   same. `fitted()` and `predict()` give each value as it is predicted from
#'   the step before, or `NA`, and `plot()` draws those against the observed
#'   ones. `summary()` adds the uncorrected estimates, and `doubts` has any
#'   [doubts][shortlag-doubts]. For many cases, see [shortlag-cases].
#' @seealso `vignette("diaries")`, `vignette("populations")`, [study_pool()]
#' @examples
#' # Does today's wind predict tomorrow's heat?
#' july <- subset(airquality, Month == 7)
#' fit <- crosslag_test(Temp ~ Day, ~Wind, data = july)
#' fit
#' plot(fit)
#'
#' months <- crosslag_test(Temp ~ Day | Month, ~Wind, data = airquality)
#' pool_cases(months)
#' @aliases coef.crosslag_test confint.crosslag_test predict.crosslag_test
#' @export
crosslag_test <- function(x, predictors, time = NULL, level = 0.95, ...,
                          data = NULL, step = NULL, trend = FALSE,
                          covariates = NULL) {
  given <- capture_call(regression_readers())
  check_predictors_given(given)
  level <- check_level(given$level)
  model <- list(trend = check_flag(given$trend, "trend"))
  input <- read_regression(given, model, list(
    bursts = TRUE, lags = TRUE, points = 3, needs = "relation_test()",
    acts_later = TRUE
  ))
  for (name in c("predictors", "covariates")) {
    what <- paste("The number of terms in", backticked(name))
    check_limit(length(input[[name]]$term), limits[[name]], what, "Use fewer.")
  }
  input$predictors <- complete_predictors(input$predictors, input$panel)
  read <- analyse_regression(input, model, crosslag_description, \(x, series) {
    lagged_case(x, input, series$period)
  })
  if (!inherits(read, "shortlag_cases")) {
    return(test_lags(read, level))
  }
  with_tested_lags(read, level)
}

# A row that lacks a predictor still has an outcome to predict, but starts no
# pair. The predictors' own equations need a value there, so it gets the one
# that a regression within cases expects, which keeps every covariance that the
# outcome's bias depends on. The rows are marked as `incomplete`.
complete_predictors <- function(found, panel) {
  columns <- found$columns
  found$incomplete <- Reduce(`|`, c(found$absent, found$unreached))
  found$absent <- NULL
  y <- row_values(panel)
  lacking <- which(found$incomplete & !is.na(y))
  if (length(lacking) == 0) {
    return(found)
  }
  before <- rows_before(panel, 1)
  known <- cbind(y, y[before], columns[before, , drop = FALSE])
  paired <- is.finite(rowSums(cbind(known, columns)))
  means <- case_means(columns, paired, panel$index)
  known <- known - case_means(known, paired, panel$index)
  known[!is.finite(known)] <- 0
  slopes <- qr.coef(qr(known * paired), replace(columns - means, !paired, 0))
  expected <- means + known %*% replace(slopes, is.na(slopes), 0)
  found$columns[lacking, ] <- expected[lacking, ]
  found
}

# A case with its `lagged` series: see src/estimate/crosslag.h. Its terms are
# the covariates, phi and the predictors, and they are `shown` in another order.
lagged_case <- function(x, input, period) {
  found <- input$predictors
  check_defined(found, x$rows)
  predictors <- found$columns[x$rows, , drop = FALSE]
  covariates <- input$covariates$columns[x$rows, , drop = FALSE] %||%
    matrix(0, x$n, 0)
  given <- ncol(covariates)
  lags <- seq_len(ncol(predictors))
  names <- make.unique(c("phi", colnames(predictors), colnames(covariates)))
  x$lagged <- list(
    times = observed_cells(x) - 1, columns = unname(covariates),
    values = unname(cbind(observed_values(x), predictors)),
    shown = c(given + 1 + c(lags, 0), seq_len(given)),
    terms = append(names[-1], "phi", length(lags)), words = found$words,
    period = period
  )
  if (any(found$incomplete[x$rows])) {
    x$lagged$incomplete <- which(found$incomplete[x$rows])
  }
  x[c("sessions", "logs")] <- NULL
  x$model <- x$model["trend"]
  x
}

# A case that is too short for a test of its own is kept for a pool.
with_tested_lags <- function(x, level) {
  read <- which(is.na(x$reason))
  outcomes <- try_each(read, function(i) test_lags(x$results[[i]], level))
  failed <- read[!is.na(outcomes$error)]
  x$uncorrected <- Map(function(result, case) {
    c(lagged_member(result), list(case = case))
  }, unname(x$results[failed]), failed)
  x$results[read] <- outcomes$values
  x$reason[read] <- outcomes$error
  if (length(failed) > 0 && length(failed) < length(read)) {
    inform_shortlag(
      "cases", counted(length(failed), "case"), " got no test alone, but ",
      "pool_cases() can use what there is. In ",
      quoted(names(x$results)[failed[1]]), ": ", x$reason[failed[1]]
    )
  }
  x
}

lagged_member <- function(x) {
  c(x$lagged, list(
    kind = "crosslags", model = x$model, time = x$time,
    instant = x[["instant"]], clock = x[["clock"]]
  ))
}

#' @export
pool_member.crosslag_test <- function(x) {
  lagged_member(x)
}
