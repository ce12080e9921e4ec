parts$acf <- function() {
  rates <- function(case, draw, method, ...) {
    rejects <- vapply(1:5000, function(run) {
      pautocorr.test(
        draw(), 3, method, B = 999, ...
      )$tests[, 1, "significant", method]
    }, numeric(3))
    data.frame(case, test = method, lag = t(in_percent(rowMeans(rejects))))
  }
  noise <- function() rnorm(50)
  recipe <- function() {
    x <- noise()
    c(na.omit(x - decompose(ts(x, frequency = 7))$trend))
  }
  step <- function() rnorm(50, sd = rep(c(1, 4), c(38, 12)))
  product <- function() {
    z <- rnorm(51)
    z[-1] * z[-51]
  }
  second <- function() c(simulate(arma_model(c(0, 0.5)), n = 50))
  rbind(
    rates("white noise, detrended beforehand", recipe, "surrogate"),
    rates(
      "white noise, detrend = \"ma\"", noise, "surrogate", detrend = "ma",
      period = 7
    ),
    rates("last quarter has four times the sd", step, "surrogate"),
    rates("last quarter has four times the sd", step, "studentized"),
    rates("products of neighbouring normals", product, "surrogate"),
    rates("products of neighbouring normals", product, "studentized"),
    rates("AR(2) with coefficients 0 and 0.5", second, "studentized")
  )
}

parts$`pacf-gaps` <- function() {
  patterns <- list(
    none = function(n) integer(),
    `10% missing` = function(n) sample(n, 0.1 * n),
    `30% missing` = function(n) sample(n, 0.3 * n),
    weekends = function(n) which(seq_len(n) %% 7 %in% c(6, 0))
  )
  models <- list(0, 0.5, 0.8, -0.8, c(0.5, 0.3), c(0.5, -0.5))
  cells <- expand.grid(n = c(30, 100), gaps = names(patterns))
  stack(seq_len(nrow(cells)), function(i) {
    n <- cells$n[i]
    rates <- vapply(models, function(ar) {
      mean(apply(simulate(arma_model(ar), 4000, n = n), 2, function(x) {
        x[patterns[[cells$gaps[i]]](n)] <- NA
        found <- suppressWarnings(pautocorr.test(x, 5, "surrogate", B = 199))
        any(
          found$tests[-1, "pacf", "p.adjusted", "surrogate"] <= 0.05,
          na.rm = TRUE
        )
      }))
    }, 0)
    data.frame(
      cells[i, ], ar1 = span(rates[1:4]), power = t(in_percent(rates[5:6]))
    )
  })
}
