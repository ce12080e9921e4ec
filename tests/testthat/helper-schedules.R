# Every schedule of a scheme, a row each, with TRUE where it is treated.
all_choices <- function(n, treated, max_run = Inf) {
  rows <- t(combn(n, treated, \(own) seq_len(n) %in% own))
  rows[apply(rows, 1, \(z) max(rle(z)$lengths) <= max_run), , drop = FALSE]
}

all_phases <- function(n, phases, least) {
  switches <- combn(2:n, phases - 1)
  fit <- apply(switches, 2, \(at) all(diff(c(1, at, n + 1)) >= least))
  t(
    apply(
      switches[, fit, drop = FALSE], 2, \(at) findInterval(1:n, at) %% 2 == 1
    )
  )
}

# Each row of the first part beside each of the second, and so on.
all_products <- function(parts) {
  picks <- expand.grid(lapply(parts, \(part) seq_len(nrow(part))))
  do.call(cbind, Map(\(part, rows) part[rows, , drop = FALSE], parts, picks))
}

all_deals <- function(starts, n) {
  orders <- as.matrix(expand.grid(rep(list(seq_along(starts)), length(starts))))
  orders <- orders[!apply(orders, 1, anyDuplicated), ]
  unique(t(apply(orders, 1, \(order) outer(1:n, starts[order], ">="))))
}

plain_difference <- function(z, y, case = 1) {
  mean(vapply(split(seq_along(y), case), function(own) {
    mean(y[own][z[own]], na.rm = TRUE) - mean(y[own][!z[own]], na.rm = TRUE)
  }, 0))
}

plain_randomisation <- function(y, z, rows, case = 1, turn = abs) {
  all <- apply(rows, 1, plain_difference, y, case)
  mean(turn(all) >= turn(plain_difference(z, y, case)) - 1e-9, na.rm = TRUE)
}
