// Estimators of the lag-one autocorrelation (Solanas, Manolov and Sierra,
// 2010; Arnau and Bono, 2002), extended to gaps by available cases.
#ifndef SHORTLAG_LAG1_H
#define SHORTLAG_LAG1_H

#include "estimate/series.h"

enum {
  LAG1_CONVENTIONAL,
  LAG1_MODIFIED,
  LAG1_CYCLIC,
  LAG1_EXACT,
  LAG1_C,
  LAG1_FULLER,
  LAG1_LS,
  LAG1_FB,
  LAG1_TRANSLATED,
  LAG1_DELTA,
  LAG1_POLYNOMIAL,
  LAG1_STUDENTIZED, // a test statistic, and no estimator
  LAG1_METHODS
};

typedef struct {
  pattern series; // needs at least one pair of consecutive values
  double delta;
  double bias[3];  // the conventional estimator's bias, as a quadratic
  double shift;    // removes the bias that a model adds to the mean's
  bool studentize; // whether that statistic is wanted
} lag1_plan;

// All the estimates of one standardised series; NaN where undefined.
//   work  [length] vectors
//   out   [LAG1_METHODS]
DECLARE_KERNEL(void, lag1_single, const lag1_plan *plan, const double *x,
               double *work, double *out);

#endif
