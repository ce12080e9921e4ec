// Intervals for AR(2) coefficients from the restricted likelihood: the values
// whose profile deviance stays below a cut-off that was simulated for them.
#ifndef SHORTLAG_AR2_INTERVAL_H
#define SHORTLAG_AR2_INTERVAL_H

#include "estimate/ar.h"

typedef struct {
  int nodes;
  const double *psi; // [nodes], increasing
  // [psi1 node][psi2 node][coefficient]
  const double *cutoffs;
} cutoff_table;

enum { AR2_ESTIMATE, AR2_LOWER, AR2_UPPER, AR2_AT_ROOT, AR2_FIELDS };

// AR2_AT_ROOT is 1 if the interval rests on a model with a unit root.
//   values  [length], NaN in the gaps
//   work    [2 * length] vectors
//   out     [2][AR2_FIELDS]
DECLARE_KERNEL(void, ar2_interval_series, const ar_design *design,
               const cutoff_table *table, const double *values, double *work,
               double *out);

#endif
