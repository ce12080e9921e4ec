# Moderators, clusters and a stepped roll-out, beside lme().

# A pool of changes for each column of the `members`' values.
separate_pools <- function(members) {
  all <- internals$pool_changes(members, c("1", "2"))
  width <- ncol(all$weights)
  lapply(seq(0, width - 1, 3), function(before) {
    study <- before / 3 + 1
    all$rho <- all$rho[study]
    all$own <- lapply(all$own, function(case) {
      replace(case, "values", list(case$values[, study]))
    })
    lapply(all, function(field) {
      if (NCOL(field) == width) {
        field[, before + 1:3]
      } else if (length(field) == width) {
        field[before + 1:3]
      } else {
        field
      }
    })
  })
}

# The first row of the population, and that of the moderator `trait`.
trait_rows <- function(pool, kind, trait = NULL, cluster = NULL) {
  traits <- list(
    moderators = if (!is.null(trait)) {
      list(
        columns = cbind(trait), term = 1, mark = FALSE, known = !is.na(trait)
      )
    },
    cluster = if (!is.null(cluster)) list(number = cluster), shared = TRUE
  )
  cases <- seq_along(trait %||% cluster)
  pool <- internals$with_traits(pool, kind, traits, cases, "")
  rows <- kind$rows(pool, 0.95)
  if (!is.null(cluster)) {
    rows <- internals$cluster_rows(rows, pool$clusters, 0.95, kind$bounds)
  }
  first <- \(rows) sapply(rows[c("estimate", "conf.low", "conf.high")], `[`, 1)
  rbind(
    first(rows),
    if (!is.null(trait)) first(internals$moderator_rows(pool, 0.95))
  )
}

changes_kind <- internals$kind_of(list(kind = "changes"))
inertia_kind <- internals$kind_of(list(kind = "ar", model = list(order = 1)))

inertia_pool <- function(y) {
  members <- apply(y, 2, \(x) list(x = x, time = seq_along(x)))
  internals$pool_ar(members, list(order = 1, trend = FALSE, reliability = 1))
}

draw_diaries <- function(phi, days) {
  vapply(
    pmin(pmax(phi, -0.95), 0.95), \(phi) c(draw_ar(days, 1, phi)), 1:days + 0
  )
}

# AB series of 16 points with rho = 0.3, and sds of 1 and 2 in turn. `effects`
# has a row for each case and a column for each study.
ab_members <- function(effects) {
  model <- internals$check_its_model(list(trend = FALSE, errors = "ar1"))
  lapply(seq_len(nrow(effects)), function(i) {
    design <- internals$study_design(c(5, 11) + c(1, -1) * i %% 5, NULL, model)
    errors <- (1 + i %% 2) * draw_ar(16, ncol(effects), 0.3)
    values <- errors + outer(design$phase - 1, effects[i, ])
    list(design = design, time = 1:16, values = values)
  })
}

ab_table <- function(members, study) {
  stack(seq_along(members), function(id) {
    own <- members[[id]]
    data.frame(id, y = own$values[, study], b = own$design$phase - 1)
  })
}

inertia_trial <- function(cases, days, rival = FALSE) {
  trait <- rnorm(cases)
  y <- draw_diaries(rnorm(cases, 0.3 + 0.1 * trait, 0.15), days)
  if (!rival) {
    return(trait_rows(inertia_pool(y), inertia_kind, trait)[2, ])
  }
  table <- data.frame(
    y = c(y[-1, ]), lag = c(scale(y, scale = FALSE)[-days, ]),
    id = c(col(y[-1, ]))
  )
  table$trait <- trait[table$id]
  lme_row("lag:trait", y ~ lag * trait, table, list(id = nlme::pdDiag(~lag)))
}

# 20 studies that share their cases' traits.
effect_trials <- function(cases, skewed) {
  trait <- if (skewed) rexp(cases) else rnorm(cases)
  spread <- if (skewed) 0.25 + 0.25 * trait else 0.5
  members <- ab_members(
    matrix(rnorm(cases * 20, 1 + 0.5 * trait, spread), cases)
  )
  table <- ab_table(members, 1)
  table$trait <- trait[table$id]
  list(
    ours = stack(separate_pools(members), function(pool) {
      trait_rows(pool, changes_kind, trait)[2, ]
    }),
    lme = lme_row(
      "b:trait", y ~ b * trait, table, ~ b | id, correlation = nlme::corAR1()
    )
  )
}

parts$`pool-moderators` <- function(nsim = 800, rivals = 100) {
  cells <- rbind(
    data.frame(of = "inertia, 14 days", cases = c(100, 30)),
    data.frame(of = "inertia, 50 days", cases = 30),
    internals$cross(
      of = c("effects", "effects, skewed trait"), cases = c(8, 15, 40)
    )
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    days <- as.double(gsub("\\D", "", cell$of))
    if (is.na(days)) {
      found <- replicate(
        rivals, effect_trials(cell$cases, cell$of != "effects")
      )
      ours <- judge_rows(do.call(rbind, found["ours", ]), 0.5)
      lme <- judge_rows(do.call(rbind, found["lme", ]), 0.5)
    } else {
      ours <- judge_rows(
        t(replicate(nsim, inertia_trial(cell$cases, days))), 0.1
      )
      lme <- judge_rows(
        t(replicate(rivals, inertia_trial(cell$cases, days, TRUE))), 0.1
      )
    }
    as_rates(cell, c(ours, lme = lme))
  })
}

# Whether 20 studies with one set of clusters reject a true mean, with and
# without them, and a trait of the cases or of the clusters that has no effect.
cluster_trials <- function(clusters, spread, inertia) {
  cluster <- rep(seq_len(clusters), sample(2:8, clusters, TRUE))
  count <- length(cluster)
  effects <- matrix(rnorm(clusters * 20, 0, spread), clusters)[cluster, ] +
    rnorm(count * 20, 0, 0.5)
  traits <- cbind(rnorm(count), rnorm(clusters)[cluster])
  if (inertia) {
    pools <- apply(
      0.3 + effects / 5, 2, \(phi) inertia_pool(draw_diaries(phi, 20))
    )
  } else {
    members <- ab_members(effects)
    pools <- separate_pools(members)
  }
  kind <- if (inertia) inertia_kind else changes_kind
  ours <- rowMeans(sapply(pools, function(pool) {
    rows <- rbind(
      trait_rows(pool, kind, traits[, 1], cluster),
      trait_rows(pool, kind, traits[, 2], cluster)[2, ],
      unlist(list2DF(kind$rows(pool, 0.95))[1, 3:5])
    )
    !holds(rows[, 2:3], c(0.3, 0, 0, 0.3) * inertia)
  }))
  lme <- if (!inertia) {
    table <- ab_table(members, 1)
    table$cluster <- cluster[table$id]
    slopes <- list(cluster = nlme::pdDiag(~b), id = nlme::pdDiag(~b))
    lme_row("b", y ~ b, table, slopes, correlation = nlme::corAR1())
  }
  c(ours, !holds(rbind(c(lme, NA, NA, NA)[2:3]), 0))
}

parts$`pool-clusters` <- function(designs = 150) {
  cells <- internals$cross(
    of = c("effects", "inertia"), clusters = c(4, 6, 10), spread = c(0, 1)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    inertia <- cell$of == "inertia"
    found <- replicate(designs / (1 + 2 * inertia), {
      cluster_trials(cell$clusters, cell$spread, inertia)
    })
    as_rates(cell, setNames(
      rowMeans(found, TRUE),
      c("mean", "case.trait", "cluster.trait", "ignored", "lme")
    ))
  })
}

# 23 sites start in weeks 4, 5 and 6 of a falling epidemic.
parts$`pool-stepped` <- function(nsim = 1000) {
  curve <- c(0.64, 0.52, 0.42, 0.34, 0.31, 0.30, 0.31, 0.29)
  starts <- rep(4:6, c(7, 3, 13))
  sites <- expand.grid(week = factor(1:8), site = factor(1:23))
  treated <- c(outer(1:8, starts, ">="))
  two_way <- qr(cbind(model.matrix(~ week + site, sites), treated))
  cells <- internals$cross(
    errors = c("typical", "robust"), noise = c(0.03, 0.08, 0.3),
    effect = c(0, -1, 1)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    model <- internals$check_its_model(list(
      trend = FALSE, errors = cell$errors, season = FALSE, onset = "abrupt"
    ))
    as_rates(cell, rowMeans(replicate(nsim / 100, {
      y <- curve + cell$noise * (
        matrix(rnorm(184 * 100), 184) + cell$effect * treated
      )
      members <- lapply(1:23, function(i) {
        design <- internals$study_design(
          c(starts[i] - 1, 9 - starts[i]), NULL, model
        )
        list(design = design, time = 1:8, values = y[sites$site == i, ])
      })
      p <- internals$test_pooled(
        internals$pool_changes(members, c("1", "2"))
      )$p.value
      df <- 184 - two_way$rank
      t <- qr.qty(two_way, y)[two_way$rank, ] / sqrt(
        colSums(qr.resid(two_way, y)^2) / df
      )
      p <- matrix(p[c(TRUE, FALSE, FALSE)], 100)
      c(
        population = rejected(p[, 1]), sample = rejected(p[, 2]),
        two.way = rejected(two_tails(t, df))
      )
    })))
  })
}
