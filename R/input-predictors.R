# Predictors: covariates whose own effects are wanted.

# As read_covariates(). Each column also has what one unit of it means, in
# `words`, and whether it is a `mark` of a factor's level against the first.
read_described <- function(formula, table, times, argument, dated = FALSE,
                           lag = NULL) {
  before <- options(contrasts = rep("contr.treatment", 2))
  on.exit(options(before))
  table <- if (!isTRUE(attr(formula, "series"))) table
  found <- read_covariates(formula, table, times, dated, lag, argument)
  if (length(found$term) == 0 || !is.null(found$offset)) {
    stop_shortlag(
      "argument", backticked(argument), " must have at least one variable, ",
      "and no offset(), but is `", typed(formula), "`."
    )
  }
  colnames(found$columns) <- make.unique(unquoted(colnames(found$columns)))
  c(found, describe_columns(found), list(lagged = is_lagged(formula)))
}

# Names as they were before R quoted them with backticks.
unquoted <- function(names) {
  gsub("\\\\([`\\\\])|`", "\\1", names)
}

# The formula names the time, where lm() would have the predictors.
check_predictors_given <- function(given) {
  if (is.null(given$predictors)) {
    stop_shortlag(
      "argument", "`predictors` is missing. The first formula names the time, ",
      "and a second the predictors, as in `mood ~ day, ~ sleep + stress`."
    )
  }
}

# A series, a table of them, or a column's name becomes a formula.
predictor_formula <- function(written, value, env, table) {
  if (is_call_to(written, "~")) {
    return(value)
  }
  if (is_lagged(written) ||
    (is.name(written) && typed(written) %in% names(table))) {
    return(eval(as_one_sided(written), env))
  }
  value <- find_column(written, value, env, table)
  if (inherits(value, "formula") || is.null(value)) {
    return(value)
  }
  columns <- named_series(value, name_column(value, written, table, "x"), table)
  sum <- Reduce(\(a, b) call("+", a, b), lapply(names(columns), as.name))
  structure(eval(call("~", sum), list2env(columns)), series = TRUE)
}

# The formula of one `term`, in which arithmetic keeps its usual meaning.
as_one_sided <- function(term) {
  arithmetic <- is_call_to(term, c(formula_operators, "^"))
  call("~", if (arithmetic) call("I", term) else term)
}

named_series <- function(value, name, table) {
  if (is.character(value) && length(value) < NROW(table[[1]])) {
    unknown <- setdiff(value, names(table))
    if (length(unknown) > 0) {
      stop_unknown_column(valid_text(unknown), names(table))
    }
    value <- list2DF(unclass(table)[value])
  }
  if (!is.data.frame(value) && NCOL(value) == 1) {
    return(stats::setNames(list(value), name))
  }
  if (ncol(value) == 0) {
    stop_argument("predictors", "at least one series", value)
  }
  numbers <- seq_len(ncol(value))
  names <- colnames(value) %||% character(ncol(value))
  names <- ifelse(names %in% c("", NA), paste0(name, numbers), names)
  column <- function(k) if (is.list(value)) value[[k]] else value[, k]
  stats::setNames(lapply(numbers, column), make.unique(names))
}

describe_columns <- function(found) {
  names <- colnames(found$columns)
  words <- paste("for each unit of", shorten(names, 30))
  mark <- logical(length(names))
  factors <- attr(attr(found$frame, "terms"), "factors") > 0
  for (term in which(colSums(factors) == 1)) {
    x <- found$frame[[which(factors[, term])]]
    own <- found$term == term
    name <- shorten(unquoted(colnames(factors)[term]), 30)
    if (is.logical(x)) {
      words[own] <- paste("where", name, "is true")
    } else if (is.factor(x) && is.null(attr(x, "contrasts"))) {
      levels <- quoted(levels(x))
      words[own] <- paste("where", name, "is", levels[-1], "than", levels[1])
    }
    mark[own] <- !startsWith(words[own], "for")
  }
  list(words = words, mark = mark)
}

# Which columns one case's `rows` can estimate. It may lack some of a factor's
# levels, but the others would then mean something else without the first.
usable_predictors <- function(predictors, rows) {
  check_defined(predictors, rows)
  columns <- predictors$columns[rows, , drop = FALSE]
  varying <- !apply(columns, 2, is_constant)
  for (own in split(seq_along(varying), predictors$term)) {
    if (all(predictors$mark[own]) && any(varying[own]) &&
      all(rowSums(columns[, own, drop = FALSE]) == 1)) {
      stop_shortlag(
        "collinear", "The factor behind ",
        backticked(colnames(columns)[own[1]]), " never has its first level, ",
        "with which the others are compared. Choose another with relevel()."
      )
    }
  }
  varying | !predictors$term %in% predictors$term[varying]
}
