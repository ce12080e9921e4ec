# The columns of an interrupted series, and the contrasts among them.
#
# A `design` is a result of its_test(), or as much of one as describes the
# series: `x`, with NA in its gaps, `sizes`, `modelled`, `trend` and `model`.
# Times here count steps from the first point.

check_trend <- function(trend) {
  if (!isTRUE(trend) && !isFALSE(trend) && !identical(trend, "after")) {
    stop_argument("trend", "TRUE, FALSE or \"after\"", trend)
  }
  as.vector(trend)
}

# The plain model is the one that the classical tests go with.
is_plain <- function(model) {
  model$family == "gaussian" && is.null(model$season) &&
    is.null(model$covariates)
}

new_design <- function(x, sizes, phases, trend, model) {
  count <- length(sizes)
  # One point after the last change gives no line, and is left to Mood's test.
  lone <- isTRUE(trend) && sizes[count] == 1 && model$errors == "ar1" &&
    is_plain(model)
  design <- list(
    x = x, sizes = sizes, phases = phases, modelled = count - lone,
    trend = trend, model = model
  )
  check_phase_sizes(design)
  design
}

# Without the numbers that tell repeated labels apart.
plain_labels <- function(design) {
  numbers <- design[["model"]]$labels
  repeated <- numbers %in% numbers[duplicated(numbers)]
  plain <- sub("#[0-9]+$", "", design$phases)
  if (is.null(numbers)) plain else ifelse(repeated, plain, design$phases)
}

observed_times <- function(design) {
  which(!is.na(design$x)) - 1
}

point_phases <- function(design) {
  rep.int(seq_along(design$sizes), design$sizes)
}

# Midway between the two points around each change.
change_times <- function(design) {
  times <- observed_times(design)
  last <- cumsum(design$sizes)[-length(design$sizes)]
  (times[last] + times[last + 1]) / 2
}

# Each phase has a term for its change in level and, if it has a line, one for
# its change in slope. A phase of one point keeps the slope of the one before.
phase_terms <- function(design) {
  phase <- seq_len(design$modelled)
  sloped <- !isFALSE(design$trend) & design$sizes[phase] > 1 &
    (phase > 1 | isTRUE(design$trend))
  phase <- rep.int(phase, 1 + sloped)
  list(phase = phase, slope = !starts_run(phase))
}

# The terms at `times`, on the lines of `phase`.
phase_columns <- function(design, times, phase) {
  terms <- phase_terms(design)
  origin <- c(0, change_times(design))[terms$phase]
  each <- function(x) rep(x, each = length(times))
  values <- (phase >= each(terms$phase)) *
    (times - each(origin))^each(terms$slope)
  matrix(values, length(times))
}

# Every column at the observed points, on the lines of `phase`.
its_columns <- function(design, phase = point_phases(design)) {
  times <- observed_times(design)
  cbind(
    phase_columns(design, times, phase),
    season_columns(times, design$model$season), design$model$covariates
  )
}

# With a point in each period of at least three cycles, each period gets a term
# of its own. Otherwise there is a harmonic for every 12 points, from 1 to 4.
season_columns <- function(times, period) {
  if (is.null(period)) {
    return(NULL)
  }
  if (period == round(period) && period <= 24 && length(times) >= 3 * period) {
    periods <- sort(unique(times %% period))
    columns <- outer(times %% period, periods[-1], "==") - 1 / length(periods)
  } else {
    columns <- harmonics(times, period, min(max(length(times) %/% 12, 1), 4))
  }
  colnames(columns) <- rep("season", ncol(columns))
  columns
}

# At most `count` pairs, less any that coincide at the times observed.
harmonics <- function(times, period, count) {
  turns <- outer(2 * times / period, seq_len(min(count, period %/% 2)))
  waves <- cbind(cospi(turns), sinpi(turns))
  fit <- qr(cbind(1, waves))
  waves[, fit$pivot[seq_len(fit$rank)][-1] - 1, drop = FALSE]
}

# The changes in level and slope: which `test` and `change` each one is, and its
# column of `vectors`.
change_contrasts <- function(design, columns) {
  terms <- phase_terms(design)
  tested <- which(terms$phase > 1)
  list(
    test = c("level", "slope")[1 + terms$slope[tested]],
    change = terms$phase[tested] - 1L,
    vectors = diag(columns)[, tested, drop = FALSE]
  )
}

# The effect of each `change` at each of the `times`: its phase's line less that
# of the phase before.
effect_vectors <- function(design, change, times, columns) {
  effects <- phase_columns(design, times, change + 1) -
    phase_columns(design, times, change)
  rbind(t(effects), matrix(0, columns - ncol(effects), length(times)))
}

# The mean effect over each later phase and then, if two labels alternate, that
# of the second label over all the changes.
average_vectors <- function(design, columns) {
  changes <- seq_len(design$modelled - 1)
  middles <- rowsum(observed_times(design), point_phases(design)) / design$sizes
  vectors <- effect_vectors(design, changes, middles[changes + 1], columns)
  if (!alternates(design)) {
    return(vectors)
  }
  cbind(vectors, vectors %*% (-(-1)^changes / length(changes)))
}

alternates <- function(design) {
  design$modelled > 2 && max(design$model$labels[seq_len(design$modelled)]) == 2
}

check_phase_sizes <- function(design) {
  sizes <- design$sizes
  count <- length(sizes)
  if (count > limits$phases) {
    stop_limit(
      "The number of phases in `phase`", count, limits$phases,
      "Every change of label starts a phase."
    )
  }
  sloped <- isTRUE(design$trend)
  if (sizes[1] < 2 + sloped) {
    stop_shortlag(
      "phase", "Phase ", quoted(design$phases[1]), " has ",
      counted(sizes[1], "point"), ", too few to estimate its ",
      if (sloped) "line" else "mean", " and the errors about it: it needs ",
      2 + sloped, ".",
      if (sloped && sizes[1] == 2) " Use `trend = FALSE` to compare means."
    )
  }
  if (design$modelled > 1) {
    points <- sum(sizes[seq_len(design$modelled)])
    check_spare_points(design, points - length(phase_terms(design)$phase))
  }
}

check_spare_points <- function(design, spare, others = NULL) {
  if (spare < 2) {
    stop_shortlag(
      "phase", "Phases ", enumerate(quoted(design$phases)), " have ",
      sum(design$sizes), " points in all, too few to estimate ",
      if (length(others) > 0) {
        paste0(enumerate(backticked(others)), " and then ")
      },
      "the errors' variance and autocorrelation: they need ", 2 - spare,
      " more.",
      if (!isFALSE(design$trend)) " Use `trend = FALSE` to compare means."
    )
  }
}

# Seasons and covariates must leave points to spare, and add something new.
check_columns <- function(design, columns) {
  names <- colnames(columns)
  others <- unique(names[names != ""])
  if (ncol(columns) > limits$terms) {
    stop_limit(
      "The number of terms", ncol(columns), limits$terms,
      "Use fewer `covariates`."
    )
  }
  check_spare_points(design, nrow(columns) - ncol(columns), others)
  fit <- qr(columns)
  if (fit$rank < ncol(columns)) {
    stop_shortlag(
      "collinear", "The term ", backticked(names[fit$pivot[fit$rank + 1]]),
      " is constant, or follows from the phases' lines and the terms before ",
      "it, so its effect cannot be told from theirs. Leave it out."
    )
  }
}
