#' @export
result_table.randomisation_test <- function(x) {
  c(
    list(
      condition = x$conditions,
      reference = rep(x$reference, length(x$conditions)), term = x$conditions
    ),
    x[c(
      "estimate", "conf.low", "conf.high", "p.value", "assignments", "exact",
      "smallest"
    )]
  )
}

#' @export
result_row.randomisation_test <- function(x) {
  list(
    n = x$n, cases = length(x$cases), conditions = length(x$conditions) + 1,
    scheme = x$scheme$name, alternative = x$alternative,
    assignments = min(x$assignments), exact = all(x$exact)
  )
}

#' @export
result_scale.randomisation_test <- function(x) {
  "difference"
}

#' @export
coef.randomisation_test <- function(object, ...) {
  begin_method(..., .routine = "complete")
  x <- check_format(object)
  stats::setNames(x$estimate, x$conditions)
}

#' @export
confint.randomisation_test <- function(object, parm, level = object$level,
                                       ...) {
  begin(...)
  x <- at_level(check_format(object), check_level(level))
  limits_matrix(
    x$conf.low, x$conf.high, x$conditions, x$level, if (!missing(parm)) parm
  )
}

#' @export
print.randomisation_test <- function(x, digits = 3, ...) {
  begin_method(...)
  fit <- check_format(x)
  digits <- check_count(digits, "digits", 1, 15)
  missed <- is.na(session_column(fit$cases, "values"))
  labels <- session_column(fit$cases, "labels")[!missed]
  counts <- table(labels)[c(fit$reference, fit$conditions)]
  say(
    "Randomisation test of ", fit$name, " (", counted(fit$n, "point"),
    if (length(fit$cases) > 1) paste(" in", length(fit$cases), "cases"),
    if (any(missed)) paste0(", ", sum(missed), " missed"), "): ",
    enumerate(paste0(shorten(names(counts), 20), " (", counts, ")")), ", ",
    scheme_named(fit$scheme$name)$words(fit$scheme)
  )
  rows <- result_table(fit)
  # 1 - 0.9 lies just below 0.1.
  alpha <- (1 - fit$level) * (1 + 1e-12)
  rows$clear <- rows$p.value <= alpha
  cat("\n")
  say(state_randomisation(fit, rows, digits))
  cat("\n")
  columns <- list(condition = rows$condition, against = rows$reference)
  print_effects(lapply(columns, shorten, 18), rows, fit, digits)
  cat("\n")
  say(
    paste(
      vapply(seq_along(fit$conditions), state_assignments, "", fit, alpha),
      collapse = " "
    ),
    if (any(fit$smallest <= alpha)) {
      " The interval is for an effect that is the same in every session."
    }
  )
  invisible(x)
}

# Under a trend a one-sided test can be clear against the sign of the
# difference, so it states only the side.
state_randomisation <- function(x, rows, digits) {
  reference <- shorten(x$reference, 20)
  conditions <- shorten(rows$condition, 20)
  p <- vapply(rows$p.value, state_p, "")
  unclear <- if (!all(rows$clear)) enumerate(conditions[!rows$clear], "or")
  parts <- if (x$alternative == "two.sided") {
    sizes <- words_of(x)$compare(rows$estimate, digits)
    c(
      sprintf(
        "%s averaged %s %s (%s)", conditions, sizes, reference, p
      )[rows$clear],
      sprintf(
        "there is no clear difference between %s and %s", reference, unclear
      )
    )
  } else {
    side <- if (x$alternative == "greater") "higher" else "lower"
    c(
      sprintf(
        "%s gives %s values than %s (%s)", conditions, side, reference, p
      )[rows$clear],
      sprintf(
        "it is not clear that %s gives %s values than %s", unclear, side,
        reference
      )
    )
  }
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    if (x$alternative != "two.sided") "one-sided, ",
    paste(parts, collapse = "; "), "."
  )
}

state_assignments <- function(k, x, alpha) {
  extreme <- round(x$p.value[k] * x$counted[k]) - !x$exact[k]
  paste0(
    if (length(x$conditions) > 1) paste0(
      "For ", shorten(x$conditions[k], 20), ", of "
    ) else "Of ",
    if (!x$exact[k]) paste(format_count(x$draws), "drawn from "),
    count_assignments(x$assignments[k]), ", ", format_count(extreme),
    if (extreme == 1) " is" else " are", " as extreme as the observed one",
    if (x$empty[k] > 0) {
      paste0(
        " (not counting ", format_count(x$empty[k]),
        " that would leave a condition without values)"
      )
    },
    ". The smallest p that they allow is ", format_value(x$smallest[k]),
    if (x$smallest[k] > alpha) {
      paste(", so no result could have been clear at", percent(1 - x$level))
    },
    "."
  )
}

count_assignments <- function(count) {
  if (count < 1e15) {
    return(paste("the", counted(count, "possible assignment")))
  }
  about <- if (is.finite(count)) sprintf("about %.2g", count) else "over 1e+308"
  paste(about, "possible assignments")
}

#' @export
print_details.randomisation_test <- function(x, digits) {
  conditions <- c(x$reference, x$conditions)
  means <- vapply(x$cases, function(case) {
    c(tapply(case$values, factor(case$labels, conditions), mean, na.rm = TRUE))
  }, numeric(length(conditions)))
  columns <- lapply(
    seq_along(conditions), \(k) format_value(means[k, ], digits)
  )
  cat("\n")
  say("The means:")
  print_fitting_columns(left = "case", c(
    if (!is.null(names(x$cases))) list(case = shorten_label(names(x$cases))),
    stats::setNames(columns, shorten(conditions, 14))
  ))
}
