// A test of a regression contrast that holds its level at every node.
//
// With the node known, the GLS t test is exact. We average its tail probability
// over the nodes, weighting each by its restricted likelihood times a Lagrange
// multiplier, and compare the sum with 5% of the same likelihood weighted by
// where power is most wanted. Simulation raises each multiplier until its
// node's size is 5%, which leaves no node more conservative than it must be
// (after Elliott, Muller and Watson, 2015). The score that this gives is then
// mapped to the largest tail probability that it has at any node, so the
// p-value is valid at every level, not only at 5%.
//
// The truth may have none of a column's shapes, but the plain difference in
// means is unbiased under any. So where there are several, a value is rejected
// only if it also is when the estimate is moved to that difference.
#ifndef SHORTLAG_CONTRAST_TEST_H
#define SHORTLAG_CONTRAST_TEST_H

#include "estimate/regression.h"

static const double TUNED_LEVEL = 0.05;

// The null distribution is tabled at scores (i / SCORE_STEPS)^2. A score of 1
// is about significant at the tuned level.
enum { SCORE_STEPS = 16, TABLED_SCORES = 128 };

static inline double tabled_score(const int i) {
  return (double)i * i / (SCORE_STEPS * SCORE_STEPS);
}

typedef struct {
  const regression *model;
  const double *angles;       // [fits]: their mean is the statistic for rho
  const double *power_weight; // [fits]: the weights for power
  const double
      *prior_weight; // [fits]: times the likelihood, the estimates' weights
  int count;
  const contrast *contrasts; // [count]
  // From calibrate_tests(); NULL for estimates without tests.
  double *multipliers; // [count][fits]
  double *log_p; // [count][TABLED_SCORES]: -log(p) at each score, increasing
  bool plain;    // whether estimates are moved to the plain difference in means
} contrast_tests;

enum {
  CONTRAST_ESTIMATE,
  CONTRAST_SE,
  CONTRAST_P,
  CONTRAST_LOWER,
  CONTRAST_UPPER,
  CONTRAST_FIELDS
};

// Each has a row of this shape for every series. An exact fit has only its
// coefficients and estimates; the rest is NaN.
typedef struct {
  double *angle;        // [1]
  double *coefficients; // [column_count()], each times its shape's weight
  double *shapes;       // [shapes]: those weights
  double *contrasts;    // [count][CONTRAST_FIELDS]
  // These three are all given, or all NULL.
  double *likelihood;     // [fits], summing to 1
  double *node_estimates; // [count][fits]
  double *node_errors;    // [count][fits]
} regression_results;

regression_results new_results(const runner *run, const contrast_tests *tests,
                               int series, bool by_fit);

// Analyses values[series][points]. A `level` of NaN leaves out the intervals.
void test_contrasts(const runner *run, const contrast_tests *tests,
                    double level, const double *values, int series,
                    const regression_results *out);

// Series that each have their own weights and rounding_sd, as counts do. Each
// field is [series][points].
typedef struct {
  const double *values, *weights, *rounding_sd;
} own_series;

// There must be a contrast.
void test_each_series(const runner *run, const contrast_tests *tests,
                      double level, own_series own, int series,
                      const regression_results *out);

static inline ptrdiff_t contrast_test_vectors(const regression *r) {
  return grid_fit_vectors(r) + 3 * (ptrdiff_t)fit_count(r) + r->points + 2 +
         r->terms;
}

// The same for the `count` series from `first`, at most MAX_LANES, but with
// scores in place of p-values, and limits where a contrast's score is its
// `critical` one.
DECLARE_KERNEL(void, score_contrasts, const contrast_tests *tests,
               const double *critical, const double *values, int64_t first,
               int count, double *work, const regression_results *out);

// The rough time of fitting one series at every node.
static inline double grid_fit_nanoseconds(const regression *r) {
  const int each =
      r->classes.count > 0 ? r->classes.count * CLASS_SUMS : r->points;
  return fit_count(r) * (2 + each * (3 + r->terms) / 30.0);
}

#endif
