designs <- list(c(5, 5), c(10, 10), c(20, 20), c(5, 15), c(5, 5, 5, 5))

parts$`its-size` <- function() {
  rho <- c((-9:9) / 10, 0.85, 0.95)
  study <- study_its(designs, rho, nsim = 1e5, errors = "ar1")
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
  study <- study_its(c(10, 10), rho, 2.5, nsim = 4e5, errors = "ar1")
  time <- 1:20 - 10.5
  terms <- cbind(1, time, time > 0, pmax(time, 0))
  known <- vapply(rho, function(rho) {
    covariance <- toeplitz(rho^(0:19)) / (1 - rho^2)
    se <- sqrt(solve(crossprod(terms, solve(covariance, terms)))[3, 3])
    pf(qf(0.95, 1, 16), 1, 16, (2.5 / se)^2, lower.tail = FALSE)
  }, 0)
  data.frame(
    rho, power = in_percent(study$rate[study$test == "level"]),
    rho_known = in_percent(known)
  )
}

parts$`its-rivals` <- function() {
  models <- list(
    "normal, rho 0" = arma_model(), "normal, rho 0.6" = arma_model(0.6),
    "normal, rho 0.9" = arma_model(0.9),
    "proximal, lag 1" = proximal_model(1),
    "proximal, lag 2" = proximal_model(2),
    "proximal, lag 3" = proximal_model(3),
    "skewed, rho 0" = arma_model(innovations = "exponential"),
    "skewed, rho 0.6" = arma_model(0.6, innovations = "exponential"),
    "skewed, rho 0.9" = arma_model(0.9, innovations = "exponential")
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
