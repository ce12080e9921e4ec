quoted <- function(x) {
  encodeString(shorten(as_text(x), 40), quote = "\"")
}

backticked <- function(x) {
  paste0("`", x, "`")
}

# Text in a foreign encoding must not break the message that shows it.
valid_text <- function(x) {
  invalid <- !validEnc(x)
  x[invalid] <- iconv(x[invalid], "UTF-8", "UTF-8", sub = "byte")
  x
}

# 100000 as it was typed, where as.character() gives "1e+05".
as_text <- function(x) {
  if (!is.double(x) || is.object(x)) {
    return(as.character(x))
  }
  # Long whole numbers, such as ids, keep every digit.
  whole <- is.finite(x) & x == round(x) & abs(x) < 2^63
  replace(sprintf(c("%.15g", "%.0f")[1 + whole], x), is.na(x), NA)
}

trim <- function(x) {
  trimws(valid_text(as.character(x)), whitespace = "[\\h\\v]")
}

shorten <- function(x, width) {
  x <- valid_text(x)
  long <- !is.na(x) & nchar(x, "width") > width
  x[long] <- paste0(strtrim(x[long], width - 3), "...")
  x
}

# Case names often differ only at their ends.
shorten_label <- function(x, width = 24) {
  x <- valid_text(as_text(x))
  long <- which(nchar(x, "width") > width)
  ends <- substring(x[long], nchar(x[long]) - width / 2 + 3)
  x[long] <- paste0(strtrim(x[long], width / 2 - 1), "...", ends)
  x
}

# Phases and conditions are known by how they begin, unless two begin alike.
shorten_condition <- function(x, width = 20) {
  short <- shorten(as_text(x), width)
  if (sum(duplicated(short)) > sum(duplicated(x))) {
    return(shorten_label(x, width))
  }
  short
}

# "1, 2 and 3", or "1, 2, 3, 4, 5 and 7 more".
enumerate <- function(x, conjunction = "and", most = 6) {
  if (length(x) > most) {
    x <- c(x[seq_len(most - 1)], paste(length(x) - most + 1, "more"))
  }
  last <- length(x)
  if (last == 1) {
    return(as.character(x))
  }
  paste(toString(x[-last]), conjunction, x[last])
}

# "lag 1", or "lags 1 and 2".
listing <- function(noun, x) {
  paste0(noun, if (length(x) > 1) "s", " ", enumerate(x))
}

counted <- function(n, noun) {
  paste0(format_count(n), " ", noun, ifelse(n == 1, "", "s"))
}

format_count <- function(n) {
  if (all(n < 1000)) {
    return(as.character(n))
  }
  format(n, big.mark = ",", scientific = any(n > 1e15), trim = TRUE)
}

format_fixed <- function(x, digits = 3) {
  # Adding zero turns a rounded -0 into 0.
  sprintf("%.*f", as.integer(digits), round(x, digits) + 0)
}

format_p <- function(p, digits = 3) {
  digits <- max(digits, 3)
  least <- 10^-digits
  small <- !is.na(p) & p < least
  paste0(ifelse(small, "<", ""), format_fixed(pmax(p, least), digits))
}

state_p <- function(p) {
  ifelse(p < 0.001, "p < 0.001", paste("p =", format_p(p)))
}

percent <- function(x) {
  paste0(100 * x, "%")
}

say <- function(...) {
  # A line never breaks inside "p = 0.03".
  text <- gsub("\\(p ([<=]) ", "(p~\\1~", paste0(...))
  writeLines(gsub("\\(p~([<=])~", "(p \\1 ", strwrap(text, width = 80)))
}

# Prints an empty line and then the text, if there is any.
paragraph <- function(...) {
  if (length(paste0(...)) > 0) {
    cat("\n")
    say(...)
  }
}

# Prints what each of some names means.
print_key <- function(meanings) {
  lines <- paste0(names(meanings), ": ", meanings)
  writeLines(c("", strwrap(lines, width = 80, indent = 1, exdent = 3)))
}

# Prints a named list of text columns after an empty line. Those in `left` align
# left.
print_columns <- function(columns, left = character()) {
  print_indented(table_lines(columns, left))
}

print_indented <- function(lines) {
  writeLines(c("", paste0(" ", trimws(lines, "right"))))
}

table_lines <- function(columns, left = character(), gap = "  ") {
  cells <- Map(
    function(name, column) {
      # A line break in a label would break the table.
      text <- gsub("[\n\r\t]+", " ", valid_text(as.character(c(name, column))))
      format(text, justify = if (name %in% left) "left" else "right")
    },
    names(columns), columns
  )
  do.call(paste, c(unname(cells), sep = gap))
}

widest <- function(text) {
  max(0, nchar(text, "width", keepNA = FALSE))
}

format_column <- function(x, name, digits) {
  if (!is.double(x)) {
    return(as.character(x))
  }
  is_p <- grepl("^p[.]|[.]p$", name)
  if (is_p) format_p(x, digits) else format_fixed(x, digits)
}

# Prints as many of the columns as fit the line, and names the rest.
print_fitting_columns <- function(columns, left) {
  widths <- pmax(nchar(names(columns)), vapply(columns, widest, 0)) + 2
  fits <- cumsum(widths) <= 81
  print_columns(columns[fits], left)
  names(columns)[!fits]
}

`%||%` <- function(x, y) {
  if (is.null(x)) y else x
}

# Those of the elements `wanted` that a list has, and that are not NULL.
non_null <- function(x, wanted = names(x)) {
  Filter(Negate(is.null), x[intersect(wanted, names(x))])
}

# For quantities in the data's own units.
format_value <- function(x, digits = 3) {
  sprintf("%.15g", signif(x, digits) + 0)
}

format_interval <- function(table, format, digits) {
  paste(format(table$conf.low, digits), "to", format(table$conf.high, digits))
}

# An estimate and its two limits as a table, from a list or vector in that
# order.
as_interval <- function(x) {
  stats::setNames(as.list(x)[1:3], c("estimate", "conf.low", "conf.high"))
}

# The estimates of a `table` and their intervals, as two columns of text.
estimate_columns <- function(table, level, format, digits, name = "estimate") {
  stats::setNames(nm = c(name, paste(percent(level), "interval")), list(
    format(table$estimate, digits), format_interval(table, format, digits)
  ))
}

# "0.52 (0.21 to 0.83)", for each row of a table.
format_estimate <- function(table, format, digits) {
  interval <- format_interval(table, format, digits)
  sprintf("%s (%s)", format(table$estimate, digits), interval)
}

# Small letters, the same in every locale: Turkish has two kinds of i.
fold_case <- function(x) {
  tolower(gsub("[I\u0130\u0131]", "i", x, perl = TRUE))
}

# What the user typed for an argument, for titles.
typed <- function(expression) {
  if (is.name(expression)) {
    return(as.character(expression))
  }
  if (!is.call(expression)) {
    return("x")
  }
  shorten(deparse(expression, 60, nlines = 1), 40)
}

# Ratios lie near 1, so they keep their trailing zeros.
format_ratio <- function(ratio, digits) {
  text <- sub("[.]$", "", sprintf("%#.*g", as.integer(digits), ratio))
  replace(text, is.na(ratio), "0/0")
}

# A B A B becomes A#1, B#1, A#2, B#2.
number_repeats <- function(labels) {
  if (!anyDuplicated(labels)) {
    return(labels)
  }
  turn <- stats::ave(seq_along(labels), labels, FUN = seq_along)
  ifelse(labels %in% labels[turn > 1], paste0(labels, "#", turn), labels)
}

capitalised <- function(text) {
  paste0(chartr("a-z", "A-Z", substr(text, 1, 1)), substring(text, 2))
}
