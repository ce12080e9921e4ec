// A regression between cases: their estimates on what describes them,
//
//   estimate_i = columns_i . coefficients + error_i,
//
// by weighted least squares. The errors may differ in variance, and correlate
// within a cluster. Each coefficient gets the bias-reduced sandwich variance
// and the degrees of freedom of Bell and McCaffrey (2002). For a mean of equal
// weights, that is the t test of the cases.
#ifndef SHORTLAG_BETWEEN_H
#define SHORTLAG_BETWEEN_H

#include "base/parallel.h"

typedef struct {
  int cases, terms, clusters;
  const double *estimates; // [cases]
  const double *weights;   // [cases]; a case of weight 0 is left out
  const double *columns;   // [terms][cases], or NULL for a mean
  const int *cluster;      // [cases], from 0; NULL if each case is its own
} between_model;

// All NaN if the columns are collinear. The last two are NaN if the clusters
// leave nothing to estimate the variance from.
typedef struct {
  double estimate, variance, degrees;
} between_fit;

// Returns fits[terms]. It belongs on R's thread.
between_fit *fit_between(const runner *run, const between_model *m);

#endif
