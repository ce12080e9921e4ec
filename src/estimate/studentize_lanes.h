// Autocorrelations over standard errors that allow for a changing variance, for
// a permutation test in the manner of Romano and Tirlea.
#ifndef SHORTLAG_STUDENTIZE_LANES_H
#define SHORTLAG_STUDENTIZE_LANES_H

#include "estimate/series_lanes.h"

// The sum of the products at a `lag`, over its standard error `se` if they have
// mean zero and are uncorrelated. x[n] is centred, with zero in the gaps.
static inline vdouble studentized_sum(const vdouble *x, const int n,
                                      const int lag, vdouble *se) {
  vdouble sum = {0};
  vdouble squares = {0};
  for (int t = lag; t < n; t++) {
    const vdouble product = x[t - lag] * x[t];
    sum += product;
    squares += product * product;
  }
  *se = vsqrt(squares);
  return zero_unless(*se > NEGLIGIBLE_SHARE, sum / *se);
}

#endif
