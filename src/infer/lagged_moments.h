// One case's corrected normal equations; see pool_crosslag.h.
#ifndef SHORTLAG_LAGGED_MOMENTS_H
#define SHORTLAG_LAGGED_MOMENTS_H

#include "estimate/crosslag.h"

typedef struct {
  int pairs, variables, terms, lags;
  double df;
  int *point; // [pairs]: the later of each
  double
      *centred; // [terms + variables][pairs]: the terms, then the next values
  double *products; // [terms + variables]^2, of those
  double *hat;      // [lags]: H summed over the pairs that lie 1, 2, ... apart
  double *damping;  // [terms][terms]: it multiplies each variable's equations
} lagged_moments;

// Where coefficients vary between cases, with `spreads`[terms] over the shocks'
// variance, even a case with a precise estimate of its own says little about
// their mean. So its equations are damped by (I + products * spreads)^-1, as in
// a mixed model.
lagged_moments new_lagged_moments(const runner *run, const crosslag_series *s,
                                  bool trend, const double *spreads);

// Adds the damped equations at coefficients[variables][terms] to sums of that
// shape. powers[lags] are those of their A, from 0. Returns the outcome's S.
double add_equations(const lagged_moments *m, const double *coefficients,
                     const square *powers, double *sums);

#endif
