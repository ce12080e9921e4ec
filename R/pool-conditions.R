# Pooling experiments, by condition.

# The members with their effects taken against another `reference`. One that
# lacks it has the `reason` instead.
against_reference <- function(members, reference) {
  if (length(reference) > 1) {
    stop_argument("reference", "one label, for a pool of conditions", reference)
  }
  lapply(members, function(member) {
    if (is.null(member) || member$model$reference == reference) {
      return(member)
    }
    model <- replace(member$design$model, "reference", reference)
    tryCatch(
      replace(member, "design", list(condition_design(member$sessions, model))),
      shortlag_error = function(error) list(reason = conditionMessage(error))
    )
  })
}

pool_conditions <- function(members) {
  tests <- lapply(members, function(member) member$design$contrasts$test)
  terms <- unique(unlist(tests))
  weights <- lapply(tests, function(own) 1 * outer(own, terms, "=="))
  pooled <- pool_contrasts(members, weights, terms, nested = TRUE)
  pooled$baselines <- t(vapply(members, function(member) {
    design <- member$design
    y <- member$values[point_labels(design) == design$model$reference, 1]
    c(n = length(y), mean = mean(y), squares = mean((y - mean(y))^2))
  }, numeric(3)))
  pooled
}

#' @export
size_table.shortlag_pool <- function(x, sign) {
  if (is.null(x$model$reference) || is_count_pool(x)) {
    stop_shortlag(
      "argument", "`x` must be a pool of condition_test() with `scale = ",
      "\"difference\"`, for its between-case effect size."
    )
  }
  stack_groups(x, lapply(x$pools, function(pool) {
    rows <- lapply(pool$rows, `[`, pool$rows$scope == "population")
    sizes <- vapply(seq_along(rows$term), function(k) {
      has <- pool$variances[, match(rows$term[k], pool$terms)] > 0
      difference <- c(rows$estimate[k], rows$conf.low[k], rows$conf.high[k])
      between_smd(difference, pool$baselines[has, ], x$level)
    }, numeric(3))
    size_rows(rows$term, "between_smd", t(sizes), sign)
  }))
}

# The variance of single values across cases is that of the cases' means plus
# the mean square about them, whatever the autocorrelation. For that the second
# part counts as half its points.
between_smd <- function(difference, baselines, level) {
  parts <- c(stats::var(baselines[, "mean"]), mean(baselines[, "squares"]))
  df <- pmax(c(nrow(baselines) - 1, sum(baselines[, "n"] - 1) / 2), 1)
  reach <- function(p) sqrt(sum((parts * (df / stats::qchisq(p, df) - 1))^2))
  tail <- (1 - level) / 2
  spread <- sqrt(sum(parts) + c(0, -reach(1 - tail), reach(tail)))
  found <- standardise(difference, if (spread[1] > 0) spread else NA * spread)
  holding(found * c(hedges_factor(sum(parts)^2 / sum(parts^2 / df)), 1, 1))
}
