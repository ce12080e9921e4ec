# Mixtures of t distributions. Their `weight`, `centre`, `scale` and `df` are
# matrices with a row for each component and a column for each mixture.

# The weighted sum of `f(t, df, scale)` at one `value` for each mixture. Most
# components weigh next to nothing, and count as `light` without being computed.
sum_components <- function(mixture, value, light, f) {
  heavy <- mixture$weight > 1e-12
  own <- lapply(mixture, `[`, heavy)
  value <- rep_len(value, ncol(heavy))[col(heavy)[heavy]]
  terms <- rep(light, length(heavy))
  terms[heavy] <- f((value - own$centre) / own$scale, own$df, own$scale)
  colSums(mixture$weight * terms)
}

mixture_below <- function(mixture, value) {
  sum_components(mixture, value, 0.5, \(t, df, scale) stats::pt(t, df))
}

mixture_density <- function(mixture, value) {
  sum_components(mixture, value, 0, \(t, df, scale) stats::dt(t, df) / scale)
}

pick_mixtures <- function(mixture, columns) {
  lapply(mixture, function(field) field[, columns, drop = FALSE])
}

# A row for each mixture and a column for each of the probabilities `p`, by
# Newton's method, held within the components' own quantiles.
mixture_quantiles <- function(mixture, p) {
  count <- ncol(mixture$weight)
  mixture <- pick_mixtures(mixture, rep(seq_len(count), length(p)))
  p <- rep(p, each = count)
  dfs <- range(mixture$df, na.rm = TRUE)
  own <- lapply(dfs, function(df) {
    mixture$centre +
      mixture$scale * rep(stats::qt(p, df), each = nrow(mixture$scale))
  })
  bounds <- apply(do.call(rbind, own), 2, range)
  low <- bounds[1, ]
  high <- bounds[2, ]
  q <- colSums(mixture$weight * own[[2]])
  for (round in 1:100) {
    excess <- mixture_below(mixture, q) - p
    if (all(abs(excess) < 1e-9)) {
      break
    }
    low <- ifelse(excess < 0, q, low)
    high <- ifelse(excess > 0, q, high)
    q <- q - excess / mixture_density(mixture, q)
    q <- ifelse(q >= low & q <= high & is.finite(q), q, (low + high) / 2)
  }
  matrix(q, count)
}
