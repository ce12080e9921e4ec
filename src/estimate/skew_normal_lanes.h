#ifndef SHORTLAG_SKEW_NORMAL_LANES_H
#define SHORTLAG_SKEW_NORMAL_LANES_H

#include "base/summary_lanes.h"
#include "estimate/skew_normal.h"

void KERNEL(lower_half_sums)(const double *values, const int count,
                             const double mode, double *sums) {
  vdouble below = {0};
  vdouble distances = {0};
  vdouble squares = {0};
  for (int i = 0; i < count; i += LANES) {
    const vdouble signed_distance = mode - column_at(values, i, count);
    const vdouble distance = zero_unless(signed_distance > 0, signed_distance);
    below += indicator(signed_distance > 0);
    distances += distance;
    squares += distance * distance;
  }
  sums[0] = sum_lanes(below);
  sums[1] = sum_lanes(distances);
  sums[2] = sum_lanes(squares);
}

#endif
