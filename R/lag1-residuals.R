# The residuals of a series about its covariates, or of its autoregression, and
# what C needs to fit those to each shuffle again; see src/estimate/detrend.h.

# The panel of a call to lag1(), lag1_test() or pautocorr.test(), with its
# `covariates` and the `order` of any autoregression.
read_errors <- function(given, rules) {
  given <- unpack_model(given)
  panel <- read_panel(given, rules)
  covariates <- read_mean_covariates(given, panel)
  panel <- leave_gaps(panel, covariates$absent)
  model <- given[["fitted"]]
  c(panel, list(
    covariates = covariates, order = model[["order"]] %||% 0,
    weighted = isTRUE(model[["weighted"]]),
    errors = if (!is.null(model)) {
      if (isTRUE(model[["order"]] > 0)) "innovations" else "errors"
    },
    adjusted = if (is.null(model)) names(covariates$absent)
  ))
}

# One `series` of that `panel`, with its residuals as its `values`, about a
# `line` too if asked. It gains what was `fitted`, and the `shift` that removes
# the bias which those terms add to its lag-one autocorrelation.
as_residuals <- function(series, panel, line = FALSE) {
  series$name <- name_residuals(series$name, panel)
  if (is.null(panel$covariates) && panel$order == 0 && !line) {
    return(series)
  }
  values <- series$values / max(abs(series$values), na.rm = TRUE)
  seen <- which(!is.na(values))
  terms <- cbind(mean_terms(series, panel), if (line) seen)
  values[seen] <- qr.resid(qr(terms), values[seen])
  fit <- list(values = values, terms = terms)
  if (panel$order > 0) {
    fit <- regress_on_lags(values, terms, panel$order, series)
  }
  seen <- !is.na(fit$values)
  fitted <- new_fitted(fit$terms, seen)
  fitted[c("phi", "known")] <- list(fit[["phi"]], fit[["known"]])
  check_spare_residuals(sum(seen), ncol(fitted$basis) + panel$order, series)
  if (max(abs(fit$values[seen])) < 256 * .Machine$double.eps) {
    stop_shortlag("constant", if (line) {
      explain_no_residuals(series$label, "`detrend = \"none\"`")
    } else {
      paste(series$label, "has no variation left once its terms are fitted.")
    })
  }
  replace(series, c("values", "n", "fitted", "shift"), list(
    fit$values, sum(seen), fitted, residual_shift(fitted$basis, seen)
  ))
}

# A weighted model has its own intercept.
mean_terms <- function(series, panel) {
  check_defined(panel$covariates, series$rows)
  terms <- panel$covariates$columns[series$rows, , drop = FALSE]
  if (panel$weighted) {
    return(terms)
  }
  cbind(rep(1, series$n), if (!is.null(terms)) centred(terms))
}

name_residuals <- function(name, panel) {
  if (!is.null(panel$errors)) {
    paste("the", panel$errors, "of", name)
  } else if (!is.null(panel$adjusted)) {
    paste0(name, ", adjusted for ", enumerate(panel$adjusted, most = 3))
  } else {
    name
  }
}

# What was fitted, for `terms` at the occasions `seen`.
new_fitted <- function(terms, seen, period = 1) {
  fit <- qr(terms)
  basis <- matrix(0, length(seen), fit$rank)
  basis[seen, ] <- qr.Q(fit)[, seq_len(fit$rank)]
  list(basis = basis, period = period, phi = NULL, known = NULL)
}

# The regression of some `values` on so many of their lags and on the `terms`,
# wherever those lags are known. Its residuals are the new `values`.
regress_on_lags <- function(values, terms, order, series) {
  lagged <- stats::embed(c(rep(NA, order), values), order + 1)
  used <- stats::complete.cases(lagged)
  check_spare_residuals(sum(used), 1 + order, series)
  terms <- terms[used[!is.na(values)], , drop = FALSE]
  fit <- qr(cbind(terms, lagged[used, -1]))
  phi <- utils::tail(qr.coef(fit, values[used]), order)
  span <- min(which(used)):max(which(used))
  known <- values[(span[1] - order):max(span)]
  residuals <- replace(NA * values, used, qr.resid(fit, values[used]))
  list(
    values = residuals[span], terms = terms, phi = replace(phi, is.na(phi), 0),
    known = replace(known, is.na(known), 0)
  )
}

# A test needs this many more points than it has fitted terms.
spare_residuals <- 3

check_spare_residuals <- function(count, terms, series) {
  if (count < terms + spare_residuals) {
    stop_shortlag(
      "too_short", series$label, " has ", counted(count, "point"), " to test, ",
      "too few for a fit with ", counted(terms, "term"), ". It needs ",
      spare_residuals, " more points than terms."
    )
  }
}

# For independent errors, the mean autocorrelation at a `lag` about a constant
# alone, less that about the `basis`.
residual_shift <- function(basis, seen, lag = 1) {
  n <- sum(seen)
  early <- seq_len(length(seen) - lag)
  pairs <- sum(seen[early] & seen[early + lag])
  products <- sum(basis[early, ] * basis[early + lag, ])
  n / (pairs + lag) * (products / (n - ncol(basis)) - pairs / n / (n - 1))
}
