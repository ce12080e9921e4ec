#include "resample/interval.h"

#include "base/normal.h"
#include "base/summary.h"

#include <math.h>

static double acceleration(const instruction_set isa, const column jackknife) {
  double raw[POWER_SUMS] = {0};
  double central[POWER_SUMS] = {0};
  DISPATCH(isa, add_power_sums)(jackknife.values, jackknife.count, 0, raw);
  DISPATCH(isa, add_power_sums)
  (jackknife.values, jackknife.count, raw[1] / raw[0], central);
  const double spread = sqrt(central[2]);
  return spread > TIE_TOLERANCE ? -central[3] / (6 * spread * central[2]) : 0;
}

static double median_bias(const instruction_set isa, const column replicates,
                          const double unbiased) {
  const double defined =
      DISPATCH(isa, count_below)(replicates.values, replicates.count, INFINITY);
  const double below = DISPATCH(isa, count_below)(
      replicates.values, replicates.count, unbiased - TIE_TOLERANCE);
  if (defined == 0) {
    return 0;
  }
  // Half a replicate on the empty side keeps the correction finite.
  return normal_quantile(fmin(fmax(below, 0.5), defined - 0.5) / defined);
}

static double bca_probability(const double z, const double bias,
                              const double rate) {
  const double shrinkage = 1 - rate * (bias + z);
  if (shrinkage <= 0) {
    return bias + z > 0;
  }
  return normal_cdf(bias + (bias + z) / shrinkage);
}

void resampling_bounds(const instruction_set isa, const column replicates,
                       const column jackknife, const double unbiased,
                       const double alpha, double *work, double *bounds) {
  const double z = normal_quantile(alpha / 2);
  const double bias = median_bias(isa, replicates, unbiased);
  const double rate = acceleration(isa, jackknife);
  const double probabilities[] = {alpha / 2, 1 - alpha / 2,
                                  bca_probability(z, bias, rate),
                                  bca_probability(-z, bias, rate)};
  DISPATCH(isa, quantiles)
  (replicates.values, replicates.count, probabilities, 4, work, bounds);
}
