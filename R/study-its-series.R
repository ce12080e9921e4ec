# Simulating and testing the series of one cell of study_its().

# The process of the errors, with the noise and the spreads that `truth` asks
# for.
its_process <- function(design, truth) {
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
  if (design$model$family == "count") {
    process$scale <- truth$latent_sd * sqrt((1 - share) / variance)
  }
  process
}

arma_variance <- function(model) {
  ar <- c(model$ar, 0)
  ma <- c(1, model$ma)
  r <- stats::ARMAacf(ar, lag.max = max(length(ar), length(ma)))
  lags <- abs(outer(seq_along(ma), seq_along(ma), "-"))
  sum(outer(ma, ma) * r[lags + 1]) / (1 - sum(ar * r[seq_along(ar) + 1]))
}

# The true series without its errors, at the observed points.
its_signal <- function(design, truth) {
  times <- design$times
  signal <- 0
  changes <- change_times(times, design$sizes)
  for (k in seq_along(changes)) {
    since <- times - changes[k]
    signal <- signal -
      (-1)^k * (since > 0) * (truth$level_change + truth$slope_change * since)
  }
  signal + truth$pattern[times %% length(truth$pattern) + 1]
}

its_rejections <- function(design, truth, average, alpha, nsim, seed) {
  contrasts <- pick_contrasts(design$contrasts, design$contrasts$change > 0 &
    (average | design$contrasts$test != "average"))
  signal <- its_signal(design, truth)
  tally <- if (design$model$family == "count") {
    count_tally(design, truth, signal, contrasts$vectors, alpha, seed)
  } else {
    function(errors) {
      gaussian_tally(design, errors + signal, contrasts$vectors, alpha)
    }
  }
  process <- its_process(design, truth)
  seen <- design$times + 1
  rates <- sum_over_series(process, max(seen), nsim, seed, function(e) {
    tally(e[seen, , drop = FALSE])
  }) / nsim
  tests <- if (has_classical(design$model)) {
    layout <- classical_layout(design)
    classical_tests(replace(layout$gaps, seen, seen %% 3), layout)$tests
  }
  counts <- design$model$family == "count"
  corrected <- if (counts) NA * rates[, 2] else rates[, 2]
  columns <- list(
    test = c(contrasts$test, tests$test),
    change = c(contrasts$change, tests$change),
    rate = rates[, 1], corrected = corrected,
    rate_se = rate_se(rates[, 1], nsim),
    corrected_se = rate_se(corrected, nsim), alpha = rep(alpha, nrow(rates))
  )
  columns$coverage <- if (counts) rates[, 2]
  lapply(columns, function(column) unname(column[!is.na(rates[, 1])]))
}

# For each test, the series that it rejects, and those that it does if
# corrected.
gaussian_tally <- function(design, y, vectors, alpha) {
  rejections <- function(p, series) rowSums(matrix(p <= alpha, ncol = series))
  rejected <- 0
  for (alike in alike_problems(design, y)) {
    p <- test_contrasts(alike$problem, vectors)$tests$p.value
    rejected <- rejected + rejections(p, length(alike$series))
  }
  counts <- cbind(rejected, NA * rejected)
  if (!has_classical(design$model)) {
    return(counts)
  }
  layout <- classical_layout(design)
  values <- matrix(layout$gaps, length(layout$gaps), ncol(y))
  values[design$times + 1, ] <- y
  tests <- correct_classical(classical_tests(values, layout), layout, 1 - alpha)
  critical <- stats::qt(
    1 - alpha / 2, tests$df[seq_len(length(tests$df) / ncol(y))]
  )
  beyond <- abs(tests$estimate / tests$std.error) >= critical
  rbind(counts, cbind(
    rowSums(matrix(beyond, ncol = ncol(y))),
    rejections(tests$p.corrected, ncol(y))
  ))
}

# A function of the latent errors that gives, for each test, the series that it
# rejects and those whose interval covers the truth.
count_tally <- function(design, truth, signal, vectors, alpha, seed) {
  exposure <- design$model$exposure %||% 1
  mean <- truth$mean_count * exposure / mean(exposure) * exp(signal)
  draw <- count_drawer(mean, truth, seed)
  true <- qr.fitted(qr(design$columns), signal)
  function(errors) {
    counts <- draw(errors)
    outcomes <- map_with_progress(seq_len(ncol(counts)), function(i) {
      tryCatch(
        {
          problem <- new_problem(design, as.double(counts[, i]))
          # An interval covers the truth if the test of the truth accepts.
          problem$response <- problem$response - cbind(0, true[problem$points])
          p <- matrix(test_contrasts(problem, vectors)$tests$p.value, ncol = 2)
          !is.na(p) & cbind(p[, 1] <= alpha, p[, 2] > alpha)
        },
        shortlag_error_zero_counts = function(error) matrix(0, ncol(vectors), 2)
      )
    })
    Reduce(`+`, outcomes, 0)
  }
}

# A function of the latent errors that draws Poisson counts about their `mean`.
count_drawer <- function(mean, truth, seed) {
  if (!all(mean >= 0 & mean <= 1e12)) {
    stop_shortlag(
      "argument", "The changes are in the log of the rate, and these take the ",
      "counts past a trillion, or below zero."
    )
  }
  chunk <- 0
  function(errors) {
    chunk <<- chunk + 1
    errors[] <- with_seed(
      (sum(seed) + 1e6 * chunk) %% 2^31,
      stats::rpois(length(errors), mean * exp(errors - truth$latent_sd^2 / 2)),
      c("Mersenne-Twister", "Inversion", "Rejection")
    )
    errors
  }
}
