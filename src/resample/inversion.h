// Confidence limits for a correlation, by inverting the simulated distribution
// of its estimate.
#ifndef SHORTLAG_INVERSION_H
#define SHORTLAG_INVERSION_H

typedef struct {
  int length; // of the series
  int nodes;
  // True values as arcsines, which even out the spread. The two ends stand for
  // the unit roots.
  const double *angles;
  // [3][nodes]: the estimate's lower, middle and upper quantile at each node,
  // never decreasing.
  const double *quantiles;
} quantile_curves;

// Writes the median-unbiased estimate and the lower and upper limits.
void invert_estimate(const quantile_curves *curves, double estimate,
                     double *out);

#endif
