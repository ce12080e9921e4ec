# its_test() on simulated series, beside the usual regressions.

parts$`its-rivals` <- function() {
  models <- list(
    "normal, rho 0" = arma_model(), "normal, rho 0.6" = arma_model(0.6),
    "normal, rho 0.9" = arma_model(0.9),
    "proximal, lag 2" = proximal_model(2),
    "skewed, rho 0.6" = arma_model(0.6, innovations = "exponential")
  )
  time <- 1:20 - 10.5
  gls_p <- function(y) {
    data <- data.frame(y, time, after = time > 0)
    tryCatch(
      summary(nlme::gls(y ~ time * after, data, nlme::corAR1()))$tTable[3:4, 4],
      error = function(error) c(NA, NA)
    )
  }
  in_parallel(names(models), function(name) {
    rate <- function(tests, ...) {
      study <- study_its(c(10, 10), model = models[[name]], ...)
      study$rate[match(tests, study$test)]
    }
    p <- apply(simulate(models[[name]], 1000, n = 20), 2, gls_p)
    rates <- in_percent(rbind(
      its_test = rate(c("level", "slope"), nsim = 5000),
      ar1 = rate(c("level", "slope"), nsim = 1e5, errors = "ar1"),
      lm = rate(
        c("double_extrapolation", "walker_lev_1"), nsim = 1e5, errors = "ar1"
      ),
      gls = rowMeans(p < 0.05, na.rm = TRUE)
    ))
    data.frame(errors = name, level = t(rates[, 1]), slope = t(rates[, 2]))
  })
}

# The monthly pattern of the log of the drivers killed or injured before the
# law, and the sd of its innovations.
seatbelt_season <- function() {
  drivers <- window(log(Seatbelts[, "drivers"]), end = c(1982, 12))
  fit <- lm(y ~ time + month, list(
    y = drivers, time = time(drivers), month = factor(cycle(drivers))
  ))
  pattern <- c(0, coef(fit)[-(1:2)])
  list(
    pattern = pattern - mean(pattern),
    sd = sqrt(ar(residuals(fit), FALSE, 1)$var.pred)
  )
}

# The largest size among the tests of level, slope and average.
largest_size <- function(study) {
  in_percent(max(study$rate[study$test %in% c("level", "slope", "average")]))
}

parts$`its-limits` <- function() {
  roads <- seatbelt_season()
  seasonal <- list(c(36, 12), c(0, 0.6), pattern = roads$pattern / roads$sd)
  faults <- list(
    `half the variance is noise, rho 0.8, 24 + 24` =
      list(c(24, 24), 0.8, noise = 0.5),
    `the baseline has four times the sd, 5 + 15` =
      list(c(5, 15), 0.3, sd_ratio = 1 / 4),
    `an outlier of 6 sd starts the new phase, 10 + 10` =
      list(c(10, 10), 0.3, pattern = 6 * (1:20 == 11)),
    `exponential innovations, 10 + 10` =
      list(c(10, 10), 0.3, innovations = "exponential"),
    `a season jumps at the change, without dates, 36 + 12` = seasonal,
    `the same, with season = 12` = c(seasonal, season = 12)
  )
  in_parallel(names(faults), function(fault) {
    sizes <- lapply(setNames(nm = c("typical", "ar1", "robust")), \(errors) {
      settings <- list(nsim = 5000, errors = errors, average = TRUE)
      largest_size(do.call(study_its, c(faults[[fault]], settings)))
    })
    data.frame(fault, sizes)
  })
}

parts$`its-counts` <- function() {
  time <- 1:48 - 24.5
  lines <- data.frame(time, after = time > 0, since = pmax(time, 0))
  # How often each rival's interval holds the change in level.
  rivals <- function(mean, rho, ratio) {
    latent <- simulate(arma_model(rho, sd = 0.3 * sqrt(1 - rho^2)), 300, n = 48)
    covers <- function(fit) {
      row <- coef(summary(fit))[3, ]
      abs(row[[1]] - log(ratio)) < qt(0.975, 44) * row[[2]]
    }
    rowMeans(na.rm = TRUE, apply(latent, 2, function(errors) {
      y <- rpois(48, mean * ratio^(time > 0) * exp(errors - 0.3^2 / 2))
      data <- cbind(lines, y)
      logs <- try(silent = TRUE, {
        nlme::gls(log(y + 0.5) ~ time + after + since, data, nlme::corAR1())
      })
      c(
        covers(glm(y ~ ., quasipoisson, data)),
        if (inherits(logs, "gls")) covers(logs) else NA
      )
    }))
  }
  ratios <- c(1, 0.6, 0.3)
  cells <- expand.grid(rho = c(0, 0.9), mean = c(3, 30, 1000))
  in_parallel(seq_len(nrow(cells)), function(i) {
    study <- study_its(
      c(24, 24), cells$rho[i], log(ratios), nsim = 1000, family = "count",
      mean_count = cells$mean[i], latent_sd = 0.3
    )
    rival <- sapply(ratios, rivals, mean = cells$mean[i], rho = cells$rho[i])
    data.frame(
      cells[i, 2:1],
      lapply(split(study$coverage, study$test)[c(2, 3, 1)], span),
      quasi_poisson = span(rival[1, ]), gls = span(rival[2, ])
    )
  })
}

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
    level <- function(effect, ..., nsim = 500) {
      call <- bquote(its_test(
        y ~ time, data, after, family = .(if (counts) "count" else "gaussian"),
        ..(list(...))
      ), splice = TRUE)
      as.data.frame(t(replicate(nsim, {
        data <- controlled_pair(cells$n[i], cells$mean_count[i], effect)
        fit <- quietly(eval(call, list(data = data)))
        c(
          p = fit$tests$p.value[1],
          covers = holds(confint(fit), effect)[[1]]
        )
      })))
    }
    null <- level(0, control = quote(control))
    real <- level(effect, control = quote(control))
    covariate <- level(
      0, covariates = if (counts) ~ log(control + 0.5) else ~control
    )
    data.frame(
      cells[i, ], size = in_percent(mean(null$p <= 0.05)),
      coverage = in_percent(mean(real$covers)),
      power = in_percent(mean(real$p <= 0.05)),
      as_covariate = in_percent(mean(covariate$p <= 0.05))
    )
  })
}
