// One-step predictions under an autoregression of any order, by Kalman's
// filter: exact across gaps, and so forecasts too where a series ends in gaps.
#ifndef SHORTLAG_PREDICTION_H
#define SHORTLAG_PREDICTION_H

#include "base/parallel.h"

typedef struct {
  int length;
  int burst;            // the process starts afresh every so many occasions
  const double *values; // [length], NaN in the gaps, of moderate size
  int line;  // terms of the mean: none, a constant, or time / length too
  int terms; // those, and then the covariates
  const double *covariates; // [terms - line][length], of moderate size
  int order;
  int kept; // so many last occasions are predicted from the values before them
} prediction_plan;

// Each field is [count], times any length stated.
typedef struct {
  int count;
  const double *psi; // [order]: partial autocorrelations, within (-1, 1)
  const double
      *noise; // the variance of white noise on top, for unit innovations
  double *likelihood; // restricted, as a log and up to a constant
  double *variance;   // of the innovations
  // These are written only if some occasions are kept.
  double *coefficients; // [terms], by generalised least squares
  double *uncertainty;  // [terms]: their variances, for unit innovations
  double *predictions;  // [kept]
  double
      *variances; // [kept], for unit innovations, with the mean's uncertainty
} ar_models;

static inline ptrdiff_t prediction_vectors(const prediction_plan *plan) {
  const ptrdiff_t columns = plan->terms + 1;
  return plan->order * (plan->order + 3 + columns) +
         columns * (columns + 3) / 2 + plan->kept * (columns + 1);
}

// `work` holds prediction_vectors().
DECLARE_KERNEL(void, predict_series, const prediction_plan *plan,
               const ar_models *models, double *work);

// Room for `count` models of each of so many `series`, one after another. Only
// a lone series may have occasions kept.
ar_models new_ar_models(const runner *run, const prediction_plan *plans,
                        int series, int count, const double *psi,
                        const double *noise);

void predict_all(const runner *run, const prediction_plan *plans, int series,
                 const ar_models *all);

#endif
