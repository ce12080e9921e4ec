# The intervals of AR coefficients, beside the published ones.

parts$`ar-coverage` <- function() {
  cells <- rbind(
    internals$cross(order = 1, series = "normal", n = c(10, 15, 30, 50)),
    internals$cross(order = 1, series = c("skewed", "trend"), n = c(12, 30)),
    internals$cross(order = 2, series = "normal", n = c(15, 30, 50)),
    internals$cross(order = 2, series = "skewed", n = 30)
  )
  models <- list((-19:19) / 20, ar2_grid((-3:3) * 0.3))
  stack(split(cells, seq_len(nrow(cells))), function(cell) {
    study <- study_ar(
      cell$n, models[[cell$order]],
      if (cell$series == "skewed") "exponential" else "normal",
      nsim = c(20000, 10000)[cell$order], trend = cell$series == "trend"
    )
    by <- split(study, study$estimator)
    largest <- \(rows) round(max(abs(rows$bias)), 2)
    cbind(
      cell, bias = largest(by$corrected), uncorrected = largest(by$original),
      coverage = span(by$calibrated$coverage),
      published = span(by$corrected$coverage),
      width = round(mean(by$calibrated$width) / mean(by$corrected$width), 2)
    )
  })
}

calibrated_coverage <- function(design, series, phi) {
  found <- internals$ar_estimates(series + design$gaps, design, 0.95, TRUE)
  covers <- found$calibrated$lower <= phi & phi <= found$calibrated$upper
  rowMeans(matrix(covers, length(phi)))
}

parts$`ar-reliability` <- function() {
  cells <- expand.grid(reliability = c(0.5, 0.8), n = c(20, 50, 200))
  stack(seq_len(nrow(cells)), function(i) {
    n <- cells$n[i]
    reliability <- cells$reliability[i]
    coverage <- function(phi, assumed) {
      noise <- rnorm(n * 10000, sd = sqrt((1 / reliability - 1) / (1 - phi^2)))
      design <- internals$ar_design(numeric(n), 1, "mle", FALSE, NULL, assumed)
      calibrated_coverage(
        design, simulate(arma_model(phi), 10000, n = n) + noise, phi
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
