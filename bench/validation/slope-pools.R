# Pools of relations and trends, on simulated studies of 20 steps.

# The cases' `own` errors, any that they share, and their predictors.
slope_worlds <- list(
  `own predictors` = list(own = 0.5, x = 0.5),
  `predictors of very unequal spread` = list(own = 0.5, x = 0.5, spread = 1),
  `one predictor, shared shocks` =
    list(own = 0.5, x = 0.5, shared = 0.5, common = TRUE),
  `one predictor, shared drift` =
    list(own = 0.3, x = 0.8, shared = 0.9, common = TRUE),
  `one cycling predictor, a shared cycle` =
    list(own = 0.3, x = c(0.6, -0.6), shared = c(0.6, -0.6), common = TRUE),
  `trends, fluctuation` = list(own = 0.7),
  `trends, shared fluctuation` = list(own = 0.5, shared = 0.7),
  `trends, a shared random walk` = list(own = 1, shared = 1)
)

# Whether each of some `studies` of one design covers the truth, and finds it.
slope_pool_outcomes <- function(world, cases, studies, n = 20) {
  trend <- is.null(world$x)
  # The studies of a batch could not each settle on a season.
  model <- internals$check_slope_model(
    list(max_rho = if (trend) 0.8 else 1, season = FALSE), related = !trend
  )
  if (identical(world$own, 1)) model <- internals$walking_model(model)
  x <- matrix(
    if (trend) 1:n / sd(1:n) else draw_ar(n, cases, world$x), n, cases
  )
  x <- x[, if (isTRUE(world$common)) rep(1, cases) else TRUE]
  x <- t(t(x) * exp(rnorm(cases, 0, c(world[["spread"]], 0)[1])))
  slopes <- matrix(rnorm(cases * studies, 0.3, 0.2), cases)
  shared <- if (is.null(world$shared)) 0 else draw_ar(n, studies, world$shared)
  members <- lapply(seq_len(cases), function(i) {
    errors <- draw_ar(n, studies, world$own) + shared
    errors <- errors / sqrt(1 + any(shared != 0))
    design <- internals$slope_design(0:(n - 1), cbind(x = x[, i]), model)
    list(
      design = design, time = 1:n, values = outer(x[, i], slopes[i, ]) + errors
    )
  })
  pooled <- internals$pool_slopes(members)
  true <- c(rep(0.3, studies), colMeans(pooled$shares * slopes))
  usual <- vapply(members, function(member) {
    qr.coef(qr(member$design$columns), member$values)[2, ]
  }, numeric(studies))
  cbind(
    matrix(internals$test_pooled(pooled, null = true)$p.value > 0.05, studies),
    internals$test_pooled(pooled)$p.value[seq_len(studies)] <= 0.05,
    apply(usual, 1, \(own) t.test(own, mu = 0.3)$p.value > 0.05)
  )
}

parts$`slope-pools` <- function(designs = 25, studies = 40) {
  cells <- internals$cross(world = names(slope_worlds), cases = c(10, 30))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    rates <- colMeans(stack(seq_len(designs), function(design) {
      slope_pool_outcomes(slope_worlds[[cell$world]], cell$cases, studies)
    }))
    as_rates(cell, setNames(rates, c("population", "sample", "power", "t")))
  })
}
