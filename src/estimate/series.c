#include "estimate/series.h"

#include <float.h>
#include <math.h>

pattern new_pattern(const runner *run, const int capacity) {
  const int most_runs = capacity / 2 + 1;
  return (pattern){.times = new_ints(run, capacity),
                   .run_first = new_ints(run, most_runs),
                   .run_last = new_ints(run, most_runs)};
}

void read_pattern(const double *values, const int length, pattern *p) {
  p->length = length;
  p->observed = 0;
  p->runs = 0;
  for (int t = 0; t < length; t++) {
    if (values && isnan(values[t])) {
      continue;
    }
    if (p->runs == 0 || p->run_last[p->runs - 1] < t - 1) {
      p->run_first[p->runs++] = t;
    }
    p->run_last[p->runs - 1] = t;
    p->times[p->observed++] = t;
  }
  for (int t = 0, next = p->observed; values && next < length; t++) {
    if (isnan(values[t])) {
      p->times[next++] = t;
    }
  }
}

pattern pattern_of(const runner *run, const double *values, const int length) {
  pattern p = new_pattern(run, length);
  read_pattern(values, length, &p);
  return p;
}

double unit_of(const double *values, const int length) {
  double largest = 0;
  for (int t = 0; t < length; t++) {
    largest = fabs(values[t]) > largest ? fabs(values[t]) : largest;
  }
  return largest > 0 ? ldexp(1, ilogb(largest)) : 1;
}

// The values' own rounding grows with their size, and that of a fit with their
// spread.
double rounding_squares(const double *values, const int length,
                        const double unit) {
  const double own = 16 * DBL_EPSILON * (unit_of(values, length) / unit);
  double squares = 0;
  for (int t = 0; t < length; t++) {
    const double fit = 1e-12 * (values[t] / unit - values[0] / unit);
    squares += isnan(fit) ? 0 : own * own + fit * fit;
  }
  return squares;
}

static double rescale(const pattern *p, double *x) {
  const double unit = unit_of(x, p->length);
  for (int t = 0; t < p->length; t++) {
    x[t] /= unit;
  }
  return unit;
}

static void subtract_mean(const pattern *p, double *x) {
  double sum = 0;
  for (int i = 0; i < p->observed; i++) {
    sum += x[p->times[i]];
  }
  const double mean = sum / p->observed;
  for (int i = 0; i < p->observed; i++) {
    x[p->times[i]] -= mean;
  }
}

double standardise(const pattern *p, const double *values, double *out) {
  for (int t = 0; t < p->length; t++) {
    out[t] = isnan(values[t]) ? 0 : values[t];
  }
  const double unit = rescale(p, out);
  // The second pass removes the rounding error of the first.
  subtract_mean(p, out);
  subtract_mean(p, out);
  return unit * rescale(p, out);
}
