# Cross-lags in words and in a plot.

#' @export
description.crosslag_test <- function(x) {
  with_usual_parts(crosslag_description)
}

crosslag_description <- list(
  name = "crosslag_test",
  title = "Cross-lags of", marks = \(x) "a clear effect",
  labels = \(rows) list(term = shorten_label(rows$term)),
  assumes = \(x) explain_lags(x, ncol(x$lagged$columns) > 0),
  axis = function(x, term = NULL) {
    sub("^Effect of phi$", "phi", paste(c("Effect", term), collapse = " of "))
  },
  subject = function(x) {
    paste0(describe_points(x), ", from ", counted(result_row(x)$pairs, "pair"))
  },
  answer = function(x, rows, digits) {
    at_the_level(x, state_crosslags(x, rows, x$lagged$words, digits))
  },
  line = function(x, rows, text) {
    p <- format_p(rows$p.value)
    list(predictor = shorten_label(rows$term, 18), effect = text, p = p)
  }
)

# The first `rows` are the predictors', which have these `words`.
state_crosslags <- function(x, rows, words, digits) {
  state_relations(
    x, rows[seq_along(words), ], words, digits,
    paste0("given its last value, the next ", x$name)
  )
}

explain_lags <- function(x, covariates) {
  paste0(
    "Predictors are taken one step earlier, and phi is the series' own ",
    "carry-over", if (covariates) "; covariates act at the same step", ". ",
    if (x$model$trend) "Adjusted for a trend. ",
    "All are corrected for bias. This is prediction, not cause: noise in ",
    x$name, " alone can make a related predictor look predictive."
  )
}

#' @export
print_details.crosslag_test <- function(x, digits) {
  null <- x$null
  rows <- t_tests(null$plain, null$std.error^2, null$df, x$level)
  paragraph("An ordinary regression, with its bias, would give:")
  print_effects(
    list(term = shorten_label(x$design$contrasts$term)), rows, x, digits
  )
}

#' @export
draw_result.crosslag_test <- function(x, settings) {
  y <- observed_values(x)
  all <- c(y, x$fitted)
  open_panel(
    all, all, settings, xlab = "Predicted from the step before",
    ylab = paste("Observed", x$name)
  )
  graphics::abline(0, 1, col = colours[["blue"]], lwd = 2)
  graphics::points(x$fitted, y, pch = 16, col = faded("black", 0.45))
}
