acf_methods <- c("asymptotic", "bartlett", "surrogate", "vmb", "studentized")

# The method that asks for each test.
acf_tests <- c(
  asymptotic = "asymptotic", bartlett = "bartlett", surrogate = "surrogate",
  surrogate_bca = "surrogate", vmb = "vmb", vmb_bca = "vmb",
  studentized = "studentized"
)
acf_rules <- list(
  points = 5, length = limits$resampled_length, pairs = "none", bursts = TRUE,
  first_column = TRUE
)

#' Test the autocorrelation and partial autocorrelation functions
#'
#' Which lags matter? Runs the six tests of the ACF and the five of the PACF
#' that Ke and Zhang (2018) compared, with the call and the result of their
#' pautocorr package. The printed verdict is that of the studentized shuffles,
#' which hold their level in short series even if the variance changes. It says
#' when the paper's surrogate test disagrees. `x` may be a fitted model; see
#' [shortlag-models].
#'
#' @section Tests:
#' Estimates equal [acf()] and [pacf()] with `na.action = na.pass`. The length
#' \eqn{T} used at a lag is the number of complete pairs plus the lag.
#'
#' * `asymptotic`: the band \eqn{\pm z / \sqrt T}.
#' * `bartlett` (ACF only): the interval \eqn{r_l \pm z \sqrt{W / T}}, where
#'   \eqn{W = \sum_{u=1}^L (r_{u+l} + r_{|u-l|} - 2 r_l r_u)^2}. Terms that need
#'   a lag the series lacks are left out. It is conservative.
#' * `surrogate`: the band of `B` shuffles of the series; gaps stay in place.
#' * `vmb`: the interval of the vectorised moving block bootstrap, with blocks
#'   of \eqn{T^{1/3}} pairs. A replicate with a partial autocorrelation beyond
#'   \eqn{\pm 1} is drawn again, up to 50 times. It rejects too often.
#' * `studentized`: shuffles again, but divides each sum of lagged products by
#'   the root of their sum of squares. A partial autocorrelation takes the same
#'   standard error. This allows for a variance that changes over time, which
#'   misleads the plain shuffle. Like that, it rejects too often at one lag when
#'   another is strongly correlated. The idea is Romano and Tirlea's (2022).
#'
#' Surrogate and bootstrap tests come with percentile and with bias-corrected
#' and accelerated (BCa) bounds. A band (asymptotic, surrogate, studentized)
#' surrounds the null, and is significant unless the estimate lies strictly
#' inside it. An interval (Bartlett, bootstrap) surrounds the estimate, and is
#' significant unless zero does.
#'
#' @section P-values:
#' The surrogate and studentized p-values are \eqn{(1 + k) / (B + 1)}, where
#' \eqn{k} counts the shuffles at least as far from the null mean as the series,
#' ties included. They stay valid for ratings with many ties, where a band can
#' mislead, and near `alpha` they can disagree with the band. `p.adjusted`
#' compares each lag with the most extreme lag of each shuffle, which holds the
#' chance of any false finding in the ACF (or in the PACF) at `alpha`. The
#' normal tests get Holm's adjustment; BCa and bootstrap rows have no p-value.
#'
#' With gaps or bursts, a partial autocorrelation made from the available pairs
#' is far noisier than either band allows. From lag 2 to 24 the `p.value` of the
#' PACF therefore compares AR models of that order and the one before by their
#' exact likelihood, and `p.adjusted` is Sidak's; later lags get none. Estimates
#' and bands stay as published, so `significant` then flags too much. With
#' a model, `covariates` or `detrend = "ma"` the shuffles are kept, since only
#' they allow for what was fitted.
#'
#' @section Detrending:
#' Subtracting a moving average makes the first lags negative by itself, so
#' shuffling a series that you detrended beforehand finds dependence in pure
#' noise. With `detrend`, the series is shuffled about its straight line and
#' every shuffle is detrended too. Only the surrogate and studentized tests make
#' this allowance; the others take the residuals at face value.
#'
#' @section Differences from pautocorr:
#' `lagmax = 1` works, `print = TRUE` rounds nothing in the result, and its rows
#' are named `Lag1`, `Lag2` and so on. Gaps stay in place when shuffling, and a
#' seed gives other resamples. `plot()` works for any `method`, honours `alpha`
#' and restores `par()`.
#'
#' @inheritParams lag1
#' @param lagmax A whole number: the last lag to test, at most the length of the
#'   series less 3. The default shrinks to fit a very short series or burst.
#' @param method Character: one or more of `"asymptotic"`, `"bartlett"`,
#'   `"surrogate"`, `"vmb"` and `"studentized"`. `"all"` makes every test, but
#'   leaves the last out of `acf.res`.
#' @param alpha A number between 0 and 1: the significance level.
#' @param L A whole number: how many terms Bartlett's formula sums.
#' @param B A whole number, at least 19: how many resamples to draw.
#' @param digits A whole number: decimal places to print.
#' @param print `TRUE` to print the full table of every test as well.
#' @param detrend A string: `"none"`, `"linear"`, or `"ma"` for a centred moving
#'   average as in [decompose()], which costs half a period at each end and
#'   around each gap.
#' @param period A whole number, at least 2: the length of the moving average.
#'   The default is the frequency of a `ts`.
#' @return A list of class `"pautocorr"`. `acf.res` holds the matrices
#'   `Asymptotic`, `Bartlett`, `Surrogate` and `VMB`, and `pacf.res` all but
#'   `Bartlett`, with a row per lag; those not asked for are `NULL`.
#'   `Studentized` follows in `acf.res` when asked for. `doubts` has any
#'   [doubts][shortlag-doubts].
#'
#'   `as.data.frame()` has a row per test and lag: `type`, `lag`, `method`,
#'   `estimate`, `lower`, `upper`, `p.value`, `p.adjusted`, `significant` and
#'   `term`, by which `coef()` names the estimates. For many cases, see
#'   [shortlag-cases].
#'
#'   With gaps, the autocorrelations may fit no process, which shows as a
#'   partial autocorrelation beyond \eqn{\pm 1}. That one and all later ones are
#'   `NA`, with a warning.
#' @references
#' Ke, Z. and Zhang, Z. (2018). Testing autocorrelation and partial
#' autocorrelation: asymptotic methods versus resampling techniques. *British
#' Journal of Mathematical and Statistical Psychology*, 71, 96-116.
#'
#' Romano, J. P. and Tirlea, M. A. (2022). Permutation testing for dependence in
#' time series. *Journal of Time Series Analysis*, 43, 781-807.
#' @seealso [plot.pautocorr()]
#' @examples
#' set.seed(1)
#' result <- pautocorr.test(lh, lagmax = 5)
#' result
#' result$acf$Surrogate
#' pautocorr.test(LakeHuron, detrend = "linear")
#' pautocorr.test(arima(lh, c(1, 0, 0)))
#' @order 1
#' @export
pautocorr.test <- function(x, lagmax = 3, method = "all", alpha = 0.05, L = 30,
                           B = 2000, digits = 3, print = FALSE,
                           detrend = c("none", "linear", "ma"), period = NULL,
                           ..., time = NULL, data = NULL, step = NULL,
                           covariates = NULL) {
  given <- capture_call(model_readers())
  spec <- acf_spec(given)
  spec$asked <- spec$tests
  # The verdict rests on this test, although pautocorr's matrices lack it.
  if (setequal(spec$tests, setdiff(names(acf_tests), "studentized"))) {
    spec$tests <- names(acf_tests)
  }
  spec$fit_lags <- is.null(given$written$lagmax)
  digits <- check_count(given$digits, "digits", 0, 15)
  print <- check_flag(given$print, "print")
  panel <- read_errors(given, acf_rules)
  spec$modelled <- !is.null(panel$covariates) || panel$order > 0
  if (spec$modelled && spec$detrend == "ma") {
    stop_shortlag(
      "argument", "`detrend = \"ma\"` cannot go with a model or with ",
      "`covariates`. Make the season or the trend one of their terms."
    )
  }
  seed <- if (spec$resamples) draw_seed() else 0
  result <- analyse_panel(panel, title = "ACF and PACF of", function(series) {
    test_correlogram(series, panel, spec, seed, digits)
  })
  if (!print) {
    return(result)
  }
  print(result, digits = digits, tables = TRUE)
}

acf_spec <- function(given) {
  method <- check_methods(given$method, acf_methods, acf_methods[1:4])
  detrend <- check_choice(given$detrend, detrend_kinds, "detrend")
  spec <- list(
    lagmax = check_count(given$lagmax, "lagmax", 1, limits$lags),
    alpha = check_probability(given$alpha, "alpha"),
    L = check_count(given$L, "L", 1, limits$length),
    B = check_count(given$B, "B", 19, limits$replicates),
    detrend = detrend, period = check_period(given$period, detrend),
    tests = names(acf_tests)[acf_tests %in% method],
    resamples = any(acf_methods[3:5] %in% method)
  )
  if (spec$resamples) {
    check_size(spec$B * spec$lagmax, "`B` times `lagmax`")
    if ((spec$B + 1) * spec$alpha < 1 - 1e-9) {
      stop_shortlag(
        "argument", "`B` = ", spec$B, " resamples cannot show significance at ",
        "`alpha` = ", spec$alpha, ". Use a `B` well above 1 / `alpha`."
      )
    }
  }
  spec
}

check_lagmax <- function(lagmax, length, label) {
  if (lagmax > length - 3) {
    stop_shortlag(
      "lagmax", "`lagmax` is ", lagmax, ", too large for ", label, ": its ",
      length, " occasions allow at most ", length - 3, "."
    )
  }
  check_size(lagmax * length, "`lagmax` times the length", limits$length)
}

# The default `lagmax` shrinks to what the series allows, and in bursts no lag
# is longer than a burst.
fit_lags <- function(spec, series, length) {
  longest <- if (!is.null(series$burst)) min(series$burst / 2, length) - 1
  if (spec$fit_lags) {
    spec$lagmax <- max(1, min(spec$lagmax, length - 3, longest))
  }
  check_lagmax(spec$lagmax, length, series$label)
  if (isTRUE(spec$lagmax > longest)) {
    stop_shortlag(
      "lagmax", "`lagmax` is ", spec$lagmax, ", but the bursts of ",
      series$label, " have pairs only up to lag ", longest, "."
    )
  }
  c(spec, list(longest_lag = longest))
}

test_correlogram <- function(series, panel, spec, seed, digits) {
  detrend <- spec$detrend
  tested <- detrend_series(series, panel, detrend, spec$period)
  spec[names(tested$spec)] <- tested$spec
  values <- tested$values
  spec <- fit_lags(spec, series, length(values))
  spec$null <- null_correlogram(spec$period, spec$lagmax)
  if (spec$modelled || detrend == "linear") {
    spec$null[] <- -vapply(seq_len(spec$lagmax), function(lag) {
      residual_shift(spec$fitted$basis, !is.na(values), lag)
    }, 0)
  }
  raw <- .Call(
    C_acf_tests, values, tested$source, spec, c(seed, series$case), engine()
  )
  estimate <- cbind(raw$acf, raw$pacf)
  warn_missing_lags(estimate, raw$used, values, series)
  # Only shuffles allow for a moving average or a model.
  by_likelihood <- anyNA(values) && spec$lagmax > 1 && detrend != "ma" &&
    !spec$modelled
  if (by_likelihood) {
    raw$tests <- retest_pacf(raw$tests, values, series$burst)
  }

  fields <- list(
    estimate = estimate, tests = raw$tests, methods = spec$tests,
    partial_methods = setdiff(spec$tests, "bartlett"), modelled = spec$modelled,
    used = raw$used, alpha = spec$alpha, B = spec$B, digits = digits,
    detrend = detrend, period = if (detrend == "ma") spec$period,
    name = tested$name, n = sum(!is.na(values)), length = length(values),
    bursts = count_bursts(series$values, series$burst),
    by_likelihood = by_likelihood
  )
  clear <- any(raw$tests[, "acf", "p.adjusted", ] <= spec$alpha, na.rm = TRUE)
  fields$doubts <- doubt_test(
    series, panel, clear && detrend != "ma", detrend != "none",
    "Use `detrend = \"linear\"`."
  )
  asked <- replace(fields, "methods", list(spec$asked))
  matrices <- list(
    acf.res = acf_matrices(asked, 1), pacf.res = acf_matrices(asked, 2)
  )
  new_result(c(matrices, fields), "pautocorr")
}

warn_missing_lags <- function(estimate, used, values, series) {
  pairs <- used - seq_along(used)
  pairs[is.na(pairs)] <- 0
  few <- which(pairs < 3)
  if (isTRUE(all(pairs == 0))) {
    stop_shortlag("no_pairs", series$label, explain_pairs(series))
  }
  lag <- which(is.na(estimate[, 2]))[1]
  text <- c(
    if (!is.na(lag)) {
      paste0(
        "The partial autocorrelation of ", series$label, " is NA from lag ",
        lag,
        ": ", if (pairs[lag] == 0) {
          paste(
            "the gaps leave no complete pair at",
            listing("lag", which(pairs == 0))
          )
        } else {
          paste(
            "it would lie outside [-1, 1], because with gaps each lag rests on",
            "different pairs and the autocorrelations fit no process"
          )
        }, "."
      )
    },
    if (has_few_pairs(values)) {
      paste0(series$label, explain_pairs(list(values = values, n = series$n)))
    } else if (any(pairs[few] > 0)) {
      paste0(
        "The gaps leave only a pair or two at ",
        listing("lag", few[pairs[few] > 0]), ", too few to estimate anything."
      )
    }
  )
  if (length(text) > 0) {
    warn_shortlag(c("undefined", "few_pairs"), paste(text, collapse = " "))
  }
}
