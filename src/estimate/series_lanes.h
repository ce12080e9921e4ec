#ifndef SHORTLAG_SERIES_LANES_H
#define SHORTLAG_SERIES_LANES_H

#include "base/vector_lanes.h"
#include "estimate/series.h"

// A sum of squares below this share of the total is rounding error.
static const double NEGLIGIBLE_SHARE = 1e-12;

INLINE void clear_gaps(const pattern *p, vdouble *x) {
  for (int i = p->observed; i < p->length; i++) {
    x[p->times[i]] = splat(0);
  }
}

// Moves the observed values to the front.
INLINE void close_gaps(const pattern *p, vdouble *x) {
  for (int i = 0; i < p->observed; i++) {
    x[i] = x[p->times[i]];
  }
}

// Standardises the first of `count` series into the lanes, repeating the last
// to fill them, and returns their units. It also writes their
// rounding_squares(). `work` holds one series.
static inline vdouble load_series(const pattern *p, const double *values,
                                  const int count, double *work, vdouble *x,
                                  vdouble *rounding) {
  vdouble units = {0};
  vdouble squares = {0};
  double unit = 1;
  double own = 0;
  for (int lane = 0; lane < LANES; lane++) {
    if (lane < count) {
      unit = standardise(p, values + (ptrdiff_t)lane * p->length, work);
      own = rounding_squares(values + (ptrdiff_t)lane * p->length, p->length,
                             unit);
    }
    units[lane] = unit;
    squares[lane] = own;
    for (int t = 0; t < p->length; t++) {
      x[t][lane] = work[t];
    }
  }
  *rounding = squares;
  return units;
}

// Subtracts the mean of the observed values and puts zero in the gaps.
static inline void centre(const pattern *p, vdouble *x) {
  vdouble sum = {0};
  for (int i = 0; i < p->observed; i++) {
    sum += x[p->times[i]];
  }
  const vdouble mean = sum / p->observed;
  for (int t = 0; t < p->length; t++) {
    x[t] -= mean;
  }
  clear_gaps(p, x);
}

// The sum of x[t] * y[t]. Four partial sums keep the multipliers busy.
static inline vdouble dot(const vdouble *x, const vdouble *y, const int n) {
  vdouble sum[4] = {{0}};
  int t = 0;
  for (; t + 4 <= n; t += 4) {
    UNROLL
    for (int k = 0; k < 4; k++) {
      sum[k] += x[t + k] * y[t + k];
    }
  }
  for (; t < n; t++) {
    sum[0] += x[t] * y[t];
  }
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

// Sums over pairs of values: the earlier is the head, the later the tail.
typedef struct {
  vdouble count, head, tail, head_squares, tail_squares, products;
} pair_sums;

// Pearson's correlation; NaN if the heads or the tails do not vary.
INLINE vdouble pearson(const pair_sums *s) {
  const vdouble heads = s->count * s->head_squares - s->head * s->head;
  const vdouble tails = s->count * s->tail_squares - s->tail * s->tail;
  const vdouble noise =
      NEGLIGIBLE_SHARE * s->count * (s->head_squares + s->tail_squares);
  const vmask varies = (heads > noise) & (tails > noise);
  return (s->count * s->products - s->head * s->tail) /
         vsqrt(nan_unless(varies, heads * tails));
}

#endif
