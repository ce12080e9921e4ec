# Regressions between the cases of a pool: on their moderators, and over their
# clusters; see src/infer/between.h. A kind's between() gives the `estimates`
# and `weights` of some cases, with a named column for each term.

# For each term and each of the `columns`: the `estimate`, its `variance` and
# `df`, and the `count` of clusters, or without any of cases. Given the
# cases' `shocks`, the variance allows for any that they share.
regress_cases <- function(values, columns, cluster = NULL, shocks = NULL) {
  stack_columns(lapply(colnames(values$estimates), function(term) {
    weights <- values$weights[, term]
    number <- cluster %||% seq_along(weights)
    spec <- list(
      columns = columns, weights = weights,
      cluster = as.double(match(number, unique(number)))
    )
    fits <- .Call(C_between_cases, values$estimates[, term], spec, engine())
    count <- length(unique(number[weights > 0]))
    if (!is.null(shocks) && !anyNA(fits$variance)) {
      own <- match(term, colnames(values$estimates))
      own <- min(own, ncol(shocks[[1]]$weights))
      fits <- with_shared_shocks(fits, shocks, own, columns, weights)
    }
    if (!is.null(cluster) && count < fewest_clusters) {
      fits$variance[] <- NA
    }
    c(
      list(term = rep(term, ncol(columns)), count = rep(count, ncol(columns))),
      fits
    )
  }))
}

# Adds the variance from shocks that the cases share. One drift may not have
# moved them all, so the squared effect of having removed it is added too.
with_shared_shocks <- function(fits, shocks, term, columns, weights) {
  loadings <- case_loadings(columns, weights)
  own <- lapply(shocks, function(case) case$weights[, term])
  case <- rep(seq_along(own), lengths(own))
  removed <- vapply(shocks, function(case) case[["removed"]][term] %||% 0, 0)
  added <- c(removed %*% loadings)^2 +
    shared_variances(shocks, unlist(own) * loadings[case, , drop = FALSE])
  with_covariances(fits, added, shocks, ncol(columns) / sum(weights > 0))
}

# The weight of each case in each coefficient of a weighted regression.
case_loadings <- function(columns, weights) {
  t(solve(crossprod(sqrt(weights) * columns), t(weights * columns), tol = 0))
}

# The residuals between cases, whose mean `leverage` this is, lack the shared
# part of each one's own variance. What is `added` has the degrees of freedom of
# a typical case, since one study sees only one series of shared `shocks`.
with_covariances <- function(fits, added, shocks, leverage) {
  df <- stats::median(lengths(lapply(shocks, `[[`, "slots"))) - 2
  with_added_variance(fits, added / (1 - leverage), max(df, 1))
}

# Welch's sum of a variance and an `added` one.
with_added_variance <- function(fits, added, df) {
  total <- pmax(fits$variance + added, 1e-300)
  share <- added / total
  fits$df <- 1 / ((1 - share)^2 / fits$df + share^2 / df)
  replace(fits, "variance", list(total))
}

contrast_between <- function(pool, cases, columns) {
  named <- function(x) `colnames<-`(x[cases, , drop = FALSE], pool$terms)
  list(
    estimates = named(t(pool$unit * t(pool$estimates))),
    weights = named(pool$shares)
  )
}

# Adds what the `traits` say of one group's `pool`, whose cases are those of a
# `set`. `where` names the group in a message.
with_traits <- function(pool, kind, traits, set, where) {
  cluster <- traits$cluster$number[set]
  if (!is.null(cluster)) {
    one <- matrix(1, length(set))
    values <- kind$between(pool, TRUE, one)
    plain <- regress_cases(values, one)$variance
    # Each cluster counts the same, so that their t test holds its level.
    totals <- rowsum(values$weights, cluster)[paste(cluster), ]
    values$weights <- values$weights / (totals + 1e-300)
    pool$clusters <- c(regress_cases(values, one, cluster), list(plain = plain))
    check_clusters(max(pool$clusters$count), traits$cluster$name, where)
  }
  if (!is.null(traits$moderators)) {
    pool$moderated <- moderate(
      pool, kind, traits$moderators, set, cluster, where, traits$shared
    )
  }
  pool[names(pool) != "own"]
}

check_clusters <- function(count, name, where) {
  if (count < fewest_clusters) {
    stop_shortlag(
      "cluster", "The pool cannot generalise from ", counted(count, "cluster"),
      " of ", backticked(name), where, ": it needs ", fewest_clusters, ". ",
      "Leave `cluster` out, for an answer about these clusters alone."
    )
  }
}

# The `slopes` of the moderators and each term's `centre`, with the `columns`
# of the `cases` that have them all.
moderate <- function(pool, kind, moderators, set, cluster, where, shared) {
  cases <- which(moderators$known[set])
  used <- if (length(cases) > 1) usable_predictors(moderators, set[cases])
  columns <- moderators$columns[set[cases], used %||% TRUE, drop = FALSE]
  check_moderators(columns, where)
  all <- cbind(1, centred(columns))
  # Clusters allow for whatever their own cases share.
  shared <- shared && is.null(cluster)
  fits <- if (is.null(kind[["regress"]])) {
    shocks <- if (shared) kind$shocks(pool)[cases]
    regress_cases(kind$between(pool, cases, all), all, cluster[cases], shocks)
  } else {
    kind$regress(pool, cases, all, cluster[cases], shared)
  }
  fits$moderator <- rep_len(c(NA, colnames(columns)), length(fits$term))
  tested <- !is.na(fits$moderator) & !is.na(fits$variance) &
    fits$term %in% kind$cases(pool)$terms
  lost <- setdiff(colnames(columns), fits$moderator[tested])
  if (length(lost) > 0) {
    stop_shortlag(
      "moderators", backticked(lost[1]), " in `moderators` cannot be tested",
      where, ": too few ", if (is.null(cluster)) "cases" else "clusters",
      " are left to compare."
    )
  }
  list(
    slopes = lapply(fits, `[`, tested), cases = cases, columns = columns,
    centre = stats::setNames(fits$estimate, fits$term)[is.na(fits$moderator)],
    words = moderators$words[used], mark = moderators$mark[used]
  )
}

check_moderators <- function(columns, where) {
  if (nrow(columns) < ncol(columns) + 2 || ncol(columns) > limits$terms) {
    stop_shortlag(
      "moderators", "`moderators` has ", counted(ncol(columns), "term"),
      ", and ", counted(nrow(columns), "case"), where, " with a value for ",
      "each. A pool needs two more cases than terms, and takes up to ",
      limits$terms, "."
    )
  }
  for (name in first_aliased(cbind(1, t(t(columns) - columns[1, ])))) {
    stop_shortlag(
      "collinear", backticked(name), " in `moderators` is the same for every ",
      "case", where, ", or follows from the terms before it. Leave it out."
    )
  }
}

moderator_rows <- function(pool, level) {
  slopes <- pool$moderated$slopes
  c(
    slopes[c("term", "moderator")],
    t_tests(slopes$estimate, slopes$variance, slopes$df, level), slopes["df"]
  )
}

# The population's `rows`, computed over the `clusters`. They keep whatever
# variance a drift or shared shocks added to the plain mean, and no interval is
# narrower than the sample's. Means and limits are kept within plus or minus
# `bounds`.
cluster_rows <- function(rows, clusters, level, bounds) {
  place <- function(scope) {
    match(paste(clusters$term, scope), paste(rows$term, rows$scope))
  }
  own <- place("population")
  added <- pmax(rows$std.error[own]^2 - clusters$plain, 0)
  tests <- widen_to_contain(
    t_tests(clusters$estimate, clusters$variance + added, clusters$df, level),
    lapply(rows, `[`, place("sample"))
  )
  sizes <- c("estimate", "conf.low", "conf.high")
  tests[sizes] <- lapply(tests[sizes], \(x) pmin(pmax(x, -bounds), bounds))
  for (name in names(tests)) {
    rows[[name]][own[!is.na(own)]] <- tests[[name]][!is.na(own)]
  }
  c(rows, list(clusters = clusters$count[match(rows$term, clusters$term)]))
}
