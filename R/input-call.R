# Capturing a call. Apart from begin(), nothing else reads an exported
# function's frame or the stack.

# The arguments of the calling function as a plain list, with its defaults. The
# element `written` has the expression of each one that was given.
#
# An argument that may name a column has one of the `readers`. That is a
# function of its expression, its value (evaluated only if it is used), the
# environment in which it was typed, and the table. Those environments are the
# `homes`.
capture_call <- function(readers = list()) {
  frame <- parent.frame()
  analysis <- sys.function(-1)
  enter(frame)
  places <- match_places(analysis, sys.call(-1), parent.frame(2), frame)
  given <- defaults_of(analysis)
  unknown <- names(places)[!names(places) %in% names(given)]
  check_arguments(analysis, unknown, \(name) name %in% names(places))
  written <- lapply(places, \(place) do.call(substitute, list(place, frame)))
  plain <- names(places)[!names(places) %in% names(readers)]
  homes <- list()
  given[plain] <- lapply(places[plain], eval, frame)
  for (name in names(readers)[names(readers) %in% names(places)]) {
    homes[[name]] <- written_in(written[[name]], frame)
    given[name] <- list(readers[[name]](
      written[[name]], eval(places[[name]], frame), homes[[name]],
      table_of(given)
    ))
  }
  c(given, list(written = written, homes = homes))
}

# The default of each argument of `f`, or NULL.
defaults_of <- function(f) {
  defaults <- as.list(formals(f))
  lapply(defaults[names(defaults) != "..."], \(x) if (!is.name(x)) eval(x))
}

# For each argument of a `call`, the variable of the `frame` that holds it. That
# is its own, unless the call starts with a table and a formula in either order,
# as in a pipe: the table is then `data`, and the others are matched anew.
match_places <- function(analysis, call, caller, frame) {
  places <- argument_places(analysis, call, caller)
  leading <- which(names(places) %in% c("", "x"))[1:2]
  if (!anyNA(leading) &&
    "data" %in% setdiff(names(formals(analysis)), names(places))) {
    tables <- c("data.frame", "scdf")
    first <- eval(places[[leading[1]]], frame)
    # The second may name a column, and so have no value here.
    second <- if (inherits(first, c(tables, "formula"))) {
      tryCatch(eval(places[[leading[2]]], frame), error = \(error) NULL)
    }
    both <- list(first, second)
    is_formula <- vapply(both, inherits, NA, "formula")
    is_table <- vapply(both, inherits, NA, tables) & rev(is_formula)
    names(places)[leading[is_table]] <- "data"
  }
  places <- as.list(match.call(analysis, as.call(c(analysis, places))))[-1]
  Filter(function(place) is_given(place, frame), places)
}

# A call's arguments in their order and with their tags, each as the name that
# it has inside the function.
argument_places <- function(analysis, call, caller) {
  given <- as.list(match.call(function(...) NULL, call, envir = caller))[-1]
  tags <- names(given) %||% character(length(given))
  numbers <- stats::setNames(as.list(seq_along(given)), tags)
  matched <- as.list(
    match.call(analysis, as.call(c(analysis, numbers)), expand.dots = FALSE)
  )[-1]
  dots <- matched[["..."]]
  matched[["..."]] <- NULL
  names <- c(names(matched), sprintf("..%d", seq_along(dots)))
  names[as.integer(c(matched, dots))] <- names
  stats::setNames(lapply(names, as.name), tags)
}

# Where an argument was typed, which is not its function's caller if it came
# through `...`, as in lapply().
written_in <- function(expression, frame) {
  frames <- sys.frames()
  own <- match(TRUE, vapply(frames, identical, NA, frame))
  for (i in rev(seq_len(own))) {
    if (any(vapply(as.list(sys.call(i))[-1], identical, NA, expression))) {
      return(do.call(parent.frame, list(), envir = frames[[i]]))
    }
  }
  do.call(parent.frame, list(), envir = frame)
}
