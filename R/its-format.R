# Format 2 had no design. Format 1 had only the plain model, and kept C's rows
# as they came: five for each term, and three and then two for each classical
# test.
#' @export
migrate.its_test <- function(x, from) {
  if (from >= 5) {
    return(NextMethod())
  }
  if (from < 3) {
    x <- with_design(x)
  }
  old <- x$design$contrasts
  x <- migrate_design(
    x, name_changes(old$vectors, old$test, old$change, x$phases)
  )
  if (from == 1) from_first_format(x) else x
}

with_design <- function(x) {
  labels <- sub("#[0-9]+$", "", x$phases)
  model <- x[["model"]] %||% list(
    errors = "ar1", max_rho = 1, family = "gaussian",
    labels = match(labels, unique(labels))
  )
  x$model <- c(model, x["trend"])
  once <- !model$labels %in% model$labels[duplicated(model$labels)]
  labels[once] <- x$phases[once]
  x$design <- its_design(observed_cells(x) - 1, x$sizes, labels, x$model)
  x
}

from_first_format <- function(x) {
  fields <- function(rows, names) {
    rows <- matrix(rows, length(names))
    stats::setNames(lapply(seq_along(names), function(i) rows[i, ]), names)
  }
  terms <- fields(
    x$fit$terms, c("estimate", "std.error", "p.value", "conf.low", "conf.high")
  )
  changes <- seq_along(x$sizes[-1])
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
  x$doubts <- its_doubts(x, problem_of(x), NULL)
  x
}
