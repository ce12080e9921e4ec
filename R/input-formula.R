formula_columns <- function(formula, data, bursts) {
  if (!is.null(data) && !is.list(data)) {
    stop_argument("data", "a data frame", data)
  }
  terms <- split_formula(formula, bursts)
  announce_groups(data, terms)
  evaluate <- function(term) evaluate_column(term, data, environment(formula))
  name <- typed(terms$value)
  columns <- series_columns(evaluate(terms$value), name)
  columns$label <- backticked(name)
  columns$logs <- log_unit(terms$value)
  columns$transformed <- is.call(terms$value)
  if (!identical(terms$time, 1)) {
    columns$time <- evaluate(terms$time)
    columns$time_label <- backticked(typed(terms$time))
    columns$announce <- TRUE
    columns$dated <- FALSE
  }
  if (!is.null(terms$day)) {
    columns$day <- evaluate(terms$day)
    columns$day_label <- backticked(typed(terms$day))
  }
  columns$data <- data
  columns$keys <- intersect(all.vars(formula), names(data))
  if (length(terms$case) > 0) {
    columns$case <- lapply(terms$case, evaluate)
    names(columns$case) <- make.unique(vapply(terms$case, typed, ""))
  }
  columns
}

is_call_to <- function(term, operators) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% operators
}

not_a_predictor <- "To adjust for a predictor, put it in `covariates`."

formula_operators <- c("+", "-", "*", ":", "/", "|")

split_formula <- function(formula, bursts) {
  right <- formula[[length(formula)]]
  grouped <- is_call_to(right, "|")
  time <- if (grouped) right[[2]] else right
  day <- NULL
  if (bursts && is_call_to(time, "/") && !is.numeric(time[[3]])) {
    day <- time[[2]]
    time <- time[[3]]
  }
  if (length(formula) != 3 || is_call_to(time, formula_operators) ||
    is_call_to(day, formula_operators)) {
    stop_shortlag(
      "argument", "The formula must look like `value ~ time | case`, with one ",
      "time, not `", typed(formula), "`. Write `value ~ 1` if the rows are in ",
      "time order, wrap arithmetic on the time in I(), and join two columns ",
      "of one date as in `paste(year, month)`. ", not_a_predictor
    )
  }
  list(
    value = formula[[2]], time = time, day = day,
    case = if (grouped) split_groups(right[[3]])
  )
}

# The groups of dplyr and the keys of tsibble look like cases, but only the
# formula makes them so.
announce_groups <- function(data, terms) {
  groups <- attr(data, "groups") %||% attr(data, "key")
  used <- unlist(lapply(c(terms$case, terms$day), all.vars))
  ignored <- setdiff(names(groups), c(".rows", used))
  if (is.data.frame(groups) && nrow(groups) > 1 && length(ignored) > 0) {
    inform_shortlag(
      "groups", "`data` is grouped by ", enumerate(backticked(ignored)),
      ", which the formula ignores. To analyse each group, end the formula ",
      "with `| ", paste(union(used, ignored), collapse = " + "), "`."
    )
  }
}

split_groups <- function(term) {
  if (!is_call_to(term, c("+", "*", ":", "/", "("))) {
    return(list(term))
  }
  unlist(lapply(as.list(term)[-1], split_groups))
}

# Declared missing codes go first, so that log(y) never sees a 99. An
# `optional` argument may come out as NULL, but not by a misspelt column. The
# term is evaluated `as` another if its lags were put on the grid.
evaluate_column <- function(term, data, env, optional = FALSE, as = term) {
  used <- intersect(all.vars(term), names(data))
  scope <- lapply(stats::setNames(nm = used), \(name) blank_codes(data[[name]]))
  column <- tryCatch(eval(as, scope, env), error = identity)
  lost <- is.null(column) && (!optional || is_call_to(term, c("$", "[[")))
  if (inherits(column, "error") || is.function(column) || lost) {
    stop_column(term, data, env, column)
  }
  if (!is.call(term) || !is.numeric(column)) {
    return(column)
  }
  env <- list2env(scope, parent = env)
  follow_gaps(follow_codes(column, term, env), term, env)
}

# A NaN that was in the data is a gap, unlike one that the `term` has made.
follow_gaps <- function(column, term, env) {
  if (!any(is.nan(column))) {
    return(column)
  }
  aligned <- \(source) is.numeric(source) && length(source) == length(column)
  gaps <- lapply(Filter(aligned, value_sources(term, env)), is.na)
  replace(column, is.nan(column) & Reduce(`|`, gaps, FALSE), NA)
}

stop_column <- function(term, data, env, error) {
  unknown <- setdiff(all.vars(term), names(data))
  unknown <- unknown[!vapply(unknown, is_variable, NA, env)]
  if (length(unknown) > 0) {
    stop_unknown_column(unknown, names(data))
  }
  # Arithmetic fails on numbers that were read as text; say that instead.
  for (name in intersect(all.vars(term), names(data))) {
    if (is_text(data[[name]])) {
      stop_shortlag("type", explain_text(data[[name]], backticked(name)))
    }
  }
  stop_shortlag(
    "column", "`", typed(term), "` could not be computed",
    if (inherits(error, "error")) {
      paste0(": ", sub("[.]$", "", conditionMessage(error)))
    }, "."
  )
}

is_variable <- function(name, env) {
  found <- look_up(name, env)
  !is.null(found) && !is.function(found)
}

stop_unknown_column <- function(unknown, known) {
  advice <- if (length(known) == 0) {
    "Pass the table as `data = `."
  } else {
    paste0(
      "`data` has ", enumerate(backticked(shorten(known, 40))), ".",
      if (any(fold_case(unknown) %in% fold_case(known))) {
        " Names are case-sensitive."
      } else if (length(known) == 1) {
        " A single column suggests a file read with the wrong `sep`."
      } else if (any(grepl("^X(\\.?[0-9]+)?$", known))) {
        " Names like X.1 suggest a title above the header (`skip`), or none."
      }
    )
  }
  stop_shortlag(
    "column", "There is no column ", enumerate(backticked(unknown), "or"), ". ",
    advice
  )
}
