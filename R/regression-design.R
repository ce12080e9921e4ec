# A design: all that is known of a series before its values are.
#   times      each point's steps from the first
#   columns    a row for each point. The last `varying` columns come once for
#   varying    each of the `shapes`, which are their prior weights.
#   shapes
#   contrasts  from new_contrasts()
#   model      the `errors`, `max_rho`, `family` and `exposure`, and whether the
#              errors have `cycles`, up to any `cycle_rho`, from which their
#              nodes follow; any `control`; for values that never vary a
#              `resolution`; and the analysis' own settings
# Typical errors also use any `onsets`, from phased_onsets(), and any
# `predictors` with which the spread may go.
# Without phases the rest may be left out, and the series is one.
#   phase      each point's run of one label, numbered from 1
#   sizes      the points in each phase
#   labels     the text of each phase
#   modelled   how many phases are fitted; a last one may be left out
#   lines      for each leading column that belongs to a phase: that `phase`,
#              whether it is a `slope`, and the time of its `origin`
new_design <- function(times, columns, contrasts, model, sizes = length(times),
                       labels = "", lines = list(phase = rep(1, ncol(columns))),
                       modelled = length(sizes), shapes = 1, varying = 0) {
  list(
    times = as.double(times), phase = rep.int(seq_along(sizes), sizes),
    sizes = sizes, labels = labels, modelled = modelled, columns = columns,
    varying = varying, shapes = shapes, lines = lines, contrasts = contrasts,
    model = model
  )
}

# The `vectors` that can be tested, a column for each `term`. A fit tests those
# that are `shown`, and coef() gives the `main` ones, which come first. An
# analysis may add fields of its own.
new_contrasts <- function(vectors, term, main = TRUE, shown = TRUE, ...) {
  each <- function(x) rep_len(x, length(term))
  list(
    vectors = vectors, term = term, main = each(main), shown = each(shown), ...
  )
}

# The subset of a design's contrasts that is `kept`.
pick_contrasts <- function(contrasts, kept) {
  lapply(contrasts, \(x) if (is.matrix(x)) x[, kept, drop = FALSE] else x[kept])
}

main_contrasts <- function(design) {
  pick_contrasts(design$contrasts, design$contrasts$main)
}

shown_contrasts <- function(design) {
  pick_contrasts(design$contrasts, design$contrasts$shown)
}

# The intercept and any trend, season and covariates, in rows `at` any times.
adjusting_columns <- function(times, model, at = times) {
  cbind(
    rep(1, length(at)), trend = if (model$trend) at - mean(times),
    season_columns(times, model$season, at), model$covariates
  )
}

# A plain model has only its phases' lines, fitted to the values as they are.
is_plain <- function(model) {
  !family_named(model$family)$weighted && is.null(model$season) &&
    is.null(model$covariates)
}

check_spare_points <- function(design, spare, others = NULL) {
  if (spare < 2) {
    phased <- length(design$sizes) > 1
    phases <- enumerate(quoted(number_repeats(design$labels)))
    stop_shortlag(
      if (phased) "phase" else "too_short",
      if (phased) paste("Phases", phases, "have ") else "The series has ",
      sum(design$sizes), " points in all, too few to estimate ",
      if (length(others) > 0) {
        paste0(enumerate(backticked(others)), " and then ")
      },
      "the errors' variance and autocorrelation: they need ", 2 - spare,
      " more.",
      if (phased && !isFALSE(design$model$trend)) {
        " Use `trend = FALSE` to compare means."
      },
      if (anyDuplicated(design$labels) && design$varying == 0) {
        " condition_test() joins phases with one label."
      }
    )
  }
}

# Seasons and covariates must leave points to spare, and add something new.
check_columns <- function(design, columns) {
  names <- colnames(columns)
  others <- unique(names[names != ""])
  check_limit(ncol(columns), limits$terms, "The number of terms", paste0(
    "Use fewer ", if (isTRUE(design$model[["cycles"]])) "`predictors` or ",
    "`covariates`."
  ))
  check_spare_points(design, nrow(columns) - ncol(columns), others)
  for (name in first_aliased(columns)) {
    stop_shortlag(
      "collinear", "The term ", backticked(name),
      " is constant, or follows from ",
      if (length(design$sizes) > 1) "the phases' lines and ",
      "the terms before it, so its effect cannot be told from theirs. Leave ",
      "it out."
    )
  }
}

# The label of each point.
point_labels <- function(design) {
  design$labels[design$phase]
}

# The columns of one shape.
shape_columns <- function(design, shape) {
  terms <- count_terms(design)
  fixed <- seq_len(terms - design$varying)
  own <- terms + design$varying * (shape - 2) + seq_len(design$varying)
  design$columns[, c(fixed, own), drop = FALSE]
}
