# Raise this, and extend the methods of migrate(), when a stored field changes.
format_version <- 6L

new_result <- function(fields, class) {
  attr(fields, "format_version") <- format_version
  class(fields) <- class
  fields
}

# Every method that reads a stored object starts here, and goes on with what
# this returns.
check_format <- function(x) {
  stored <- attr(x, "format_version")
  if (identical(stored, format_version)) {
    return(x)
  }
  # The pautocorr package's results share our class, and have no version.
  foreign <- is.null(stored) && inherits(x, "pautocorr")
  if (!foreign && !isTRUE(stored %in% seq_len(format_version))) {
    stop_shortlag(
      "format", "This object has format version ", describe(stored), ", but ",
      "this shortlag reads versions up to ", format_version,
      ". Update shortlag, or run the analysis again."
    )
  }
  attr(x, "format_version") <- format_version
  migrate(x, stored %||% 0)
}

# An object of the format `from`, in today's.
migrate <- function(x, from) {
  UseMethod("migrate")
}

#' @export
migrate.default <- function(x, from) {
  x
}
