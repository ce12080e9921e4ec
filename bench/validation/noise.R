# AR models with noise, covariates and rhythms, alone and in pools.

# Series with unit variance, a column each.
unit_series <- function(phi, n, count) {
  simulate(arma_model(phi), count, n = n) *
    sqrt(prod(1 - internals$to_psi(phi)^2))
}

arima_limits <- function(y, order, ..., ma = 0) {
  tryCatch(
    quietly(confint(arima(y, c(order, 0, ma), method = "ML", ...)))[
      seq_len(order), , drop = FALSE
    ],
    error = function(error) matrix(NA, order, 2)
  )
}

# Log counts of sites that share a cycle, and a `shared` part of its shocks.
counted_sites <- function(sites, mean_count, shared, phi = c(0.6, -0.6)) {
  rates <- sqrt(1 - shared) * unit_series(phi, 30, sites) +
    sqrt(shared) * c(unit_series(phi, 30, 1))
  matrix(log(rpois(30 * sites, mean_count * exp(0.8 * rates)) + 0.5), 30)
}

pool_columns <- function(y, order, reliability) {
  members <- lapply(asplit(y, 2), \(x) list(x = c(x), time = seq_along(x)))
  model <- list(order = order, trend = FALSE, reliability = reliability)
  rows <- internals$ar_rows(internals$pool_ar(members, model), 0.95)
  list2DF(rows)[rows$scope == "population", ]
}

# Each has its true `phi`, and what differs from 30 complete points.
profiled_designs <- list(
  `AR(1) of 0.6; reliability 0.6, given as NA` = list(
    phi = 0.6, true = 0.6, told = NA
  ),
  `AR(1) of 0.2; reliability 1, given as NA` = list(phi = 0.2, told = NA),
  `AR(1) of 0.6; reliability 0.5; weather` = list(
    phi = 0.6, true = 0.5, told = 0.5, covariates = ~weather
  ),
  `AR(2); reliability 0.7; trend and 6 gaps` = list(
    phi = c(0.6, -0.6), true = 0.7, told = 0.7, trend = TRUE, gaps = 6
  ),
  `AR(2); reliability 0.7, given as NA` = list(
    phi = c(0.6, -0.6), true = 0.7, told = NA
  ),
  `AR(2) of 200 points; reliability 0.7, given as NA` = list(
    phi = c(0.6, -0.6), true = 0.7, told = NA, n = 200
  ),
  `AR(1) of 0.3; weekend and first days; 21 points` = list(
    phi = 0.3, n = 21, covariates = ~ I(t %% 7 < 2) + I(t <= 3)
  ),
  `AR(1) of 0.8; weather` = list(phi = 0.8, covariates = ~weather),
  `AR(1) of 0.4; a cubic trend; 21 points` = list(
    phi = 0.4, n = 21, covariates = ~ poly(t, 3)
  ),
  `AR(2); weather` = list(phi = c(0.6, -0.6), covariates = ~weather)
)

parts$`ar-profiled` <- function() {
  in_parallel(names(profiled_designs), function(name) {
    design <- modifyList(
      list(n = 30, true = 1, told = 1, trend = FALSE, gaps = 0),
      profiled_designs[[name]]
    )
    n <- design$n
    order <- length(design$phi)
    found <- replicate(if (n > 50) 300 else 600, {
      y <- sqrt(design$true) * c(unit_series(design$phi, n + 5, 1)) +
        rnorm(n + 5, 0, sqrt(1 - design$true))
      data <- data.frame(
        t = 1:n, y = scatter_gaps(y[1:n], design$gaps),
        weather = c(unit_series(0.6, n, 1))
      )
      fit <- quietly(biascorrect(
        y ~ t, data = data, order = order, trend = design$trend,
        reliability = design$told, covariates = design$covariates
      ))
      columns <- cbind(fit$covariates, if (design$trend) 1:n)
      rival <- arima_limits(data$y, order, xreg = columns)
      ahead <- quietly(predict(fit, 5))[c("lower", "upper")]
      c(
        (c(coef(fit)[order], mean(rival[order, ])) - design$phi[order]),
        holds(ahead, y[n + 1:5])[c(1, 5)],
        rbind(holds(confint(fit), design$phi), holds(rival, design$phi))
      )
    })
    means <- rowMeans(found, na.rm = TRUE)
    lowest <- in_percent(apply(matrix(means[-(1:4)], 2), 1, min))
    data.frame(
      name, bias = round(means[1], 2), coverage = lowest[1],
      arima_bias = round(means[2], 2), arima_coverage = lowest[2],
      forecasts = span(means[3:4])
    )
  })
}

# The t interval of the mean of the cases' last coefficients from arima().
arima_mean <- function(y, order, ...) {
  own <- apply(y, 2, \(y) mean(arima_limits(y, order, ...)[order, ]))
  rbind(t.test(own)$conf.int)
}

parts$`pool-noise` <- function() {
  cells <- expand.grid(
    shared = c(0, 0.5), mean_count = c(3, 20), sites = c(20, 85)
  )
  phi <- c(0.6, -0.6)
  in_parallel(seq_len(nrow(cells)), function(i) {
    draw <- \() do.call(counted_sites, cells[i, ])
    found <- rowMeans(replicate(200, {
      rows <- pool_columns(draw(), 2, NA)
      c(rows$estimate, holds(rows[1:2, c("conf.low", "conf.high")], phi))
    }))
    rival <- rowMeans(replicate(30, {
      # An AR(2) under white noise is an ARMA(2, 2).
      limits <- arima_mean(draw(), 2, ma = 2)
      c(mean(limits), holds(limits, phi[2]))
    }))
    data.frame(
      cells[i, 3:1], reliability = round(found[3], 2),
      bias = round(found[2] - phi[2], 3), coverage = t(in_percent(found[4:5])),
      arima_bias = round(rival[1] - phi[2], 3),
      arima_coverage = in_percent(rival[2])
    )
  })
}

# Diaries of white noise about a mean that has a `rhythm`.
rhythms <- list(
  `weekends higher by 1 sd` = list(
    rhythm = \(d) d$day %% 7 < 2, by = ~ I(day %% 7 < 2)
  ),
  `first 3 days higher by 1 sd` = list(
    rhythm = \(d) d$day <= 3, by = ~ I(day <= 3)
  ),
  `days vary by 0.7 sd, 6 readings a day` = list(beeps = 6),
  `days vary by 0.7 sd, 3 readings a day` = list(beeps = 3),
  none = list(rhythm = \(d) 0, by = ~ I(day %% 7 < 2)),
  `a fall of 2 sd` = list(by = ~day, rhythm = \(d) -d$day / 10),
  `none, 6 readings a day` = list(beeps = 6, rhythm = \(d) 0)
)

parts$`pool-rhythm` <- function() {
  in_parallel(names(rhythms), function(name) {
    days <- \(d) rep(rnorm(nrow(d) / design$beeps, 0, 0.7), each = design$beeps)
    design <- modifyList(
      list(beeps = 1, by = ~ factor(day), rhythm = days), rhythms[[name]]
    )
    daily <- design$beeps == 1
    layout <- expand.grid(
      beep = seq_len(design$beeps), day = 1:(if (daily) 21 else 7), id = 1:30
    )
    found <- rowMeans(sapply(1:200, function(run) {
      data <- cbind(layout, y = rnorm(nrow(layout)) + design$rhythm(layout))
      pool <- function(covariates) {
        pool <- pool_cases(quietly(biascorrect(
          if (daily) y ~ day | id else y ~ day / beep | id, data = data,
          order = 1, covariates = covariates
        )))
        # The last row is the one that the printout leads with.
        last <- length(coef(pool))
        c(coef(pool)[c(1, last)], holds(confint(pool), 0)[last], last > 1)
      }
      columns <- model.matrix(design$by, data[data$id == 1, ])[, -1]
      rival <- if (run <= 60) {
        holds(arima_mean(matrix(data$y, ncol = 30), 1, xreg = columns), 0)
      }
      unname(c(pool(NULL), pool(design$by), c(rival, NA)[1]))
    }), na.rm = TRUE)
    data.frame(
      name, recorded = round(found[1], 2), leading = round(found[2], 2),
      coverage = in_percent(found[3]), adjusted = in_percent(found[4]),
      declared = round(found[5], 2), declared = t(in_percent(found[c(7, 9)]))
    )
  })
}
