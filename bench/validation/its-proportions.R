# Proportions and totals, beside quasi-binomial and quasi-Poisson regression.

# The p-value of the change in level, with a line in each phase.
quasi_level_p <- function(y, trials, columns) {
  fit <- suppressWarnings(
    glm(cbind(y, trials - y) ~ 0 + columns, quasibinomial)
  )
  coef(summary(fit))[3, 4]
}

# 24 + 24 points whose shares run between two `ends` on a logistic curve, with
# latent errors of sd 0.3. The worst over the level, the slope and the average.
proportion_rates <- function(ends, trials, rho, nsim) {
  model <- internals$check_its_model(list(family = "binomial"))
  design <- internals$study_design(c(24, 24), NULL, model, NULL, trials)
  vectors <- design$contrasts$vectors
  draw <- function(effect) {
    logs <- seq(qlogis(ends[1]), qlogis(ends[2]), length.out = 48) +
      effect * (1:48 > 24) + 0.3 * draw_ar(48, nsim, rho)
    matrix(rbinom(48 * nsim, trials, plogis(logs)) + 0, 48)
  }
  tests <- function(y, effect) {
    found <- internals$test_series(
      design, y, vectors, effect * c(1, 0, 1), 0.05
    )
    lapply(found[c("p.value", "covers")], \(x) matrix(x, 3)[, -1])
  }
  y <- draw(0)
  null <- tests(y, 0)
  c(
    size = max(rowMeans(null$p.value <= 0.05)),
    coverage = min(rowMeans(tests(draw(-0.7), -0.7)$covers)),
    refused = 1 - ncol(null$covers) / nsim,
    quasi = rejected(
      apply(y[, 1:400], 2, quasi_level_p, trials, design$columns)
    )
  )
}

parts$`its-proportions` <- function(nsim = 1000) {
  ranges <- list(c(0.02, 0.1), c(0.3, 0.7), c(0.02, 0.98))
  cells <- internals$cross(range = 1:3, trials = c(1, 20, 2000))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    ends <- ranges[[cell$range]]
    found <- sapply(
      c(0, 0.8), \(rho) proportion_rates(ends, cell$trials, rho, nsim)
    )
    as_rates(
      data.frame(shares = paste(100 * ends, collapse = " to "), cell["trials"]),
      replace(apply(found, 1, max), "coverage", min(found["coverage", ]))
    )
  })
}

# The total by the delta method, from a quasi-likelihood regression.
quasi_total <- function(y, trials, columns) {
  family <- if (is.null(trials)) quasipoisson() else quasibinomial()
  y <- if (is.null(trials)) y else cbind(y, trials - y)
  fit <- glm(y ~ 0 + columns, family)
  after <- columns[25:48, ]
  lines <- list(after, after %*% diag(c(1, 1, 0, 0)))
  logs <- lapply(lines, `%*%`, coef(fit))
  slope <- c(crossprod(lines[[1]], family$mu.eta(logs[[1]]))) -
    c(crossprod(lines[[2]], family$mu.eta(logs[[2]])))
  total <- sum(family$linkinv(logs[[1]]) - family$linkinv(logs[[2]]))
  se <- sqrt(c(slope %*% vcov(fit) %*% slope))
  (trials %||% 1) * (total + c(0, -1, 1) * qt(0.975, 44) * se)
}

# 24 + 24 points with latent errors of sd 0.1: their values `y`, the `trials`
# and the `true` total, which is the expected one.
draw_totals <- function(cell, nsim) {
  trials <- if (startsWith(cell$values, "200")) 200
  size <- as.double(gsub("\\D", "", cell$values))
  level <- if (is.null(trials)) log(size) else qlogis(0.7)
  base <- level + 0.005 * (1:48 - 24)
  logs <- base + log(cell$ratio) * (1:48 > 24)
  mean_at <- if (is.null(trials)) exp else function(x) trials * plogis(x)
  expected <- \(logs) sum(mean_at(outer(logs, 0.1 * qnorm(ppoints(200)), "+")))
  y <- mean_at(logs + 0.1 * draw_ar(48, nsim, cell$rho))
  y[] <- if (is.null(trials)) rpois(y, y) else rbinom(y, trials, y / trials)
  list(
    y = y, trials = trials, true = (expected(logs) - expected(base)) / 200,
    family = if (is.null(trials)) "count" else "binomial"
  )
}

parts$`its-totals` <- function(nsim = 300) {
  cells <- internals$cross(
    values = c("counts near 30", "counts near 500", "200 trials near 70%"),
    ratio = 0.6, rho = c(0, 0.6)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    drawn <- draw_totals(cell, nsim)
    found <- t(apply(drawn$y, 2, function(y) {
      fit <- its_test(y, 25, family = drawn$family, exposure = drawn$trials)
      ours <- its_effect(fit, scale = "total")
      ours <- ours[c("estimate", "conf.low", "conf.high")]
      c(unlist(ours), quasi_total(y, drawn$trials, fit$design$columns))
    }))
    as_rates(cell, c(
      judge_rows(found[, 1:3], drawn$true),
      quasi = judge_rows(found[, 4:6], drawn$true)[["coverage"]]
    ))
  })
}
