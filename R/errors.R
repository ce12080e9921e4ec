new_condition <- function(kind, type, ...) {
  structure(
    class = c(paste0("shortlag_", c(kind, type)), type, "condition"),
    list(message = paste0(...), call = NULL)
  )
}

stop_shortlag <- function(kind, ...) {
  stop(new_condition(paste0("error_", kind), "error", ...))
}

warn_shortlag <- function(kind, ...) {
  warning(new_condition(paste0("warning_", kind), "warning", ...))
}

inform_shortlag <- function(kind, ...) {
  message(new_condition(paste0("message_", kind), "message", ..., "\n"))
}

# The value of `code`, which gives each of our messages, and each warning about
# an argument, only the first time. Every case would repeat them.
saying_once <- function(code) {
  given <- character()
  once <- function(restart) {
    function(condition) {
      if (conditionMessage(condition) %in% given) invokeRestart(restart)
      given <<- c(given, conditionMessage(condition))
    }
  }
  withCallingHandlers(
    code, shortlag_message = once("muffleMessage"),
    shortlag_warning_argument = once("muffleWarning")
  )
}

stop_argument <- function(name, wanted, value) {
  stop_shortlag(
    "argument", "`", name, "` must be ", wanted, ", not ", describe(value), "."
  )
}

explain_limit <- function(what, size, limit, remedy) {
  paste0(
    what, " is ", format_count(size), ", above the limit of ",
    format_count(limit), ". ", remedy
  )
}

# A value as an error message shows it.
describe <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (!is.atomic(x) || is.object(x) || is.array(x)) {
    return(paste0("an object of class <", class(x)[1], ">"))
  }
  if (length(x) == 0 || length(x) > 4) {
    return(paste("a", mode(x), "vector of length", length(x)))
  }
  toString(if (is.character(x)) quoted(x) else x)
}
