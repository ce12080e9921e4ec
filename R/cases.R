# Runs `analyse(series)` on a lone series, or on every case that can take it.
analyse_panel <- function(panel, analyse, title, poolable = FALSE) {
  if (is.null(panel$cases)) {
    return(analyse(series_at(panel, 1)))
  }
  outcomes <- try_each(which(is.na(panel$problem)), function(i) {
    analyse(series_at(panel, i))
  })
  new_cases(panel, outcomes, title, poolable)
}

# Keeps each step's value, or the message of its error, and its last warning.
try_each <- function(steps, f) {
  outcomes <- map_on_workers(steps, function(step) {
    warning <- NA_character_
    tryCatch(
      {
        value <- withCallingHandlers(f(step), shortlag_warning = function(w) {
          warning <<- conditionMessage(w)
          invokeRestart("muffleWarning")
        })
        list(value = value, error = NA_character_, warning = warning)
      },
      shortlag_error = function(e) {
        list(value = NULL, error = conditionMessage(e), warning = warning)
      }
    )
  })
  list(
    case = steps, values = lapply(outcomes, `[[`, "value"),
    error = vapply(outcomes, `[[`, "", "error"),
    warning = vapply(outcomes, `[[`, "", "warning")
  )
}

# A result without any case is an error, unless it is still `poolable`.
new_cases <- function(panel, outcomes, title, poolable = FALSE) {
  labels <- as_text(panel$cases$case)
  results <- stats::setNames(vector("list", length(labels)), labels)
  results[outcomes$case] <- outcomes$values
  reason <- panel$problem
  reason[outcomes$case] <- outcomes$error
  warning <- rep(NA_character_, length(labels))
  warning[outcomes$case] <- outcomes$warning
  report_cases(labels, reason, warning, panel$problem_kind[[1]], poolable)
  new_result(
    list(
      results = results, cases = list2DF(panel$cases), reason = reason,
      warning = warning, title = paste(title, panel$name), name = panel$name
    ),
    "shortlag_cases"
  )
}

report_cases <- function(labels, reason, warning, kind = NULL,
                         poolable = FALSE) {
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
  if (!anyNA(reason) && !poolable) {
    stop_shortlag(c("cases", kind), failed)
  }
  text <- c(failed, summarise(warning, "gave a warning"))
  if (length(text) > 0) {
    warn_shortlag("cases", paste(text, collapse = "\n"))
  }
}

# The cases' tables, stacked, with one row of NA for a case that failed. Tables
# that calibrate are worth a `spread` over the workers.
stack_cases <- function(x, tabulate, which = seq_along(x$results),
                        spread = inherits(first_result(x), "biascorrect")) {
  if (!anyNA(x$reason)) {
    return(c(x$cases, list(reason = x$reason)))
  }
  done <- which[is.na(x$reason[which])]
  if (length(done) == 0) {
    done <- match(NA, x$reason)
  }
  attempt <- function(result) {
    tryCatch(tabulate(result), shortlag_error = identity)
  }
  map <- if (spread) map_on_workers else map_with_progress
  made <- saying_once(map(unname(x$results[done]), attempt))
  failed <- vapply(made, inherits, NA, "error")
  if (all(failed)) {
    stop(made[[1]])
  }
  reason <- x$reason
  reason[done[failed]] <- vapply(made[failed], conditionMessage, "")
  if (any(failed)) {
    lost <- replace(reason, !is.na(x$reason), NA)
    report_cases(names(x$results), lost, NA)
  }
  tables <- made[match(which, done)]
  tables[!is.na(reason[which])] <- list(
    lapply(made[!failed][[1]], `[`, NA_integer_)
  )
  case <- rep(which, vapply(tables, function(table) length(table[[1]]), 0L))
  columns <- c(stack_columns(tables), list(reason = reason[case]))
  with_groups(columns, x$cases, case, "case.")
}

#' @export
analysed.shortlag_cases <- function(x) {
  if (!anyNA(x$reason)) {
    stop_shortlag("cases", only_poolable)
  }
  x$results[is.na(x$reason)]
}

only_poolable <- "No case has a result of its own. Use pool_cases()."

# What a case gives to a pool: its `kind`, `model` and `time`,
# and for a regression its
# `design` and `values`, or for an AR model its series `x` and `burst`. NULL if
# its kind of result cannot be pooled.
pool_member <- function(x) {
  UseMethod("pool_member")
}

#' @export
pool_member.default <- function(x) {
  NULL
}

# The table that `tabulate` makes of one result, or those of many, stacked.
tabulate_cases <- function(x, tabulate) {
  many <- inherits(x, "shortlag_cases")
  new_table(if (many) stack_cases(x, tabulate, spread = TRUE) else tabulate(x))
}
