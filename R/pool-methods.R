#' @export
result_table.shortlag_pool <- function(x) {
  stack_groups(x)
}

#' @export
result_scale.shortlag_pool <- function(x) {
  kind_of(x)$scale
}

# The tables that `f(pool, k)` makes of the groups, stacked, with each row's
# number of its `group`.
over_groups <- function(x, f = function(pool, k) pool$rows) {
  list2DF(stack_columns(Map(x$pools, seq_along(x$pools), f = function(pool, k) {
    table <- f(pool, k)
    c(table, list(group = rep(k, length(table[[1]]))))
  })))
}

# As over_groups(), with the columns of `by` in front in place of that number.
stack_groups <- function(x, ...) {
  table <- as.list(over_groups(x, ...))
  with_groups(utils::head(table, -1), x$groups, table$group, "by.")
}

group_names <- function(x) {
  if (length(x$groups) > 0) do.call(paste, c(unname(x$groups), sep = ":"))
}

#' @export
result_row.shortlag_pool <- function(x) {
  stack_groups(x, function(pool, k) {
    cases <- length(unique(x$cases$case[x$cases$group == k]))
    own <- kind_of(x)$glance(pool)
    c(list(cases = cases, correlation = x$correlation[k]), own)
  })
}

#' @export
at_level.shortlag_pool <- function(x, level) {
  if (level == x$level) x else with_rows(x, level)
}

#' @export
distinct_terms.shortlag_pool <- function(x, table) {
  groups <- lapply(unname(table[seq_along(x$groups)]), paste0, ": ")
  scope <- ifelse(table$scope == "sample", " (sample)", "")
  do.call(paste0, c(groups, list(table$term, scope)))
}

population_rows <- function(x) {
  rows <- over_groups(x)
  rows$term <- paste0(sprintf("%s: ", group_names(x)[rows$group]), rows$term)
  rows[rows$scope == "population", ]
}

#' @rdname pool_cases
#' @param exponentiate `TRUE` to turn logs into ratios.
#' @param object A result of `pool_cases()`.
#' @export
coef.shortlag_pool <- function(object, ..., exponentiate = FALSE,
                               moderators = FALSE) {
  begin_method(..., .routine = "complete")
  rows <- population_rows(with_moderators(check_format(object), moderators))
  stats::setNames(exponentiated(rows$estimate, exponentiate), rows$term)
}

#' @rdname pool_cases
#' @param parm Character or numeric: the terms to report, by name or position.
#' @export
confint.shortlag_pool <- function(object, parm, level = object$level, ...,
                                  exponentiate = FALSE, moderators = FALSE) {
  begin(...)
  x <- at_level(check_format(object), check_level(level))
  rows <- population_rows(with_moderators(x, moderators))
  limits_matrix(rows, level, if (!missing(parm)) parm, exponentiate)
}

#' @rdname pool_cases
#' @export
nobs.shortlag_pool <- function(object, ...) {
  begin_method(...)
  sum(result_row(check_format(object))$cases)
}

# Each moderator's slope becomes a row of the population, such as "level: age".
#' @export
with_moderator_rows.shortlag_pool <- function(x) {
  if (is.null(x[["moderators"]])) {
    NextMethod()
  }
  x$pools <- lapply(x$pools, function(pool) {
    slopes <- moderator_rows(pool, x$level)
    slopes$term <- paste0(slopes$term, ": ", slopes$moderator)
    slopes$scope <- rep("population", length(slopes$term))
    blank <- rep(NA_integer_, length(slopes$term))
    pool$rows <- Map(function(column, name) {
      c(column, slopes[[name]] %||% column[blank])
    }, pool$rows, names(pool$rows))
    pool
  })
  x
}
