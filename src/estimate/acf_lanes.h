#ifndef SHORTLAG_ACF_LANES_H
#define SHORTLAG_ACF_LANES_H

#include "base/levinson.h"
#include "estimate/acf.h"
#include "estimate/series_lanes.h"

// With gaps the ratio can leave [-1, 1]; stats::acf() clips it, and so do we.
INLINE vdouble autocorrelation(const vdouble products, const vdouble used,
                               const vdouble precision) {
  return vclamp(products * precision / used, 1);
}

// used[lag] is the number of complete pairs plus the lag, or NaN without any
// pair, for lags 0 to `lags`. present[t] is 1 or 0.
static inline void count_used(const vdouble *present, const int n,
                              const int lags, vdouble *used) {
  for (int lag = 0; lag <= lags; lag++) {
    const vdouble pairs = dot(present, present + lag, n - lag);
    used[lag] = nan_unless(pairs > 0, pairs + lag);
  }
}

// x is centred, with zero in its gaps.
static inline void autocorrelations(const vdouble *x, const int n,
                                    const int lags, const vdouble *used,
                                    vdouble *r) {
  const vdouble squares = dot(x, x, n);
  // Standardised values are near 1, so less than this is no variation at all.
  const vdouble precision = nan_unless(squares > 1e-24, used[0] / squares);
  for (int lag = 1; lag <= lags; lag++) {
    r[lag - 1] =
        autocorrelation(dot(x, x + lag, n - lag), used[lag], precision);
  }
}

// The Durbin-Levinson recursion. A partial autocorrelation beyond +-1 means
// that no process has these autocorrelations: it and all later ones become
// NaN, and the lanes where that happened are returned. `ar` is work space.
static inline vmask partial_autocorrelations(const vdouble *r, const int lags,
                                             vdouble *ar, vdouble *partial) {
  vmask impossible = {0};
  vdouble variance = splat(1);
  for (int k = 0; k < lags; k++) {
    vdouble unexplained = r[k];
    for (int j = k - 1; j >= 0; j--) {
      unexplained -= ar[j] * r[k - 1 - j];
    }
    const vdouble ratio = unexplained / variance;
    const vmask beyond = vabs(ratio) > 1;
    impossible |= beyond;
    const vdouble last = nan_unless(~beyond, ratio);
    EXTEND_AUTOREGRESSION(vdouble, ar, k, last);
    partial[k] = last;
    variance *= 1 - last * last;
  }
  return impossible;
}

void KERNEL(acf_single)(const pattern *p, const double *x, const int lags,
                        const int partial_lags, double *work, double *out,
                        double *used) {
  vdouble *series = (vdouble *)work;
  vdouble *used_lanes = series + p->length;
  vdouble *r = used_lanes + lags + 1;
  vdouble *ar = r + lags + partial_lags;
  for (int t = 0; t < p->length; t++) {
    series[t] = splat(1);
  }
  clear_gaps(p, series);
  count_used(series, p->length, lags, used_lanes);
  broadcast(x, p->length, series);
  autocorrelations(series, p->length, lags, used_lanes, r);
  partial_autocorrelations(r, partial_lags, ar, r + lags);
  for (int k = 0; k < lags + partial_lags; k++) {
    out[k] = r[k][0];
  }
  for (int lag = 0; lag <= lags; lag++) {
    used[lag] = used_lanes[lag][0];
  }
}

#endif
