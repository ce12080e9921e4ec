// A series is an array on a regular time grid, with NaN in its gaps. Kernels
// take it standardised, with zero in the gaps, beside its pattern.
#ifndef SHORTLAG_SERIES_H
#define SHORTLAG_SERIES_H

#include "base/parallel.h"

typedef struct {
  int length;   // occasions, gaps included
  int observed; // occasions with a value
  int *times;   // [length]: the observed occasions, in order, then the gaps
  int runs;     // stretches of consecutive values
  int *run_first;
  int *run_last;
} pattern;

// Room for the pattern of any series up to `capacity` long.
pattern new_pattern(const runner *run, int capacity);

// Fills in the pattern of values[length]; NULL stands for a complete series.
void read_pattern(const double *values, int length, pattern *p);

pattern pattern_of(const runner *run, const double *values, int length);

static inline int gap_count(const pattern *p) {
  return p->length - p->observed;
}

// The power of two that scales the values to below 2, which loses nothing.
double unit_of(const double *values, int length);

// The sum of squares, in that `unit`, below which residuals of the values are
// only the rounding error of an exact fit. The first value must be there.
double rounding_squares(const double *values, int length, double unit);

// Centres the values, scales them to below 2 and puts zero in the gaps, so
// that neither the origin nor the unit can overflow or cancel a sum. Returns
// the unit. The values must vary. `out` may be `values`.
double standardise(const pattern *p, const double *values, double *out);

#endif
