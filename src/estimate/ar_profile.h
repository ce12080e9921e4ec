// Intervals for AR(2) coefficients from the restricted likelihood: the values
// whose profile deviance stays below a cut-off that was simulated for them.
#ifndef SHORTLAG_AR_PROFILE_H
#define SHORTLAG_AR_PROFILE_H

#include "estimate/ar.h"

typedef struct {
  int nodes;
  const double *psi; // [nodes], increasing
  // [psi1 node][psi2 node][coefficient]
  const double *cutoffs;
} cutoff_table;

enum {
  PROFILE_ESTIMATE,
  PROFILE_LOWER,
  PROFILE_UPPER,
  PROFILE_AT_ROOT,
  PROFILE_FIELDS
};

// PROFILE_AT_ROOT is 1 if the interval rests on a model with a unit root.
//   values  [length], NaN in the gaps
//   work    [2 * length] vectors
//   out     [2][PROFILE_FIELDS]
DECLARE_KERNEL(void, ar_profile_series, const ar_design *design,
               const cutoff_table *table, const double *values, double *work,
               double *out);

#endif
