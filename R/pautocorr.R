# In the order of the enums in src/resample/acf_tests.h.
acf_tests <- c(
  "asymptotic", "bartlett", "surrogate", "surrogate_bca", "vmb", "vmb_bca",
  "studentized"
)
acf_fields <- c("lower", "upper", "p.value", "p.adjusted", "significant")

acf_methods <- c("asymptotic", "bartlett", "surrogate", "vmb", "studentized")
acf_rules <- list(points = 5, length = limits$resampled_length, pair = FALSE)

#' Test the autocorrelation and partial autocorrelation functions
#'
#' Which lags matter? Runs the six tests of the ACF and the five of the PACF
#' that Ke and Zhang (2018) compared, with the call and the result of their
#' pautocorr package. Rely on the surrogate test: it is the one that holds its
#' level in short series.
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
#' * `studentized` (ACF only): shuffles again, but divides each autocorrelation
#'   by a standard error that does not assume independence, after Romano and
#'   Tirlea (2022). Use it when the variance changes over time, which misleads
#'   the plain shuffle. The standard error is a Bartlett-weighted long-run one
#'   of the lagged products, over \eqn{T^{1/3}} terms.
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
#' @section Detrending:
#' Subtracting a moving average makes the first lags negative by itself, so
#' shuffling a series that you detrended beforehand finds dependence in pure
#' noise. With `detrend`, the series is shuffled about its straight line and
#' every shuffle is detrended too. Only the surrogate and studentized tests make
#' this allowance; the others take the residuals at face value.
#'
#' @inheritParams lag1
#' @param lagmax A whole number: the last lag to test, at most the length of the
#'   series less 3.
#' @param method Character: one or more of `"asymptotic"`, `"bartlett"`,
#'   `"surrogate"`, `"vmb"` and `"studentized"`. `"all"` means the first four.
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
#'   `Studentized` follows in `acf.res` when asked for.
#'
#'   `as.data.frame()` has a row per test and lag: `type`, `lag`, `method`,
#'   `estimate`, `lower`, `upper`, `p.value`, `p.adjusted` and `significant`.
#'   For many cases, see [shortlag-cases].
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
#' pautocorr.test(LakeHuron, method = "surrogate", detrend = "linear")
#' @export
pautocorr.test <- function(x, lagmax = 3, method = "all", alpha = 0.05, L = 30,
                           B = 2000, digits = 3, print = FALSE,
                           detrend = c("none", "linear", "ma"), period = NULL,
                           ..., time = NULL, data = NULL) {
  check_given(missing(x), "x")
  check_dots(...)
  spec <- acf_spec(lagmax, method, alpha, L, B)
  digits <- check_count(digits, "digits", 0, 15)
  print <- check_flag(print, "print")
  detrend <- check_choice(detrend, detrend_kinds, "detrend")
  period <- check_period(period, detrend)
  panel <- read_panel(x, typed(substitute(x)), acf_rules, time, data)
  seed <- if (spec$resamples) draw_seed() else 0
  result <- analyse_panel(panel, title = "ACF and PACF of", function(series) {
    test_correlogram(series, spec, detrend, period, seed, digits)
  })
  if (!print) {
    return(result)
  }
  print(result, digits = digits, tables = TRUE)
}

acf_spec <- function(lagmax, method, alpha, L, B) {
  method <- check_methods(method, acf_methods, acf_methods[1:4])
  spec <- list(
    lagmax = check_count(lagmax, "lagmax", 1, limits$lags),
    alpha = check_probability(alpha, "alpha"),
    L = check_count(L, "L", 1, limits$length),
    B = check_count(B, "B", 19, limits$replicates),
    wanted = as.double(acf_methods[c(1, 2, 3, 3, 4, 4, 5)] %in% method),
    resamples = any(acf_methods[3:5] %in% method)
  )
  if (spec$resamples) {
    check_stored(spec$B * spec$lagmax, "`B` times `lagmax`")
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
  check_stored(lagmax * length, "`lagmax` times the length", limits$length)
}

test_correlogram <- function(series, spec, detrend, period, seed, digits) {
  tested <- detrend_series(series, detrend, period)
  values <- tested$values
  lagmax <- spec$lagmax
  check_lagmax(lagmax, length(values), series$label)
  null <- null_correlogram(tested$spec$period, lagmax)
  raw <- .Call(
    C_acf_tests, values, tested$source, c(spec, tested$spec, list(null = null)),
    c(seed, series$case), engine()
  )
  tests <- raw$tests
  dim(tests) <- c(lagmax, 2, length(acf_fields), length(acf_tests))
  dimnames(tests) <- list(NULL, c("acf", "pacf"), acf_fields, acf_tests)
  estimate <- raw$estimate
  dim(estimate) <- c(lagmax, 2)
  warn_missing_lags(estimate, series$label)

  fields <- list(
    estimate = estimate, tests = tests, methods = acf_tests[spec$wanted == 1],
    used = raw$used, alpha = spec$alpha, B = spec$B, digits = digits,
    detrend = detrend, period = if (detrend == "ma") tested$spec$period,
    name = series$name, n = sum(!is.na(values)), length = length(values)
  )
  matrices <- list(
    acf.res = acf_matrices(fields, 1), pacf.res = acf_matrices(fields, 2)
  )
  new_result(c(matrices, fields), "pautocorr")
}

warn_missing_lags <- function(estimate, label) {
  if (!anyNA(estimate)) {
    return(invisible())
  }
  unpaired <- which(is.na(estimate[, 1]))
  lag <- which(is.na(estimate[, 2]))[1]
  cause <- if (lag %in% unpaired) {
    paste0("the gaps leave no complete pair at ", listing("lag", unpaired))
  } else {
    paste0(
      "it would lie outside [-1, 1], because with gaps each lag rests on ",
      "different pairs and the autocorrelations fit no process"
    )
  }
  warn_shortlag(
    "undefined", "The partial autocorrelation of ", label, " is NA from lag ",
    lag, ": ", cause, "."
  )
}

# The matrices of the pautocorr package, for the ACF (1) or the PACF (2).
acf_matrices <- function(x, type) {
  estimate <- x$estimate[, type]
  lags <- paste0("Lag", seq_along(estimate))
  bounds <- c(paste0(100 * (1 - x$alpha), "%CI ", c("LB", "UB")), "Sig.")
  table <- function(test, names, values = x$tests[, type, c(1, 2, 5), test]) {
    if (test[1] %in% x$methods) {
      values <- c(estimate, values)
      dim(values) <- c(length(lags), length(names) + 1)
      dimnames(values) <- list(lags, c("Est.", names))
      values
    }
  }
  se <- 1 / sqrt(x$used)
  with_bca <- c(bounds, paste("BCa", bounds))
  tables <- list(
    Asymptotic = table(
      "asymptotic", c("S.E.", "z.stat", "Sig."),
      c(se, abs(estimate) / se, x$tests[, type, "significant", "asymptotic"])
    ),
    Bartlett = table("bartlett", bounds),
    Surrogate = table(c("surrogate", "surrogate_bca"), with_bca),
    VMB = table(c("vmb", "vmb_bca"), with_bca)
  )
  if (type == 2) {
    return(tables[-2])
  }
  tables$Studentized <- table("studentized", bounds)
  tables
}

# The tests that were made of the ACF or of the PACF.
methods_for <- function(methods, type) {
  if (type == "acf") methods else setdiff(methods, c("bartlett", "studentized"))
}

#' @export
result_table.pautocorr <- function(x) {
  lagmax <- nrow(x$estimate)
  tables <- lapply(1:2, function(type) {
    name <- c("acf", "pacf")[type]
    lapply(methods_for(x$methods, name), function(method) {
      field <- function(field) unname(x$tests[, type, field, method])
      adjusted <- field("p.adjusted")
      list(
        type = rep(name, lagmax), lag = seq_len(lagmax),
        method = rep(method, lagmax), estimate = x$estimate[, type],
        lower = field("lower"), upper = field("upper"),
        p.value = field("p.value"),
        p.adjusted = if (all(is.na(adjusted))) {
          stats::p.adjust(field("p.value"), "holm")
        } else {
          adjusted
        },
        significant = field("significant") == 1
      )
    })
  })
  stack_columns(unlist(tables, recursive = FALSE))
}
