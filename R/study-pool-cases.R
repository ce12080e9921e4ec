# For study_pool(): drawing the cases of a study, and judging their pool. Each
# simulator gives the summed outcomes() of `count` studies.

draw_normals <- function(rows, columns, seed) {
  draw_series(gaussian_process(0), rows, columns, seed)
}

# Case `i`'s `design`, the `signal` of a unit effect, and how much of that is
# `shown` as the pool's term. A slope's unit is the sd of the errors.
planned_case <- function(i, cell, plan, seed) {
  if (plan$kind %in% c("trend", "relation")) {
    x <- tested_columns(cell$n, cell[["predictor_rho"]], 1, c(seed, i, 2))
    x <- x * error_sd(c(plan$settings, list(model = arma_model(cell$rho))))
    colnames(x) <- plan$kind
    design <- slope_design(seq_len(cell$n) - 1, x, plan$model)
    return(list(design = design, signal = c(x), shown = 1))
  }
  share <- seq(plan$baseline[1], plan$baseline[2], length.out = cell$cases)[i]
  design <- two_phases(cell$n, share, plan$model, plan$kind)
  signal <- design$phase - 1
  if (!is.null(plan$share)) {
    signal <- onset_signal(design, plan$share)
  }
  shown <- mean(signal[design$phase == 2])
  list(design = design, signal = signal, shown = shown)
}

simulate_pooled_changes <- function(cell, plan, count, seed) {
  effect <- unlist(cell[intersect(names(planned_effects), names(cell))])
  effects <- effect +
    cell$between_sd * draw_normals(cell$cases, count, c(seed, 0, 0))
  spread <- rep_len(plan$spread, cell$cases)
  drift <- function(region) {
    process <- gaussian_process(cell$drift_rho)
    sqrt((1 - cell$drift_rho^2) / (1 - cell$rho^2)) *
      draw_series(process, cell$n, count, c(seed, 0, 1, region))
  }
  regions <- simulated_regions(plan, cell$cases)
  members <- lapply(seq_len(cell$cases), function(i) {
    own <- planned_case(i, cell, plan, seed)
    process <- error_process(
      own$design, c(plan$settings, list(model = arma_model(cell$rho)))
    )
    draw <- \(stream) draw_series(process, cell$n, count, c(seed, stream))
    errors <- with_common(draw(i), draw(c(0, 2, regions[i])), cell$correlation)
    errors <- with_common(errors, drift(regions[i]), cell[["drift"]] %||% 0)
    c(own, list(
      values = spread[i] * errors + outer(own$signal, effects[i, ]),
      time = seq_len(cell$n)
    ))
  })
  members <- in_regions(members, plan)
  shown <- vapply(members, `[[`, 0, "shown")
  sloped <- plan$kind %in% c("trend", "relation")
  weights <- if (sloped) c(slope_shares(members, plan$kind))
  true <- cbind(
    effect * mean(shown), colMeans(effects * shown * (weights %||% 1))
  )
  choices <- if (has_choices(members)) settled_choices(members)
  # What the cases say of a drift takes much memory, so few are pooled at once.
  batch <- (seq_len(count) - 1) %/% 50
  sets <- split(seq_len(count), paste(batch, choices$period, choices$onset))
  Reduce(`+`, lapply(sets, function(studies) {
    members <- lapply(members, function(member) {
      replace(member, "values", list(member$values[, studies, drop = FALSE]))
    })
    members <- settle_members(members, lapply(choices, `[`, studies[1]))
    judge_pools(members, true[studies, ], plan)
  }))
}

# `true` has each study's mean effect in the population, and then in the sample.
judge_pools <- function(members, true, plan) {
  pooled <- switch(plan$kind,
    its = pool_changes(members, c("1", "2")),
    condition = pool_conditions(members),
    pool_slopes(members)
  )
  count <- length(true) / 2
  true <- c(outer(pooled$terms != "slope", c(true)))
  rows <- matrix(seq_len(2 * length(pooled$terms)), ncol = 2)
  rows <- c(rows[, rep(1:2, each = count)])
  sums <- rowsum(judge_tests(pooled, true, plan), rows)
  `rownames<-`(sums, rep(pooled$terms, 2))
}

# An interval covers the `true` value if the test of that value accepts.
judge_tests <- function(pooled, true, plan) {
  found <- test_pooled(pooled, null = true)
  alpha <- 1 - plan$level
  rejects <- test_pooled(pooled)$p.value <= alpha
  outcomes(found$estimate - true, found$p.value > alpha, rejects)
}

# `n` points, of which a `share` and at least 3 are in each phase.
two_phases <- function(n, share, model, kind) {
  before <- min(max(round(n * share), 3), n - 3)
  if (kind == "its") {
    study_design(c(before, n - before), NULL, model, NULL, model$exposure)
  } else {
    study_experiment(c(before, n - before), model)
  }
}

simulate_pooled_ar <- function(cell, plan, count, seed) {
  order <- 1 + !is.null(plan$phi2)
  model <- list(order = order, trend = plan$trend, reliability = 1)
  centre <- c(cell$rho, plan$phi2 %||% 0)
  reach <- stats::pnorm(
    pmax(0.99 - abs(centre), 0) / (cell$between_sd + 1e-300)
  )
  regions <- simulated_regions(plan, cell$cases)
  Reduce(`+`, map_with_progress(seq_len(count), function(run) {
    shares <- stats::pnorm(draw_normals(2, cell$cases, c(seed, run, 0)))
    psi <- centre + c(1, order - 1) * cell$between_sd *
      stats::qnorm(0.5 + (2 * shares - 1) * (reach - 0.5))
    phi <- to_phi(psi, order)
    cases <- lapply(seq_len(cell$cases), function(i) {
      process <- gaussian_process(phi[, i])
      draw <- function(stream) {
        c(draw_series(process, cell$n, 1, c(seed, run, stream)))
      }
      x <- with_common(draw(i + 1), draw(c(1, regions[i])), cell$correlation)
      list(x = x, time = seq_len(cell$n))
    })
    rows <- ar_rows(pool_ar(in_regions(cases, plan), model), plan$level)
    true <- c(to_phi(centre, order), rowMeans(phi))
    covers <- rows$conf.low <= true & true <= rows$conf.high
    error <- stats::setNames(rows$estimate - true, rows$term)
    outcomes(error, covers, rows$p.value <= 1 - plan$level)
  }))
}
