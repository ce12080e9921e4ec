// A test of one term of a segmented regression that holds its level whatever
// the AR(1) coefficient.
//
// With rho known, the GLS t test is exact. We average its tail probability over
// the grid, weighting each node by its restricted likelihood times a factor
// `guard`, and compare the sum with 5% of the same likelihood weighted by where
// power is most wanted. The guards are Lagrange multipliers: simulation raises
// each one until its node's size is 5%, which leaves no node more conservative
// than it must be (after Elliott, Muller and Watson, 2015). The score that this
// gives is then mapped to the largest tail probability that it has at any node,
// so the p-value is valid at every level, not only at 5%.
#ifndef SHORTLAG_CHANGE_TEST_H
#define SHORTLAG_CHANGE_TEST_H

#include "base/random.h"
#include "estimate/classical.h"
#include "estimate/segmented.h"

static const double TUNED_LEVEL = 0.05;

// The null distribution is tabled at scores (i / SCORE_STEPS)^2. A score of 1
// is about significant at the tuned level.
enum { SCORE_STEPS = 16, TABLED_SCORES = 128 };

typedef struct {
  const double *interest; // [nodes]: the weights for power
  double *guards;         // [nodes]
  double *log_p;          // [TABLED_SCORES]: -log(p) at each score, increasing
} change_test;

static inline double tabled_score(const int i) {
  return (double)i * i / (SCORE_STEPS * SCORE_STEPS);
}

double score_to_p(const change_test *test, double score);
double p_to_score(const change_test *test, double p);

// Null series for one term, an equal number from each node. The term's estimate
// is given extra spread, so that far more than 5% land near the boundary of the
// test, and importance weights let every series count for every node.
typedef struct {
  const segmented *model;
  const double *interest;
  int term;
  // [series / MAX_LANES][sample_rows()][MAX_LANES]: for each node its weight,
  // its weighted tail probability and its importance; then the sum of the
  // weights times the interest.
  float *values;
} null_sample;

static inline ptrdiff_t sample_rows(const segmented *s) {
  return 3 * (ptrdiff_t)s->nodes + 1;
}

// Draws the block's series at `node`. `work` holds [its_vectors()] vectors.
DECLARE_KERNEL(void, draw_null_sample, const null_sample *sample, int node,
               const block *b, double *work);

// Over the block's series, adds each node's importance to sums[node], and that
// of the series which the `guards` reject to sums[nodes + node].
DECLARE_KERNEL(void, weigh_rejections, const null_sample *sample,
               const double *guards, const block *b, double *work,
               double *sums);

// Adds each series' importance to sums[floor(SCORE_STEPS sqrt(score))][node].
DECLARE_KERNEL(void, bin_scores, const null_sample *sample,
               const double *guards, const block *b, double *sums);

static inline ptrdiff_t its_vectors(const segmented *s) {
  return grid_fit_vectors(s) + 3 * ((ptrdiff_t)s->design->series.length + 1) +
         2 * (ptrdiff_t)s->nodes + classical_columns(s->design);
}

// Fills in tests[0], tests[1], ... for every term after the baseline's.
void calibrate_change_tests(const runner *run, const segmented *model,
                            const change_test *tests, uint64_t seed);

#endif
