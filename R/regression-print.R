# What the printouts of regressions and their pools share.

# See family.R.
words_of <- function(x) {
  family_of(x)$words
}

# Some `rows` of a result or a pool as they are shown: whether each is `clear`,
# and with logs as ratios.
as_shown <- function(rows, x) {
  rows$clear <- rows$conf.low > 0 | rows$conf.high < 0
  sizes <- c("estimate", "conf.low", "conf.high")
  replace(rows, sizes, lapply(rows[sizes], family_of(x)$inverse))
}

# Where some `labels` come in a printout. Doses and factors have an order.
level_order <- function(labels, model) {
  match(labels, union(model[["levels"]], labels))
}

# Prints the `rows` after the text columns `first`, and before the `last`.
print_effects <- function(first, rows, x, digits, format = words_of(x)$format,
                          last = NULL) {
  columns <- list(
    format(rows$estimate, digits),
    format_interval(rows$conf.low, rows$conf.high, format, digits),
    ifelse(is.na(rows$p.value), "", format_p(rows$p.value))
  )
  names(columns) <- c(
    words_of(x)$estimate, paste(percent(x$level), "interval"), "p"
  )
  print_fitting_columns(c(first, columns, last), names(first))
}

mark_clear <- function(rows, x, digits, format = words_of(x)$format) {
  paste0(
    format_estimate(rows, format, max(digits, 1)),
    ifelse(rows$clear, "*", " ")
  )
}

# "Adjusted for ... ", or NULL.
state_adjustments <- function(model, first = NULL) {
  adjusted <- c(
    first,
    if (!is.null(model$season)) {
      paste("a season of", signif(model$season, 4), "steps")
    },
    sprintf("`%s`", shorten(as.character(colnames(model$covariates)), 24)),
    if (!is.null(model$exposure)) "the exposure"
  )
  if (length(adjusted) > 0) {
    paste0("Adjusted for ", enumerate(unique(adjusted)), ". ")
  }
}

# What ends a printout: the bound that would make some `terms` clear, and
# doubts.
print_remarks <- function(x, terms = shown_contrasts(x$design)$term) {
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
  paste0(what, words_of(x)$axis, ", with ", percent(x$level), " intervals")
}

name_step <- function(x) {
  yearly <- is.numeric(x$time) && are_years(x$time)
  per_year <- round(yearly / (x$clock$size %||% NA), 3)
  part <- c("year", "quarter", "month")[match(per_year, c(1, 4, 12))]
  if (!is.null(x[["burst"]])) {
    "day"
  } else if (!is.na(part)) {
    part
  } else if (is.null(x$step) || x$step == "1") {
    "occasion"
  } else if (!grepl(" ", x$step)) {
    paste("step of", x$step)
  } else {
    sub("^1 ", "", x$step)
  }
}
