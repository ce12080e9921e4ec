# Vectors, and tables as lists of columns.

starts_run <- function(x) {
  c(TRUE, x[-1] != x[-length(x)])[seq_along(x)]
}

# The columns of `x` less the means of those of `like`.
centred <- function(x, like = x) {
  t(t(x) - colMeans(like))
}

# Which columns of `x` do not follow from those before them.
is_independent <- function(x) {
  fit <- qr(x)
  seq_len(ncol(x)) %in% fit$pivot[seq_len(fit$rank)]
}

# The name of the first column that follows from those before it, or NULL.
first_aliased <- function(x) {
  aliased <- which(!is_independent(x))
  if (length(aliased) > 0) colnames(x)[aliased[1]]
}

# Every combination, with the last argument varying fastest.
cross <- function(...) {
  factors <- list(...)
  count <- prod(lengths(factors))
  check_limit(count, limits$cells, "The number of cells", "Use fewer values.")
  rev(expand.grid(
    rev(factors),
    KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE
  ))
}

# Stacks lists of like columns, far faster than rbind().
stack_columns <- function(tables) {
  lapply(stats::setNames(nm = names(tables[[1]])), function(name) {
    do.call(c, lapply(unname(tables), `[[`, name))
  })
}

# Puts some `rows` of the user's `groups` before the `columns`. A name that is
# taken gets the `prefix`.
with_groups <- function(columns, groups, rows, prefix) {
  groups <- lapply(groups, `[`, rows)
  clash <- names(groups) %in% names(columns) | duplicated(names(groups))
  names(groups)[clash] <- paste0(prefix, names(groups)[clash])
  c(groups, columns)
}

# data.table sorts and edits columns in place, so a result never shares one with
# a table that the user holds.
new_table <- function(columns) {
  copies <- lapply(columns, function(column) {
    `attributes<-`(unclass(column)[seq_along(column)], attributes(column))
  })
  rows <- .set_row_names(max(lengths(copies), 0L))
  `attributes<-`(
    copies, list(names = names(copies), class = "data.frame", row.names = rows)
  )
}

published_values <- function(name) {
  file <- system.file("published", paste0(name, ".csv"), package = "shortlag")
  utils::read.csv(file)
}

# For each row, the means of the columns of `x` over its case's `used` rows, or
# over all those if its case has none.
case_means <- function(x, used, case) {
  sums <- rowsum(cbind(1, x)[used, , drop = FALSE], case[used])
  sums <- rbind(sums, colSums(sums))
  place <- match(case, rownames(sums), nrow(sums))
  unname(sums[place, -1, drop = FALSE] / pmax(sums[place, 1], 1))
}

# A factor whose levels are in the order in which they first appear.
in_given_order <- function(x) {
  factor(x, unique(x))
}
