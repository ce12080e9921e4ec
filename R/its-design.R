# The design of an interrupted series: its columns, and the contrasts among
# them.

# The model that some arguments ask for. Here and in the other analyses, one
# that is left out has the default of the exported function.
check_its_model <- function(given) {
  given <- c(given, defaults_of(its_test))
  trend <- given$trend
  if (!isTRUE(trend) && !isFALSE(trend) &&
    !list(trend) %in% list("after", "common")) {
    stop_argument("trend", "TRUE, FALSE, \"after\" or \"common\"", trend)
  }
  family <- check_family(given$family)
  errors <- check_choice(given$errors, c("typical", "robust", "ar1"), "errors")
  # Counting is itself noise.
  noisy <- errors == "ar1" && family_named(family)$weighted
  model <- list(
    errors = if (noisy) "robust" else errors,
    max_rho = check_max_rho(given$max_rho), family = family,
    season = check_season(given$season), trend = as.vector(trend),
    onset = check_choice(given$onset, c("any", "abrupt"), "onset")
  )
  with_typical_settings(model, given$season, wandering_prior[["usual"]])
}

# Whether the slope may change with the phase.
bends <- function(trend) {
  isTRUE(trend) || identical(trend, "after")
}

# One point after the last change gives no line, and is left to Mood's test.
ends_alone <- function(sizes, model) {
  isTRUE(model$trend) && sizes[length(sizes)] == 1 && model$errors == "ar1" &&
    is_plain(model)
}

its_design <- function(times, sizes, labels, model) {
  check_phase_sizes(sizes, labels, model$trend)
  count <- length(sizes)
  lone <- ends_alone(sizes, model)
  lines <- phase_lines(times, sizes, count - lone, model$trend)
  phase <- rep.int(seq_len(count), sizes)
  columns <- cbind(
    line_columns(lines, times, phase), season_columns(times, model$season),
    model$covariates
  )
  design <- new_design(
    times, columns, NULL, model, sizes, labels, lines, count - lone
  )
  if (design$modelled > 1) {
    check_spare_points(design, length(times) - lone - length(lines$phase))
  }
  if (!is_plain(model)) {
    check_columns(design, columns)
  }
  if (is_typical(model) && model$onset == "any") {
    design$onsets <- its_onsets(design)
  }
  design$contrasts <- its_contrasts(design)
  # Other terms can mimic an onset, and close points can all precede a late one.
  safe <- is_plain(model) && min(diff(times)) >= usual_spacing(times)
  if (safe || has_full_rank(design)) design else in_onset(design, 1)
}

# An onset must be complete within each phase or, to be told from its line,
# within the first half.
its_onsets <- function(design) {
  sizes <- design$sizes[-1]
  sessions <- min(sizes[sizes > 1], max(sizes))
  parts <- 1 + bends(design$model$trend)
  phased_onsets(sessions / parts, usual_spacing(design$times))
}

# Each phase has a term for its change in level and, if it has a line, one for
# its change in slope. A phase of one point keeps the slope of the one before.
# A change lies midway between the two points around it.
phase_lines <- function(times, sizes, modelled, trend) {
  phase <- seq_len(modelled)
  first <- isTRUE(trend) || identical(trend, "common")
  sloped <- sizes[phase] > 1 & ifelse(phase > 1, bends(trend), first)
  phase <- rep.int(phase, 1 + sloped)
  origins <- c(0, change_times(times, sizes))
  list(phase = phase, slope = !starts_run(phase), origin = origins[phase])
}

change_times <- function(times, sizes) {
  last <- cumsum(sizes)[-length(sizes)]
  (times[last] + times[last + 1]) / 2
}

# The `lines` at any `times`, as they are in `phase`.
line_columns <- function(lines, times, phase) {
  each <- function(x) rep(x, each = length(times))
  values <- (phase >= each(lines$phase)) *
    (times - each(lines$origin))^each(lines$slope)
  matrix(values, length(times), length(lines$phase))
}

# The effect at each of the `times`: the fit in its `phase` less that in an
# earlier one. A vector has a row for each column of the design, and each lag.
effect_vectors <- function(design, phase, times, from = phase - 1) {
  lines <- line_columns(design$lines, times, phase) -
    line_columns(design$lines, times, from)
  others <- matrix(0, length(times), ncol(design$columns) - ncol(lines))
  lags <- if (!is.null(design[["onsets"]])) {
    lag_columns(design, times, phase) - lag_columns(design, times, from)
  }
  t(cbind(lines, others, lags))
}

# The changes in level and slope, and the mean effect over each later phase. If
# two labels alternate, that of the second over all the changes is change 0.
its_contrasts <- function(design) {
  lines <- design$lines
  labels <- design$labels
  tested <- which(lines$phase > 1)
  changes <- seq_len(max(lines$phase) - 1)
  means <- prop.table(outer(design$phase, changes + 1, "=="), 2)
  averages <- effect_vectors(design, design$phase, design$times) %*% means
  if (length(changes) > 1 && all(labels[changes + 1] %in% labels[1:2])) {
    averages <- cbind(averages, averages %*% (-(-1)^changes / length(changes)))
    changes <- c(changes, 0L)
  }
  kinds <- c("level", "slope")[1 + lines$slope[tested]]
  name_changes(
    cbind(diag(nrow(averages))[, tested, drop = FALSE], averages),
    c(kinds, rep("average", length(changes))),
    c(lines$phase[tested] - 1L, changes), number_repeats(labels)
  )
}

# Each contrast is a `test` of a `change`. An average is not shown if it is just
# the change in level.
name_changes <- function(vectors, test, change, phases) {
  main <- test != "average"
  new_contrasts(
    vectors, term_names(phases, test, change), main,
    main | change == 0 | any(test == "slope"), test = test, change = change
  )
}

term_names <- function(phases, test, change) {
  if (length(phases) == 2) {
    return(test)
  }
  changes <- c("overall", change_names(phases))[change + 1]
  make.unique(sprintf("%s: %s", test, changes))
}

change_names <- function(phases) {
  paste(phases[-length(phases)], "to", phases[-1])
}

check_phase_sizes <- function(sizes, labels, trend) {
  check_limit(
    length(sizes), limits$phases, "The number of phases in `phase`",
    "Every change of label starts a phase; condition_test() takes any number."
  )
  sloped <- isTRUE(trend)
  if (sizes[1] < 2 + sloped) {
    stop_shortlag(
      "phase", "Phase ", quoted(number_repeats(labels)[1]), " has ",
      counted(sizes[1], "point"), ", too few to estimate its ",
      if (sloped) "line" else "mean", " and the errors about it: it needs ",
      2 + sloped, ".",
      if (sloped && sizes[1] == 2) " Use `trend = FALSE` to compare means.",
      if (anyDuplicated(labels)) {
        " condition_test() joins phases with one label."
      }
    )
  }
}

# The phases after the first whose slope would be projected too far over the
# next phase.
too_short_to_project <- function(x) {
  if (x$modelled < 3) {
    return(integer())
  }
  lines <- x$design$lines
  spans <- tapply(
    x$design$times, x$design$phase, \(times) diff(range(times)) + 1
  )
  own <- intersect(lines$phase[lines$slope], seq_len(x$modelled - 1)[-1])
  own[spans[own + 1] > longest_projection * spans[own]]
}

# For each phase, the one that is projected over it: as `against` says, or else
# the one before unless that would reach too far.
projected_from <- function(x, against = NULL) {
  from <- pmax(seq_along(x$sizes) - 1, 1)
  if (is.null(against)) {
    return(replace(from, too_short_to_project(x) + 1, 1))
  }
  if (check_against(against) == "first") pmin(from, 1) else from
}

check_against <- function(against) {
  check_choice(against, c("previous", "first"), "against")
}
