#ifndef SHORTLAG_DETREND_LANES_H
#define SHORTLAG_DETREND_LANES_H

#include "estimate/detrend.h"
#include "estimate/series_lanes.h"

#include <string.h>

// Weighted terms hold no constant, so the residuals are then centred.
static void remove_terms(const detrending *how, const pattern *p, vdouble *x) {
  for (ptrdiff_t k = 0; k < how->terms; k++) {
    const double *term = how->basis + k * p->length;
    // Two sums halve the chain of dependent additions.
    const int odd = p->length % 2;
    vdouble size = odd * term[0] * x[0];
    vdouble second = {0};
    for (int t = odd; t < p->length; t += 2) {
      size += term[t] * x[t];
      second += term[t + 1] * x[t + 1];
    }
    size += second;
    for (int t = 0; t < p->length; t++) {
      x[t] -= size * term[t];
    }
  }
  centre(p, x);
}

// Subtracts from `x` its regression on `column`.
static void remove_column(const vdouble *column, const int n, vdouble *x) {
  const vdouble squares = dot(column, column, n);
  const vdouble slope =
      zero_unless(squares > NEGLIGIBLE_SHARE, dot(column, x, n) / squares);
  for (int t = 0; t < n; t++) {
    x[t] -= slope * column[t];
  }
}

// Replaces the innovations `x` by the residuals of the series that they make,
// on its own lags and the terms.
static void refit_autoregression(const detrending *how, const pattern *p,
                                 vdouble *x, vdouble *work) {
  const ptrdiff_t n = p->length;
  vdouble *series = work + how->order;
  broadcast(how->known, how->order + p->length, work);
  for (int i = 0; i < p->observed; i++) {
    const int t = p->times[i];
    series[t] = x[t];
    for (int k = 0; k < how->order; k++) {
      series[t] += how->phi[k] * series[t - 1 - k];
    }
  }
  remove_terms(how, p, x);
  vdouble *lags = series + n;
  for (ptrdiff_t k = 0; k < how->order; k++) {
    vdouble *lag = memcpy(lags + k * n, series - 1 - k, (size_t)n * sizeof *x);
    remove_terms(how, p, lag);
    for (ptrdiff_t j = 0; j < k; j++) {
      remove_column(lags + j * n, p->length, lag);
    }
    remove_column(lag, p->length, x);
  }
}

// As in stats::decompose(), an even period gives its two ends half weight.
static void remove_moving_average(const vdouble *x, const int n,
                                  const int period, vdouble *out) {
  const int half = period / 2;
  const double end_weight = period % 2 == 0 ? 0.5 : 1;
  for (int t = half; t < n - half; t++) {
    vdouble sum = end_weight * (x[t - half] + x[t + half]);
    for (int k = 1 - half; k < half; k++) {
      sum += x[t + k];
    }
    out[t] = x[t] - sum * (1.0 / period);
  }
}

// Returns the residuals, which are either in `x` or in `spare`. That holds
// [detrend_vectors()] vectors.
static vdouble *detrend(const detrending *how, const pattern *p, vdouble *x,
                        vdouble *spare) {
  if (how->period > 1) {
    remove_moving_average(x, p->length, how->period, spare);
    return spare;
  }
  if (how->order > 0) {
    refit_autoregression(how, p, x, spare);
  } else if (how->terms > 0) {
    remove_terms(how, p, x);
  }
  return x;
}

void KERNEL(detrend_single)(const detrending *how, const pattern *p,
                            const double *x, double *work, double *out) {
  vdouble *series = (vdouble *)work;
  vdouble *spare = series + p->length;
  for (int i = 0; i < p->length; i++) {
    const int t = p->times[i];
    series[t] = splat(i < p->observed ? x[t] : NAN);
    spare[t] = splat(NAN);
  }
  const vdouble *residuals = detrend(how, p, series, spare);
  for (int i = 0; i < p->length; i++) {
    const int t = p->times[i];
    out[t] = i < p->observed ? residuals[t][0] : NAN;
  }
}

#endif
