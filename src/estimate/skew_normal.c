#include "estimate/skew_normal.h"

#include "base/normal.h"
#include "base/summary.h"

#include <math.h>

static const double HALF_NORMAL_MEAN = 0.7978845608028654;

// The mean, less the mode, and the sd of two half-normals with these scales.
static skew_normal from_scales(const double left, const double right) {
  const double shift = HALF_NORMAL_MEAN * (right - left);
  const double variance =
      (right - left) * (right - left) + left * right - shift * shift;
  return (skew_normal){shift, sqrt(variance), 0.5 * log(right / left)};
}

// Given the mode, the scales have a closed form, and the best mode minimises
// the sum of the cube roots of the two sides' sums of squares.
skew_normal fit_skew_normal(const instruction_set isa, const double *values,
                            const int count) {
  double raw[POWER_SUMS] = {0};
  DISPATCH(isa, add_power_sums)(values, count, 0, raw);
  const double mean = raw[1] / count;
  const double variance = fmax(raw[2] / count - mean * mean, 1e-20);
  const double sd = sqrt(variance);
  double offset = 0; // of the mode from the mean
  double roots[2];
  for (int round = 0;; round++) {
    double sums[2][3];
    DISPATCH(isa, lower_half_sums)(values, count, mean + offset, sums[0]);
    sums[1][0] = count - sums[0][0];
    sums[1][1] = count * offset - sums[0][1];
    sums[1][2] = count * (variance + offset * offset) - sums[0][2];
    double slope = 0;
    double curvature = 0;
    for (int side = 0; side < 2; side++) {
      const double squares = fmax(sums[side][2], 1e-6 * variance);
      roots[side] = cbrt(squares);
      const double weight = roots[side] / squares;
      slope += weight * sums[side][1];
      curvature += weight * (sums[side][0] -
                             4 * sums[side][1] * sums[side][1] / (3 * squares));
    }
    // Far out the likelihood rises again, towards a single half-normal.
    const double step =
        fmax(fmin(-slope / fabs(curvature), 0.3 * sd), -0.3 * sd);
    const double next = fmax(fmin(offset + step, 1.2 * sd), -1.2 * sd);
    if (fabs(next - offset) < 1e-5 * sd || round == 30) {
      break;
    }
    offset = next;
  }
  const double common = sqrt((roots[0] + roots[1]) / count);
  skew_normal fit = from_scales(common * roots[0], common * roots[1]);
  fit.mean += mean + offset;
  return fit;
}

void skew_normal_quantiles(const skew_normal *shape, const double *tails,
                           const int count, double *out) {
  const double xi = exp(shape->log_xi);
  const skew_normal unit = from_scales(1 / xi, xi);
  const double left_mass = 1 / (1 + xi * xi);
  for (int i = 0; i < count; i++) {
    const double below = tails[i] < 0 ? -tails[i] : 1 - tails[i];
    const double above = tails[i] < 0 ? 1 + tails[i] : tails[i];
    const double from_mode =
        below < left_mass
            ? normal_quantile(below / (2 * left_mass)) / xi
            : -normal_quantile(fmin(above / (2 * (1 - left_mass)), 0.5)) * xi;
    out[i] = shape->mean + shape->sd * (from_mode - unit.mean) / unit.sd;
  }
}
