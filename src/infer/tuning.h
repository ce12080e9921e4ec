// Tunes the tests of contrast_test.h for a design, on a sample of null series.
#ifndef SHORTLAG_TUNING_H
#define SHORTLAG_TUNING_H

#include "infer/null_sample.h"

// Where the quantiles of the mean angle are wanted.
typedef struct {
  int count;
  const double *probabilities; // [count]
  double *quantiles;           // [nodes][count]
} angle_table;

// The tuning stops when the sizes are within `gap` of the best that they can
// be, or else after so many `steps`.
typedef struct {
  double gap;
  int steps;
} stopping_rule;

typedef struct {
  double *multipliers; // [count][nodes]
  double *log_p;       // [count][TABLED_SCORES]
  double *gaps;        // [count]: where the tuning stopped
  angle_table angles;
} tuned_tests;

// A contrast's calibration does not depend on which others come with it. The
// sample's `values` must hold [sample_size()].
void calibrate_tests(const runner *run, const null_sample *sample,
                     stopping_rule stop, const tuned_tests *out);

size_t sample_size(const null_sample *sample);

// One pass through the first `bundles` of a node, for contrast `which`. Each
// adds to its neighbours' rows of sums[nodes][rows].
typedef struct {
  const null_sample *sample;
  int which, bundles;
  const double *multipliers; // [nodes]
  double lowest, width;      // of the angles' bins
} sample_pass;

// A bin starts at each tabled score, and the angles' bins divide the nodes'
// range evenly. The odd sizes keep the nodes off each other's cache sets.
enum { SCORE_BINS = TABLED_SCORES + 6, ANGLE_BINS = 250 };

// The summed importance weights of the series that the multipliers reject, in
// one row; that of all the series by their scores; and the likelihoods by the
// series' angles. `work` holds two vectors for each node, and one more.
DECLARE_KERNEL(void, weigh_rejections, const sample_pass *pass, int node,
               double *work, float *sums);
DECLARE_KERNEL(void, bin_scores, const sample_pass *pass, int node,
               double *work, float *sums);
DECLARE_KERNEL(void, bin_angles, const sample_pass *pass, int node,
               double *work, float *sums);

#endif
