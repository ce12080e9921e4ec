# The coverage of `limits(x)`, a row for each of the steps `ahead`. Each series
# gives the chance, under the true model, of falling within its limits, which
# has far less Monte Carlo error than one future value would.
forecast_coverage <- function(series, phi, ahead, limits) {
  rowMeans(na.rm = TRUE, apply(series, 2, function(x) {
    truth <- plain_forecast(x, phi, ahead)
    below <- pnorm(limits(x), truth$mean, truth$sd)
    below[, 2] - below[, 1]
  }))
}

# For each of the `cells`, the span of coverage over its order's `models`, which
# get `counts` series at 15 points.
forecast_table <- function(cells, models, counts) {
  withr::local_options(shortlag.threads = 1)
  ahead <- c(1, 2, 3, 5, 10)
  stack(seq_len(nrow(cells)), function(i) {
    cell <- cells[i, ]
    missing <- if (cell$series == "gaps") round(cell$n / 4) else 0
    length <- cell$n + missing
    gaps <- scatter_gaps(numeric(length), missing)
    fit <- biascorrect(
      x = rnorm(length) + gaps, order = cell$order,
      trend = cell$series == "trend"
    )
    limits <- function(x) {
      refit <- replace(fit, "x", list(x + gaps))
      found <- internals$forecast_limits(refit, ahead, 0.95)[, 2:3]
      stopifnot(is.finite(found))
      found
    }
    nsim <- round(counts[[cell$order]] * 15 / cell$n)
    seeds <- sample(1e9, length(nsim))
    rates <- parallel::mcmapply(mc.cores = 2, function(k, nsim, seed) {
      phi <- models[[cell$order]][k, ]
      series <- simulate(arma_model(phi), nsim, seed, length)
      forecast_coverage(series, phi, ahead, limits)
    }, seq_along(nsim), nsim, seeds)
    data.frame(cell[3:1], t(setNames(apply(rates, 1, span), ahead)))
  })
}

parts$`ar-forecasts` <- function() {
  side <- (-4:4) * 0.225
  # Coverage varies most at the edge, which therefore gets more series.
  edge <- outer(abs(side), abs(side), pmax) > 0.8
  forecast_table(
    expand.grid(
      n = c(15, 30, 50), series = c("plain", "gaps", "trend"), order = 1:2
    ),
    list(cbind((-6:6) * 0.15), ar2_grid(side)),
    list(rep(2400, 13), ifelse(edge, 2400, 600))
  )
}

parts$`ar-forecast-edges` <- function() {
  forecast_table(
    expand.grid(n = c(15, 50), series = c("plain", "trend"), order = 1:2),
    list(cbind(c(-0.98, 0.98)), ar2_grid(c(-0.98, 0, 0.98))[-5, ]),
    list(rep(2400, 2), rep(2400, 8))
  )
}

rival_forecasters <- list(
  arima = function(x, order) {
    found <- predict(arima(x, c(order, 0, 0), method = "ML"), 5)
    c(found$pred) + outer(c(found$se), qnorm(c(0.025, 0.975)))
  },
  BootPR = function(x, order) {
    # It sets the seed itself.
    withr::with_preserve_seed(
      BootPR::BootAfterBootPI(x, order, 5, 200, c(0.025, 0.975), "const")$PI
    )
  }
)

parts$`ar-forecast-rivals` <- function() {
  models <- list(cbind((-2:2) * 0.45), ar2_grid(c(-0.9, 0, 0.9)))
  cells <- expand.grid(n = c(15, 30, 50), order = 1:2)
  stack(seq_len(nrow(cells)), function(i) {
    spans <- Map(function(forecaster, nsim) {
      limits <- function(x) {
        tryCatch(
          suppressWarnings(forecaster(x, cells$order[i]))[c(1, 5), ],
          error = function(error) matrix(NA, 2, 2)
        )
      }
      rates <- apply(models[[cells$order[i]]], 1, function(phi) {
        series <- simulate(arma_model(phi), nsim, n = cells$n[i])
        forecast_coverage(series, phi, c(1, 5), limits)
      })
      c(`1` = span(rates[1, ]), `5` = span(rates[2, ]))
    }, rival_forecasters, c(500, 60))
    data.frame(cells[i, 2:1], t(unlist(spans)))
  })
}
