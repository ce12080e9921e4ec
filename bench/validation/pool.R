# Pools of changes, of conditions and of AR coefficients.

# Each has the arguments of study_pool() that make it hard.
drifts <- list(drift = c(0.2, 0.5), drift_rho = 0.95)
uneven <- list(rho = 0.9, noise = 0.3, spread = c(1, 2, 4))
pool_worlds <- list(
  `nothing is shared` = list(),
  `shocks correlate at 0.6` = list(correlation = 0.6),
  `a shared drift, staggered starts` = drifts,
  `a shared drift, one start` = c(drifts, baseline = 0.5),
  `rho 0.9, and the sd falls fourfold` = c(uneven, sd_ratio = 1 / 4),
  `rho 0.9, and the sd rises fourfold` = c(uneven, sd_ratio = 4)
)

# The largest sizes and the lowest power, among a world's settings.
parts$`pool-changes` <- function(nsim = 1000) {
  cells <- internals$cross(world = names(pool_worlds), cases = c(3, 10))
  analyses <- list(
    conditions = list(shape = "abrupt"), lines = list(trend = TRUE)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    world <- modifyList(
      list(cases = cell$cases, n = 24, rho = 0.2), pool_worlds[[cell$world]]
    )
    as_rates(cell, unlist(lapply(analyses, function(analysis) {
      rates <- function(...) {
        study <- do.call(study_pool, c(world, analysis, ...))
        study <- study[!study$term %in% c("slope", "average"), ]
        split(study$rate, study$scope)
      }
      c(
        sapply(rates(level_change = 0, nsim = nsim), max),
        power = min(rates(level_change = 1.5, nsim = nsim / 4)$sample)
      )
    })))
  })
}

# Whether a mixed model's interval holds the AR(1) coefficient of its errors.
mixed_ar1 <- function(cases, n, phi) {
  y <- simulate(arma_model(phi), cases, n = n)
  data <- data.frame(y = c(y) + rnorm(cases)[col(y)], case = c(col(y)))
  found <- tryCatch(
    nlme::intervals(nlme::lme(y ~ 1, data, ~ 1 | case, nlme::corAR1())),
    error = function(error) list(corStruct = rep(NA, 3))
  )$corStruct
  holds(rbind(found[c(1, 3)]), phi)
}

parts$`pool-ar` <- function() {
  sizes <- list(c(200, 7), c(30, 14), c(10, 20))
  in_parallel(sizes, function(size) {
    population <- function(..., nsim = if (size[1] < 100) 1000 else 500) {
      study <- study_pool(size[1], size[2], ..., nsim = nsim)
      study[study$scope == "population", ]
    }
    study <- population(c(0, 0.6), c(0, 0.25))
    second <- population(
      0.5, 0.1, phi2 = -0.3, nsim = if (size[1] < 100) 500 else 200
    )
    rival <- mean(
      replicate(200, mixed_ar1(size[1], size[2], 0.3)), na.rm = TRUE
    )
    data.frame(
      cases = size[1], n = size[2], bias = round(max(abs(study$bias)), 3),
      coverage = span(study$coverage),
      correlated = span(
        population(0.3, c(0, 0.15), correlation = 0.6)$coverage
      ),
      ar2_coverage = span(second$coverage),
      lme_coverage = in_percent(rival)
    )
  })
}
