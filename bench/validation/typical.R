# The default beside robust errors, where the errors are hardest for it.

# A world has an `analysis` of the values, the `errors` of some series, and the
# `effect` that is added to them in units of their scatter.
world <- function(analysis, errors, effect) {
  list(analysis = analysis, errors = errors, effect = effect)
}

hard_worlds <- function(nsim) {
  after <- 1:20 > 10
  populations <- real_windows(20)$y
  processes <- list(
    `rho 0` = draw_ar(20, nsim, 0), `rho 0.6` = draw_ar(20, nsim, 0.6),
    `rho 0.9` = draw_ar(20, nsim, 0.9), `random walk` = draw_ar(20, nsim, 1),
    `real populations` = populations
  )
  each <- function(name, analysis, effect) {
    worlds <- lapply(processes, world, analysis = analysis, effect = effect)
    setNames(worlds, paste0(name, ": ", names(worlds)))
  }
  years <- \(y, ...) condition_test(y, after, 1981:2000, ...)
  related <- function(x, spread, rho = 0) {
    errors <- draw_ar(length(x), nsim, rho) * spread
    world(\(y, ...) relation_test(y, x, ...), errors, 0.7 * x / sd(x))
  }
  x <- qnorm(ppoints(40))[sample(40)]
  event <- 0 + (1:40 %% 4 == 2)
  c(
    each("conditions", \(y, ...) condition_test(y, after, ...), 2.5 * after),
    list(
      `conditions: real populations, with their years` =
        world(years, populations, 2.5 * after)
    ),
    each("level", \(y, ...) its_test(y, after, ...), 3 * after),
    list(
      `relation: an event has 3 times the sd` = related(event, 1 + 2 * event),
      `relation: the sd rises with x` = related(x, exp(x / 2)),
      `relation: the sd is as x squared` = related(x, 0.3 + x^2),
      `relation: the sd is as |x|, rho 0.6` = related(x, 0.3 + abs(x), 0.6),
      `relation: the sd is as |x|, 20 points` =
        related(x[1:20], 0.3 + abs(x[1:20]))
    )
  )
}

world_rates <- function(world, errors) {
  y <- t(t(world$errors) / apply(world$errors, 2, scatter))
  fit <- quietly(world$analysis(y[, 1], errors = errors))
  p <- \(y) p_values_like(fit, y)[1, ]
  size_and_power(p(y), p(y + world$effect))[1:2]
}

parts$`typical-limits` <- function(nsim = 3000) {
  worlds <- hard_worlds(nsim)
  in_parallel(names(worlds), function(name) {
    rates <- lapply(
      c(typical = "typical", robust = "robust"), world_rates,
      world = worlds[[name]]
    )
    as_rates(data.frame(world = name), unlist(rates))
  })
}

# The largest size of an analysis' tests, in 48 independent values with this
# mean, and the power of its first for a fourfold rate or odds.
parts$`rare-events` <- function(nsim = 1000) {
  x <- c(draw_ar(48, 1, 0.5))
  analyses <- list(
    its_test = list(\(y, ...) its_test(y, 25, ...), 1:48 > 24),
    trend_test = list(
      \(y, ...) trend_test(y, against = "fluctuation", ...), 1:48 / 48
    ),
    relation_test = list(\(y, ...) relation_test(y, x, ...), x / 2)
  )
  cells <- internals$cross(
    analysis = names(analyses),
    values = c("binary, mean 0.2", "counts, mean 0.2", "counts, mean 1")
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    own <- analyses[[cell$analysis]]
    mean <- as.double(sub(".* ", "", cell$values))
    binary <- startsWith(cell$values, "binary")
    draw <- function(count, ratio) {
      logs <- log(ratio) * own[[2]]
      matrix(if (binary) {
        rbinom(48 * count, 1, plogis(qlogis(mean) + logs))
      } else {
        rpois(48 * count, mean * exp(logs))
      }, 48)
    }
    family <- if (binary) "binomial" else "count"
    rates <- lapply(c(typical = nsim, robust = nsim / 4), function(count) {
      errors <- if (count == nsim) "typical" else "robust"
      fit <- own[[1]](rep_len(0:1, 48), family = family, errors = errors)
      p <- \(ratio) p_values_like(fit, draw(count, ratio))
      c(size = max(rowMeans(p(1) < 0.05)), power = mean(p(4)[1, ] < 0.05))
    })
    as_rates(cell, unlist(rates))
  })
}

# The largest size of robust errors over many error models, and what they cost.
parts$robust <- function() {
  lines <- function(design, rho, change, ...) {
    study <- study_its(design, rho, change, ..., average = TRUE)
    study[study$test == "level" | change == 0, ]
  }
  conditions <- function(design, rho, change, ...) {
    cbind(study_condition(design, rho, change, ...)["rate"], test = "level")
  }
  studies <- list(
    `its_test(), 5 + 15` = list(lines, c(5, 15)),
    `its_test(), 10 + 10` = list(lines, c(10, 10)),
    `its_test(), 24 + 24` = list(lines, c(24, 24)),
    `condition_test(), 8 + 12` = list(conditions, c(8, 12)),
    `condition_test(), ABAB of 5` = list(conditions, c(5, 5, 5, 5))
  )
  stack(names(studies), function(name) {
    own <- studies[[name]]
    run <- \(...) largest_size(own[[1]](own[[2]], ...))
    data.frame(
      name,
      size = run(
        c(-0.5, 0, 0.6, 0.95), 0, nsim = 10000, noise = c(0, 0.8),
        sd_ratio = c(1 / 4, 1, 4), errors = "robust"
      ),
      robust = run(0.3, 2.5, nsim = 4000, errors = "robust"),
      typical = run(0.3, 2.5, nsim = 4000)
    )
  })
}
