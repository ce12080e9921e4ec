#' Work with an interrupted series fit
#'
#' `plot()` draws the series, the phase boundaries, the fitted lines, and the
#' baseline projected over the next phase. The band around it shows how far the
#' next phase's line could lie from it by chance. At the change it is as wide as
#' the interval for the level, and it widens by the interval for the slope.
#'
#' @param x,object A result of [its_test()].
#' @param parm Character or numeric: the changes to report, by name or position.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param digits A whole number: significant digits to print.
#' @param ... For `plot()`, graphical parameters such as `ylab`.
#' @return `coef()` gives the changes in level and slope, and `confint()` a
#'   matrix of their limits. `fitted()` and `residuals()` give a value for each
#'   occasion, `NA` in the gaps. `print()` and `plot()` return `x`, invisibly.
#' @inherit its_test references
#' @examples
#' nile <- its_test(window(Nile, 1885, 1912), phase = 1899, trend = FALSE)
#' coef(nile)
#' confint(nile, level = 0.9)
#' summary(residuals(nile))
#' @name its-methods
#' @importFrom stats coef confint fitted residuals
#' @export
coef.its_test <- function(object, ...) {
  changes <- valid_tests(object)
  stats::setNames(changes$estimate, row.names(changes))
}

# The rows for level and slope, named as coef() names them.
valid_tests <- function(x) {
  table <- as.data.frame(x)
  table <- table[!table$test %in% classical_tests, ]
  several <- length(x$sizes) > 2
  row.names(table) <- make.unique(
    if (several) paste0(table$test, ": ", table$change) else table$test
  )
  table
}

#' @rdname its-methods
#' @export
confint.its_test <- function(object, parm, level = object$level, ...) {
  check_format(object)
  check_dots(...)
  level <- check_level(level)
  if (level != object$level) {
    design <- calibrated_design(object$x, object$sizes, object$trend)
    object$fit <- analyse_its(object$x, design, level)
  }
  changes <- valid_tests(object)
  limits_matrix(
    changes$conf.low, changes$conf.high, row.names(changes), level,
    if (!missing(parm)) parm
  )
}

# The regressors at `times`, counted in steps from the first point, for points
# in `phase`; as term_value() in src/estimate/segmented.c.
segment_terms <- function(times, phase, changes, trend) {
  terms <- lapply(seq_len(length(changes) + 1), function(k) {
    cbind(phase >= k, if (trend) (phase >= k) * (times - c(0, changes)[k]))
  })
  do.call(cbind, terms)
}

change_times <- function(times, sizes) {
  last <- cumsum(sizes)[-length(sizes)]
  (times[last] + times[last + 1]) / 2
}

observed_times <- function(x) {
  which(!is.na(x$x)) - 1
}

fitted_line <- function(x, times, phase) {
  changes <- change_times(observed_times(x), x$sizes)[seq_len(x$modelled - 1)]
  estimates <- matrix(x$fit$terms, 5)[1, ]
  c(x$x[1] + segment_terms(times, phase, changes, x$trend) %*% estimates)
}

#' @rdname its-methods
#' @export
fitted.its_test <- function(object, ...) {
  check_format(object)
  phase <- rep(seq_along(object$sizes), object$sizes)
  modelled <- phase <= object$modelled
  times <- observed_times(object)[modelled]
  # A lone last point is its own line.
  replace(object$x, times + 1, fitted_line(object, times, phase[modelled]))
}

#' @rdname its-methods
#' @export
residuals.its_test <- function(object, ...) {
  object$x - fitted(object)
}

#' @rdname its-methods
#' @export
print.its_test <- function(x, digits = 3, ...) {
  table <- as.data.frame(x)
  digits <- check_count(digits, "digits", 1, 15)
  classical <- table$test %in% classical_tests
  phases <- paste0(shorten(x$phases, 20), " (", x$sizes, ")")
  say(
    "Interrupted series ", describe_series(x$name, x$n, length(x$x)))
  say("Phases: ", enumerate(phases))
  if (!all(classical)) {
    print_changes(x, table[!classical, ], digits)
  }
  cat("\n")
  if (x$sizes[length(x$sizes)] == 1) {
    mood <- table[nrow(table), ]
    say(
      "With one point after the last change, Mood's test alone applies to it ",
      "among the classical tests: that point lies ",
      format_value(mood$estimate, digits), " from the projected line (",
      if (is.na(mood$p.value)) "no test" else state_p(mood$p.value), ")."
    )
  }
  if (length(x$sizes) > 2) {
    say("as.data.frame() also has the classical tests of each change.")
  } else {
    print_classical(x, table[classical, ], digits)
  }
  invisible(x)
}

print_changes <- function(x, rows, digits, most = 8) {
  cat("\n")
  say(state_changes(rows, x$level, digits))
  cat("\n")
  shown <- utils::head(rows, most)
  columns <- list(
    change = shorten(shown$change, 28), test = shown$test,
    estimate = format_value(shown$estimate, digits),
    interval = format_interval(
      shown$conf.low, shown$conf.high, format_value, digits
    ),
    p = format_p(shown$p.value)
  )
  names(columns)[4] <- paste(percent(x$level), "interval")
  print_fitting_columns(columns, left = c("change", "test"))
  if (nrow(rows) > most) {
    say("... and ", counted(nrow(rows) - most, "more row"), ".")
  }
  cat("\n")
  say(
    "These hold whatever the errors' autocorrelation, estimated at ",
    format_fixed(x$rho[1], 2), " (",
    format_interval(x$rho[2], x$rho[3], format_fixed, 2), ").",
    if (x$trend) explain_measurement(x)
  )
}

explain_measurement <- function(x) {
  where <- if (length(x$sizes) == 2) {
    enumerate(format_time(x$time[x$sizes[1] + 0:1]))
  } else {
    "the points around each change"
  }
  step <- if (is.null(x$step) || x$step == "1") {
    "occasion"
  } else {
    paste("step of", x$step)
  }
  paste0(
    " Levels are compared midway between ", where, "; slopes are per ", step,
    "."
  )
}

state_changes <- function(rows, level, digits) {
  clear <- rows$conf.low > 0 | rows$conf.high < 0
  changes <- length(unique(rows$change))
  findings <- vapply(unique(rows$test), function(test) {
    own <- rows$test == test
    if (!any(clear[own])) {
      return(paste("there is no clear change in", test))
    }
    if (changes > 1) {
      count <- paste(sum(clear[own]), "of the", changes, "changes")
      return(paste("the", test, "differs at", count))
    }
    paste0(
      "the ", test, if (rows$estimate[own] > 0) " rose" else " fell", " by ",
      format_value(abs(rows$estimate[own]), digits), " (",
      state_p(rows$p.value[own]), ")"
    )
  }, "")
  paste0(
    "At the ", percent(1 - level), " level, ",
    paste(findings, collapse = ", and "), "."
  )
}

print_classical <- function(x, rows, digits) {
  say(
    "The classical tests assume independent errors. Their correction is for a ",
    "residual autocorrelation of ",
    format_fixed(x$autocorrelation[1, "separate"], 2), "."
  )
  cat("\n")
  letter <- ifelse(startsWith(rows$test, "walker"), "F =", "t =")
  print_columns(left = c("test", "statistic"), list(
    test = rows$test, estimate = format_value(rows$estimate, digits),
    statistic = paste(letter, format_value(rows$statistic, digits)),
    p = format_p(rows$p.value), `corrected p` = format_p(rows$p.corrected)
  ))
  for (i in which(is.na(rows$p.value))) {
    say(rows$test[i], ": ", rows$note[i], ".")
  }
}

# The projected baseline at `times`, between its lower and upper limits.
baseline_band <- function(x, times, change) {
  table <- result_table(x)
  # The first row is the change in level, or else Mood's test.
  margins <- cbind(
    table$conf.high - table$estimate, table$estimate - table$conf.low
  )
  drift <- if (identical(table$test[2], "slope")) times - change else 0 * times
  reach <- function(side) {
    slope <- if (any(drift > 0)) drift * margins[2, side] else drift
    level <- margins[1, side]
    sqrt(level^2 + 2 * x$fit$change_correlation * level * slope + slope^2)
  }
  middle <- fitted_line(x, times, rep(1, length(times)))
  cbind(middle - reach(1), middle, middle + reach(2))
}

#' @rdname its-methods
#' @export
plot.its_test <- function(x, ...) {
  check_format(x)
  times <- observed_times(x)
  on_axis <- stats::approxfun(times, as.double(x$time))
  edges <- c(0, change_times(times, x$sizes), max(times))
  ahead <- seq(edges[2], edges[3], length.out = 30)
  band <- baseline_band(x, ahead, edges[2])
  # A very wide band is cut off, so that the data stay legible.
  reach <- leave_room(x$x, "top bottom", 0.5)
  y <- c(x$x, pmin(pmax(band, reach[1]), reach[2]))
  open_panel(
    x$time, leave_room(y, "top", 0.12), list(...),
    xlab = "Time", ylab = x$name
  )
  graphics::polygon(
    on_axis(c(ahead, rev(ahead))), c(band[, 1], rev(band[, 3])),
    col = faded(colours[["orange"]], 0.15), border = NA
  )
  graphics::lines(
    on_axis(ahead), band[, 2], col = colours[["orange"]], lty = 2, lwd = 2
  )
  graphics::abline(
    v = on_axis(edges[-c(1, length(edges))]), col = "grey50", lty = 3
  )
  graphics::mtext(
    shorten(x$phases, 16), 3, 0.2,
    at = on_axis((edges[-1] + edges[-length(edges)]) / 2),
    cex = 0.9 * graphics::par("cex")
  )
  graphics::lines(on_axis(seq_along(x$x) - 1), x$x, col = "grey60")
  graphics::points(x$time, x$x[times + 1], pch = 20)
  for (phase in seq_len(x$modelled)) {
    span <- edges[phase + 0:1]
    graphics::lines(
      on_axis(span), fitted_line(x, span, c(phase, phase)),
      col = colours[["blue"]], lwd = 2.5
    )
  }
  add_legend(
    "top",
    c("fitted", paste0("baseline projected, ", percent(x$level), " band")),
    col = colours[c("blue", "orange")], lty = 1:2, lwd = 2, horiz = TRUE,
    text.width = NA
  )
  invisible(x)
}

#' @export
plot_cases.its_test <- function(first, results, settings) {
  tests <- lapply(results, function(x) lapply(result_table(x), `[`, 1))
  column <- function(name) vapply(tests, `[[`, 0, name)
  plot_forest(
    column("estimate"), settings,
    lower = column("conf.low"), upper = column("conf.high"),
    xlab = paste0(
      "First change in level, with ", percent(first$level), " interval"
    )
  )
}
