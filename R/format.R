# Raise this, and migrate in check_format(), when a stored field changes.
format_version <- 2L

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
  if (is.null(stored) && inherits(x, "pautocorr")) {
    return(adopt_pautocorr(x))
  }
  if (!identical(stored, 1L)) {
    stop_shortlag(
      "format", "This object has format version ", describe(stored), ", but ",
      "this shortlag reads versions up to ", format_version,
      ". Update shortlag, ",
      "or run the analysis again."
    )
  }
  attr(x, "format_version") <- format_version
  if (inherits(x, "shortlag_cases")) {
    done <- lengths(x$results) > 0
    x$results[done] <- lapply(x$results[done], check_format)
  } else if (inherits(x, "its_test")) {
    x <- its_from_format_1(x)
  } else if (inherits(x, "biascorrect")) {
    x$reliability <- 1
    x$time <- if (!is.null(x[["x"]])) observed_cells(x)
  }
  x
}

# Format 1 had only the plain model, and kept C's rows as they came: five for
# each term, and three and then two for each classical test.
its_from_format_1 <- function(x) {
  fields <- function(rows, names) {
    rows <- matrix(rows, length(names))
    stats::setNames(lapply(seq_along(names), function(i) rows[i, ]), names)
  }
  terms <- fields(
    x$fit$terms, c("estimate", "std.error", "p.value", "conf.low", "conf.high")
  )
  labels <- plain_labels(x)
  changes <- seq_along(x$sizes[-1])
  x$model <- list(
    errors = "ar1", max_rho = 1, family = "gaussian",
    labels = match(labels, unique(labels))
  )
  x$fit <- list(
    # The baseline's level was measured from the first value.
    coefficients = terms$estimate + x$x[1] * (seq_along(terms$estimate) == 1),
    tests = lapply(terms, `[`, -seq_len(1 + x$trend)),
    classical = c(
      fields(x$fit$classical, c("estimate", "std.error", "df")),
      list(
        test = rep(classical_names, length(changes)),
        change = rep(changes, each = length(classical_names))
      ),
      fields(x$fit$corrected, c("p.corrected", "critical.corrected"))
    )
  )
  x$doubts <- find_doubts(x, its_problem(x), NULL)
  x
}
