# The columns of a joint pool, and the shocks that its cases share.

# For the `members`' points that are `used`: their `rows` among all the
# `points`, `case`, `clock` in steps, and `columns`, centred in each case; and
# the `vectors` of the pooled `terms`.
joint_design <- function(points, members, reference) {
  rows <- unlist(lapply(members, `[[`, "rows"))
  case <- rep(seq_along(members), lengths(lapply(members, `[[`, "rows")))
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
    changes = joint_change(points$label[rows], steps, case, model, reference)
  )
  clock <- unlist(common_steps(members, split(steps, case)))
  used <- own$used %||% rep(TRUE, length(rows))
  columns <- cbind(
    own$columns, season_columns(round(clock, 6), model$season),
    points$covariates[rows, , drop = FALSE]
  )[used, , drop = FALSE]
  columns <- columns - case_means(columns, TRUE, case[used])
  sizes <- pmax(sqrt(colMeans(columns^2)), 1e-300)
  kept <- is_independent(t(t(columns) / sizes))
  vectors <- own$vectors %||% diag(ncol(own$columns))[, seq_along(own$terms)]
  untested <- matrix(0, ncol(columns) - ncol(own$columns), length(own$terms))
  vectors <- rbind(as.matrix(vectors), untested)
  lost <- colSums(vectors[!kept, , drop = FALSE] != 0) > 0
  lapply(own$terms[lost], stop_between_cases)
  list(
    used = used, rows = rows[used], case = case[used], clock = clock[used],
    columns = t(t(columns) / sizes)[, kept, drop = FALSE],
    vectors = (vectors / sizes)[kept, , drop = FALSE], terms = own$terms,
    words = own$words, labels = own$labels
  )
}

# The change between two `labels`: those that most cases start with, unless the
# `reference` names them. With lines, each case gives its first such change.
joint_change <- function(label, steps, case, model, reference) {
  first <- starts_run(case) | starts_run(label)
  designs <- lapply(split(label[first], case[first]), function(labels) {
    list(labels = labels, modelled = length(labels))
  })
  changing <- which(lengths(lapply(designs, `[[`, "labels")) > 1)
  if (length(changing) == 0) {
    stop_shortlag("pool", "No case has a change of phase to pool.")
  }
  reference <- check_reference(reference, designs)
  labels <- labels_of_sets(designs, list(changing), reference)[[1]]
  on <- label == labels[2]
  used <- label %in% labels
  if (isFALSE(model$trend)) {
    return(list(
      columns = cbind(0 + on), vectors = cbind(1, 1), used = used,
      terms = pooled_terms[-2], labels = labels
    ))
  }
  # The run of the first label that comes first, and the second label after it.
  run <- cumsum(first)
  opening <- stats::ave(ifelse(label == labels[1], run, Inf), case, FUN = min)
  on <- on & run == opening + 1
  used <- on | run == opening
  change <- (stats::ave(ifelse(on, steps, Inf), case, FUN = min) +
    stats::ave(ifelse(run == opening, steps, -Inf), case, FUN = max)) / 2
  since <- ifelse(on, steps - change, 0)
  sloped <- c(TRUE, bends(model$trend), !identical(model$trend, "after"))
  middle <- mean(tapply(since[on], case[on], mean))
  vectors <- rbind(c(1, 0, 1), c(0, 1, middle), 0)
  tested <- c(TRUE, sloped[2], TRUE)
  list(
    columns = cbind(on, since, steps)[, sloped], used = used, labels = labels,
    vectors = vectors[sloped, tested], terms = pooled_terms[tested]
  )
}

# A series of shared shocks is summed into at most so many stretches of time.
longest_shocks <- 120

# What shocks that a region's cases share may add to each term's error: its
# `variance` and `df`, for a trend also against a random walk. That includes the
# share of the counting noise that lies `between` the times. NULL if the cases
# have too few times to tell.
joint_shocks <- function(fit, influence, variance, design, model, members) {
  region <- regions_of(members)[design$case]
  clock <- design$clock - min(design$clock)
  step <- stats::median(diff(sort(unique(round(clock, 6)))))
  slot <- round(clock / max(max(clock) / longest_shocks, step))
  models <- list(model)
  if (identical(design$terms, "trend")) {
    models <- list(model, walking_model(model))
  }
  by_point <- cbind(fit$weights, fit$residuals, influence, fit$slopes)
  found <- lapply(split(seq_along(slot), region), function(own) {
    sums <- rowsum(by_point[own, , drop = FALSE], slot[own])
    weighty <- sums[, 1] > 0.01 * mean(sums[, 1])
    region_shocks(sums[weighty, , drop = FALSE], ncol(influence), models)
  })
  found <- found[lengths(found) > 0]
  if (length(found) > 0) {
    total <- function(f) Reduce(`+`, lapply(found, f))
    added <- total(function(own) own$variance)
    df <- added^2 / total(function(own) own$variance^2 / own$df)
    list(
      variance = added, between = pmin(total(\(own) own$between) / variance, 1),
      df = pmax(df, 1, na.rm = TRUE)
    )
  }
}

# A region's residuals, summed at each time, form one series of its shared
# shocks plus noise. The regression engine bounds the variance that this series
# adds to the first `count` terms, under each of the `models`. `sums` has a row
# for each time, with the weights, the residuals, the time's influence on each
# term, and the residuals' derivatives.
region_shocks <- function(sums, count, models) {
  weights <- unname(sums[, 1])
  means <- sums[, -1, drop = FALSE] / weights
  influence <- sums[, 2 + seq_len(count), drop = FALSE]
  columns <- independent_columns(cbind(1, means[, -seq_len(1 + count)]))
  if (nrow(sums) < ncol(columns) + 2) {
    columns <- independent_columns(cbind(1, means[, 1 + seq_len(count)]))
  }
  df <- nrow(sums) - ncol(columns)
  if (df < 2) {
    return(NULL)
  }
  vectors <- crossprod(columns, influence)
  vectors[1, ] <- 0
  moved <- colSums(vectors^2) > 0
  times <- as.double(rownames(sums))
  y <- cbind(means[, 1])
  linear <- list(response = y, weights = weights, known = weights)
  margins <- lapply(models, function(model) {
    design <- new_design(times - times[1], columns, NULL, model)
    problem <- grouped_problems(design, y, linear, 1, NULL, FALSE)[[1]]
    tests <- if (any(moved)) {
      test_contrasts(problem, vectors[, moved, drop = FALSE], 0.95)$tests
    }
    seen <- c(means[, 1] %*% influence)[moved]
    margin <- pmax(tests$conf.high - seen, seen - tests$conf.low)
    replace(numeric(count), moved, pmax(margin, 0, na.rm = TRUE))
  })
  margins <- unlist(Reduce(pmax, margins, accumulate = TRUE))
  list(
    variance = (margins / stats::qt(0.975, df))^2, df = df,
    between = colSums(influence^2 / weights)
  )
}

independent_columns <- function(x) {
  x[abs(x) < 1e-10] <- 0
  unname(x[, is_independent(x), drop = FALSE])
}
