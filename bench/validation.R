# `make validation`: the measured sizes, powers and coverages of the validation
# vignette, written to inst/measured. It takes about 15 minutes;
# `make validation JOBS=its-size` runs one part.
library(shortlag)
internals <- asNamespace("shortlag")
parts <- list()

in_percent <- function(x) round(100 * x, 1)
span <- function(x) paste(sprintf("%.1f", 100 * range(x)), collapse = " to ")
stack <- function(items, f) do.call(rbind, unname(lapply(items, f)))
shapes <- c("normal", "exponential", "t")

parts$acf <- function() {
  rates <- function(case, draw, method, ...) {
    rejects <- vapply(1:20000, function(run) {
      pautocorr.test(
        draw(), 3, method, B = 999, ...
      )$tests[, 1, "significant", method]
    }, numeric(3))
    data.frame(case, test = method, lag = t(in_percent(rowMeans(rejects))))
  }
  noise <- function() rnorm(50)
  recipe <- function() {
    x <- noise()
    na.omit(x - decompose(ts(x, frequency = 7))$trend)
  }
  step <- function() rnorm(50, sd = rep(c(1, 4), c(38, 12)))
  product <- function() {
    z <- rnorm(51)
    z[-1] * z[-51]
  }
  rbind(
    rates("white noise, detrended beforehand", recipe, "surrogate"),
    rates(
      "white noise, detrend = \"ma\"", noise, "surrogate", detrend = "ma",
      period = 7
    ),
    rates("last quarter has four times the sd", step, "surrogate"),
    rates("last quarter has four times the sd", step, "studentized"),
    rates("products of neighbouring normals", product, "surrogate"),
    rates("products of neighbouring normals", product, "studentized")
  )
}

coverage_table <- function(study) {
  groups <- list(study$n, factor(study$innovations, shapes))
  stack(split(study, groups, drop = TRUE), function(cells) {
    by <- split(cells, cells$estimator)
    data.frame(
      innovations = cells$innovations[1], n = cells$n[1],
      calibrated = span(by$calibrated$coverage),
      paper = span(by$corrected$coverage),
      width = round(mean(by$calibrated$width), 3),
      paper_width = round(mean(by$corrected$width), 3)
    )
  })
}

parts$`ar1-coverage` <- function() {
  coverage_table(
    study_ar(c(10, 15, 30, 50), (-19:19) / 20, shapes, nsim = 40000)
  )
}

ar2_grid <- function(side) {
  t(internals$to_phi(t(expand.grid(side, side)), 2))
}

parts$`ar2-coverage` <- function() {
  coverage_table(rbind(
    study_ar(c(15, 20, 30, 50), ar2_grid((-6:6) * 0.15), nsim = 10000),
    study_ar(c(15, 30), ar2_grid((-3:3) * 0.3), shapes[-1], nsim = 5000)
  ))
}

parts$cycle <- function() {
  stack(c(15, 31, 50), function(n) {
    roots <- expand.grid(modulus = c(0.5, 0.7, 0.9), period = c(3, 4, 6, 10))
    covered <- apply(roots, 1, function(root) {
      phi <- c(2 * root[1] * cos(2 * pi / root[2]), -root[1]^2)
      mean(apply(simulate(arma_model(phi), 2000, n = n), 2, function(x) {
        limits <- cycle_length(biascorrect(x = x, order = 2), interval = TRUE)
        limits[2] <= root[2] && root[2] <= limits[3]
      }))
    })
    data.frame(n, coverage = span(covered))
  })
}

parts$mle <- function() {
  source("tests/testthat/helper-plain.R", local = TRUE)
  gain <- vapply(1:10000, function(run) {
    order <- run %% 2 + 1
    phi <- c(internals$to_phi(runif(2, -0.98, 0.98) * c(1, order - 1), order))
    x <- c(simulate(arma_model(phi), n = sample(10:30, 1)))
    suppressWarnings(tryCatch(
      {
        outside <- coef(arima(x, c(order, 0, 0), method = "ML"))[1:order]
        ours <- biascorrect(x = x, order = order)$phi.hat
        (plain_deviance(x, outside) - plain_deviance(x, ours)) / 2 # nolint
      },
      shortlag_error = function(error) -Inf, error = function(error) NA
    ))
  }, 0)
  data.frame(
    series = length(gain), arima_failed = sum(is.na(gain)),
    ours_lower = sum(gain < -1e-8, na.rm = TRUE),
    ours_higher = sum(gain > 1e-3, na.rm = TRUE)
  )
}

designs <- list(c(5, 5), c(10, 10), c(20, 20), c(5, 15), c(5, 5, 5, 5))

parts$`its-size` <- function() {
  study <- study_its(designs, c((-9:9) / 10, 0.85, 0.95), nsim = 1e5)
  design <- factor(study$design, unique(study$design))
  stack(split(study, design), function(cells) {
    by <- split(cells$rate, cells$test)
    data.frame(
      design = cells$design[1], level = span(by$level), slope = span(by$slope)
    )
  })
}

parts$`its-power` <- function() {
  rho <- c(0, 0.3, 0.6)
  study <- study_its(c(10, 10), rho, level_change = 2.5, nsim = 4e5)
  time <- 1:20 - 10.5
  terms <- cbind(1, time, time > 0, pmax(time, 0))
  known <- vapply(rho, function(rho) {
    covariance <- toeplitz(rho^(0:19)) / (1 - rho^2)
    se <- sqrt(solve(crossprod(terms, solve(covariance, terms)))[3, 3])
    pf(qf(0.95, 1, 16), 1, 16, (2.5 / se)^2, lower.tail = FALSE)
  }, 0)
  data.frame(
    rho, power = round(study$rate[study$test == "level"], 3),
    rho_known = round(known, 3)
  )
}

parts$`its-rivals` <- function() {
  models <- list(
    "AR(1), 0" = arma_model(), "AR(1), 0.6" = arma_model(0.6),
    "AR(1), 0.9" = arma_model(0.9),
    "proximal, lag 1" = proximal_model(1),
    "proximal, lag 2" = proximal_model(2),
    "proximal, lag 3" = proximal_model(3),
    "exponential, 0" = arma_model(innovations = "exponential"),
    "exponential, 0.6" = arma_model(0.6, innovations = "exponential"),
    "exponential, 0.9" = arma_model(0.9, innovations = "exponential")
  )
  time <- 1:20 - 10.5
  gls_p <- function(y) {
    data <- data.frame(y, time, after = time > 0)
    tryCatch(
      summary(nlme::gls(y ~ time * after, data, nlme::corAR1()))$tTable[3:4, 4],
      error = function(error) c(NA, NA)
    )
  }
  stack(names(models), function(name) {
    study <- study_its(c(10, 10), model = models[[name]], nsim = 1e5)
    rate <- function(tests) in_percent(study$rate[match(tests, study$test)])
    p <- apply(simulate(models[[name]], 4000, n = 20), 2, gls_p)
    both <- rbind(
      rate(c("level", "slope")),
      rate(c("double_extrapolation", "walker_lev_1")),
      in_percent(rowMeans(p < 0.05, na.rm = TRUE))
    )
    dimnames(both) <- list(c("its_test", "lm", "gls"), NULL)
    data.frame(errors = name, level = t(both[, 1]), slope = t(both[, 2]))
  })
}

parts$reproductions <- function() {
  stack(c("ke2018", "sorbye2022"), function(paper) {
    figures <- as.data.frame(reproduce(paper))
    figures[4:5] <- signif(figures[4:5], 4)
    cbind(paper, figures[-7])
  })
}

wanted <- commandArgs(trailingOnly = TRUE)
options(width = 120)
for (name in if (length(wanted) > 0) wanted else names(parts)) {
  set.seed(1)
  table <- parts[[name]]()
  write.csv(table, paste0("inst/measured/", name, ".csv"), row.names = FALSE)
  cat("\n", name, "\n", sep = "")
  print(head(table, 20), row.names = FALSE)
}
