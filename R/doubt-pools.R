# Checks of a pool of AR models. Each is a rough test at about 2%.

pool_doubt_texts <- c(
  days = paste(
    "The days differ in their means, which passes for carry-over between",
    "beeps. Give each its own, as in `covariates = ~ factor(day)`."
  ),
  week = paste(
    "A pattern repeats every 7 steps, as a weekend does, and passes for",
    "carry-over. Name it, as in `covariates = ~ weekend`."
  ),
  noise = paste(
    "The cases seem to have measurement noise, which pulls the coefficients",
    "towards zero. Use `reliability = NA`."
  )
)

# So many cases, spread over the pool, show what matters; more cost time.
doubted_cases <- 100

# Noise is doubted if the cases are clearly likelier at this reliability than at
# 1. A lower one would miss a little noise, and a higher one see little of much.
doubted_reliability <- 0.85

# `at(reliability, chosen)` pools some of the `members`.
pool_doubts <- function(members, series, pooled, model, at) {
  count <- length(members)
  chosen <- round(seq(1, count, length.out = min(count, doubted_cases)))
  kinds <- vapply(members[chosen], pattern_kind, "")
  errors <- lapply(chosen[kinds != "none"], function(i) {
    psi <- cbind(pmin(pmax(to_psi(pooled$estimate[i, ]), -0.99), 0.99))
    innovations(series[[i]], psi, model$trend, pooled$reliability)
  })
  tested <- members[chosen[kinds != "none"]]
  kinds <- kinds[kinds != "none"]
  found <- c(
    days = days_differ(errors[kinds == "days"], tested[kinds == "days"]),
    week = weeks_repeat(errors[kinds == "week"], tested[kinds == "week"]),
    noise = identical(model$reliability, 1) && {
      plain <- if (count > doubted_cases) at(1, chosen) else pooled
      gain <- at(doubted_reliability, chosen)$evidence - plain$evidence
      2 * gain / (1 + plain$excess) > stats::qnorm(0.98)^2
    }
  )
  pool_doubt_texts[names(found)[found]]
}

# The pattern that a member could have left in. Plain numbers may be days.
pattern_kind <- function(member) {
  if (!is.null(member[["burst"]])) {
    return(if (has_day_means(member)) "none" else "days")
  }
  clock <- member[["clock"]]
  daily <- if (is.object(member$time)) {
    identical(natural_period(NULL, clock, member$time), 7)
  } else {
    !is.null(clock) && !are_years(member$time) && all(clock$size == 1)
  }
  if (daily && length(member$x) > 9) "week" else "none"
}

# A series' standardised errors of prediction, at its points.
innovations <- function(series, psi, trend, reliability) {
  found <- predict_ar(
    list(series), psi, 1 + trend, length(series$x),
    noise_variance(psi, reliability)
  )
  errors <- (series$x - found$predictions) /
    sqrt(found$variances * found$variance)
  errors[!is.na(errors)]
}

# The F test that the `groups` of `x` share a mean, as a normal score.
groups_score <- function(x, groups) {
  sums <- rowsum(cbind(x - mean(x), 1), groups)
  df <- c(nrow(sums) - 1, length(x) - nrow(sums))
  between <- sum(sums[, 1]^2 / sums[, 2])
  share <- between / sum((x - mean(x))^2)
  if (min(df) > 0 && is.finite(share)) {
    min(max(stats::qnorm(stats::pbeta(share, df[1] / 2, df[2] / 2)), -4), 4)
  }
}

# Whether innovations of one day agree when they are not neighbours; the fit has
# seen to those that are. Removing a case's mean makes them disagree a little.
days_differ <- function(errors, members) {
  excess <- unlist(Map(function(e, member) {
    day <- (observed_cells(member) - 1) %/% member$burst
    beside <- !starts_run(day)
    sums <- rowsum(cbind(e, e^2 + 2 * beside * e * c(0, e[-length(e)]), 1), day)
    sums[, 1]^2 - sums[, 2] + (sums[, 3] - 1) * (sums[, 3] - 2) / length(e)
  }, errors, members))
  sum(excess) > stats::qnorm(0.98) * sqrt(sum(excess^2)) + 1e-6
}

# In each case by itself, or in their mean at each time.
weeks_repeat <- function(errors, members) {
  if (length(members) == 0) {
    return(FALSE)
  }
  times <- lapply(members, function(x) {
    day <- if (inherits(x$time, "POSIXct")) 86400 else 1
    round(as.double(x$time[1]) / day) + observed_cells(x)
  })
  sums <- rowsum(cbind(unlist(errors), 1), unlist(times))
  common <- groups_score(
    sums[, 1] / sqrt(sums[, 2]), sort(unique(unlist(times))) %% 7
  )
  own <- unlist(Map(groups_score, errors, lapply(times, `%%`, 7)))
  max(common, sum(own) / sqrt(max(length(own), 1))) > stats::qnorm(0.99)
}
