is_text <- function(x) {
  is.character(x) || is.factor(x)
}

as_values <- function(x, label) {
  if (is.double(x) && !is.object(x)) {
    return(as.vector(x))
  }
  x <- drop_missing_codes(x)
  if (is_text(x)) {
    stop_text(x, label)
  }
  readable <- is.numeric(x) || is.logical(x) || inherits(x, "difftime")
  if (!readable) {
    stop_shortlag(
      "type", label, " must be a numeric series, not ", describe(x), "."
    )
  }
  as.double(unclass(x))
}

# SPSS files declare codes such as 99 to be missing, and haven keeps the codes.
# 64-bit integers are stored in doubles, whose face value is meaningless.
drop_missing_codes <- function(x) {
  if (inherits(x, "integer64")) {
    need_package("bit64", "Reading an integer64 column")
    return(as.double(x))
  }
  if (!inherits(x, c("haven_labelled", "labelled_spss"))) {
    return(x)
  }
  range <- attr(x, "na_range")
  plain <- as.vector(unclass(x))
  plain[plain %in% attr(x, "na_values")] <- NA
  if (!is.null(range)) {
    plain[which(plain >= range[1] & plain <= range[2])] <- NA
  }
  plain
}

# The likely reason that a cell was not read as a number, by what it matches.
text_causes <- c(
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
  "." = "Remove any units, symbols or spaces, and use the digits 0 to 9."
)

stop_text <- function(x, label) {
  text <- valid_text(as.character(x))
  blank <- is.na(text) | trimws(text) == ""
  odd <- which(!blank & is.na(suppressWarnings(as.numeric(text))))
  kind <- if (is.factor(x)) "a factor" else "text"
  if (length(odd) == 0) {
    stop_shortlag(
      "type", label, " must be numeric, but is ", kind, " such as ",
      quoted(text[!blank][1]), ". Convert it with as.numeric(as.character(x))."
    )
  }
  cell <- text[odd[1]]
  fits <- vapply(names(text_causes), grepl, NA, trimws(cell), perl = TRUE)
  cause <- text_causes[fits][1]
  stop_shortlag(
    "type", label, " must be numeric, but is ", kind, ": position ", odd[1],
    " holds ", quoted(cell), ", which is not a number. ", cause
  )
}
