acf_test_names <- c(
  asymptotic = "1/T", bartlett = "Bartlett", surrogate = "surrogate",
  surrogate_bca = "surrogate BCa", vmb = "bootstrap",
  vmb_bca = "bootstrap BCa", studentized = "studentized"
)
acf_test_codes <- stats::setNames(
  c("T", "B", "S", "s", "V", "v", "Z"), names(acf_test_names)
)

# The rows of the most trustworthy test that was made of the ACF or PACF.
leading_test <- function(table, type) {
  ranking <- c("studentized", "surrogate", "asymptotic", "bartlett", "vmb")
  method <- intersect(ranking, table$method[table$type == type])[1]
  table[which(table$type == type & table$method == method), ]
}

flagged_lags <- function(rows, alpha) {
  found <- if (rows$method[1] == "vmb") {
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
    if (nrow(rows) == 0) {
      return(NA_character_)
    }
    flagged <- flagged_lags(rows, x$alpha)
    if (length(flagged) > 0) toString(flagged) else "none"
  }
  list(
    n = x$n, acf1 = x$estimate[1, 1],
    p.value = leading_test(table, "acf")$p.value[1],
    acf.lags = lags("acf"), pacf.lags = lags("pacf")
  )
}

#' @rdname pautocorr.test
#' @param tables `TRUE` to print the full table of every test.
#' @export
print.pautocorr <- function(x, digits = x$digits, tables = FALSE, ...) {
  table <- as.data.frame(x)
  digits <- check_count(digits, "digits", 0, 15)
  tables <- check_flag(tables, "tables")
  types <- unique(table$type)
  leading <- lapply(stats::setNames(nm = types), leading_test, table = table)
  say(
    "Autocorrelation of ", describe_series(x$name, x$n, x$length),
    switch(x$detrend,
      linear = ", less its linear trend",
      ma = paste0(", less its moving average of ", x$period)
    )
  )
  cat("\n")
  for (rows in leading) {
    say(state_lags(rows, x$alpha))
  }
  cat("\n")
  print_lags(table, leading, digits)
  cat("\n")
  key <- paste0(acf_test_codes[x$methods], "=", acf_test_names[x$methods])
  say(
    "Flags show which tests reject, lag by lag: ", toString(key), ".",
    if (x$detrend != "none") " Only shuffling tests allow for the detrending."
  )
  if (tables) {
    print_matrices(x$acf.res, "ACF", digits)
    print_matrices(x$pacf.res, "PACF", digits)
  }
  invisible(x)
}

state_lags <- function(rows, alpha) {
  lags <- flagged_lags(rows, alpha)
  adjusted <- nrow(rows) > 1 && rows$method[1] != "vmb"
  alone <- setdiff(rows$lag[which(rows$p.value <= alpha)], lags)
  finding <- if (length(lags) > 0) {
    paste("differs from chance at", listing("lag", lags))
  } else {
    "is within chance at every lag"
  }
  paste0(
    "The ", toupper(rows$type[1]), " ", finding,
    " (", acf_test_names[[rows$method[1]]], " test, ", percent(alpha), " level",
    if (adjusted) paste(" over", nrow(rows), "lags"), ").",
    if (length(alone) > 0) {
      paste0(" Tested alone, ", listing("lag", alone), " would be significant.")
    }
  )
}

print_lags <- function(table, leading, digits, most = 15) {
  lagmax <- max(table$lag)
  shown <- seq_len(min(lagmax, most))
  columns <- list(lag = as.character(shown))
  for (type in names(leading)) {
    rows <- leading[[type]][shown, ]
    all <- table[table$type == type, ]
    codes <- ifelse(all$significant %in% TRUE, acf_test_codes[all$method], ".")
    part <- list(
      format_fixed(rows$estimate, digits),
      p = format_p(rows$p.value), `adj. p` = format_p(rows$p.adjusted),
      flags = tapply(codes, all$lag, paste, collapse = "")[shown]
    )
    names(part)[1] <- paste0("   ", toupper(type))
    columns <- c(columns, if (rows$method[1] == "vmb") part[c(1, 4)] else part)
  }
  print_columns(columns, left = "flags")
  if (lagmax > most) {
    say("... as.data.frame() has all ", lagmax, " lags.")
  }
}

print_matrices <- function(matrices, type, digits) {
  for (name in names(matrices)[lengths(matrices) > 0]) {
    cat("\n", type, ", ", name, "\n", sep = "")
    print(round(matrices[[name]], digits))
  }
}
