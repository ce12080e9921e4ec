robust_designs <- list(c(5, 15), c(15, 5), c(10, 10), c(24, 24), c(5, 5, 5, 5))

parts$`its-robust` <- function() {
  cells <- expand.grid(
    trend = c(TRUE, FALSE), design = seq_along(robust_designs)
  )
  stack(seq_len(nrow(cells)), function(i) {
    design <- robust_designs[[cells$design[i]]]
    largest <- function(errors, ...) {
      study <- study_its(
        design, ..., nsim = 20000, trend = cells$trend[i], errors = errors,
        average = cells$trend[i]
      )
      tests <- factor(study$test, c("level", "slope", "average"))
      in_percent(tapply(study$rate, tests, max))
    }
    messy <- function(errors) {
      largest(
        errors, c(-0.5, 0, 0.3, 0.6, 0.8, 0.95), noise = c(0, 0.3, 0.8),
        sd_ratio = c(1 / 4, 1 / 2, 1, 2, 4)
      )
    }
    data.frame(
      design = paste(design, collapse = " + "), trend = cells$trend[i],
      t(messy("robust")),
      ar2 = max(
        largest("robust", model = arma_model(c(0.5, 0.3))), na.rm = TRUE
      ),
      default = messy("ar1")[["level"]]
    )
  })
}

parts$`its-robust-power` <- function() {
  cases <- list(
    list(c(10, 10), TRUE, 2.5), list(c(5, 15), FALSE, 2),
    list(c(24, 24), TRUE, 2)
  )
  stack(cases, function(case) {
    power <- function(errors) {
      study <- study_its(
        case[[1]], c(0, 0.3, 0.6), case[[3]], nsim = 1e5, trend = case[[2]],
        errors = errors, average = FALSE
      )
      toString(sprintf("%.1f", 100 * study$rate[study$test == "level"]))
    }
    data.frame(
      design = paste(case[[1]], collapse = " + "), trend = case[[2]],
      shift = case[[3]], robust = power("robust"), default = power("ar1")
    )
  })
}

parts$`its-max-rho` <- function() {
  stack(c(0, 0.3, 0.6, 1), function(bound) {
    study <- study_its(
      c(10, 10), unique(c(0, min(bound, 0.95))), slope_change = c(0, 0.5),
      nsim = 1e5, max_rho = bound, errors = "ar1"
    )
    study <- study[study$test == "slope", ]
    data.frame(
      max_rho = bound,
      size = in_percent(max(study$rate[study$slope_change == 0])),
      power = in_percent(study$rate[study$slope_change > 0 & study$rho == 0])
    )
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

parts$`its-season` <- function() {
  season <- seatbelt_season()
  in_parallel(c("typical", "ar1", "robust"), function(errors) {
    sizes <- function(period) {
      unlist(lapply(0:11, function(month) {
        study <- study_its(
          c(36, 12), c(0, 0.6), errors = errors, season = period,
          nsim = if (errors == "typical") 1500 else 20000,
          pattern = season$pattern[(0:11 + month) %% 12 + 1] / season$sd,
          average = TRUE
        )
        tested <- study$test %in% c("level", "slope", "average")
        stats::setNames(study$rate, study$test)[tested]
      }))
    }
    data.frame(
      errors, with_season = span(sizes(12)), without = span(sizes(NULL))
    )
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
  cells <- expand.grid(rho = c(0, 0.6, 0.9), mean = c(3, 30, 1000))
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

parts$`its-doubts` <- function() {
  rate <- function(draw, doubt, ..., n = 48, before = n / 2) {
    in_percent(mean(vapply(1:500, function(run) {
      x <- ts(draw(n), frequency = if (n > 30) 12 else 1)
      found <- names(its_test(x, seq_len(n) > before, ...)$doubts)
      if (anyNA(doubt)) length(found) > 0 else any(doubt %in% found)
    }, NA)))
  }
  ar1 <- function(rho) function(n) c(simulate(arma_model(rho), n = n))
  clean <- expand.grid(
    rho = c(0, 0.5, 0.9), n = c(20, 48), trend = c(TRUE, FALSE)
  )
  sound <- in_parallel(split(clean, seq_len(nrow(clean))), function(cell) {
    draw <- function(n) ar1(cell$rho)(n) + 2 * (1:n > n / 2)
    rate(draw, NA, trend = cell$trend, n = cell$n)
  })
  shown <- c(
    `no fault, rho up to 0.5` = max(sound[clean$rho < 0.9]),
    `no fault, rho 0.9` = max(sound[clean$rho == 0.9]),
    `three points are 8 sd too low, 24 + 24` = rate(
      function(n) rnorm(n) - 8 * (1:n %in% c(4, 17, 39)), "dips"
    ),
    `percentages level off at 98, 24 + 24` = rate(
      function(n) rbinom(n, 100, plogis(seq(0, 4, length.out = n))), "bounds"
    ),
    `an outlier of 6 sd starts the new phase, 10 + 10` = rate(
      function(n) rnorm(n) + 6 * (1:n == 11), "outlier", n = 20
    )
  )
  data.frame(doubt = names(shown), percent = shown)
}

parts$`its-limits` <- function() {
  faults <- list(
    `half the variance is noise, rho 0.8, 24 + 24` =
      list(c(24, 24), 0.8, noise = 0.5),
    `the baseline has four times the sd, 5 + 15` =
      list(c(5, 15), 0.3, sd_ratio = 1 / 4),
    `an outlier of 6 sd starts the new phase, 10 + 10` =
      list(c(10, 10), 0.3, pattern = 6 * (1:20 == 11)),
    `exponential innovations, 10 + 10` =
      list(c(10, 10), 0.3, innovations = "exponential")
  )
  in_parallel(names(faults), function(fault) {
    sizes <- lapply(setNames(nm = c("typical", "ar1", "robust")), \(errors) {
      study <- do.call(
        study_its, c(faults[[fault]], nsim = 5000, errors = errors)
      )
      in_percent(study$rate[study$test == "level"])
    })
    data.frame(fault, sizes)
  })
}
