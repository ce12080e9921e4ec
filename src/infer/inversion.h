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
  // [nodes]: the estimate's quantiles at each node, never decreasing.
  const double *lower, *middle, *upper;
} quantile_curves;

// The estimate is the median-unbiased one.
enum { INVERTED_ESTIMATE, INVERTED_LOWER, INVERTED_UPPER, INVERTED_FIELDS };

void invert_estimate(const quantile_curves *curves, double estimate,
                     double *out);

#endif
