# The classes of results, and the format in which they are stored.

# Raise this, and extend the methods of migrate(), when a stored field changes.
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
# a result gets its parent's methods from lend_methods().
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
  migrate(new_result(x, oldClass(x)), stored %||% 0)
}

# Refuses a result without this `field`, which earlier releases did not keep.
check_stored_has <- function(x, field, user) {
  if (is.null(x[[field]])) {
    stop_shortlag(
      c("method", "argument"), "This stored result lacks what ", user,
      " needs. Run the analysis again."
    )
  }
}

# An object of the format `from`, in today's.
migrate <- function(x, from) {
  UseMethod("migrate")
}

#' @export
migrate.default <- function(x, from) {
  x
}

# Results stored before format 7 have no parent classes, so R would not find the
# methods that they inherit. This registers those for each analysis' own class,
# for the generics of a `package`.
lend_methods <- function(package, ...) {
  ours <- topenv()
  for (class in setdiff(names(parent_classes), parent_classes)) {
    for (generic in inherited_generics[[package]]) {
      names <- paste0(generic, ".", with_parents(class))
      method <- unlist(mget(names, ours, ifnotfound = list(NULL)))[[1]]
      if (!is.null(method)) {
        registerS3method(generic, class, method, asNamespace(package))
      }
    }
  }
}

inherited_generics <- list(
  base = c("as.data.frame", "plot", "print", "summary"),
  stats = c(
    "coef", "confint", "fitted", "formula", "logLik", "model.frame", "nobs",
    "predict", "residuals", "sigma", "update", "vcov"
  ),
  generics = c("augment", "glance", "tidy"), parameters = "model_parameters",
  performance = "model_performance"
)
