# For series_length(): the power for a trend or a relation at any length.

# Each predictor is a design with its own calibration, so a relation's series
# share this many. More take time, and fewer leave the power less certain.
planned_predictors <- 25

# `slope` is per occasion or, given the `predictor`'s autocorrelation, per sd.
plan_slope <- function(slope, predictor, model, world, innovations, alpha,
                       nsim) {
  family <- family_named(model$family)
  designs <- if (is.null(predictor)) 1 else min(planned_predictors, nsim)
  power <- function(n, rho, seed, nsim) {
    model$exposure <- rep(model$exposure, n)
    columns <- if (is.null(predictor)) {
      cbind(seq_len(n) - (n + 1) / 2)
    } else {
      drawn <- draw_series(gaussian_process(predictor), n, designs, c(seed, 0))
      matrix(drawn, n) * sqrt(1 - predictor^2)
    }
    truth <- c(world$factors, world$fixed, list(
      model = arma_model(rho, innovations = innovations)
    ))
    variance <- 1 / (1 - rho^2) / (1 - (truth[["noise"]] %||% 0))
    size <- slope * if (family$logs) 1 else sqrt(variance)
    rates <- vapply(seq_len(designs), function(k) {
      design <- slope_design(seq_len(n) - 1, cbind(x = columns[, k]), model)
      tally_tests(
        design, truth,
        family$mean(size * columns[, k], 1, truth, model$exposure),
        design$contrasts$vectors, NULL, alpha, nsim %/% designs, c(seed, k)
      )$rate
    }, 0)
    se <- if (designs > 1) stats::sd(rates) / sqrt(designs)
    list(power = mean(rates), power_se = se %||% rate_se(rates, nsim))
  }
  list(
    power = power, stages = if (designs > 1) nsim else rising_stages(nsim),
    shortest = shortest_series(model$season), longest = limits$its_length
  )
}

# From the arguments in the `frame` of series_length().
read_slope_plan <- function(frame, innovations, alpha, nsim) {
  given <- function(name) is_given(name, frame)
  related <- !is.null(frame$relation_slope)
  name <- if (related) "relation_slope" else "trend_slope"
  slope <- check_change(frame[[name]], name)
  if (slope == 0) {
    stop_argument(name, "a slope other than zero", slope)
  }
  warn_unused(frame = frame, c(
    "method", "level_change", "slope_change", "baseline", "test", "errors",
    "sd_ratio", "shape", if (is.null(frame$mean_count)) "latent_sd",
    if (related) "trend_slope" else c("trend", "predictor_rho")
  ))
  model <- check_slope_model(
    related && given("trend") && check_flag(frame$trend, "trend"),
    frame$max_rho %||% if (related) 1 else 0.8,
    check_study_season(frame$season), frame$family
  )
  model$exposure <- check_trials(frame$exposure, model, frame$mean_count)
  world <- check_world(
    model, frame$noise, NULL, frame$mean_count, NULL, frame$latent_sd, FALSE
  )
  predictor <- if (related) {
    check_number(frame$predictor_rho, "predictor_rho", -1, 1, open = TRUE)
  }
  nsim <- if (given("nsim")) nsim else max(2000, ceiling(2 / alpha))
  plan_slope(
    slope, predictor, model, world, innovations, check_alpha(alpha), nsim
  )
}
