#' @rdname confint.biascorrect
#' @export
print.biascorrect <- function(x, digits = 3, ...) {
  table <- as.data.frame(x)
  digits <- check_count(digits, "digits", 0, 15)
  interval <- function(low, high) {
    format_interval(low, high, format_fixed, digits)
  }
  say(
    "Bias-corrected AR(", x$order, ") for ",
    describe_series(x$name %||% "the given estimate", x$n, length(x$x)),
    ", by ",
    x$method, if (x$trend) ", about a trend"
  )
  cat("\n")
  ranges <- paste(
    table$term, "lies between", format_fixed(table$conf.low, digits), "and",
    format_fixed(table$conf.high, digits)
  )
  say(
    "With ", percent(x$level), " confidence, ",
    paste(ranges, collapse = ", and "), ". The bias-corrected ",
    if (x$order == 1) "estimate is " else "estimates are ",
    enumerate(format_fixed(table$estimate, digits)), "."
  )
  for (note in ar_notes(x, table)) {
    say(note)
  }
  cat("\n")
  original <- matrix(x$ci.hat, 2)
  columns <- list(
    term = table$term, original = format_fixed(table$original, digits),
    `its interval` = interval(original[1, ], original[2, ]),
    corrected = format_fixed(table$estimate, digits),
    `its interval` = interval(table$corrected.low, table$corrected.high)
  )
  print_fitting_columns(columns, left = "term")
  cat("\n")
  say("The intervals in the table are the paper's, right only on average.")
  invisible(x)
}

ar_notes <- function(x, table) {
  c(
    if (!can_calibrate(x)) {
      paste("These are the paper's intervals.", needs_series)
    },
    if (isTRUE(any(table$unit.root))) {
      "The interval reaches a unit root: the series may not be stationary."
    },
    if (x$boundary) {
      "The series lies on the boundary or has no noise: these are unreliable."
    },
    if (x$order == 2) state_cycle(x)
  )
}

state_cycle <- function(x) {
  cycle <- cycle_length(x, interval = TRUE)
  if (is.na(cycle[1])) {
    return("The corrected model does not cycle.")
  }
  paste0(
    "It cycles about every ", format_fixed(cycle[1], 1), " steps (",
    if (is.finite(cycle[3])) {
      format_interval(cycle[2], cycle[3], format_fixed, 1)
    } else {
      paste(format_fixed(cycle[2], 1), "or more, or no cycle at all")
    }, ")."
  )
}
