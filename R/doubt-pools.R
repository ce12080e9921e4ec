# The test behind the doubt about a pool of AR models.

# So many cases, spread over the pool, show what matters; more cost time.
doubted_cases <- 100

# `facts$at(reliability, chosen)` pools some of the cases, and `facts$evidence`
# is that of them all at a reliability of 1.
shows_noise <- function(facts) {
  count <- length(facts$cases)
  chosen <- round(seq(1, count, length.out = min(count, doubted_cases)))
  plain <- if (count > doubted_cases) facts$at(1, chosen) else facts$evidence
  gain <- facts$at(doubted_reliability, chosen)$evidence - plain$evidence
  2 * gain / (1 + plain$excess) > stats::qnorm(doubt_p)^2
}
