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
confint.randomisation_test <- function(object, parm, level = object$level,
                                       ...) {
  begin(...)
  x <- at_level(check_format(object), check_level(level))
  limits_matrix(
    result_table(x), x$level, if (!missing(parm)) parm,
    below = c(two.sided = 0.5, greater = 1, less = 0)[[x$alternative]]
  )
}

#' @export
print_answer.randomisation_test <- function(x, digits) {
  missed <- is.na(session_column(x$cases, "values"))
  labels <- session_column(x$cases, "labels")[!missed]
  say(
    "Randomisation test of ", x$name, " (", counted(x$n, "point"),
    if (length(x$cases) > 1) paste(" in", length(x$cases), "cases"),
    if (any(missed)) paste0(", ", sum(missed), " missed"), "): ",
    count_labels(labels, c(x$reference, x$conditions)), ", ",
    scheme_named(x$scheme$name)$words(x$scheme)
  )
  rows <- result_table(x)
  # 1 - 0.9 lies just below 0.1.
  alpha <- (1 - x$level) * (1 + 1e-12)
  rows$clear <- rows$p.value <= alpha
  paragraph(state_randomisation(x, rows, digits))
  several <- length(x$conditions) > 1
  print_effects(
    condition_labels(rows, if (several) 10 else 18), rows, x, digits,
    last = if (several) {
      list(
        assignments = vapply(x$assignments, format_assignments, ""),
        `least p` = format_value(x$smallest, 2)
      )
    }
  )
  few <- x$smallest > alpha
  paragraph(
    if (several) state_comparisons(x) else state_assignments(x),
    if (any(few)) {
      paste0(
        " No result could have been clear at ", percent(1 - x$level),
        if (!all(few)) paste(" for", enumerate(shorten(x$conditions[few], 20))),
        "."
      )
    },
    if (!all(few)) " An interval is for an effect that is the same throughout."
  )
}

# Under a trend a one-sided test can be clear against the sign of the
# difference, so it states only the side.
state_randomisation <- function(x, rows, digits) {
  if (x$alternative == "two.sided") {
    return(at_the_level(x, compare_conditions(x, rows, digits)))
  }
  side <- c(greater = "higher", less = "lower")[[x$alternative]]
  claim <- paste("gives", side, "values than", shorten(x$reference, 20))
  conditions <- shorten(rows$condition, 20)
  findings <- c(
    sprintf("%s %s (%s)", conditions, claim, state_p(rows$p.value))[rows$clear],
    if (!all(rows$clear)) {
      unclear <- enumerate(conditions[!rows$clear], "or")
      paste("it is not clear that", unclear, claim)
    }
  )
  at_the_level(x, paste("one-sided,", paste(findings, collapse = "; ")))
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
  paragraph("The means:")
  print_fitting_columns(left = "case", c(
    if (!is.null(names(x$cases))) list(case = shorten_label(names(x$cases))),
    stats::setNames(columns, shorten(conditions, 14))
  ))
}
