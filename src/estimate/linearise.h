// Poisson or logistic regressions of a batch of series, by reweighted least
// squares from glm()'s start and with its rule for stopping. About the fitted
// means mu, a count y is then linear in
//
//   log(mu) - offset + y / mu - 1,   with weight mu,
//
// or out of n trials in
//
//   log(mu / (n - mu)) + (y - mu) / w,   with weight w = mu (1 - mu / n).
#ifndef SHORTLAG_LINEARISE_H
#define SHORTLAG_LINEARISE_H

#include "base/parallel.h"

typedef struct {
  int points, terms, series;
  const double *columns; // [terms][points]
  const double *offset;  // [series][points]
  const double *trials;  // [points], or NULL for Poisson
  const double *values;  // [series][points], none negative
} count_plan;

typedef struct {
  double *response, *weights; // [series][points]
  double *events; // the weights again, in events rather than the values' unit
  double *coefficients; // [series][terms]
  double *failed;       // [series]: 1 if the fit did not converge
} linear_counts;

// It belongs on R's thread.
linear_counts linearise_counts(const runner *run, const count_plan *plan);

#endif
