# The errors of fitted models, beside the tests of lmtest.

residual_designs <- list(
  line = y ~ t, `two lines` = y ~ t * after, ABAB = y ~ phase,
  `line and quarters` = y ~ t + quarter, `Poisson, two lines` = y ~ t * after
)

# Each draws independent values. The real ones are one diary's or baseline's.
residual_shocks <- function() {
  noise <- Filter(\(y) length(y) >= 16 && max(table(y)) <= 8, real_noise())
  list(
    normal = rnorm, skewed = \(n) rexp(n) - 1,
    real = \(n) sample(c(scale(noise[[sample(length(noise), 1)]])), n, TRUE)
  )
}

# A model of `n` values whose errors have this `phi`. Counts have a mean of
# about 20, and those errors in their log rate.
draw_model <- function(design, n, phi, shocks) {
  t <- seq_len(n)
  data <- data.frame(
    t, after = t > n / 2, phase = gl(4, n / 4), quarter = factor(t %% 4)
  )
  data$y <- tail(c(stats::filter(shocks(n + 30), phi, "recursive")), n)
  formula <- residual_designs[[design]] %||% (y ~ 1)
  if (!startsWith(design, "Poisson")) {
    return(lm(formula, data))
  }
  data$y <- rpois(n, exp(3 + 0.5 * data$after + 0.3 * data$y))
  glm(formula, poisson, data)
}

# The rivals take no weights, so for counts they get a linear model of the logs.
residual_p <- function(model) {
  ours <- lag1_test(model, B = 499)
  linear <- model
  if (inherits(model, "glm")) {
    linear <- lm(update(formula(model), log(y + 0.5) ~ .), model$data)
  }
  c(
    shortlag = ours$p.value, plain = ours$plain.p,
    dwtest = lmtest::dwtest(linear, alternative = "two.sided")$p.value,
    bgtest = lmtest::bgtest(linear, type = "F")$p.value
  )
}

parts$residuals <- function(nsim = 300) {
  shocks <- residual_shocks()
  cells <- internals$cross(design = names(residual_designs), n = c(16, 60))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    rates <- function(phi) {
      sapply(shocks, function(draw) {
        p <- replicate(nsim, {
          residual_p(draw_model(cell$design, cell$n, phi, draw))
        })
        rowMeans(p <= 0.05)
      })
    }
    phi <- if (cell$n == 16) 0.8 else 0.4
    as_rates(cell, c(size = rowMeans(rates(0)), power = rowMeans(rates(phi))))
  })
}

# How often the intervals of biascorrect() hold phi and the mean, about the same
# designs, beside that of gls() for the mean.
parts$`residual-intervals` <- function(nsim = 600) {
  cells <- internals$cross(
    design = c("constant", names(residual_designs)[-5]), n = c(16, 48)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    covers <- vapply(c(0, 0.5, 0.8), function(phi) {
      rowMeans(replicate(nsim, {
        model <- draw_model(cell$design, cell$n, phi, rnorm)
        fit <- quietly(biascorrect(model, order = 1))
        c(
          holds(confint(fit), phi), holds(fit$mean[1, 3:4], 0),
          holds(gls_mean(model), 0)
        )
      }), na.rm = TRUE)
    }, numeric(3))
    cbind(cell, t(setNames(apply(covers, 1, span), c("phi", "mean", "gls"))))
  })
}

gls_mean <- function(model) {
  terms <- cbind(1, scale(model.matrix(model)[, -1, drop = FALSE], TRUE, FALSE))
  data <- data.frame(y = model$model$y, terms = I(terms))
  tryCatch(
    {
      fit <- nlme::gls(y ~ terms - 1, data, nlme::corAR1())
      nlme::intervals(fit, which = "coef")$coef[1, c(1, 3), drop = FALSE]
    },
    error = \(error) cbind(NA, NA)
  )
}

# How often biascorrect() chooses AR(2) beside how often AIC does, and how often
# it has a doubt. The last two worlds deserve one.
parts$`ar-orders` <- function(nsim = 1000) {
  worlds <- list(
    `white noise` = \(n) rnorm(n), `AR(1), 0.5` = \(n) draw_ar(n, 1, 0.5),
    `AR(1), 0.8` = \(n) draw_ar(n, 1, 0.8),
    `AR(2), 0.5 and -0.3` = \(n) draw_ar(n, 1, c(0.5, -0.3)),
    `AR(2), 1 and -0.6` = \(n) draw_ar(n, 1, c(1, -0.6)),
    `a rise of 4 sd` = \(n) rnorm(n) + 4 * seq_len(n) / n,
    `a season of 2 sd` = \(n) rnorm(n) + 2 * sinpi(seq_len(n) / 6)
  )
  cells <- internals$cross(world = names(worlds), n = c(20, 50))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    as_rates(cell, rowMeans(replicate(nsim, {
      y <- ts(c(worlds[[cell$world]](cell$n)), frequency = 12)
      fit <- quietly(biascorrect(x = y))
      aic <- ar(y, order.max = 2, method = "burg")$aic
      c(
        second = fit$order == 2, aic = aic[[3]] < aic[[2]],
        doubted = length(fit$doubts) > 0
      )
    })))
  })
}

# The rejections of pautocorr.test()'s verdict on the ACF, over 3 lags.
parts$`residual-verdicts` <- function(nsim = 1000) {
  growth <- apply(real_windows(31)$y, 2, diff)
  ar_fit <- function(phi, order) {
    y <- c(draw_ar(30, 1, phi))
    do.call(arima, list(y, c(order, 0, 0), method = "ML"))
  }
  months <- data.frame(t = 1:36, month = gl(12, 1, 36))
  worlds <- list(
    `white noise, 30 points` = \() rnorm(30),
    `the last quarter has 4 times the sd, 48 points` =
      \() rnorm(48, sd = rep(c(1, 4), c(36, 12))),
    `real growth rates with random signs, 30 points` =
      \() growth[, sample(ncol(growth), 1)] * sample(c(-1, 1), 30, TRUE),
    `a line and monthly means, 36 points` =
      \() lm(y ~ t + month, cbind(months, y = rnorm(36))),
    `an AR(1) fit to an AR(1) of 0.5, 30 points` = \() ar_fit(0.5, 1),
    `an AR(1) fit to an AR(1) of 0.9, 30 points` = \() ar_fit(0.9, 1),
    `an AR(2) fit to an AR(2), 30 points` = \() ar_fit(c(0.6, -0.6), 2),
    `power: an AR(1) of 0.6, 30 points` = \() c(draw_ar(30, 1, 0.6)),
    `power: an AR(1) fit to an AR(2), 30 points` = \() ar_fit(c(0.6, -0.6), 1)
  )
  in_parallel(names(worlds), function(world) {
    flags <- replicate(nsim, {
      x <- quietly(worlds[[world]]())
      test <- pautocorr.test(x, 3, c("surrogate", "studentized"), B = 499)
      p <- test$tests[, "acf", "p.adjusted", c("studentized", "surrogate")]
      errors <- if (is.object(x)) residuals(x) else x
      order <- if (inherits(x, "Arima")) x$arma[1] else 0
      box <- Box.test(errors, 3, "Ljung-Box", order)$p.value
      c(apply(p, 2, min), `Ljung-Box` = box) <= 0.05
    })
    as_rates(data.frame(world), rowMeans(flags))
  })
}
