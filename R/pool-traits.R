# What describes the cases of a result `x`: moderators, and clusters.

# For each case, a row of the data in which a `column` has its value, or NA.
# `label` names the column, which must not vary within a case.
rows_by_case <- function(x, column, label) {
  values <- as.matrix(if (is.factor(column)) as.integer(column) else column)
  rows <- which(!is.na(x$index) & rowSums(is.na(values)) == 0)
  first <- rows[match(seq_along(x$results), x$index[rows])]
  own <- values[first[x$index[rows]], , drop = FALSE]
  values <- values[rows, , drop = FALSE]
  differs <- if (is.numeric(own)) abs(values - own) > 1e-9 * abs(own)
  odd <- rows[which(rowSums(differs %||% (values != own)) > 0)]
  if (length(odd) > 0) {
    stop_shortlag(
      c("moderators", "argument"), label, " must be the same throughout a ",
      "case, but varies in ", quoted(names(x$results)[x$index[odd[1]]]), ". ",
      "Give each case one value, such as its mean from ave()."
    )
  }
  first
}

# As read_described() gives them, with a row of `columns` for each case, and
# whether it is `known` in all.
read_moderators <- function(formula, x) {
  if (is.null(formula)) {
    return(NULL)
  }
  check_stored_has(x, "index", "`moderators`")
  found <- read_described(formula, x$data, seq_along(x$index), "moderators")
  for (name in names(found$frame)) {
    label <- paste(backticked(name), "in `moderators`")
    rows_by_case(x, found$frame[[name]], label)
  }
  rows <- rows_by_case(x, found$columns, "`moderators`")
  check_defined(found[c("undefined", "argument")], which(!is.na(x$index)))
  found$columns <- found$columns[rows, , drop = FALSE]
  c(
    found[c("columns", "term", "words", "mark")],
    list(known = !is.na(rows), variables = all.vars(formula))
  )
}

# Reads an argument that names groups of cases. Columns that are joined as in a
# formula stay a formula, and are never arithmetic.
find_grouping <- function(written, value, env, table) {
  if (is_call_to(written, formula_operators) &&
    all(all.vars(written) %in% names(table))) {
    return(eval(call("~", written), baseenv()))
  }
  find_column(written, value, env, table)
}

# The labels that one side of a formula gives: the outer ones of `a / b`, and
# each pair of `a:b`.
formula_labels <- function(term, x, env, argument) {
  if (is_call_to(term, c("/", "("))) {
    return(formula_labels(term[[2]], x, env, argument))
  }
  if (is_call_to(term, ":")) {
    parts <- lapply(as.list(term)[-1], formula_labels, x, env, argument)
    labels <- interaction(parts[[1]]$labels, parts[[2]]$labels, sep = "\r")
    return(list(labels = as.integer(labels), name = typed(term)))
  }
  if (is_call_to(term, c(formula_operators, "^"))) {
    stop_shortlag(
      c("cluster", "argument"), backticked(argument), " takes one grouping, ",
      "not `", typed(term), "`. Name the outermost column, or write `a:b` for ",
      "each pair of values."
    )
  }
  list(labels = evaluate_column(term, x$data, env), name = typed(term))
}

# The `name` of the column that such an `argument` gives, and each case's
# `number`.
read_grouping <- function(given, x, argument) {
  check_stored_has(x, "index", backticked(argument))
  column <- given[[argument]]
  written <- given$written[[argument]]
  if (is.character(column) && length(column) == 1) {
    stop_unknown_column(valid_text(column), names(x$data))
  }
  found <- if (inherits(column, "formula") && length(column) == 2) {
    formula_labels(column[[2]], x, environment(column), argument)
  } else {
    list(labels = column, name = name_column(column, written, x$data, argument))
  }
  labels <- as_labels(found$labels, backticked(argument))
  if (length(labels) != length(x$index)) {
    stop_length(backticked(argument), length(labels), length(x$index))
  }
  label <- paste(backticked(found$name), "in", backticked(argument))
  labels <- labels[rows_by_case(x, labels, label)]
  lost <- is.na(labels) & is.na(x$reason)
  if (any(lost)) {
    stop_shortlag(
      "missing", backticked(argument), " is missing for ",
      listing("case", quoted(names(x$results)[lost])), "."
    )
  }
  list(name = found$name, number = match(labels, unique(labels)))
}

# The groups of cases that `by` keeps apart: each case's `index` in their
# `table`.
pool_groups <- function(cases, by) {
  if (is.null(by)) {
    return(list(index = rep(1L, nrow(cases)), table = list()))
  }
  columns <- as.list(cases)[-1]
  if (length(columns) == 0) {
    stop_shortlag(
      "argument", "`by` needs a second grouping column in the formula, as in ",
      "`value ~ time | case + measure`. Or use `moderators`."
    )
  }
  by <- check_choices(by, names(columns), "by")
  groups <- suppressWarnings(number_groups(columns[by], cases$case))
  list(
    index = groups$index,
    table = stats::setNames(utils::tail(groups$table, length(by)), by)
  )
}

# For each column that names the `cases` and is not `used`: the number of cases
# in a `group` that have each of its values. Columns in which all cases differ,
# or all agree, are left out.
shared_names <- function(cases, used = NULL, group = 1) {
  columns <- as.list(cases)[-1]
  counts <- lapply(columns[setdiff(names(columns), used)], function(column) {
    keys <- paste(group, match(column, unique(column)))
    tabulate(match(keys, unique(keys)))
  })
  Filter(\(own) length(own) > length(unique(group)) && max(own) > 1, counts)
}

advise_by <- function(cases) {
  counts <- Filter(function(own) min(own) > 1, shared_names(cases))
  if (length(counts) > 0) {
    name <- names(counts)[which.min(lengths(counts))]
    inform_shortlag(
      "pool", "The cases differ in ", backticked(name), ", and are all pooled ",
      "together. To keep them apart, use `by = ", quoted(name), "`."
    )
  }
}

# The fewest clusters from which a pool generalises.
fewest_clusters <- 3

doubt_nesting <- function(cases, used, group) {
  counts <- shared_names(cases, used, group)
  enough <- fewest_clusters * length(unique(group))
  find_doubts("pool", list(shared = names(counts)[lengths(counts) >= enough]))
}
