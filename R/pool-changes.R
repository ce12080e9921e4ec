# Pooling the contrasts of regressions; see src/infer/pool_changes.h. A member's
# `values` have a column for each of several studies.

pooled_terms <- c("level", "slope", "average")

plan_changes <- function(members, group, model, reference) {
  designs <- lapply(members, `[[`, "design")
  reference <- check_reference(reference, designs)
  reason <- ifelse(
    vapply(designs, function(design) design$modelled == 1, NA),
    "one point after the change gives no line. Use `trend = FALSE`.", NA
  )
  usable <- which(is.na(reason))
  labels <- labels_of_sets(designs, split(usable, group[usable]), reference)
  for (i in usable) {
    reason[i] <- lacks_change(designs[[i]], labels[[paste(group[i])]])
  }
  list(
    model = model, reason = reason,
    pool = function(members, k) pool_changes(members, labels[[k]])
  )
}

# A case's value of each term is the mean over its changes between two `labels`.
pool_changes <- function(members, labels) {
  designs <- lapply(members, `[[`, "design")
  weights <- lapply(designs, function(design) {
    signs <- c(0, change_signs(design, labels))[design$contrasts$change + 1] *
      outer(design$contrasts$test, pooled_terms, "==")
    t(t(signs) / pmax(colSums(signs != 0), 1))
  })
  shares <- event_shares(members)
  shares <- outer(rep(1, length(pooled_terms)), shares / mean(shares))
  pooled <- pool_contrasts(members, weights, pooled_terms, FALSE, shares)
  # Removing a likely drift draws the cases together, so that their scatter
  # understates their errors.
  pooled$nested <- drift_evidence(pooled) > 1
  c(pooled, list(
    labels = labels,
    unused = setdiff(unlist(lapply(designs, `[[`, "labels")), labels)
  ))
}

# Many cases pin rho down, so the grid is finer than one case needs.
pooled_grid <- function(design) {
  model <- design$model
  if (is_typical(model)) {
    own <- typical_processes(model, FALSE)
    # A curve that the cases share would pass for a separate bend in each.
    own <- lapply(own, `[`, own$kind != "bend")
    return(c(own[c("noise", "partial", "prior")], list(
      angle = asin(own$rho), whitening = asin(own$rho * own$share)
    )))
  }
  if (isTRUE(model[["cycles"]])) {
    design$times <- usual_steps(design$times)
  }
  model$max_rho <- bound_per_step(model$max_rho, design$times)
  weighted <- family_of(design)$weighted && design$varying == 0
  grid <- if (model$errors == "ar1") {
    angles <- rho_angles(design$times, model$max_rho, 30)
    list(angle = angles, noise = 0 * angles)
  } else {
    robust_grid(design$times, model$max_rho, weighted, 12)
  }
  widths <- diff(c(-pi / 2, unique(grid$angle), pi / 2), 2)
  prior <- widths[match(grid$angle, unique(grid$angle))] *
    (1 - sin(grid$angle))^-unit_root_exponent * noise_power_weight(grid$noise)
  if (isTRUE(model[["cycles"]])) {
    grid <- with_cycles(grid, design$times, model[["cycle_rho"]])
  }
  cycles <- rep(cycle_power_weight * mean(widths), sum(grid$partial != 0))
  c(grid, list(prior = c(prior, cycles)))
}

spread_prior <- function(design, unequal) {
  df <- spread_groups(design)$df
  stats::dnorm(unequal * (min(df) <= few_spread_df))
}

# A member as C pools it: its likelihood and estimates at each point of the
# `grid` of error models, and its sums for a shared drift with so many `knots`.
# Its points have a `position` among those knots, and it has an onset `shape` in
# each study.
pooled_case <- function(member, weights, grid, unit, knots, position, shape) {
  design <- member$design
  values <- member$values / unit
  design$model$resolution <- if (!is.null(design$model[["resolution"]])) {
    design$model$resolution / unit
  }
  found <- series <- list()
  # A batch of studies is simulated, and has no ties.
  nodes <- grid[names(grid) != "prior"]
  for (problem in sound_problems(design, values, nodes, ncol(values) == 1)) {
    model <- problem$regression
    # The mean takes the level, whose rounding could otherwise swamp the errors.
    response <- as.matrix(problem$response)
    response <- response - rep(response[1, ], each = nrow(response))
    vectors <- design$contrasts$vectors %*% ((problem$scale %||% 1) * weights)
    model$offsets <- c(
      rep_len(problem$offset %||% 0, nrow(weights)) %*% weights
    )
    unequal <- model$nodes$unequal %||% (0 * model$nodes$rho)
    prior <- model$nodes[["spread_prior"]] %||% spread_prior(design, unequal)
    spec <- list(
      grid = length(grid$angle), prior = prior, knots = knots,
      position = position[problem$points], shape = shape[problem$series]
    )
    found[[length(found) + 1]] <- .Call(
      C_case_evidence, response, model, vectors, spec, engine()
    )
    series <- c(series, problem$series)
    values[problem$points, problem$series] <- response
  }
  in_order <- function(name) {
    if (length(found) == 1) {
      return(found[[1]][[name]])
    }
    do.call(cbind, lapply(found, `[[`, name))[, order(unlist(series))]
  }
  own <- min(member$shape %||% 1, length(design$shapes))
  fitted <- problem$points
  list(
    times = model$times, vectors = vectors,
    evidence = in_order("evidence"), drift = in_order("drift"),
    points = fitted, position = position[fitted], values = values[fitted, ],
    columns = shape_columns(design, own)[fitted, , drop = FALSE],
    rounding_sd = model$rounding_sd
  )
}

# Pools the members' contrasts. `weights` has a matrix for each member that
# turns its contrasts into the pooled `terms`. If `nested`, the population's
# interval is widened to contain the sample's, unless the cases share no shocks.
# `shares` has a column for each member, with its weight in the mean of each
# term.
pool_contrasts <- function(members, weights, terms, nested = FALSE,
                           shares = matrix(1, length(terms), length(members))) {
  members <- settle_members(members)
  longest <- which.max(lengths(lapply(members, `[[`, "time")))
  design <- members[[longest]]$design
  grid <- pooled_grid(design)
  slots <- time_slots(members)
  # In this unit the squares of variances neither overflow nor vanish.
  sizes <- vapply(members, function(x) {
    max(abs(x$values - x$values[1]), x$design$model[["resolution"]])
  }, 0)
  unit <- family_of(design)$unit(sizes)
  shared <- share_anything(members)
  drift <- drift_knots(members, !shared)
  shapes <- shared_shapes(members)
  sums <- 0
  cases <- map_with_progress(seq_along(members), function(i) {
    case <- pooled_case(
      members[[i]], t(t(weights[[i]]) * shares[, i]), grid, unit,
      length(drift$knots), drift$positions[[i]], shapes[[i]]
    )
    sums <<- sums + case$drift
    c(
      case[names(case) != "drift"],
      list(slot = slots[[i]][case$points], shares = shares[, i])
    )
  })
  drifts <- drift_models(
    length(members) / if (shared) max(regions_of(members)) else 1,
    design$model, drift$span, shared, design$varying > 0
  )
  spec <- c(grid["prior"], list(
    angle = grid[["whitening"]] %||% grid$angle,
    contrasts = length(terms), studies = ncol(members[[1]]$values),
    slots = max(unlist(slots)), knots = drift$knots, drifts = drifts,
    sums = sums
  ))
  pooled <- .Call(C_change_pool, cases, spec, engine())
  c(pooled, list(
    unit = unit, terms = terms, nested = nested && shared, drifts = drifts,
    own = cases, settled = attr(members, "settled"),
    autocorrelation = if (design$model$errors != "ar1") {
      mean(unlist(lapply(members, `[[`, "rho")) %||% NA)
    }
  ))
}

# A row for each term of each study, in the population and then in the sample.
# The p-values are of the means `null`.
test_pooled <- function(pooled, level = NA, null = 0) {
  null <- rep_len(null / pooled$unit, 2 * ncol(pooled$weights))
  nested <- rep_len(as.double(pooled$nested), ncol(pooled$weights))
  spec <- list(level = level, null = null, nested = nested, drift_df = drift_df)
  rows <- .Call(C_pooled_tests, pooled, spec, engine())
  scaled <- setdiff(names(rows), c("p.value", "cases"))
  rows[scaled] <- lapply(rows[scaled], `*`, pooled$unit)
  rows
}

change_rows <- function(pooled, level) {
  rows <- c(scoped_terms(pooled$terms), test_pooled(pooled, level))
  rows$cases <- as.integer(rows$cases)
  lapply(rows, `[`, !is.na(rows$cases))
}

# The errors of the cases share only their process, so unless they are plain
# AR(1), this is the mean of the cases' own autocorrelations.
pooled_rho <- function(pool) {
  pool[["autocorrelation"]] %||% pool[["rho"]]
}

contrast_cases <- function(pool) {
  held <- pool$variances > 0
  drift <- colSums(pool$weights * pool$drifting) / pmax(colSums(held), 1)^2
  list(
    terms = pool$terms,
    estimate = t(pool$unit * t(ifelse(held, pool$estimates, NA))),
    sd = t(pool$unit * sqrt(t(pool$variances) + drift))
  )
}
