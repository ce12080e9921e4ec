#ifndef SHORTLAG_SURROGATE_LANES_H
#define SHORTLAG_SURROGATE_LANES_H

#include "estimate/acf_lanes.h"
#include "estimate/detrend_lanes.h"
#include "estimate/studentize_lanes.h"
#include "resample/shuffle_lanes.h"
#include "resample/surrogate.h"

typedef struct {
  vdouble *series, *spare, *used, *r, *ar, *studentized;
} surrogate_space;

static surrogate_space divide_surrogate_space(const acf_subject *s,
                                              vdouble *work) {
  surrogate_space space = {0};
  space.series = work;
  space.used = space.series + s->source->length;
  space.r = space.used + s->lags + 1;
  space.ar = space.r + 2 * (ptrdiff_t)s->lags;
  space.studentized = space.ar + s->lags;
  space.spare = space.studentized + 2 * (ptrdiff_t)s->lags;
  return space;
}

static void find_correlogram(const vdouble *x, const int n, const int lags,
                             const surrogate_space *space) {
  autocorrelations(x, n, lags, space->used, space->r);
  partial_autocorrelations(space->r, lags, space->ar, space->r + lags);
}

// Follows find_correlogram(), and leaves the standard errors in space->ar.
// Under the null, a partial autocorrelation has that of its autocorrelation.
static void studentize_correlogram(const acf_subject *s, const vdouble *x,
                                   const surrogate_space *space) {
  const int n = s->series->length;
  vdouble *se = space->ar;
  const vdouble variance = dot(x, x, n) / s->used[0];
  for (int k = 0; k < s->lags; k++) {
    space->studentized[k] = studentized_sum(x, n, k + 1, se + k);
    const vmask varies = se[k] > NEGLIGIBLE_SHARE;
    se[k] /= s->used[k + 1] * variance;
    space->studentized[s->lags + k] =
        zero_unless(varies, space->r[s->lags + k] / se[k]);
  }
}

void KERNEL(surrogate_block)(const acf_subject *s, const block *b, double *work,
                             double *correlograms, double *studentized,
                             const ptrdiff_t stride) {
  const surrogate_space space = divide_surrogate_space(s, (vdouble *)work);
  broadcast(s->used, s->lags + 1, space.used);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    shuffle(s->source, s->source_x, &c.rng, space.series);
    vdouble *x =
        detrend(&s->detrend, s->source, space.series, space.spare) + s->offset;
    if (s->detrend.period > 1) {
      centre(s->series, x);
    }
    const int64_t row = b->first + c.at;
    find_correlogram(x, s->series->length, s->lags, &space);
    if (correlograms) {
      store_columns(space.r, 2 * s->lags, correlograms + row, stride);
    }
    if (studentized) {
      studentize_correlogram(s, x, &space);
      store_columns(space.studentized, 2 * s->lags, studentized + row, stride);
    }
  }
}

void KERNEL(studentized_single)(const acf_subject *s, double *work,
                                double *statistics, double *se) {
  const surrogate_space space = divide_surrogate_space(s, (vdouble *)work);
  broadcast(s->used, s->lags + 1, space.used);
  broadcast(s->x, s->series->length, space.series);
  find_correlogram(space.series, s->series->length, s->lags, &space);
  studentize_correlogram(s, space.series, &space);
  for (int k = 0; k < 2 * s->lags; k++) {
    statistics[k] = space.studentized[k][0];
    se[k % s->lags] = space.ar[k % s->lags][0];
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
    find_correlogram(x, n, s->lags, &space);
    store_columns(space.r, 2 * s->lags, correlograms + row, stride);
  }
}

#endif
