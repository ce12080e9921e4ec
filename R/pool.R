#' One answer for a study of many cases
#'
#' Estimates the mean effect, slope or coefficient over the cases of a study,
#' such as its people or sites. First analyse the cases with `| case` in the
#' formula of [condition_test()], [its_test()], [trend_test()],
#' [relation_test()], [crosslag_test()] or [biascorrect()], and then pass that
#' result here. `vignette("many-cases")` has examples, and `vignette("methods")`
#' has the formulas.
#'
#' The result has two rows for each mean. The `population` row is about cases
#' like these, and is the one to report if you generalise. The `sample` row is
#' about these very cases. Its interval leaves out the uncertainty about which
#' cases were chosen, so it is usually narrower.
#'
#' The cases may differ in length, design, variance and effect. In a pool of
#' effects or slopes they are assumed to have the same autocorrelation and the
#' same share of measurement noise, which they estimate together. A case's
#' interval in the pool is therefore usually narrower than when that case is
#' analysed alone. With typical errors they also decide together whether they
#' have a season, and how their effects set in. The printout counts any case
#' that is left out, and says why.
#'
#' @section What the cases share:
#' Weather, a school term or a national trend can move many cases at once. They
#' are then less informative than independent cases, and their common movement
#' can look like an effect. `shared` says which cases move together, and by
#' default all may. Cases share a time if their points lie in the same step,
#' such as a day or a year. The pool allows for two kinds of movement:
#'
#' * *Shared shocks* are innovations that are correlated between cases at the
#'   same time. Their mean correlation is estimated, and a positive one widens
#'   the intervals.
#' * A *shared drift* is a slow movement with its own autocorrelation, up to
#'   `max_rho`. It is subtracted from changes and slopes as far as the data can
#'   tell it from them, which is easier if the cases start at different times.
#'   For conditions it only widens the interval. `glance()` says whether a drift
#'   clearly shows. Pools of AR coefficients and cross-lags have no drift.
#'
#' This costs power, most of all for a trend, which a drift can mimic exactly.
#' So if "day 3" is a different date for each person, write `shared = FALSE`.
#' The population's interval is then the t interval of the cases' estimates.
#'
#' @section Pools of conditions:
#' Each condition is compared with the reference, in the cases that have both.
#' A case contributes its plain difference in means, which is unbiased however
#' slowly the effect sets in. If the cases start in different conditions, as in
#' a crossover trial, the effects of time that they share are removed first.
#' A case is left out if it has no condition in common with the others, apart
#' from the reference. [effect_sizes()] gives the standardised difference.
#'
#' @section Pools of interrupted series:
#' The pool has the change in `level`, the change in `slope`, and the `average`
#' effect of [its_effect()]. It compares two phase labels: the two that most
#' cases start with, unless `reference` names others. A case contributes the
#' mean of all its changes between those labels, each taken as the second label
#' less the first. A case that has no such change is left out, so give phases
#' such as A1 and A2 one label if they mean the same.
#'
#' @section Pools of trends and relations:
#' The pool is the mean of the slopes within cases. The cases count equally,
#' unless a case's times, its predictor or its few events make its variance more
#' than four times the median; it then counts for less. A trend is tested
#' against fluctuation and against a random walk, as the column `against` shows.
#'
#' @section Counts and proportions:
#' A case with few events has a biased estimate, or none at all, and leaving it
#' out would bias the mean. The *joint* estimate avoids this by fitting one
#' coefficient to all the points, with a separate level for each case. It keeps
#' every case that has two points. It weighs the cases by their events, so a
#' joint trend is the trend of the total, and not that of a typical case.
#'
#' The joint estimate is the default if some case has no result of its own, or
#' has fewer than 5 events in a phase or at one value of a binary predictor. The
#' printout names the estimate that it gives, and says if the two clearly go
#' opposite ways.
#'
#' It is available for [trend_test()], for [relation_test()], and for
#' [its_test()] without a control. Seasons and covariates then have the same
#' effect in all the cases, and moderators are terms of the same model. If the
#' cases change at different times, each time has an effect too, unless `shared
#' = FALSE`. If each phase has its own line, a case contributes only its first
#' change. Both rows show the population's interval, and no standard deviation
#' between cases is estimated.
#'
#' @section Pools of AR coefficients:
#' The pool combines the cases' exact likelihoods, each with its own mean, trend
#' and variance. It needs no correction for bias, and uses any case that has 4
#' points. The estimates of single cases are shrunk towards the mean, so do not
#' regress them on a trait; use `moderators` for that. If all the cases could be
#' random walks, the printout says so, and an AR(1) interval reaches 1.
#'
#' A trend, a weekly rhythm, high first days or a mean that differs from day to
#' day passes for carry-over. So the cases are pooled again with all fitted. If
#' that clearly lowers the answer, the printout leads with it, and the table
#' gains rows such as `"phi (adjusted)"`. The cases' own estimates, the
#' moderators and the cycle stay those of the values as recorded.
#'
#' If the cases were fitted with `reliability = NA`, the pool estimates one
#' reliability for all, between 0.3 and 1, and its other intervals allow for
#' that. Otherwise it warns if up to 100 of the cases show measurement noise.
#'
#' @section Pools of cross-lags:
#' The cases' least-squares equations are corrected for bias and summed, so a
#' case counts by how much its variables vary. Two pairs of consecutive values
#' are enough for a case to count. Each case has its own level, trend and
#' shocks, and the effects of covariates are pooled. A case's estimate is the
#' pooled one, moved one Newton step towards that case's data. If no stationary
#' model solves the equations, the nearest is given, and the printout says so.
#'
#' @section Moderators:
#' `moderators` asks which cases respond more, by regressing their effects on
#' traits such as age. The slopes are adjusted for each other, and their
#' intervals allow the cases to differ in variance. They also allow for shared
#' shocks, unless there is a `cluster` or `shared = FALSE`.
#'
#' For AR coefficients the traits enter the likelihood itself, so shrinkage does
#' not weaken their slopes. An unknown reliability is then held at its estimate.
#' A case that lacks a trait stays in the mean, and is left out of the slopes. A
#' moderator describes a difference, and need not be its cause.
#'
#' @section Clusters and groups:
#' Cases in the same class, hospital or study tend to be alike. Name that column
#' in `cluster`, and the population becomes one of clusters, each of which
#' counts equally. The moderators' intervals allow for the clusters too. The
#' population's interval needs at least three clusters, and always contains the
#' sample's.
#'
#' `by` makes a separate pool for each group. The printout tests whether any two
#' differ, with Bonferroni's adjustment, and `summary()` has the `differences`
#' from the first group. These assume that the groups are independent, which
#' several measures of the same people are not.
#'
#' @param x A result of one of those analyses, with `| case`. For the methods,
#'   a result of `pool_cases()`.
#' @param by Character: the grouping columns of the formula to pool separately,
#'   such as `"measure"` for `| case + measure`.
#' @param level A number between 0 and 0.9999: the confidence level.
#' @param reference `NULL`, or the label of the phase to compare with. For
#'   interrupted series, a second label names the other phase.
#' @param moderators `NULL`, or a one-sided formula such as `~ age + sex`. It
#'   names columns of the analysis' `data` that are constant within each case. A
#'   factor gives a row for each level against its first. For `coef()` and
#'   `confint()`, `TRUE` adds the moderators' rows.
#' @param cluster `NULL`, or a column that is constant within each case, written
#'   bare, as a string or as a formula. `~ school / class` means the schools,
#'   and `~ school:class` means the classes.
#' @param shared `TRUE` if all the cases may move together, or `FALSE` if none
#'   do. Or a column such as a region, written like `cluster`, with up to 30
#'   values: cases with the same value may move together.
#' @param joint For counts and proportions, `TRUE` for the joint estimate, or
#'   `FALSE` for the mean of the cases' own estimates. `NULL` chooses between
#'   them, as "Counts and proportions" describes.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @return A list of class `"shortlag_pool"`, with these elements:
#'
#'   * `cases` is a data frame with a row for each case and `term`. It has the
#'     `estimate`, `std.error`, `conf.low` and `conf.high`, the `unshrunk`
#'     estimate, which differs only for AR coefficients, and the columns that
#'     name the case.
#'   * `moderators` has a row for each `term` and `moderator`, with the slope's
#'     `estimate`, `conf.low`, `conf.high`, `p.value`, `std.error` and `df`.
#'   * `correlation` is that of the shared shocks, in each group.
#'   * `left.out` gives the reason for each case that was not pooled.
#'   * `doubts` has any [doubts][shortlag-doubts] about the model.
#'   * `index`, in a joint pool of trends, is the level at each time, with the
#'     first as 1. It is `NA` at times that no case links to the rest. With `by`
#'     it is a list, with one for each group.
#'
#'   `as.data.frame()` has a row for each group, `term` and `scope`, which is
#'   `"population"` or `"sample"`. It gives the mean's `estimate`, `conf.low`,
#'   `conf.high`, `p.value` and `std.error`, and the numbers of `cases` and of
#'   any `clusters`. `between.sd` is the standard deviation between cases, with
#'   the limits `between.low` and `between.high`. `coef()` and `confint()` give
#'   the population's rows, and `nobs()` the number of cases. For counts and
#'   proportions, all the estimates are logs of ratios.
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
  given <- capture_call(list(cluster = find_grouping, shared = find_grouping))
  level <- check_level(level)
  joint <- check_joint(joint, if (inherits(x, "shortlag_cases")) x)
  members <- if (joint) joint_members(x) else pool_members(x)
  x <- check_format(x)
  groups <- pool_groups(x$cases, by)
  sharing <- read_shared(given, x)
  traits <- list(
    moderators = read_moderators(moderators, x),
    cluster = if (!is.null(given$cluster)) read_grouping(given, x, "cluster"),
    shared = !anyNA(sharing$region)
  )
  used <- c(names(groups$table), traits$moderators$variables)
  if (is.null(c(used, traits$cluster, sharing$name))) {
    advise_by(x$cases)
  }
  usable <- lengths(members) > 0
  members[usable] <- Map(replace, members, "region", sharing$region)[usable]
  members[usable] <- on_one_calendar(members[usable])
  first <- members[usable][[1]]
  pool <- list(kind = first$kind, model = x[["model"]] %||% first$model)
  pool$joint <- if (joint) TRUE
  kind <- kind_of(pool)
  plan <- if (joint) plan_joint(x$points) else kind$plan
  plan <- plan(members[usable], groups$index[usable], pool$model, reference)
  reason <- if (joint) joint_reasons(x$reason) else x$reason
  reason <- replace(reason, usable, plan$reason)
  names(reason) <- names(x$results)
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

# The plan of a kind that takes no `reference`, as it pools `what`. `pool` and
# `lacks` are functions of the members, or of one, and the model.
plain_plan <- function(what, pool, lacks = function(member, model) NA) {
  function(members, group, model, reference) {
    if (!is.null(reference)) {
      stop_shortlag("argument", "`reference` has no use for ", what, ".")
    }
    list(
      model = model, reason = unlist(lapply(members, lacks, model)),
      pool = function(members, k) pool(members, model)
    )
  }
}

stop_between_cases <- function(term) {
  stop_shortlag(
    "collinear", backticked(term), " never varies within a case, or follows ",
    "from the other terms. Leave it out; what describes a case goes in ",
    "`moderators`."
  )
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
    rows <- stack_groups(x, \(pool, k) moderator_rows(pool, level))
    x$moderators <- new_table(rows)
  }
  margin <- stats::qnorm((1 + level) / 2) * x$cases$std.error
  x$cases$conf.low <- x$cases$estimate - margin
  x$cases$conf.high <- x$cases$estimate + margin
  x
}
