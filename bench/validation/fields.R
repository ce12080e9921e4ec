# Known effects in real records of many fields, which were cut at random places
# and split in the middle. its_test() gets their dates, and no option.

# Each field's `logs`, a column for each record, and their signed `scatter`.
real_fields <- function() {
  records <- real("fields.csv")
  lapply(split(records, ~ field + n, drop = TRUE), function(own) {
    n <- own$n[1]
    list(
      name = own$field[1], frequency = own$frequency[1], scatter = own$scatter,
      logs = unname(t(log(own[paste0("y", seq_len(n))])))
    )
  })
}

# The effect for each of the three tests, in units of the scatter.
field_effects <- function(n) {
  since <- pmax(seq_len(n) - n / 2, 0)
  list(
    level = 3 * (since > 0), slope = 8 * since / max(since),
    average = pmin(since, 6)
  )
}

# Segmented lines and a season under AR(1) errors, by restricted likelihood.
seasonal_gls_p <- function(y, frequency) {
  n <- nrow(y)
  since <- pmax(seq_len(n) - n / 2 - 0.5, 0)
  pairs <- if (n < 3 * frequency) 2 else frequency %/% 2
  x <- cbind(
    since > 0, since, 1, 1:n,
    if (frequency > 1) internals$harmonics(1:n, frequency, pairs)
  )
  vectors <- diag(ncol(x))[, 1:2] %*% cbind(diag(2), c(1, n / 4))
  df <- n - ncol(x)
  best <- rep(-Inf, ncol(y))
  p <- matrix(1, 3, ncol(y))
  for (rho in seq(-0.9, 0.98, 0.04)) {
    fit <- qr(internals$whitened(x, 1:n, rho))
    white <- internals$whitened(y, 1:n, rho)
    squares <- colSums(qr.resid(fit, white)^2)
    logs <- -(n - 1) / 2 * log(1 - rho^2) - sum(log(abs(diag(fit$qr)))) -
      df / 2 * log(squares)
    variances <- colSums(vectors * chol2inv(qr.R(fit)) %*% vectors)
    t <- crossprod(vectors, qr.coef(fit, white)) /
      sqrt(outer(variances, squares / df))
    p[, logs > best] <- two_tails(t, df)[, logs > best]
    best <- pmax(best, logs)
  }
  p
}

dated_p <- function(y, frequency, ...) {
  months <- paste(12 / frequency, "months")
  dates <- seq(as.Date("2001-01-01"), by = months, length.out = nrow(y))
  after <- seq_len(nrow(y)) > nrow(y) / 2
  p_values_like(quietly(its_test(y[, 1], after, dates, ...)), y)
}

# Counts are drawn about each record, scaled to a geometric mean of 30.
field_tests <- list(
  logs = list(
    shortlag = dated_p, `errors = "ar1"` = \(...) dated_p(..., errors = "ar1"),
    `seasonal gls()` = seasonal_gls_p
  ),
  counts = list(
    shortlag = \(...) dated_p(..., family = "count"),
    `seasonal gls()` = \(y, frequency) seasonal_gls_p(log(y + 0.5), frequency)
  )
)

judge_field <- function(field, values, test) {
  logs <- field$logs
  scatter <- field$scatter
  record <- identity
  if (values == "counts") {
    logs <- log(30) + scale(logs, scale = FALSE)
    scatter <- sign(scatter) * sqrt(scatter^2 + 1 / 30)
    record <- \(logs) array(rpois(logs, exp(pmin(logs, 20))), dim(logs))
  }
  run <- function(effect) {
    test(record(logs + outer(effect, scatter)), field$frequency)
  }
  null <- run(numeric(nrow(logs)))
  effects <- field_effects(nrow(logs))
  unlist(Map(effects, 1:3, f = \(effect, k) {
    size_and_power(null[k, ], run(effect)[k, ])
  }))
}

parts$fields <- function() {
  in_parallel(real_fields(), function(field) {
    stack(names(field_tests), function(values) {
      stack(names(field_tests[[values]]), function(test) {
        first <- data.frame(
          field = field$name, frequency = field$frequency,
          points = nrow(field$logs), values, test
        )
        set.seed(1)
        rates <- judge_field(field, values, field_tests[[values]][[test]])
        as_rates(first, rates)
      })
    })
  })
}
