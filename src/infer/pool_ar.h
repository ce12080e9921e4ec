// Pooling the coefficients of AR(1) or AR(2) models over cases.
//
// Each case has its own mean and variance, and gives its restricted likelihood
// on a grid of partial autocorrelations, psi. Each psi varies normally between
// cases, within (-1, 1), and the centre and spread of that normal are
// integrated out. The data say nearly independent things about the two psi of
// AR(2), so each is pooled given the other in turn. Shared shocks widen the
// means.
#ifndef SHORTLAG_POOL_AR_H
#define SHORTLAG_POOL_AR_H

#include "base/parallel.h"

typedef struct {
  int length;
  const double *values; // [length], NaN in the gaps, of moderate size
  const int *slot;      // for each value that is there; see shared.h
} ar_case;

typedef struct {
  int order, cases, values, slots, scores;
  bool trend;
  const double *value;      // [values]: evenly spaced, for each psi
  const double *likelihood; // [cases][values^order]: logs; psi1 varies fastest
  const double *noise; // [values^order]: its variance, for unit innovations
  const ar_case *each; // [cases]
  const double *score; // [scores]: normal scores, 0 in the middle
  double prior_power, dilution_power; // see R/pool-ar.R
} ar_pool_plan;

// The quantiles of a psi: of its mean in the population and in these very
// cases, and of its variance between cases.
enum { PSI_POPULATION, PSI_SAMPLE, PSI_VARIANCE, PSI_FIELDS };

typedef struct {
  double *quantiles;     // [order][PSI_FIELDS][scores]
  double *estimate, *sd; // [order][cases]: each case's phi, given the others
  double correlation, excess; // of the cases' innovations; see shared.h
  // The deviances of all the cases lying at the least, or the greatest, value
  // of psi1.
  double edge_deviance[2];
  // [cases][values], for each psi, with any other averaged out.
  double *likelihoods[2];
  double evidence; // the log-likelihood, given the pooled shares of each psi
} pooled_ar;

// It belongs on R's thread.
pooled_ar pool_ar(const runner *run, const ar_pool_plan *plan);

#endif
