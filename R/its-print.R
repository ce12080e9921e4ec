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
