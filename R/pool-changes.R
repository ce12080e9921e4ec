# Pooling the contrasts of regressions; see src/infer/pool_changes.h. A member's
# `values` have a column for each of several studies.

pooled_terms <- c("level", "slope", "average")

# A case's contrast for each pooled term: the mean over its changes between the
# two `labels`. A term that it lacks is all zero.
pooled_vectors <- function(design, labels) {
  contrasts <- design$contrasts
  signs <- c(0, change_signs(design, labels))[contrasts$change + 1] *
    outer(contrasts$test, pooled_terms, "==")
  contrasts$vectors %*% t(t(signs) / pmax(colSums(signs != 0), 1))
}

# The prior of rho is even over its arcsine, times (1 - rho) to minus this
# power. That lift near 1, where a level is hardest to hold, costs power
# elsewhere; it was chosen by simulation, as the least that held the size.
unit_root_lift <- 0.55

# Many cases pin rho down, so the grid is finer than one case needs.
pooled_grid <- function(design) {
  model <- design$model
  grid <- if (model$errors == "ar1") {
    angles <- rho_angles(design$times, model$max_rho, 30)
    list(angle = angles, noise = 0 * angles)
  } else {
    robust_grid(design$times, model$max_rho, model$family == "count", 12)
  }
  widths <- diff(c(-pi / 2, unique(grid$angle), pi / 2), 2)
  grid$prior <- widths[match(grid$angle, unique(grid$angle))] *
    (1 - sin(grid$angle))^-unit_root_lift * noise_interest(grid$noise)
  grid
}

# A member as C pools it, with what it says at each point of the `grid`.
pooled_case <- function(design, values, vectors, grid) {
  fitted <- design$phase <= design$modelled
  evidence <- vector("list", ncol(values))
  for (alike in alike_problems(design, values, grid[c("angle", "noise")])) {
    problem <- alike$problem
    nodes <- problem$regression$nodes
    spec <- list(grid = length(grid$angle), prior = 1 + 0 * nodes$rho)
    found <- .Call(
      C_case_evidence, problem$response, problem$regression, vectors, spec,
      engine()
    )
    evidence[alike$series] <- asplit(matrix(found, ncol = length(alike$series)), 2)
    values[problem$points, alike$series] <- problem$response
  }
  list(
    times = design$times[fitted], vectors = vectors, evidence = unlist(evidence),
    columns = design$columns[fitted, , drop = FALSE], values = values[fitted, ]
  )
}

pool_changes <- function(members, labels) {
  designs <- lapply(members, `[[`, "design")
  grid <- pooled_grid(designs[[which.max(lengths(lapply(designs, `[[`, "times")))]])
  slots <- time_slots(members)
  # In this unit the squares of variances neither overflow nor vanish.
  unit <- if (designs[[1]]$model$family == "count") 1 else {
    max(vapply(members, \(x) max(abs(x$values - x$values[1])), 0))
  }
  cases <- map_with_progress(seq_along(members), function(i) {
    vectors <- pooled_vectors(designs[[i]], labels)
    case <- pooled_case(designs[[i]], members[[i]]$values / unit, vectors, grid)
    c(case, list(slot = slots[[i]]))
  })
  spec <- c(grid, list(
    contrasts = length(pooled_terms), studies = ncol(members[[1]]$values),
    slots = max(unlist(slots))
  ))
  c(.Call(C_change_pool, cases, spec, engine()), list(
    unit = unit, labels = labels,
    unused = setdiff(unlist(lapply(designs, `[[`, "labels")), labels)
  ))
}

# A row for each term of each study, in the population and then in the sample.
# The p-values are of the means `null`.
test_pooled <- function(pooled, level = NA, null = 0) {
  null <- rep_len(null / pooled$unit, 2 * ncol(pooled$weights))
  rows <- .Call(C_pooled_tests, pooled, list(level = level, null = null), engine())
  scaled <- setdiff(names(rows), c("p.value", "cases"))
  rows[scaled] <- lapply(rows[scaled], `*`, pooled$unit)
  rows
}

change_rows <- function(pooled, level) {
  rows <- c(scoped_terms(pooled_terms), test_pooled(pooled, level))
  rows$cases <- as.integer(rows$cases)
  lapply(rows, `[`, !is.na(rows$cases))
}
