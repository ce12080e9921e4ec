#ifndef SHORTLAG_INTERPOLATE_H
#define SHORTLAG_INTERPOLATE_H

#include <stddef.h>

// A place between element `index` of a table and the next.
typedef struct {
  int index;
  double share;
} place;

// Where `x` falls among `count` values, at least 2, that never decrease and lie
// `stride` apart. Beyond them it stops at the nearest end.
place locate(const double *values, int count, ptrdiff_t stride, double x);

static inline double value_at(const double *values, const ptrdiff_t stride,
                              const place at) {
  const double *below = values + at.index * stride;
  return below[0] + at.share * (below[stride] - below[0]);
}

#endif
