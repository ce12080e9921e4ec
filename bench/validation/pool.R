parts$`pool-changes` <- function() {
  cells <- expand.grid(n = c(10, 30), cases = c(3, 10), trend = c(FALSE, TRUE))
  in_parallel(seq_len(nrow(cells)), function(i) {
    largest <- function(...) {
      study <- study_pool(
        cells$cases[i], cells$n[i], ..., level_change = 0,
        trend = cells$trend[i], spread = c(1, 2, 4), nsim = 500
      )
      in_percent(tapply(1 - study$coverage, study$scope, max))
    }
    uneven <- sapply(c(1 / 4, 4), function(ratio) {
      largest(c(0, 0.9), sd_ratio = ratio, noise = 0.3)
    })
    data.frame(
      cells[i, c(2, 1, 3)], t(largest(c(0, 0.5, 0.9), c(0, 2))),
      correlated = max(largest(0.5, correlation = 0.6, baseline = 0.5)),
      uneven = max(uneven)
    )
  })
}

parts$`pool-rivals` <- function() {
  lme_rejects <- function(cases, between_sd) {
    data <- expand.grid(time = 1:20, case = seq_len(cases))
    data$after <- data$time >
      round(20 * seq(0.3, 0.6, length.out = cases))[data$case]
    data$y <- c(simulate(arma_model(0.4), cases, n = 20)) +
      data$after * rnorm(cases, 0, between_sd)[data$case]
    vapply(list(~ after | case, ~ 1 | case), function(random) {
      tryCatch(
        summary(nlme::lme(
          y ~ after, data, random, nlme::corAR1(),
          control = list(opt = "optim")
        ))$tTable[2, 5] < 0.05,
        error = function(error) NA
      )
    }, NA)
  }
  in_parallel(c(10, 5, 3), function(cases) {
    rate <- function(scope, ...) {
      study <- study_pool(cases, 20, 0.4, ..., nsim = 1000)
      in_percent(study$rate[study$term == "level" & study$scope == scope])
    }
    lme <- in_percent(
      rowMeans(replicate(400, lme_rejects(cases, 1)), na.rm = TRUE)
    )
    data.frame(
      cases, size = rate("population", 1, 0), lme_effect = lme[1],
      lme_intercept = lme[2], power_population = rate("population", 0, 1.5),
      power_sample = rate("sample", 0, 1.5)
    )
  })[3:1, ]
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
  sizes <- list(c(10, 20), c(30, 14), c(200, 7))
  stack(sizes, function(size) {
    population <- function(..., nsim = if (size[1] < 100) 2000 else 1000) {
      study <- study_pool(size[1], size[2], ..., nsim = nsim)
      study[study$scope == "population", ]
    }
    study <- population(c(0, 0.3, 0.6), c(0, 0.25))
    second <- population(
      0.5, 0.1, phi2 = -0.3, nsim = if (size[1] < 100) 500 else 200
    )
    rival <- rowMeans(
      replicate(300, mixed_ar1(size[1], size[2], 0.3)), na.rm = TRUE
    )
    data.frame(
      cases = size[1], n = size[2], bias = round(max(abs(study$bias)), 3),
      coverage = span(study$coverage),
      correlated = span(
        population(0.3, c(0, 0.15), correlation = 0.6)$coverage
      ),
      ar2_bias = round(max(abs(second$bias)), 3),
      ar2_coverage = span(second$coverage),
      lme_bias = round(rival[1], 3), lme_coverage = in_percent(rival[2])
    )
  })
}

# The largest error rates under a drift with 0.2 or 0.5 of the variance.
parts$`pool-drift` <- function() {
  cells <- expand.grid(
    cases = c(4, 10), starts = c("staggered", "together"),
    analysis = c("means", "lines", "conditions"),
    stringsAsFactors = FALSE
  )
  in_parallel(seq_len(nrow(cells)), function(i) {
    cell <- cells[i, ]
    study <- study_pool(
      cell$cases, 24, 0.2, level_change = 0, drift = c(0.2, 0.5),
      drift_rho = c(0.5, 0.95),
      trend = cell$analysis == "lines",
      baseline = if (cell$starts == "together") 0.5 else c(0.3, 0.6),
      shape = if (cell$analysis == "conditions") "abrupt", nsim = 600
    )
    data.frame(cell[3:1], t(in_percent(tapply(study$rate, study$scope, max))))
  })
}

parts$`pool-walks` <- function() {
  cells <- data.frame(
    cases = c(3, 20, 20, 100), points = c(15, 25, 25, 10),
    trend = c(FALSE, FALSE, TRUE, FALSE)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    case <- rep(seq_len(cell$cases), each = cell$points)
    reaches <- function(phi) {
      shocks <- matrix(rnorm(length(case)), cell$points)
      shocks[1, ] <- shocks[1, ] / if (phi < 1) sqrt(1 - phi^2) else 1
      walks <- data.frame(case, y = c(stats::filter(shocks, phi, "recursive")))
      fits <- quietly(
        biascorrect(y ~ 1 | case, walks, order = 1, trend = cell$trend)
      )
      confint(pool_cases(fits))[2] == 1
    }
    rates <- sapply(c(1, 0.9, 0.7), \(phi) mean(replicate(400, reaches(phi))))
    data.frame(cell, t(in_percent(rates)))
  })
}
