// Fernandez and Steel's skew-normal: two half-normals about one mode, whose
// scales are in the ratio xi^2.
#ifndef SHORTLAG_SKEW_NORMAL_H
#define SHORTLAG_SKEW_NORMAL_H

#include "base/dispatch.h"

typedef struct {
  double mean, sd, log_xi;
} skew_normal;

// The maximum-likelihood fit to `count` finite values, padded to whole vectors.
skew_normal fit_skew_normal(instruction_set isa, const double *values,
                            int count);

// The `count` quantiles that match standard normal scores, given the normal
// `tails` beyond each score: negative for a lower tail, positive for an upper.
void skew_normal_quantiles(const skew_normal *shape, const double *tails,
                           int count, double *out);

// sums[k] is the sum of (mode - value)^k over the values below the mode.
DECLARE_KERNEL(void, lower_half_sums, const double *values, int count,
               double mode, double *sums);

#endif
