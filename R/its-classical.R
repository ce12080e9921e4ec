# The tests that Sween and Campbell (1965) studied, and their correction.

classical_names <- c(
  "mood", "walker_lev_1", "walker_lev_2", "walker_lev_3", "double_extrapolation"
)

# All that their null distributions depend on.
classical_layout <- function(design) {
  gaps <- rep(NA_real_, max(design$times) + 1)
  list(
    gaps = replace(gaps, design$times + 1, 0), sizes = as.double(design$sizes)
  )
}

# `tests` has each test of each change of each column of `values`; `total` and
# `separate` are the residual autocorrelations.
classical_tests <- function(values, layout) {
  found <- .Call(C_classical_tests, values, layout, engine())
  count <- length(found$tests$estimate)
  changes <- rep(seq_along(layout$sizes[-1]), each = length(found$names))
  found$tests$test <- rep_len(found$names, count)
  found$tests$change <- rep_len(changes, count)
  found
}

# The tests, with their `p.corrected` and `critical.corrected`.
correct_classical <- function(found, layout, level) {
  curve <- mean_r1_curve(layout)
  r1 <- found$separate[1, ]
  none <- NA * found$tests$estimate
  corrected <- list(p.value = none, critical = none)
  if (!all(is.na(r1)) && !anyNA(curve$r1)) {
    # Only the nodes on either side of these series are simulated.
    below <- findInterval(range(r1, na.rm = TRUE), curve$r1, all.inside = TRUE)
    nodes <- below[1]:(below[2] + 1)
    quantiles <- lapply(sin(curve$angles[nodes]), classical_quantiles, layout)
    spec <- list(
      scores = tabled_scores, mean_r1 = curve$r1[nodes], level = level,
      quantiles = unlist(quantiles)
    )
    t <- found$tests$estimate / found$tests$std.error
    corrected <- .Call(C_classical_correction, t, r1, spec, engine())
  }
  c(found$tests, list(
    p.corrected = corrected$p.value, critical.corrected = corrected$critical
  ))
}

# The mean lag-one autocorrelation about the separate lines, at each node.
mean_r1_curve <- function(layout) {
  cached(list("mean r1", layout), {
    times <- which(!is.na(layout$gaps))
    angles <- rho_angles(times)
    errors <- new_regression(
      times, matrix(0, length(times), 0), ar1_nodes(angles)
    )
    # The variance falls with the length, so this keeps the precision.
    spec <- list(nsim = 128 * min(max(2, 320 %/% length(times)), 32))
    seed <- c(internal_seed("its"), 3)
    r1 <- .Call(C_classical_mean_r1, layout, errors, spec, seed, engine())
    list(angles = angles, r1 = cummax(r1))
  })
}

classical_quantiles <- function(rho, layout) {
  cached(list(rho, layout), {
    spec <- list(nsim = 4096, scores = tabled_scores)
    seed <- c(internal_seed("its"), 2)
    process <- gaussian_process(rho)
    .Call(C_classical_quantiles, layout, process, spec, seed, engine())
  })
}

# The classical `tests` as columns of a table.
classical_columns <- function(tests, level) {
  t <- tests$estimate / tests$std.error
  df <- unique(tests$df)
  critical <- stats::qt((1 + level) / 2, df)[match(tests$df, df)]
  # Walker and Lev report F, the square of t.
  power <- 1 + grepl("walker", tests$test, fixed = TRUE)
  list(
    test = tests$test, change = tests$change,
    estimate = tests$estimate, statistic = t^power,
    p.value = 2 * stats::pt(-abs(t), tests$df),
    conf.low = tests$estimate - critical * tests$std.error,
    conf.high = tests$estimate + critical * tests$std.error,
    std.error = tests$std.error, df = tests$df, critical = critical^power,
    critical.corrected = tests$critical.corrected^power,
    p.corrected = tests$p.corrected
  )
}
