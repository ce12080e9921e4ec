# The results of biascorrect() that come from ar-profile.R.

check_reliability <- function(reliability) {
  unknown <- list(NA, NA_real_, NA_integer_)
  if (any(vapply(unknown, identical, NA, reliability))) {
    return(NA_real_)
  }
  if (!is_plain_number(reliability, FALSE) || reliability < 0.2 ||
    reliability > 1) {
    wanted <- "one number from 0.2 to 1, or NA if unknown"
    stop_argument("reliability", wanted, reliability)
  }
  as.double(reliability)
}

# Refuses what the likelihood of such a model has no use for.
check_profiled_call <- function(options, has_series) {
  if (!is_profiled(options)) {
    return(invisible())
  }
  cause <- if (!is.null(options$covariates)) {
    "`covariates`"
  } else if (is.na(options$reliability)) {
    "`reliability = NA`"
  } else {
    "`reliability` in an AR(2)"
  }
  remedy <- c(
    if (!has_series) "give the series as `x`",
    if (ar_estimators[[options$method]] != "mle") "use `method = \"mle\"`",
    if (!is.null(options$calibration)) "leave `calibration` out"
  )
  if (length(remedy) > 0) {
    stop_shortlag(
      "argument", "With ", cause, " the estimate comes from the series' own ",
      "likelihood, so ", enumerate(remedy), "."
    )
  }
}

# Case `i` with its `covariates`, centred and 0 in the gaps, and the variables
# that they have `adjusted` for. It must keep so many degrees of freedom to
# `spare`.
ar_case <- function(panel, i, options, spare) {
  series <- series_at(panel, i)
  case <- list(
    x = series$values, time = panel$time[series$rows], burst = series$burst,
    clock = clock_of(panel, series$rows), rows = series$rows,
    instant = panel$instant[series$rows]
  )
  if (is.null(options$covariates)) {
    return(case)
  }
  own <- covariate_columns(options$covariates, series$rows)
  seen <- !is.na(case$x)
  line <- mean_columns(ar_series(case$x), options$trend)[seen, , drop = FALSE]
  fit <- qr(cbind(line, own))
  if (fit$rank > limits$terms) {
    stop_shortlag(c("covariates", "limit"), explain_limit(
      "The number of terms", fit$rank, limits$terms, "Use fewer `covariates`."
    ))
  }
  if (fit$rank > series$n - spare) {
    stop_shortlag(
      "covariates", series$label, " has ", counted(series$n, "point"), ", too ",
      "few for a mean with ", counted(fit$rank, "term"), ". Use fewer ",
      "`covariates`."
    )
  }
  kept <- (ncol(line) + seq_len(ncol(own))) %in% fit$pivot[seq_len(fit$rank)]
  if (!all(kept) && is.null(options$fitted)) {
    warn_shortlag(
      "covariates", "Left out of `covariates`, as constant or repeating other ",
      "terms: ", enumerate(backticked(colnames(own)[!kept])), "."
    )
  }
  case$covariates <- on_occasions(own[, kept, drop = FALSE], case$x)
  case$centre <- colMeans(
    options$covariates$columns[series$rows, , drop = FALSE]
  )
  case$adjusted <- if (is.null(options$fitted)) names(options$covariates$absent)
  if (max(abs(less_mean(scaled_series(case), options$trend)[seen])) < 1e-7) {
    stop_shortlag(
      "constant", series$label, " has no variation left once `covariates` are ",
      "removed."
    )
  }
  case
}

profile_case <- function(panel, i, options) {
  order <- options$order
  case <- ar_case(panel, i, options, fewest_ar_points(order) - 2)
  series <- scaled_series(case)
  design <- ar_design(case$x, order, "mle", options$trend, case$burst)
  plain <- fit_ar(
    if (is.null(case$covariates)) case$x else less_mean(series, options$trend),
    design
  )
  if (plain$on_line && options$trend) {
    stop_shortlag(
      "constant", explain_no_residuals(panel$label, "`trend = FALSE`")
    )
  }
  # Two beeps about their own mean always alternate.
  boundary <- plain$on_line ||
    (max(abs(plain$psi)) > 0.9999 && !has_day_means(case))
  if (boundary) {
    warn_shortlag("boundary", explain_boundary(panel$label))
  }
  fit <- new_biascorrect(
    c(to_phi(plain$psi, order)), NULL, design, options, boundary,
    append(case, list(name = panel$name), 1)
  )
  with_findings(with_profile(fit, options$level), panel, options)
}

# Adds all that depends on the `level`, or replaces it.
with_profile <- function(x, level) {
  x$profile <- profile_intervals(x, level)
  with_limits(x, level, c(large_sample_limits(x$phi.hat, x$n, level), list(
    corrected = x$profile$corrected, corrected_lower = x$profile$lower,
    corrected_upper = x$profile$upper
  )))
}

large_sample_limits <- function(phi, n, level) {
  reach <- stats::qnorm((1 + level) / 2) * sqrt((1 - phi[length(phi)]^2) / n)
  edge <- rev(seq_along(phi))
  list(
    original_lower = pmax(phi - reach, -edge),
    original_upper = pmin(phi + reach, edge)
  )
}

# Whether each burst of a fit, or of a pool's member, has a mean of its own.
has_day_means <- function(x) {
  if (is.null(x[["burst"]]) || is.null(x[["covariates"]])) {
    return(FALSE)
  }
  days <- (seq_along(x$x) - 1) %/% x$burst
  left <- rowsum(less_mean(scaled_series(x), FALSE), days, na.rm = TRUE)
  max(abs(left)) < 1e-8
}
