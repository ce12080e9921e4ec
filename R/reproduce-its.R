# The tables of Sween and Campbell (1965).

sween_paper <- function() {
  list(
    authors = "Sween and Campbell (1965)", nsim = 1e5, compare = compare_sween,
    tables = c(
      "The percentage of tests that reject when nothing has changed.",
      paste(
        "The mean and standard deviation of the residuals' autocorrelation.",
        "The expected values are those of the errors themselves, in 1,000",
        "points."
      ),
      paste(
        "The critical values that give true levels of 1% and 5%, below the",
        "tabled ones of t and F."
      )
    ),
    figures = sween_figures(),
    lacks = list(figure = paste(
      "Figures 11 to 15 show data or sketches that the paper's text does not",
      "give."
    ))
  )
}

sween_tests <- c("mood", "walker_lev_3", "double_extrapolation")

compare_sween <- function(given, table) {
  nsim <- given$nsim
  check_size(nsim * 4, "`nsim` times the four statistics")
  printed <- published_table("sween1965", table)
  # The paper lacks two cells at 200 points, and the figures' curves need them.
  cells <- cross(n = unique(printed$n), lag = unique(printed$lag))
  seed <- draw_seed()
  study <- map_with_progress(seq_len(nrow(cells)), function(i) {
    sween_cell(cells$n[i], cells$lag[i], nsim, c(seed, i))
  })
  study <- do.call(rbind, study)
  by <- c("table", "test", "n", "lag", "alpha")
  fresh <- matching_rows(printed, study, by)
  what <- ifelse(
    printed$table == 2, paste(printed$test, "of r1"),
    paste0(printed$test, " at ", percent(printed$alpha))
  )
  rows <- compare_values(
    paste("Table", printed$table),
    paste0(what, ", n ", printed$n, ", lag ", printed$lag), printed$published,
    fresh$value,
    3 * fresh$se * sqrt(1 + 1000 / nsim) + ifelse(printed$table == 1, 0, 0.005)
  )
  study <- cbind(
    study[by], published = matching_rows(study, printed, by)$published,
    reproduced = study$value
  )
  list(rows = rows, study = study, layout = sween_layout(rows, printed))
}

sween_layout <- function(rows, printed) {
  simulated <- sween_cells(rows, printed)
  table <- printed$table[1]
  if (table == 1) {
    return(simulated)
  }
  theory <- published_table("sween1965-theory", table)
  ours <- if (table == 2) {
    rho <- sapply(theory$lag, \(k) true_correlogram(proximal_model(k), 1)[1])
    ifelse(theory$test == "mean", rho, (1 - rho^2) / sqrt(1000 - 1))
  } else {
    sween_tabled(theory$test, theory$n, theory$alpha)^sween_power(theory$test)
  }
  # The paper read its t and F from printed tables, at the nearest row.
  tolerance <- 0.01 * ours + 0.005
  exact <- compare_values(table, "", theory$published, ours, tolerance)
  exact <- sween_cells(exact, theory)
  if (table == 2) {
    return(rbind(simulated, exact))
  }
  cells <- rbind(exact, simulated)
  cells[order(in_given_order(cells$Test)), ]
}

# A value from theory has no `lag` in Table 3, and no `n` in Table 2.
sween_cells <- function(rows, printed) {
  test <- capitalised(in_words(printed$test))
  n <- ifelse(is.na(printed$n), "Expected", paste("N =", printed$n))
  errors <- ifelse(printed$lag == 0, "Independent", paste("Lag", printed$lag))
  errors[is.na(errors)] <- "Tabled"
  level <- paste("At", percent(printed$alpha))
  switch(printed$table[1],
    table_layout(rows, list(Test = test, N = printed$n), level, errors, 1, 100),
    table_layout(rows, list(Errors = errors, r1 = printed$test), "", n, 2),
    table_layout(rows, list(Test = test, Errors = errors), level, n, 2)
  )
}

# The critical value of a test's t, if the errors are independent.
sween_tabled <- function(test, n, alpha) {
  df <- ifelse(test == "mood", n / 2 - 2, n - 3 - (test != "walker_lev_3"))
  stats::qt(1 - alpha / 2, df)
}

# The paper gives the Walker-Lev test as F, which is the square of t.
sween_power <- function(test) {
  1 + (test == "walker_lev_3")
}

# Every value of one length and error type, with the standard error that it has
# in the paper's 1,000 runs.
sween_cell <- function(n, lag, nsim, seed) {
  layout <- list(gaps = numeric(n), sizes = c(n, n) / 2)
  found <- .Call(
    C_classical_replicates, layout, as_process(proximal_model(lag)),
    list(nsim = nsim), seed, engine()
  )
  values <- do.call(cbind, found[sween_tests])
  r1 <- found$r1
  rows <- cross(k = 1:3, alpha = c(0.01, 0.05))
  test <- sween_tests[rows$k]
  nominal <- sween_tabled(test, n, rows$alpha)
  rate <- colMeans(values[, rows$k] > rep(nominal, each = nsim))
  critical <- vapply(seq_len(nrow(rows)), function(i) {
    p <- 1 - rows$alpha[i] + c(0, -1, 1) * rate_se(rows$alpha[i], 1000)
    q <- column_quantiles(values[, rows$k[i]], p)^sween_power(test[i])
    c(q[1], (q[3] - q[2]) / 2)
  }, numeric(2))
  data.frame(
    table = rep(c(1, 3, 2), c(6, 6, 2)), n, lag,
    test = c(test, test, "mean", "sd"),
    alpha = c(rows$alpha, rows$alpha, NA, NA),
    value = c(rate, critical[1, ], mean(r1), stats::sd(r1)),
    se = c(
      rate_se(pmax(rate, rows$alpha), 1000), critical[2, ],
      stats::sd(r1) / sqrt(c(1000, 2000))
    )
  )
}
