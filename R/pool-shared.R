# Cases that move together: sites in one region, or pupils in one class.

# Numbers the distinct times of all the cases, and gives each case's numbers.
time_slots <- function(times) {
  all <- unlist(lapply(times, unclass), use.names = FALSE)
  slots <- match(all, unique(all))
  unname(split(slots, rep(seq_along(times), lengths(times))))
}

# For each column, the sum over pairs of different cases of the products of
# their `values` in the same slot. `values` is a list with a matrix for each
# case.
cross_case_products <- function(values, slots) {
  stacked <- do.call(rbind, values)
  totals <- rowsum(stacked, unlist(slots), reorder = FALSE)
  colSums(totals^2) - colSums(stacked^2)
}

count_shared_pairs <- function(slots) {
  cases <- tabulate(unlist(slots))
  sum(cases * (cases - 1))
}

# The mean correlation of two cases' `innovations` at the same time, for each
# column; NA if the cases share too few times to tell.
shared_correlation <- function(innovations, slots) {
  pairs <- count_shared_pairs(slots)
  if (pairs < 20) {
    return(rep(NA_real_, NCOL(innovations[[1]])))
  }
  standard <- lapply(innovations, function(e) {
    e <- as.matrix(e)
    e / rep(sqrt(colMeans(e^2)) + 1e-300, each = nrow(e))
  })
  pmin(cross_case_products(standard, slots) / pairs, 1)
}

# A negative estimate is taken as chance, so that it never narrows an interval.
allowed_correlation <- function(correlation) {
  pmax(correlation, 0, na.rm = TRUE)
}
