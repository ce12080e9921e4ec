# Pools of changes, of conditions and of AR coefficients.

# Each has the arguments of study_pool() that make it hard.
pool_worlds <- list(
  `nothing is shared` = list(),
  `shocks correlate at 0.6` = list(correlation = 0.6),
  `a shared drift, staggered starts` = list(drift = 0.5, drift_rho = 0.95),
  `a shared drift, one start` =
    list(drift = 0.5, drift_rho = 0.95, baseline = 0.5),
  `the baseline has four times the sd` = list(sd_ratio = 1 / 4, noise = 0.3)
)

parts$`pool-changes` <- function(nsim = 1000) {
  cells <- internals$cross(world = names(pool_worlds), cases = c(3, 10))
  analyses <- list(
    conditions = list(shape = "abrupt"), lines = list(trend = TRUE)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    as_rates(cell, unlist(lapply(analyses, function(analysis) {
      rates <- function(change, nsim) {
        study <- do.call(study_pool, c(
          list(cell$cases, 24, 0.2, 0, change, nsim), analysis,
          pool_worlds[[cell$world]]
        ))
        study[!study$term %in% c("slope", "average"), c("scope", "rate")]
      }
      null <- rates(0, nsim)
      found <- rates(1.5, nsim / 4)
      c(
        setNames(null$rate, null$scope),
        power = found$rate[found$scope == "sample"]
      )
    })))
  })
}

# The error of the AR(1) coefficient of a mixed model's residuals, and whether
# its interval holds the truth.
mixed_ar1 <- function(cases, n, phi) {
  y <- simulate(arma_model(phi), cases, n = n)
  data <- data.frame(y = c(y) + rnorm(cases)[col(y)], case = c(col(y)))
  found <- tryCatch(
    nlme::intervals(nlme::lme(y ~ 1, data, ~ 1 | case, nlme::corAR1())),
    error = function(error) list(corStruct = rep(NA, 3))
  )$corStruct
  c(found[2] - phi, found[1] <= phi & phi <= found[3])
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
    rival <- rowMeans(
      replicate(200, mixed_ar1(size[1], size[2], 0.3)), na.rm = TRUE
    )
    data.frame(
      cases = size[1], n = size[2], bias = round(max(abs(study$bias)), 3),
      coverage = span(study$coverage),
      correlated = span(
        population(0.3, c(0, 0.15), correlation = 0.6)$coverage
      ),
      ar2_coverage = span(second$coverage),
      lme_coverage = in_percent(rival[2])
    )
  })
}
