formula_columns <- function(formula, data) {
  if (!is.null(data) && !is.list(data)) {
    stop_argument("data", "a data frame", data)
  }
  terms <- split_formula(formula)
  evaluate <- function(term) evaluate_column(term, data, environment(formula))
  name <- typed(terms$value)
  columns <- series_columns(evaluate(terms$value), name)
  columns$label <- backticked(name)
  columns$transformed <- is.call(terms$value)
  if (!identical(terms$time, 1)) {
    columns$time <- evaluate(terms$time)
    columns$time_label <- backticked(typed(terms$time))
    columns$announce <- TRUE
  }
  if (length(terms$case) > 0) {
    columns$case <- lapply(terms$case, evaluate)
    names(columns$case) <- make.unique(vapply(terms$case, typed, ""))
  }
  columns
}

is_call_to <- function(term, operators) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% operators
}

formula_operators <- c("+", "-", "*", ":", "/", "|")

split_formula <- function(formula) {
  right <- formula[[length(formula)]]
  grouped <- is_call_to(right, "|")
  time <- if (grouped) right[[2]] else right
  if (length(formula) != 3 || is_call_to(time, formula_operators)) {
    stop_shortlag(
      "argument", "The formula must look like `value ~ time | case`, with one ",
      "time, not `", typed(formula), "`. Write `value ~ 1` if the rows are in ",
      "time order, and wrap arithmetic on the time in I()."
    )
  }
  list(
    value = formula[[2]], time = time,
    case = if (grouped) split_groups(right[[3]])
  )
}

split_groups <- function(term) {
  if (!is_call_to(term, c("+", "*", ":", "/", "("))) {
    return(list(term))
  }
  unlist(lapply(as.list(term)[-1], split_groups))
}

# Declared missing codes go first, so that log(y) never sees a 99.
evaluate_column <- function(term, data, env) {
  used <- intersect(all.vars(term), names(data))
  scope <- lapply(stats::setNames(nm = used), function(name) data[[name]])
  unknown <- setdiff(all.vars(term), used)
  column <- tryCatch(
    eval(term, lapply(scope, drop_missing_codes), env),
    error = function(error) error
  )
  if (!inherits(column, "error") && !is.function(column) && !is.null(column)) {
    return(column)
  }
  if (length(unknown) > 0) {
    stop_unknown_column(unknown, names(data))
  }
  # Arithmetic fails on numbers that were read as text; say that instead.
  for (name in used[vapply(scope, is_text, NA)]) {
    stop_text(scope[[name]], backticked(name))
  }
  stop_shortlag(
    "column", "`", typed(term), "` could not be computed",
    if (inherits(column, "error")) paste0(": ", conditionMessage(column)), "."
  )
}

stop_unknown_column <- function(unknown, known) {
  advice <- if (length(known) == 0) {
    "Pass the table as `data = `."
  } else {
    paste0(
      "`data` has ", enumerate(backticked(shorten(known, 40))), ".",
      if (any(tolower(unknown) %in% tolower(known))) {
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
