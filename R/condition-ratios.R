# Ratios of conditions are found from the differences of their rates, so both
# scales test the same null in the same way.

is_ratio <- function(x) {
  family_of(x)$logs
}

#' @export
linearise.condition_design <- function(design, y) {
  if (!is_ratio(design)) {
    return(list(response = y))
  }
  rates <- as_rates(design, y)
  annotate <- function(series, spreads) {
    ratios <- ratio_map(rates, spreads, series)
    list(
      ratios = ratios, scale = ratios$scale, offset = ratios$offset,
      report = function(tests) as_ratios(tests, ratios)
    )
  }
  list(
    response = y / rates$weights, weights = rates$weights,
    known = rates$weights, fault = rates$fault, annotate = annotate
  )
}

# The rates of each column of `y` are its values divided by their `weights`,
# which are the exposure times the effects of any trend and covariates. A
# condition with only zeros is `empty`. In the `means` it is given half an
# event, so that it has a finite limit and can be pooled.
as_rates <- function(design, y) {
  levels <- c(design$model$reference, design$contrasts$term)
  index <- match(point_labels(design), levels)
  empty <- unname(rowsum(y, index) == 0)
  weights <- design$model$exposure %||% rep(1, nrow(y))
  # The halves are spread evenly, so that two such conditions do not differ.
  halves <- empty[index, , drop = FALSE] * weights
  halves <- t(t(halves) / pmax(colSums(halves), 1e-300) * colSums(empty) *
    event_size(design, y, index, empty) / 2)
  columns <- shape_columns(design, 1)
  others <- seq_len(ncol(columns) - design$varying)[-1]
  fits <- if (length(others) > 0) poisson_fits(columns, y + halves, weights)
  if (!is.null(fits)) {
    effects <- fits$coefficients[others, , drop = FALSE]
    weights <- weights * exp(columns[, others, drop = FALSE] %*% effects)
  }
  list(
    weights = weights, empty = empty, index = index, fault = fits$fault,
    means = unname(rowsum(y + halves, index)) / c(rowsum(weights, index))
  )
}

# How much one event adds: the variance over the mean, from successive changes
# so that an onset does not count. It is at least the resolution.
event_size <- function(design, y, index, empty) {
  sizes <- score_scales(design, y)$resolution
  for (k in which(colSums(empty) > 0)) {
    seen <- !empty[index, k]
    changes <- diff(y[seen, k])[diff(index[seen]) == 0]
    size <- mean(changes * (changes / mean(y[seen, k]))) / 2
    sizes[k] <- max(size, sizes[k], na.rm = TRUE)
  }
  sizes
}

# For each condition of some `series`, a linear map from its difference to its
# log ratio. The line passes through the observed difference and log ratio, and
# its `scale` is the ratio of their standard errors. A relative variance is that
# of a mean over its square, as if the points were independent, and is at most
# Poisson's for half an event.
ratio_map <- function(rates, spreads, series) {
  means <- rates$means[, series, drop = FALSE]
  empty <- rates$empty[, series, drop = FALSE]
  count <- tabulate(rates$index)
  unit <- max(means)
  total <- function(x) {
    unname(rowsum((x[, series, drop = FALSE] / unit)^2, rates$index))
  }
  squares <- total(spreads$residuals) +
    total(spreads$rounding_sd) * (1 - 1 / count)
  variance <- squares / (count - 1) / count
  pooled <- colSums(squares) / sum(count - 1)
  variance[count == 1, ] <- rep(pooled, each = sum(count == 1))
  relative <- replace(pmin(variance / (means / unit)^2, 2), empty, 2)
  own <- function(x) c(x[-1, ])
  base <- function(x) rep(x[1, ], each = nrow(x) - 1)
  scale <- sqrt(
    (own(relative) + base(relative)) / (own(variance) + base(variance))
  ) / unit
  seen <- means * !empty
  logs <- log(own(means) / base(means))
  c(rates[c("index", "weights")], list(
    means = c(means), empty = c(empty), scale = scale, logs = logs,
    offset = logs - scale * (own(seen) - base(seen)),
    relative = own(relative), base_relative = base(relative),
    falls = own(empty), rises = base(empty)
  ))
}

# The tests of the ratios, from those of the differences.
as_ratios <- function(tests, ratios) {
  sizes <- setdiff(names(tests), "p.value")
  tests[sizes] <- lapply(tests[sizes], `*`, ratios$scale)
  limits <- c("conf.low", "conf.high")
  tests[limits] <- lapply(tests[limits], as_log_ratio, ratios)
  on_line <- tests$estimate + ratios$offset
  inside <- tests$conf.low < on_line & on_line < tests$conf.high
  bent <- as_log_ratio(tests$estimate, ratios)
  tests$estimate <- ifelse(inside, on_line, bent)
  one_sided(tests, ratios$falls, ratios$rises)
}

# The log ratio for a `scaled` difference. The linear map sends a difference of
# zero to its `offset`, which near a floor is far from a ratio of 1. So between
# zero and the observed difference this follows Fieller's limit, which reaches 1
# at zero and meets the line with the same slope.
as_log_ratio <- function(scaled, ratios) {
  logs <- ratios$logs
  observed <- logs - ratios$offset
  back <- 1 - scaled / observed
  # The relative variances of the lower and the higher mean.
  low <- ifelse(logs > 0, ratios$base_relative, ratios$relative)
  high <- ifelse(logs > 0, ratios$relative, ratios$base_relative)
  share <- exp(-abs(logs))
  t <- pmin(pmax(back, 0), 1) * (1 - share) / sqrt(high + share^2 * low)
  fieller <- fieller_limit(1, 1, t^2 * high, t^2 * low, 0, -1)
  bent <- ifelse(
    back < 0, scaled + ratios$offset, logs + sign(logs) * log(fieller)
  )
  ifelse(logs * observed > 0 & back < 1, bent, scaled)
}

# A ratio with zeros on one side is 0 or infinite, and with both is unknown.
one_sided <- function(tests, falls, rises) {
  tests$conf.low[falls] <- tests$estimate[falls] <- -Inf
  tests$conf.high[rises] <- tests$estimate[rises] <- Inf
  tests$std.error[falls | rises] <- NA
  tests$estimate[falls & rises] <- NA
  tests$p.value[falls & rises] <- 1
  tests
}

# A result's fitted rates, scaled to its ratios and to the total of its values.
fitted_ratios <- function(x, ratios) {
  logs <- ifelse(is.finite(x$tests$estimate), x$tests$estimate, NA)
  means <- ratios$means[1] * exp(c(0, logs))
  means <- ifelse(is.na(means), ratios$means, means)
  index <- ratios$index
  fitted <- pmax(x$fitted, 1e-3 * means[index])
  fitted <- fitted / stats::ave(fitted, index) *
    (means * !ratios$empty)[index] * c(ratios$weights)
  fitted * (sum(observed_values(x)) / max(sum(fitted), 1e-300))
}
