// The autocorrelation and partial autocorrelation functions.
//
// A correlogram is 2 * lags values: the ACF at lags 1, 2, ..., then the PACF.
#ifndef SHORTLAG_ACF_H
#define SHORTLAG_ACF_H

#include "estimate/series.h"

// The correlogram of one standardised series, as stats::acf() and pacf() give
// it with na.pass. Needs lags < length.
//   partial_lags  how many partial autocorrelations to compute, at most lags
//   work          [acf_single_vectors()] vectors
//   out           [lags + partial_lags]
//   used          [lags + 1]: complete pairs plus the lag, for lags 0, 1, ...
DECLARE_KERNEL(void, acf_single, const pattern *p, const double *x, int lags,
               int partial_lags, double *work, double *out, double *used);

static inline ptrdiff_t acf_single_vectors(const int length, const int lags) {
  return length + 4 * (ptrdiff_t)lags + 1;
}

// Bartlett's asymptotic variance of sqrt(n) r[lag], to `terms` terms.
//   r  [known + 1], from lag 0. Terms that need a lag beyond `known`, or a
//      missing one, are left out.
double bartlett_variance(const double *r, int known, int lag, int terms);

#endif
