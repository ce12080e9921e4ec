# Counts, and what they are out of.

# The exposure of each row at the `times`, with any `offset` in its log.
read_exposure <- function(exposure, offset, counts, times, dated = FALSE,
                          needs = "`family = \"count\"`") {
  if (is.null(exposure) && is.null(offset)) {
    return(NULL)
  }
  if (!counts) {
    stop_shortlag(
      "argument", if (is.null(offset)) "`exposure`" else "offset()",
      " is used only by ", needs, ".",
      if (!is.null(offset)) " Subtract it from the values instead."
    )
  }
  if (length(exposure) > 1 || NROW(exposure) > 1) {
    exposure <- align_column(exposure, times, dated, "`exposure`")
  }
  exposure <- as_values(as_column(exposure %||% 1, "`exposure`"), "`exposure`")
  rep_len(exposure * exp(offset %||% 0), length(times))
}

# `needs` is the argument that asks for ratios.
check_counts <- function(series, exposure, needs = "`family = \"count\"`") {
  y <- series$values[!is.na(series$values)]
  odd <- which(y < 0 | y > 1e15)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", needs, " needs values from 0 to 1e15, but ", series$label,
      " is ", format_value(y[odd[1]], 7), " at position ", series$rows[odd[1]],
      "."
    )
  }
  odd <- which(!is.finite(exposure) | exposure <= 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts",
      "`exposure` must be positive wherever there is a value, but is ",
      exposure[odd[1]], " at position ", series$rows[odd[1]], "."
    )
  }
  warn_divided(y, exposure, series$label)
}
