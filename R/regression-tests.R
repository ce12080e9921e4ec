# The tests of a problem's contrasts, under any errors.

# The fit, with its tests and, given a `level`, their limits. Given `offsets` to
# add to them, the contrasts are tested once for each set of those.
test_contrasts <- function(problem, vectors, level = NA, offsets = NULL) {
  times <- max(length(offsets) / ncol(vectors), 1)
  repeated <- vectors[, rep(seq_len(ncol(vectors)), times), drop = FALSE]
  if (is.null(problem[["tuned"]])) {
    fit <- averaged_fit(problem, repeated, level, offsets %||% 0)
  } else {
    terms <- seq_len(count_terms(problem$tuned))
    tuned <- tuned_tests(problem, vectors[terms, , drop = FALSE], level)
    problem$regression$offsets <- as.double(offsets)
    fit <- fit_regression(
      problem$response, problem$regression, repeated[terms, , drop = FALSE],
      lapply(tuned$calibration, rep, times), level
    )
    fit$converged <- tuned$converged
    fit$curves <- tuned$curves
  }
  if (problem$regression$varying > 0) {
    fit$tests <- at_plain_means(fit, problem, repeated)
  }
  fit
}

# The fit alone.
fit_problem <- function(problem) {
  if (is.null(problem[["tuned"]])) {
    return(averaged_fit(problem))
  }
  fit_regression(problem$response, problem$regression, matrix(0, 0, 0))
}

# The `calibration` of some contrasts and, for AR(1) errors and a `level`, the
# `curves` that bound rho.
tuned_tests <- function(problem, vectors, level = NA) {
  cached(list(problem$tuned, vectors, level), {
    calibration <- calibrate_contrasts(problem$tuned, vectors)
    curves <- if (!is.na(level) && all(problem$tuned$nodes$noise == 0)) {
      angle_curves(problem$tuned, calibration, level)
    }
    list(
      calibration = calibration[c("multipliers", "log_p")], curves = curves,
      converged = all(calibration$gap <= tuning_gap)
    )
  })
}

# A condition's estimate is its plain difference in means, after the other
# terms, which no onset can bias. The robust test already allows for that, and
# typical limits are widened to match.
at_plain_means <- function(fit, problem, vectors) {
  regression <- problem$regression
  own <- count_terms(regression) - regression$varying +
    seq_len(regression$varying)
  marks <- regression$columns[, own, drop = FALSE] > 0.5
  marks <- prop.table(cbind(rowSums(marks) == 0, marks), 2)
  residuals <- problem$response - fitted_season(fit, problem) -
    regression$columns %*% matrix(fit$coefficients, ncol(regression$columns))
  weights <- (marks[, -1] - marks[, 1]) %*% vectors[own, , drop = FALSE]
  tests <- fit$tests
  plain <- tests$estimate + c(crossprod(weights, residuals))
  plain[abs(plain) < 1e-9 * tests$std.error] <- 0
  tests$p.value[sign(plain) != sign(tests$estimate)] <- 1
  if (!is.null(problem[["average"]])) {
    moved <- \(name) moved_limit(tests, name, plain)
    tests$conf.low <- pmin(tests$conf.low, moved("conf.low"))
    tests$conf.high <- pmax(tests$conf.high, moved("conf.high"))
  }
  replace(tests, "estimate", list(plain))
}

# A limit of the `tests`, had their estimate been `plain`. One that lies between
# the estimate and zero stops just short of zero, so that the verdict stays.
moved_limit <- function(tests, name, plain) {
  moved <- tests[[name]] + plain - tests$estimate
  nearest <- tests$p.value * plain
  stops <- tests[[name]] * plain > 0 & tests$p.value < 1 &
    (moved - nearest) * plain < 0
  ifelse(stops, nearest, moved)
}

# As test_contrasts(), for the contrasts that a design shows, on the user's
# scale.
test_shown <- function(problem, design, level) {
  fit <- test_contrasts(problem, shown_contrasts(design)$vectors, level)
  replace(fit, "tests", list(reported(problem, fit$tests)))
}

reported <- function(problem, tests) {
  (problem[["report"]] %||% identity)(tests)
}
