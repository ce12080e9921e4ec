# Joint pools of counts and proportions: one set of coefficients for all the
# cases' points. See src/infer/joint.h, and joint_points().

# The argument `joint`. By default it is TRUE if the mean of the cases' own
# estimates would lack a case, or rest on one with few events.
check_joint <- function(joint, x) {
  points <- x[["points"]]
  if (is.null(joint)) {
    return(!is.null(points) && (
      !all(is.na(x$reason[points$case])) || has_sparse_case(points)
    ))
  }
  if (check_flag(joint, "joint") && is.null(points)) {
    stop_shortlag(
      "argument", "`joint = TRUE` needs counts or proportions from ",
      "trend_test(), relation_test() or its_test(), without a `control`. If ",
      "this result was stored by an earlier release, run the analysis again."
    )
  }
  as.vector(joint)
}

has_sparse_case <- function(points) {
  y <- points$value
  marks <- apply(cbind(points$predictors, 0 * y), 2, \(x) all(x %in% 0:1))
  sides <- cbind(points$predictors, 0 * y)[, marks, drop = FALSE]
  part <- paste(points$case, points$label, paste_rows(t(sides)))
  trials <- if (family_of(points)$bounded) points$exposure %||% 1 else Inf
  all(is_whole(y)) &&
    min(rowsum(y, part), rowsum(trials - y, part)) < sparse_events
}

# A member for each case that has points, and NULL for the others.
joint_members <- function(x) {
  points <- x$points
  case <- factor(points$case, seq_along(x$results))
  lapply(unname(split(seq_along(case), case)), function(rows) {
    if (length(rows) > 0) {
      list(
        kind = points$kind, model = points$model, rows = rows,
        time = points$time[rows], instant = points[["instant"]][rows],
        clock = points[["clock"]]
      )
    }
  })
}

# A joint pool asks fewer points of a case than its own analysis did.
joint_reasons <- function(reason) {
  sub("(points: [01], where at least) [0-9]+", "\\1 2", reason)
}

plan_joint <- function(points) {
  if (points$kind != "changes") {
    return(plain_plan("slopes", \(members, ...) pool_jointly(points, members)))
  }
  function(members, group, model, reference) {
    labels <- joint_labels(points, members, group, reference)
    list(
      model = model, reason = rep(NA, length(members)),
      pool = function(members, k) pool_jointly(points, members, labels[[k]])
    )
  }
}

# A change is between two `labels`.
pool_jointly <- function(points, members, labels = NULL) {
  design <- joint_design(points, members, labels)
  timed <- if (share_anything(members)) with_time_effects(design)
  fit <- if (!is.null(timed)) solve_joint(timed)
  course <- !is.null(fit)
  design <- if (course) timed else design
  fit <- fit %||% solve_joint(design) %||% stop_infinite_joint()
  shares <- `colnames<-`(fit$shares, design$terms)
  lone <- design$terms[colSums(shares > 0) < 2]
  if (length(lone) > 0) {
    stop_shortlag(
      "pool", "Only one case has events that bear on ", backticked(lone[1]),
      ", and a pool needs two."
    )
  }
  # A case with no event says nothing, and so agrees with the rest.
  steps <- ifelse(shares > 0, fit$moves / shares, 0)
  list(
    terms = design$terms, words = design$words, labels = labels,
    estimates = t(fit$estimate + t(steps)), shares = shares,
    noise = fit$variance * sum(fit$residuals^2) / sum(fit$weights),
    correlation = NA_real_, course = if (course) TRUE, own = design,
    added = if (share_anything(members)) joint_drifts(fit, design),
    index = if (points$kind == "trends") joint_index(fit, design)
  )
}

stop_infinite_joint <- function() {
  stop_shortlag(
    c("pool", "zero_counts"), "Even together, the cases give no finite ",
    "estimate: their events all lie on one side of a term, or there are none."
  )
}

joint_kind <- function(x) {
  list(
    rows = function(pool, level) joint_rows(pool, level, x),
    cases = function(pool) {
      sd <- t(sqrt(pool$noise / t(pool$shares)))
      list(terms = pool$terms, estimate = pool$estimates, sd = sd)
    },
    between = function(pool, cases, columns) {
      terms <- joint_answers(x, pool)
      own <- function(values) {
        `colnames<-`(values[cases, terms, drop = FALSE], names(terms))
      }
      list(estimates = own(pool$estimates), weights = own(pool$shares))
    },
    regress = function(pool, ...) {
      fits <- moderate_jointly(pool$own, ...)
      terms <- joint_answers(x, pool)
      count <- length(fits$term) / length(pool$terms)
      fits <- lapply(fits, `[`, rep(terms - 1, each = count) * count + 1:count)
      replace(fits, "term", list(rep(names(terms), each = count)))
    },
    glance = function(pool) list(joint = TRUE),
    picture = if (x$kind == "trends") plot_index,
    words = list(cases = ", one step from the joint estimate")
  )
}

# The column of each row's term, by its name. A trend has one for each answer.
joint_answers <- function(x, pool) {
  if (x$kind != "trends") {
    return(stats::setNames(seq_along(pool$terms), pool$terms))
  }
  count <- length(asked_nulls(x$model))
  stats::setNames(rep(1, count), trend_terms[seq_len(count)])
}

# The sandwich over the cases, for each answer.
joint_sandwich <- function(pool, x) {
  one <- matrix(1, nrow(pool$shares))
  fits <- regress_cases(joint_kind(x)$between(pool, TRUE, one), one)
  # Beside effects of time a change compares early cases with late ones, which
  # takes a second of their degrees of freedom.
  left <- 1 - isTRUE(pool[["course"]]) / pmax(fits$count - 1, 2)
  replace(fits, c("variance", "df"), list(fits$variance / left, fits$df * left))
}

# The test of an `estimate` whose error is a mixture of t distributions.
mixed_test <- function(estimate, variance, df, weight, level) {
  beyond <- \(size) 2 * sum(weight * stats::pt(-size / sqrt(variance), df))
  reach <- range(sqrt(variance) * stats::qt((1 + level) / 2, df))
  margin <- exp(stats::uniroot(
    \(size) beyond(exp(size)) - 1 + level, log(reach) + c(-0.1, 0.1), tol = 1e-9
  )$root)
  list(
    estimate = estimate, conf.low = estimate - margin,
    conf.high = estimate + margin, p.value = beyond(abs(estimate)),
    std.error = sqrt(sum(weight * variance))
  )
}

# Each answer's variance is the sandwich plus what is `added` by each drift that
# the cases may share. Their own errors are not modelled, so the sample's rows
# repeat the population's.
joint_rows <- function(pool, level, x) {
  fits <- joint_sandwich(pool, x)
  own <- joint_answers(x, pool)
  tests <- lapply(seq_along(own), function(k) {
    added <- pool[["added"]][[k]] %||% list(weight = 1, variance = 0, df = 1)
    fit <- with_added_variance(lapply(fits, `[`, k), added$variance, added$df)
    mixed_test(fit$estimate, fit$variance, fit$df, added$weight, level)
  })
  if (x$kind == "trends") {
    tests <- Reduce(widen_to_contain, tests, accumulate = TRUE)
  }
  tests <- stack_columns(tests)
  none <- NA * fits$estimate
  rows <- c(
    if (x$kind == "trends") list(against = asked_nulls(x$model)),
    tests[c("estimate", "conf.low", "conf.high", "p.value")],
    list(
      between.sd = none, cases = rep(nrow(pool$shares), length(own)),
      between.low = none, between.high = none, std.error = tests$std.error
    )
  )
  c(scoped_terms(names(own)), lapply(rows, rep, 2))
}

# A `pool` of the cases `x`, with whether it is `joint`, and for each of its
# `sets` whether the total and the typical case clearly go `opposite` ways.
with_joint_fields <- function(pool, joint, x, sets) {
  if (is.null(x[["points"]])) {
    return(pool)
  }
  pool$joint <- joint
  members <- joint_members(x)
  pool$opposite <- unlist(Map(function(own, set) {
    total <- if (joint) own$estimates[, 1] * own$shares[, 1] else tryCatch(
      {
        cases <- on_one_calendar(Filter(length, members[set]))
        solve_joint(joint_design(x$points, cases, own$labels))$estimate[1]
      },
      shortlag_error = function(error) NULL
    )
    cases <- sign(sum(total)) * own$estimates[own$shares[, 1] > 0, 1]
    isTRUE(mean(cases) < -2 * stats::sd(cases) / sqrt(length(cases)))
  }, pool$pools, sets))
  if (joint && pool$kind == "trends") {
    indices <- lapply(pool$pools, function(own) {
      stats::setNames(own$index$level, time_names(own$index$time))
    })
    names(indices) <- group_names(pool)
    pool$index <- if (length(indices) == 1) indices[[1]] else indices
  }
  pool
}
