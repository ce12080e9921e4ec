# condition_test() on simulated experiments.
condition_designs <- function() {
  list(
    `AB, 5 + 15` = c(5, 15), `AB, 8 + 12` = c(8, 12),
    `ABAB of 5` = c(5, 5, 5, 5),
    `ABC of 7` = rep(c("A", "B", "C"), each = 7),
    `8 randomised pairs` = c("A", "B", replicate(7, sample(c("A", "B"))))
  )
}

# The p-values of the usual tests of the second condition against the first.
rival_p <- function(y, labels) {
  fit <- try(silent = TRUE, nlme::gls(
    y ~ labels, data.frame(y, labels), nlme::corAR1(),
    nlme::varIdent(form = ~ 1 | labels)
  ))
  c(
    welch = t.test(y[labels == "A"], y[labels == "B"])$p.value,
    gls = if (is.list(fit)) summary(fit)$tTable[2, 4] else NA
  )
}

parts$`condition-size` <- function() {
  designs <- condition_designs()
  stack(names(designs), function(name) {
    design <- designs[[name]]
    study <- study_condition(
      design, c(-0.5, 0, 0.3, 0.6, 0.8, 0.95), nsim = 10000,
      noise = c(0, 0.3, 0.8), sd_ratio = c(1 / 4, 1, 4), errors = "robust"
    )
    if (is.numeric(design)) {
      design <- rep(rep_len(c("A", "B"), length(design)), design)
    }
    rivals <- sapply(c(-0.5, 0.6), function(rho) {
      y <- simulate(arma_model(rho), 500, n = length(design))
      rowMeans(apply(y, 2, rival_p, design) <= 0.05, na.rm = TRUE)
    })
    data.frame(
      design = name, ours = span(study$rate),
      t(in_percent(apply(rivals, 1, max)))
    )
  })
}

# The last three are not among the shapes that the test tries.
true_onsets <- list(
  abrupt = "abrupt", `2 points late` = "late", `ramp of 4` = "gradual",
  `S-shaped` = plogis(1:12 - 4), overshoot = c(1.5, 1.3, 1.1, 1)
)

parts$`condition-power` <- function() {
  in_parallel(names(true_onsets), function(name) {
    study <- study_condition(
      list(c(8, 12), c(5, 5, 5, 5)), c(0.2, 0.8), c(1, 2, 3, 5, 10, 30),
      true_onsets[[name]], 1000
    )
    ab <- study[study$design == "8 + 12", ]
    main <- ab[ab$rho == 0.2, ]
    data.frame(
      onset = name, t(in_percent(main$rate)),
      bias = in_percent(max(abs(main$bias / main$true))),
      coverage = span(ab$coverage),
      abab = span(study$coverage[study$design != "8 + 12"])
    )
  })
}

parts$`condition-ratios` <- function() {
  in_parallel(c(1, 5, 50), function(mean) {
    study <- study_condition(
      c(8, 12), c(0, 0.6), log(c(1, 0.3, 3)), c("abrupt", "gradual"), 400,
      mean_count = mean
    )
    rival <- replicate(1000, {
      latent <- c(simulate(arma_model(0.6, sd = 0.16), n = 20))
      y <- rpois(20, mean * exp(latent) * rep(c(1, 0.3), c(8, 12)))
      fit <- SingleCaseES::LRRi(y[1:8], y[-(1:8)])
      fit$CI_lower <= log(0.3) && log(0.3) <= fit$CI_upper
    })
    data.frame(
      mean, coverage = span(study$coverage),
      overall = in_percent(mean(study$coverage)),
      lrr = in_percent(mean(rival, na.rm = TRUE))
    )
  })
}

covers <- function(rows, true) {
  rows$conf.low <= true & true <= rows$conf.high
}

parts$`condition-smd` <- function() {
  cells <- expand.grid(smd = c(0, 3), rho = c(0, 0.5, 0.8))
  in_parallel(seq_len(nrow(cells)), function(i) {
    true <- cells$smd[i]
    model <- arma_model(cells$rho[i], sd = sqrt(1 - cells$rho[i]^2))
    covered <- apply(simulate(model, 500, n = 20) + true * (1:20 > 8), 2, \(y) {
      rival <- SingleCaseES::SMD(y[1:8], y[-(1:8)])
      c(
        ours = covers(effect_sizes(condition_test(y - 99, 9))[5, ], true),
        rival = rival$CI_lower <= true && true <= rival$CI_upper
      )
    })
    data.frame(cells[i, 2:1], t(in_percent(rowMeans(covered))))
  })
}

# A multiple baseline of 20 sessions.
staggered <- function(cases) {
  data <- expand.grid(time = 1:20, case = seq_len(cases))
  data$after <- data$time > round(seq(5, 12, length.out = cases))[data$case]
  data
}

parts$`condition-between` <- function() {
  in_parallel(c(4, 8), function(cases) {
    data <- staggered(cases)
    # Levels, effects and errors vary by 1, 0.7 and 1 about an effect of 2.
    true <- 2 / sqrt(2 + 0.7^2 / 2)
    covered <- replicate(300, {
      data$y <- c(simulate(arma_model(0.3, sd = sqrt(0.91)), cases, n = 20)) +
        rnorm(cases)[data$case] + data$after * rnorm(cases, 2, 0.7)[data$case]
      fits <- condition_test(y ~ time | case, "after", data = data)
      rival <- try(silent = TRUE, scdhlm::CI_g(scdhlm::g_mlm(
        nlme::lme(y ~ after, data, ~ 1 | case, nlme::corAR1(0.1, ~time)),
        p_const = c(0, 1), r_const = c(1, 0, 1)
      )))
      c(
        ours = covers(effect_sizes(pool_cases(fits)), true),
        # Its unit is the sd across cases in the baseline.
        scdhlm = if (is.numeric(rival)) prod(rival - 2 / sqrt(2)) <= 0 else NA
      )
    })
    data.frame(cases, t(in_percent(rowMeans(covered, na.rm = TRUE))))
  })
}

parts$`condition-pools` <- function() {
  in_parallel(c(3, 8), function(cases) {
    run <- function(...) study_pool(cases, 20, ..., nsim = 500)
    study <- rbind(
      run(c(0, 0.5, 0.9), c(0, 1), 0, shape = "abrupt", spread = c(1, 2, 4)),
      run(c(0, 0.9), 0, 0, shape = "abrupt", sd_ratio = 1 / 4, noise = 0.3),
      run(0.2, c(0, 1), 5, shape = "gradual")
    )
    power <- run(0.2, 0, 2, shape = "gradual")
    data <- staggered(cases)
    rare <- replicate(100, {
      data$y <- rpois(nrow(data), ifelse(data$after, 0.1, 1))
      pool <- suppressMessages(pool_cases(
        condition_test(y ~ time | case, "after", data = data, scale = "ratio")
      ))
      rows <- as.data.frame(pool)[1, ]
      c(rows$estimate, covers(rows, log(0.1)))
    })
    data.frame(
      cases, lapply(split(study$coverage, study$scope), span),
      power = in_percent(power$rate[power$scope == "sample"]),
      ratio = round(exp(median(rare[1, ])), 2),
      ratio_coverage = in_percent(mean(rare[2, ]))
    )
  })
}
