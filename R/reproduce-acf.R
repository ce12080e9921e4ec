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
    compare_off_level(study[null, ], nsim), compare_power_gains(study[!null, ])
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
compare_power_gains <- function(power) {
  figures <- published_figures("ke2018-regressions")
  fits <- lapply(c("acf", "pacf"), function(type) {
    cells <- power[power$type == type & power$method == "surrogate", ]
    plain <- power[power$type == type & power$method == "asymptotic", ]
    terms <- cbind(
      outer(cells$innovations, c("normal", "t"), "=="),
      outer(cells$n, c(50, 200), "=="), outer(cells$variance, c(1, 1.5), "=="),
      cells$true
    )
    data <- list(gain = cells$rate - plain$rate, terms = terms)
    stats::coef(summary(stats::lm(gain ~ terms, data)))
  })
  fits <- do.call(rbind, fits)
  compare_figures(
    paste("Table", figures$table), paste0(figures$type, ", ", figures$term),
    figures$published, unname(fits[, 1]),
    3 * sqrt(figures$se^2 + unname(fits[, 2])^2) + 5e-4
  )
}
