# The tables of Sween and Campbell (1965).

sween_paper <- function() {
  list(
    authors = "Sween and Campbell (1965)", nsim = 1e5, compare = compare_sween,
    tables = c(
      "The percentage of tests that reject when nothing has changed.",
      "The mean and standard deviation of the residuals' autocorrelation.",
      "The critical values that give true levels of 1% and 5%."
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
  cells <- unique(printed[c("n", "lag")])
  seed <- draw_seed()
  study <- map_with_progress(seq_len(nrow(cells)), function(i) {
    sween_cell(cells$n[i], cells$lag[i], nsim, c(seed, i))
  })
  study <- do.call(rbind, study)
  fresh <- matching_rows(
    printed, study, c("table", "test", "n", "lag", "alpha")
  )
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
  list(
    rows = rows, study = cbind(printed, reproduced = fresh$value),
    layout = sween_layout(rows, printed)
  )
}

sween_layout <- function(rows, printed) {
  test <- capitalised(in_words(printed$test))
  n <- paste("N =", printed$n)
  errors <- ifelse(printed$lag == 0, "Independent", paste("Lag", printed$lag))
  level <- paste("At", percent(printed$alpha))
  switch(printed$table[1],
    table_layout(rows, list(Test = test, N = printed$n), level, errors, 1, 100),
    table_layout(rows, list(Errors = errors, r1 = printed$test), "", n, 2),
    table_layout(rows, list(Test = test, Errors = errors), level, n, 2)
  )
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
  nominal <- stats::qt(1 - rows$alpha / 2, c(n / 2 - 2, n - 3, n - 4)[rows$k])
  rate <- colMeans(values[, rows$k] > rep(nominal, each = nsim))
  critical <- vapply(seq_len(nrow(rows)), function(i) {
    p <- 1 - rows$alpha[i] + c(0, -1, 1) * rate_se(rows$alpha[i], 1000)
    q <- column_quantiles(values[, rows$k[i]], p)^(1 + (rows$k[i] == 2))
    c(q[1], (q[3] - q[2]) / 2)
  }, numeric(2))
  data.frame(
    table = rep(c(1, 3, 2), c(6, 6, 2)), n, lag,
    test = c(rep(sween_tests[rows$k], 2), "mean", "sd"),
    alpha = c(rows$alpha, rows$alpha, NA, NA),
    value = c(rate, critical[1, ], mean(r1), stats::sd(r1)),
    se = c(
      rate_se(pmax(rate, rows$alpha), 1000), critical[2, ],
      stats::sd(r1) / sqrt(c(1000, 2000))
    )
  )
}
