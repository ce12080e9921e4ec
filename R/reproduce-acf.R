reproduce_ke <- function(nsim, B) {
  design <- merge(
    published_figures("ke2018-models"), data.frame(variance = c(0.5, 1, 1.5))
  )
  models <- lapply(seq_len(nrow(design)), function(i) {
    weights <- unlist(design[i, paste0("weight", 1:3)])
    arguments <- list(weights, sd = sqrt(design$variance[i]))
    do.call(arma_model, stats::setNames(arguments, c(design$kind[i], "sd")))
  })
  names(models) <- paste0(design$model, ", variance ", design$variance)
  study <- study_acf(
    c(50, 100, 200), models, c("normal", "t", "gamma"),
    nsim = nsim, B = B
  )
  study$variance <- design$variance[match(study$model, names(models))]
  null <- startsWith(study$model, "M0")
  rows <- rbind(
    compare_off_level(study[null, ], nsim),
    compare_power_gains(study[!null, ], nsim, B)
  )
  list(rows = rows, study = study)
}

# How many of the 81 sizes lie outside the band that 1,000 runs allow.
compare_off_level <- function(sizes, nsim) {
  figures <- published_figures("ke2018-counts")
  count <- vapply(seq_len(nrow(figures)), function(i) {
    own <- sizes$type == figures$type[i] & sizes$method == figures$method[i]
    rate <- stats::ave(sizes$rate[own], sizes$n[own], FUN = function(rate) {
      rescale_rates(rate, nsim, 1000)
    })
    margin <- 1.96 * rate_se(0.05, 1000)
    sum(rate < 0.05 - margin & figures$side[i] != "above") +
      sum(rate > 0.05 + margin & figures$side[i] != "below")
  }, 0)
  share <- (count + figures$published) / (2 * 81)
  sides <- c(either = "off level", below = "conservative", above = "liberal")
  compare_figures(
    ifelse(figures$type == "acf", "Figure 1", "Figure 3"),
    paste0(figures$type, ", ", figures$method, ", ", sides[figures$side]),
    figures$published, count,
    3 * sqrt(81 * share * (1 - share) * (1 + max(1, 1000 / nsim))),
    paste0("of 81", if (nsim != 1000) ", rescaled to 1,000 runs")
  )
}

# Gives rates from `from` runs the scatter that they would have from `to`.
rescale_rates <- function(rate, from, to) {
  noise <- mean(rate) * (1 - mean(rate))
  real <- max(stats::var(rate) - noise / from, 0)
  stretch <- sqrt((real + noise / to) / (real + noise / from + 1e-300))
  mean(rate) + stretch * (rate - mean(rate))
}

# The regressions of the surrogate test's gain in power over the 1/T test.
# The paper's standard errors are mostly lack of fit, which a fresh run shares,
# so the tolerance rests on the Monte Carlo error alone.
compare_power_gains <- function(power, nsim, B) {
  figures <- published_figures("ke2018-regressions")
  fits <- lapply(c("acf", "pacf"), function(type) {
    cells <- power[power$type == type & power$method == "surrogate", ]
    plain <- power[power$type == type & power$method == "asymptotic", ]
    terms <- cbind(
      1, outer(cells$innovations, c("normal", "t"), "=="),
      outer(cells$n, c(50, 200), "=="), outer(cells$variance, c(1, 1.5), "=="),
      cells$true
    )
    gain <- cells$rate - plain$rate
    loadings <- solve(crossprod(terms), t(terms))
    # Both tests see the same series, so a gain varies only by the share on
    # which they differ: the gain itself, and about 1% that cancels.
    cbind(loadings %*% gain, loadings^2 %*% (abs(gain) + 0.01))
  })
  fits <- do.call(rbind, fits)
  # A percentile band of fewer shuffles rejects more often.
  coarser <- (figures$term == "intercept") * 4 * abs(1 / B - 1 / 2000)
  tolerance <- 4 * sqrt(fits[, 2] * (1 / nsim + 1 / 1000)) + 5e-4 + coarser
  compare_figures(
    paste("Table", figures$table), paste0(figures$type, ", ", figures$term),
    figures$published, fits[, 1], tolerance,
    ifelse(
      abs(figures$published) <= tolerance, "uninformative: zero would agree", ""
    )
  )
}
