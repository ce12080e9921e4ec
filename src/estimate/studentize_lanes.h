// Autocorrelations divided by standard errors that assume no independence,
// for the permutation test of Romano and Tirlea.
#ifndef SHORTLAG_STUDENTIZE_LANES_H
#define SHORTLAG_STUDENTIZE_LANES_H

#include "estimate/series_lanes.h"

// The long-run variance of the sum of z[t], with Bartlett's weights, which keep
// it positive.
static inline vdouble long_run_variance(const vdouble *z, const int n,
                                        const int bandwidth) {
  vdouble variance = dot(z, z, n);
  for (int k = 1; k <= bandwidth && k < n; k++) {
    variance += 2 * (1 - k / (bandwidth + 1.0)) * dot(z, z + k, n - k);
  }
  return variance;
}

// Each lag's sum of products over its standard error under the null.
//   x         [n], centred, with zero in the gaps
//   products  [n] work space
//   statistics, se  [lags]
static inline void studentized_sums(const vdouble *x, const int n,
                                    const int lags, const int bandwidth,
                                    vdouble *products, vdouble *statistics,
                                    vdouble *se) {
  for (int lag = 1; lag <= lags; lag++) {
    vdouble sum = {0};
    for (int t = 0; t < n - lag; t++) {
      products[t] = x[t] * x[t + lag];
      sum += products[t];
    }
    se[lag - 1] = vsqrt(long_run_variance(products, n - lag, bandwidth));
    statistics[lag - 1] =
        zero_unless(se[lag - 1] > NEGLIGIBLE_SHARE, sum / se[lag - 1]);
  }
}

#endif
