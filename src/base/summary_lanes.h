#ifndef SHORTLAG_SUMMARY_LANES_H
#define SHORTLAG_SUMMARY_LANES_H

#include "base/summary.h"
#include "base/vector_lanes.h"

// The vector at `i`, with NaN in the lanes past the end.
INLINE vdouble column_at(const double *values, const int i, const int count) {
  const vdouble x = vload(values + i);
  return i + LANES <= count ? x : nan_unless(first_lanes(count - i), x);
}

void KERNEL(add_power_sums)(const double *values, const int count,
                            const double centre, double *sums) {
  vdouble sum[POWER_SUMS] = {{0}};
  for (int i = 0; i < count; i += LANES) {
    const vdouble x = column_at(values, i, count);
    const vmask defined = is_number(x);
    const vdouble error = zero_unless(defined, x - centre);
    const vdouble square = error * error;
    sum[0] += indicator(defined);
    sum[1] += error;
    sum[2] += square;
    sum[3] += square * error;
    sum[4] += square * square;
  }
  UNROLL
  for (int k = 0; k < POWER_SUMS; k++) {
    sums[k] += sum_lanes(sum[k]);
  }
}

double KERNEL(count_below)(const double *values, const int count,
                           const double threshold) {
  vdouble below = {0};
  for (int i = 0; i < count; i += LANES) {
    below += indicator(column_at(values, i, count) < threshold);
  }
  return sum_lanes(below);
}

#endif
