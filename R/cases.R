# Runs `analyse(series)` on a lone series, or on every case that can take it.
analyse_panel <- function(panel, analyse, title) {
  if (is.null(panel$cases)) {
    return(analyse(series_at(panel, 1)))
  }
  outcomes <- try_each(which(is.na(panel$problem)), function(i) {
    analyse(series_at(panel, i))
  })
  new_cases(panel, outcomes, title)
}

# Keeps each step's value, or the message of its error, and its last warning.
try_each <- function(steps, f) {
  error <- warning <- rep(NA_character_, length(steps))
  values <- map_with_progress(seq_along(steps), function(k) {
    tryCatch(
      withCallingHandlers(f(steps[[k]]), shortlag_warning = function(w) {
        warning[k] <<- conditionMessage(w)
        invokeRestart("muffleWarning")
      }),
      shortlag_error = function(e) {
        error[k] <<- conditionMessage(e)
        NULL
      }
    )
  })
  list(case = steps, values = values, error = error, warning = warning)
}

new_cases <- function(panel, outcomes, title) {
  labels <- as.character(panel$cases$case)
  results <- stats::setNames(vector("list", length(labels)), labels)
  results[outcomes$case] <- outcomes$values
  reason <- panel$problem
  reason[outcomes$case] <- outcomes$error
  warning <- rep(NA_character_, length(labels))
  warning[outcomes$case] <- outcomes$warning
  report_cases(labels, reason, warning)
  new_result(
    list(
      results = results, cases = list2DF(panel$cases), reason = reason,
      warning = warning, title = paste(title, panel$name)
    ),
    "shortlag_cases"
  )
}

report_cases <- function(labels, reason, warning) {
  summarise <- function(messages, what) {
    hit <- which(!is.na(messages))
    if (length(hit) > 0) {
      paste0(
        length(hit), " of ", counted(length(labels), "case"), " ", what, ": ",
        enumerate(quoted(labels[hit])), ". In ", quoted(labels[hit[1]]), ", ",
        messages[hit[1]]
      )
    }
  }
  failed <- summarise(reason, "could not be analysed")
  if (!anyNA(reason)) {
    stop_shortlag("cases", failed)
  }
  text <- c(failed, summarise(warning, "gave a warning"))
  if (length(text) > 0) {
    warn_shortlag("cases", paste(text, collapse = "\n"))
  }
}

# The cases' tables, stacked, with one row of NA for a case that failed.
stack_cases <- function(x, tabulate, which = seq_along(x$results)) {
  done <- is.na(x$reason[which])
  tables <- vector("list", length(which))
  tables[done] <- map_with_progress(x$results[which[done]], tabulate)
  example <- if (any(done)) {
    tables[done][[1]]
  } else {
    tabulate(x$results[is.na(x$reason)][[1]])
  }
  tables[!done] <- list(lapply(example, `[`, NA_integer_))
  case <- rep(which, vapply(tables, function(table) length(table[[1]]), 0L))
  columns <- c(stack_columns(tables), list(reason = x$reason[case]))
  groups <- lapply(x$cases, `[`, case)
  clash <- names(groups) %in% names(columns) | duplicated(names(groups))
  names(groups)[clash] <- paste0("case.", names(groups)[clash])
  c(groups, columns)
}

#' @export
result_table.shortlag_cases <- function(x) {
  stack_cases(x, result_table)
}

#' @export
result_row.shortlag_cases <- function(x) {
  stack_cases(x, result_row)
}

#' Results for many cases
#'
#' With `| case` in its formula, an analysis returns one result for each case.
#' A case that cannot be analysed keeps a row that gives the reason, and one
#' warning sums up all such cases. If no case can be analysed, that is an error.
#'
#' @param x A result for many cases: a list with `results` (the single-series
#'   result of each case, by name, or `NULL`), `cases` (a data frame of their
#'   labels), and the character vectors `reason` and `warning`.
#' @param cases A whole number: how many cases to print.
#' @param digits A whole number: decimal places to print.
#' @param ... For `plot()`, graphical parameters such as `main`.
#' @return `print()` and `plot()` return `x`, invisibly. `as.data.frame()`
#'   stacks the cases' tables between a leading `case` column and a final
#'   `reason`. With several grouping columns, `case` joins their labels with
#'   `:` and each follows in a column of its own.
#' @seealso [shortlag-input] for the formula.
#' @examples
#' chicks <- lag1(weight ~ 1 | Chick, data = ChickWeight[1:120, ])
#' chicks
#' as.data.frame(chicks)
#' plot(chicks)
#' @name shortlag-cases
#' @export
print.shortlag_cases <- function(x, cases = 12, digits = 3, ...) {
  check_format(x)
  digits <- check_count(digits, "digits", 0, 15)
  count <- length(x$results)
  shown <- seq_len(min(count, check_count(cases, "cases", 1, limits$cases)))
  failed <- which(!is.na(x$reason))
  say(x$title, ", in ", counted(count, "case"), ".")
  cat("\n")
  rows <- stack_cases(x, result_row, shown)
  rows <- rows[c(1, seq(length(x$cases) + 1, length(rows) - 1))]
  columns <- Map(format_column, rows, names(rows), digits)
  columns$case <- shorten_label(rows$case)
  dropped <- print_fitting_columns(columns, left = "case")
  if (count > length(shown) || length(dropped) > 0) {
    say("... as.data.frame() has all the cases and columns.")
  }
  if (length(failed) > 0) {
    cat("\n")
    labels <- quoted(x$cases$case[failed])
    say(
      "Not analysed: ", enumerate(labels), ". In ", labels[1], ", ",
      x$reason[failed[1]]
    )
  }
  invisible(x)
}

#' @rdname shortlag-cases
#' @export
plot.shortlag_cases <- function(x, ...) {
  check_format(x)
  results <- x$results[is.na(x$reason)]
  plot_cases(results[[1]], results, list(...))
  invisible(x)
}

# Draws all the `results`, in the way that suits the kind of the `first`.
plot_cases <- function(first, results, settings) {
  UseMethod("plot_cases")
}
