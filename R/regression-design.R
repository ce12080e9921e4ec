# A design: all that is known of a series in phases before its values are.
#   times      each point's steps from the first
#   phase      each point's run of one label, numbered from 1
#   sizes      the points in each phase
#   labels     the text of each phase
#   modelled   how many phases are fitted; a last one may be left out
#   columns    a row for each point. The last `varying` columns come once for
#   varying    each of the `shapes`, which are their prior weights.
#   shapes
#   lines      for each leading column that belongs to a phase: that `phase`,
#              whether it is a `slope`, and the time of its `origin`
#   contrasts  the `vectors` that can be tested, a column each, with the `test`
#              and the `change` that each one is
#   model      the `errors`, `max_rho`, `family` and `exposure`, from which the
#              error nodes follow, for counts any `control`, for values that
#              never vary a `resolution`, and the analysis' own settings
new_design <- function(times, sizes, labels, columns, lines, contrasts, model,
                       modelled = length(sizes), shapes = 1, varying = 0) {
  list(
    times = as.double(times), phase = rep.int(seq_along(sizes), sizes),
    sizes = sizes, labels = labels, modelled = modelled, columns = columns,
    varying = varying, shapes = shapes, lines = lines, contrasts = contrasts,
    model = model
  )
}

# Those of a design's contrasts that are `kept`.
pick_contrasts <- function(contrasts, kept) {
  list(
    test = contrasts$test[kept], change = contrasts$change[kept],
    vectors = contrasts$vectors[, kept, drop = FALSE]
  )
}

# A plain model has only its phases' lines, and Gaussian errors.
is_plain <- function(model) {
  model$family == "gaussian" && is.null(model$season) &&
    is.null(model$covariates)
}

# A B A B becomes A#1, B#1, A#2, B#2.
number_repeats <- function(labels) {
  if (!anyDuplicated(labels)) {
    return(labels)
  }
  turn <- stats::ave(seq_along(labels), labels, FUN = seq_along)
  ifelse(labels %in% labels[turn > 1], paste0(labels, "#", turn), labels)
}

check_spare_points <- function(design, spare, others = NULL) {
  if (spare < 2) {
    stop_shortlag(
      "phase", "Phases ", enumerate(quoted(number_repeats(design$labels))),
      " have ", sum(design$sizes), " points in all, too few to estimate ",
      if (length(others) > 0) {
        paste0(enumerate(backticked(others)), " and then ")
      },
      "the errors' variance and autocorrelation: they need ", 2 - spare,
      " more.",
      if (!isFALSE(design$model$trend)) {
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

check_its_length <- function(series) {
  if (series$n > limits$its_length) {
    stop_limit(
      paste("The number of points in", series$label), series$n,
      limits$its_length, "Analyse it in shorter stretches."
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

# For each shape, the least-squares residuals of the columns of `y`.
shape_residuals <- function(design, y) {
  lapply(seq_along(design$shapes), function(shape) {
    columns <- shape_columns(design, shape)
    as.matrix(stats::.lm.fit(columns, y - y[1])$residuals)
  })
}

# Their sums of squares, a row for each shape, in a unit that cannot overflow.
# Rounding never decides between shapes that fit alike.
shape_squares <- function(fits, y) {
  unit <- max(abs(y - y[1]), 1e-300)
  squares <- lapply(fits, function(x) colSums((x / unit)^2))
  signif(do.call(rbind, squares) + 1e-16, 9)
}
