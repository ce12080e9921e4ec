#' Forecast from an AR fit
#'
#' `predict()` gives forecasts whose intervals allow for the uncertainty and the
#' bias of the coefficients, the mean or trend, and the variance. Those of
#' [arima()] take the estimates as true, and cover too seldom in short series.
#' Its `plot()` is a fan chart. `simulate()` draws new series like the observed
#' one.
#'
#' The forecast mixes those of all the likely models; see `vignette("methods")`.
#' Far ahead its intervals can be too wide, and for AR(2) close to a unit root
#' too narrow. `vignette("validation")` has the measurements.
#'
#' Gaps and `reliability` enter the likelihood exactly; with the latter, the
#' forecast is of a measured value, noise included. In bursts, the forecast
#' continues the last one. Without `newdata`, covariates are held at their
#' average, in bursts at that of the last.
#'
#' @param object A result of [biascorrect()] for a series.
#' @param n.ahead A whole number from 1 to 1,000: how many steps to forecast.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param type A string: `"response"` or `"link"`, which here are one scale.
#' @param newdata `NULL`, or a data frame with the covariates and the times to
#'   forecast, in place of `n.ahead`. A time that was not a column goes by the
#'   name `time`. Without times, the rows are the next steps in turn.
#' @param x A forecast.
#' @param nsim A whole number: how many series.
#' @param seed `NULL` to draw from R's generator, or a whole number to use for
#'   this call alone.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @return `predict()` gives a data frame of `time`, `estimate`, `lower` and
#'   `upper`. `simulate()` gives a data frame with a column for each series and
#'   a row for each value of [fitted()]: Gaussian series from the corrected
#'   coefficients, with the fitted mean and variance and the same gaps.
#' @examples
#' fit <- biascorrect(x = log(window(lynx, end = 1860)), order = 2)
#' forecast <- predict(fit, n.ahead = 12)
#' head(forecast, 3)
#' plot(forecast)
#' predict(fit, newdata = data.frame(time = c(1865, 1870)))
#' matplot(simulate(fit, 3, seed = 1), type = "l")
#' @export
predict.biascorrect <- function(object, n.ahead = 1, level = object$level,
                                ..., type = c("response", "link"),
                                newdata = NULL) {
  x <- check_format(object)
  begin(...)
  check_choice(type, fitted_types, "type")
  # Most of R's methods take the new data second.
  if (is.data.frame(n.ahead) && is.null(newdata)) {
    newdata <- n.ahead
  } else if (!missing(n.ahead) && !is.null(newdata)) {
    stop_shortlag("argument", "`newdata` has the times, so omit `n.ahead`.")
  }
  forecast_ar(x, n.ahead, check_level(level), newdata, parent.frame())
}

#' @export
predict_cases.biascorrect <- function(first, x, env, ..., newdata = NULL) {
  if (is.null(newdata)) {
    return(predict_cases.default(first, x, env, ...))
  }
  check_new_data(x, newdata)
  case <- if (length(x$recipe$case) > 0) {
    new_cases_of(x, x$recipe$case, newdata, env)
  } else {
    stop_new_column("case")
  }
  asked <- sort(unique(case))
  for (i in intersect(asked, which(is.na(x$reason)))) {
    x$results[[i]]$asked <- newdata[which(case == i), , drop = FALSE]
  }
  table <- stack_cases(x, which = asked, spread = FALSE, function(fit) {
    c(do.call(predict, list(fit, ..., newdata = fit$asked), envir = env))
  })
  # A case without a result has one row, which stands for all of its own.
  first <- match(names(x$results)[case], as_text(table$case))
  later <- stats::ave(seq_along(case), paste(case), FUN = seq_along) - 1
  new_table(lapply(table, `[`, first + later * is.na(table$reason[first])))
}

forecast_ar <- function(x, steps, level, newdata, env) {
  need_series(x, "Forecasts")
  if (x$weighted) {
    stop_shortlag(
      "method", "The errors of a model with weights have no forecast on the ",
      "scale of its data. Use relation_test() or trend_test()."
    )
  }
  bursts <- !is.null(x[["burst"]])
  levels <- c(level, 0.5, 0.8)
  if (is.null(newdata)) {
    ahead <- seq_len(check_count(steps, "n.ahead", 1, limits$lags))
    fan <- forecast_limits(x, ahead, levels)
    if (length(x[["covariates"]]) > 0) {
      inform_shortlag(
        "covariates", "The forecast holds the covariates at their average",
        if (bursts) " in the last burst", ". Give their values in `newdata`."
      )
    }
  } else {
    new <- read_future(x, newdata, env)
    ahead <- new$ahead
    fan <- forecast_rows(x, new, levels)
  }
  time <- ahead
  if (!bursts) {
    time <- time_of(calendar_of(x), length(x$x) + stats::na.omit(ahead))
    time <- time[ifelse(is.na(ahead), NA, cumsum(!is.na(ahead)))]
  }
  forecast <- new_table(list(
    time = time, estimate = fan[, 1], lower = fan[, 2], upper = fan[, 3]
  ))
  attr(forecast, "fan") <- list(
    ahead = time, inner = fan[, 4:7, drop = FALSE], level = level,
    name = x$name,
    time = if (bursts) observed_cells(x) - length(x$x) else x$time,
    values = observed_values(x)
  )
  new_result(forecast, c("shortlag_forecast", "data.frame"))
}

#' @rdname predict.biascorrect
#' @export
plot.shortlag_forecast <- function(x, ...) {
  fan <- attr(x, "fan")
  if (is.null(fan) ||
    !all(c("time", "estimate", "lower", "upper") %in% names(x))) {
    return(NextMethod())
  }
  settings <- begin_plot(...)
  inner <- fan$inner[match(x$time, fan$ahead), , drop = FALSE]
  bands <- list(
    cbind(x$lower, x$upper), inner[, 3:4, drop = FALSE],
    inner[, 1:2, drop = FALSE]
  )
  levels <- c(fan$level, 0.8, 0.5)
  shown <- which(levels < fan$level | seq_along(levels) == 1)
  open_panel(
    c(fan$time, x$time), c(fan$values, bands[[1]]), settings,
    xlab = "Time", ylab = fan$name
  )
  last <- length(fan$values)
  time <- as.double(c(fan$time[last], x$time))
  for (band in bands[shown]) {
    band <- rbind(fan$values[last], band)
    draw_band(time, band[, 1], band[, 2], colours[["blue"]], 0.2)
  }
  graphics::lines(
    time, c(fan$values[last], x$estimate), col = colours[["blue"]], lwd = 2
  )
  graphics::lines(fan$time, fan$values, col = "grey60")
  graphics::points(fan$time, fan$values, pch = 20)
  legend_above(
    paste(percent(levels[shown]), "interval"), border = NA,
    fill = vapply(
      1 - 0.8^seq_along(shown), faded, "", colour = colours[["blue"]]
    )
  )
  invisible(x)
}

#' @rdname predict.biascorrect
#' @export
simulate.biascorrect <- function(object, nsim = 1, seed = NULL, ...) {
  x <- check_format(object)
  begin(...)
  need_series(x, "Simulated series")
  nsim <- check_count(nsim, "nsim", 1, limits$nsim)
  burst <- x[["burst"]] %||% length(x$x)
  bursts <- ceiling(length(x$x) / burst)
  check_size(
    burst * bursts * nsim, "The length times `nsim`", 10 * limits$stored
  )
  line <- corrected_fit(x)
  process <- gaussian_process(to_phi(stable_psi(x), x$order), line$reliability)
  simulating(seed, {
    errors <- matrix(
      draw_series(process, burst, bursts * nsim, draw_seed()), ncol = nsim
    )
    series <- line$mean + line$sd * errors[seq_along(x$x), , drop = FALSE] +
      0 * x$x
    names <- names(by_occasion(x, observed_cells(x)))
    kept <- if (is.null(x[["burst"]])) seq_along(x$x) else observed_cells(x)
    series <- as.data.frame(
      series[kept, , drop = FALSE], row.names = make.unique(names)
    )
    stats::setNames(series, paste0("sim_", seq_len(nsim)))
  })
}
