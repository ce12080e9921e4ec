#' Study the interrupted series tests by simulation
#'
#' The size and power of every test of [its_test()], for any design and errors.
#' [shortlag-studies] covers seeds, progress and clusters.
#'
#' @inheritParams study_acf
#' @inheritParams its_test
#' @param phases Whole numbers: the points in each phase. Or a list of such
#'   designs.
#' @param rho Numbers strictly between -1 and 1: AR(1) coefficients for the
#'   errors.
#' @param level_change,slope_change Numbers: the true changes, where the
#'   innovations have standard deviation 1; for counts, in the log of the rate.
#'   With more than two phases they reverse at every other change, as in an
#'   ABAB design.
#' @param model Errors of another kind, in place of `rho`: a model from
#'   [arma_model()] or [proximal_model()], or a list of them.
#' @param time Increasing whole numbers: the occasion of each point, for a
#'   design with gaps.
#' @param season `NULL` or `FALSE`, as in [its_test()], or the period in steps
#'   of a season to fit.
#' @param pattern Numbers: a true seasonal pattern to add, repeated from the
#'   first occasion, on the scale of the changes.
#' @param covariates A one-sided formula whose variables have a value for each
#'   point. Their true effects do not matter, except to counts.
#' @param exposure For counts, a positive number for each point; for
#'   proportions, the trials.
#' @param noise Numbers from 0 to 0.99: the share of the errors' variance that
#'   is white measurement noise, added to the process.
#' @param sd_ratio Positive numbers: the spread of every second phase over that
#'   of the baseline. It scales the innovations and the noise.
#' @param mean_count For counts and proportions, positive numbers: the
#'   baseline's mean count at the mean exposure.
#' @param latent_sd For counts, a number from 0 to 3: the standard deviation of
#'   the errors in the log of the rate, or of the odds.
#' @param average `TRUE` to add the test of each phase's average effect, from
#'   [its_effect()].
#' @param control `NULL`, or numbers from 0 to 0.99 to analyse each series
#'   against a control: the share of the errors' variance that the two have in
#'   common. The control has the same kind of errors and `pattern`, and no
#'   change. `TRUE` stands for 0.5.
#' @param transition Whole numbers: how many of the `phases`' steps after each
#'   change to leave out of the fit.
#' @return A data frame with a row for each `design`, `rho` or `model`,
#'   `innovations`, `level_change`, `slope_change`, `test` and `change`
#'   (numbered from 1), and for each `noise`, `sd_ratio`, `mean_count` and
#'   `control` that is given.
#'   It gives the `rate` of rejection, the `corrected` rate of
#'   the classical tests, their Monte Carlo standard errors ending in `_se`, and
#'   `alpha`, and has a [plot][shortlag-studies] method. The classical tests
#'   come only with the default model. For counts it adds the `coverage` of the
#'   intervals, and a series that [its_test()] would refuse counts as neither
#'   rejecting nor covering.
#' @inherit its_test references
#' @examples
#' set.seed(1)
#' sizes <- study_its(c(10, 10), rho = c(0, 0.3, 0.6, 0.9), nsim = 500)
#' subset(sizes, rho == 0.6)
#' plot(sizes)
#'
#' # A short baseline that is four times as noisy as what follows.
#' study_its(c(5, 15), sd_ratio = 1 / 4, trend = FALSE, nsim = 2000)[1, ]
#' @export
study_its <- function(phases, rho = 0, level_change = 0, slope_change = 0,
                      innovations = NULL, nsim = 10000, ..., model = NULL,
                      trend = TRUE, alpha = 0.05, time = NULL,
                      errors = c("typical", "robust", "ar1"), max_rho = 1,
                      season = NULL, covariates = NULL,
                      family = c("gaussian", "count", "binomial"),
                      exposure = NULL, noise = NULL, sd_ratio = NULL,
                      pattern = NULL, mean_count = NULL, latent_sd = 0.2,
                      average = NULL, control = NULL, transition = 0,
                      onset = c("any", "abrupt")) {
  given <- capture_call()
  check_study_season(season)
  analysis <- check_its_model(given)
  alpha <- check_alpha(alpha)
  sizes <- as_designs(phases)
  designs <- lapply(
    sizes, study_design, time, analysis, covariates, exposure, transition
  )
  names(designs) <- make.unique(vapply(sizes, paste, "", collapse = " + "), " ")
  if (!is.null(model) && !missing(rho)) {
    stop_shortlag(
      "argument", "Give the errors as `rho` or as `model`, not both."
    )
  }
  rho <- check_correlation(rho, "rho")
  models <- check_models(model %||% lapply(rho, arma_model))
  settings <- check_truth(analysis, given)
  if (family_named(analysis$family)$bounded) {
    check_study_trials(given)
  }
  if (!is.null(control) && !isFALSE(control)) {
    control <- if (isTRUE(control)) 0.5 else control
    settings$factors$control <- check_number(
      control, "control", 0, 0.99, several = TRUE
    )
  }
  cells <- do.call(model_cells, c(
    list(
      models, innovations, design = names(designs),
      level_change = check_change(level_change, "level_change", TRUE),
      slope_change = check_change(slope_change, "slope_change", TRUE)
    ),
    settings$factors
  ), quote = TRUE)
  nsim <- check_nsim(nsim)
  average <- check_flag(
    average %||% (bends(analysis$trend) && !has_classical(analysis)),
    "average"
  )
  simulate_cell <- function(cell, seed) {
    truth <- c(cell, settings$fixed)
    truth$model <- model_of_cell(models, cell)
    scenario <- its_scenario(designs[[cell$design]], truth, average)
    its_rejections(scenario, alpha, nsim, seed)
  }
  study <- run_cells(cells, simulate_cell, nsim)
  if (is.null(model)) {
    study$model <- rho[match(study$model, names(models))]
    names(study)[names(study) == "model"] <- "rho"
  }
  study
}

# One design, or a list of them.
as_designs <- function(x) {
  if (is.list(x) && length(x) > 0) x else list(x)
}

# The model whose studies have the classical tests.
has_classical <- function(model) {
  is_plain(model) && model$errors != "robust" && model$max_rho == 1 &&
    is.logical(model$trend)
}

study_design <- function(sizes, time, analysis, covariates = NULL,
                         exposure = NULL, transition = 0) {
  sizes <- check_count(sizes, "phases", 1, limits$its_length, several = TRUE)
  if (length(sizes) < 2) {
    stop_argument("phases", "the lengths of two or more phases", sizes)
  }
  points <- check_count(sum(sizes), "phases", 1, limits$its_length)
  time <- check_count(time %||% seq_len(points), "time", 0, 1e9, TRUE)
  if (length(time) != points || is.unsorted(time, strictly = TRUE)) {
    stop_argument("time", paste(points, "increasing numbers"), time)
  }
  span <- check_count(diff(range(time)) + 1, "time", 1, limits$resampled_length)
  model <- analysis
  model$season <- season_period(model$season, NULL, span)
  covariates <- read_covariates(covariates, NULL, seq_len(points))
  phase <- rep(seq_along(sizes), sizes)
  kept <- study_sessions(time, paste(phase), transition)$kept
  model$covariates <- covariate_columns(covariates, which(kept))
  model$exposure <- read_exposure(
    exposure, covariates$offset, family_named(model$family), seq_len(points)
  )[kept]
  if (!is.null(model$exposure)) {
    check_number(model$exposure, "exposure", 0, open = TRUE, several = TRUE)
  }
  its_design(
    time[kept] - time[1], as.double(tabulate(phase[kept])),
    rep_len(c("1", "2"), length(sizes)), model
  )
}

# As read_sessions() gives them, for points at these `times`.
study_sessions <- function(times, labels, transition) {
  transition <- check_count(transition, "transition", 0, limits$lags, TRUE)
  sessions <- list(
    times = times, labels = labels,
    kept = after_transition(times, labels, transition)
  )
  check_phases_left(sessions, "phase", "`transition` leaves no point in")
  sessions
}
