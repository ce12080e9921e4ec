# What the studies share: crossing their arguments, running the cells, and
# turning running sums into estimates with Monte Carlo errors.

check_nsim <- function(nsim, fewest = 2) {
  check_count(nsim, "nsim", fewest, limits$nsim)
}

check_lengths <- function(n) {
  check_count(n, "n", 5, limits$resampled_length, several = TRUE)
}

check_innovations <- function(innovations) {
  check_choices(innovations, innovation_kinds, "innovations")
}

# One model or a list of them, as a named list.
check_models <- function(model) {
  models <- if (is.list(model) && !is.object(model)) model else list(model)
  if (length(models) == 0) {
    stop_argument("model", "a model or a list of them", model)
  }
  models <- lapply(models, check_model)
  given <- names(models) %||% character(length(models))
  names <- ifelse(given == "", vapply(models, model_name, ""), given)
  stats::setNames(models, make.unique(names, " "))
}

model_cells <- function(models, innovations, ...) {
  if (!is.null(innovations)) {
    innovations <- check_innovations(innovations)
    return(cross(..., model = names(models), innovations = innovations))
  }
  cells <- cross(..., model = names(models))
  cells$innovations <- unname(
    vapply(models, `[[`, "", "innovations")[cells$model]
  )
  cells
}

model_of_cell <- function(models, cell) {
  model <- models[[cell$model]]
  model$innovations <- cell$innovations
  model
}

# Runs `simulate_cell(cell, seed)` on each row of `cells`, and stacks the lists
# of columns that it returns. A cell's seed depends only on its row, so it does
# not matter where or in what order the cells run.
run_cells <- function(cells, simulate_cell, nsim, functions = NULL,
                      level = NULL) {
  seed <- draw_seed()
  run <- function(i) {
    cell <- lapply(cells, `[[`, i)
    columns <- simulate_cell(cell, c(seed, i))
    c(lapply(cell, rep, length(columns[[1]])), columns)
  }
  rows <- map_on_workers(seq_len(nrow(cells)), run, functions)
  table <- structure(list2DF(stack_columns(rows)), nsim = nsim, level = level)
  new_result(table, c("shortlag_study", "data.frame"))
}

# `sums` has a column per estimator: the sums of its errors to the powers 0 to
# 4.
error_summary <- function(sums) {
  count <- sums[1, ]
  raw <- function(power) ifelse(count > 1, sums[power + 1, ] / count, NA)
  bias <- raw(1)
  spread <- pmax(raw(2) - bias^2, 0)
  fourth <- raw(4) - 4 * bias * raw(3) + 6 * bias^2 * raw(2) - 3 * bias^4
  se <- function(variance) sqrt(pmax(variance, 0) / (count - 1))
  list(
    bias = bias, variance = spread * count / (count - 1), mse = raw(2),
    bias_se = se(spread), variance_se = se(fourth - spread^2),
    mse_se = se(raw(4) - raw(2)^2)
  )
}

power_sums <- function(errors) {
  errors <- errors[!is.na(errors)]
  vapply(0:4, function(power) sum(errors^power), 0)
}

rate_se <- function(rate, count) {
  sqrt(rate * (1 - rate) / count)
}

interval_sums <- function(lower, upper, true) {
  width <- upper - lower
  c(sum(lower <= true & true <= upper), sum(width), sum(width^2))
}

# `sums` has a column of interval_sums() for each interval.
interval_summary <- function(sums, nsim) {
  coverage <- sums[1, ] / nsim
  width <- sums[2, ] / nsim
  list(
    coverage = coverage, width = width, coverage_se = rate_se(coverage, nsim),
    width_se = sqrt(pmax(sums[3, ] / nsim - width^2, 0) / (nsim - 1))
  )
}
