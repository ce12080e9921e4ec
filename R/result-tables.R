# Results as tables: for as.data.frame(), broom and modelsummary.

# nolint start: object_name_linter.
#' @rdname shortlag-tables
#' @export
as.data.frame.shortlag_result <- function(x, row.names = NULL, optional = FALSE,
                                          ..., stringsAsFactors = FALSE) {
  table <- tidy.shortlag_result(x, ...)
  row.names(table) <- row.names
  text <- vapply(table, is.character, NA)
  if (check_flag(stringsAsFactors, "stringsAsFactors")) {
    table[text] <- lapply(table[text], factor)
  }
  table
}
# nolint end

# What data.frame(), broom and modelsummary pass whatever the model.
broom_arguments <- c(
  "check.names", "fix.empty.names", "validRN", "conf.int", "conf.level",
  "conf_level", "exponentiate", "effects", "quick", "verbose", "vcov",
  "coef_rename", "gof_map", "metrics", "moderators", "ci_random",
  "pretty_names"
)

# The columns that hold an effect, which for counts is a log.
effect_sized <- c(
  "estimate", "conf.low", "conf.high", "total", "total.low", "total.high",
  "standardised"
)

#' @exportS3Method generics::tidy
tidy.shortlag_result <- function(x, conf.int = TRUE, conf.level = NULL, ...,
                                 level = NULL, exponentiate = FALSE,
                                 moderators = FALSE) {
  begin_method(..., .routine = broom_arguments)
  x <- check_format(x)
  if (!is.null(conf.level %||% level)) {
    x <- at_level(x, check_level(conf.level %||% level, "conf.level"))
  }
  table <- result_table(with_moderators(x, moderators))
  scale <- result_scale(x)
  if (check_flag(exponentiate, "exponentiate")) {
    logs <- intersect(effect_sized, names(table))
    table[logs] <- lapply(table[logs], exp)
    scale <- sub("^exp of log ", "", sprintf("exp of %s", scale))
  }
  table$scale <- if (length(scale) > 0) rep(scale, length(table$estimate))
  if (!check_flag(conf.int, "conf.int")) {
    table[c("conf.low", "conf.high")] <- NULL
  }
  new_table(table)
}

#' @exportS3Method generics::glance
glance.shortlag_result <- function(x, ..., exponentiate = FALSE) {
  begin_method(..., .routine = broom_arguments)
  row <- result_row(check_format(x))
  logs <- intersect(c("level", "slope", "trend"), names(row))
  row[logs] <- lapply(row[logs], exponentiated, exponentiate)
  row$nobs <- row[["n"]] %||% row[["cases"]]
  new_table(row)
}

# modelsummary asks the parameters package first, and needs each term once.
#' @exportS3Method parameters::model_parameters
model_parameters.shortlag_result <- function(model, ci = NULL, ...) {
  table <- tidy.shortlag_result(model, ..., level = ci)
  table$term <- distinct_terms(check_format(model), table)
  names <- c(
    term = "Parameter", estimate = "Coefficient", std.error = "SE",
    conf.low = "CI_low", conf.high = "CI_high", p.value = "p"
  )
  known <- names(table) %in% names(names)
  names(table)[known] <- names[names(table)[known]]
  table[!is.na(table$Parameter), ]
}

# The foot of a modelsummary table takes one row, and shows every digit of it.
#' @exportS3Method performance::model_performance
model_performance.shortlag_result <- function(model, ...) {
  row <- glance.shortlag_result(model, ...)
  cases <- row[["cases"]] %||% if (!is.null(row[["case"]])) is.na(row$reason)
  data.frame(nobs = sum(nobs(model), na.rm = TRUE), Cases = sum(cases %||% NA))
}

#' @exportS3Method insight::n_obs
n_obs.shortlag_cases <- function(x, ...) {
  begin_method(..., .routine = broom_arguments)
  sum(nobs(x), na.rm = TRUE)
}
