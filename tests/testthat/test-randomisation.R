# Each scheme with its arguments, its schedules, and the case of each session.
designs <- list(
  free = list(list(scheme = "free"), all_choices(9, 4)),
  runs = list(list(scheme = "free", max_run = 2), all_choices(11, 5, 2)),
  blocks = list(
    list(scheme = "blocks", block = 3),
    all_products(rep(list(all_choices(3, 1)), 4))
  ),
  ab = list(list(scheme = "start", min_length = 3), all_phases(30, 2, 3)),
  aba = list(
    list(scheme = "start", min_length = c(4, 2, 3)),
    all_phases(17, 3, c(4, 2, 3))
  ),
  abab = list(list(scheme = "start", min_length = 3), all_phases(19, 4, 3)),
  window = list(
    list(scheme = "start", starts = list(3:7, c(9, 11:15))),
    t(
      apply(expand.grid(3:7, c(9, 11:15)), 1, \(at) findInterval(1:16, at) == 1)
    )
  ),
  dealt = list(list(scheme = "cases"), all_deals(c(3, 5, 5, 6, 8), 9), 5),
  each = list(
    list(scheme = "start", min_length = 2),
    all_products(rep(list(all_phases(8, 2, 2)), 3)), 3
  ),
  listed = list(
    list(scheme = all_choices(8, 3)[c(1:37, 5), ]),
    all_choices(8, 3)[c(1:37, 5), ]
  ),
  joint = list(list(scheme = all_deals(3:6, 7)), all_deals(3:6, 7), 4),
  own = list(
    list(scheme = all_choices(5, 2)),
    all_products(rep(list(all_choices(5, 2)), 2)), 2
  )
)

# A simulated study with ties and a missed session, and its test.
draw_study <- function(design) {
  rows <- design[[2]]
  cases <- c(design, 1)[[3]]
  z <- rows[sample(nrow(rows), 1), ]
  data <- data.frame(
    y = replace(round(rnorm(length(z)) + z, 1), 4, NA), z = z,
    case = rep(1:cases, each = length(z) / cases)
  )
  test <- function(...) {
    do.call(randomisation_test, c(
      list(y ~ 1 | case, "z", data = data, ...), design[[1]]
    ))
  }
  c(data, list(rows = rows, test = test))
}

test_that("every scheme's p-value and interval are the plain enumeration's", {
  set.seed(1)
  for (study in lapply(designs, draw_study)) {
    for (side in c("two.sided", "greater", "less")) {
      turn <- list(two.sided = abs, greater = identity, less = `-`)[[side]]
      p_at <- function(effect) {
        with(study, plain_randomisation(y - effect * z, z, rows, case, turn))
      }
      fit <- study$test(alternative = side, level = 0.8)
      expect_equal(fit$p.value, p_at(0))
      expect_equal(fit$assignments + fit$empty, nrow(study$rows))
      expect_equal(fit$estimate, with(study, plain_difference(z, y, case)))
      expect_equal(fit$smallest, p_at(if (side == "less") 1e4 else -1e4))
      ends <- c(fit$conf.low, fit$conf.high)
      expect_equal(is.finite(ends), side != c("less", "greater"))
      for (k in which(is.finite(ends))) {
        expect_gt(p_at(ends[k]), 0.2)
        expect_lte(p_at(ends[k] + c(-1e-6, 1e-6)[k]), 0.2)
      }
    }
  }
})

test_that("drawn assignments have the distribution of all of them", {
  set.seed(2)
  draws <- 20000
  for (study in lapply(designs, draw_study)) {
    fit <- study$test()
    all <- fit$distribution[[1]]
    fit$seed <- draw_seed()
    space <- schedule_space(fit, "TRUE")
    drawn <- test_assignments(space, fit, draws)$distribution[[1]]
    share <- function(cells) {
      cuts <- all$difference + diff(range(study$y, na.rm = TRUE)) / 4096
      colSums(
        cells$count * outer(cells$difference, cuts, "<")
      ) / sum(cells$count)
    }
    # Kolmogorov's bound, at 1 in 10,000.
    expect_lt(max(abs(share(drawn) - share(all))), 2.23 / sqrt(draws))
  }
})

test_that("p-values are those of SCRT 1.3.1, with a missed session too", {
  z <- c(0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1)
  phases <- function(...) rep(1 - seq_along(c(...)) %% 2, c(...))
  counts <- function(y) {
    count <- function(z, ...) {
      with(randomisation_test(y[seq_along(z)], z, ...), p.value * assignments)
    }
    cases <- data.frame(y, id = gl(3, 8), start = rep(c(5, 3, 7), each = 8))
    c(
      count(z, scheme = "free"), count(z, scheme = "free", max_run = 2),
      count(z, scheme = "blocks", block = 2),
      count(phases(9, 15), scheme = "start", min_length = 3),
      count(phases(5, 9, 10), scheme = "start", min_length = 3),
      count(phases(5, 6, 7, 6), scheme = "start", min_length = 4),
      6 * randomisation_test(
        y ~ 1 | id, start, data = cases, scheme = "cases",
        alternative = "greater"
      )$p.value
    )
  }
  y <- sqrt(sunspot.year[1:24] + 1:24 / 7)
  expect_equal(counts(y), c(640, 114, 20, 19, 50, 110, 4))
  expect_equal(counts(replace(y, 6, NA)), c(742, 150, 48, 17, 38, 123, 5))
})

test_that("the textbook's sleeping pills give 154 of 3,432", {
  pills <- read.csv(real_data("sleeping-pills.csv"))
  test <- function(...) {
    randomisation_test(
      sever_compl ~ day, treatment, data = pills, reference = "C",
      scheme = "free", ...
    )
  }
  expect_equal(test()[c("p.value", "assignments", "exact")], list(
    p.value = 154 / 3432, assignments = 3432, exact = TRUE
  ))
  expect_equal(test(alternative = "greater")$p.value, 77 / 3432)
})

test_that("on ranks it is Wilcoxon's test, past one batch of assignments", {
  set.seed(3)
  y <- rank(rnorm(19))
  z <- sample(rep(c(FALSE, TRUE), c(9, 10)))
  fit <- randomisation_test(y, z, scheme = "free")
  expect_equal(fit$assignments, choose(19, 9))
  expect_equal(fit$p.value, wilcox.test(y[z], y[!z])$p.value)
  expect_equal(
    randomisation_test(1e9 + y / 10, z, scheme = "free")$p.value, fit$p.value
  )
})

test_that("a tied effect is covered under 95% of the schedules", {
  y <- c(1, 5, 5, 4, 5, 5, 5, 4, 4, 5, 5, 5, 3, 4) / 10
  covered <- apply(all_products(rep(list(all_choices(2, 1)), 7)), 1, \(z) {
    fit <- randomisation_test(y + 0.3 * z, z, scheme = "blocks", block = 2)
    fit$conf.low <= 0.3 && 0.3 <= fit$conf.high
  })
  expect_gte(mean(covered), 0.95)
})

test_that("draws follow the seed, and nothing else", {
  z <- rep(0:1, 24)
  test <- function(...) randomisation_test(lh, z, scheme = "free", B = 999, ...)
  set.seed(4)
  fit <- test()
  expect_false(fit$exact)
  expect_equal(fit$assignments, choose(48, 24))
  expect_equal(fit$smallest, 1 / 1000)
  expect_false(identical(test()$conf.low, fit$conf.low))
  for (simd in instruction_sets) {
    withr::local_options(shortlag.simd = simd, shortlag.threads = 1)
    set.seed(4)
    narrow <- test(level = 0.5)
    expect_equal(narrow$p.value, fit$p.value)
    expect_equal(confint(narrow, level = 0.95), confint(fit))
  }
  before <- .Random.seed
  randomisation_test(lh, 20, scheme = "start", min_length = 5)
  confint(fit, level = 0.9)
  expect_identical(.Random.seed, before)
})

test_that("a third condition keeps its places", {
  set.seed(5)
  y <- rnorm(12)
  z <- c("a", "b", "c", "b", "a", "c", "c", "b", "a", "a", "b", "c")
  pair <- z != "c"
  free <- all_choices(8, 4)
  whole <- t(apply(free, 1, \(row) replace(z, pair, ifelse(row, "b", "a"))))
  plain <- function(rows) {
    plain_randomisation(y[pair], z[pair] == "b", free[rows, ])
  }
  ours <- function(...) randomisation_test(y, z, ...)$p.value[1]
  expect_equal(ours(scheme = "free"), plain(TRUE))
  short <- apply(whole, 1, \(row) max(rle(row)$lengths) <= 2)
  expect_equal(ours(scheme = "free", max_run = 2), plain(short))
  paired <- rowSums(free[, c(1, 3, 5, 7)] != free[, c(2, 4, 6, 8)]) == 4
  expect_equal(ours(scheme = "blocks", block = 3), plain(paired))
  expect_equal(ours(scheme = rbind(whole[short, ], rev(z))), plain(short))
})

test_that("a missed session keeps its place, with a row or without", {
  study <- data.frame(
    day = as.Date("2024-03-01") + 0:15, y = replace(lh[1:16], 7, NA),
    phase = rep(c("A", "B"), c(7, 9)), pair = c("A", "B", "B", "A")
  )
  both <- function(...) {
    tables <- lapply(list(study, study[16:1, ][-10, ]), function(data) {
      as.data.frame(
        suppressMessages(randomisation_test(y ~ day, data = data, ...))
      )
    })
    expect_equal(tables[[1]], tables[[2]])
    tables[[1]]$assignments
  }
  expect_equal(both("pair", scheme = "blocks", block = 2), 256)
  expect_equal(both("phase", scheme = "start", min_length = 3), 11)
  expect_equal(both("2024-03-08", scheme = "start", starts = study$day[5:9]), 5)
  cases <- data.frame(
    case = rep(1:3, each = 10), time = 1:10, y = lh[1:30],
    start = rep(c(4, 6, 8), each = 10)
  )
  dealt <- function(condition, data) {
    suppressMessages(randomisation_test(
      y ~ time | case, condition, data = data, scheme = "cases"
    ))
  }
  expect_equal(
    dealt("start", cases[-c(4, 11), ])$p.value,
    dealt("start", transform(cases, y = replace(y, c(4, 11), NA)))$p.value
  )
  expect_error(
    dealt(with(cases[-4, ], time >= start), cases[-4, ]),
    "missed at 4 in \"1\"",
    class = "shortlag_error_schedule"
  )
})

test_that("a schedule that the scheme could not give is refused, with why", {
  z <- c("A", "A", "A", "B", "A", "B", "B", "B")
  y <- lh[3:10]
  cases <- data.frame(id = rep(1:2, each = 8), time = c(1:8, 11:18), y = y)
  expect_refusals({
    randomisation_test(y, z)
    randomisation_test(y, z, scheme = "free", max_run = 2)
    randomisation_test(y, z, scheme = "free", block = 2)
    randomisation_test(y, z, scheme = "blocks")
    randomisation_test(y, z, scheme = "blocks", block = 3)
    randomisation_test(y, z, scheme = "blocks", block = 4)
    randomisation_test(y, z, scheme = "start")
    randomisation_test(y, z, scheme = "start", min_length = 2)
    randomisation_test(y, 4, scheme = "start", starts = 5:7)
    randomisation_test(y, c(3, 6), scheme = "start", min_length = 2)
    randomisation_test(y, 4, scheme = "cases")
    randomisation_test(
      y ~ time | id, c(`1` = 4, `2` = 15), data = cases, scheme = "cases"
    )
    randomisation_test(y, z, scheme = rbind(rev(z), sort(z)))
    randomisation_test(y, z, scheme = rbind(z, "C"))
    randomisation_test(y, z, scheme = diag(3))
  })
})

test_that("it prints, plots and tabulates", {
  few <- randomisation_test(lh[1:20], 9, scheme = "start", starts = 6:15)
  pairs <- randomisation_test(
    extra ~ 1, group, data = sleep[order(sleep$ID), ], scheme = "blocks",
    block = 2
  )
  expect_snapshot({
    few
    summary(pairs)
    randomisation_test(lh[1:15], rep(1:3, 5), scheme = "blocks", block = 3)
  })
  expect_equal(unname(confint(few)[1, ]), c(-Inf, Inf))
  expect_equal(coef(pairs), c(`2` = 1.58))
  expect_equal(nobs(pairs), 20)
  expect_clean_plot(plot(pairs))
  expect_clean_plot(plot(randomization_test(lh, rep(1:3, 16), scheme = "free")))
  expect_error(residuals(pairs), class = "shortlag_error_method")
})
