# Ratios of conditions are found from the differences of their rates, so both
# scales test the same null in the same way.

# The `rates` are the values over their `weights`, which are the exposure times
# the effects of any trend and covariates. Conditions of zeros are `empty`. In
# the `means` each has half an event, which gives it a finite limit and a place
# in a pool.
as_rates <- function(design, y) {
  levels <- c(design$model$reference, design$contrasts$test)
  index <- match(point_labels(design), levels)
  empty <- c(rowsum(y, index)) == 0
  weights <- design$model$exposure %||% rep(1, length(y))
  # The halves are spread evenly, so that two such conditions do not differ.
  halves <- ifelse(empty[index], weights / sum(weights[empty[index]]), 0) *
    sum(empty) * event_size(design, y, index, empty) / 2
  columns <- shape_columns(design, 1)
  others <- seq_len(ncol(columns) - design$varying)[-1]
  if (length(others) > 0) {
    fit <- poisson_fit(columns, y + halves, log(weights))
    weights <- weights *
      exp(c(columns[, others, drop = FALSE] %*% fit$coefficients[others]))
  }
  list(
    rates = y / weights, weights = weights, empty = empty, index = index,
    means = c(rowsum(y + halves, index) / rowsum(weights, index))
  )
}

# How much one event adds: the variance over the mean, from successive changes
# so that an onset does not count. It is at least the resolution.
event_size <- function(design, y, index, empty) {
  seen <- !empty[index]
  changes <- diff(y[seen])[diff(index[seen]) == 0]
  size <- mean(changes * (changes / mean(y[seen]))) / 2
  max(size, resolution_of(design, y), na.rm = TRUE)
}

# The line that turns a difference into the log of a ratio. It passes through
# the observed pair, and its `scale` is the ratio of their standard errors.
# `relative` is each mean's variance over its square, as if points were
# independent; none is above Poisson's for half an event.
ratio_map <- function(design, ratios, residuals, blur) {
  unit <- max(ratios$means)
  count <- tabulate(ratios$index)
  total <- function(x) c(rowsum((x / unit)^2, ratios$index))
  squares <- total(residuals) + total(blur) * (count - 1) / count
  own <- ifelse(count > 1, squares / (count - 1), sum(squares) / sum(count - 1))
  variance <- own / count
  relative <- pmin(variance / (ratios$means / unit)^2, 2)
  relative[ratios$empty] <- 2
  scale <- sqrt((relative[-1] + relative[1]) / (variance[-1] + variance[1])) /
    unit
  seen <- ratios$means * !ratios$empty
  logs <- log(ratios$means[-1] / ratios$means[1])
  list(
    scale = scale, relative = relative, logs = logs,
    offset = logs - scale * (seen[-1] - seen[1])
  )
}

# A result's tests, from those of the differences times their `scale`.
as_ratios <- function(tests, ratios) {
  if (is.null(ratios)) {
    return(tests)
  }
  limits <- c("conf.low", "conf.high")
  tests[limits] <- lapply(tests[limits], as_log_ratio, ratios)
  on_line <- tests$estimate + ratios$offset
  inside <- tests$conf.low < on_line & on_line < tests$conf.high
  tests$estimate <- ifelse(inside, on_line, as_log_ratio(tests$estimate, ratios))
  one_sided(tests, ratios$empty)
}

# The line takes no difference to its `offset`, which near a floor is far from a
# ratio of 1. So between there and the observed pair, a `scaled` difference
# follows Fieller's curve, which ends at 1 and has the line's slope at the pair.
as_log_ratio <- function(scaled, ratios) {
  logs <- ratios$logs
  observed <- logs - ratios$offset
  back <- 1 - scaled / observed
  # The relative variances of the lower and the higher mean.
  low <- ifelse(logs > 0, ratios$relative[1], ratios$relative[-1])
  high <- ifelse(logs > 0, ratios$relative[-1], ratios$relative[1])
  share <- exp(-abs(logs))
  t <- pmin(pmax(back, 0), 1) * (1 - share) / sqrt(high + share^2 * low)
  fieller <- (1 - t^2 * high) / (1 + t * sqrt(low + high - t^2 * low * high))
  bent <- ifelse(
    back < 0, scaled + ratios$offset, logs + sign(logs) * log(fieller)
  )
  ifelse(logs * observed > 0 & back < 1, bent, scaled)
}

# A ratio with zeros on one side is 0 or infinite, and with both is unknown.
one_sided <- function(tests, empty) {
  falls <- which(empty[-1])
  rises <- seq_along(tests$estimate)[empty[1]]
  tests$conf.low[falls] <- tests$estimate[falls] <- -Inf
  tests$conf.high[rises] <- tests$estimate[rises] <- Inf
  tests$std.error[c(falls, rises)] <- NA
  tests$estimate[intersect(falls, rises)] <- NA
  tests$p.value[intersect(falls, rises)] <- 1
  tests
}
