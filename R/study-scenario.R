# What the studies of regressions and series_length() share: a scenario, and one
# loop that draws series from it, tests them and counts the outcomes.

# A scenario has
#   design   what is fitted; see new_design()
#   truth    the `model` of the errors, and any `noise`, `sd_ratio`, `control`,
#            `mean_count`, `latent_sd` and `pattern_at`; see check_truth()
#   mean     the expected value of each point
#   vectors  the contrasts to test, a column each
#   true     their values, or NULL if only the rejections are to be counted
new_scenario <- function(design, truth, mean, true = NULL,
                         vectors = design$contrasts$vectors) {
  list(
    design = design, truth = truth, mean = mean, true = true, vectors = vectors
  )
}

# The process of the errors, with the noise and the spreads that `truth` asks
# for.
error_process <- function(design, truth) {
  model <- truth$model
  process <- as_process(model)
  variance <- arma_variance(model) + process$noise^2
  share <- truth[["noise"]] %||% 0
  process$noise <- sqrt(process$noise^2 + variance * share / (1 - share))
  if (!is.null(truth$sd_ratio)) {
    phase <- findInterval(
      0:max(design$times), change_times(design$times, design$sizes)
    )
    second <- design$labels[phase + 1] == unique(design$labels)[2]
    process$scales <- ifelse(second, truth$sd_ratio, 1)
  }
  process$scale <- process$scale *
    family_of(design)$scatter(truth, variance / (1 - share))
  process
}

# That of AR(1) errors with unit innovations, and their noise.
error_sd <- function(truth) {
  sqrt(arma_variance(truth$model) / (1 - (truth[["noise"]] %||% 0)))
}

# The time about its middle or, given their autocorrelation `rho`, so many
# predictors of variance 1.
tested_columns <- function(n, rho, count, seed) {
  if (is.null(rho)) {
    return(cbind(seq_len(n) - (n + 1) / 2))
  }
  drawn <- draw_series(gaussian_process(rho), n, count, seed)
  matrix(drawn, n) * sqrt(1 - rho^2)
}

arma_variance <- function(model) {
  ar <- c(model$ar, 0)
  ma <- c(1, model$ma)
  r <- stats::ARMAacf(ar, lag.max = max(length(ar), length(ma)))
  lags <- abs(outer(seq_along(ma), seq_along(ma), "-"))
  sum(outer(ma, ma) * r[lags + 1]) / (1 - sum(ar * r[seq_along(ar) + 1]))
}

# For each contrast of a `scenario`, over `nsim` series: the `rate` of rejection
# and, given the true values, the `coverage` and `bias`. A series that the
# analysis would refuse counts as neither rejecting nor covering. `also(y)`
# gives further sums to keep, as the attribute "also".
tally_tests <- function(scenario, alpha, nsim, seed, also = function(y) NULL) {
  design <- scenario$design
  true <- scenario$true
  count <- ncol(scenario$vectors)
  process <- error_process(design, scenario$truth)
  draw <- series_drawer(design, scenario$truth, process, scenario$mean, seed)
  others <- 0
  span <- max(design$times) + 1
  sums <- sum_over_series(process, span, nsim, seed, function(errors) {
    drawn <- draw(errors)
    others <<- others + also(drawn$y)
    tests <- test_series(drawn$design, drawn$y, scenario$vectors, true, alpha)
    error <- tests$estimate - true %||% NA
    error[!is.finite(error)] <- NA
    found <- outcomes(error, tests$covers, tests$p.value <= alpha)
    apply(found, 2, \(x) rowSums(matrix(x, count), na.rm = TRUE))
  })
  structure(summarise_outcomes(matrix(sums, count), nsim), also = others)
}

# A row for each test, to be summed over a simulation.
outcomes <- function(error, covers, rejects) {
  cbind(rejects, covers, !is.na(error), error, error^2)
}

summarise_outcomes <- function(sums, nsim) {
  sums <- unname(sums)
  bias <- sums[, 4] / sums[, 3]
  shares <- list(rate = sums[, 1] / nsim, coverage = sums[, 2] / nsim)
  c(shares, list(
    bias = bias, rate_se = rate_se(shares$rate, nsim),
    coverage_se = rate_se(shares$coverage, nsim),
    bias_se = sqrt(pmax(sums[, 5] / sums[, 3] - bias^2, 0) / (sums[, 3] - 1))
  ))
}

# Errors of which a `share` of the variance is `common` to several series. That
# part is drawn only if it is needed.
with_common <- function(own, common, share) {
  if (share == 0) own else sqrt(1 - share) * own + sqrt(share) * common
}

# A function of the errors at every occasion that gives the values `y` to fit,
# and their `design`. A control has the same kind of errors and no effect, and
# `truth$control` of the two's variance is shared.
series_drawer <- function(design, truth, process, mean, seed) {
  family <- family_of(design)
  trials <- if (family$bounded) design$model$exposure
  draw <- family$drawer(mean, truth, seed, trials)
  share <- truth[["control"]]
  idle <- family$mean(truth$pattern_at %||% 0, 1, truth, trials)
  draw_control <- family$drawer(idle, truth, c(seed, 5e5), trials)
  seen <- design$times + 1
  chunk <- 0
  function(errors) {
    if (is.null(share)) {
      return(list(y = draw(errors[seen, , drop = FALSE]), design = design))
    }
    chunk <<- chunk + 1
    with_own <- function(stream) {
      own <- draw_series(
        process, max(seen), ncol(errors), c(seed, stream, chunk)
      )
      with_common(own, errors, share)[seen, , drop = FALSE]
    }
    design$model$control <- list(
      values = draw_control(with_own(2)), exposure = trials
    )
    y <- family$compared(draw(with_own(1)), design$model$control)
    list(y = y, design = design)
  }
}

# The tests of the columns of `y` that have any, in any order, after a row of
# NA.
test_series <- function(design, y, vectors, true, alpha) {
  tied <- family_of(design)$discrete
  if (tied && is.null(design$model[["control"]])) {
    y <- y[, colSums(y != rep(y[1, ], each = nrow(y))) > 0, drop = FALSE]
  }
  problems <- if (ncol(y) > 0) batch_problems(design, y, recorded = tied)
  none <- NA * vectors[1, ]
  stack_columns(c(
    list(list(estimate = none, p.value = none, covers = none)),
    map_with_progress(problems, \(one) test_truth(one, vectors, true, alpha))
  ))
}

# An interval `covers` the truth if the test of the truth accepts, which is far
# quicker to find. Conditions, and a problem with a scale of its own, need their
# limits.
test_truth <- function(problem, vectors, true, alpha) {
  if (is.null(true) || !is.null(problem$report) ||
    problem$regression$varying > 0) {
    level <- if (is.null(true)) NA else 1 - alpha
    tests <- reported(problem, test_contrasts(problem, vectors, level)$tests)
    true <- true %||% NA
    tests$covers <- tests$conf.low <= true & true <= tests$conf.high
    return(tests)
  }
  tests <- test_contrasts(problem, vectors, offsets = c(0 * true, -true))$tests
  first <- rep(c(TRUE, FALSE), each = length(true))
  c(lapply(tests, `[`, first), list(covers = tests$p.value[!first] > alpha))
}
