# The drift that the cases of a joint pool may share. Their residuals, summed at
# each time, show it beside the noise that independent cases would give.

# One series of totals tells the drift's size well, so it gets this many.
joint_drift_sizes <- 24

# For each answer of a joint `fit`: the `weight` of no drift and of each drift,
# and the `variance` that each adds. NULL if the times are too few to tell.
joint_drifts <- function(fit, design) {
  points <- design$points
  step <- stats::median(diff(sort(unique(points$clock))))
  width <- max(diff(range(points$clock)) / time_stretches, step)
  points$clock <- width * round(points$clock / width)
  weighty <- which(fit$weights > 1e-9 * max(fit$weights))
  regions <- lapply(split(weighty, points$region[weighty]), function(rows) {
    region_totals(fit, rows, points[rows, ], family_of(design)$bounded)
  })
  regions <- regions[lengths(regions) > 0]
  if (length(regions) == 0) {
    return(NULL)
  }
  model <- design$model
  if (design$kind != "trends") {
    return(weigh_drifts(regions, model))
  }
  lapply(asked_nulls(model), function(null) {
    own <- if (null == "fluctuation") model else walking_model(model)
    weigh_drifts(regions, own)[[1]]
  })
}

# The regions' drifts are independent, and of one kind and size. None is taken
# out of the estimate, so the square of its mean effect is added too.
weigh_drifts <- function(regions, model) {
  every <- function(name) vapply(regions, `[[`, 0, name)
  unit <- mean(every("unit"))
  drifts <- drift_models(
    mean(every("cases")), model, max(every("span")), TRUE,
    most = most_drift * max(every("variance") / unit, 1),
    count = joint_drift_sizes
  )
  drifts$variance <- unit * drifts$variance
  fits <- lapply(regions, function(own) {
    spec <- list(
      knots = own$knots, contrasts = ncol(own$effects), drifts = drifts
    )
    fit <- .Call(C_drift_fits, own$sums, spec, engine())
    replace(fit, "mean", list(fit$mean %*% own$effects))
  })
  total <- \(name) Reduce(`+`, lapply(fits, `[[`, name))
  logs <- c(0, log(drifts$odds) + total("log_ratio"))
  weight <- prop.table(exp(logs - max(logs)))
  kept <- weight > 1e-9
  added <- rbind(0, total("variance") + total("mean")^2)
  lapply(seq_len(ncol(added)), function(k) {
    list(weight = weight[kept], variance = added[kept, k], df = drift_df)
  })
}

# What the `points` of one region, which are these `rows` of the `fit`, say of
# its drift: the `sums` of src/infer/drift.h at its `knots`, and the `effects`
# of the drift on the terms. `unit` is the variance of one of its `cases` at one
# time, and `variance` that of their mean. NULL if they say too little.
region_totals <- function(fit, rows, points, bounded) {
  case <- rank_distinct(points$case)
  slot <- rank_distinct(points$clock)
  if (max(case) < 2 || max(slot) < 3) {
    return(NULL)
  }
  cell <- case + max(case) * (slot - 1)
  spread <- function(x) {
    table <- matrix(0, max(case), max(slot))
    replace(table, sort(unique(cell)), rowsum(x[rows], cell))
  }
  weights <- spread(fit$weights)
  # The weights of paired trials have already lost each case's own level.
  if (bounded) weights <- weights / pmax(1 - 1 / tabulate(case), 0.5)
  residuals <- spread(fit$residuals)
  own <- own_errors(residuals, weights)
  root <- sqrt(colSums(weights))
  slopes <- rowsum(fit$slopes[rows, , drop = FALSE], slot)
  taken <- crossprod(weights / sqrt(rowSums(weights))) +
    slopes %*% solve(fit$information, t(slopes))
  # The totals vary only in the directions that the fit has left them.
  left <- eigen(diag(max(slot)) - taken / tcrossprod(root), TRUE)
  free <- left$values > 0.02
  if (sum(free) < 2 || own$df < 1) {
    return(NULL)
  }
  size <- sqrt(left$values[free])
  basis <- left$vectors[, free]
  errors <- own$variance * stats::toeplitz(own$rho^(seq_along(root) - 1))
  whiten <- \(x) forwardsolve(t(chol(crossprod(basis, errors %*% basis))), x)
  columns <- whiten(size * t(basis * root))
  totals <- whiten(crossprod(basis, colSums(residuals) / root) / size)
  df <- own$df + length(totals)
  scale <- sqrt((own$df + sum(totals^2)) / df)
  effects <- scale * rowsum(fit$influence[rows, , drop = FALSE], slot)
  information <- crossprod(columns)
  knots <- sort(unique(points$clock))
  list(
    sums = c(
      information[upper.tri(information, TRUE)],
      crossprod(columns, totals) / scale, effects, df
    ),
    effects = effects, knots = knots, span = diff(range(knots)),
    cases = sum(weights > 0) / length(knots),
    unit = own$variance / mean(weights[weights > 0]),
    variance = sum(colSums(residuals)^2 / root^2) / sum(weights)
  )
}

# The `variance` for unit weight, and the autocorrelation `rho`, that the cases'
# own errors give their totals. They come from the `residuals` about each time's
# mean, in a table of cases by times.
own_errors <- function(residuals, weights) {
  shares <- prop.table(weights, 2)
  apart <- residuals - t(t(shares) * colSums(residuals))
  kept <- weights * (1 - shares) * (1 - prop.table(weights, 1))
  lagged <- sum(apart[, -1] * apart[, -ncol(apart)]) / (sum(apart^2) + 1e-300)
  # Each case's level has taken this much from the autocorrelation.
  lost <- nrow(weights) / sum(weights > 0)
  list(
    variance = max(sum(apart^2) / (sum(kept) + 1e-300), 1e-8),
    rho = min(max(lagged + lost, 0), 0.9),
    df = sum(weights > 0) - sum(dim(weights)) + 1
  )
}
