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
#' analysis' reference or another `reference`. A case gives its plain difference
#' in means, which no onset can bias. If the cases start in different
#' conditions, as in a crossover, any course in time that they share is taken
#' out first. A case that shares no other condition with the rest is left out
#' and named. [effect_sizes()] gives the standardised difference.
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
#' proportion. A trend has a term for each of its answers, and a column
#' `against`.
#'
#' @section Counts and proportions:
#' A case with few events has a biased estimate, or none, and leaving it out
#' biases the rest. The `joint` estimate keeps every case that has two points.
#' It fits one coefficient to all the points, gives each case its own level, and
#' so weighs each by its events: a joint trend is that of the total. It is the
#' default if some case has no result of its own, or has fewer than 5 events in
#' a phase or on one side of a yes-or-no predictor. The printout says which mean
#' it gives, and if the two go opposite ways.
#'
#' It exists for [trend_test()], [relation_test()] and [its_test()] without a
#' control. Seasons and covariates then have one effect for all the cases. With
#' a line in each phase, a case gives only its first change. The interval is
#' the population's, in both rows, and there is no spread between cases.
#'
#' @section Cross-lags:
#' The cases' equations are summed and corrected together, so each counts by how
#' much its variables vary, and from two pairs of values. Each has its own
#' level, trend and shocks; the covariates' effects are pooled. A case's
#' estimate is one step from the pooled one, towards its own data. If no
#' stationary model removes the bias, the nearest is given with a doubt.
#'
#' @section The cases' errors:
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
#' adjusted for each other, and allow the cases' variances to differ. For
#' effects and slopes they also allow for shocks that any of the cases share,
#' unless there is a `cluster` or `shared = FALSE`. For AR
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
#' @section What the cases share:
#' Weather, a school term or a national trend moves many cases at once, and can
#' pass for an effect in each. `shared` says which cases meet the same shocks at
#' the same time. The mean correlation of their innovations is estimated, and a
#' positive one widens the intervals.
#'
#' Pools of effects and slopes also allow for a drift that those cases share,
#' with its own autocorrelation up to `max_rho`. It is taken out of changes and
#' slopes as far as it can be told from them; staggered starts are what tell it
#' apart. For conditions it only widens the interval. `glance()` says whether a
#' `drift` clearly shows. The population's interval then holds the sample's,
#' except for changes whose data favour no drift.
#'
#' That costs power, most of all for a trend, which a shared drift can mimic
#' exactly. So if "day 3" is another date for each person, say `shared = FALSE`.
#' The population's interval is then the t interval of the cases' estimates.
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
#'   factor gives a row for each level against its first. For `coef()` and
#'   `confint()`, `TRUE` to add those rows.
#' @param cluster `NULL`, or one such column: bare, as a string or as a formula.
#'   `~ school / class` means the schools, and `~ school:class` each class.
#' @param shared `TRUE` if all the cases meet the same shocks and drift at the
#'   same time, or `FALSE` if none do. Or a column such as a region, given as
#'   `cluster` is, with up to 30 values: cases with the same value do.
#' @param joint For counts and proportions, `TRUE` for the joint estimate, or
#'   `FALSE` for the mean of the cases' own. `NULL` chooses, as below.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @return A list of class `"shortlag_pool"`. `cases` is a data frame of each
#'   case's `estimate`, `std.error`, `conf.low` and `conf.high` by `term`; then
#'   its `unshrunk` estimate, which differs only for AR coefficients; and the
#'   columns that name it. `moderators` has a row for each `term` and
#'   `moderator`, with `estimate`, `conf.low`, `conf.high`, `p.value`,
#'   `std.error` and `df`. `correlation` is that of the cases in each group, and
#'   `left.out` the reason for each case that was not pooled. A joint pool of
#'   trends has the `index`: each time's level with the first as 1, named by
#'   time, or with `by` a list of those.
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
  first <- members[usable][[1]]
  pool <- list(kind = first$kind, model = x[["model"]] %||% first$model)
  pool$joint <- if (joint) TRUE
  kind <- kind_of(pool)
  plan <- if (joint) plan_joint(x$points, reference) else kind$plan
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
