calibrated_coverage <- function(design, series, phi) {
  found <- internals$ar_estimates(series + design$gaps, design, 0.95, TRUE)
  covers <- found$calibrated$lower <= phi & phi <= found$calibrated$upper
  rowMeans(matrix(covers, length(phi)))
}

parts$`ar-gaps` <- function() {
  scattered <- function(n, share) scatter_gaps(numeric(n), round(share * n))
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
