#' One answer for a study of many cases
#'
#' Pools the changes of [its_test()], or the coefficients of [biascorrect()],
#' over the cases of a study. The usual multilevel models reject too often or
#' cover too seldom at these lengths; `vignette("many-cases")` has examples, and
#' `vignette("validation")` the figures.
#'
#' Each mean comes in two scopes. The `population` is cases like these: use it
#' to generalise. The `sample` is these very cases, so it has no uncertainty
#' from which cases were chosen, and usually more power.
#'
#' @section Interventions:
#' The terms are the change in `level` and in `slope`, and the `average` effect
#' of [its_effect()]. A pool is of the change between two labels: those that
#' most cases start with, unless `reference` says otherwise. A case's value is
#' the mean over its changes between them, wherever they are and whichever way
#' they go, each signed as the second less the first. A case that has none is
#' left out and named, and so are the phases that no case contributes. If A1
#' and A2 mean the same, give them one label.
#'
#' The cases may differ in design, variance and effect, but share one
#' autocorrelation (and with robust errors one share of noise), which they
#' estimate together. So a case's estimate and interval, in `cases` and in the
#' forest plot, differ from those of that case alone: alone it must allow for
#' every autocorrelation that its few points leave open, and its interval is
#' usually wider.
#'
#' The population's interval is the t interval of the cases' estimates, which
#' holds its level although their variances differ. The sample's mixes Welch's t
#' distribution over the autocorrelation, weighted by its restricted likelihood
#' and by a prior chosen to hold the level near 1.
#'
#' @section AR coefficients:
#' Each case keeps its own mean, trend and variance, and gives its exact
#' restricted likelihood, so no correction for bias is needed and cases count
#' from 4 points. The partial autocorrelations vary normally between cases, and
#' the centre and spread of that normal are integrated out. Each case's estimate
#' is shrunk towards the mean, the more so the less it says itself.
#'
#' @section Cases that move together:
#' Where cases have values at the same times, the mean correlation of their
#' innovations is estimated, and a positive one widens the intervals.
#'
#' @param x A result of [its_test()] or [biascorrect()] with `| case`. For the
#'   methods, a result of `pool_cases()`.
#' @param by Character: grouping columns of the formula to keep apart, such as
#'   `"measure"` for `| case + measure`.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param reference `NULL`, or the label of the phase to compare with. A second
#'   label names the other phase.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @return A list of class `"shortlag_pool"`. `cases` is a data frame of each
#'   case's `estimate`, `std.error`, `conf.low` and `conf.high` by `term`,
#'   `correlation` that of the cases in each group, and `left.out` the reason
#'   for each case that was not pooled.
#'
#'   `as.data.frame()` has the `by` columns, then `term`, `scope`, `estimate`,
#'   `conf.low`, `conf.high`, `p.value`, `between.sd` (the spread between
#'   cases), the number of `cases`, and the spread's limits `between.low` and
#'   `between.high`, and `std.error`. `coef()` and `confint()` give the
#'   population's rows, and `nobs()` the number of cases. For counts, all are
#'   logs of rate ratios.
#' @seealso [study_pool()] to plan such a study; [cycle_length()].
#' @examples
#' # The simulated vole sites share one cycle.
#' sites <- subset(hokkaido.voles, site <= 20)
#' fits <- biascorrect(log(density) ~ year | site, data = sites, order = 2)
#' pooled <- pool_cases(fits)
#' pooled
#' plot(pooled)
#' @order 1
#' @export
pool_cases <- function(x, by = NULL, level = 0.95, ..., reference = NULL) {
  check_given(missing(x), "x")
  begin(...)
  level <- check_level(level)
  x <- check_poolable(x)
  members <- pool_members(x)
  groups <- pool_groups(x$cases, by)
  reason <- ifelse(lengths(members) > 0, NA, x$reason)
  reason[is.na(reason) & lengths(members) == 0] <-
    "one point after the change gives no line. Use `trend = FALSE`."
  reference <- check_reference(reference, members)
  sets <- split(which(is.na(reason)), groups$index[is.na(reason)])
  pairs <- NULL
  if (is.null(x[["model"]]) && inherits(first_result(x), "its_test")) {
    pairs <- labels_of_sets(members, sets, reference)
    for (k in seq_along(sets)) {
      set <- sets[[k]]
      reason[set] <- vapply(members[set], lacks_change, "", pairs[[k]])
    }
  }
  usable <- which(is.na(reason))
  alone <- usable[tabulate(groups$index[usable])[groups$index[usable]] < 2]
  reason[alone] <- "no other case is left in its group."
  sets <- split(which(is.na(reason)), groups$index[is.na(reason)])
  if (length(sets) == 0) {
    stop_shortlag(
      "pool", "`x` has fewer than two cases to pool",
      if (!is.null(by)) " in each group of `by`", ".",
      sprintf(" In %s, %s", quoted(names(x$results)), reason)[
        setdiff(seq_along(reason), usable)[1]
      ][length(usable) < length(reason)]
    )
  }
  model <- pooled_model(x, members[[sets[[1]][1]]])
  pools <- map_on_workers(names(sets), function(k) {
    pool_set(members[sets[[k]]], model, pairs[[k]])
  })
  labels <- names(x$results)
  pool <- new_result(
    list(
      groups = lapply(groups$table, `[`, as.integer(names(sets))),
      level = level,
      model = model, name = sub("^.*? of ", "", x$title, perl = TRUE),
      cases = pooled_cases(pools, sets, labels, groups),
      correlation = vapply(pools, `[[`, 0, "correlation"),
      left.out = stats::setNames(reason, labels)[!is.na(reason)], pools = pools
    ),
    "shortlag_pool"
  )
  at_level(pool, level)
}

check_poolable <- function(x) {
  if (inherits(x, c("its_test", "biascorrect"))) {
    stop_shortlag(
      "pool",
      "`x` has one case, and pooling needs at least two. Name the cases ",
      "in the formula, as in `value ~ time | case`."
    )
  }
  fits <- inherits(x, "shortlag_cases") && (!is.null(x[["model"]]) ||
    inherits(first_result(x), c("its_test", "biascorrect")))
  if (!fits) {
    stop_shortlag(
      c("pool", "argument"), "`x` must be a result of its_test() or ",
      "biascorrect() with `| case`, not ",
      if (inherits(x, "shortlag_cases")) "of another analysis" else describe(x),
      "."
    )
  }
  check_format(x)
}

# What each case brings, or NULL.
pool_members <- function(x) {
  members <- unname(x$results)
  for (case in x[["uncorrected"]]) {
    members[[case$case]] <- case
  }
  lapply(members, function(member) if (!identical(member$modelled, 1L)) member)
}

pooled_model <- function(x, first) {
  if (inherits(first, "its_test")) {
    return(c(first$model[c("errors", "max_rho", "family")], first["trend"]))
  }
  x[["model"]] %||% first[c("order", "trend", "reliability")]
}

pool_groups <- function(cases, by) {
  columns <- as.list(cases)[-1]
  if (is.null(by)) {
    varying <- names(
      Filter(function(column) length(unique(column)) > 1, columns)
    )
    if (length(varying) > 1) {
      inform_shortlag(
        "pool", "The cases differ in ", enumerate(backticked(varying)),
        ", and ",
        "are all pooled together. To keep some apart, use `by`, as in `by = ",
        quoted(varying[2]), "`."
      )
    }
    return(list(index = rep(1L, nrow(cases)), table = list()))
  }
  if (length(columns) == 0) {
    stop_shortlag(
      "argument", "`by` needs a second grouping column in the formula, as in ",
      "`value ~ time | case + measure`."
    )
  }
  by <- check_choices(by, names(columns), "by")
  groups <- suppressWarnings(number_groups(columns[by], cases$case))
  list(
    index = groups$index,
    table = stats::setNames(utils::tail(groups$table, length(by)), by)
  )
}

pool_set <- function(members, model, labels) {
  if (!is.null(model$order)) {
    return(pool_ar(members, model))
  }
  responses <- lapply(members, function(x) cbind(x$x[observed_cells(x)]))
  slots <- time_slots(lapply(members, `[[`, "time"))
  pooled <- pool_changes(members, responses, slots, labels)
  pooled$unused <- setdiff(unlist(lapply(members, plain_labels)), labels)
  pooled
}

pooled_cases <- function(pools, sets, labels, groups) {
  tables <- Map(function(pool, set) {
    own <- pool$shrunk %||% list(
      estimate = pool$unit * ifelse(pool$has, pool$estimates, NA),
      sd = pool$unit * sqrt(pool$variances)
    )
    terms <- if (is.null(pool$shrunk)) pooled_terms else ar_terms(ncol(own$sd))
    kept <- which(!is.na(own$estimate))
    case <- set[row(own$estimate)[kept]]
    c(
      list(
        case = labels[case],
        group = match(groups$index[case], as.integer(names(sets)))
      ),
      list(
        term = terms[col(own$estimate)[kept]], estimate = own$estimate[kept],
        std.error = own$sd[kept]
      )
    )
  }, pools, sets)
  list2DF(stack_columns(tables))
}

pool_rows <- function(x, k) {
  (if (is.null(x$model$order)) change_rows else ar_rows)(x$pools[[k]], x$level)
}

#' @export
result_table.shortlag_pool <- function(x) {
  stack_groups(x, lapply(seq_along(x$pools), pool_rows, x = x))
}

stack_groups <- function(x, tables) {
  group <- rep(
    seq_along(tables), vapply(tables, \(table) length(table[[1]]), 0)
  )
  with_groups(stack_columns(tables), x$groups, group, "by.")
}

group_names <- function(x) {
  if (length(x$groups) > 0) do.call(paste, c(unname(x$groups), sep = ":"))
}

#' @export
result_row.shortlag_pool <- function(x) {
  stack_groups(x, lapply(seq_along(x$pools), function(k) {
    c(
      list(
        cases = length(unique(x$cases$case[x$cases$group == k])),
        correlation = x$correlation[k]
      ),
      x$pools[[k]][intersect("rho", names(x$pools[[k]]))]
    )
  }))
}

#' @export
at_level.shortlag_pool <- function(x, level) {
  x$level <- level
  margin <- stats::qnorm((1 + level) / 2) * x$cases$std.error
  x$cases$conf.low <- x$cases$estimate - margin
  x$cases$conf.high <- x$cases$estimate + margin
  x
}

#' @export
distinct_terms.shortlag_pool <- function(x, table) {
  groups <- lapply(unname(table[seq_along(x$groups)]), paste0, ": ")
  scope <- ifelse(table$scope == "sample", " (sample)", "")
  do.call(paste0, c(groups, list(table$term, scope)))
}

population_rows <- function(x) {
  stack_columns(lapply(seq_along(x$pools), function(k) {
    rows <- pool_rows(x, k)
    rows$term <- paste0(sprintf("%s: ", group_names(x)[k]), rows$term)
    lapply(rows, `[`, rows$scope == "population")
  }))
}

#' @rdname pool_cases
#' @param exponentiate `TRUE` to turn logs into ratios.
#' @param object A result of `pool_cases()`.
#' @export
coef.shortlag_pool <- function(object, ..., exponentiate = FALSE) {
  begin_method(..., .routine = "complete")
  rows <- population_rows(check_format(object))
  stats::setNames(exponentiated(rows$estimate, exponentiate), rows$term)
}

#' @rdname pool_cases
#' @param parm Character or numeric: the terms to report, by name or position.
#' @export
confint.shortlag_pool <- function(object, parm, level = object$level, ...,
                                  exponentiate = FALSE) {
  begin(...)
  level <- check_level(level)
  rows <- population_rows(at_level(check_format(object), level))
  limits_matrix(
    rows$conf.low, rows$conf.high, rows$term, level, if (!missing(parm)) parm,
    exponentiate
  )
}

#' @rdname pool_cases
#' @export
nobs.shortlag_pool <- function(object, ...) {
  begin_method(...)
  sum(result_row(check_format(object))$cases)
}

# The two mean coefficients of an AR(2) pool over all pairs of their quantiles.
pooled_phi <- function(pool) {
  psi <- cross(
    first = pool$psi[[1]]$population, second = pool$psi[[2]]$population
  )
  phi <- to_phi(rbind(psi$first, psi$second), 2)
  list(
    phi1 = phi[1, ], phi2 = phi[2, ],
    weight = c(outer(score_weights(), score_weights()))
  )
}
