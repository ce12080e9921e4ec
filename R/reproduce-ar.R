# The tables of Sorbye, Nicolau and Rue (2022).

sorbye_paper <- function() {
  list(
    authors = "S\u00f8rbye, Nicolau and Rue (2022)", nsim = 10000,
    compare = compare_sorbye, figures = sorbye_figures(),
    tables = paste0(
      c("The bias, variance and RMSE of", "The coverage of 95% intervals for"),
      " the AR(", c(1, 1, 2, 2), ") estimates."
    )
  )
}

compare_sorbye <- function(given, table) {
  nsim <- given$nsim
  printed <- published_table("sorbye2022", table)
  # The paper's "cmle" is the same estimator as its "mle".
  printed$own <- unname(ar_estimators[printed$method])
  cells <- unique(printed[c("table", "n", "own")])
  seed <- draw_seed()
  study <- map_on_workers(seq_len(nrow(cells)), function(i) {
    cell <- cells[i, ]
    design <- ar_design(numeric(cell$n), 1 + (cell$table > 2), cell$own, FALSE)
    simulate <- if (cell$table %% 2 == 1) sorbye_errors else sorbye_coverage
    cbind(cell, simulate(design, nsim, c(seed, i)), row.names = NULL)
  })
  study <- do.call(rbind, study)
  by <- c("table", "n", "own", "estimator", "measure")
  fresh <- matching_rows(printed, study, by)

  # The paper mixes two ways to average the RMSE, so the nearer one is shown.
  swap <- which(
    abs(fresh$pooled - printed$published) < abs(fresh$value - printed$published)
  )
  note <- ifelse(
    is.na(fresh$pooled), "",
    paste0(
      "mean of roots ", format_fixed(fresh$value), ", printed formula ",
      format_fixed(fresh$pooled)
    )
  )
  rows <- compare_values(
    paste("Table", printed$table),
    paste0(
      printed$measure, ", ", printed$estimator, " ", printed$method, ", n ",
      printed$n
    ),
    printed$published, replace(fresh$value, swap, fresh$pooled[swap]),
    0.005 + 4 * fresh$se * sqrt(1 + nsim / 10000), note
  )
  list(rows = rows, study = study, layout = sorbye_layout(rows, printed))
}

sorbye_layout <- function(rows, printed) {
  method <- capitalised(in_words(printed$method))
  estimator <- capitalised(printed$estimator)
  if (all(printed$table == 2)) {
    return(table_layout(rows, list(n = printed$n), method, estimator, 4))
  }
  measure <- sub("rmse", "RMSE", sub("coverage of ", "", printed$measure))
  small <- measure == "bias" & estimator == "Corrected"
  table_layout(
    rows, list(n = printed$n, Method = method), paste(estimator, "estimator"),
    measure, ifelse(printed$table == 4 | small, 4, 3)
  )
}

# Tables 1 and 3: errors averaged over the grid and the coefficients.
sorbye_errors <- function(design, nsim, seed) {
  psi <- correction_grid(design$order)
  phi <- to_phi(psi[, abs(psi[1, ]) <= 0.95], design$order)
  surfaces <- correction_surfaces(design)
  sums <- map_with_progress(seq_len(ncol(phi)), function(i) {
    process <- gaussian_process(phi[, i])
    ar_error_sums(design, process, phi[, i], nsim, c(seed, i), surfaces)
  })
  errors <- summarise_ar_errors(do.call(cbind, sums), design$order)
  corrected <- rep_len(rep(0:1, each = design$order), length(errors$rmse))
  average <- function(x) c(tapply(x, corrected, mean))
  average_se <- function(se) sqrt(average(se^2) / ncol(phi))
  measures <- c("bias", "variance", "rmse")
  data.frame(
    estimator = c("original", "corrected"), measure = rep(measures, each = 2),
    value = unlist(lapply(errors[measures], average)),
    se = unlist(lapply(errors[paste0(measures, "_se")], average_se)),
    pooled = c(rep(NA, 4), sqrt(average(errors$mse)))
  )
}

# Tables 2 and 4: coverage when each series has its own uniform coefficients.
sorbye_coverage <- function(design, nsim, seed) {
  check_size(nsim * design$n, "`nsim` times the length")
  order <- design$order
  uniform <- as_process(arma_model(innovations = "uniform", sd = 1 / sqrt(3)))
  psi <- draw_series(uniform, 2, nsim, c(seed, 0)) * c(1, order - 1)
  phi <- to_phi(psi, order)
  series <- vapply(seq_len(nsim), function(i) {
    c(draw_series(gaussian_process(phi[, i]), design$n, 1, c(seed, i)))
  }, numeric(design$n))
  found <- ar_estimates(series, design, 0.95, calibrated = FALSE)
  value <- unlist(lapply(found[1:2], function(limits) {
    rowMeans(limits$lower <= phi & phi <= limits$upper)
  }))
  data.frame(
    estimator = rep(c("original", "corrected"), each = order),
    measure = if (order == 1) "coverage" else paste("coverage of", ar_terms(2)),
    value, se = rate_se(value, nsim), pooled = NA
  )
}
