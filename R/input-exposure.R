# The exposure of each row at the `times`, with any `offset` in its log.
# `needs` is the argument that asks for a `family` that takes one.
read_exposure <- function(exposure, offset, family, times, dated = FALSE,
                          needs = "`family = \"count\"`") {
  if (is.null(exposure) && is.null(offset)) {
    return(NULL)
  }
  if (!family$logs) {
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
