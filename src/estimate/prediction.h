// One-step predictions under an autoregression of any order, by Kalman's
// filter: exact across gaps, and so forecasts too where a series ends in gaps.
#ifndef SHORTLAG_PREDICTION_H
#define SHORTLAG_PREDICTION_H

#include <stddef.h>

typedef struct {
  int length;
  int burst;            // the process starts afresh every so many occasions
  const double *values; // [length], NaN in the gaps, of moderate size
  int terms;            // of the mean: none, a constant, or a line
  int order;
} prediction_plan;

typedef struct {
  const double *psi; // [order]: partial autocorrelations, within (-1, 1)
  double noise;      // the variance of white noise on top, for unit innovations
} noisy_ar;

// The restricted log-likelihood, up to a constant; the innovations' variance;
// and the mean at the first occasion, with its change at each step.
enum {
  MODEL_LIKELIHOOD,
  MODEL_VARIANCE,
  MODEL_MEAN,
  MODEL_SLOPE,
  MODEL_FIELDS
};

static inline ptrdiff_t prediction_doubles(const int order, const int length) {
  return (ptrdiff_t)order * (order + 6) + 4 * (ptrdiff_t)length;
}

// Fits the mean by generalised least squares, and predicts each of the last
// `kept` occasions from the values before it.
//   work         [prediction_doubles()]
//   fit          [MODEL_FIELDS]
//   predictions  [kept]
//   variances    [kept], for unit innovations, with the mean's own uncertainty
void predict_series(const prediction_plan *plan, noisy_ar model, int kept,
                    double *work, double *fit, double *predictions,
                    double *variances);

#endif
