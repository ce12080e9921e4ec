#' @rdname condition-methods
#' @export
print.condition_test <- function(x, digits = 3, ...) {
  begin_method(...)
  fit <- check_format(x)
  digits <- check_count(digits, "digits", 1, 15)
  design <- fit$design
  counts <- table(point_labels(design))[shown_conditions(fit)]
  left <- sum(!fit$sessions$kept)
  gaps <- sum(diff(fit$sessions$times) - 1)
  say(
    "Conditions of ", describe_series(fit$name, fit$n, fit$n + gaps), ": ",
    enumerate(paste0(shorten(names(counts), 20), " (", counts, ")")), ", in ",
    counted(length(design$sizes), "phase"),
    if (left > 0) paste0("; ", counted(left, "more point"), " left out")
  )
  rows <- condition_rows(fit)
  cat("\n")
  say(state_conditions(fit, rows, digits))
  cat("\n")
  print_effects(
    lapply(
      list(condition = rows$condition, against = rows$reference), shorten, 18
    ),
    rows, fit, digits
  )
  cat("\n")
  say(
    state_allowances(fit), state_steady(fit),
    state_plain_ratios(fit, rows, digits)
  )
  if (!is_typical(fit$model)) {
    cat("\n")
    say(state_typical(fit, digits))
  }
  print_doubts(fit)
  invisible(x)
}

# Results that were stored before there were typical errors lack that answer.
typical_rows <- function(x) {
  x$tests <- x[["typical"]] %||% typical_tests(x)
  condition_rows(x)
}

state_typical <- function(x, digits) {
  rows <- typical_rows(x)
  p <- vapply(rows$p.value, state_p, "")
  answer <- if (nrow(rows) == 1) {
    paste0(format_estimate(rows, words_of(x)$format, digits), ", ", p)
  } else {
    enumerate(paste0(shorten(rows$condition, 14), " (", p, ")"), most = 12)
  }
  paste0("With `errors = \"typical\"`: ", answer, ".")
}

shown_conditions <- function(x) {
  others <- x$design$contrasts$term
  c(x$reference, others[order(level_order(others, x$model))])
}

condition_rows <- function(x) {
  rows <- as_shown(list2DF(result_table(x)), x)
  rows[match(shown_conditions(x)[-1], rows$term), ]
}

state_plain_ratios <- function(x, rows, digits) {
  if (!is_ratio(x)) {
    return(NULL)
  }
  plain <- format_ratio(mean_ratios(x)[rows$term], digits)
  if (any(plain != format_ratio(rows$estimate, digits))) {
    paste0(
      " It weighs the points by their errors; the plain means, which ",
      "effect_sizes() uses, give ", enumerate(plain), "."
    )
  }
}

# The weight of the gradual or the late onsets, above which a printout names it.
likely_onset <- 0.8

state_conditions <- function(x, rows, digits) {
  findings <- paste(
    shorten(rows$condition, 20), "averaged",
    words_of(x)$compare(rows$estimate, digits), shorten(x$reference, 20)
  )
  zeros <- which(is.na(rows$std.error))
  findings[zeros] <- paste(
    shorten(rows$condition, 20),
    ifelse(rows$estimate > 1, "was above", "was below"),
    shorten(x$reference, 20)
  )[zeros]
  findings <- paste0(findings, " (", vapply(rows$p.value, state_p, ""), ")")
  unclear <- shorten(rows$condition[!rows$clear], 20)
  slow <- 1 - x$onset[["abrupt"]] > likely_onset && any(rows$clear)
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    paste(collapse = "; ", c(findings[rows$clear], if (length(unclear) > 0) {
      paste(
        "there is no clear difference between", shorten(x$reference, 20), "and",
        enumerate(unclear, "or")
      )
    })), ".",
    if (slow && x$onset[["late"]] > likely_onset) {
      " The effect seems to start late."
    } else if (slow) {
      " The effect seems to build up over the sessions."
    }
  )
}

state_allowances <- function(x) {
  model <- x$model
  paste0(
    state_adjustments(model, if (model$trend) "a trend"),
    "The test allows for ", enumerate(c(
      paste0(
        "autocorrelation", if (model$max_rho < 1) paste(" up to", model$max_rho)
      ),
      "measurement noise", "unequal spreads",
      if (length(x$design$shapes) > 1) "an effect that takes time"
    )), ".", if (is_typical(model)) paste("", typical_caveat)
  )
}

state_steady <- function(x) {
  y <- observed_values(x)
  if (is_constant(y)) {
    return(" The values never vary, so the interval shows only their rounding.")
  }
  zeros <- names(which(tapply(y == 0, point_labels(x$design), all)))
  paste0(
    state_stilled(x, "condition"),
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
  cat("\n")
  print_columns(left = "condition", list(
    condition = shorten(levels(labels), 20), points = c(table(labels)),
    mean = each(observed_values(x), mean),
    sd = each(observed_values(x), stats::sd),
    `fitted mean` = each(x$fitted, mean)
  ))
  cat("\n")
  say(
    "Weights of the onsets: ",
    toString(paste(names(x$onset), format_fixed(x$onset, 2))),
    ". The autocorrelation is roughly ", format_fixed(x$rho, 2),
    ". effect_sizes() has the usual indices."
  )
}

#' @export
case_lines.condition_test <- function(x, digits) {
  rows <- condition_rows(x)
  slow <- x$onset[["abrupt"]] < 1 - likely_onset
  list(
    condition = shorten_label(rows$condition, 14),
    effect = mark_clear(rows, x, digits), p = format_p(rows$p.value),
    onset = ifelse(slow & rows$clear, names(which.max(x$onset)), "")
  )
}

#' @export
case_notes.condition_test <- function(first, results) {
  bounded <- any(vapply(results, is_stilled, NA))
  left <- sum(vapply(results, \(x) sum(!x$sessions$kept), 0))
  c(
    paste0(
      words_of(first)$many, " ", quoted(first$reference), ". In brackets: ",
      percent(first$level), " intervals; * marks a clear one. ",
      state_allowances(first),
      if (bounded) " A condition that never varies bounds the autocorrelation.",
      if (left > 0) paste0(" Not fitted: ", counted(left, "point"), ".")
    ),
    if (!is_typical(first$model)) {
      clear <- vapply(results, \(x) any(typical_rows(x)$clear), NA)
      paste0(
        "With `errors = \"typical\"`, an effect is clear in ", sum(clear),
        " of the ", counted(length(clear), "case"), "."
      )
    },
    count_doubts(results)
  )
}
