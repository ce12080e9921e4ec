# The columns of a joint pool.

# A joint design has the number of `cases`, the `model`, and the `vectors` that
# turn the coefficients of its own columns into the pooled `terms`. Its `points`
# are a table with each one's
#   case, region    by number
#   time, clock     as the user gave it, and in steps on the cases' calendar
#   value, exposure
#   own, others     the columns that the terms come from, and the rest
#   starts          whether it is the first after its case's change
joint_design <- function(points, members, labels = NULL) {
  rows <- lapply(members, `[[`, "rows")
  case <- rep(seq_along(members), lengths(rows))
  rows <- unlist(rows)
  steps <- points$steps[rows]
  model <- points$model
  own <- switch(points$kind,
    trends = list(columns = cbind(trend = steps), terms = "trend"),
    relations = list(
      columns = cbind(
        points$predictors[rows, , drop = FALSE], trend = if (model$trend) steps
      ),
      terms = colnames(points$predictors), words = points$words
    ),
    changes = joint_change(points$label[rows], steps, case, model, labels)
  )
  clock <- round(unlist(common_steps(members, split(steps, case))), 6)
  table <- list2DF(list(
    case = case, region = regions_of(members)[case], time = points$time[rows],
    clock = clock, value = as.double(points$value[rows]),
    exposure = as.double(points$exposure[rows] %||% (1 + 0 * rows)),
    starts = own$starts %||% logical(length(rows))
  ))
  table$own <- own$columns
  table$others <- cbind(
    matrix(0, length(rows), 0), season_columns(clock, model$season),
    points$covariates[rows, , drop = FALSE]
  )
  count <- length(own$terms)
  list(
    points = table[own$used %||% TRUE, ], cases = length(members),
    vectors = own$vectors %||% diag(1, ncol(own$columns), count),
    terms = own$terms, words = own$words, kind = points$kind, model = model
  )
}

# The two labels to compare in each `group` of the `members`.
joint_labels <- function(points, members, group, reference) {
  designs <- lapply(members, function(member) {
    labels <- points$label[member$rows]
    labels <- labels[starts_run(labels)]
    list(labels = labels, modelled = length(labels))
  })
  changing <- which(vapply(designs, `[[`, 0, "modelled") > 1)
  if (!all(group %in% group[changing])) {
    stop_shortlag("pool", "No case has a change of phase to pool.")
  }
  reference <- check_reference(reference, designs)
  labels_of_sets(designs, split(changing, group[changing]), reference)
}

# The second of two `labels` less the first, whichever a case has first. With
# lines, each case gives its first such change, or without one its first phase.
joint_change <- function(label, steps, case, model, labels) {
  treated <- 0 + (label == labels[2])
  used <- label %in% labels
  turns <- used & c(FALSE, used[-length(used)]) & starts_run(label) &
    !starts_run(case)
  if (isFALSE(model$trend)) {
    return(list(
      columns = cbind(treated), vectors = cbind(1, 1), used = used,
      terms = pooled_terms[-2], starts = turns
    ))
  }
  run <- cumsum(starts_run(case) | starts_run(label))
  first_of <- \(rows) which(rows)[match(case, case[rows])]
  turn <- first_of(turns)
  later <- (run == run[turn]) %in% TRUE
  used <- later | run == ifelse(is.na(turn), run[first_of(used)], run[turn] - 1)
  since <- steps - ifelse(is.na(turn), 0, steps[turn] + steps[turn - 1]) / 2
  flat_first <- identical(model$trend, "after")
  bend <- since * if (flat_first) later * (2 * treated - 1) else treated
  sloped <- c(TRUE, bends(model$trend), !flat_first)
  middle <- mean(tapply(since[later], case[later], mean))
  vectors <- rbind(c(1, 0, 1), c(0, 1, middle), 0)
  tested <- c(TRUE, sloped[2], TRUE)
  list(
    columns = cbind(treated, bend, steps)[, sloped], used = used %in% TRUE,
    vectors = vectors[sloped, tested], terms = pooled_terms[tested],
    starts = turns & later
  )
}

# The effects of time, and the totals that show a drift, are constant within at
# most so many stretches of time.
time_stretches <- 120

# If one case would supply more than this share of what is known of a change
# beside the effects of time, a shared drift allows for those instead.
lone_share <- 0.75

# The `design` of a change with an effect for each time, if the cases' starts
# differ enough to tell those from it. Otherwise NULL.
with_time_effects <- function(design) {
  if (design$kind != "changes") {
    return(NULL)
  }
  points <- design$points
  some <- function(times) {
    times <- sort(unique(times))
    times[round(seq(1, length(times), length.out = time_stretches / 2))]
  }
  edges <- sort(union(some(points$clock), some(points$clock[points$starts])))
  stretch <- findInterval(points$clock, edges)
  seen <- has_both_outcomes(design, stretch)
  points <- points[seen, ]
  times <- 0 + outer(stretch[seen], unique(stretch[seen])[-1], "==")
  within <- \(x) x - case_means(x, TRUE, points$case)
  tested <- points$own[, rowSums(design$vectors != 0) > 0, drop = FALSE]
  left <- qr.resid(qr(within(cbind(times, 1))), within(tested))
  known <- rowsum(left^2, points$case)
  total <- colSums(known)
  if (all(total > 1e-6 & apply(known, 2, max) <= lone_share * total)) {
    points$others <- cbind(times, points$others)
    replace(design, "points", list(points))
  }
}

# Whether each point's `group` has events, and trials without. Other groups have
# an infinite effect, and say nothing of the rest.
has_both_outcomes <- function(design, group) {
  points <- design$points
  trials <- if (family_of(design)$bounded) points$exposure else Inf
  some <- \(y) stats::ave(y, group, FUN = sum) > 0
  some(points$value) & some(trials - points$value)
}
