#ifndef SHORTLAG_SHUFFLE_LANES_H
#define SHORTLAG_SHUFFLE_LANES_H

#include "base/random_lanes.h"
#include "estimate/series_lanes.h"

// A step of the inside-out Fisher-Yates shuffle: `value` takes the place
// `chosen`, among 0, ..., i, and what was there moves to i.
INLINE void insert_value(vdouble *x, const int i, const double value,
                         const vbits chosen) {
  double *cells = (double *)x;
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    double *place = cells + chosen[lane] * LANES + lane;
    cells[(ptrdiff_t)i * LANES + lane] = *place;
    *place = value;
  }
}

// Moves the first `observed` values to their occasions, so gaps stay in place.
INLINE void restore_gaps(const pattern *p, vdouble *x) {
  for (int i = p->observed - 1; i >= 0 && p->times[i] > i; i--) {
    x[p->times[i]] = x[i];
  }
  clear_gaps(p, x);
}

// A random order of the observed values in each lane.
static inline void shuffle(const pattern *p, const double *values, streams *rng,
                           vdouble *x) {
  streams local = *rng;
  for (int i = 0; i < p->observed; i++) {
    insert_value(x, i, values[p->times[i]],
                 draw_below(&local, (uint32_t)i + 1));
  }
  *rng = local;
  restore_gaps(p, x);
}

// Orders number first, first + 1, ... of all the observed! orders: the digits
// of the number in factorial base stand in for the shuffle's random choices.
static inline void enumerate(const pattern *p, const double *values,
                             const int first, vdouble *x) {
  uint32_t rest[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    rest[lane] = (uint32_t)(first + lane);
  }
  for (int i = 0; i < p->observed; i++) {
    const uint32_t base = (uint32_t)i + 1;
    vbits digits = {0};
    for (int lane = 0; lane < LANES; lane++) {
      digits[lane] = rest[lane] % base;
      rest[lane] /= base;
    }
    insert_value(x, i, values[p->times[i]], digits);
  }
  restore_gaps(p, x);
}

#endif
