# Numbers the cases in sorted order. `table` has a row for each case: its name,
# then each grouping column if there are several. It is an environment, in which
# the readers record each case's `problem` and its `kind`.
index_cases <- function(groups, value) {
  cases <- if (is.null(groups)) {
    list(index = rep.int(1L, length(value)), count = 1)
  } else {
    number_groups(groups, value)
  }
  cases$problem <- rep(NA_character_, cases$count)
  cases$kind <- vector("list", cases$count)
  list2env(cases, parent = emptyenv())
}

number_groups <- function(groups, value) {
  groups <- Map(as_labels, groups, backticked(names(groups)))
  for (name in names(groups)[vapply(groups, anyNA, NA)]) {
    valued <- !is.na(drop_missing_codes(value)) & !value %in% ""
    groups[[name]] <- fill_merged(groups[[name]], valued, backticked(name))
    lost <- which(valued & is.na(groups[[name]]))
    many <- length(unique(stats::na.omit(groups[[name]]))) > 1
    if (length(lost) > 0 && !(many && is_few(length(lost), length(value)))) {
      stop_shortlag("missing", explain_missing(backticked(name), lost))
    }
    warn_strays(lost, explain_missing(backticked(name), lost))
  }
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
  check_limit(count, limits$cases, "The number of cases", "Split the table.")
  index <- rep(NA_integer_, length(value))
  index[rows[sorted]] <- cumsum(is_first)
  table <- lapply(groups, `[`, rows[sorted][is_first])
  table <- if (length(table) == 1) {
    list(case = table[[1]])
  } else {
    joined <- do.call(paste, c(lapply(unname(table), as_text), sep = ":"))
    c(list(case = joined), table)
  }
  list(index = index, count = count, table = table)
}

# A column of case or phase labels. Blank ones become NA. `words` are the same
# whatever their capitals.
as_labels <- function(x, label, words = FALSE) {
  x <- as_column(x, label)
  x <- if (inherits(x, "integer64")) as.character(x) else drop_missing_codes(x)
  if (!is.atomic(x) || is.complex(x) || is.raw(x)) {
    stop_shortlag("type", label, " must hold labels, not ", describe(x), ".")
  }
  if (is.factor(x)) {
    levels(x) <- merge_spellings(valid_text(levels(x)), x, label, words)
  } else if (is.character(x)) {
    x <- valid_text(x)
    distinct <- unique(x)
    index <- match(x, distinct)
    x <- merge_spellings(distinct, index, label, words)[index]
  }
  x
}

# The spelling that each of the `distinct` labels is to have: the commonest of
# those that differ only in ways that nobody means.
merge_spellings <- function(distinct, index, label, words) {
  key <- normalised(distinct)
  if (words) {
    key <- ifelse(grepl("\\p{L}{2}", key, perl = TRUE), fold_case(key), key)
  }
  key[key == ""] <- NA
  uses <- tabulate(index, length(distinct))
  commonest <- order(distinct != trim(distinct), -uses)
  merged <- distinct[commonest][match(key, key[commonest], incomparables = NA)]
  changed <- which(merged != distinct & uses > 0)
  if (length(changed) > 0) {
    inform_shortlag(
      "labels", "In ", label, ", ",
      enumerate(
        paste(quoted(distinct[changed]), "is read as", quoted(merged[changed]))
      ),
      ": they differ only in ",
      if (words) "spaces, capitals" else "spaces", " or Unicode form."
    )
  }
  warn_near_duplicates(unique(merged[!is.na(merged) & uses > 0]), label)
  merged
}

warn_near_duplicates <- function(distinct, label) {
  plain <- fold_case(gsub("[\\h\\v]|(?<=\\w)[.]$", "", distinct, perl = TRUE))
  if (anyDuplicated(plain)) {
    alike <- distinct[plain == plain[anyDuplicated(plain)]]
    warn_shortlag(
      "labels", label, " has the labels ", enumerate(quoted(alike)), ", which ",
      "differ only in case, spaces or a full stop. They are kept apart; if ",
      "they mean the same, spell them alike."
    )
  }
}

# Labels in a form in which an accented letter is the same however it was typed.
# Spaces become plain ones, and invisible marks go.
normalised <- function(x) {
  x <- gsub("\\h", " ", enc2utf8(trim(x)), perl = TRUE)
  utf8::utf8_normalize(x, remove_ignorable = TRUE)
}
