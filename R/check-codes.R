# SPSS files declare codes such as 99 to be missing, and haven keeps the codes.

has_missing_codes <- function(x) {
  any(c("na_values", "na_range") %in% names(attributes(x)))
}

coded_rows <- function(x) {
  if (!has_missing_codes(x)) {
    return(integer())
  }
  range <- attr(x, "na_range") %||% c(NA, NA)
  plain <- as.vector(unclass(x))
  which(plain %in% attr(x, "na_values") | plain >= range[1] & plain <= range[2])
}

# NA in place of the codes, with the class and the value labels kept.
blank_codes <- function(x) {
  rows <- coded_rows(x)
  if (length(rows) == 0) {
    return(x)
  }
  `attributes<-`(replace(unclass(x), rows, NA), attributes(x))
}

# The plain values. 64-bit integers are stored in doubles, whose face value is
# meaningless.
drop_missing_codes <- function(x) {
  if (inherits(x, "integer64")) {
    need_package("bit64", "Reading an integer64 column")
    return(as.double(x))
  }
  if (!inherits(x, "haven_labelled") && !has_missing_codes(x)) {
    return(x)
  }
  as.vector(unclass(blank_codes(x)))
}

# The `value` that R computed for an `expression` has lost any declaration, and
# holds the log of a 99. If each element came from its own row, those of the
# codes become NA; otherwise there is no telling which are wrong.
follow_codes <- function(value, expression, env) {
  sources <- value_sources(expression, env)
  coded <- Filter(\(x) length(coded_rows(x)) > 0, sources)
  if (length(coded) == 0 || length(coded_rows(value)) > 0) {
    return(value)
  }
  plain <- as.vector(unclass(value))
  rows <- unlist(lapply(coded, coded_rows))
  aligned <- all(lengths(coded) == length(plain))
  if (aligned && is_elementwise(expression)) {
    return(replace(plain, rows, NA))
  }
  picked_from <- function(x) all(plain %in% c(NA, drop_missing_codes(x)))
  if (any(vapply(Filter(is.numeric, sources), picked_from, NA)) ||
    (aligned && all(is.na(plain[rows])))) {
    return(value)
  }
  stop_shortlag(
    "codes", "`", typed(expression), "` may have used the missing codes that ",
    backticked(names(coded)[1]), " declares, such as ",
    unclass(coded[[1]])[rows[1]], ", as numbers. Turn them into NA first, ",
    "with haven::zap_missing()."
  )
}

look_up <- function(name, env) {
  tryCatch(get0(name, env), error = function(error) NULL)
}

# The vectors and columns, by name, that a `term` may take its numbers from.
# What only picks its rows is not among them. Nothing is evaluated.
value_sources <- function(term, env) {
  if (is.name(term) && nzchar(term)) {
    x <- look_up(as.character(term), env)
    return(if (is.list(x)) unclass(x) else stats::setNames(list(x), list(term)))
  }
  if (!is.call(term) || length(term) < 2 ||
    called(term) %in% c("zap_missing", "zap_labels", "as_factor", "is.na")) {
    return(NULL)
  }
  parts <- as.list(term)[-1]
  first <- value_sources(parts[[1]], env)
  switch(called(term),
    subset = first,
    transform = ,
    mutate = changed_columns(first, parts[-1], env),
    with = value_sources(parts[[2]], list2env(c(first, list()), parent = env)),
    `$` = ,
    `[[` = ,
    `[` = picked_columns(first, term, env),
    do.call(c, lapply(unname(parts), value_sources, env))
  )
}

# A table's `columns` after some `changes`: each new one has its own sources,
# all under its name.
changed_columns <- function(columns, changes, env) {
  for (name in setdiff(names(changes), "")) {
    scope <- list2env(c(columns, list()), parent = env)
    own <- c(value_sources(changes[[name]], scope), list(NULL))
    columns <- c(
      columns[names(columns) != name], `names<-`(own, rep(name, length(own)))
    )
  }
  columns
}

# Those of a table's `columns` that a subscript names, or else all of them.
picked_columns <- function(columns, term, env) {
  # A lone subscript picks rows in a data.table, and columns only by strings.
  pick <- as.list(term)[min(length(term), 4)]
  bare <- if (called(term) == "$" || length(term) > 3) all.vars(pick[[1]])
  parts <- if (is.call(pick[[1]])) as.list(pick[[1]])[-1] else pick
  keys <- lapply(parts[nzchar(parts)], function(part) {
    variable <- is.name(part) && called(term) != "$"
    if (variable) look_up(as.character(part), env) else part
  })
  single <- all(called(term) == "[[", is.name(term[[2]]), !is.call(pick[[1]]))
  if (single && is.numeric(keys[[1]])) {
    return(columns[keys[[1]]])
  }
  named <- names(columns) %in% c(bare, unlist(Filter(is.character, keys)))
  columns[if (any(named)) named else TRUE]
}

# The name of the function in a call, without its package.
called <- function(call) {
  rev(c("", all.names(call[[1]])))[1]
}

elementwise_functions <- c(
  "(", "+", "-", "*", "/", "^", "log", "log2", "log10", "log1p", "exp", "sqrt",
  "abs", "asin", "asinh", "qlogis", "round", "as.numeric", "as.double",
  "as.integer", "as.vector", "I", "with"
)

is_elementwise <- function(term) {
  if (!is.call(term) || called(term) %in% c("$", "[[")) {
    return(!is.call(term) || (is.name(term[[2]]) && !is.call(term[[3]])))
  }
  called(term) %in% elementwise_functions &&
    all(vapply(as.list(term)[-1], is_elementwise, NA))
}
