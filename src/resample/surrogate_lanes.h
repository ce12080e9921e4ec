#ifndef SHORTLAG_SURROGATE_LANES_H
#define SHORTLAG_SURROGATE_LANES_H

#include "estimate/acf_lanes.h"
#include "estimate/detrend_lanes.h"
#include "estimate/studentize_lanes.h"
#include "resample/shuffle_lanes.h"
#include "resample/surrogate.h"

typedef struct {
  vdouble *series, *spare, *products, *used, *r, *ar;
} surrogate_space;

static surrogate_space divide_surrogate_space(const acf_subject *s,
                                              vdouble *work) {
  surrogate_space space = {0};
  space.series = work;
  space.spare = space.series + s->source->length;
  space.products = space.spare + s->source->length;
  space.used = space.products + s->source->length;
  space.r = space.used + s->lags + 1;
  space.ar = space.r + 2 * (ptrdiff_t)s->lags;
  return space;
}

static void store_correlogram(const vdouble *x, const int n, const int lags,
                              const surrogate_space *space, double *out,
                              const ptrdiff_t stride) {
  autocorrelations(x, n, lags, space->used, space->r);
  partial_autocorrelations(space->r, lags, space->ar, space->r + lags);
  store_columns(space->r, 2 * lags, out, stride);
}

void KERNEL(surrogate_block)(const acf_subject *s, const block *b, double *work,
                             double *correlograms, double *studentized,
                             const ptrdiff_t stride) {
  const surrogate_space space = divide_surrogate_space(s, (vdouble *)work);
  const int n = s->series->length;
  broadcast(s->used, s->lags + 1, space.used);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    shuffle(s->source, s->source_x, &c.rng, space.series);
    vdouble *x =
        detrend(&s->detrend, s->source, space.series, space.spare) + s->offset;
    if (s->detrend.kind == DETREND_MA) {
      centre(s->series, x);
    }
    const int64_t row = b->first + c.at;
    if (correlograms) {
      store_correlogram(x, n, s->lags, &space, correlograms + row, stride);
    }
    if (studentized) {
      studentized_sums(x, n, s->lags, s->bandwidth, space.products, space.r,
                       space.ar);
      store_columns(space.r, s->lags, studentized + row, stride);
    }
  }
}

void KERNEL(studentized_single)(const acf_subject *s, double *work,
                                double *statistics, double *se) {
  const surrogate_space space = divide_surrogate_space(s, (vdouble *)work);
  broadcast(s->x, s->series->length, space.series);
  studentized_sums(space.series, s->series->length, s->lags, s->bandwidth,
                   space.products, space.r, space.ar);
  const double variance =
      dot(space.series, space.series, s->series->length)[0] / s->used[0];
  for (int k = 0; k < s->lags; k++) {
    statistics[k] = space.r[k][0];
    se[k] = space.ar[k][0] / (s->used[k + 1] * variance);
  }
}

void KERNEL(delete_one_jackknife)(const acf_subject *s, const int first,
                                  double *work, double *correlograms,
                                  const ptrdiff_t stride) {
  const surrogate_space space = divide_surrogate_space(s, (vdouble *)work);
  const pattern *p = s->series;
  const int n = p->length - 1;
  vdouble *x = space.series;
  vdouble *present = space.spare;
  for (int row = first; row < first + MAX_LANES; row += LANES) {
    vdouble deleted = {0};
    vdouble mean = {0};
    for (int lane = 0; lane < LANES && row + lane < p->observed; lane++) {
      const int t = p->times[row + lane];
      deleted[lane] = t;
      mean[lane] = -s->x[t] / (p->observed - 1);
    }
    for (int i = 0; i < p->length; i++) {
      present[p->times[i]] = splat(i < p->observed);
    }
    for (int t = 0; t < n; t++) {
      const vmask before = (double)t < deleted;
      present[t] = choose(before, present[t], present[t + 1]);
      x[t] = present[t] *
             (choose(before, splat(s->x[t]), splat(s->x[t + 1])) - mean);
    }
    count_used(present, n, s->lags, space.used);
    store_correlogram(x, n, s->lags, &space, correlograms + row, stride);
  }
}

#endif
