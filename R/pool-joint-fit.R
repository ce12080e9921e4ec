# The equations of a joint pool, which give its estimate, its moderators and its
# index; see src/infer/joint.h.

# `points` has the `value`, `exposure` and `case` of each.
fit_jointly <- function(points, columns, bounded, offset = 0 * points$value) {
  spec <- list(
    columns = columns, exposure = points$exposure, bounded = bounded,
    offset = offset,
    start = as.double(c(which(starts_run(points$case)), length(offset) + 1))
  )
  .Call(C_joint_counts, points$value, spec, engine())
}

# The fit of a `design` whose terms are linear in each case's `traits`, or NULL
# if it is infinite. For each term and each trait in turn, it adds the
# `estimate`, its `variance` for unit dispersion, the `reach` of each residual
# and the `influence` of each point's mean in it, and each case's `shares` and
# `moves`. `adjusted` is the part of the other columns at each point.
solve_joint <- function(design, traits = matrix(1, design$cases)) {
  points <- design$points
  own <- lapply(seq_len(ncol(points$own)), function(k) {
    points$own[, k] * traits[points$case, , drop = FALSE]
  })
  others <- seq_len(ncol(points$others))
  columns <- do.call(cbind, c(list(points$others), own))
  vectors <- kronecker(design$vectors, diag(ncol(traits)))
  vectors <- rbind(matrix(0, length(others), ncol(vectors)), vectors)
  columns <- columns - case_means(columns, TRUE, points$case)
  sizes <- pmax(sqrt(colMeans(columns^2)), 1e-300)
  columns <- t(t(columns) / sizes)
  kept <- is_independent(columns)
  lost <- colSums(vectors[!kept, , drop = FALSE] != 0) > 0
  lapply(rep(design$terms, each = ncol(traits))[lost], stop_between_cases)
  columns <- columns[, kept, drop = FALSE]
  vectors <- (vectors / sizes)[kept, , drop = FALSE]
  fit <- fit_jointly(points, columns, family_of(design)$bounded)
  fit$information <- crossprod(columns, fit$slopes)
  if (fit$converged == 0 || rcond(fit$information) < 1e-10) {
    return(NULL)
  }
  directions <- solve(fit$information, vectors)
  reach <- columns %*% directions
  influence <- fit$slopes %*% directions
  by_case <- function(x) {
    sums <- matrix(0, design$cases, ncol(x))
    sums[unique(points$case), ] <- rowsum(x, points$case, reorder = FALSE)
    sums
  }
  variance <- colSums(reach * influence)
  shares <- t(t(by_case(reach * influence)) / variance)
  c(fit, list(
    estimate = c(fit$coefficients %*% vectors), variance = variance,
    reach = reach, influence = influence, shares = shares * (shares > 1e-12),
    moves = by_case(reach * fit$residuals),
    adjusted = c(columns %*% (fit$coefficients * which(kept) %in% others))
  ))
}

# As regress_cases(), from a joint fit of some `cases` of a `design` in which
# each term is linear in their `columns`. The sandwich is the fit's own, with
# the leverages and degrees of freedom of a regression between the cases.
moderate_jointly <- function(design, cases, columns, cluster, shared) {
  points <- design$points[design$points$case %in% cases, ]
  points$case <- match(points$case, cases)
  design[c("points", "cases")] <- list(points, length(cases))
  fit <- solve_joint(design, columns) %||% stop_infinite_joint()
  count <- ncol(columns)
  weights <- fit$shares[, seq(1, ncol(fit$shares), count), drop = FALSE]
  colnames(weights) <- design$terms
  fits <- regress_cases(
    list(estimates = weights, weights = weights), columns, cluster
  )
  number <- cluster %||% seq_along(cases)
  leverage <- apply(weights, 2, function(weights) {
    rowsum(rowSums(columns * case_loadings(columns, weights)), number)
  })
  left <- 1 - leverage[, rep(design$terms, each = count), drop = FALSE]
  variance <- unname(colSums(rowsum(fit$moves, number)^2 / pmax(left, 1e-6)))
  fits$estimate <- fit$estimate
  fits$variance <- replace(variance, is.na(fits$variance), NA)
  if (!shared) {
    return(fits)
  }
  root <- sqrt(pmax(fit$weights, 1e-300))
  pearson <- fit$residuals / root
  slots <- rank_distinct(points$clock) * max(points$region) + points$region
  shocks <- split(data.frame(slots, shocks = pearson), points$case)
  sd <- sqrt(stats::ave(pearson^2, points$case))
  added <- shared_variances(shocks, sd * fit$influence / root)
  with_covariances(fits, added, shocks, count / length(shocks))
}

# The `level` at each time of a trend's `design`, with the first as 1.
joint_index <- function(fit, design) {
  points <- design$points
  slot <- rank_distinct(points$clock)
  telling <- has_both_outcomes(design, points$case)
  used <- telling & has_both_outcomes(design, slot * telling)
  logs <- rep(NA_real_, max(slot))
  extreme <- telling & !used
  logs[slot[extreme]] <- ifelse(points$value[extreme] > 0, Inf, -Inf)
  linked <- linked_points(points$case[used], slot[used])
  if (!all(linked)) {
    lost <- counted(length(unique(slot[used][!linked])), "time")
    warn_shortlag(
      "index", "No case links ", lost, " with the others, so the index there ",
      "is NA. The trend does not need it."
    )
  }
  used[used] <- linked
  if (any(used)) {
    logs[sort(unique(slot[used]))] <- time_effects(fit, design, used)
  }
  first <- order(slot, xtfrm(points$time))
  first <- first[starts_run(slot[first])]
  list(
    time = points$time[first], steps = points$clock[first], level = exp(logs)
  )
}

# Solves the equations of a trend's `fit` at the points `used`, with an effect
# of each time in place of the line. The first is 0.
time_effects <- function(fit, design, used, rounds = 5000) {
  points <- design$points[used, ]
  slot <- rank_distinct(points$clock)
  effects <- fit$estimate * sort(unique(points$clock))
  for (round in seq_len(rounds)) {
    now <- fit_jointly(
      points, matrix(0, nrow(points), 0), family_of(design)$bounded,
      fit$adjusted[used] + effects[slot]
    )
    sums <- unname(rowsum(cbind(now$residuals, now$weights + 1e-300), slot))
    move <- sums[, 1] / sums[, 2]
    # A full step for every time at once would overshoot.
    effects <- effects + 0.8 * pmin(pmax(move, -1), 1)
    if (max(abs(move)) < 1e-7) break
  }
  effects - effects[1]
}

# Which points belong to the largest set of slots that cases link.
linked_points <- function(case, slot) {
  set <- slot
  repeat {
    joined <- stats::ave(stats::ave(set, case, FUN = min), slot, FUN = min)
    if (identical(joined, set)) break
    set <- joined
  }
  set == which.max(tabulate(set))
}
