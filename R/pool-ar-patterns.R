# What a pool's AR coefficients are made of. A trend, a high start, a weekly
# rhythm or a mean that differs from day to day passes for carry-over. So the
# cases are pooled again with all of those fitted, and that answer is kept if it
# is lower.

# The members' pool, with any `patterns`: the pool under them, and their
# `names`.
pool_ar_cases <- function(members, model) {
  pool <- pool_ar(members, model)
  wider <- lapply(members, with_patterns, model$trend)
  names <- unique(unlist(lapply(wider, `[[`, "patterns")))
  adjusted <- if (length(names) > 0) pool_ar(wider, model) else pool
  judged <- pool$own
  if (any(mapply(patterns_matter, pool$psi, adjusted$psi))) {
    pool$patterns <- adjusted[c("psi", "edges", "noise")]
    pool$patterns$names <- names[order(names != "trend")]
    judged <- pool$own$patterns <- adjusted$own
  }
  pool$doubts <- find_doubts("ar_pool", c(judged, list(model = model)))
  pool
}

# A member whose covariates also have each pattern that it can show, as long as
# that leaves it a series to fit. It has their names as its `patterns`.
with_patterns <- function(member, trend) {
  seen <- !is.na(member$x)
  patterns <- pattern_columns(member, trend)
  for (name in names(patterns)) {
    series <- scaled_series(member)
    own <- mean_columns(series, trend)
    fit <- stats::.lm.fit(cbind(own, patterns[[name]])[seen, ], series$x[seen])
    added <- sort(fit$pivot[seq_len(fit$rank)])[-seq_len(ncol(own))] - ncol(own)
    if (length(added) > 0 && sum(seen) - fit$rank >= spare_residuals &&
      max(abs(fit$residuals)) > 1e-7) {
      columns <- patterns[[name]][, added]
      member$covariates <- cbind(member[["covariates"]], columns)
      member$patterns <- c(member[["patterns"]], name)
    }
  }
  member
}

# The columns of each pattern that a member can show, by its name.
pattern_columns <- function(member, trend) {
  cells <- seq_along(member$x) - 1
  seen <- !is.na(member$x)
  diary <- has_weeks(member)
  marks <- \(x) 0 + outer(x, unique(x[seen])[-1], "==")
  non_null(list(
    `mean for each day` = if (!is.null(member[["burst"]]) &&
      max(cells) %/% member$burst < limits$terms) {
      marks(cells %/% member$burst)
    },
    trend = if (!trend) cbind(centred_time(member$x)),
    `mean for its first days` = if (diary) cbind(0 + (cells < opening_days)),
    `mean for each day of the week` = if (diary) marks(cells %% 7)
  ))
}

# Whether a member spans two weeks of days. Plain numbers may count days.
has_weeks <- function(member) {
  clock <- member[["clock"]]
  if (!is.null(member[["burst"]]) || is.null(clock) || length(member$x) < 14) {
    return(FALSE)
  }
  if (is.object(member$time)) {
    return(identical(natural_period(NULL, clock, member$time), 7))
  }
  !are_years(member$time) && all(clock$size == 1)
}

# Hausman's test, from the quantiles of one psi as `recorded` and `adjusted`.
# Without patterns the first is efficient, so the variance of their difference
# is the difference of their variances. A floor covers the noise in that.
patterns_matter <- function(recorded, adjusted) {
  both <- cbind(recorded$sample, adjusted$sample)
  variance <- (diff(both[abs(pooled_scores) == 1, ]) / 2)^2
  sd <- sqrt(max(variance[2] - variance[1], 0.1 * variance[2]))
  fall <- -diff(both[pooled_scores == 0, ])
  fall > max(slight_change, stats::qnorm(0.95) * sd)
}

adjusted_terms <- function(terms) {
  paste(terms, "(adjusted)")
}

# The rows of ar_rows(), and then those under any patterns. A reliability is
# judged under those.
patterned_rows <- function(pool, level) {
  rows <- list2DF(ar_rows(pool, level))
  if (!is.null(pool[["patterns"]])) {
    more <- list2DF(ar_rows(c(pool$patterns, pool["shrunk"]), level))
    noise <- more$term == "reliability"
    more$term[!noise] <- adjusted_terms(more$term[!noise])
    rows <- rbind(rows[!noise, ], more)
  }
  as.list(rows)
}

patterned_between <- function(pool, cases, columns) {
  values <- ar_between(pool, cases, columns)
  if (is.null(pool[["patterns"]])) {
    return(values)
  }
  Map(values, ar_between(pool, cases, columns, pool$own$patterns), f = \(a, b) {
    cbind(a, `colnames<-`(b, adjusted_terms(colnames(b))))
  })
}

# The means of the population's `rows`, under any patterns first.
state_ar_means <- function(x, rows, digits) {
  terms <- ar_terms(x$model$order)
  means <- function(names) {
    own <- rows[match(names, rows$term), ]
    found <- format_estimate(own, format_fixed, digits)
    paste("the mean", terms, "is", found, collapse = ", and ")
  }
  patterns <- x$pools[[1]][["patterns"]]$names
  if (is.null(patterns)) {
    return(paste0("In cases like these, ", means(terms), "."))
  }
  paste0(
    "In cases like these, ", means(adjusted_terms(terms)), " once each case ",
    "has its own ", enumerate(patterns), "; for the values as recorded, ",
    means(terms), "."
  )
}
