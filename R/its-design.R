# In the order of the enum in src/estimate/classical.h.
classical_tests <- c(
  "mood", "walker_lev_1", "walker_lev_2", "walker_lev_3", "double_extrapolation"
)

# All that a calibration depends on. `gaps` has NA where the series has, and
# `sizes` counts the points of each phase.
its_design <- function(gaps, sizes, trend) {
  count <- length(sizes)
  # One point after the last change gives no line, and is left to Mood's test.
  modelled <- count - (trend && sizes[count] == 1)
  points <- sum(sizes)
  # Evenly spaced arcsines, closer together than the likelihood is wide.
  half <- ceiling(4 + 0.8 * sqrt(points))
  angles <- asin(1 - 0.1 / points) * (-half:half) / half
  list(
    gaps = gaps, sizes = as.double(sizes), trend = trend, modelled = modelled,
    angles = angles,
    # Power is wanted most where errors usually are: moderately correlated.
    interest = stats::dnorm(sin(angles), 0.25, 0.4) + 0.02
  )
}

check_phase_sizes <- function(sizes, labels, trend) {
  count <- length(sizes)
  if (count > limits$phases) {
    stop_limit(
      "The number of phases in `phase`", count, limits$phases,
      "Every change of label starts a phase."
    )
  }
  needed <- c(2 + trend, rep(2, count - 2), 1)
  short <- which(sizes < needed)[1]
  if (!is.na(short)) {
    what <- if (trend) "its line" else "its mean"
    stop_shortlag(
      "phase", "Phase ", quoted(labels[short]), " has ",
      counted(sizes[short], "point"), ", too few to estimate ", what,
      " and the errors about it: it needs ", needed[short], ".",
      if (trend && sizes[short] == 2) " Use `trend = FALSE` to compare means."
    )
  }
  lone <- trend && sizes[count] == 1
  spare <- sum(sizes) - count * (1 + trend) + lone
  if (spare < 2 && !(lone && count == 2)) {
    stop_shortlag(
      "phase", "Phases ", enumerate(quoted(labels)), " have ", sum(sizes),
      " points in all, too few to estimate the errors' variance and ",
      "autocorrelation: they need ", 2 - spare, " more.",
      if (trend) " Use `trend = FALSE` to compare means."
    )
  }
}

# The design with its calibration, simulated once from a fixed stream.
calibrated_design <- function(gaps, sizes, trend) {
  key <- paste(c("its", sizes, trend, which(is.na(gaps))), collapse = " ")
  cached(key, {
    design <- its_design(0 * gaps, sizes, trend)
    seed <- internal_seed("its")
    design <- c(design, .Call(C_its_tune, design, c(seed, 1), engine()))
    c(design, its_null_tables(design, c(seed, 2)))
  })
}

# The columns of a study of series without change; see src/simulate/its.h.
its_null_columns <- function(design) {
  list(
    angle = 0, total = 1:4, separate = 5:8,
    statistics = 8 + seq_len(5 * (length(design$sizes) - 1))
  )
}

its_replicates <- function(design, process, nsim, seed, keep) {
  spec <- list(nsim = nsim, basis = design$basis)
  .Call(C_its_replicates, design, process, spec, keep, seed, engine())
}

its_null_tables <- function(design, seed, nsim = 4096) {
  columns <- its_null_columns(design)
  kept <- c(columns$separate[1], columns$angle, columns$statistics)
  keep <- keeping(kept, store = TRUE)
  scores <- seq(-3.5, 3.5, 0.25)
  nodes <- map_with_progress(sin(design$angles), function(rho) {
    process <- gaussian_process(rho)
    values <- its_replicates(design, process, nsim, seed, keep)$values
    dim(values) <- c(nsim, length(kept))
    quantiles <- column_quantiles(values, stats::pnorm(scores))
    list(quantiles = quantiles[, -1], r1 = mean(values[, 1]))
  })
  quantiles <- simplify2array(lapply(nodes, `[[`, "quantiles"))
  quantiles[, 1, ] <- t(apply(quantiles[, 1, ], 1, cummax))
  list(
    scores = scores, quantiles = quantiles,
    mean_r1 = cummax(vapply(nodes, `[[`, 0, "r1"))
  )
}

# Analyses each column of `values`, and splits the rows of the answer as
# src/simulate/its.h lays them out.
analyse_its <- function(values, design, level) {
  found <- .Call(C_its_analyse, values, design, level, engine())
  terms <- 5 * design$modelled * (1 + design$trend)
  tests <- 5 * (length(design$sizes) - 1)
  part <- function(from, count) found[from + seq_len(count), , drop = FALSE]
  list(
    rho = part(0, 4), change_correlation = found[5, ], terms = part(5, terms),
    correlations = part(5 + terms, 8), classical = part(13 + terms, 3 * tests),
    corrected = part(13 + terms + 3 * tests, 2 * tests)
  )
}

# The tests of an analysis, as columns with a row for each test of each series:
# first the changes in level and slope, then the classical tests.
its_columns <- function(found, design, level) {
  per_phase <- 1 + design$trend
  every <- function(part, step, field) {
    part[field + step * (seq_len(nrow(part) / step) - 1), , drop = FALSE]
  }
  term <- function(field) {
    every(found$terms, 5, field)[-seq_len(per_phase), , drop = FALSE]
  }
  none <- NA * term(1)
  estimate <- every(found$classical, 3, 1)
  se <- every(found$classical, 3, 2)
  df <- every(found$classical, 3, 3)
  t <- estimate / se
  critical <- stats::qt((1 + level) / 2, df[, 1])
  changes <- seq_along(design$sizes[-1])
  tested <- changes[changes < design$modelled]
  # Walker and Lev report F, the square of t.
  power <- 1 + startsWith(classical_tests, "walker")
  list(
    test = c(
      rep(c("level", "slope")[seq_len(per_phase)], length(tested)),
      rep(classical_tests, length(changes))
    ),
    change = c(rep(tested, each = per_phase), rep(changes, each = 5)),
    estimate = rbind(term(1), estimate),
    statistic = rbind(term(1) / term(2), t^power),
    p.value = rbind(term(3), 2 * stats::pt(-abs(t), df)),
    conf.low = rbind(term(4), estimate - critical * se),
    conf.high = rbind(term(5), estimate + critical * se),
    std.error = rbind(term(2), se), df = rbind(none, df),
    critical = rbind(none, critical^power + 0 * df),
    critical.corrected = rbind(none, every(found$corrected, 2, 2)^power),
    p.corrected = rbind(none, every(found$corrected, 2, 1))
  )
}
