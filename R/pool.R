#' One answer for a study of many cases
#'
#' Pools the effects of [condition_test()], the changes of [its_test()], the
#' slopes of [trend_test()] and [relation_test()], or the coefficients of
#' [crosslag_test()] and [biascorrect()], over the cases of a study. The usual
#' multilevel models reject too often or cover too seldom at these lengths;
#' `vignette("many-cases")` has examples, and `vignette("methods")` the
#' formulas.
#'
#' Each mean comes in two scopes. The `population` is cases like these: use it
#' to generalise. The `sample` is these very cases, so it has no uncertainty
#' from which cases were chosen, and usually more power.
#'
#' @section Conditions:
#' Each condition is a term, pooled over the cases that have it, against the
#' analysis' reference or another `reference`. A case that shares no other
#' condition with the rest is left out and named. The population's interval
#' always holds the sample's. [effect_sizes()] gives the standardised
#' difference.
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
#' @section Trends and relations:
#' The pool is of the slopes within cases. A case whose predictor or times leave
#' its slope more than four times the usual variance counts for less, in
#' proportion. The population's interval always holds the sample's. A trend has
#' a second term for the answer against a random walk, and a column `against`.
#'
#' @section Cross-lags:
#' The cases' equations are summed and corrected together, so each counts by how
#' much its variables vary, and from two pairs of values. Each has its own
#' level, trend and shocks; the covariates' effects are pooled. A case's
#' estimate is one step from the pooled one, towards its own data. If no
#' stationary model removes the bias, the nearest is given with a doubt.
#'
#' @section What the cases share:
#' The cases may differ in design, variance and effect, but share one
#' autocorrelation (and with robust errors one share of noise), which they
#' estimate together. So a case's estimate and interval, in `cases` and in the
#' forest plot, differ from those of that case alone: alone it must allow for
#' every autocorrelation that its few points leave open, and its interval is
#' usually wider.
#'
#' @section AR coefficients:
#' Each case keeps its own mean, trend and variance. No correction for bias is
#' needed, so cases count from 4 points. Each case's estimate is shrunk towards
#' the mean, the more so the less it says itself, so do not regress those on a
#' trait: use `moderators`. If every case could be a
#' random walk the printout says so, and an AR(1) interval reaches 1.
#'
#' Fitted with `reliability = NA`, the cases share one reliability from 0.3 to
#' 1. It is estimated in a row of its own, and the other intervals allow for
#' that. The pool's `doubts` say, with a remedy, if its cases show noise, a
#' weekly pattern, or days that differ, and these were not declared. Each is a
#' rough test on up to 100 of the cases.
#'
#' @section Who responds more:
#' `moderators` relate each term to what describes the cases. The slopes are
#' adjusted for each other, and allow the cases' variances to differ. For AR
#' coefficients the moderators enter the mean of the likelihood, so nothing is
#' shrunk; with an unknown reliability they are taken at its estimate. A case
#' that lacks a value stays in the means, and is left out of the slopes. A
#' moderator describes: it need not cause the difference.
#'
#' @section Classes, hospitals and studies:
#' Cases of one `cluster` may be alike. The population is then one of clusters,
#' in whose mean each counts the same, and its interval always holds the
#' sample's. The moderators' intervals allow for the clusters too. That needs at
#' least three; a term that fewer have gets no limits in the population.
#'
#' @section Groups:
#' With `by`, `summary()` has the `differences` of each group's mean from the
#' first's, with intervals and p-values. They take the groups as independent,
#' which several measures of the same people are not.
#'
#' @section Cases that move together:
#' Weather, a school term or a national trend moves all cases at once, and can
#' pass for an effect in each. So pools of effects allow for a drift that the
#' cases share, with its own autocorrelation, and take it out of the estimates
#' as far as it can be told from them. Staggered starts are what tell it apart.
#' That costs independent cases a little power, and needs times that mean the
#' same in every case. `max_rho` bounds the drift's autocorrelation too.
#' `glance()` says whether a `drift` clearly shows. If the data favour one, the
#' population's interval holds the sample's.
#'
#' In all pools, the mean correlation of the cases' innovations at the same
#' times is estimated, and a positive one widens the intervals.
#'
#' @param x A result of one of those analyses, with `| case`. For the methods,
#'   a result of `pool_cases()`.
#' @param by Character: grouping columns of the formula to keep apart, such as
#'   `"measure"` for `| case + measure`.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param reference `NULL`, or the label of the phase to compare with. A second
#'   label names the other phase.
#' @param moderators `NULL`, or a one-sided formula such as `~ age + sex`, of
#'   columns of the analysis' `data` that are the same throughout each case. A
#'   factor gives a row for each level against its first.
#' @param cluster `NULL`, or one such column, bare or as a string.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @return A list of class `"shortlag_pool"`. `cases` is a data frame of each
#'   case's `estimate`, `std.error`, `conf.low` and `conf.high` by `term`; then
#'   its `unshrunk` estimate, which differs only for AR coefficients; and the
#'   columns that name it. `moderators` has a row for each `term` and
#'   `moderator`, with `estimate`, `conf.low`, `conf.high`, `p.value`,
#'   `std.error` and `df`. `correlation` is that of the cases in each group, and
#'   `left.out` the reason for each case that was not pooled.
#'
#'   `as.data.frame()` has the `by` columns, then `term`, `scope`, `estimate`,
#'   `conf.low`, `conf.high`, `p.value`, `between.sd` (the spread between
#'   cases), the number of `cases`, and the spread's limits `between.low` and
#'   `between.high`, `std.error` and any number of `clusters`. `coef()` and
#'   `confint()` give the population's rows, and `nobs()` the number of cases.
#'   For counts, all are logs of rate ratios.
#' @seealso [study_pool()] to plan such a study; [cycle_length()].
#' @examples
#' # The simulated vole sites share one cycle.
#' sites <- subset(hokkaido.voles, site <= 20)
#' fits <- biascorrect(log(density) ~ year | site, data = sites, order = 2)
#' pooled <- pool_cases(fits)
#' pooled
#' plot(pooled)
#'
#' # Do larger numbers go with another cycle? These were simulated not to.
#' pool_cases(fits, moderators = ~site)$moderators
#' @order 1
#' @export
pool_cases <- function(x, by = NULL, level = 0.95, ..., reference = NULL,
                       moderators = NULL, cluster = NULL, shared = TRUE,
                       joint = NULL) {
  check_given(missing(x), "x")
  begin(...)
  level <- check_level(level)
  joint <- check_joint(joint, if (inherits(x, "shortlag_cases")) x)
  members <- if (joint) joint_members(x) else pool_members(x)
  x <- check_format(x)
  groups <- pool_groups(x$cases, by)
  column <- find_grouping("cluster", x, environment())
  sharing <- read_shared(
    find_grouping("shared", x, environment()), substitute(shared), x
  )
  traits <- list(
    moderators = read_moderators(moderators, x),
    cluster = if (!is.null(column)) {
      read_grouping(column, substitute(cluster), x, "cluster")
    },
    shared = !anyNA(sharing$region)
  )
  used <- c(names(groups$table), traits$moderators$variables)
  if (is.null(c(used, traits$cluster, sharing$name))) {
    advise_by(x$cases)
  }
  usable <- lengths(members) > 0
  members[usable] <- Map(replace, members[usable], "region", sharing$region[usable])
  first <- members[usable][[1]]
  pool <- list(kind = first$kind, model = x[["model"]] %||% first$model)
  pool$joint <- if (joint) TRUE
  kind <- kind_of(pool)
  plan <- (if (joint) plan_joint(x$points) else kind$plan)(
    members[usable], groups$index[usable], pool$model, reference
  )
  reason <- stats::setNames(
    replace(x$reason, usable, plan$reason), names(x$results)
  )
  sets <- pooled_sets(reason, groups$index, !is.null(by))
  reason[is.na(reason) & !seq_along(reason) %in% unlist(sets)] <-
    "no other case is left in its group."
  pool$groups <- lapply(groups$table, `[`, as.integer(names(sets)))
  pools <- map_on_workers(seq_along(sets), function(k) {
    own <- plan$pool(members[sets[[k]]], names(sets)[k])
    where <- paste0("", sprintf(" in %s", quoted(group_names(pool)[k])))
    with_traits(own, kind, traits, sets[[k]], where)
  })
  pool <- list(
    groups = pool$groups, level = level, model = plan$model, name = x$name,
    cases = pooled_cases(lapply(pools, kind$cases), sets, x),
    correlation = vapply(pools, `[[`, 0, "correlation"),
    left.out = reason[!is.na(reason)], pools = pools, kind = pool$kind
  )
  pool$cluster <- traits$cluster$name
  pool$shared <- sharing$name %||% traits$shared
  pool$counters <- missing(shared) && has_counters(first$time)
  pool <- with_joint_fields(pool, joint, x, sets)
  kept <- unlist(sets)
  nested <- if (is.null(traits$cluster)) {
    doubt_nesting(x$cases[kept, , drop = FALSE], used, groups$index[kept])
  }
  doubts <- c(unlist(lapply(pools, `[[`, "doubts")), nested)
  pool$doubts <- if (length(doubts) > 0) doubts[!duplicated(doubts)]
  with_rows(new_result(pool, "shortlag_pool"), level)
}

# The cases of each `group` that have no `reason` to be left out, if they are at
# least two.
pooled_sets <- function(reason, group, grouped) {
  sets <- split(unname(which(is.na(reason))), group[is.na(reason)])
  if (all(lengths(sets) < 2)) {
    example <- utils::head(reason[!is.na(reason)], 1)
    stop_shortlag(
      "pool", "`x` has fewer than two cases to pool",
      if (grouped) " in each group of `by`", ".",
      sprintf(" In %s, %s", quoted(names(example)), example),
      if (grouped) " To relate the cases to a score, use `moderators`."
    )
  }
  sets[lengths(sets) > 1]
}

# What each case brings, or NULL.
pool_members <- function(x) {
  if (!inherits(x, "shortlag_cases") && !is.null(pool_member(x))) {
    stop_shortlag(
      "pool", "`x` has one case, and pooling needs at least two. Name the ",
      "cases in the formula, as in `value ~ time | case`."
    )
  }
  members <- if (inherits(x, "shortlag_cases")) {
    lapply(unname(check_format(x)$results), pool_member)
  }
  for (case in if (!is.null(members)) x[["uncorrected"]]) {
    members[[case$case]] <- utils::modifyList(list(kind = "ar"), case)
  }
  if (all(lengths(members) == 0)) {
    stop_shortlag(
      c("pool", "argument"), "`x` must be a result of condition_test(), ",
      "its_test(), trend_test(), relation_test(), crosslag_test() or ",
      "biascorrect() with `| case`, not ",
      if (is.null(members)) describe(x) else "of another analysis", "."
    )
  }
  members
}

refuse_reference <- function(reference, what) {
  if (!is.null(reference)) {
    stop_shortlag("argument", "`reference` has no use for ", what, ".")
  }
}

pooled_scopes <- c("population", "sample")

scoped_terms <- function(terms) {
  list(term = rep(terms, 2), scope = rep(pooled_scopes, each = length(terms)))
}

# `found` has what a kind's cases() gives for each of the `sets`.
pooled_cases <- function(found, sets, x) {
  table <- stack_columns(lapply(seq_along(found), function(k) {
    own <- found[[k]]
    kept <- which(!is.na(own$estimate))
    list(
      case = sets[[k]][row(own$sd)[kept]], group = rep(k, length(kept)),
      term = own$terms[col(own$sd)[kept]], estimate = own$estimate[kept],
      std.error = own$sd[kept], conf.low = NA * kept, conf.high = NA * kept,
      unshrunk = (own[["unshrunk"]] %||% own$estimate)[kept]
    )
  }))
  names <- as.list(x$cases)[-1]
  all <- with_groups(table, names, table$case, "case.")
  all$case <- names(x$results)[table$case]
  list2DF(all[c(length(names) + seq_along(table), seq_along(names))])
}

# Adds all that depends on the `level`, or replaces it.
with_rows <- function(x, level) {
  x$level <- level
  kind <- kind_of(x)
  x$pools <- lapply(x$pools, function(pool) {
    rows <- kind$rows(pool, level)
    if (!is.null(pool[["clusters"]])) {
      rows <- cluster_rows(rows, pool$clusters, level, kind$bounds)
    }
    replace(pool, "rows", list(rows))
  })
  if (!is.null(x$pools[[1]][["moderated"]])) {
    rows <- lapply(x$pools, moderator_rows, level)
    x$moderators <- new_table(stack_groups(x, rows))
  }
  margin <- stats::qnorm((1 + level) / 2) * x$cases$std.error
  x$cases$conf.low <- x$cases$estimate - margin
  x$cases$conf.high <- x$cases$estimate + margin
  x
}
