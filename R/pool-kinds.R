# A kind of pool is all that differs between the analyses that are pooled. Each
# names its own in pool_member(), and a pool stores that name.
#
#   plan      given the `members` that can be used, each one's `group`, the
#             `model` and any `reference`: the `model` of the pool, each
#             member's `reason` to be left out, and how to `pool` a set of them
#   rows      one group's table at a level
#   cases     its `terms`, and each case's `estimate` and `sd` of them, and if
#             that is shrunk, the `unshrunk` one
#   between   see pool-between.R; no term's size passes its `bounds`
#   shocks    of each case, for its moderators; see fitted_shocks()
#   regress   its own regression on the moderators, in place of those two
#   scale     what its effects are, if they are effects
#   glance    its own columns of that row
#   shown     which of the `rows` to print
#   leading   the term that answers the usual question
#   format    how its means print; `format_spread` is for the spread between
#             cases, and `format_own` for each case on the model's scale
#   words     the `title`, and what to say of `cases`, or of `unused` labels
#   state     the answer, from the population's `rows`
#   groups    what to say of several groups, before and after their count
#   axis      the name of a term in a plot, and `subject` that in a sentence
#   picture   what plot() draws by default, if not that
kind_of <- function(x) {
  kinds <- list(
    changes = change_kind, conditions = condition_kind, ar = ar_kind,
    relations = relation_kind, trends = trend_kind, crosslags = crosslag_kind
  )
  kind <- kinds[[x$kind]](x)
  if (isTRUE(x[["joint"]])) utils::modifyList(kind, joint_kind(x)) else kind
}

# What the pools of regressions share, what comes from the `analysis`' own
# description, and then the kind's `own` fields.
contrast_kind <- function(x, analysis, own) {
  words <- words_of(x)
  sloped <- identical(analysis[["format"]], "format_slope")
  utils::modifyList(val = own, list(
    rows = change_rows, cases = contrast_cases, between = contrast_between,
    shocks = case_shocks, bounds = Inf, scale = words$scale,
    glance = \(pool) list(rho = pooled_rho(pool), drift = shows_drift(pool)),
    shown = function(rows) TRUE, leading = function() x$pools[[1]]$rows$term[1],
    format = if (sloped) words$format_slope else words$format,
    format_spread = if (sloped) format_value else words$format_spread,
    format_own = format_value, axis = function(term) analysis$axis(x, term),
    words = list(title = analysis$title, cases = " under the shared errors")
  ))
}

change_kind <- function(x) {
  contrast_kind(x, its_description, list(
    plan = plan_changes,
    shown = function(rows) rows$term != "average" | bends(x$model$trend),
    leading = function() {
      if (identical(x$model$trend, "after")) "average" else "level"
    },
    words = list(
      title = "Change in", unused = "; or name another pair in `reference`"
    ),
    state = function(rows, digits) {
      row <- rows[rows$term == leading_term(x), ]
      paste0(
        "In cases like these, ", name_change(x$pools[[1]]$labels), " ",
        if (row$term == "level") {
          "the level changes"
        } else {
          "the series moves from its projection"
        },
        " by ", words_of(x)$by,
        format_estimate(row, words_of(x)$format, digits),
        " on average, which is ", if (!row$clear) "not ", "clear at the ",
        percent(1 - x$level), " level. ", state_vague_cases(x)
      )
    },
    groups = function(rows) {
      changes <- vapply(x$pools, \(pool) name_change(pool$labels), "")
      list(what = leading_term(x), then = state_changes_pooled(unique(changes)))
    },
    subject = function(term) paste("the", change_subjects[[term]])
  ))
}

state_changes_pooled <- function(changes) {
  if (length(changes) == 1) {
    return(paste0(" The change is ", changes, "."))
  }
  paste0(" The changes are ", enumerate(changes), "; summary() says which.")
}

condition_kind <- function(x) {
  contrast_kind(x, condition_description, list(
    plan = plan_conditions, words = list(title = "Effects on"),
    state = function(rows, digits) {
      findings <- paste0(
        "to ", quoted(rows$term), " by ", words_of(x)$by,
        format_estimate(rows, words_of(x)$format, digits), ", which is ",
        ifelse(rows$clear, "", "not "), "clear"
      )
      paste0(
        "In cases like these, the mean changes from ",
        quoted(x$model$reference), " ", paste(findings, collapse = "; "),
        " at the ", percent(1 - x$level), " level."
      )
    },
    groups = function(rows) {
      change <- name_change(c(x$model$reference, leading_term(x)))
      list(what = "effect", then = state_changes_pooled(change))
    },
    subject = function(term) paste("the change to", quoted(term))
  ))
}

ar_kind <- function(x) {
  order <- x$model$order
  list(
    plan = plain_plan("AR models", pool_ar_cases),
    rows = patterned_rows, between = patterned_between, shocks = ar_shocks,
    bounds = order:1, subject = identity,
    cases = function(pool) c(pool$shrunk, list(terms = ar_terms(order))),
    glance = function(pool) list(doubts = doubt_kinds(pool)),
    shown = function(rows) TRUE, leading = function() ar_terms(order)[1],
    format = format_fixed, format_spread = format_fixed,
    format_own = format_fixed,
    words = list(
      title = paste0("AR(", order, ") model of"),
      cases = ", shrunk towards the mean"
    ),
    state = function(rows, digits) {
      c(
        state_ar_means(x, rows, digits), state_ar_model(x, rows),
        if (order == 2) state_cycle(cycle_length(x, interval = TRUE), x)
      )
    },
    groups = function(rows) {
      list(what = leading_term(x), last = state_ar_model(x, rows))
    },
    axis = function(term) paste(term, "(cases shrunk)"),
    picture = if (order == 2) plot_pooled_triangle
  )
}

leading_term <- function(x) {
  kind_of(x)$leading()
}
