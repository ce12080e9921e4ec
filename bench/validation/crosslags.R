# Cross-lags, beside lm() and lme().

new_seed <- function() internals$draw_seed()

# Each person's next y, and their last y and x: less their own means if
# `centred`. People's true means have the sd `apart`, and correlate at 0.5.
lagged_table <- function(drawn, seen, centred, apart) {
  shared <- rnorm(ncol(seen))
  own <- function(z) {
    means <- apart * sqrt(0.5) * (shared + rnorm(ncol(seen)))
    ifelse(seen, z + means[col(z)], NA)
  }
  y <- own(drawn$y)
  lag <- function(z) c(scale(head(z, -1), centred, FALSE))
  na.omit(data.frame(
    y = c(y[-1, ]), own = lag(y), x = lag(own(drawn$x)), id = c(col(y[-1, ]))
  ))
}

# Own coefficients of 0.4 and 0.5 and a feedback of 0.15, which vary by 0.1, as
# does the cross-lag; 15% of the days are missed.
lagged_study <- function(cell, rival) {
  true <- c(cell$lag, 0.4)
  means <- c(0.4, cell$lag, 0.15, 0.5)
  a <- matrix(
    means + pmin(pmax(rnorm(4 * cell$people), -2), 2) / 10, ncol = 4,
    byrow = TRUE
  )
  drawn <- internals$draw_crosslags(
    a, cell$days, cell$within, cell$between, new_seed()
  )
  seen <- array(runif(length(drawn$y)) > 0.15, dim(drawn$y))
  if (rival) {
    slopes <- list(id = nlme::pdDiag(~ own + x))
    rows <- mapply(function(centred, apart) {
      table <- lagged_table(drawn, seen, centred, apart)
      lme_row("x", y ~ own + x, table, slopes)
    }, c(TRUE, FALSE, FALSE), c(1, 1, 0))
    return(holds(t(rows[2:3, ]), true[1]))
  }
  members <- internals$lagged_members(drawn, seen)
  model <- list(trend = FALSE)
  reason <- sapply(members, internals$lacks_lags, model)
  pooled <- internals$pool_crosslags(members[is.na(reason)], model)
  tests <- internals$test_pooled(pooled, null = true)
  c(tests$estimate[1:2] - true, tests$p.value[1:2] > 0.05)
}

parts$`crosslag-pools` <- function(nsim = 1000, rivals = 100) {
  cells <- data.frame(
    people = c(200, 100, 100, 30, 30, 30, 10),
    days = c(50, 14, 7, 50, 14, 14, 7), between = c(0, 0, 0, 0, 0.3, 0, 0)
  )
  worlds <- data.frame(within = c(0.6, -0.6), lag = c(0, 0.15))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    run <- function(k, count, rival) {
      rowMeans(
        replicate(count, lagged_study(c(cell, worlds[k, ]), rival)), TRUE
      )
    }
    ours <- sapply(1:2, run, nsim / (1 + (cell$people > 50)), FALSE)
    quick <- cell$people * cell$days < 2000
    lme <- if (quick) run(1, rivals, TRUE) else rep(NA, 3)
    worst <- function(x) round(x[which.max(abs(x))], 3)
    cbind(
      cell, bias = worst(ours[1, ]), coverage = in_percent(min(ours[3, ])),
      phi.coverage = in_percent(min(ours[4, ])), centred = in_percent(lme[1]),
      uncentred = in_percent(lme[2]), equal.means = in_percent(lme[3])
    )
  })
}

# The estimates and p-values of the cross-lag and phi, and then lm()'s p-value.
lagged_tests <- function(y, x, true) {
  member <- internals$lagged_members(list(y = cbind(y), x = cbind(x)))[[1]]
  case <- list(
    x = y, n = length(y), lagged = member, model = list(trend = FALSE)
  )
  fit <- internals$test_lags(case, 0.95)
  c(
    fit$tests$estimate - true, !holds(confint(fit), true),
    fit$tests$p.value[1] <= 0.05,
    two_tails(
      (fit$null$plain[1] - true[1]) / fit$null$std.error[1], fit$null$df
    ) <= 0.05,
    fit$null$plain[2] - true[2]
  )
}

lagged_rates <- function(n, a, within, nsim, noise = 0) {
  drawn <- internals$draw_crosslags(
    matrix(a, nsim, 4, TRUE), n, within, 0, new_seed()
  )
  drawn$y <- drawn$y + sqrt(noise / (1 - noise)) * sd(drawn$y) * rnorm(n * nsim)
  found <- sapply(
    seq_len(nsim), \(k) lagged_tests(drawn$y[, k], drawn$x[, k], a[2:1])
  )
  setNames(
    rowMeans(found),
    c("bias", "phi.bias", "size", "phi.size", "power", "lm", "lm.bias")
  )
}

series_worlds <- list(
  `both AR 0.3, r = 0.6` = list(c(0.3, 0, 0, 0.3), 0.6),
  `both AR 0.8, r = 0` = list(c(0.8, 0, 0, 0.8), 0),
  `AR 0 and 0.95, r = -0.9` = list(c(0, 0, 0, 0.95), -0.9),
  `both AR 0.95, r = 0.9` = list(c(0.95, 0, 0, 0.95), 0.9),
  `both AR 0.3, a cross-lag of 0.5` = list(c(0.3, 0.5, 0, 0.3), 0)
)

parts$`crosslag-series` <- function(nsim = 2000) {
  cells <- internals$cross(world = names(series_worlds), n = c(15, 50))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    world <- series_worlds[[cell$world]]
    found <- lagged_rates(cell$n, world[[1]], world[[2]], nsim)
    cbind(
      as_rates(cell, found[c("size", "lm", "power")]),
      t(round(found[c("phi.bias", "lm.bias")], 2))
    )
  })
}

# Own coefficients of 0.5, shocks that correlate at 0.6, and no cross-lag.
parts$`crosslag-noise` <- function(nsim = 500) {
  a <- c(0.5, 0, 0, 0.5)
  in_parallel(c(0, 0.1, 0.3), function(noise) {
    pools <- replicate(nsim, {
      drawn <- internals$draw_crosslags(
        matrix(a, 100, 4, TRUE), 14, 0.6, 0, new_seed()
      )
      drawn$y <- drawn$y + sqrt(noise / (1 - noise) / 0.75) * rnorm(1400)
      members <- internals$lagged_members(drawn)
      pooled <- internals$pool_crosslags(members, list(trend = FALSE))
      sapply(internals$test_pooled(pooled)[c("estimate", "p.value")], `[`, 1)
    })
    data.frame(
      noise, estimate = round(mean(pools[1, ]), 3),
      pool = in_percent(rejected(pools[2, ])),
      series = in_percent(lagged_rates(30, a, 0.6, 2 * nsim, noise)[["size"]])
    )
  })
}
