// One-step predictions under an autoregression of any order, by Kalman's
// filter: exact across gaps, and so forecasts too where a series ends in gaps.
#ifndef SHORTLAG_PREDICTION_H
#define SHORTLAG_PREDICTION_H

#include <stddef.h>

typedef struct {
  int length;
  int burst; // the process starts afresh every so many occasions
  int columns;
  // [columns][length]. NaN in the first column marks the gaps of all.
  const double *values;
  int order;
  double noise; // the variance of white noise on top, over that of the process
} prediction_plan;

static inline ptrdiff_t prediction_doubles(const prediction_plan *plan) {
  return (ptrdiff_t)plan->order * (plan->order + plan->columns + 3);
}

// Predicts each column, taken to have mean zero, from its values before.
//   psi          [order]: partial autocorrelations, within (-1, 1)
//   work         [prediction_doubles()]
//   predictions  [columns][length]
//   variances    [length], of their errors, for unit innovations
void predict_series(const prediction_plan *plan, const double *psi,
                    double *work, double *predictions, double *variances);

#endif
