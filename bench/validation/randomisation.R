# randomisation_test(). Each design has its arguments, its schedules and its
# cases.
random_designs <- list(
  `10 sessions in any order` = list(
    list(scheme = "free"), all_choices(10, 5), 1
  ),
  `12 sessions, runs of up to 2` = list(
    list(scheme = "free", max_run = 2), all_choices(12, 6, 2), 1
  ),
  `8 pairs of sessions` = list(
    list(scheme = "blocks", block = 2),
    all_products(rep(list(all_choices(2, 1)), 8)), 1
  ),
  `AB of 30 sessions` = list(
    list(scheme = "start", min_length = 5), all_phases(30, 2, 5), 1
  ),
  `ABAB of 24 sessions` = list(
    list(scheme = "start", min_length = 4), all_phases(24, 4, 4), 1
  ),
  `5 cases of 16 sessions` = list(
    list(scheme = "cases"), all_deals(2 * 2:6 + 1, 16), 5
  )
)

random_errors <- list(
  walk = \(n) cumsum(rnorm(n)), trend = \(n) seq_len(n) / 2 + rnorm(n),
  ratings = \(n) pmin(round(4 + draw_ar(n, 1, 0.8)), 5) - (seq_len(n) == 1) * 4
)

random_test <- function(design, y, z, ...) {
  data <- data.frame(y, z, case = gl(design[[3]], length(y) / design[[3]]))
  do.call(randomisation_test, c(
    list(y ~ 1 | case, "z", data = data, ...), design[[1]]
  ))
}

# Whether it rejects without an effect, and covers an effect of 1.
judge_schedule <- function(z, design, y, ...) {
  limits <- confint(random_test(design, y + z, z, ...))
  c(random_test(design, y, z, ...)$p.value <= 0.05, holds(limits, 1))
}

# A series is tested under every schedule, so its rates have no simulation
# error.
parts$`randomisation-size` <- function() {
  counted <- in_parallel(names(random_designs), function(name) {
    design <- random_designs[[name]]
    n <- ncol(design[[2]]) / design[[3]]
    worst <- vapply(random_errors, function(errors) {
      rates <- replicate(5, {
        y <- c(replicate(design[[3]], errors(n)))
        rowMeans(apply(design[[2]], 1, judge_schedule, design, y))
      })
      c(max(rates[1, ]), min(rates[2, ]))
    }, numeric(2))
    as_rates(
      data.frame(design = name, assignments = nrow(design[[2]])),
      c(worst[1, ], coverage = min(worst[2, ]))
    )
  })
  drawn <- in_parallel(random_errors, function(errors) {
    rowMeans(replicate(10000, judge_schedule(
      sample(1:40 > 20), list(list(scheme = "free"), NULL, 1), c(errors(40)),
      B = 999
    )))
  })
  rbind(counted, as_rates(
    data.frame(design = "40 sessions in any order", assignments = "999 drawn"),
    c(setNames(drawn[, 1], names(random_errors)), coverage = min(drawn[, 2]))
  ))
}

parts$`randomisation-power` <- function() {
  worlds <- list(
    abrupt = list(0.2, 0), walk = list(1, 0), gradual = list(0.2, 0.5)
  )
  in_parallel(names(random_designs), function(name) {
    design <- random_designs[[name]]
    cases <- design[[3]]
    case <- gl(cases, ncol(design[[2]]) / cases)
    schedules <- design[[2]][sample(nrow(design[[2]]), 20), ]
    rates <- vapply(worlds, function(world) {
      rowMeans(apply(schedules[rep(1:20, each = 25), ], 1, function(z) {
        share <- ave(z + 0, case, FUN = function(z) {
          stats::filter((1 - world[[2]]) * z, world[[2]], "recursive")
        })
        y <- 2 * share + c(draw_ar(length(z) / cases, cases, world[[1]]))
        fit <- quietly(condition_test(y ~ 1 | case, z, errors = "robust"))
        rival <- as.data.frame(if (cases > 1) pool_cases(fit) else fit)
        c(random_test(design, y, z)$p.value, min(rival$p.value)) <= 0.05
      }))
    }, numeric(2))
    names <- outer(c("ours", "condition_test"), names(worlds), paste)
    as_rates(data.frame(design = name), setNames(c(rates), names))
  })
}
