# What the results of the regression engine share in their methods.

on_scale <- function(x, fitted, type) {
  if (type == "link" && x$model$family == "count") log(fitted) else fitted
}

# See scale_residuals().
regression_residuals <- function(x, residuals, type) {
  if (type == "normalized") {
    problem <- problem_of(x)
    white <- whiten_residuals(problem$response, problem$regression)
    return(replace(0 * residuals, problem$points, white))
  }
  if (!is.null(x$design$model[["control"]])) {
    # The control may be zero, so these are taken on the model's scale.
    counts <- working_counts(x$design, observed_values(x), x$design$columns)
    working <- c(counts$response - x$design$columns %*% x$fit$coefficients)
    return(working * sqrt(counts$weights)^(type == "pearson"))
  }
  variance <- if (x$model$family == "count") {
    result_fitted(x)^(if (type == "pearson") 1 else 2)
  } else if (type == "pearson") {
    robust <- x$model$errors == "robust"
    group <- if (robust) point_labels(x$design) else character(x$n)
    stats::ave(residuals^2, group) * x$n / (x$n - count_terms(x$design)) +
      if (robust) problem_of(x)$regression$blur^2 else 0
  }
  ifelse(residuals == 0, 0, residuals / sqrt(variance %||% 1))
}

# Some `rows` of a result or a pool as they are shown: whether each is `clear`,
# and for counts as ratios.
as_shown <- function(rows, x) {
  rows$clear <- rows$conf.low > 0 | rows$conf.high < 0
  if (identical(x$model$family, "count")) {
    logs <- c("estimate", "conf.low", "conf.high")
    rows[logs] <- exp(rows[logs])
  }
  rows
}

# Where some `labels` come in a printout: doses and factors have their own order.
level_order <- function(labels, model) {
  match(labels, union(model[["levels"]], labels))
}

# Prints the `rows` after the text columns `first`, and before the `last`.
print_effects <- function(first, rows, x, digits, format = change_format(x),
                          last = NULL) {
  columns <- list(
    format(rows$estimate, digits),
    format_interval(rows$conf.low, rows$conf.high, format, digits),
    ifelse(is.na(rows$p.value), "", format_p(rows$p.value))
  )
  names(columns) <- c(
    if (identical(x$model$family, "count")) "ratio" else "estimate",
    paste(percent(x$level), "interval"), "p"
  )
  print_fitting_columns(c(first, columns, last), names(first))
}

mark_clear <- function(rows, x, digits) {
  paste0(
    format_estimate(rows, change_format(x), max(digits, 1)),
    ifelse(rows$clear, "*", " ")
  )
}

# "Adjusted for ... ", or NULL.
state_adjustments <- function(model, first = NULL) {
  adjusted <- c(
    first,
    sprintf("`%s`", shorten(as.character(colnames(model$covariates)), 24)),
    if (!is.null(model$exposure)) "the exposure"
  )
  if (length(adjusted) > 0) {
    paste0("Adjusted for ", enumerate(unique(adjusted)), ". ")
  }
}

# What ends a printout: the bound that would make some `terms` clear, and
# doubts.
print_remarks <- function(x, terms) {
  remark <- state_bounds(terms, x[["bounds"]])
  if (!is.null(remark)) {
    cat("\n")
    say(remark)
  }
  print_doubts(x)
}

# The two commonest doubts of many `results`.
count_doubts <- function(results) {
  doubts <- unlist(lapply(unname(results), `[[`, "doubts"))
  counts <- utils::head(sort(table(names(doubts)), decreasing = TRUE), 2)
  sprintf("Doubt in %s: %s", counted(c(counts), "case"), doubts[names(counts)])
}

name_axis <- function(what, x) {
  paste0(
    what, if (identical(x$model$family, "count")) " (ratio)", ", with ",
    percent(x$level), " intervals"
  )
}
