shapes <- c("normal", "exponential", "t")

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

parts$`ar1-edges` <- function() {
  stack(c(8, 12, 15, 30), function(n) {
    bias <- function(trend) {
      study <- study_ar(n, 0.95, nsim = 1e5, trend = trend, intervals = FALSE)
      round(study$bias[study$estimator == "corrected"], 2)
    }
    yw <- study_ar(n, c(-0.99, -0.95, -0.9, -0.8), method = "yw", nsim = 40000)
    data.frame(
      n, bias = bias(FALSE), with_trend = bias(TRUE),
      yw_coverage = span(yw$coverage[yw$estimator == "calibrated"])
    )
  })
}
