#' @export
description.condition_test <- function(x) {
  with_usual_parts(condition_description)
}

condition_description <- list(
  name = "condition_test",
  title = "Conditions of", rows = \(x) condition_rows(x),
  answer = \(x, ...) at_the_level(x, compare_conditions(x, ...)),
  marks = \(x) "a clear one",
  points = \(x) list(condition = point_labels(x$design)),
  labels = \(rows) condition_labels(rows, 18),
  heading = \(x) paste0(words_of(x)$many, " ", quoted(x$reference), ". "),
  axis = \(x, term = "Effect") paste(term, "against", x$model$reference),
  subject = function(x) {
    left <- sum(!x$sessions$kept)
    gaps <- sum(diff(x$sessions$times) - 1)
    paste0(
      describe_series(x$name, x$n, x$n + gaps), ": ",
      count_labels(point_labels(x$design), shown_conditions(x)), ", in ",
      counted(length(x$design$sizes), "phase"),
      if (left > 0) paste0("; ", counted(left, "more point"), " left out")
    )
  },
  assumes = function(x) {
    paste0(
      state_adjustments(x$model), "The test allows for ",
      name_allowances(x, c("measurement noise", "unequal spreads")), "."
    )
  },
  key = \(x, rows, digits) paste0(description(x)$assumes(x), state_steady(x)),
  line = function(x, rows, text) {
    slow <- has_slow_onset(x)
    list(
      condition = shorten_condition(rows$condition), effect = text,
      p = format_p(rows$p.value),
      onset = ifelse(slow & rows$clear, names(which.max(x$onset)), "")
    )
  },
  across = function(results) {
    left <- sum(vapply(results, \(x) sum(!x$sessions$kept), 0))
    paste0(
      "", state_any_capped(results, "condition"),
      if (left > 0) paste0(" Not fitted: ", counted(left, "point"), ".")
    )
  }
)

condition_labels <- function(rows, width) {
  labels <- list(condition = rows$condition, against = rows$reference)
  lapply(labels, shorten, width)
}

# "A (5) and B (7)", in the order of the `levels`.
count_labels <- function(labels, levels) {
  enumerate(paste0(shorten(levels, 20), " (", table(labels)[levels], ")"))
}

shown_conditions <- function(x) {
  others <- x$design$contrasts$term
  c(x$reference, others[order(level_order(others, x$model))])
}

condition_rows <- function(x) {
  rows <- as_shown(list2DF(result_table(x)), x)
  rows[match(shown_conditions(x)[-1], rows$term), ]
}

# A finding for each clear row, and one for the rest. A ratio with zeros on one
# side has only a direction.
compare_conditions <- function(x, rows, digits) {
  conditions <- quoted(shorten(rows$condition, 20))
  reference <- quoted(shorten(x$reference, 20))
  sizes <- words_of(x)$compare(rows$estimate, digits)
  zeros <- which(is.na(rows[["std.error"]]))
  sizes[zeros] <- ifelse(rows$estimate[zeros] > 1, "above", "below")
  p <- paste0("(", state_p(rows$p.value), ")")
  subject <- words_of(x)$subject
  findings <- paste(
    subject[1], "in", conditions, subject[2], sizes, subject[3], "in",
    reference, p
  )
  c(findings[rows$clear], if (!all(rows$clear)) {
    unclear <- enumerate(conditions[!rows$clear], "or")
    paste("there is no clear difference between", reference, "and", unclear)
  })
}

state_steady <- function(x) {
  y <- observed_values(x)
  if (is_constant(y)) {
    return(" The values never vary, so the interval shows only their rounding.")
  }
  zeros <- names(which(tapply(y == 0, point_labels(x$design), all)))
  paste0(
    state_capped_rho(x, "condition"),
    if (is_ratio(x) && length(zeros) > 0) {
      paste0(
        " Every value in ", enumerate(quoted(zeros)), " is zero, so a ratio ",
        "with ", if (length(zeros) > 1) "one of them" else "it",
        " has at most one limit."
      )
    }
  )
}

#' @export
print_details.condition_test <- function(x, digits) {
  labels <- point_labels(x$design)
  labels <- factor(labels, shown_conditions(x))
  each <- function(values, f) format_value(tapply(values, labels, f), digits)
  print_columns(left = "condition", list(
    condition = shorten(levels(labels), 20), points = c(table(labels)),
    mean = each(observed_values(x), mean),
    sd = each(observed_values(x), stats::sd)
  ))
  paragraph(
    "Weights of the onsets: ",
    toString(paste(names(x$onset), format_fixed(x$onset, 2))),
    ". The autocorrelation is roughly ", format_fixed(x$rho[["estimate"]], 2),
    ". effect_sizes() has the usual indices."
  )
}

# A study's sizes are read across, with a line for each case and condition.
#' @export
print.shortlag_sizes <- function(x, digits = 2, ...) {
  begin_method(...)
  digits <- check_count(digits, "digits", 0, 15)
  line <- in_given_order(paste(match(x$case, x$case), x$condition))
  known <- which(!is.na(x$estimate))
  sizes <- lapply(split(known, in_given_order(x$index[known])), function(own) {
    shown <- format_fixed(x$estimate[own], digits)
    replace(rep("-", nlevels(line)), line[own], shown)
  })
  first <- x[!duplicated(line), ]
  case <- as_text(first$case)
  condition <- replace(first$condition, is.na(first$condition), "not analysed")
  # The two labels share the width that the numbers leave.
  numbers <- pmax(nchar(names(sizes)), vapply(sizes, widest, 0)) + 2
  half <- max(12, (76 - sum(numbers)) %/% 2)
  references <- quoted(unique(x$reference[known]))
  say("Effect sizes against ", enumerate(references), ".")
  print_fitting_columns(left = c("case", "condition"), c(list(
    case = ifelse(starts_run(case), shorten_label(case, half), ""),
    condition = shorten_condition(condition, half)
  ), sizes))
  paragraph("as.data.frame() has a row for each, with the intervals.")
  invisible(x)
}

#' @export
`[.shortlag_sizes` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.shortlag_sizes <- function(data, template) {
  as.data.frame(data)
}
