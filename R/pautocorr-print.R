acf_test_names <- c(
  asymptotic = "1/T", bartlett = "Bartlett", surrogate = "surrogate",
  surrogate_bca = "surrogate BCa", vmb = "bootstrap",
  vmb_bca = "bootstrap BCa", studentized = "studentized"
)
acf_test_codes <- stats::setNames(
  c("T", "B", "S", "s", "V", "v", "Z"), names(acf_test_names)
)

# For the printout, which does not assume the papers.
acf_plain_names <- c(
  asymptotic = "large-sample test", bartlett = "Bartlett's test",
  surrogate = "shuffling test", vmb = "block bootstrap",
  studentized = "studentized test"
)

acf_test_keys <- c(
  asymptotic = "the large-sample band that acf() draws",
  bartlett = "Bartlett's interval, which is conservative",
  surrogate = "the band of shuffled series, which holds its level",
  surrogate_bca = "the same, bias-corrected and accelerated (BCa)",
  vmb = "the block bootstrap's interval (VMB), which rejects too often",
  vmb_bca = "the same, bias-corrected and accelerated",
  studentized = "shuffles of a statistic that allows for changing variance"
)

# The rows of the most trustworthy test that was made of the ACF or PACF.
leading_test <- function(table, type) {
  ranking <- c("studentized", "surrogate", "asymptotic", "bartlett", "vmb")
  method <- intersect(ranking, table$method[table$type == type])[1]
  table[which(table$type == type & table$method == method), ]
}

flagged_lags <- function(rows, alpha) {
  found <- if (all(is.na(rows$p.value))) {
    rows$significant
  } else {
    rows$p.adjusted <= alpha
  }
  rows$lag[which(found)]
}

#' @export
result_row.pautocorr <- function(x) {
  table <- as.data.frame(x)
  lags <- function(type) {
    rows <- leading_test(table, type)
    if (all(is.na(rows$significant))) {
      return(NA_character_)
    }
    flagged <- flagged_lags(rows, x$alpha)
    if (length(flagged) > 0) toString(flagged) else "none"
  }
  list(
    n = x$n, acf1 = x$estimate[1, 1],
    p.value = leading_test(table, "acf")$p.value[1],
    acf.lags = lags("acf"), pacf.lags = lags("pacf"), doubts = doubt_kinds(x)
  )
}

#' @rdname pautocorr.test
#' @param tables `TRUE` to add the full table of every test, as `summary()`
#'   does.
#' @export
print.pautocorr <- function(x, digits = x$digits, tables = FALSE, ...) {
  begin_method(...)
  fit <- check_format(x)
  table <- list2DF(result_table(fit))
  digits <- check_count(digits %||% 3, "digits", 0, 15)
  tables <- check_flag(tables, "tables")
  types <- unique(table$type)
  leading <- lapply(stats::setNames(nm = types), leading_test, table = table)
  say(
    "Autocorrelation",
    if (!is.null(fit$name)) {
      paste(" of", describe_series(fit$name, fit$n, fit$length, fit$bursts))
    },
    switch(fit$detrend,
      linear = ", less its linear trend",
      ma = paste0(", less its moving average of ", fit$period)
    )
  )
  verdicts <- vapply(leading, state_lags, "", fit)
  paragraph(c(verdicts, state_plain_shuffle(table, fit)))
  print_lags(leading, digits)
  print_doubts(fit[["doubts"]])
  if (tables) {
    print_details(fit, digits)
  }
  invisible(x)
}

state_lags <- function(rows, x) {
  type <- toupper(rows$type[1])
  by_p <- !all(is.na(rows$p.value))
  untested <- rows$lag[is.na(if (by_p) rows$p.value else rows$significant)]
  if (length(untested) == nrow(rows)) {
    return(
      paste("The", type, "cannot be tested at any lag, because of the gaps.")
    )
  }
  lags <- flagged_lags(rows, x$alpha)
  alone <- setdiff(rows$lag[which(rows$p.value <= x$alpha)], lags)
  finding <- if (length(lags) > 0) {
    paste("differs from chance at", listing("lag", lags))
  } else if (length(untested) > 0) {
    paste("shows nothing clear at", listing("lag", setdiff(rows$lag, untested)))
  } else {
    "is within chance at every lag"
  }
  paste0(
    "The ", type, " ", finding, " (", name_test(rows, x), ", ",
    percent(x$alpha),
    " level", if (by_p && nrow(rows) > 1) paste(" over", nrow(rows), "lags"),
    ").",
    if (length(alone) > 0) {
      paste0(" Tested alone, ", listing("lag", alone), " would be significant.")
    },
    if (length(untested) > 0) {
      paste0(" It cannot be tested at ", listing("lag", untested), ".")
    }
  )
}

# The verdict of Ke and Zhang's shuffles, where it is not the one that leads.
state_plain_shuffle <- function(table, x) {
  plain <- table[table$type == "acf" & table$method == "surrogate", ]
  lags <- flagged_lags(plain, x$alpha)
  if (nrow(plain) > 0 &&
    !setequal(lags, flagged_lags(leading_test(table, "acf"), x$alpha))) {
    paste0(
      "The plain shuffle, which assumes a constant variance, finds ",
      if (length(lags) > 0) listing("lag", lags) else "no lag", " in the ACF."
    )
  }
}

name_test <- function(rows, x) {
  retested <- rows$type[1] == "pacf" && isTRUE(x$by_likelihood) &&
    rows$method[1] != "vmb"
  if (retested) {
    "tests that allow for the gaps"
  } else {
    acf_plain_names[[rows$method[1]]]
  }
}

print_lags <- function(leading, digits, most = 15) {
  lagmax <- nrow(leading[[1]])
  shown <- seq_len(min(lagmax, most))
  columns <- list(lag = as.character(shown))
  for (type in names(leading)) {
    rows <- leading[[type]][shown, ]
    part <- if (all(is.na(rows$p.value))) {
      list(significant = c("no", "yes")[1 + rows$significant])
    } else {
      list(p = format_p(rows$p.value), `adjusted p` = format_p(rows$p.adjusted))
    }
    estimate <- list(format_fixed(rows$estimate, digits))
    columns <- c(
      columns, stats::setNames(estimate, paste0("   ", toupper(type))), part
    )
  }
  print_columns(columns)
  if (lagmax > most) {
    say("... as.data.frame() has all ", lagmax, " lags.")
  }
}

#' @export
print_details.pautocorr <- function(x, digits) {
  table <- result_table(x)
  codes <- ifelse(
    table$significant %in% TRUE, acf_test_codes[table$method], "."
  )
  flags <- tapply(codes, table[c("lag", "type")], paste, collapse = "")
  paragraph(
    "Which tests reject, lag by lag, by the bounds of Ke and Zhang (2018).",
    if (x$detrend != "none" || isTRUE(x[["modelled"]])) {
      " Only shuffling tests allow for what was fitted."
    },
    if (isTRUE(x$by_likelihood)) " With gaps, the PACF's bounds are too narrow."
  )
  columns <- split(flags, toupper(colnames(flags))[col(flags)])
  print_columns(c(list(lag = rownames(flags)), columns), names(columns))
  print_key(
    stats::setNames(acf_test_keys, acf_test_codes)[acf_test_codes[x$methods]]
  )
  print_matrices(x$acf.res, "ACF", digits)
  print_matrices(x$pacf.res, "PACF", digits)
}

print_matrices <- function(matrices, type, digits) {
  for (name in names(matrices)[lengths(matrices) > 0]) {
    cat("\n", type, ", ", name, "\n", sep = "")
    print(round(matrices[[name]], digits))
  }
}
