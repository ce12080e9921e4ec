# condition_test() and effect_sizes() on simulated experiments.

# The last three are not among the shapes that the test tries.
true_onsets <- list(
  abrupt = "abrupt", `2 points late` = "late", `ramp of 4` = "gradual",
  `S-shaped` = plogis(1:12 - 4), overshoot = c(1.5, 1.3, 1.1, 1)
)

parts$`condition-power` <- function() {
  in_parallel(names(true_onsets), function(name) {
    study <- study_condition(
      list(c(8, 12), c(5, 5, 5, 5)), c(0.2, 0.8), c(1, 2, 3, 10),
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

# Each draws a study, and says whether our interval and the rival's cover.
ratio_covers <- function(mean) {
  latent <- 0.2 * c(draw_ar(20, 1, 0.6))
  y <- rpois(20, mean * exp(latent) * rep(c(1, 0.3), c(8, 12)))
  rival <- SingleCaseES::LRRi(y[1:8], y[-(1:8)])
  c(
    holds(confint(quietly(condition_test(y, 9, scale = "ratio"))), log(0.3)),
    holds(rival[c("CI_lower", "CI_upper")], log(0.3))
  )
}

smd_covers <- function(rho, true = 3) {
  y <- c(draw_ar(20, 1, rho)) + true * (1:20 > 8)
  rival <- SingleCaseES::SMD(y[1:8], y[-(1:8)])
  ours <- effect_sizes(condition_test(y - 99, 9))
  c(
    holds(ours[5, c("conf.low", "conf.high")], true),
    holds(rival[c("CI_lower", "CI_upper")], true)
  )
}

# A multiple baseline of 20 sessions. Levels, effects and errors vary by 1, 0.7
# and 1 about an effect of 2.
between_covers <- function(cases) {
  data <- expand.grid(time = 1:20, case = seq_len(cases))
  data$after <- data$time > round(seq(5, 12, length.out = cases))[data$case]
  data$y <- c(draw_ar(20, cases, 0.3)) + rnorm(cases)[data$case] +
    data$after * rnorm(cases, 2, 0.7)[data$case]
  fits <- condition_test(y ~ time | case, "after", data = data)
  rival <- try(silent = TRUE, scdhlm::CI_g(scdhlm::g_mlm(
    nlme::lme(y ~ after, data, ~ 1 | case, nlme::corAR1(0.1, ~time)),
    p_const = c(0, 1), r_const = c(1, 0, 1)
  )))
  ours <- effect_sizes(pool_cases(fits))
  c(
    holds(ours[c("conf.low", "conf.high")], 2 / sqrt(2 + 0.7^2 / 2)),
    # Its unit is the sd across cases in the baseline.
    if (is.numeric(rival)) holds(rbind(rival), 2 / sqrt(2)) else NA
  )
}

parts$`effect-sizes` <- function(nsim = 400) {
  studies <- list(
    `ratio of 0.3, counts near 5, rho 0.6` = \() ratio_covers(5),
    `ratio of 0.3, counts near 50, rho 0.6` = \() ratio_covers(50),
    `standardised difference of 3, rho 0` = \() smd_covers(0),
    `standardised difference of 3, rho 0.5` = \() smd_covers(0.5),
    `standardised difference of 3, rho 0.8` = \() smd_covers(0.8),
    `between cases, 4 cases` = \() between_covers(4),
    `between cases, 8 cases` = \() between_covers(8)
  )
  in_parallel(names(studies), function(name) {
    rates <- rowMeans(replicate(nsim, studies[[name]]()), na.rm = TRUE)
    as_rates(data.frame(name), setNames(rates, c("ours", "rival")))
  })
}
