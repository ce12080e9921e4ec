# For study_pool(): studies of a cross-lag.

# The steps that a simulated case runs before its first point.
crosslag_burn_in <- 50

# The values `y` and `x`, with a column of `n` for each case. `a` has a row for
# each: the effects of y and x on the next y, and then on the next x. The two's
# shocks correlate at `within`, and those of two cases of a region at `between`.
draw_crosslags <- function(a, n, within, between, seed,
                           regions = rep(1, nrow(a))) {
  steps <- n + crosslag_burn_in
  shocks <- function(stream) {
    draw <- \(count, stream) cbind(draw_normals(steps, count, c(seed, stream)))
    common <- draw(max(regions), stream + 2)[, regions]
    with_common(draw(nrow(a), stream), common, between)
  }
  y <- shocks(1)
  x <- within * y + sqrt(1 - within^2) * shocks(2)
  for (t in seq_len(steps)[-1]) {
    y[t, ] <- y[t, ] + a[, 1] * y[t - 1, ] + a[, 2] * x[t - 1, ]
    x[t, ] <- x[t, ] + a[, 3] * y[t - 1, ] + a[, 4] * x[t - 1, ]
  }
  lapply(list(y = y, x = x), utils::tail, n, keepnums = FALSE)
}

# Such cases as members of a pool, with the points that are `seen`.
lagged_members <- function(drawn, seen = is.finite(drawn$y)) {
  lapply(seq_len(ncol(drawn$y)), function(i) {
    times <- which(seen[, i])
    list(
      times = as.double(times), time = times,
      values = cbind(drawn$y[times, i], drawn$x[times, i]),
      columns = matrix(0, length(times), 0), shown = 2:1,
      terms = c("cross_lag", "phi"), words = ""
    )
  })
}

simulate_pooled_lags <- function(cell, plan, count, seed) {
  sums <- Reduce(`+`, map_with_progress(seq_len(count), function(run) {
    lags <- cell$cross_lag +
      cell$between_sd * c(draw_normals(cell$cases, 1, c(seed, run, 0)))
    drawn <- draw_crosslags(
      cbind(cell$rho, lags, 0, cell$predictor_rho), cell$n,
      cell$shock_correlation, cell$correlation, c(seed, run),
      simulated_regions(plan, cell$cases)
    )
    members <- in_regions(lagged_members(drawn), plan)
    pooled <- pool_crosslags(members, plan["trend"])
    own <- mean(pooled$shares[, 1] * lags)
    judge_tests(pooled, c(cell$cross_lag, cell$rho, own, cell$rho), plan)
  }))
  `rownames<-`(sums, rep(c("cross_lag", "phi"), 2))
}
