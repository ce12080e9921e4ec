# Numbers the cases in sorted order. `table` has a row for each case: its name,
# then each grouping column if there are several.
index_cases <- function(groups, present) {
  if (is.null(groups)) {
    return(list(index = rep.int(1L, length(present)), count = 1))
  }
  groups <- Map(as_labels, groups, backticked(names(groups)), list(present))
  rows <- which(stats::complete.cases(groups))
  keys <- lapply(unname(groups), function(group) {
    key <- group[rows]
    if (is.character(key)) enc2utf8(key) else key
  })
  sorted <- do.call(order, c(keys, method = "radix"))
  changes <- lapply(keys, function(key) starts_run(unclass(key)[sorted]))
  is_first <- Reduce(`|`, changes)
  count <- sum(is_first)
  if (count == 0) {
    stop_shortlag("too_short", "`data` has no rows with a case to analyse.")
  }
  if (count > limits$cases) {
    stop_limit("The number of cases", count, limits$cases, "Split the table.")
  }
  index <- rep(NA_integer_, length(present))
  index[rows[sorted]] <- cumsum(is_first)
  table <- lapply(groups, `[`, rows[sorted][is_first])
  table <- if (length(table) == 1) {
    list(case = table[[1]])
  } else {
    c(list(case = do.call(paste, c(unname(table), sep = ":"))), table)
  }
  list(index = index, count = count, table = table)
}

starts_run <- function(x) {
  c(TRUE, x[-1] != x[-length(x)])[seq_along(x)]
}

# A column of case or phase labels. Blank ones become NA, which only a row
# without a value may have.
as_labels <- function(x, label, present) {
  x <- as_column(x, label)
  x <- if (inherits(x, "integer64")) as.character(x) else drop_missing_codes(x)
  if (!is.atomic(x) || is.complex(x) || is.raw(x)) {
    stop_shortlag("type", label, " must hold labels, not ", describe(x), ".")
  }
  if (is_text(x)) {
    if (is.character(x)) {
      x <- valid_text(x)
    }
    distinct <- unique(as.character(x))
    ignored <- "[\\h\\v]|(?<=\\w)[.]$"
    plain <- tolower(gsub(ignored, "", valid_text(distinct), perl = TRUE))
    blank <- is.na(plain) | plain == ""
    if (any(blank)) {
      x[x %in% distinct[blank]] <- NA
    }
    warn_near_duplicates(distinct[!blank], plain[!blank], label)
  }
  check_filled(x, label, present)
  x
}

check_filled <- function(column, label, present) {
  if (anyNA(column) && any(present & is.na(column))) {
    stop_shortlag(
      "missing", label, " is missing at ",
      listing("position", which(present & is.na(column))),
      ", where there is a value. Fill it in, or drop the row."
    )
  }
}

warn_near_duplicates <- function(distinct, plain, label) {
  if (anyDuplicated(plain)) {
    alike <- distinct[plain == plain[anyDuplicated(plain)]]
    warn_shortlag(
      "labels", label, " has the labels ", enumerate(quoted(alike)), ", which ",
      "differ only in case, spaces or a full stop. They are kept apart; if ",
      "they mean the same, spell them alike."
    )
  }
}
