# Which cases meet the same shocks. A member may have a `region`: a number, or
# NA if it shares nothing. Without one, all share.

# The argument `shared` of pool_cases(): each case's `region`, and the `name` of
# their column.
read_shared <- function(given, x) {
  shared <- given$shared
  if (is.logical(shared) && length(shared) == 1) {
    region <- if (check_flag(shared, "shared")) 1 else NA
    return(list(region = rep(region, length(x$results))))
  }
  found <- read_grouping(given, x, "shared")
  check_limit(
    max(found$number, na.rm = TRUE), limits$regions,
    paste("The number of groups of", backticked(found$name), "in `shared`"),
    "With so many, use `cluster` and `shared = FALSE`."
  )
  list(region = found$number, name = found$name)
}

share_anything <- function(members) {
  !identical(members[[1]][["region"]], NA)
}

# Numbered from 1. A member that shares nothing is a region by itself.
regions_of <- function(members) {
  if (!share_anything(members)) {
    return(seq_along(members))
  }
  region <- vapply(members, function(member) member[["region"]] %||% 1, 0)
  match(region, unique(region))
}

# For one case's regression of `y` on its `columns`: its time `slots`, its
# standardised residuals, `shocks`, and their `weights` in the estimate of each
# of the contrasts `vectors`.
fitted_shocks <- function(y, columns, vectors, slots) {
  fit <- qr(columns)
  kept <- seq_len(fit$rank)
  residuals <- qr.resid(fit, y)
  size <- sqrt(sum(residuals^2) / max(length(y) - fit$rank, 1))
  weights <- qr.Q(fit)[, kept, drop = FALSE] %*% backsolve(
    qr.R(fit), vectors[fit$pivot[kept], , drop = FALSE], fit$rank,
    transpose = TRUE
  )
  list(
    slots = slots, shocks = residuals / max(size, 1e-300),
    weights = size * weights
  )
}

# For each of a pool's `own` cases, whose errors are taken as plain AR(1). Each
# estimate has had some drift `removed`.
case_shocks <- function(pool) {
  rho <- min(max(pool$rho, -0.9), 0.95)
  Map(pool$own, asplit(pool$removed, 1), f = function(case, removed) {
    white <- whitened(cbind(case$values, case$columns), case$times, rho)
    vectors <- t(t(case$vectors) * pool$unit / pmax(case$shares, 1e-300))
    c(
      fitted_shocks(white[, 1], white[, -1, drop = FALSE], vectors, case$slot),
      list(removed = pool$unit * removed)
    )
  })
}

# For a case whose `y` follows from a line and some `earlier` values. The
# estimates are those of the `shown` columns, each times its `unit`.
lagged_shocks <- function(y, earlier, slots, shown, unit = 1) {
  rows <- which(stats::complete.cases(earlier))
  if (length(rows) == 0) {
    return(list(slots = slots[1], shocks = 0, weights = 0 * t(shown)))
  }
  columns <- cbind(1, rows, earlier[rows, , drop = FALSE])
  vectors <- diag(ncol(columns))[, shown + 2, drop = FALSE]
  fitted_shocks(y[rows], columns, t(t(vectors) * unit), slots[rows])
}

# The variance that covariances between the `cases` add to some sums of all
# their shocks; see src/infer/covariance.h. `weights` has a column for each sum,
# and a row for each point. This assumes nothing about which cases go together.
shared_variances <- function(cases, weights) {
  slots <- lapply(cases, `[[`, "slots")
  shocks <- lapply(cases, \(x) x$shocks / sqrt(mean(x$shocks^2) + 1e-300))
  slot <- rank_distinct(unlist(slots))
  spec <- list(
    cases = length(cases), case = rep(seq_along(cases), lengths(slots)) + 0,
    slots = max(slot), slot = as.double(slot), weights = weights
  )
  pmax(.Call(C_shared_variances, unlist(shocks), spec, engine()), 0)
}

state_shared <- function(x) {
  coursed <- isTRUE(x$pools[[1]][["course"]])
  if (isFALSE(x[["shared"]]) && !coursed) {
    return("The cases are taken to share no shocks.")
  }
  paste0(
    state_correlation(x),
    if (isTRUE(x[["counters"]]) && !coursed) {
      paste(
        " Their times are taken as one calendar; if they are not, use",
        "`shared = FALSE`."
      )
    }
  )
}
