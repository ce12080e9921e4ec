// Pooling regression contrasts, such as changes in level, over cases.
//
// The cases share one point of a grid of errors: an autocorrelation and a share
// of noise. Each has its own coefficients, variance, spreads and shape, and
// these are integrated out. They may also share a drift; see drift.h. Each
// pair of a point and a drift, or none, is weighted by its prior times the
// restricted likelihood. The result is a mixture, whose parts are each point of
// the grid with no drift, and then each drift over all the points. Shared
// shocks widen the first kind.
//
// Everything takes several studies of one design at once. A column is one
// contrast of one study.
#ifndef SHORTLAG_POOL_CHANGES_H
#define SHORTLAG_POOL_CHANGES_H

#include "infer/evidence.h"

typedef struct {
  regression model;      // its times, rounding_sd and columns, in one shape
  const double *vectors; // [contrasts][model.terms]
  // [contrasts]: its weight in the mean, which the vectors and so the evidence
  // include. It is 1 on average over the cases that have the contrast.
  const double *shares;
  const double *values;   // [studies][model.points]
  const double *evidence; // [studies][evidence_length()]
  int points;             // those fitted, and then any others
  const int *slot;        // [points]; see shared.h
  const double *position; // [points]; see drift.h
} pooled_case;

typedef struct {
  int cases, contrasts, studies, grid, slots;
  const pooled_case *each;     // [cases]
  const double *angle, *prior; // [grid]; the angle is the arcsine of rho
  drift_priors drifts;
  const double
      *drift_odds; // [drifts.count]: each one's prior, over that of none
  // A slow onset and a drift can pass for each other. So contrasts in shapes
  // are `held` at the plain means: what a drift would take from them is not
  // taken out, and its square is added to their variance.
  bool held;
  const double *drift_sums; // [studies][grid][drift_length()], over the cases
} change_plan;

typedef struct {
  int cases, parts, columns;
  double points;   // of a case, on average
  double drift_df; // for the tests; see R/constants.R
  double *weights; // [columns][parts], summing to 1
  // [columns][parts], of the sum over the cases. `drifting` is the variance
  // that a drift adds to the `variance` of their own errors.
  double *estimate, *variance, *doubt, *drifting;
  double *estimates, *variances; // [columns][cases], averaged over the parts
  double *shares;                // [columns][cases]
  double *removed;    // [columns][cases]: the drift that each estimate has lost
  double *covariance; // [columns]: of the estimates, over pairs of cases
  double *rho, *correlation; // [studies]
} pooled_changes;

// All zeros, for `contrasts` in each of the `studies`.
pooled_changes new_pooled_changes(const runner *run, int cases, int parts,
                                  int contrasts, int studies);

pooled_changes pool_changes(const runner *run, const change_plan *plan);

#endif
