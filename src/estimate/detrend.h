// Removing a line or a moving average from a series.
#ifndef SHORTLAG_DETREND_H
#define SHORTLAG_DETREND_H

#include "estimate/series.h"

typedef enum { DETREND_NONE, DETREND_LINEAR, DETREND_MA } detrend_kind;

typedef struct {
  detrend_kind kind;
  int period; // of the moving average; less than the length
} detrending;

// The residuals of one standardised series; NaN wherever a gap or an end of
// the series leaves them undefined.
//   work  [2 * length] vectors
//   out   [length]
DECLARE_KERNEL(void, detrend_single, const detrending *how, const pattern *p,
               const double *x, double *work, double *out);

#endif
