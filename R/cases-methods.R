#' Results for many cases
#'
#' With `| case` in its formula, an analysis returns one result for each case.
#' A case that cannot be analysed, whatever its fault, keeps a row that gives
#' the reason, and one warning sums up all such cases. If no case can be
#' analysed, that is an error. Under a `future::plan()` the cases go to its
#' workers, with the same results.
#'
#' For [its_test()] and [condition_test()], `plot()` draws the multiple-baseline
#' graph: a panel for each case on one time axis, with its phases and its fit.
#'
#' @param x,object A result for many cases: a list with `results` (the
#'   single-series result of each case, by name, or `NULL`), `cases` (a data
#'   frame of their labels), and the character vectors `reason` and `warning`.
#' @param cases A whole number: how many cases to print. The default shows a
#'   small study whole, and half a screen of a large one.
#' @param digits A whole number: digits to print.
#' @param type A string, for those two: `"series"` for the multiple-baseline
#'   graph, or `"effects"` for a forest plot of each case's effects, or of its
#'   first change in level.
#' @param per_page A whole number from 1 to 12: the most panels on a page. The
#'   default is 6, or for [condition_test()] 8.
#' @param page Whole numbers: the pages to draw. The default is all, with a
#'   prompt between them on a screen.
#' @param parm,level As for one case: the terms to report, and the confidence
#'   level.
#' @param ... For `plot()`, graphical parameters such as `main`; otherwise
#'   passed to the method for one case.
#' @return `print()` and `plot()` return `x`, invisibly. `as.data.frame()`,
#'   `predict()` and [its_effect()] stack the cases' tables between a leading
#'   `case` column and a final `reason`. With several grouping columns, `case`
#'   joins their labels with `:` and each follows in a column of its own.
#'
#'   `coef()` gives a matrix with a row for each case, `confint()` one with a
#'   row for each term of each case, and `nobs()` a vector named by case.
#'   `fitted()` and `residuals()` give a list by case; `augment()` puts them
#'   beside your rows.
#' @seealso [shortlag-input] for the formula.
#' @examples
#' chicks <- lag1(weight ~ 1 | Chick, data = ChickWeight[1:120, ])
#' chicks
#' as.data.frame(chicks)
#' plot(chicks)
#' @name shortlag-cases
#' @export
print.shortlag_cases <- function(x, cases = NULL, digits = 3, ...) {
  begin_method(...)
  stored <- x
  x <- check_format(x)
  digits <- check_count(digits, "digits", 0, 15)
  count <- length(x$results)
  if (!anyNA(x$reason)) {
    say(x$title, ", in ", counted(count, "case"), ".")
    say(only_poolable, " In ", quoted(names(x$results)[1]), ", ", x$reason[1])
    return(invisible(stored))
  }
  first <- first_result(x)
  if (is_lone_treated(x)) {
    print(first, digits = max(digits, 1))
    return(invisible(stored))
  }
  say(x$title, ", in ", counted(count, "case"), ".")
  # A study that fits on a screen is shown whole, and a larger one by its start.
  each <- lengths(case_lines(first, 1))[1]
  whole <- count <= 12 && count * each <= 36
  cases <- cases %||% if (whole) count else min(12, max(1, 15 %/% each))
  shown <- seq_len(min(count, check_count(cases, "cases", 1, limits$cases)))
  lines <- stack_cases(x, function(x) case_lines(x, digits), shown, FALSE)
  case <- as_text(lines$case)
  lines <- lines[seq(length(x$cases) + 1, length(lines) - 1)]
  lines <- lapply(lines, function(text) replace(text, is.na(text), "-"))
  lines <- Filter(\(text) any(nzchar(text)), lines)
  used <- cumsum(vapply(lines, widest, 0) + 2)
  room <- 79 - max(0, used[used <= 79 - 12])
  case <- ifelse(
    starts_run(case), shorten_label(case, min(24, room)), ""
  )
  dropped <- print_fitting_columns(
    c(list(case = case), lines),
    c("case", "change", "condition", "onset", "predictor")
  )
  if (count > length(shown) || length(dropped) > 0) {
    say("... as.data.frame() has all the cases and columns.")
  }
  failed <- which(!is.na(x$reason))
  labels <- quoted(x$cases$case[failed])
  paragraph(c(
    case_notes(first, analysed(x)), count_doubts(analysed(x)),
    if (length(failed) > 0) {
      paste0(
        "Not analysed: ", enumerate(labels), ". In ", labels[1], ", ",
        x$reason[failed[1]]
      )
    }
  ))
  invisible(stored)
}

# One case beside its controls is shown in full.
is_lone_treated <- function(x) {
  length(x$results) == 1 && !is.null(x$results[[1]][["sessions"]]$control)
}

# A case's lines in that printout, as columns of text.
case_lines <- function(x, digits) {
  UseMethod("case_lines")
}

#' @export
case_lines.default <- function(x, digits) {
  row <- result_row(x)
  row$doubts <- NULL
  Map(format_column, row, names(row), digits)
}

# What to say below the lines of all the `results`.
case_notes <- function(first, results) {
  UseMethod("case_notes")
}

#' @export
case_notes.default <- function(first, results) {
  NULL
}

# The two commonest doubts of many `results`, with the cases that have each.
count_doubts <- function(results) {
  doubts <- lapply(results, `[[`, "doubts")
  case <- quoted(shorten_label(rep(names(results), lengths(doubts))))
  doubts <- unlist(unname(doubts))
  kinds <- names(sort(table(names(doubts)), decreasing = TRUE))
  lines <- vapply(utils::head(kinds, 2), function(kind) {
    state_doubt(doubts[names(doubts) == kind], case[names(doubts) == kind])
  }, "")
  if (length(kinds) > 2) {
    lines[2] <- paste(lines[2], "glance() names other doubts.")
  }
  lines
}

# A doubt's first sentence has its facts. If those differ by `case`, they are
# given for the first few.
state_doubt <- function(texts, case) {
  facts <- sub("[.] [A-Z].*", ".", texts)
  own <- utils::head(paste0("In ", case, ": ", facts), 3)
  paste0(
    "Doubt in ", counted(length(case), "case"), ", ", enumerate(case, most = 4),
    if (all(texts == texts[1])) {
      paste(":", texts[1])
    } else {
      advice <- substring(texts[1], nchar(facts[1]) + 1)
      paste0(". ", paste(own, collapse = " "), advice)
    }
  )
}

#' @export
print_details.shortlag_cases <- function(x, digits) {
  if (!anyNA(x$reason)) {
    return(invisible())
  }
  if (is_lone_treated(x)) {
    return(print_details(first_result(x), digits))
  }
  rows <- result_row(x)[-seq_along(x$cases)]
  rows <- Filter(
    function(column) is.numeric(column) && !all(is.na(column)), rows
  )
  quartiles <- vapply(rows, stats::quantile, numeric(5), na.rm = TRUE)
  columns <- lapply(1:5, function(i) {
    format_value(quartiles[i, ], max(digits, 1))
  })
  names(columns) <- c("least", "25%", "median", "75%", "most")
  paragraph("Across the ", counted(sum(is.na(x$reason)), "case"), " analysed:")
  print_columns(c(list(` ` = names(rows)), columns), " ")
  paragraph("For all the methods on one case, use summary(x$results[[1]]).")
}

#' @export
result_table.shortlag_cases <- function(x) {
  stack_cases(x, result_table)
}

#' @export
result_scale.shortlag_cases <- function(x) {
  if (anyNA(x$reason)) result_scale(first_result(x))
}

#' @export
result_row.shortlag_cases <- function(x) {
  stack_cases(x, result_row)
}

#' @export
summary_tables.shortlag_cases <- function(x) {
  names <- if (anyNA(x$reason)) names(summary_tables(first_result(x)))
  lapply(stats::setNames(nm = names), function(name) {
    tabulate_cases(x, function(x) c(summary_tables(x)[[name]]))
  })
}

#' @export
at_level.shortlag_cases <- function(x, level) {
  x$results[is.na(x$reason)] <- map_on_workers(analysed(x), function(result) {
    at_level(result, level)
  })
  x
}

# `f` of each case, by name, with NULL for those that failed.
by_case <- function(x, f) {
  x <- check_format(x)
  x$results[is.na(x$reason)] <- saying_once(map_with_progress(analysed(x), f))
  x$results
}

#' @export
distinct_terms.shortlag_cases <- function(x, table) {
  terms <- distinct_terms(first_result(x), table)
  ifelse(is.na(terms), NA, paste0(as_text(table$case), ": ", terms))
}

#' @rdname shortlag-cases
#' @export
coef.shortlag_cases <- function(object, ...) {
  estimates <- by_case(object, function(x) coef(x, ...))
  terms <- unique(unlist(lapply(estimates, names), use.names = FALSE))
  values <- lapply(estimates, function(own) {
    as.double(own)[match(terms, names(own))]
  })
  matrix(
    unlist(values), length(values), length(terms), TRUE,
    list(names(values), terms)
  )
}

#' @rdname shortlag-cases
#' @export
confint.shortlag_cases <- function(object, parm, level = NULL, ...) {
  begin()
  x <- check_format(object)
  level <- check_level(level %||% first_result(x)$level %||% 0.95)
  arguments <- list(level = level, ...)
  arguments$parm <- if (!missing(parm)) parm
  rows <- stack_cases(x, spread = TRUE, function(x) {
    limits <- do.call(confint, c(list(x), arguments))
    list(
      term = as.character(rownames(limits)), conf.low = limits[, 1],
      conf.high = limits[, 2]
    )
  })
  rows$term <- paste0(
    as_text(rows$case), ifelse(is.na(rows$term), "", paste(":", rows$term))
  )
  limits_matrix(rows, level)
}

#' @rdname shortlag-cases
#' @export
nobs.shortlag_cases <- function(object, ...) {
  begin_method(..., .routine = "use.fallback")
  vapply(by_case(object, nobs), function(n) as.double(n %||% NA), 0)
}

#' @rdname shortlag-cases
#' @export
fitted.shortlag_cases <- function(object, ...) {
  by_case(object, function(x) fitted(x, ...))
}

#' @rdname shortlag-cases
#' @export
residuals.shortlag_cases <- function(object, ...) {
  by_case(object, function(x) residuals(x, ...))
}

#' @rdname shortlag-cases
#' @export
predict.shortlag_cases <- function(object, ...) {
  begin()
  x <- check_format(object)
  predict_cases(first_result(x), x, parent.frame(), ...)
}

# `env` is where the user called predict().
predict_cases <- function(first, x, env, ...) {
  UseMethod("predict_cases")
}

#' @export
predict_cases.default <- function(first, x, env, ...) {
  new_table(stack_cases(x, function(x) c(predict(x, ...)), spread = FALSE))
}

#' @rdname shortlag-cases
#' @export
plot.shortlag_cases <- function(x, ..., type = c("series", "effects"),
                                per_page = NULL, page = NULL) {
  settings <- begin_plot(...)
  results <- analysed(check_format(x))
  given <- c(!missing(type), !is.null(per_page), !is.null(page))
  if (is_lone_treated(x) && !any(given)) {
    plot(results[[1]], ...)
    return(invisible(x))
  }
  options <- list(type = type, per_page = per_page, page = page)[given]
  draw <- function(...) plot_cases(results[[1]], results, settings, ...)
  do.call(draw, options)
  invisible(x)
}

# Draws all the `results`, in the way that suits the kind of the `first`.
plot_cases <- function(first, results, settings, ...) {
  UseMethod("plot_cases")
}

# The cases' models, end to end. Each is fitted by itself, so columns of zeros
# can make up their widths.
#' @export
as_fitted_model.shortlag_cases <- function(x, env) {
  results <- check_format(x)$results
  models <- lapply(results[lengths(results) > 0], as_fitted_model, env)
  if (any(lengths(models) == 0)) {
    return(NULL)
  }
  joined <- \(field) unlist(lapply(models, `[[`, field), use.names = FALSE)
  width <- max(vapply(models, \(model) ncol(model$columns), 0))
  columns <- lapply(models, function(model) {
    columns <- model$columns
    cbind(columns, matrix(0, nrow(columns), width - ncol(columns)))
  })
  cases <- rep(names(models), vapply(columns, nrow, 0))
  new_fitted_model(
    joined("response"), do.call(rbind, columns), joined("time"),
    weights = joined("weights"), order = models[[1]][["order"]],
    case = factor(cases, names(models))
  )
}
