# Pools of 10, 30 and 100 cases, in the designs where a small bias in each case
# would add up.

pool_sizes <- c(10, 30, 100)

pooled_row <- function(fits, ...) first_row(quietly(pool_cases(fits, ...)))

# The usual analysis of two periods: half the difference between the two orders'
# mean changes.
two_period_p <- function(data) {
  means <- tapply(data$y, data[c("case", "second")], mean, na.rm = TRUE)
  starts <- tapply(data$on != data$second, data$case, any)
  change <- means[, 2] - means[, 1]
  t.test(change[c(starts)], change[!c(starts)], var.equal = TRUE)$p.value
}

# The size and the power, when each case's order is drawn afresh.
crossover_rates <- function(draw, effect, nsim) {
  rowMeans(replicate(nsim, {
    data <- draw()
    orders <- sample(rep_len(c(TRUE, FALSE), length(unique(data$case))))
    data$on <- data$second != orders[match(data$case, unique(data$case))]
    sapply(c(0, effect), function(effect) {
      data$y <- data$y + effect * data$on
      fits <- quietly(condition_test(y ~ time | case, "on", data = data))
      c(pooled_row(fits)[[1]], two_period_p(data)) <= 0.05
    })
  }) |> matrix(4))
}

parts$`pool-crossovers` <- function(nsim = 100) {
  trial <- real("amitriptyline.csv")
  trial <- data.frame(
    case = trial$patient, time = trial$visit, y = trial$pain,
    second = trial$visit > 3
  )
  # Ratings of pain that fall for everybody, and rise between the periods.
  simulated <- function(cases) {
    data <- expand.grid(time = 1:6, case = seq_len(cases))
    y <- c(8, 6, 4.7, 5.5, 3, 2)[data$time] + rnorm(cases, 0, 2)[data$case] +
      2 * c(draw_ar(6, cases, 0.3))
    cbind(data, y = pmin(pmax(round(y), 0), 10), second = data$time > 3)
  }
  draws <- c(
    list(`real, 122` = \() trial),
    setNames(
      lapply(c(30, 10), \(cases) \() simulated(cases)),
      paste("simulated,", c(30, 10))
    )
  )
  in_parallel(names(draws), function(cases) {
    runs <- nsim * (1 + 4 * endsWith(cases, " 10") + endsWith(cases, " 30"))
    rates <- crossover_rates(draws[[cases]], 0.7, runs)
    names(rates) <- c("size", "usual.size", "power", "usual.power")
    as_rates(data.frame(cases, runs), rates[c(1, 3, 2, 4)])
  })
}

# The joint points of simulated cases, without each one's own analysis.
joint_row <- function(data, family, kind, shared = TRUE) {
  model <- internals$check_slope_model(
    list(max_rho = if (kind == "trends") 0.8 else 1, family = family),
    related = kind != "trends"
  )
  x <- list(
    kind = kind, model = model, joint = TRUE, results = unique(data$case),
    points = list(
      kind = kind, model = model, case = data$case, time = data$time,
      steps = data$time - 1, value = data$y,
      predictors = cbind(x = data$x)
    )
  )
  members <- lapply(
    internals$joint_members(x), replace, "region", if (shared) 1 else NA
  )
  pool <- internals$pool_jointly(x$points, members)
  rows <- internals$joint_rows(pool, 0.95, x)
  c(rows$estimate[1], rows$conf.low[1], rows$conf.high[1])
}

# A level for each case, with a sandwich over the cases.
fixed_effects_row <- function(data, family) {
  data <- data[ave(data$y, data$case, FUN = var) > 0, ]
  fit <- glm(y ~ x + factor(case), family, data)
  scores <- rowsum(model.matrix(fit) * (data$y - fitted(fit)), data$case)
  count <- nrow(scores)
  moves <- scores %*% summary(fit)$cov.unscaled[, 2]
  se <- sqrt(sum(moves^2) / (1 - 1 / count))
  coef(fit)[[2]] + c(0, -1, 1) * qt(0.975, count - 1) * se
}

# 14 times a case, with a latent AR(1) of 0.4. A predictor that marks a quarter
# of them doubles the odds or the rate; it is one for all if they `share` their
# good times. A trend doubles the rate over the series.
sparse_table <- function(cell) {
  data <- expand.grid(time = 1:14, case = seq_len(cell$cases))
  marks <- \() sample(rep(0:1, c(10, 4)))
  data$x <- c(replicate(if (cell$share) 1 else cell$cases, marks()))
  if (cell$study == "trend of counts") data$x <- data$time - 1
  data$true <- log(2) / max(data$x)
  latent <- 0.4 * c(draw_ar(14, cell$cases, 0.4)) +
    0.3 * cell$share * c(draw_ar(14, 1, 0.4))
  linear <- rnorm(cell$cases, -1.7, 0.5)[data$case] + latent +
    data$true * data$x
  binary <- cell$study == "yes or no"
  data$y <- if (binary) {
    rbinom(nrow(data), 1, plogis(linear))
  } else {
    rpois(nrow(data), exp(linear))
  }
  data
}

parts$`pool-sparse` <- function(nsim = 400) {
  cells <- internals$cross(
    study = c("yes or no", "counts", "trend of counts"), share = c(FALSE, TRUE),
    cases = pool_sizes
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    binary <- cell$study == "yes or no"
    kind <- if (startsWith(cell$study, "trend")) "trends" else "relations"
    tables <- replicate(nsim, sparse_table(cell), FALSE)
    judge <- function(tables, row) {
      rows <- stack(tables, \(data) tryCatch(row(data), error = \(e) NA * 1:3))
      judge_rows(rows, tables[[1]]$true[1])
    }
    ours <- function(shared) {
      judge(tables, function(data) {
        joint_row(data, if (binary) "binomial" else "count", kind, shared)
      })
    }
    rival <- judge(tables[1:100], function(data) {
      quietly(fixed_effects_row(data, if (binary) binomial else poisson))
    })
    as_rates(cell, c(
      ours(TRUE), unshared = ours(FALSE)[-1], glm = rival[-1]
    ))
  })
}

# Trends in 7 days. Ours and the t test of the slopes see the same studies.
parts$`pool-unshared` <- function(nsim = 2000) {
  model <- internals$check_slope_model(
    list(max_rho = 0.8, season = FALSE), related = FALSE
  )
  design <- internals$slope_design(0:6, cbind(trend = 1:7 + 0), model)
  cells <- internals$cross(rho = c(0, 0.5), cases = pool_sizes)
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    rates <- sapply(c(0, 0.6 / sqrt(cell$cases)), function(slope) {
      rowMeans(replicate(nsim / 200, {
        members <- replicate(cell$cases, simplify = FALSE, list(
          design = design, time = 1:7, region = NA,
          values = draw_ar(7, 200, cell$rho) + slope * 1:7
        ))
        ours <- internals$test_pooled(internals$pool_slopes(members))$p.value
        slopes <- sapply(members, \(member) (-3:3) %*% member$values)
        usual <- apply(slopes, 1, \(own) t.test(own)$p.value)
        c(rejected(ours[1:200]), rejected(usual))
      }))
    })
    names <- c("size", "power", "t.size", "t.power")
    as_rates(cell, setNames(c(t(rates)), names))
  })
}

# Two regions of sites with 25 years, each with its own weather and good years.
parts$`pool-regions` <- function(nsim = 400) {
  model <- internals$check_slope_model(list(errors = "robust"))
  cells <- internals$cross(cases = rev(pool_sizes), apart = c(0, 0.6))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    region <- rep_len(1:2, cell$cases)
    columns <- cbind(1, region - 1.5)
    p <- replicate(nsim / (1 + (cell$apart > 0)), {
      weather <- draw_ar(25, 2, 0.3)
      years <- draw_ar(25, 2, 0.3)
      designs <- lapply(1:2, function(k) {
        internals$slope_design(0:24, cbind(x = weather[, k]), model)
      })
      y <- sqrt(0.4) * years[, region] +
        sqrt(0.6) * draw_ar(25, cell$cases, 0.3) +
        cell$apart * t(t(weather[, region]) * (region == 2))
      pool <- internals$pool_slopes(lapply(seq_along(region), function(i) {
        list(design = designs[[region[i]]], time = 1:25, values = cbind(y[, i]))
      }))
      values <- internals$contrast_between(pool, TRUE)
      vapply(list(internals$case_shocks(pool), NULL), function(shocks) {
        fit <- internals$regress_cases(values, columns, NULL, shocks)
        two_tails(fit$estimate[2] / sqrt(fit$variance[2]), fit$df[2])
      }, 0)
    })
    as_rates(cell, c(shortlag = rejected(p[1, ]), plain = rejected(p[2, ])))
  })
}
