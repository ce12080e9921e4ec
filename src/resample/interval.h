// Percentile and bias-corrected and accelerated (BCa) intervals.
#ifndef SHORTLAG_INTERVAL_H
#define SHORTLAG_INTERVAL_H

#include "base/dispatch.h"

typedef struct {
  const double *values; // NaN where undefined
  int count;
} column;

// Writes the percentile bounds to bounds[0, 1] and the BCa ones to [2, 3].
//   unbiased  the value that half the replicates would lie below, without bias
//   work      [quantile_vectors(replicates.count)] vectors
void resampling_bounds(instruction_set isa, column replicates, column jackknife,
                       double unbiased, double alpha, double *work,
                       double *bounds);

#endif
