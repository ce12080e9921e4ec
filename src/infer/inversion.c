#include "infer/inversion.h"

#include "base/interpolate.h"

#include <math.h>

static double invert_curve(const quantile_curves *curves, const double *curve,
                           const double estimate) {
  if (estimate <= curve[0]) {
    return -1;
  }
  if (estimate >= curve[curves->nodes - 1]) {
    return 1;
  }
  const place at = locate(curve, curves->nodes, 1, estimate);
  return sin(value_at(curves->angles, 1, at));
}

void invert_estimate(const quantile_curves *curves, const double estimate,
                     double *out) {
  // An estimate that is extreme even for a unit root would leave the interval
  // empty. It keeps the values that this length cannot tell from the root.
  const double near_root = 1 - 0.25 / curves->length;
  const double lower = invert_curve(curves, curves->upper, estimate);
  const double upper = invert_curve(curves, curves->lower, estimate);
  out[INVERTED_ESTIMATE] = invert_curve(curves, curves->middle, estimate);
  out[INVERTED_LOWER] = lower > near_root ? near_root : lower;
  out[INVERTED_UPPER] = upper < -near_root ? -near_root : upper;
}
