# Moderators, beside lme().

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

# The estimate and limits of the moderator `trait`.
trait_row <- function(pool, kind, trait) {
  traits <- list(shared = TRUE, moderators = list(
    columns = cbind(trait), term = 1, mark = FALSE, known = !is.na(trait)
  ))
  pool <- internals$with_traits(pool, kind, traits, seq_along(trait), "")
  rows <- internals$moderator_rows(pool, 0.95)
  sapply(rows[c("estimate", "conf.low", "conf.high")], `[`, 1)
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
    return(trait_row(inertia_pool(y), inertia_kind, trait))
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
      trait_row(pool, changes_kind, trait)
    }),
    lme = lme_row(
      "b:trait", y ~ b * trait, table, ~ b | id, correlation = nlme::corAR1()
    )
  )
}

parts$`pool-moderators` <- function(nsim = 500, rivals = 100) {
  cells <- rbind(
    data.frame(of = "inertia, 14 days", cases = c(100, 30)),
    internals$cross(
      of = c("effects", "effects, skewed trait"), cases = c(8, 40)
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
