# The size limits that ?shortlag states.
limits <- list(
  length = 1e6, resampled_length = 1e4, its_length = 1000, phases = 20,
  conditions = 12, lags = 1000, replicates = 1e7, nsim = 1e9, cases = 1e6,
  cells = 1e5, stored = 2e7, order = 100, terms = 100, predictors = 4,
  covariates = 20, regions = 30
)

is_plain_number <- function(x, several) {
  is.numeric(x) && !is.object(x) && all(is.finite(x)) &&
    (length(x) == 1 || (several && length(x) > 1))
}

describe_range <- function(lower, upper, open) {
  if (is.finite(upper)) {
    paste0(if (open) " strictly", " between ", lower, " and ", upper)
  } else if (is.finite(lower)) {
    paste(if (open) " above" else " of at least", lower)
  }
}

check_number <- function(x, name, lower = -Inf, upper = Inf, open = FALSE,
                         several = FALSE) {
  if (is_plain_number(x, several)) {
    inside <- if (open) x > lower & x < upper else x >= lower & x <= upper
    if (all(inside)) {
      return(as.double(x))
    }
    x <- x[!inside][1]
  }
  noun <- if (several) "one or more numbers" else "one number"
  stop_argument(name, paste0(noun, describe_range(lower, upper, open)), x)
}

check_probability <- function(x, name, several = FALSE) {
  check_number(x, name, 0, 1, open = TRUE, several = several)
}

check_level <- function(level, name = "level") {
  check_number(check_probability(level, name), name, 0, 0.9999)
}

check_alpha <- function(alpha) {
  check_number(check_probability(alpha, "alpha"), "alpha", 1e-4, 1)
}

check_max_rho <- function(max_rho) {
  check_number(max_rho, "max_rho", 0, 1)
}

check_correlation <- function(x, name) {
  check_number(x, name, -1, 1, open = TRUE, several = TRUE)
}

check_count <- function(x, name, lower, limit, several = FALSE) {
  if (!is_plain_number(x, several) || any(x != round(x) | x < lower)) {
    noun <- if (several) "whole numbers" else "one whole number"
    stop_argument(name, paste(noun, "of at least", lower), x)
  }
  check_limit(x, limit, backticked(name), "Use a smaller value.")
  as.double(x)
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) {
    stop_argument(name, "TRUE or FALSE", x)
  }
  as.vector(x)
}

# Like match.arg(): the whole set stands for its first member, and a unique
# abbreviation will do.
check_choice <- function(x, choices, name) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (length(x) != 1) {
    stop_choice(x, choices, name)
  }
  check_choices(x, choices, name)
}

check_choices <- function(x, choices, name) {
  if (!is.character(x) || length(x) == 0) {
    stop_choice(x, choices, name)
  }
  matched <- choices[pmatch(x, choices, duplicates.ok = TRUE)]
  if (anyNA(matched)) {
    stop_choice(x[is.na(matched)][1], choices, name)
  }
  unique(matched)
}

# R's own tests list the three sides in several orders, as ours do.
check_alternative <- function(x) {
  sides <- c("two.sided", "less", "greater")
  listed <- is.character(x) && setequal(x, sides)
  check_choice(if (listed) x[1] else x, sides, "alternative")
}

# Several of `choices`, where "all" stands for `everything`.
check_methods <- function(method, choices, everything = choices) {
  method <- check_choices(method, c("all", choices), "method")
  if ("all" %in% method) setdiff(c(everything, method), "all") else method
}

stop_choice <- function(x, choices, name) {
  stop_argument(name, paste("one of", enumerate(quoted(choices), "or", Inf)), x)
}

check_given <- function(absent, name) {
  if (absent) {
    stop_shortlag("argument", "`", name, "` is missing, and has no default.")
  }
}

check_limit <- function(size, limit, what, remedy) {
  if (any(size > limit)) {
    stop_shortlag("limit", explain_limit(what, max(size), limit, remedy))
  }
}

check_size <- function(size, what, limit = limits$stored) {
  check_limit(size, limit, what, "Make one of them smaller.")
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    stop_shortlag(
      "package", purpose, " needs the ", package, " package. Install it."
    )
  }
}

check_string <- function(x, name) {
  if (!is.character(x) || length(x) != 1 || x %in% c(NA, "") || !validEnc(x)) {
    stop_argument(name, "one string", x)
  }
  x
}
