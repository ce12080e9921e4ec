# For series_length(): the power of a regression at any length.

# See plan_detection(). `power_at(n, truth, seed, nsim)` is the part that
# differs between changes and slopes.
plan_regression <- function(given) {
  model <- planned_model(given)
  if (family_named(model$family)$bounded) {
    model$exposure <- check_study_trials(given, several = FALSE)
  } else {
    warn_unused(given, "exposure")
  }
  settings <- check_truth(model, given, several = FALSE)
  check_alpha(given$alpha)
  changes <- given$kind %in% c("its", "condition")
  power_at <- (if (changes) change_power else slope_power)(given, model)
  power <- function(n, rho, seed, nsim) {
    errors <- list(model = arma_model(rho, innovations = given$innovations))
    power_at(n, c(settings$factors, settings$fixed, errors), seed, nsim)
  }
  # A relation's few series at an early stage would not go round its predictors.
  staged <- given$kind != "relation"
  list(
    power = power, longest = limits$its_length,
    stages = if (staged) rising_stages(given$nsim) else given$nsim,
    shortest = if (is.null(model$season)) 6 else max(8, floor(model$season) + 1)
  )
}

# For a change between two phases.
change_power <- function(given, model) {
  change <- list(
    level_change = check_change(given$level_change %||% 0, "level_change"),
    slope_change = check_change(given$slope_change %||% 0, "slope_change")
  )
  baseline <- check_probability(given$baseline, "baseline")
  changed <- c("level", "slope")[unlist(change) != 0]
  test <- given$test %||% changed
  flat <- !bends(model$trend) || given$kind == "condition"
  if (length(changed) == 0 || length(test) != 1 ||
    (flat && "slope" %in% c(changed, test))) {
    stop_shortlag(
      "argument", "Give a non-zero value for one of `level_change` and ",
      "`slope_change`, or for both and name the `test`; a slope needs `trend`."
    )
  }
  test <- check_choice(test, c("level", "slope", "average"), "test")
  share <- if (given$kind == "condition") one_shape(given$shape)
  function(n, truth, seed, nsim) {
    design <- two_phases(n, baseline, model, given$kind)
    truth <- c(truth, change, list(effect = change$level_change, share = share))
    scenario <- if (is.null(share)) {
      its_scenario(design, truth, test == "average")
    } else {
      condition_scenario(design, truth)
    }
    scenario["true"] <- list(NULL)
    found <- tally_tests(scenario, given$alpha, nsim, seed)
    row <- match(test, scenario$contrasts$test %||% test)
    list(
      before = design$sizes[1], after = design$sizes[2],
      power = found$rate[row], power_se = found$rate_se[row]
    )
  }
}

# Each predictor is a design with its own calibration, so a relation's series
# share this many. More take time, and fewer leave the power less certain.
planned_predictors <- 25

# For a trend per occasion, or a relation per sd of the predictor.
slope_power <- function(given, model) {
  name <- paste0(given$kind, "_slope")
  slope <- check_change(given[[name]], name)
  if (slope == 0) {
    stop_argument(name, "a slope other than zero", slope)
  }
  predictor <- if (given$kind == "relation") {
    check_number(given$predictor_rho, "predictor_rho", -1, 1, open = TRUE)
  }
  family <- family_named(model$family)
  count <- if (is.null(predictor)) 1 else min(planned_predictors, given$nsim)
  function(n, truth, seed, nsim) {
    model$exposure <- rep(model$exposure, n)
    columns <- tested_columns(n, predictor, count, c(seed, 0))
    size <- slope * if (family$logs) 1 else error_sd(truth)
    rates <- vapply(seq_len(count), function(k) {
      design <- slope_design(seq_len(n) - 1, cbind(x = columns[, k]), model)
      mean <- family$mean(size * columns[, k], 1, truth, model$exposure)
      scenario <- new_scenario(design, truth, mean)
      tally_tests(scenario, given$alpha, nsim %/% count, c(seed, k))$rate
    }, 0)
    se <- if (count > 1) stats::sd(rates) / sqrt(count)
    list(power = mean(rates), power_se = se %||% rate_se(rates, nsim))
  }
}
