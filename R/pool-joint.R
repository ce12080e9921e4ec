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

# A case is sparse with fewer events than this, or trials without one, in a
# phase or on one side of a predictor that marks. The log of so few is biased. A
# higher bound would turn more pools from the mean case to the total.
sparse_events <- 5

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
        time = points$time[rows], instant = points$instant[rows]
      )
    }
  })
}

# A joint pool asks fewer points of a case than its own analysis did.
joint_reasons <- function(reason) {
  sub("(points: [01], where at least) [0-9]+", "\\1 2", reason)
}

plan_joint <- function(points, reference) {
  plan <- plain_plan("slopes", function(members, model) {
    pool_jointly(points, members, reference)
  })
  function(members, group, model, reference) {
    plan(members, group, model, if (points$kind != "changes") reference)
  }
}

fit_jointly <- function(values, exposure, case, columns, bounded) {
  spec <- list(
    columns = columns, exposure = as.double(exposure), bounded = bounded,
    start = as.double(c(which(starts_run(case)), length(case) + 1))
  )
  .Call(C_joint_counts, as.double(values), spec, engine())
}

pool_jointly <- function(points, members, reference) {
  design <- joint_design(points, members, reference)
  rows <- design$rows
  case <- design$case
  exposure <- points$exposure[rows] %||% rep(1, length(rows))
  fit <- fit_jointly(
    points$value[rows], exposure, case, design$columns,
    family_of(points)$bounded
  )
  information <- crossprod(design$columns, fit$slopes)
  if (fit$converged == 0 || rcond(information) < 1e-10) {
    stop_shortlag(
      c("pool", "zero_counts"), "Even together, the cases give no finite ",
      "estimate: their events all lie on one side of a term, or there are none."
    )
  }
  # A term's error is the sum of the residuals times their `reach`.
  directions <- solve(information, design$vectors)
  reach <- design$columns %*% directions
  influence <- fit$slopes %*% directions
  by_case <- function(x) {
    sums <- matrix(0, length(members), ncol(x))
    sums[unique(case), ] <- rowsum(x, case, reorder = FALSE)
    `colnames<-`(sums, design$terms)
  }
  variance <- colSums(reach * influence)
  shares <- t(t(pmax(by_case(reach * influence), 0)) / variance)
  shares[shares < 1e-12] <- 0
  lone <- design$terms[colSums(shares > 0) < 2]
  if (length(lone) > 0) {
    stop_shortlag(
      "pool", "Only one case has events that bear on ", backticked(lone[1]),
      ", and a pool needs two."
    )
  }
  estimate <- c(fit$coefficients %*% design$vectors)
  noise <- variance * sum(fit$residuals^2) / sum(fit$weights)
  pool <- c(design[c("terms", "words", "labels")], list(
    estimates = t(estimate + t(by_case(reach * fit$residuals) / shares)),
    shares = shares, noise = noise, correlation = NA_real_
  ))
  # A case with no event says nothing, and so agrees with the rest.
  pool$estimates[shares == 0] <- estimate[col(shares)[shares == 0]]
  if (share_anything(members)) {
    pool$shocks <- joint_shocks(
      fit, influence, variance, design, points$model, members
    )
    pool$own <- point_shocks(fit, influence, shares, design, members)
  }
  if (points$kind == "trends") {
    pool$index <- joint_index(points, rows, exposure, case, design$clock)
  }
  pool
}

# Each case's shocks in a joint pool, in the layout of fitted_shocks().
point_shocks <- function(fit, influence, shares, design, members) {
  root <- sqrt(pmax(fit$weights, 1e-300))
  dispersion <- sqrt(sum(fit$residuals^2) / sum(fit$weights))
  slots <- unlist(time_slots(members))[design$used]
  own <- split(seq_along(root), factor(design$case, seq_along(members)))
  lapply(seq_along(members), function(i) {
    rows <- own[[i]]
    weights <- dispersion * influence[rows, , drop = FALSE] / root[rows]
    list(
      slots = slots[rows], shocks = fit$residuals[rows] / root[rows],
      weights = t(t(weights) / pmax(shares[i, ], 1e-12))
    )
  })
}

# Each time's `level`, with the first as 1.
joint_index <- function(points, rows, exposure, case, clock) {
  family <- family_of(points)
  slot <- rank_distinct(points$instant[rows])
  joined <- family$join(points$value[rows], exposure, rank_distinct(case), slot)
  logs <- family$link(joined$values / joined$exposure)
  logs <- logs - logs[match(TRUE, is.finite(logs))]
  first <- match(seq_along(logs), slot)
  list(
    time = points$time[rows][first], steps = clock[first],
    level = family$inverse(logs)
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
    shocks = function(pool) pool$own,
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

# The sandwich variance over the cases, plus what shared shocks add. The cases'
# own errors are not modelled, so the sample's rows repeat the population's.
joint_rows <- function(pool, level, x) {
  one <- matrix(1, nrow(pool$shares))
  fits <- regress_cases(joint_kind(x)$between(pool, TRUE, one), one)
  own <- joint_answers(x, pool)
  shocks <- pool[["shocks"]]
  if (!is.null(shocks)) {
    walk <- x$kind == "trends" & asked_nulls(x$model) == "random walk"
    row <- if (x$kind == "trends") 1 + walk else own
    counted <- shocks$between[own] * pmin(pool$noise[own], fits$variance)
    added <- pmax(shocks$variance[row] - counted, 0)
    fits <- with_added_variance(fits, added, shocks$df[row])
  }
  tests <- t_tests(fits$estimate, fits$variance, fits$df, level)
  none <- NA * fits$estimate
  rows <- c(
    if (x$kind == "trends") list(against = asked_nulls(x$model)),
    tests[c("estimate", "conf.low", "conf.high", "p.value")],
    list(
      between.sd = none, cases = rep(nrow(one), length(own)),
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
  members <- lapply(joint_members(x), replace, "region", NA)
  pool$opposite <- unlist(Map(function(own, set) {
    total <- if (joint) own else tryCatch(
      pool_jointly(x$points, members[set], own$labels),
      shortlag_error = function(error) NULL
    )
    way <- sign(sum(total$estimates[, 1] * total$shares[, 1]))
    cases <- way * own$estimates[own$shares[, 1] > 0, 1]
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
