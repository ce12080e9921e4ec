// The simulation that calibrates the tests of contrast_test.h for a design.
#ifndef SHORTLAG_TUNING_H
#define SHORTLAG_TUNING_H

#include "base/random.h"
#include "infer/contrast_test.h"

// The upper half of a float, good to 0.4%. The sample is kept in these, because
// its passes are bound by memory and the errors of its thousands of values
// cancel.
typedef uint16_t brief;

// Where the quantiles of the mean angle are wanted.
typedef struct {
  int count;
  const double *probabilities; // [count]
  double *quantiles;           // [nodes][count]
} angle_table;

// Fills in the tests' `guards` and `log_p`, and the table, from `rounds` times
// MAX_LANES series at each node. A contrast's calibration does not depend on
// which others come with it.
//   sample  [sample_size()], work space
void calibrate_tests(const runner *run, const contrast_tests *tests, int rounds,
                     uint64_t seed, brief *sample, const angle_table *angles);

size_t sample_size(const contrast_tests *tests, int rounds);

// Null series, which all the contrasts share. Only their residuals are drawn.
// Each contrast's estimate is then placed, most often near the boundary of its
// test, and importance weights let every series count for every node.
typedef struct {
  contrast_tests tests;
  int rounds;
  // [rounds][nodes][sample_rows()][MAX_LANES]. The rows are the mean angle, the
  // sum of the weights times the interest, and the weight of each node; then
  // for each contrast the nodes' weighted tails, and their importance.
  brief *values;
} null_sample;

enum { ROW_ANGLE, ROW_INTEREST, ROW_WEIGHTS };

static inline ptrdiff_t tails_row(const null_sample *sample, const int which) {
  return ROW_WEIGHTS + (1 + 2 * (ptrdiff_t)which) * sample->tests.model->nodes;
}

static inline ptrdiff_t sample_rows(const null_sample *sample) {
  return tails_row(sample, sample->tests.count);
}

// Draws the block's series at its node. `work` holds [contrast_test_vectors()].
DECLARE_KERNEL(void, draw_null_sample, const null_sample *sample,
               const block *b, double *work);

// Series `from` to `to` - 1.
typedef struct {
  int from, to;
} sample_part;

// Adds the importance of the series that the contrast's guards reject to
// sums[node].
DECLARE_KERNEL(void, weigh_rejections, const null_sample *sample, int which,
               sample_part part, double *work, double *sums);

// A bin starts at each tabled score, and the angles' bins divide the nodes'
// range evenly. The odd sizes keep the nodes off each other's cache sets.
enum { SCORE_BINS = TABLED_SCORES + 6, ANGLE_BINS = 250 };

// Adds each series' importance to sums[node][bin].
DECLARE_KERNEL(void, bin_scores, const null_sample *sample, int which,
               sample_part part, double *sums);

// Adds each series' weights to sums[node][bin], for bins from `lowest` that are
// `width` wide.
DECLARE_KERNEL(void, bin_angles, const null_sample *sample, double lowest,
               double width, sample_part part, double *sums);

#endif
