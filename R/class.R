# The classes of results.

# Raise this, and add a step in stored.R, when a stored field changes.
format_version <- 8L

# The parent of each class. Generalised least squares (gls) is what the
# regression engine fits; a cross-lag is a regression of another kind.
parent_classes <- c(
  trend_test = "shortlag_slopes", relation_test = "shortlag_slopes",
  shortlag_slopes = "shortlag_gls", its_test = "shortlag_gls",
  condition_test = "shortlag_gls", shortlag_gls = "shortlag_regression",
  crosslag_test = "shortlag_regression",
  shortlag_regression = "shortlag_result", biascorrect = "shortlag_result",
  pautocorr = "shortlag_result", lag1_test = "shortlag_result",
  shortlag_lag1 = "shortlag_result", randomisation_test = "shortlag_result",
  shortlag_cases = "shortlag_result", shortlag_pool = "shortlag_result",
  ar_calibration = "shortlag_result"
)

# A class vector, with the ancestors of its first class after that.
with_parents <- function(class) {
  parent <- unname(parent_classes[class[1]])
  unique(c(class[1], if (!is.na(parent)) with_parents(parent), class[-1]))
}

# Code that was written for the pautocorr package expects its one class, so such
# a result reaches its parent's methods through pass_to_parents().
new_result <- function(fields, class) {
  attr(fields, "format_version") <- format_version
  class(fields) <- if (class[1] == "pautocorr") class else with_parents(class)
  fields
}

# Every method that reads a stored object starts here, and goes on with what
# this returns.
check_format <- function(x) {
  stored <- attr(x, "format_version")
  if (identical(stored, format_version)) {
    return(x)
  }
  # The pautocorr package's results share our class, and have no version.
  foreign <- is.null(stored) && inherits(x, "pautocorr")
  if (!foreign && !isTRUE(stored %in% seq_len(format_version))) {
    stop_shortlag(
      "format", "This object has format version ", describe(stored), ", but ",
      "this shortlag reads versions up to ", format_version,
      ". Update shortlag, or run the analysis again."
    )
  }
  migrate(new_result(x, oldClass(x)), stored %||% 1, foreign)
}

# Refuses a result without this `field`, which no migration can supply.
check_stored_has <- function(x, field, user) {
  if (is.null(x[[field]])) {
    stop_shortlag(
      c("method", "argument"), "This stored result lacks what ", user,
      " needs. Run the analysis again."
    )
  }
}

# A generic, so that this floor need not know the analyses.
migrate <- function(x, from, foreign) {
  UseMethod("migrate")
}

# The method of each analysis' own class, for the generics that it inherits. A
# result that was stored without its parent classes finds theirs in this way.
pass_to_parents <- function(...) {
  .Class <- with_parents(class(..1)) # nolint
  NextMethod()
}

#' @evalNamespace inherited_methods()
NULL

inherited_methods <- function() {
  generics <- c(
    "as.data.frame", "coef", "confint", "fitted", "formula", "logLik",
    "model.frame", "nobs", "plot", "predict", "print", "residuals", "sigma",
    "summary", "update", "vcov", "generics::augment", "generics::glance",
    "generics::tidy", "parameters::model_parameters",
    "performance::model_performance"
  )
  classes <- setdiff(names(parent_classes), parent_classes)
  all <- cross(generic = generics, class = classes)
  names <- paste0(sub(".*::", "", all$generic), ".", all$class)
  own <- names %in% names(topenv())
  sprintf("S3method(%s,%s,pass_to_parents)", all$generic, all$class)[!own]
}
