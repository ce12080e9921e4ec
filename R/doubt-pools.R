# The tests behind the doubts about a pool of AR models.

# So many cases, spread over the pool, show what matters; more cost time.
doubted_cases <- 100

# Noise is doubted if the cases are clearly likelier at this reliability than at
# 1. A lower one would miss a little noise, and a higher one see little of much.
doubted_reliability <- 0.85

# `facts$at(reliability, chosen)` pools some of the cases.
shows_noise <- function(facts) {
  plain <- if (facts$all) facts$pooled else facts$at(1, facts$chosen)
  gain <- facts$at(doubted_reliability, facts$chosen)$evidence - plain$evidence
  2 * gain / (1 + plain$excess) > stats::qnorm(0.98)^2
}

# What the doubts know of a pool. Each of the `members` could have left in one
# of the `patterns`, and has its `errors` of prediction.
ar_pool_facts <- function(members, series, pooled, model, at, day_means) {
  count <- length(members)
  chosen <- round(seq(1, count, length.out = min(count, doubted_cases)))
  patterns <- vapply(members[chosen], pattern_kind, "", day_means)
  tested <- chosen[patterns != "none"]
  errors <- lapply(tested, function(i) {
    psi <- cbind(pmin(pmax(to_psi(pooled$estimate[i, ]), -0.99), 0.99))
    innovations(series[[i]], psi, model$trend, pooled$reliability)
  })
  patterns <- patterns[patterns != "none"]
  list(
    model = model, pooled = pooled, at = at, chosen = chosen,
    all = count <= doubted_cases, errors = split(errors, patterns),
    members = split(members[tested], patterns)
  )
}

# Which pattern a `member` could show: "days" that differ in their means, a
# "week", or "none". Plain numbers may count days. `day_means(member)` says
# whether daily means were fitted.
pattern_kind <- function(member, day_means) {
  if (!is.null(member[["burst"]])) {
    return(if (day_means(member)) "none" else "days")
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

# Whether the innovations of one day are correlated beyond neighbouring
# readings, which the AR fit accounts for. Removing a case's mean makes them
# slightly negatively correlated, and that is allowed for.
days_differ <- function(errors, members) {
  excess <- unlist(Map(function(e, member) {
    day <- (observed_cells(member) - 1) %/% member$burst
    beside <- !starts_run(day)
    sums <- rowsum(cbind(e, e^2 + 2 * beside * e * c(0, e[-length(e)]), 1), day)
    sums[, 1]^2 - sums[, 2] + (sums[, 3] - 1) * (sums[, 3] - 2) / length(e)
  }, errors, members))
  sum(excess) > stats::qnorm(0.98) * sqrt(sum(excess^2)) + 1e-6
}

# Whether the innovations repeat every 7 steps, within the cases or in the
# cases' mean at each time.
weeks_repeat <- function(errors, members) {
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
