# One cell of study_its().

# The true changes at the observed points, on the model's scale.
its_signal <- function(design, truth) {
  changes <- change_times(design$times, design$sizes)
  signal <- 0
  for (k in seq_along(changes)) {
    since <- design$times - changes[k]
    signal <- signal -
      (-1)^k * (since > 0) * (truth$level_change + truth$slope_change * since)
  }
  signal
}

# It also has its `contrasts`: the changes, and if asked each `average` effect.
its_scenario <- function(design, truth, average) {
  contrasts <- pick_contrasts(design$contrasts, design$contrasts$change > 0 &
    (average | design$contrasts$main))
  family <- family_of(design)
  truth$pattern_at <- truth$pattern[design$times %% length(truth$pattern) + 1]
  signal <- its_signal(design, truth)
  mean <- family$mean(
    signal + truth$pattern_at, 1, truth, design$model$exposure
  )
  # A control takes the pattern out.
  signal <- signal + is.null(truth[["control"]]) * truth$pattern_at
  true <- if (family$discrete) {
    coefficients <- qr.coef(qr(design$columns), signal)
    c(coefficients %*% contrasts$vectors[seq_along(coefficients), ])
  }
  scenario <- new_scenario(design, truth, mean, true, contrasts$vectors)
  c(scenario, list(contrasts = contrasts))
}

its_rejections <- function(scenario, alpha, nsim, seed) {
  design <- scenario$design
  contrasts <- scenario$contrasts
  classical <- has_classical(design$model)
  found <- tally_tests(scenario, alpha, nsim, seed, function(y) {
    if (classical) classical_rejections(design, y, alpha)
  })
  rates <- rbind(cbind(found$rate, NA), attr(found, "also") / nsim)
  tests <- if (classical) {
    layout <- classical_layout(design)
    seen <- design$times + 1
    classical_tests(replace(layout$gaps, seen, seen %% 3), layout)$tests
  }
  columns <- list(
    test = c(contrasts$test, tests$test),
    change = c(contrasts$change, tests$change),
    rate = rates[, 1], corrected = rates[, 2],
    rate_se = rate_se(rates[, 1], nsim),
    corrected_se = rate_se(rates[, 2], nsim), alpha = rep(alpha, nrow(rates))
  )
  columns$coverage <- if (!is.null(scenario$true)) found$coverage
  lapply(columns, function(column) unname(column[!is.na(rates[, 1])]))
}

# For each classical test, the series that it rejects, and those that it does if
# corrected.
classical_rejections <- function(design, y, alpha) {
  layout <- classical_layout(design)
  values <- matrix(layout$gaps, length(layout$gaps), ncol(y))
  values[design$times + 1, ] <- y
  tests <- correct_classical(classical_tests(values, layout), layout, 1 - alpha)
  critical <- stats::qt(
    1 - alpha / 2, tests$df[seq_len(length(tests$df) / ncol(y))]
  )
  count <- function(rejects) rowSums(matrix(rejects, ncol = ncol(y)))
  cbind(
    count(abs(tests$estimate / tests$std.error) >= critical),
    count(tests$p.corrected <= alpha)
  )
}
