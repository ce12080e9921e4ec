# The values that an expression takes from outside the table, which a result
# must keep if it is to evaluate that expression again.

summary_functions <- c(
  "mean", "median", "sd", "var", "mad", "IQR", "quantile", "min", "max",
  "range", "sum"
)

# The `term` with `f` applied to each of its leaves: its variables, and its
# calls of any of the functions `whole`.
map_leaves <- function(term, f, whole = NULL) {
  if (is.name(term) && nzchar(term) || is_call_to(term, c("$", "[[", whole))) {
    return(f(term))
  }
  if (is.call(term) && !is_call_to(term, c("function", "::", "@"))) {
    parts <- setdiff(which(nzchar(as.character(term))), 1)
    term[parts] <- lapply(as.list(term)[parts], map_leaves, f, whole)
  }
  term
}

# NULL if a `leaf` has no value, or is a function.
leaf_value <- function(leaf, table, env) {
  value <- tryCatch(evaluate_column(leaf, table, env), error = \(error) NULL)
  if (!is.environment(value)) value
}

# The `term` with its constants and summaries in place of their expressions, as
# `predvars` has a polynomial's. What has so many `rows` is no constant.
with_constants <- function(term, table, env, rows) {
  map_leaves(term, whole = summary_functions, function(leaf) {
    value <- if (!is.name(leaf) || !typed(leaf) %in% names(table)) {
      leaf_value(leaf, table, env)
    }
    constant <- length(value) > 0 && is.atomic(value) && NROW(value) != rows
    if (constant) value else leaf
  })
}

# The values of a `term`'s leaves that are not from the `table`, named by their
# text.
outside_values <- function(term, table, env) {
  found <- list()
  map_leaves(term, function(leaf) {
    if (!all.vars(leaf)[1] %in% c(names(table), ".")) {
      found[[deparse1(leaf)]] <<- leaf_value(leaf, NULL, env)
    }
    leaf
  })
  found
}

# The `term` with a name for each part whose text is among those `known`.
with_known <- function(term, known) {
  named <- \(x) if (deparse1(x) %in% known) as.name(deparse1(x)) else x
  if (is.language(term)) map_leaves(named(term), named) else term
}
