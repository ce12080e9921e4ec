// Quantiles without a sort: deal the values into equal-width buckets, then
// select only within the buckets that hold a wanted rank.
#ifndef SHORTLAG_QUANTILE_LANES_H
#define SHORTLAG_QUANTILE_LANES_H

#include "base/summary_lanes.h"

// Writes each value's bucket; NaN goes to an extra one at the end.
static void assign_buckets(const double *values, const int count,
                           int32_t *bucket) {
  typedef int32_t vint __attribute__((vector_size(4 * LANES)));
  vdouble lows = splat(INFINITY);
  vdouble highs = splat(-INFINITY);
  for (int i = 0; i < count; i += LANES) {
    const vdouble x = column_at(values, i, count);
    lows = vmin(lows, x);
    highs = vmax(highs, x);
  }
  double low = INFINITY;
  double high = -INFINITY;
  for (int lane = 0; lane < LANES; lane++) {
    low = lows[lane] < low ? lows[lane] : low;
    high = highs[lane] > high ? highs[lane] : high;
  }
  const double scale =
      high - low > 1e-300 ? (QUANTILE_BUCKETS - 1) / (high - low) : 0;
  for (int i = 0; i < count; i += LANES) {
    const vdouble place = (column_at(values, i, count) - low) * scale;
    const vint index =
        __builtin_convertvector(vmin(splat(QUANTILE_BUCKETS), place), vint);
    memcpy(bucket + i, &index, sizeof index);
  }
}

// `dealt` holds the buckets in order; bucket b starts at start[b].
static double order_statistic(double *dealt, const int *start, const int rank) {
  int b = 0;
  for (int step = QUANTILE_BUCKETS / 2; step > 0; step /= 2) {
    b += start[b + step] <= rank ? step : 0;
  }
  rPsort(dealt + start[b], start[b + 1] - start[b], rank - start[b]);
  return dealt[rank];
}

void KERNEL(quantiles)(const double *values, const int count,
                       const double *probabilities, const int wanted,
                       double *work, double *out) {
  double *dealt = work;
  int32_t *bucket = (int32_t *)(work + quantile_vectors(count) / 2 * MAX_LANES);
  assign_buckets(values, count, bucket);

  // Counts become ends, and dealing from the back turns ends into starts.
  int start[QUANTILE_BUCKETS + 1] = {0};
  for (int i = 0; i < count; i++) {
    start[bucket[i]]++;
  }
  for (int b = 1; b <= QUANTILE_BUCKETS; b++) {
    start[b] += start[b - 1];
  }
  for (int i = 0; i < count; i++) {
    dealt[--start[bucket[i]]] = values[i];
  }

  const int defined = start[QUANTILE_BUCKETS];
  for (int k = 0; k < wanted; k++) {
    if (defined == 0 || isnan(probabilities[k])) {
      out[k] = NAN;
      continue;
    }
    const double position = (defined - 1) * probabilities[k];
    const int rank = (int)position;
    out[k] = order_statistic(dealt, start, rank);
    if (position > rank) {
      const double next = order_statistic(dealt, start, rank + 1);
      out[k] += (position - rank) * (next - out[k]);
    }
  }
}

#endif
