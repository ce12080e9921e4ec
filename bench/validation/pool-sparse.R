# Joint pools of rare events, where a small bias in each case would add up.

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
    cases = c(10, 30, 100)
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
    as_rates(cell, c(ours(TRUE), unshared = ours(FALSE)[-1], glm = rival[-1]))
  })
}
