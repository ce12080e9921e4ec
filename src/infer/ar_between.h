// What describes the cases, in the mean of their AR coefficients.
//
// As in population.h, a coefficient is normal within (-1, 1), but its centre is
// now columns_i . coefficients. Those and the spread maximise the likelihood.
// The fit is handed on as a working value and a weight for each case: its
// fitted mean, plus its score over its information. Nothing in that is shrunk,
// and a regression of those values (see between.h) gives the slopes of the mean
// with their sandwich variances.
#ifndef SHORTLAG_AR_BETWEEN_H
#define SHORTLAG_AR_BETWEEN_H

#include "base/parallel.h"

typedef struct {
  int cases, values, terms;
  const double *value;       // [values], evenly spaced within (-1, 1)
  const double *likelihoods; // [cases][values], positive
  const double *points;      // [cases]
  const double *columns;     // [terms][cases]
} ar_between_plan;

// Each field is [cases].
typedef struct {
  double *fitted, *estimates, *weights;
} working_values;

// It belongs on R's thread.
working_values fit_ar_between(const runner *run, const ar_between_plan *plan);

#endif
