#ifndef SHORTLAG_DETREND_LANES_H
#define SHORTLAG_DETREND_LANES_H

#include "estimate/detrend.h"
#include "estimate/series_lanes.h"

static void remove_line(const pattern *p, vdouble *x) {
  double middle = 0;
  for (int i = 0; i < p->observed; i++) {
    middle += p->times[i];
  }
  middle /= p->observed;
  centre(p, x);
  double spread = 0;
  vdouble covariance = {0};
  for (int i = 0; i < p->observed; i++) {
    const double time = p->times[i] - middle;
    spread += time * time;
    covariance += time * x[p->times[i]];
  }
  const vdouble slope = covariance / spread;
  for (int i = 0; i < p->observed; i++) {
    x[p->times[i]] -= slope * (p->times[i] - middle);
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

// Returns the residuals, which are either in `x` or in `spare`.
static vdouble *detrend(const detrending *how, const pattern *p, vdouble *x,
                        vdouble *spare) {
  if (how->kind == DETREND_MA) {
    remove_moving_average(x, p->length, how->period, spare);
    return spare;
  }
  if (how->kind == DETREND_LINEAR) {
    remove_line(p, x);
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
