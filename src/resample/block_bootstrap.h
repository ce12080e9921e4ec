// Kunsch's vectorised moving block bootstrap and its jackknife. Both work on
// sums over lagged pairs, so a replicate costs one addition per block.
#ifndef SHORTLAG_BLOCK_BOOTSTRAP_H
#define SHORTLAG_BLOCK_BOOTSTRAP_H

#include "base/random.h"
#include "estimate/series.h"

#include <math.h>

// A row of sums holds six of them for each of padded(lags) lags.
enum { PAIR_SUMS = 6 };

typedef struct {
  int length;
  int lags;
  int block_length;
  double *pairs;  // [length] rows: the pair that starts at each occasion
  double *blocks; // [block_starts()] rows: the sums over each block
  double *total;  // one row: the sums over the series
} block_sums;

static inline int default_block_length(const int length) {
  return (int)lround(cbrt(length));
}

static inline int block_starts(const block_sums *sums) {
  return sums->length - sums->block_length + 1;
}

static inline ptrdiff_t sums_per_row(const int lags) {
  return (ptrdiff_t)PAIR_SUMS * padded(lags);
}

static inline ptrdiff_t bootstrap_vectors(const int length, const int lags) {
  return length + 1 + 4 * (ptrdiff_t)padded(lags);
}

// Fills the three tables from a standardised series.
DECLARE_KERNEL(void, tabulate_blocks, const pattern *p, const double *x,
               const block_sums *sums);

// These two write 2 * lags columns, `stride` apart, with a row per replicate,
// and take [bootstrap_vectors()] vectors of work space.
DECLARE_KERNEL(void, bootstrap_block, const block_sums *sums, const block *b,
               double *work, double *correlograms, ptrdiff_t stride);

// The correlograms without the pairs of block first, first + 1, ..., for
// MAX_LANES blocks.
DECLARE_KERNEL(void, block_jackknife, const block_sums *sums, int first,
               double *work, double *correlograms, ptrdiff_t stride);

#endif
