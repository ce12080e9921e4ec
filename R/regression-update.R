# A regression's call and formula, which it keeps without their environments.

#' @rdname regression-methods
#' @param formula. A formula in which `.` stands for the same side of
#'   `formula(object)`. Terms that are added to the dot or taken from it, as in
#'   `. ~ . + sleep`, change the `predictors`, or the `covariates` of an
#'   analysis that has none. Those two arguments take a dot too.
#' @param evaluate `FALSE` to return the new call without running it.
#' @details `formula()` gives the first formula, `value ~ time | case`.
#'   `update()` runs the call again where you are, as it does for [lm()]. If the
#'   name of the table is not found there, it uses the result's copy.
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
  if (!missing(formula.)) {
    given <- with_formula(given, x$recipe$formula, formula.)
  }
  for (name in names(changes)) {
    given[[name]] <- update_terms(given[[name]], changes[[name]])
  }
  if (!check_flag(evaluate, "evaluate")) {
    return(as.call(c(x$call[[1]], given)))
  }
  env <- parent.frame()
  table <- x$call[["data"]]
  if (is.name(table) && !is_variable(typed(table), env)) {
    env <- list2env(stats::setNames(x["data"], typed(table)), parent = env)
  }
  eval(as.call(c(call("::", quote(shortlag), x$call[[1]]), given)), env)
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

# The `given` arguments, with the `old` formula changed as `new` says.
with_formula <- function(given, old, new) {
  if (!inherits(new, "formula")) {
    stop_argument("formula.", "a formula, such as `log(.) ~ .`", new)
  }
  sides <- utils::tail(c(quote(.), as.list(new)[-1]), 2)
  if (is_call_to(sides[[2]], c("+", "-", "*")) && has_dot(sides[[2]])) {
    name <- if (is.null(given$predictors)) "covariates" else "predictors"
    given[[name]] <- update_terms(given[[name]], call("~", sides[[2]]))
    sides[[2]] <- quote(.)
  }
  # A series' times have moved into its formula.
  given$time <- if (is_call_to(given$x, "~")) given$time
  given$x <- as.call(c(quote(`~`), Map(function(side, before) {
    do.call(substitute, list(side, list(. = before)))
  }, sides, as.list(old)[-1])))
  given
}

has_dot <- function(term) {
  "." %in% all.vars(term)
}

# An argument's `new` expression, in which a formula's dot is the `old` one.
update_terms <- function(old, new) {
  if (!is_call_to(new, "~") || !has_dot(new)) {
    return(new)
  }
  if (is.character(old)) {
    old <- stats::reformulate(backticked(old))
  }
  old <- if (is_call_to(old, "~")) old else as_one_sided(old %||% 1)
  without_environments(stats::update.formula(eval(old), eval(new)))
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
