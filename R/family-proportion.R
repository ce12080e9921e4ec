# Events out of so many trials, and shares; see family.R for the fields. It is
# the family of counts, on the log odds.

check_proportions <- function(series, exposure, needs) {
  needs <- "`family = \"binomial\"`"
  check_events(series, exposure, needs)
  y <- series$values[!is.na(series$values)]
  odd <- which(y > (exposure %||% 1))[1]
  if (!is.na(odd)) {
    stop_shortlag(
      "counts", needs, " needs events out of `exposure`, or shares from 0 to ",
      "1, but ", series$label, " is ", format_value(y[odd], 7),
      if (!is.null(exposure)) paste(" out of", format_value(exposure[odd], 7)),
      " at position ", series$rows[odd], ".",
      if (max(y) <= 100) " Divide percentages by 100."
    )
  }
}

odds_of <- function(points) {
  if (is.null(points)) 1 else rate_of(points) / (1 - rate_of(points))
}

# A share from its odds, written so that infinite odds give 1.
share_of <- function(odds) {
  1 / (1 + 1 / odds)
}

# Where a case is absent, the events are those that all the cases would have had
# together.
join_proportions <- function(y, trials, case, slot) {
  fit <- two_way_effects(y, trials, case, slot, "logit")
  total <- function(x, by) c(rowsum(x, by))
  shares <- stats::plogis(outer(fit$common, fit$level, "+"))
  sizes <- prop.table(total(trials, case) / tabulate(case))
  joined <- c(shares %*% sizes) * total(trials, slot)
  whole <- tabulate(slot) == max(case)
  list(
    values = ifelse(whole, total(y, slot), joined),
    exposure = total(trials, slot)
  )
}

proportion_family <- utils::modifyList(count_family, list(
  scale = NA_character_, bounded = TRUE, check = check_proportions,
  link = function(fitted, exposure = NULL) {
    stats::qlogis(fitted / (exposure %||% 1))
  },
  rate = stats::plogis, rescale = function(means) 1,
  variance = function(mean, exposure) mean * (1 - mean / (exposure %||% 1)),
  observed = function(points, control) {
    if (is.null(control)) {
      return(rate_of(points))
    }
    odds_of(points) / odds_of(control)
  },
  expected = function(fit, exposure, control) {
    share_of(fit * odds_of(control)) * (exposure %||% 1)
  },
  join = join_proportions,
  drawer = function(mean, truth, seed, trials) {
    event_drawer(seed, function(errors) {
      p <- stats::plogis(stats::qlogis(mean / trials) + errors)
      stats::rbinom(length(errors), trials, p)
    })
  },
  mean = function(effect, share, truth, exposure) {
    logs <- stats::qlogis(truth$mean_count / mean(exposure))
    exposure * stats::plogis(logs + effect * share)
  },
  words = list(
    estimate = "odds ratio", difference = "ratio", heading = "Odds ratios. ",
    versus = "odds ratio to", alike = "by the same factor on the odds",
    values = "proportions with ", axis = " (odds ratio)",
    scale = "log odds ratio", ratio_of = "the odds ratio for ",
    subject = c("the odds", "were", "those"),
    standardised = "the odds ratio ", slope = "factor on the odds",
    amount = function(ratio, digits, way = NULL) {
      paste(count_family$words$amount(ratio, digits, way), "in odds")
    }
  )
))
