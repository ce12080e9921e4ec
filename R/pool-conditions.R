# Pooling experiments, by condition.

plan_conditions <- function(members, group, model, reference) {
  designs <- lapply(members, `[[`, "design")
  model$reference <- check_reference(reference, designs) %||% model$reference
  list(
    model = model, reason = lacks_conditions(members, model$reference, group),
    pool = function(members, k) pool_conditions(members, model$reference)
  )
}

# Why each member is left out of a pool against this `reference`, or NA.
lacks_conditions <- function(members, reference, group) {
  if (length(reference) > 1) {
    stop_argument("reference", "one label, for a pool of conditions", reference)
  }
  labels <- lapply(members, function(member) unique(member$design$labels))
  has <- vapply(labels, function(own) reference %in% own, NA)
  others <- lapply(labels, setdiff, reference)
  keys <- Map(paste, group, others)
  all <- unlist(keys[has])
  alone <- !vapply(keys, \(own) any(own %in% all[duplicated(all)]), NA) &
    group %in% group[has][duplicated(group[has])]
  reason <- vapply(others, function(own) {
    paste0("no other case has ", listing("condition", quoted(own)), ".")
  }, "")
  ifelse(has, ifelse(alone, reason, NA), explain_no_reference(reference))
}

# Against another `reference` than their own, the cases' effects are differences
# of those that were fitted.
pool_conditions <- function(members, reference = NULL) {
  reference <- reference %||% members[[1]]$design$model$reference
  steadied <- without_course(members)
  designs <- lapply(members, `[[`, "design")
  terms <- setdiff(unlist(lapply(designs, `[[`, "labels")), reference)
  weights <- lapply(designs, function(design) {
    own <- design$contrasts$term
    outer(own, terms, "==") - outer(own == reference, terms %in% design$labels)
  })
  pooled <- pool_contrasts(steadied %||% members, weights, terms, nested = TRUE)
  pooled$course <- if (!is.null(steadied)) TRUE
  pooled$unused <- terms[colSums(pooled$variances > 0)[seq_along(terms)] < 2]
  pooled$moments <- list2DF(stack_columns(Map(function(member, case) {
    values <- split(member$values[, 1], point_labels(member$design))
    list(
      case = rep(case, length(values)), label = names(values),
      n = unname(lengths(values)), mean = unname(vapply(values, mean, 0)),
      square = unname(vapply(values, \(y) mean((y - mean(y))^2), 0))
    )
  }, members, seq_along(members))))
  pooled
}

#' @export
size_table.shortlag_pool <- function(x, sign) {
  if (x$kind != "conditions" || is_ratio(x)) {
    stop_shortlag(
      "argument", "`x` must be a pool of condition_test() with `scale = ",
      "\"difference\"`, for its between-case effect size."
    )
  }
  stack_groups(x, function(pool, k) {
    rows <- lapply(pool$rows, `[`, pool$rows$scope == "population")
    sizes <- vapply(seq_along(rows$term), function(k) {
      b <- pool$moments[pool$moments$label == rows$term[k], ]
      a <- pool$moments[pool$moments$label == x$model$reference, ]
      limits <- c(rows$conf.low[k], rows$conf.high[k])
      between_smd(a[a$case %in% b$case, ], b, limits, x$level)
    }, numeric(3))
    size_rows(rows$term, x$model$reference, "between_smd", t(sizes), sign)
  })
}

# From the cases' moments under the reference, `a`, and a condition, `b`. The
# variance of single values across cases is that of the cases' means plus the
# mean square about them, whatever the autocorrelation. For that, the second
# part counts as half its points.
between_smd <- function(a, b, limits, level) {
  between <- stats::var(a$mean) + stats::var(b$mean)
  parts <- c(between, mean(a$square + b$square)) / 2
  if (sum(parts) == 0) {
    return(rep(NA_real_, 3))
  }
  df <- pmax(c(nrow(a) - 1, sum(a$n + b$n - 2) / 2), 1)
  reach <- function(p) sqrt(sum((parts * (df / stats::qchisq(p, df) - 1))^2))
  tail <- (1 - level) / 2
  spread <- sqrt(sum(parts) + c(0, -reach(1 - tail), reach(tail)))
  found <- standardise(c(mean(b$mean - a$mean), limits), spread)
  found[1] <- found[1] * hedges_factor(sum(parts)^2 / sum(parts^2 / df))
  contain_estimate(found)
}
