# Pooling trends and relations.

# Each member's share of each of the `terms`, a row for each term: 0 if it lacks
# that, and 1 on average over those that have it.
slope_shares <- function(members, terms) {
  variances <- vapply(members, function(member) {
    contrasts <- member$design$contrasts
    own <- orthonormal_contrasts(member$design$columns, contrasts$vectors)
    colSums(own^2)[match(terms, contrasts$term)]
  }, numeric(length(terms)))
  variances <- matrix(variances, length(terms))
  usual <- apply(variances, 1, stats::median, na.rm = TRUE)
  shares <- pmin(variance_cap * usual / variances, 1) *
    rep(event_shares(members), each = length(terms))
  replace(shares / rowMeans(shares, na.rm = TRUE), is.na(shares), 0)
}

# The same cap holds for counts: on the variance that a case's few events give
# each of its points, against the whole variance of a usual case's. Neither
# depends on how the events are spread over its times.
event_shares <- function(members) {
  family <- family_of(members[[1]]$design)
  if (!family$discrete) {
    return(rep(1, length(members)))
  }
  found <- vapply(members, function(member) {
    y <- member$values[, 1]
    exposure <- rep_len(member$design$model$exposure %||% 1, length(y))
    rate <- (y + 0.5) / (exposure + family$bounded)
    missed <- 1 - family$bounded * sum(y) / sum(exposure)
    c(1 / (mean(y) * missed), stats::var(diff(family$link(rate))) / 2)
  }, numeric(2))
  usual <- max(apply(found, 1, stats::median), na.rm = TRUE)
  pmin(variance_cap * usual / found[1, ], 1)
}

pool_slopes <- function(members, ...) {
  contrasts <- lapply(members, function(member) member$design$contrasts)
  every <- function(field) unlist(lapply(contrasts, `[[`, field))
  terms <- unique(every("term"))
  weights <- lapply(contrasts, function(own) outer(own$term, terms, "=="))
  shares <- slope_shares(members, terms)
  c(pool_contrasts(members, weights, terms, TRUE, shares), list(
    words = every("words")[match(terms, every("term"))],
    doubts = members[[1]][["doubts"]]
  ))
}

relation_kind <- function(x) {
  contrast_kind(x, relation_description, list(
    plan = plain_plan("slopes", pool_slopes),
    state = function(rows, digits) {
      pool <- x$pools[[1]]
      words <- pool$words[match(rows$term, pool$terms)]
      paste0(
        "In cases like these, on average and at the ", percent(1 - x$level),
        " level, ", state_relations(x, rows, words, digits), ". ",
        state_adjustments(x$model), state_vague_cases(x)
      )
    },
    groups = function(rows) {
      list(
        what = paste("slope of", leading_term(x)), last = state_vague_cases(x)
      )
    },
    subject = function(term) paste("the slope of", term)
  ))
}

# The answer against a random walk comes from a second pool.
pool_trends <- function(members, ...) {
  members <- settle_members(members)
  walking <- lapply(members, function(member) {
    member$design$model <- walking_model(member$design$model)
    member
  })
  walk <- pool_slopes(walking)
  c(pool_slopes(members), list(walk = walk[names(walk) != "own"]))
}

trend_rows <- function(pooled, level, against = trend_nulls) {
  rows <- change_rows(pooled, level)
  walk <- widen_to_contain(rows, change_rows(pooled$walk, level))
  walk$term[] <- trend_terms[length(against)]
  rows <- append(
    Map(c, rows, walk), list(against = rep(trend_nulls, each = 2)), 2
  )
  order <- c(1, 3, 2, 4)
  lapply(rows, `[`, order[rows$against[order] %in% against])
}

trend_kind <- function(x) {
  against <- asked_nulls(x$model)
  contrast_kind(x, trend_description, list(
    plan = plain_plan("slopes", pool_trends),
    rows = function(pooled, level) trend_rows(pooled, level, against),
    state = function(rows, digits) {
      c(paste0(
        "In cases like these, the ",
        if (isTRUE(x[["joint"]])) "joint" else "mean", " line ",
        state_course(x, rows, x$model$step, digits), ". ",
        state_trend_tests(x, rows), " ", state_adjustments(x$model),
        state_vague_cases(x)
      ), explain_trend_nulls(x$model))
    },
    groups = function(rows) {
      list(
        what = "trend",
        then = paste0(" That is against ", name_null(x$model), "."),
        last = c(explain_trend_nulls(x$model), state_vague_cases(x))
      )
    },
    subject = function(term) "the trend",
    between = function(pool, cases, columns) {
      lapply(contrast_between(pool, cases, columns), function(x) {
        terms <- trend_terms[seq_along(against)]
        `colnames<-`(x[, rep(1, length(terms)), drop = FALSE], terms)
      })
    }
  ))
}

state_vague_cases <- function(x) {
  if (isTRUE(x[["joint"]])) {
    return(NULL)
  }
  count <- sum(vapply(x$pools, function(pool) {
    full <- rep(apply(pool$shares, 2, max), each = nrow(pool$shares))
    sum(rowSums(pool$shares > 0 & pool$shares < full) > 0)
  }, 0))
  if (count > 0) {
    paste0(
      counted(count, "case"), " with little to show the effect ",
      if (count == 1) "counts" else "count", " for less."
    )
  }
}
