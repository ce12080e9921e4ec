// Summaries of a column of replicates. All of them skip NaN, which marks an
// undefined replicate, and may read the column up to padded(count).
#ifndef SHORTLAG_SUMMARY_H
#define SHORTLAG_SUMMARY_H

#include "base/dispatch.h"

#include <stddef.h>

// Statistics closer than this differ by rounding alone, and count as tied.
static const double TIE_TOLERANCE = 1e-10;

enum { POWER_SUMS = 5 };

// Adds the sum of (value - centre)^k to sums[k], for k = 0, ..., 4.
DECLARE_KERNEL(void, add_power_sums, const double *values, int count,
               double centre, double *sums);

DECLARE_KERNEL(double, count_below, const double *values, int count,
               double threshold);

// Type 7 quantiles; NaN for a NaN probability or a column without numbers.
//   values  [count], left as they are; finite or NaN
//   work    [quantile_vectors(count)] vectors
DECLARE_KERNEL(void, quantiles, const double *values, int count,
               const double *probabilities, int wanted, double *work,
               double *out);

enum { QUANTILE_BUCKETS = 256 };

static inline ptrdiff_t quantile_vectors(const int count) {
  return 2 * ((ptrdiff_t)count / MAX_LANES + 1);
}

#endif
