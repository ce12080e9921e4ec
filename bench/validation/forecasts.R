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

# Each gives the limits 1 to 5 steps ahead, and gets `nsim` series of a model.
forecasters <- list(
  shortlag = list(nsim = 400, limits = function(x, order) {
    found <- predict(biascorrect(x = x, order = order), 5)
    cbind(found$lower, found$upper)
  }),
  `arima()` = list(nsim = 400, limits = function(x, order) {
    found <- predict(arima(x, c(order, 0, 0), method = "ML"), 5)
    c(found$pred) + outer(c(found$se), qnorm(c(0.025, 0.975)))
  }),
  BootPR = list(nsim = 30, limits = function(x, order) {
    # It sets the seed itself.
    withr::with_preserve_seed(
      BootPR::BootAfterBootPI(x, order, 5, 200, c(0.025, 0.975), "const")$PI
    )
  })
)

parts$`ar-forecasts` <- function() {
  models <- list(cbind((-2:2) * 0.45), ar2_grid(c(-0.9, 0, 0.9)))
  cells <- internals$cross(
    order = 1:2, n = c(15, 30), method = names(forecasters)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    own <- forecasters[[cell$method]]
    limits <- function(x) {
      tryCatch(
        quietly(own$limits(x, cell$order))[c(1, 5), ],
        error = function(error) matrix(NA, 2, 2)
      )
    }
    rates <- apply(models[[cell$order]], 1, function(phi) {
      series <- simulate(arma_model(phi), own$nsim, n = cell$n)
      forecast_coverage(series, phi, c(1, 5), limits)
    })
    cbind(cell, one = span(rates[1, ]), five = span(rates[2, ]))
  })
}
