is_text <- function(x) {
  is.character(x) || is.factor(x)
}

is_number_like <- function(x) {
  is.numeric(x) || is.logical(x) || inherits(x, "difftime")
}

# A class may store its numbers in any way, so it is asked for them.
as_values <- function(x, label) {
  x <- drop_missing_codes(x)
  if (is_text(x)) {
    stop_shortlag("type", explain_text(x, label))
  }
  value <- if (is_number_like(x)) {
    tryCatch(as.double(x), error = function(error) NULL)
  }
  if (is.null(value) || length(value) != length(x)) {
    stop_shortlag(
      "type", label, " must be a numeric series, not ", describe(x), "."
    )
  }
  value
}

# The likely reason that a cell was not read as a number, by what it matches.
text_causes <- c(
  "(?i)^[<>]|^[*]+$|^\\[c\\]$|suppress|censor|redact" = paste(
    "It looks suppressed or censored, so a gap or the bare number would both",
    "bias the answer. Get the true values, or compare the answers with the",
    "lowest and the highest that they could be."
  ),
  "^[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+([.][0-9]*)?$" = paste(
    "The comma may be a thousands separator (remove it with gsub()) or a",
    "decimal mark (read the file with `dec = \",\"`)."
  ),
  "^[-+]?[0-9.]*,[0-9]+$" =
    "It looks like a decimal comma: read the file with `dec = \",\"`.",
  "^#" = "It is a spreadsheet error: fix the cell, or list it in `na.strings`.",
  "^\\P{Nd}*$" = paste(
    "If it marks a missing value, list it in `na.strings` when you read the",
    "file; if it is a heading or a total, drop that row."
  ),
  "." = paste(
    "Remove any units or symbols only if the number then means the same:",
    "write it in the digits 0 to 9, with a plain minus, in the others' unit."
  )
)

odd_cells <- function(x) {
  text <- trim(x)
  which(!text %in% c(NA, "") & is.na(suppressWarnings(as.double(text))))
}

explain_text <- function(x, label, row = odd_cells(x)[1]) {
  text <- valid_text(as.character(x))
  kind <- if (is.factor(x)) "a factor" else "text"
  if (is.na(row)) {
    return(paste0(
      label, " must be numeric, but is ", kind, " such as ",
      quoted(text[!trim(text) %in% c(NA, "")][1]),
      ". Convert it with as.numeric(as.character(x))."
    ))
  }
  cell <- gsub("[\u2264\u2265]", "<", trim(text[row]))
  fits <- vapply(names(text_causes), grepl, NA, cell, perl = TRUE)
  paste0(
    label, " must be numeric, but is ", kind, ": position ", row, " holds ",
    quoted(text[row]), ", which is not a number. ", text_causes[fits][1]
  )
}
