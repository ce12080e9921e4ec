// The calibration of Sorbye, Nicolau and Rue (2022): simulate the estimator on
// a grid, fit its correction (equations 5 and 12), fit a skew-normal at each
// node, and smooth those over the grid (equations 9 and 13).
#ifndef SHORTLAG_CALIBRATE_H
#define SHORTLAG_CALIBRATE_H

#include "estimate/ar.h"
#include "estimate/correction.h"

typedef struct {
  const ar_design *design;
  int nodes;
  const double *psi;      // [nodes][2]: the true values
  const double *corrects; // [nodes]: 1 where the node counts for the correction
  const double *noise;    // [nodes]: the sd of white noise on top
  int replicates;         // at each node
  double ridge; // penalty, for each node, on the size of the correction
  uint64_t seed;
} calibration_plan;

// Keeps every estimate: nodes * order * replicates doubles. Writes the least
// value of the paper's objective, and returns false if a system was singular.
bool calibrate(const runner *run, const calibration_plan *plan,
               calibration *out, double *objective);

// Both kernels read `count` logits from each of `order` columns, `stride`
// apart.

// The variance of each estimate of psi, then the logits' correlation.
DECLARE_KERNEL(void, node_spread, const double *logits, int order, int count,
               ptrdiff_t stride, double *out);

// The mean corrected value of psi[which], then its derivatives in the terms.
DECLARE_KERNEL(void, node_mean, const double *logits, int order, int count,
               ptrdiff_t stride, int which, const double *beta, double *out);

#endif
