calibrated_coverage <- function(design, series, phi) {
  found <- internals$ar_estimates(series + design$gaps, design, 0.95, TRUE)
  covers <- found$calibrated$lower <= phi & phi <= found$calibrated$upper
  rowMeans(matrix(covers, length(phi)))
}

parts$`ar-gaps` <- function() {
  scattered <- function(n, share) {
    replace(numeric(n), 1 + sample(n - 2, round(share * n)), NA)
  }
  patterns <- list(
    `a fifth of 15` = scattered(15, 0.2), `a fifth of 31` = scattered(31, 0.2),
    `a fifth of 60` = scattered(60, 0.2), `half of 60` = scattered(60, 0.5),
    `weekends of 40` = ifelse(0:39 %% 7 < 5, 0, NA)
  )
  stack(names(patterns), function(name) {
    gaps <- patterns[[name]]
    over <- function(models, nsim) {
      design <- internals$ar_design(gaps, ncol(models), "mle", FALSE)
      span(apply(models, 1, function(phi) {
        series <- simulate(arma_model(phi), nsim, n = length(gaps))
        calibrated_coverage(design, series, phi)
      }))
    }
    data.frame(
      missing = name, ar1 = over(cbind((-19:19) / 20), 40000),
      ar2 = over(ar2_grid((-2:2) * 0.45), 5000)
    )
  })
}

parts$`ar-reliability` <- function() {
  cells <- expand.grid(reliability = c(0.5, 0.7, 0.8, 0.9), n = c(20, 50, 200))
  stack(seq_len(nrow(cells)), function(i) {
    n <- cells$n[i]
    reliability <- cells$reliability[i]
    coverage <- function(phi, assumed) {
      noise <- rnorm(n * 20000, sd = sqrt((1 / reliability - 1) / (1 - phi^2)))
      design <- internals$ar_design(numeric(n), 1, "mle", FALSE, NULL, assumed)
      calibrated_coverage(
        design, simulate(arma_model(phi), 20000, n = n) + noise, phi
      )
    }
    data.frame(
      cells[i, 2:1],
      known = span(
        vapply(c((-3:3) * 0.3, 0.7, 0.95), coverage, 0, reliability)
      ),
      ignored = in_percent(coverage(0.7, 1))
    )
  })
}

# Each series gives the chance, under the true model, of falling within its
# limits, which has far less Monte Carlo error than one future value would.
forecast_coverage <- function(n, phi, nsim, limits) {
  sd <- sqrt(cumsum(c(1, ARMAtoMA(phi, lag.max = 4))^2))[c(1, 5)]
  rowMeans(na.rm = TRUE, apply(simulate(
    arma_model(phi), nsim, n = n
  ), 2, function(x) {
    ahead <- stats::filter(
      numeric(5), phi, "recursive", init = rev(x)[seq_along(phi)]
    )
    found <- tryCatch(
      suppressWarnings(limits(x, length(phi)))[c(1, 5), ],
      error = function(error) matrix(NA, 2, 2)
    )
    pnorm(found[, 2], ahead[c(1, 5)], sd) -
      pnorm(found[, 1], ahead[c(1, 5)], sd)
  }))
}

forecasters <- list(
  shortlag = function(x, order) {
    fit <- biascorrect(x = x, order = order)
    internals$forecast_limits(fit, 5, 0.95)[, 2:3]
  },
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

parts$`ar-forecasts` <- function() {
  models <- list(cbind(c(-0.9, -0.5, 0, 0.5, 0.9)), ar2_grid(c(-0.9, 0, 0.9)))
  cells <- expand.grid(n = c(15, 30, 50), order = 1:2)
  stack(seq_len(nrow(cells)), function(i) {
    spans <- Map(function(limits, nsim) {
      rates <- apply(models[[cells$order[i]]], 1, function(phi) {
        forecast_coverage(cells$n[i], phi, nsim, limits)
      })
      c(`1` = span(rates[1, ]), `5` = span(rates[2, ]))
    }, forecasters, c(1500, 500, 60))
    data.frame(cells[i, 2:1], t(unlist(spans)))
  })
}

parts$`ar2-forecasts` <- function() {
  stack(15, function(n) {
    rates <- apply(ar2_grid(c(-0.75, -0.4, 0.4, 0.75)), 1, function(phi) {
      forecast_coverage(n, phi, 300, forecasters$shortlag)
    })
    data.frame(n, one = span(rates[1, ]), five = span(rates[2, ]))
  })
}
