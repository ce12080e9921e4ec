// AR(1) and AR(2) models about a mean or a line. Coefficients travel as partial
// autocorrelations, psi1 = phi1 / (1 - phi2) and psi2 = phi2, for which the
// stationary region is a square.
#ifndef SHORTLAG_AR_H
#define SHORTLAG_AR_H

#include "estimate/series.h"

typedef enum { AR_MLE, AR_BURG, AR_YULE_WALKER } ar_method;

// Estimates stop this short of the boundary.
static const double AR_LIMIT = 1 - 1e-6;

typedef struct {
  pattern series; // at least 6 long; gaps only with AR_MLE
  int order;
  bool trend;
  ar_method method;
} ar_design;

enum { FIT_PSI1, FIT_PSI2, FIT_OFF_LINE, FIT_FIELDS };

// Fits `count` series, at most MAX_LANES, that share the design.
//   values  [count][length], NaN in the gaps
//   work    [2 * length] vectors
//   out     [count][FIT_FIELDS]; FIT_OFF_LINE is the share of the variance that
//           a straight line leaves
DECLARE_KERNEL(void, ar_fit_series, const ar_design *design,
               const double *values, int count, double *work, double *out);

#endif
