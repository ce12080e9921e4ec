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
    x$conf.low, x$conf.high, x$conditions, x$level, if (!missing(parm)) parm,
    below = c(two.sided = 0.5, greater = 1, less = 0)[[x$alternative]]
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
  several <- length(fit$conditions) > 1
  print_effects(
    lapply(columns, shorten, if (several) 10 else 18), rows, fit, digits,
    last = if (several) {
      list(
        assignments = vapply(fit$assignments, format_assignments, ""),
        `least p` = format_value(fit$smallest, 2)
      )
    }
  )
  cat("\n")
  few <- fit$smallest > alpha
  say(
    if (several) state_comparisons(fit) else state_assignments(fit),
    if (any(few)) {
      paste0(
        " No result could have been clear at ", percent(1 - fit$level),
        if (!all(few)) paste(
          " for", enumerate(shorten(fit$conditions[few], 20))
        ),
        "."
      )
    },
    if (!all(few)) " An interval is for an effect that is the same throughout."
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

state_assignments <- function(x) {
  extreme <- round(x$p.value * x$counted) - !x$exact
  paste0(
    "Of ", if (!x$exact) paste(format_count(x$draws), "drawn from "),
    format_assignments(x$assignments), " possible assignment",
    if (x$assignments > 1) "s", ", ", format_count(extreme),
    if (extreme == 1) " is" else " are", " as extreme as the observed one",
    if (x$empty > 0) {
      paste0(
        " (not counting ", format_count(x$empty),
        " that would leave a condition without values)"
      )
    },
    ". The smallest p that they allow is ", format_value(x$smallest), "."
  )
}

state_comparisons <- function(x) {
  paste0(
    "In each comparison the other conditions keep their places. The least p ",
    "is the smallest that its assignments allow.",
    if (!all(x$exact)) {
      paste0(
        " Where there are over ", format_count(limits$replicates), ", ",
        format_count(x$draws), " were drawn."
      )
    }
  )
}

format_assignments <- function(count) {
  if (count < 1e15) {
    return(format_count(count))
  }
  if (is.finite(count)) sprintf("%.2g", count) else "over 1e+308"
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
