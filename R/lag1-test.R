#' Test for lag-one autocorrelation
#'
#' Is there any serial dependence at all, in a series or in the errors of a
#' [fitted model][shortlag-models]? Gives the estimate of [lag1()], and compares
#' the series with independent values in one of these ways:
#'
#' * `"studentized"` reorders the values, leaving gaps in place, and so assumes
#'   no shape. Its statistic is the sum of the products of neighbours over the
#'   root of their sum of squares, which allows for a variance that changes over
#'   time. Up to 9 values it goes through every order.
#' * `"permutation"` does the same with the estimator itself. It is exact for
#'   values of one distribution, and is the default if you name a `method`.
#' * `"normal"`, `"uniform"` and `"exponential"` simulate independent series of
#'   that shape, as Solanas et al. (2010) did.
#' * `"bartlett"` takes the estimate as normal with mean 0 and variance
#'   \eqn{1 / n}. `"moran"` gives the conventional estimate \eqn{r} mean
#'   \eqn{-1 / n} and variance \eqn{(n - 2)^2 / (n^2 (n - 1))}, and carries
#'   these to the other estimators through their formulas. For those that are no
#'   function of \eqn{r} it uses the moments of their nearest relative:
#'   `modified` for `cyclic`, `exact`, `ls` and `fb`, and `translated` for `c`.
#'   Both approximations are here for comparison; neither holds its level in
#'   short series.
#'
#' With `B` replicates a one-sided p-value is \eqn{(1 + k) / (B + 1)}, where
#' \eqn{k} counts those at least as extreme, ties included. A two-sided one is
#' twice the smaller of the two, because the null distribution is skewed.
#'
#' @inheritParams lag1
#' @param method A string: one estimator of [lag1()].
#' @param null A string: how to get the null distribution; see Details.
#' @param alternative A string: `"two.sided"`, `"less"` or `"greater"`.
#' @param B A whole number, at least 19: how many replicates to draw.
#' @return An `"htest"`, with the `estimate`, its `p.value`, and any
#'   [doubts][shortlag-doubts].
#'   `as.data.frame()` gives `method`, `null`, `alternative`, `n`, `estimate`,
#'   `p.value` and `term`. For many cases, see [shortlag-cases].
#' @inherit lag1 references
#' @seealso [study_power()] and [series_length()] for its power.
#' @examples
#' lag1_test(lh[1:9])
#' set.seed(1)
#' lag1_test(lm(log(Ozone) ~ Temp + Wind, airquality))
#' lag1_test(lh[1:20], "delta", null = "normal", alternative = "greater")
#' @export
lag1_test <- function(x, method = "delta",
                      null = c(
                        "studentized", "permutation", "normal", "uniform",
                        "exponential", "bartlett", "moran"
                      ),
                      alternative = c("two.sided", "less", "greater"), B = 9999,
                      ..., delta = NULL, time = NULL, data = NULL, step = NULL,
                      covariates = NULL) {
  given <- capture_call(model_readers())
  options <- list(
    method = check_choice(given$method, lag1_methods, "method"),
    null = check_choice(given$null, defaults_of(lag1_test)$null, "null"),
    alternative = check_alternative(given$alternative),
    B = check_count(given$B, "B", 19, limits$replicates),
    delta = check_delta(given$delta)
  )
  # Whoever names an estimator asks for the test of that estimator.
  if (is.null(given$written$null) && !is.null(given$written$method)) {
    options$null <- "permutation"
  }
  panel <- read_errors(given, lag1_rules(options$method))
  # The seed is drawn here, whichever worker uses it.
  sizes <- panel$observed[is.na(panel$problem)]
  seed <- if (draws_replicates(max(sizes, 0), options)) draw_seed() else 0
  title <- "Tests of the lag-one autocorrelation of"
  analyse_panel(panel, title = title, function(series) {
    x <- test_lag1(as_residuals(series, panel), options, c(seed, series$case))
    x$doubts <- doubt_test(
      series, panel, x$p.value <= 0.05, FALSE, "Put the time in `covariates`."
    )
    x
  })
}

shuffled_nulls <- c("studentized", "permutation")
normal_nulls <- c("bartlett", "moran")

is_enumerated <- function(n, options) {
  options$null %in% shuffled_nulls && n <= 9
}

draws_replicates <- function(n, options) {
  !options$null %in% normal_nulls && !is_enumerated(n, options)
}

test_lag1 <- function(series, options, seed) {
  warn_few_pairs(series)
  spec <- series_spec(series, options$method, options$delta)
  estimate <- estimate_lag1(series, spec)
  if (is.na(estimate)) {
    stop_shortlag(
      "undefined", explain_undefined(options$method, series),
      " Choose another `method`."
    )
  }
  null <- if (options$null %in% normal_nulls) {
    normal_tails(estimate, series, spec, options)
  } else {
    simulated_tails(series, options, seed)
  }
  p <- rbind(null$tails, two.sided = pmin(2 * apply(null$tails, 2, min), 1))
  p <- unname(p[options$alternative, ])
  new_result(
    list(
      statistic = null$statistic %||% c(r1 = estimate[[1]]),
      parameter = c(n = series$n), p.value = p[1], estimate = estimate,
      null.value = c(`lag-one autocorrelation` = 0),
      alternative = options$alternative, method = null$name,
      data.name = series$name, null = options$null,
      length = length(series$values), pairs = count_pairs(series$values),
      bursts = count_bursts(series$values, series$burst), plain.p = p[-1]
    ),
    c("lag1_test", "htest")
  )
}

# The `tails` have a column for the test, and for a studentized one a second for
# the plain shuffle.
simulated_tails <- function(series, options, seed) {
  shuffled <- options$null %in% shuffled_nulls
  exact <- is_enumerated(series$n, options)
  count <- if (exact) factorial(series$n) else options$B
  studentized <- if (options$null == "studentized") "studentized"
  spec <- series_spec(series, c(studentized, options$method), options$delta)
  observed <- estimate_lag1(series, spec)
  ties <- c(1, -1, Inf) * constant("tie_tolerance")
  below <- lag1_replicates(
    series$values, if (!shuffled) ar1_process(0, options$null), spec, count,
    seed = seed, enumerate = exact, thresholds = outer(ties, observed, "+")
  )$sums
  extreme <- rbind(less = below[1, ], greater = below[3, ] - below[2, ])
  test <- paste(c(studentized, "permutation test"), collapse = " ")
  name <- if (exact) {
    paste0("Exact ", test, " (all ", format_count(count), " orders)")
  } else if (shuffled) {
    paste0(capitalised(test), " (", format_count(count), " shuffles)")
  } else {
    paste0(
      "Monte Carlo test (", format_count(count), " ", options$null, " series)"
    )
  }
  # Enumeration has met the observed order already.
  own <- if (exact) 0 else 1
  list(tails = (extreme + own) / rep(below[3, ] + own, each = 2), name = name)
}

normal_tails <- function(estimate, series, spec, options) {
  if (!is.null(spec$fitted)) {
    stop_shortlag(
      "argument", "`null = ", quoted(options$null), "` cannot allow for a ",
      "model or for `covariates`. Leave `null` out."
    )
  }
  n <- series$n
  # With gaps, the precision follows the number of complete pairs.
  used <- count_pairs(series$values) + 1
  z <- estimate[[1]] * sqrt(used)
  name <- "Bartlett's normal approximation"
  if (options$null == "moran") {
    name <- "Moran's normal approximation"
    line <- moran_line(options$method, n, spec)
    sd <- (n - 2) / (n * sqrt(used - 1))
    z <- (estimate[[1]] - line[1]) / (line[2] * sd)
  }
  list(
    tails = rbind(less = stats::pnorm(z), greater = stats::pnorm(-z)),
    statistic = c(z = z), name = name
  )
}

# An estimator's value and slope as a function of r, at the null mean of r.
moran_line <- function(method, n, spec) {
  r <- -1 / n
  b <- spec$bias
  switch(method,
    conventional = c(r, 1),
    c = ,
    translated = c(0, 1),
    delta = c(0, 1 + spec$delta / n),
    fuller = c(r + (1 - r^2) / (n - 1), 1 - 2 * r / (n - 1)),
    polynomial = c(r - sum(b * r^(0:2)), 1 - b[2] - 2 * b[3] * r),
    c(r, 1) * n / (n - 1)
  )
}

#' @export
print_answer.lag1_test <- function(x, digits) {
  kind <- c(two.sided = "", less = "negative ", greater = "positive ")
  say(
    "Lag-one autocorrelation of ",
    describe_series(x$data.name, x$parameter[["n"]], x$length, x$bursts)
  )
  paragraph(
    "The ", names(x$estimate), " estimate is ",
    format_fixed(x$estimate, digits),
    ". At the 5% level this is ", if (x$p.value > 0.05) "not ", "evidence of ",
    kind[[x$alternative]], "serial dependence (", state_p(x$p.value), ").",
    if (isTRUE((x[["plain.p"]] <= 0.05) != (x$p.value <= 0.05))) {
      paste0(
        " The plain shuffle, which assumes a constant variance, disagrees (",
        state_p(x$plain.p), ")."
      )
    }
  )
  sides <- if (x$alternative == "two.sided") "two" else "one"
  say(x$method, ", ", sides, "-sided.")
}

#' @export
print_details.lag1_test <- function(x, digits) {
  paragraph(
    "The estimate rests on ", counted(x$parameter[["n"]], "point"),
    if (!is.null(x$pairs)) paste(" and", counted(x$pairs, "consecutive pair")),
    ". ",
    switch(x$null,
      studentized = "The test allows for any shape, and a changing variance.",
      permutation = "Reordering the values assumes no shape for them.",
      bartlett = ,
      moran = paste0(
        "The approximation (z = ", format_fixed(x$statistic, digits),
        ") does not hold its level in short series."
      ),
      paste("The test assumes", x$null, "values.")
    ),
    " For an interval, use biascorrect()."
  )
}

#' @export
result_table.lag1_test <- function(x) {
  c(
    list(
      method = names(x$estimate), null = x$null, alternative = x$alternative
    ),
    result_row(x)[c("n", "estimate", "p.value")], list(term = names(x$estimate))
  )
}

#' @export
result_row.lag1_test <- function(x) {
  list(
    n = x$parameter[["n"]], estimate = x$estimate[[1]], p.value = x$p.value,
    doubts = doubt_kinds(x)
  )
}

#' @export
plot_cases.lag1_test <- function(first, results, settings, ...) {
  begin_method(...)
  plot_forest(
    first_estimates(results), settings,
    filled = vapply(results, `[[`, 0, "p.value") <= 0.05,
    xlab = "Lag-one autocorrelation (filled: significant at 5%)"
  )
}
