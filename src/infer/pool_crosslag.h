// The mean coefficients of many series of crosslag.h, each with its own level,
// any trend, and its own shocks' covariance S.
//
// Taking out a case's level and trend, with the hat matrix H over its pairs,
// correlates its earlier values with its shocks. The expected sum of their
// products is
//
//   -(sum over pairs s < t of H[t][s] A^(t - s - 1)) S,
//
// with any gaps. The cases' normal equations are summed, less that, and solved.
// Each case then gets a one-step estimate from its own equations, and a
// weight; their weighted mean is the solution, so pool_tests.h can test it.
#ifndef SHORTLAG_POOL_CROSSLAG_H
#define SHORTLAG_POOL_CROSSLAG_H

#include "estimate/crosslag.h"
#include "infer/pool_changes.h"

typedef struct {
  crosslag_series
      series;      // its given columns are covariates, whose effects are shared
  const int *slot; // [points]; see shared.h
} lagged_case;

typedef struct {
  int cases, slots;
  bool trend;
  double ridge_share;      // see R/pool-crosslags.R
  const double *spreads;   // [terms]; see lagged_moments.h
  const lagged_case *each; // all with the same terms, and pairs to spare
} crosslag_pool_plan;

typedef struct {
  pooled_changes terms; // a column for each of the outcome's, in one part
  double variance;      // of the outcome's shocks, on average
  bool stationary;      // if not, the equations have no such root
  int aliased;          // the first term that adds nothing, from 1; or 0
} pooled_crosslag;

// It belongs on R's thread.
pooled_crosslag pool_crosslag(const runner *run,
                              const crosslag_pool_plan *plan);

#endif
