# A family is all that differs between kinds of values. Results store its name.
#
#   scale      what condition_test() calls it, or NA
#   logs       whether its effects are logs of ratios, and it takes an exposure
#   discrete   whether simulated values have ties, and a `mean_count`
#   weighted   whether its values bring weights of their own
#   least      the lowest value
#   bounded    whether the values are out of their exposure, or else out of 1
#   check      refuses a series' values and exposure
#   compared   the values to fit, given a control
#   linearise  a design's `response` for each column of `y`; any `weights`, and
#              points that are `saturated`; whether a series has a point whose
#              events are `rare`; and each series' `fault`, or NA
#   link       takes fitted values, given any exposure, to the model's scale
#   rate       takes that back to values for a unit of exposure
#   inverse    turns an effect into what is shown
#   variance   of a value with this mean, but for its dispersion
#   log_unit   the natural log of the link's base, or NULL
#   axis       the `log` of a plot that has effects along x
#   unit       one in which to pool cases of these `sizes`
#   rescale    the factor that brings a control into the plot of its series
#   observed   some points as rates, or against a control as inverse() has them
#   expected   the values that the inverse() of a fit stands for
#   residuals  a result's, of a type other than "response" or "normalized",
#              given the variance that the residuals' own `spread` would give
#   join       one control from several cases; see join_controls()
#   scatter    the factor on simulated errors of some variance
#   drawer     a function that draws values, from simulated errors
#   mean       that of such values, for an effect that has come by a share
#   words      for printouts
family_named <- function(name) {
  families()[[name %||% "gaussian"]]
}

families <- function() {
  list(
    gaussian = gaussian_family, count = count_family,
    binomial = proportion_family
  )
}

# Our name for a `family`, which may be given as it is to glm().
check_family <- function(family) {
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(error) family)
  }
  if (inherits(family, "family")) {
    own <- family
    family <- sub("^quasi", "", own$family)
    links <- c(gaussian = "identity", poisson = "log", binomial = "logit")
    if (!identical(unname(links[family]), own$link)) {
      wanted <- "gaussian(), poisson() or binomial() with its usual link"
      stop_argument("family", wanted, paste0(own$family, "(", own$link, ")"))
    }
  }
  if (is.character(family) && all(validEnc(family))) {
    family <- sub("^poisson$", "count", sub("^quasi(.)", "\\1", family))
  }
  check_choice(family, names(families()), "family")
}

# Of a result, a design or a pool.
family_of <- function(x) {
  family_named(x$model[["family"]])
}

# The name of the family with this `scale`.
scale_family <- function(scale) {
  scales <- vapply(families(), `[[`, "", "scale")
  scales <- scales[!is.na(scales)]
  names(scales)[scales == check_choice(scale, unname(scales), "scale")]
}

gaussian_family <- list(
  scale = "difference", logs = FALSE, discrete = FALSE,
  weighted = FALSE, least = -Inf, bounded = FALSE,
  check = function(series, exposure, needs) NULL,
  compared = function(y, control) y - (control$values %||% 0),
  linearise = function(design, y) list(response = y),
  link = function(fitted, exposure = NULL) fitted, rate = identity,
  inverse = identity, log_unit = NULL, axis = "", unit = max,
  rescale = function(means) 1,
  observed = function(points, control) points$values - (control$values %||% 0),
  expected = function(fit, exposure, control) fit + (control$values %||% 0),
  residuals = function(x, residuals, type, spread) {
    if (type == "pearson") over_sd(residuals, spread) else residuals
  },
  join = function(y, exposure, case, slot) {
    fit <- two_way_effects(y, exposure, case, slot, "identity")
    list(values = fit$common + mean(fit$level))
  },
  scatter = function(truth, variance) 1,
  drawer = function(mean, truth, seed, trials) function(errors) mean + errors,
  mean = function(effect, share, truth, exposure) effect * share,
  words = list(
    format = function(x, digits) format_value(x, digits),
    format_spread = function(x, digits) format_value(x, digits),
    format_slope = function(x, digits) format_value(x, digits),
    slope_digits = 0,
    scale = "difference",
    estimate = "estimate", difference = "difference", spread = "spread",
    versus = "difference from", many = "Differences from", none = "zero",
    standardised = "the change in sds of the series, ",
    alike = "as much", slope = "change", subject = c("the mean", "was", "that"),
    amount = function(size, digits, way = NULL) {
      trimws(paste(format_value(abs(size), digits), way))
    },
    compare = function(size, digits) {
      paste(format_value(abs(size), digits), ifelse(size > 0, "above", "below"))
    }
  )
)

over_sd <- function(residuals, variance) {
  ifelse(residuals == 0, 0, residuals / sqrt(variance))
}

# Each case's `level` and each time's `common` effect, for values `y` with these
# numbers of their `case` and time `slot`. See src/estimate/two_way.h.
two_way_effects <- function(y, exposure, case, slot, link) {
  spec <- list(
    link = link, exposure = as.double(exposure), case = as.double(case),
    slot = as.double(slot), cases = max(case), times = max(slot)
  )
  .Call(C_two_way_effects, as.double(y), spec, engine())
}
