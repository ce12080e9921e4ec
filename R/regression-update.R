# A regression's call and formula, which it keeps without their environments.

#' @rdname regression-methods
#' @param formula. A formula in which `.` stands for the same side of
#'   `formula(object)`. Terms that are added to the dot or taken from it, as in
#'   `. ~ . + sleep`, change the `predictors`, or the `covariates` of an
#'   analysis that has none or that has the term there. Those two arguments take
#'   a dot too.
#' @param evaluate `FALSE` to return the new call without running it.
#' @details `formula()` gives the first formula, `value ~ time | case`.
#'   `update()` refits the data and the other values that the result holds, even
#'   if yours have changed since. To use those, give them, as in `data = diary`.
#' @importFrom stats formula update
#' @export
update.shortlag_result <- function(object, formula., ..., evaluate = TRUE) {
  begin_method()
  x <- check_format(object)
  check_has_call(x, "call", "update()")
  given <- as.list(x$call)[-1]
  changes <- as.list(substitute(list(...)))[-1]
  if (any(dots_names(...) == "")) {
    stop_shortlag("argument", "Name the arguments that update() is to change.")
  }
  values <- x[["values"]] %||% list()
  if (!missing(formula.)) {
    given <- with_formula(given, x, formula.)
    changes <- c(changes, .formula = formula.)
  }
  for (name in setdiff(names(changes), ".formula")) {
    given[[name]] <- update_terms(given[[name]], changes[[name]], values)
  }
  if (!check_flag(evaluate, "evaluate")) {
    return(as.call(c(x$call[[1]], given)))
  }
  frame <- environment()
  for (change in changes) {
    home <- environment(change) %||% written_in(change, frame)
    own <- outside_values(change, x$data, home)
    values[names(own)] <- own
  }
  if (!"data" %in% names(changes) && !is.null(given$data)) {
    given$data <- if (is.language(given$data)) given$data else quote(data)
    values[[deparse1(given$data)]] <- x$data
  } else if (is.call(given$data)) {
    values[[deparse1(given$data)]] <- NULL
  }
  given <- lapply(given, with_known, names(values))
  call <- as.call(c(call("::", quote(shortlag), x$call[[1]]), given))
  eval(call, values, parent.frame())
}

#' @rdname regression-methods
#' @export
formula.shortlag_result <- function(x, ...) {
  begin_method(...)
  check_has_call(check_format(x), "recipe", "formula()")
  eval(x$recipe$formula, parent.frame())
}

check_has_call <- function(x, field, user) {
  regression <- inherits(first_result(x), "shortlag_regression")
  if (!regression || (is.null(x[[field]]) && !is.null(x[["recipe"]]))) {
    stop_no_meaning(x, "call of its own", "the whole result of a regression")
  }
  check_stored_has(x, field, user)
}

# The `given` arguments of a result `x`, with its formula changed as `new` says.
with_formula <- function(given, x, new) {
  if (!inherits(new, "formula")) {
    stop_argument("formula.", "a formula, such as `log(.) ~ .`", new)
  }
  old <- x$recipe$formula
  sides <- utils::tail(c(quote(.), as.list(new)[-1]), 2)
  dotted <- has_dot(sides[[2]])
  if (dotted && is_call_to(sides[[2]], c("+", "-", "*", "^", ":"))) {
    given <- with_changed_terms(given, sides[[2]], x[["values"]])
    sides[[2]] <- quote(.)
  }
  # A series' times have moved into its formula.
  given$time <- if (is_call_to(given$x, "~")) given$time
  given$x <- as.call(c(quote(`~`), Map(function(side, before) {
    do.call(substitute, list(side, list(. = before)))
  }, sides, as.list(old)[-1])))
  if (!dotted) check_time_order(old, given$x, x$data)
  given
}

# Someone who writes `. ~ dose` means a predictor, as in lm().
check_time_order <- function(old, new, data) {
  times <- lapply(list(old, new), \(side) split_formula(side, TRUE)$time)
  ranks <- lapply(times, function(term) {
    time <- leaf_value(term, data, baseenv())
    if (is.numeric(time) && length(time) > 1) rank(time)
  })
  if (all(lengths(ranks) > 0) && !identical(ranks[[1]], ranks[[2]])) {
    stop_shortlag(
      "argument", "The right side of the formula is the time, and `",
      typed(times[[2]]), "` would put the series in another order. To add a ",
      "term, write `. ~ . + term`; to change the time, give the formula as `x`."
    )
  }
}

# Each term that the `change` takes away goes from the argument that has it. The
# rest of it goes to the predictors, or without those to the covariates.
with_changed_terms <- function(given, change, values) {
  names <- c(if (!is.null(given$predictors)) "predictors", "covariates")
  changed <- \(name, term) update_terms(given[[name]], call("~", term), values)
  if (!is_call_to(change, "-") || length(change) != 3) {
    given[[names[1]]] <- changed(names[1], change)
    return(given)
  }
  given <- with_changed_terms(given, change[[2]], values)
  before <- lapply(names, changed, quote(.))
  after <- lapply(names, changed, call("-", quote(.), change[[3]]))
  if (identical(after, before)) {
    stop_shortlag(
      "argument", "`", typed(change[[3]]), "` is neither a predictor nor a ",
      "covariate, so cannot be taken out. To drop a trend, use `trend = FALSE`."
    )
  }
  for (k in seq_along(names)) given[[names[k]]] <- after[[k]]
  given
}

has_dot <- function(term) {
  "." %in% all.vars(term)
}

# An argument's `new` expression, in which a formula's dot is the `old` one.
update_terms <- function(old, new, values) {
  if (!is_call_to(new, "~") || !has_dot(new)) {
    return(new)
  }
  text <- values[[deparse1(old)]]
  if (is_call_to(old, "c")) text <- unlist(as.list(old)[-1])
  if (is.character(text %||% old)) {
    old <- stats::reformulate(backticked(text %||% old))
  }
  old <- if (is_call_to(old, "~")) old else as_one_sided(old %||% 1)
  new <- without_environments(stats::update.formula(eval(old), eval(new)))
  if (!identical(new[[2]], 1)) new
}

# The call of the function `name` with the arguments `given`. A formula stands
# for itself, whatever variable held it.
stored_call <- function(name, given) {
  arguments <- Map(function(written, value) {
    whole <- inherits(value, "formula") && is.null(attr(value, "series"))
    if (whole) value else written
  }, given$written, given[names(given$written)])
  without_environments(as.call(c(as.name(name), arguments)))
}

# What that call takes from outside its table, named by the text of each.
stored_values <- function(given) {
  table <- table_of(given)
  found <- lapply(setdiff(names(given$written), "data"), function(name) {
    value <- given[[name]]
    written <- given$written[[name]]
    if (inherits(value, "formula") && is.null(attr(value, "series"))) {
      outside_values(value, table, environment(value))
    } else if (!is.null(given$homes[[name]])) {
      outside_values(written, table, given$homes[[name]])
    } else if (is.language(written) && (is.atomic(value) || is.null(value))) {
      stats::setNames(list(value), deparse1(written))
    }
  })
  without_environments(do.call(c, c(list(list()), found)))
}

# An expression or a value as plain data, which saveRDS() can keep whole.
without_environments <- function(x) {
  if (is.call(x)) {
    return(as.call(lapply(as.list(x), without_environments)))
  }
  if (is.name(x) || is.pairlist(x)) {
    return(x)
  }
  if ((is.atomic(x) || is.list(x)) && !inherits(x, "srcref")) {
    plain <- if (is.list(x)) lapply(unclass(x), without_environments) else x
    `attributes<-`(plain, lapply(attributes(x), without_environments))
  }
}
