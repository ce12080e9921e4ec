# Relations and trends in one series, beside the usual tests.

# The p-values of relation_test() or trend_test(), for each column of `y`.
relation_p <- function(x, y, ...) {
  c(p_values_like(relation_test(1 + (seq_along(x) %% 3), x, ...), y))
}

trend_p <- function(y, ...) {
  c(p_values_like(trend_test(y[, 1], against = "fluctuation", ...), y))
}

# Those against a random walk, given those against `fluctuation`.
walk_p <- function(y, fluctuation = trend_p(y)) {
  fit <- trend_test(y[, 1], against = "fluctuation", season = FALSE)
  fit$model <- internals$walking_model(fit$model)
  pmax(fluctuation, p_values_like(fit, y))
}

gls_p <- function(x, y) {
  fit <- try(nlme::gls(y ~ x, data.frame(x, y), nlme::corAR1()), TRUE)
  if (inherits(fit, "gls")) coef(summary(fit))[2, 4] else NA
}

# With Bartlett's weights, over the lags of Newey and West's (1994) rule.
newey_west_p <- function(x, y) {
  n <- length(x)
  x <- x - mean(x)
  fit <- .lm.fit(cbind(1, x), y)
  scores <- x * fit$residuals
  lags <- floor(4 * (n / 100)^(2 / 9))
  weights <- toeplitz(pmax(1 - 0:(n - 1) / (lags + 1), 0))
  variance <- c(scores %*% weights %*% scores) * n / (n - 2) / sum(x^2)^2
  two_tails(fit$coefficients[2] / sqrt(variance), n - 2)
}

# Pyper and Peterman's (1998) effective length, from a fifth of the lags.
pyper_peterman_p <- function(x, y) {
  n <- length(x)
  lags <- seq_len(n %/% 5)
  r <- function(z) plain_acf(z, max(lags)) * n / (n - lags)
  df <- n / max(1 + 2 * sum(r(x) * r(y)), 1) - 2
  if (df > 0) two_tails(cor(x, y) * sqrt(df / (1 - cor(x, y)^2)), df) else 1
}

mann_kendall_p <- function(x, y) {
  cor.test(x, y, method = "kendall", exact = FALSE, continuity = TRUE)$p.value
}

relation_rivals <- list(
  cor.test = function(x, y) cor.test(x, y)$p.value, gls = gls_p,
  `Newey-West` = newey_west_p, `Pyper-Peterman` = pyper_peterman_p
)

trend_rivals <- c(relation_rivals["gls"], list(
  `Mann-Kendall` = mann_kendall_p,
  prewhitened = function(x, y) {
    mann_kendall_p(x[-1], y[-1] - plain_acf(y, 1) * head(y, -1))
  }
))

# The rivals get only the first `most` series, since gls() is slow.
rival_rates <- function(rivals, x, y, most) {
  y <- y[, seq_len(min(ncol(y), most)), drop = FALSE]
  vapply(rivals, function(test) rejected(apply(y, 2, test, x = x)), 0)
}

cycling <- function(period, modulus) {
  c(2 * modulus * cospi(2 / period), -modulus^2)
}

# Both series follow `ar`, and have the same share of `noise`.
relation_worlds <- list(
  `rho 0` = list(ar = 0), `rho 0.7` = list(ar = 0.7),
  `rho 0.98` = list(ar = 0.98),
  `rho 0.8, half noise` = list(ar = 0.8, noise = 0.5),
  `cycles of 3` = list(ar = cycling(3, 0.9)),
  `cycles of 9.7` = list(ar = c(1.35, -0.72)),
  `counts near 3, latent rho 0.8` = list(ar = 0.8, count = 3),
  `ratings of 1 to 5, latent rho 0.8` = list(ar = 0.8, rated = TRUE),
  `power: 0.7 sd per sd, rho 0.7` = list(ar = 0.7, slope = 0.7)
)

simulated_relations <- function(predictors = 50, each = 40) {
  cells <- internals$cross(world = names(relation_worlds), n = c(10, 30))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    world <- modifyList(
      list(noise = 0, slope = 0), relation_worlds[[cell$world]]
    )
    draw <- function(count) draw_ar(cell$n, count, world$ar, world$noise)
    as_rates(cell, rowMeans(apply(draw(predictors), 2, function(x) {
      y <- draw(each) + world$slope * x
      if (!is.null(world$count)) y[] <- rpois(
        length(y), world$count * exp(y / 2)
      )
      if (!is.null(world$rated)) y[] <- pmin(pmax(round(2 + y), 1), 5)
      y <- y[, apply(y, 2, sd) > 0]
      family <- if (is.null(world$count)) "gaussian" else "count"
      c(
        shortlag = rejected(relation_p(x, y, family = family)),
        rival_rates(relation_rivals, x, y, 10)
      )
    })))
  })
}

trend_worlds <- list(
  `rho 0` = list(ar = 0), `rho 0.5` = list(ar = 0.5),
  `rho 0.8` = list(ar = 0.8),
  `cycles of 9.7` = list(ar = c(1.35, -0.72)), `random walk` = list(ar = 1),
  `power: a rise of 3 sd, rho 0` = list(ar = 0, rise = 3),
  `power: a rise of 3 sd, rho 0.5` = list(ar = 0.5, rise = 3),
  `power: a walk with a drift of 1 sd` = list(ar = 1, drift = 1)
)

parts$trends <- function(nsim = 4000) {
  cells <- internals$cross(world = names(trend_worlds), n = c(20, 40))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    world <- modifyList(
      list(noise = 0, rise = 0, drift = 0), trend_worlds[[cell$world]]
    )
    x <- seq(0, 1, length.out = cell$n)
    y <- draw_ar(cell$n, nsim, world$ar, world$noise) + world$rise * x +
      world$drift * seq_along(x)
    p <- trend_p(y)
    as_rates(cell, c(
      fluctuation = rejected(p),
      robust = rejected(trend_p(y, errors = "robust")),
      `random walk` = rejected(walk_p(y, p)),
      rival_rates(trend_rivals, x, y, 500)
    ))
  })
}

# The first 30 days of each diary that has them all, and varies.
real_diaries <- function(name) {
  diary <- real("diary-80.csv")
  diary <- diary[diary$day < 30, ]
  y <- tapply(diary[[name]], diary[c("day", "person")], mean)
  y[, which(apply(y, 2, sd) > 0)]
}

real_relations <- function() {
  rates <- function(world, n, predictors, pick) {
    found <- in_parallel(as.list(predictors), function(i) {
      own <- pick(i)
      c(
        shortlag = rejected(relation_p(own$x, own$y)),
        rival_rates(relation_rivals, own$x, own$y, 10)
      )
    })
    as_rates(data.frame(world, n), colMeans(found))
  }
  populations <- stack(c(15, 20, 30), function(n) {
    all <- real_windows(n)
    rates("real populations", n, sample(ncol(all$y), 200), function(i) {
      apart <- which(abs(all$end - all$end[i]) >= 15)
      list(x = all$y[, i], y = all$y[, sample(apart, 40)])
    })
  })
  x <- real_diaries("anxiety")
  y <- real_diaries("vigour")
  rbind(populations, rates("real diaries", 30, seq_len(ncol(x)), function(i) {
    list(x = x[, i], y = y[, sample(setdiff(colnames(y), colnames(x)[i]))])
  }))
}

parts$relations <- \() rbind(real_relations(), simulated_relations())
