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
print_remarks <- function(x, terms) {
  remark <- state_bounds(terms, x[["bounds"]])
  if (!is.null(remark)) {
    cat("\n")
    say(remark)
  }
  print_doubts(x)
}

# The two commonest doubts of many `results`, with the cases that have each.
count_doubts <- function(results) {
  doubts <- lapply(results, `[[`, "doubts")
  case <- quoted(shorten_label(rep(names(results), lengths(doubts))))
  doubts <- unlist(unname(doubts))
  kinds <- names(sort(table(names(doubts)), decreasing = TRUE))
  lines <- vapply(utils::head(kinds, 2), function(kind) {
    state_doubt(doubts[names(doubts) == kind], case[names(doubts) == kind])
  }, "")
  if (length(kinds) > 2) {
    lines[2] <- paste(lines[2], "glance() names other doubts.")
  }
  lines
}

# A doubt's first sentence has its facts. If those differ by `case`, they are
# given for the first few.
state_doubt <- function(texts, case) {
  facts <- sub("[.] [A-Z].*", ".", texts)
  own <- utils::head(paste0("In ", case, ": ", facts), 3)
  paste0(
    "Doubt in ", counted(length(case), "case"), ", ", enumerate(case, most = 4),
    if (all(texts == texts[1])) {
      paste(":", texts[1])
    } else {
      advice <- substring(texts[1], nchar(facts[1]) + 1)
      paste0(". ", paste(own, collapse = " "), advice)
    }
  )
}

name_axis <- function(what, x) {
  paste0(what, words_of(x)$axis, ", with ", percent(x$level), " intervals")
}

# What a slope is per.
name_step <- function(x) {
  if (!is.null(x[["burst"]])) {
    return(x[["burst_unit"]] %||% "day")
  }
  size <- x$clock$size
  if (identical(x$clock$unit, "number") && are_years(x$time)) {
    part <- names(which(abs(period_months[-3] - 12 * size) < 1e-3))
    if (length(part) > 0 || size > 1) {
      return(c(part, counted(signif(size, 4), "year"))[1])
    }
  }
  if (is.null(x$step) || x$step == "1") {
    "occasion"
  } else if (!grepl(" ", x$step)) {
    paste("step of", x$step)
  } else {
    sub("^1 ", "", x$step)
  }
}
