#ifndef SHORTLAG_PERMUTATION_LANES_H
#define SHORTLAG_PERMUTATION_LANES_H

#include "base/summary_lanes.h"
#include "resample/permutation.h"

void KERNEL(permutation_p_values)(const double *replicates, const int count,
                                  const int columns, const ptrdiff_t stride,
                                  const double *observed, double *largest,
                                  double *p, double *adjusted) {
  for (int i = 0; i < count; i += LANES) {
    vstore(largest + i, splat(0));
  }
  for (int k = 0; k < columns; k++) {
    if (isnan(observed[k])) {
      p[k] = adjusted[k] = NAN;
      continue;
    }
    const double *column = replicates + k * stride;
    double sums[POWER_SUMS] = {1};
    KERNEL(add_power_sums)(column, count, observed[k], sums);
    const double offset = sums[1] / sums[0];
    const double mean = observed[k] + offset;
    const double sd = sqrt(fmax(sums[2] / sums[0] - offset * offset, 0));
    const double scale = sd > TIE_TOLERANCE ? 1 / sd : 0;
    const double as_extreme = (fabs(offset) - TIE_TOLERANCE) * scale;

    vdouble extreme = {0};
    for (int i = 0; i < count; i += LANES) {
      const vdouble distance = vabs(column_at(column, i, count) - mean) * scale;
      extreme += indicator(distance >= as_extreme);
      vstore(largest + i, vmax(vload(largest + i), distance));
    }
    p[k] = (1 + sum_lanes(extreme)) / sums[0];
    adjusted[k] = as_extreme;
  }
  for (int k = 0; k < columns; k++) {
    if (!isnan(p[k])) {
      const double milder = KERNEL(count_below)(largest, count, adjusted[k]);
      // The floor matters only when some replicates are undefined at this lag.
      adjusted[k] = fmax(p[k], 1 - milder / (count + 1));
    }
  }
}

#endif
