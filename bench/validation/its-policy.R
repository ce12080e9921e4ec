# Two simulated series that share a wandering level and a jump at the change.
controlled_pair <- function(n, mean_count, effect) {
  after <- seq_len(n) > n / 2
  common <- c(simulate(arma_model(0.7), n = n))
  observe <- function(effect) {
    if (is.na(mean_count)) {
      return(0.5 * common + (2 + effect) * after + rnorm(n, 0, 0.5))
    }
    logs <- 0.2 * common + (0.5 + effect) * after + rnorm(n, 0, 0.1)
    rpois(n, mean_count * exp(logs))
  }
  data.frame(time = 1:n, after, y = observe(effect), control = observe(0))
}

parts$`its-control` <- function() {
  cells <- expand.grid(n = c(24, 60), mean_count = c(NA, 5, 100))
  in_parallel(seq_len(nrow(cells)), function(i) {
    counts <- !is.na(cells$mean_count[i])
    effect <- if (counts) -0.4 else -1.5
    level <- function(effect, ..., nsim = 1000) {
      call <- bquote(its_test(
        y ~ time, data, after, family = .(if (counts) "count" else "gaussian"),
        ..(list(...))
      ), splice = TRUE)
      as.data.frame(t(replicate(nsim, {
        data <- controlled_pair(cells$n[i], cells$mean_count[i], effect)
        fit <- quietly(eval(call, list(data = data)))
        c(
          error = coef(fit)[[1]] - effect, p = fit$tests$p.value[1],
          covers = prod(confint(fit)[1, ] - effect) <= 0,
          doubted = "covariate" %in% names(fit$doubts)
        )
      })))
    }
    null <- level(0, control = quote(control))
    real <- level(effect, control = quote(control))
    covariate <- level(
      0, covariates = if (counts) ~ log(control + 0.5) else ~control,
      nsim = 400
    )
    data.frame(
      cells[i, ], size = in_percent(mean(null$p <= 0.05)),
      coverage = in_percent(mean(real$covers)),
      bias = round(mean(real$error), 3),
      power = in_percent(mean(real$p <= 0.05)),
      as_covariate = in_percent(mean(covariate$p <= 0.05)),
      doubted = in_percent(mean(covariate$doubted))
    )
  })
}

# A rise of 10 innovation sds, complete at the fourth of 12 + 12 points.
parts$`its-transition` <- function() {
  cells <- expand.grid(
    transition = c(0, 3), trend = c(FALSE, TRUE), rho = c(0, 0.5)
  )
  in_parallel(seq_len(nrow(cells)), function(i) {
    ramp <- 10 * pmin(pmax(1:24 - 12, 0) / 4, 1)
    found <- replicate(1000, {
      y <- ramp + c(simulate(arma_model(cells$rho[i]), n = 24))
      fit <- its_test(
        y, 13, trend = cells$trend[i], transition = cells$transition[i]
      )
      limits <- confint(fit)[1, ]
      c(coef(fit)[[1]], limits[1] > 0, prod(limits - 10) <= 0)
    })
    data.frame(
      cells[i, 3:1], estimate = round(mean(found[1, ]), 2),
      power = in_percent(mean(found[2, ])),
      coverage = in_percent(mean(found[3, ]))
    )
  })
}
