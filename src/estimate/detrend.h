// Removing what was fitted to a series. Each shuffle of the residuals goes
// through the same fit again, as Freedman and Lane proposed.
#ifndef SHORTLAG_DETREND_H
#define SHORTLAG_DETREND_H

#include "estimate/series.h"

typedef struct {
  // The terms of the mean: [terms][length], orthonormal and zero in the gaps.
  int terms;
  const double *basis;
  // An autoregression of this order turns innovations into a series, whose
  // values before the start and in the gaps are `known`: [order + length].
  int order;
  const double *phi, *known;
  // Above 1, a moving average is removed in place of all those.
  int period;
} detrending;

static inline ptrdiff_t detrend_vectors(const detrending *how,
                                        const int length) {
  return (how->order + 1) * (ptrdiff_t)length + how->order;
}

// The residuals of one standardised series; NaN wherever a gap or an end of
// the series leaves them undefined.
//   work  [length + detrend_vectors()] vectors
//   out   [length]
DECLARE_KERNEL(void, detrend_single, const detrending *how, const pattern *p,
               const double *x, double *work, double *out);

#endif
