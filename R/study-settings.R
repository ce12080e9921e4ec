# The arguments that the studies of regressions and series_length() share.

# Each kind of plan, and those of the arguments that it uses which not all do.
planned_arguments <- local({
  regression <- c(
    "max_rho", "family", "noise", "mean_count", "latent_sd", "exposure",
    "spread", "errors"
  )
  change <- c(
    regression, "level_change", "slope_change", "test", "baseline",
    "sd_ratio", "trend"
  )
  slope <- c(regression, "season")
  list(
    its = c(change, "season"), condition = c(change, "shape"),
    trend = c(slope, "trend_slope"),
    relation = c(slope, "relation_slope", "predictor_rho", "trend"),
    crosslag = c("cross_lag", "predictor_rho", "shock_correlation", "trend"),
    ar = c("phi2", "trend"), lag1 = "method"
  )
})

# The kind of plan that each effect asks for.
planned_effects <- c(
  relation_slope = "relation", trend_slope = "trend", cross_lag = "crosslag",
  level_change = "its", slope_change = "its"
)

# The arguments `given`, with the `kind` of plan that they ask for, and without
# those that it has no use for. With no effect, the kind is `otherwise`.
read_plan <- function(given, otherwise) {
  asked <- planned_effects[names(non_null(given, names(planned_effects)))]
  kind <- c(unname(asked), otherwise)[1]
  if (kind == "its" && !is.null(given$shape)) {
    kind <- "condition"
    warn_ignored(if (identical(given$errors, "ar1")) "errors")
  }
  unused <- setdiff(unlist(planned_arguments), planned_arguments[[kind]])
  warn_unused(given, unused)
  given[intersect(unused, names(given))] <- list(NULL)
  c(given, list(kind = kind))
}

# The model that a regression's plan is analysed with.
planned_model <- function(given) {
  given <- non_null(given)
  check_study_season(given$season)
  if (given$kind == "condition") {
    lines <- check_its_model(given)
    given$scale <- family_named(lines$family)$scale
    if (is.na(given$scale)) {
      stop_argument("shape", "NULL for proportions", given$shape)
    }
    given$errors <- if (is_typical(lines)) "typical" else "robust"
  }
  if (given$kind == "trend") {
    # Only robust errors hold against a random walk.
    if (identical(given$max_rho, 1)) given$errors <- given$errors %||% "robust"
    given$max_rho <- given$max_rho %||% formals(trend_test)$max_rho
  }
  switch(given$kind,
    its = check_its_model(given),
    condition = check_condition_model(given),
    check_slope_model(given, given$kind == "relation")
  )
}

check_change <- function(x, name, several = FALSE) {
  check_number(x, name, -1e6, 1e6, several = several)
}

check_study_season <- function(season) {
  if (isTRUE(season)) {
    stop_argument("season", "a period in steps, such as 12", season)
  }
}

# The `exposure` of simulated proportions: their trials.
check_study_trials <- function(given, several = TRUE) {
  exposure <- check_count(given$exposure, "exposure", 1, 1e9, several)
  check_number(given$mean_count, "mean_count", 0, mean(exposure), TRUE, TRUE)
  exposure
}

# What the simulated series are like, beyond the `model` that is fitted: the
# `factors` to cross, and what is `fixed`.
check_truth <- function(model, given, several = TRUE) {
  if (family_named(model$family)$discrete == is.null(given$mean_count)) {
    stop_shortlag(
      "argument", "`mean_count` and `family = \"count\"` or `\"binomial\"` ",
      "need each other."
    )
  }
  warn_unused(given, if (is.null(given$mean_count)) "latent_sd")
  ranges <- list(
    noise = c(0, 0.99), sd_ratio = c(1e-3, 1e3), mean_count = c(0.01, 1e9)
  )
  ranges <- ranges[names(non_null(given, names(ranges)))]
  list(
    factors = Map(ranges, names(ranges), f = function(range, name) {
      check_number(given[[name]], name, range[1], range[2], several = several)
    }),
    fixed = list(
      pattern = check_change(given$pattern %||% 0, "pattern", TRUE),
      latent_sd = check_number(given$latent_sd %||% 0, "latent_sd", 0, 3)
    )
  )
}
