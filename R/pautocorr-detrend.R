detrend_kinds <- c("none", "linear", "ma")

# The `values` to test, the `source` that its surrogates shuffle, and what C
# needs to take each of those through the same steps. A line in the source would
# become noise when shuffled, and the moving average removes a line anyway.
detrend_series <- function(series, panel, detrend, period) {
  series <- as_residuals(series, panel, line = detrend != "none")
  values <- series$values
  spec <- list(fitted = series[["fitted"]], period = 1, offset = 0)
  if (detrend == "ma") {
    spec$period <- spec$fitted$period <- moving_average_period(period, series)
    values <- .Call(C_detrend_series, values, spec, engine())
    kept <- which(!is.na(values))
    if (length(kept) < acf_rules$points) {
      stop_shortlag(
        "too_short", "A moving average with `period` = ", spec$period,
        " leaves ", counted(length(kept), "point"), " of ", series$label,
        ", too few. Use a shorter period, or `detrend = \"linear\"`."
      )
    }
    spec$offset <- kept[1] - 1
    values <- values[kept[1]:max(kept)]
    # C has scaled the series to about 1.
    if (diff(range(values, na.rm = TRUE)) < 1e-12) {
      stop_shortlag(
        "constant", explain_no_residuals(series$label, "`detrend = \"none\"`")
      )
    }
  }
  list(values = values, source = series$values, spec = spec, name = series$name)
}

check_period <- function(period, detrend) {
  if (is.null(period)) {
    return(NULL)
  }
  if (detrend != "ma") {
    stop_shortlag("argument", "`period` is used only by `detrend = \"ma\"`.")
  }
  check_count(period, "period", 2, limits$resampled_length)
}

moving_average_period <- function(period, series) {
  period <- period %||% series$frequency %||% 1
  if (period < 2 || period != round(period)) {
    stop_shortlag(
      "argument", "`detrend = \"ma\"` needs a `period`, such as 7 for daily ",
      "data, unless ", series$label, " is a ts with a whole frequency above 1."
    )
  }
  if (period >= length(series$values)) {
    stop_shortlag(
      "too_short", "`period` is ", period, ", but ", series$label, " spans ",
      "only ", length(series$values), " occasions. Use a shorter period."
    )
  }
  period
}

# The population ACF and PACF of white noise after detrending.
null_correlogram <- function(period, lagmax) {
  if (period == 1) {
    return(numeric(2 * lagmax))
  }
  half <- period %/% 2
  weights <- rep(-1 / period, 2 * half + 1)
  if (period %% 2 == 0) {
    weights[c(1, period + 1)] <- -0.5 / period
  }
  weights[half + 1] <- weights[half + 1] + 1
  ma <- weights[-1] / weights[1]
  r <- stats::ARMAacf(ma = ma, lag.max = lagmax)[seq_len(lagmax + 1)]
  correlogram_of(r)
}

# The ACF and then the PACF, from the autocorrelations at lags 0, 1, ...
correlogram_of <- function(r) {
  unname(c(r[-1], diag(stats::acf2AR(r))))
}
