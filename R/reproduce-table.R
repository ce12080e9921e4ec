# One table, in its paper's own layout.

# The cells of a table that has the `rows` of compare_values(). Each lies in a
# `column` of a `block` of columns, and in the row that its `stub` names: a list
# of one or two labels.
table_layout <- function(rows, stub, block, column, digits = 3, scale = 1) {
  mark <- ifelse(rows$agrees, ifelse(agrees_emptily(rows), "~", ""), "!")
  table_cells(
    stub, block, column, format_fixed(scale * rows$published, digits),
    format_fixed(scale * rows$reproduced, digits),
    ifelse(rows$misprint, "*", mark)
  )
}

table_cells <- function(stub, block, column, published, reproduced, mark = "") {
  data.frame(
    stub, block, column, published, reproduced, mark, check.names = FALSE
  )
}

table_marks <- c(
  `*` = "a misprint in the paper",
  `!` = "the two differ by more than the tolerance",
  `~` = "an empty agreement, as the tolerance is so wide that zero agrees too"
)

#' @rdname reproduce
#' @export
print.shortlag_table <- function(x, ...) {
  begin_method(...)
  cells <- attr(check_format(x), "layout")
  about <- papers()[[attr(x, "paper")]]
  number <- as.integer(sub("Table ", "", x$table[1]))
  say(
    about$authors, ", ", x$table[1], ". ", about$tables[[number]],
    " Each published value has ours beside it, in brackets",
    if (!is.null(attr(x, "study"))) {
      paste(", from", format_count(attr(x, "nsim")), "simulated series a cell")
    }, "."
  )
  print_blocks(cells)
  marks <- table_marks[names(table_marks) %in% cells$mark]
  if (length(marks) > 0) {
    print_key(marks)
  }
  invisible(x)
}

#' @rdname reproduce
#' @export
plot.shortlag_table <- function(x, ...) {
  settings <- begin_plot(...)
  plot_agreement(check_format(x), settings)
  invisible(x)
}

# Blocks stand side by side, as in the paper, as far as the console is wide.
print_blocks <- function(cells) {
  stub <- cells[seq_len(match("block", names(cells)) - 1)]
  cells$row <- in_given_order(do.call(paste, unname(stub)))
  stub <- stub[!duplicated(cells$row), , drop = FALSE]
  stub[[1]][duplicated(stub[[1]])] <- ""
  left <- c("", table_lines(stub, left = names(stub)))
  lines <- left <- format(left)
  for (block in split(cells, in_given_order(cells$block))) {
    text <- block_lines(block)
    full <- widest(lines) + widest(text) + 3 > getOption("width")
    if (full && !identical(lines, left)) {
      print_indented(lines)
      lines <- left
    }
    lines <- paste0(lines, "  ", text)
  }
  print_indented(lines[nzchar(trimws(lines))])
}

block_lines <- function(cells) {
  columns <- lapply(split(cells, in_given_order(cells$column)), function(own) {
    pairs <- paste0(
      own$published, " ",
      format(paste0("(", own$reproduced, ")"), justify = "right"),
      format(own$mark, width = 1)
    )
    replace(character(nlevels(own$row)), own$row, pairs)
  })
  names(columns) <- paste0(names(columns), " ")
  format(c(cells$block[1], table_lines(columns, gap = " ")), justify = "centre")
}
