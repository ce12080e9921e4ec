# The tables of Ke and Zhang (2018).

ke_paper <- function() {
  regression <- paste(
    "A regression of the surrogate test's gain in power over the 1/T test, for",
    c("autocorrelations.", "partial autocorrelations."),
    "Only the estimates are judged."
  )
  list(
    authors = "Ke and Zhang (2018)", nsim = 1000, compare = compare_ke,
    tables = list(
      "The true correlations of the five models, from their weights.", NULL,
      regression[1], regression[2]
    ),
    figures = ke_figures(),
    lacks = list(table = "Table 2 only lists the factors of their design.")
  )
}

compare_ke <- function(given, table) {
  if (is.null(table)) {
    study <- ke_study(given)
    null <- startsWith(study$model, "M0")
    gains <- compare_power_gains(study[!null, ], given, table)$rows
    rows <- rbind(compare_off_level(study[null, ], given$nsim), gains)
    return(list(rows = rows, study = study))
  }
  if (table == 1) {
    return(compare_ke_models())
  }
  study <- ke_study(given, paste0("M", 1:4), c("asymptotic", "surrogate"))
  c(compare_power_gains(study, given, table), list(study = study))
}

# A `row` of their Table 1.
ke_model <- function(row, variance = 1) {
  arguments <- list(unlist(row[paste0("weight", 1:3)]), sqrt(variance))
  do.call(arma_model, stats::setNames(arguments, c(row$kind, "sd")))
}

# Their 27 conditions, for some of their `models`, of which M0 is white noise.
ke_study <- function(given, models = paste0("M", 0:4), method = "all") {
  design <- merge(
    published_values("ke2018-models"), data.frame(variance = c(0.5, 1, 1.5))
  )
  design <- design[design$model %in% models, ]
  models <- Map(ke_model, split(design, seq_len(nrow(design))), design$variance)
  names(models) <- paste0(design$model, ", variance ", design$variance)
  study <- study_acf(
    c(50, 100, 200), models, c("normal", "t", "gamma"), method, given$nsim,
    B = given$B
  )
  study$variance <- design$variance[match(study$model, names(models))]
  study
}

# The weights and the correlations are both rounded to three decimals.
compare_ke_models <- function() {
  printed <- published_values("ke2018-correlations")
  models <- published_values("ke2018-models")
  true <- lapply(split(models, models$model), function(row) {
    true_correlogram(ke_model(row), 3)
  })
  rows <- compare_values(
    "Table 1", paste0(printed$model, ", ", printed$type, ", lag ", printed$lag),
    printed$published, unlist(true, use.names = FALSE), 0.0015
  )
  weights <- format_fixed(as.matrix(models[paste0("weight", 1:3)]))
  weights <- apply(matrix(weights, nrow(models)), 1, toString)
  weights <- paste(toupper(models$kind), weights)
  stub <- list(
    Model = printed$model, Weights = weights[match(printed$model, models$model)]
  )
  layout <- table_layout(
    rows, stub, in_words(printed$type), paste("Lag", printed$lag)
  )
  list(rows = rows, layout = layout)
}

# How many of the 81 sizes lie outside the band that 1,000 runs allow.
compare_off_level <- function(sizes, nsim) {
  printed <- published_values("ke2018-counts")
  count <- vapply(seq_len(nrow(printed)), function(i) {
    own <- sizes$type == printed$type[i] & sizes$method == printed$method[i]
    rate <- stats::ave(sizes$rate[own], sizes$n[own], FUN = function(rate) {
      rescale_rates(rate, nsim, 1000)
    })
    sum(rate < size_band(1000)[1] & printed$side[i] != "above") +
      sum(rate > size_band(1000)[2] & printed$side[i] != "below")
  }, 0)
  share <- (count + printed$published) / (2 * 81)
  sides <- c(either = "off level", below = "conservative", above = "liberal")
  compare_values(
    ifelse(printed$type == "acf", "Figure 1", "Figure 3"),
    paste0(printed$type, ", ", printed$method, ", ", sides[printed$side]),
    printed$published, count,
    3 * sqrt(81 * share * (1 - share) * (1 + max(1, 1000 / nsim))),
    paste0("of 81", if (nsim != 1000) ", rescaled to 1,000 runs")
  )
}

# Where 95% of the sizes of an exact test at 5% would lie, in so many `runs`.
size_band <- function(runs) {
  0.05 + c(-1.96, 1.96) * rate_se(0.05, runs)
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
compare_power_gains <- function(power, given, table) {
  printed <- published_table("ke2018-regressions", table)
  fits <- lapply(unique(printed$type), function(type) {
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
    cbind(
      loadings %*% gain, loadings^2 %*% (abs(gain) + 0.01),
      stats::coef(summary(stats::lm(gain ~ terms - 1)))[, c(2, 4)]
    )
  })
  fits <- do.call(rbind, fits)
  # A percentile band of fewer shuffles rejects more often.
  coarser <- (printed$term == "intercept") * 4 * abs(1 / given$B - 1 / 2000)
  tolerance <- 4 * sqrt(fits[, 2] * (1 / given$nsim + 1 / 1000)) + 5e-4 +
    coarser
  rows <- compare_values(
    paste("Table", printed$table), paste0(printed$type, ", ", printed$term),
    printed$published, fits[, 1], tolerance,
    ifelse(
      abs(printed$published) <= tolerance, "uninformative: zero would agree", ""
    )
  )
  stub <- list(Term = printed$term)
  layout <- rbind(
    table_layout(rows, stub, "", "Estimate"),
    table_cells(
      stub, "", "Standard error", format_fixed(printed$se),
      format_fixed(fits[, 3])
    ),
    table_cells(stub, "", "p", printed$p, format_p(fits[, 4]))
  )
  list(rows = rows, layout = layout)
}
