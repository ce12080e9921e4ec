#ifndef SHORTLAG_MODEL_LANES_H
#define SHORTLAG_MODEL_LANES_H

#include "base/levinson.h"
#include "base/variates_lanes.h"
#include "simulate/model.h"

static void fill_innovations(const model *m, streams *rng, const int count,
                             vdouble *x) {
  switch (m->innovations) {
  case NORMAL:
    fill_normal(rng, count, x);
    return;
  case UNIFORM:
    fill_uniform(rng, count, x);
    return;
  case EXPONENTIAL:
    fill_exponential(rng, count, x);
    return;
  case GAMMA:
    fill_gamma(rng, m->parameter, count, x);
    return;
  case STUDENT:
    fill_t(rng, m->parameter, count, x);
    return;
  }
}

INLINE vdouble predict(const double *ar, const int order, const vdouble *now) {
  vdouble value = {0};
  for (int j = order; j > 0; j--) {
    value += ar[j - 1] * now[-j];
  }
  return value;
}

// Each of the first values is drawn given those before it, which gives them
// the stationary covariances without any burn-in.
INLINE void start_stationary(const model *m, const int count, const vdouble *e,
                             vdouble *x) {
  double ar[MAX_ORDER];
  for (int t = 0; t < count; t++) {
    x[t] = predict(ar, t, x + t) + m->start_sd[t] * e[t];
    EXTEND_AUTOREGRESSION(double, ar, t, m->partial[t]);
  }
}

// Turns `count` innovations into the autoregression. `x` may be `e`.
static void autoregress(const model *m, const int count, const vdouble *e,
                        vdouble *x) {
  const int started = m->p < count ? m->p : count;
  if (m->stationary) {
    start_stationary(m, started, e, x);
  } else {
    for (int t = 0; t < started; t++) {
      x[t] = predict(m->ar, t, x + t) + e[t];
    }
  }
  if (m->p > 2) {
    for (int t = started; t < count; t++) {
      x[t] = predict(m->ar, m->p, x + t) + e[t];
    }
    return;
  }
  // The usual orders keep their history in registers.
  const double first = m->ar[0];
  const double second = m->ar[1];
  vdouble last = started > 0 ? x[started - 1] : splat(0);
  vdouble before = started > 1 ? x[started - 2] : splat(0);
  int t = started;
  // AR(1) can leap two steps at once, which halves the wait for each product.
  for (; m->p == 1 && t + 1 < count; t += 2) {
    const vdouble both = first * e[t] + e[t + 1];
    x[t] = first * last + e[t];
    x[t + 1] = last = first * first * last + both;
  }
  for (; t < count; t++) {
    const vdouble older = e[t] + second * before;
    before = last;
    x[t] = last = first * last + older;
  }
}

INLINE void scale_innovations(const model *m, const int length, vdouble *e) {
  for (int t = 0; t < m->scale_count && t < length; t++) {
    e[t] *= m->scales[t];
  }
}

// One series in each lane. Returns its place within `work`.
static vdouble *draw_series(const model *m, const int length, streams *rng,
                            vdouble *work) {
  const int lead = m->burn_in + m->q;
  const int unused = m->stationary ? 0 : lead;
  for (int t = 0; t < unused; t++) {
    work[t] = splat(0);
  }
  fill_innovations(m, rng, lead + length - unused, work + unused);
  scale_innovations(m, length, work + lead);
  if (m->p > 0) {
    autoregress(m, lead + length - unused, work + unused, work + unused);
  }
  vdouble *x = work + lead;
  for (int t = m->q > 0 ? length - 1 : -1; t >= 0; t--) {
    x[t] += predict(m->ma, m->q, x + t);
  }
  if (m->noise_sd > 0) {
    vdouble *noise = x + length;
    fill_innovations(m, rng, length, noise);
    scale_innovations(m, length, noise);
    for (int t = 0; t < length; t++) {
      x[t] += m->noise_sd * noise[t];
    }
  }
  return x;
}

void KERNEL(simulate_block)(const model *m, const int length, const block *b,
                            double *work, double *out) {
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    const vdouble *x = draw_series(m, length, &c.rng, (vdouble *)work);
    for (int lane = 0; lane < LANES && c.at + lane < b->count; lane++) {
      double *column = out + (ptrdiff_t)(c.at + lane) * length;
      for (int t = 0; t < length; t++) {
        column[t] = x[t][lane];
      }
    }
  }
}

#endif
