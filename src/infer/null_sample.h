// The null series on which the tests of contrast_test.h are tuned.
//
// Series are drawn at every node, and all the contrasts share them. Only their
// residuals count as drawn. Each contrast's estimate is then placed, most often
// near the boundary of its test, and importance weights let a series count for
// every node under which it is likely: the neighbours of its own.
//
// If columns come in several shapes, the last must be the one contrast, and the
// estimate is placed along its first shape. The others have no effect.
#ifndef SHORTLAG_NULL_SAMPLE_H
#define SHORTLAG_NULL_SAMPLE_H

#include "infer/contrast_test.h"

// The sample is computed in floats and kept in their upper halves, because the
// errors of its thousands of values cancel and its passes are bound by memory.
typedef uint16_t brief;

// Series come in bundles, of the most floats in any vector.
enum { BUNDLE = 2 * MAX_LANES };

// What the sample needs of one point's filter; see WHITEN_POINT.
typedef struct {
  float of_value, of_state, gain, keep;
} point_filter;

// And of its echo: the weights of that in the whitened value and in the state,
// and those of the value, the state and the echo in the next echo.
typedef struct {
  float in_white, in_state, of_value, of_state, of_echo;
} echo_filter;

// And of one fit. The likelihood is (squares * spread)^(-df / 2), where the
// spread is that of the node's first shape, times the prior.
typedef struct {
  float spread, prior, log_prior; // the log is to base 2
} fit_terms;

typedef struct {
  contrast_tests tests;
  int series, bundles; // at each node: those asked for, and what holds them
  uint64_t seed;
  point_filter *filters; // [nodes][points]
  echo_filter *echoes;   // the same, if any node is AR(2)
  float *q;              // [nodes][column_count()][points]
  fit_terms *fits;       // [fits]
  float *cosines;    // [fits][varying]: of each q with the first shape's last
  int *neighbours;   // [nodes][nodes]: the first counts[node] of each row
  int *counts;       // [nodes]
  double *mass;      // [nodes][nodes]: each neighbour's sum of likelihoods
  ptrdiff_t *before; // [nodes + 1]: the neighbours of all earlier nodes
  // For each node, [bundles][bundle_rows()][BUNDLE].
  brief *values;
} null_sample;

// A bundle's rows are its mean angle and its likelihoods summed under the
// interest. Then come its neighbours' likelihoods, and for each contrast their
// products with the tails, and the importance.
enum { ROW_ANGLE, ROW_INTEREST, ROW_WEIGHTS };

static inline ptrdiff_t tails_row(const ptrdiff_t neighbours, const int which) {
  return ROW_WEIGHTS + (1 + 2 * (ptrdiff_t)which) * neighbours;
}

static inline ptrdiff_t bundle_rows(const null_sample *s,
                                    const ptrdiff_t node) {
  return tails_row(s->counts[node], s->tests.count);
}

// The briefs that come before a node's.
static inline ptrdiff_t sample_offset(const null_sample *s,
                                      const ptrdiff_t node) {
  return (tails_row(s->before[node], s->tests.count) +
          (node - 1) * ROW_WEIGHTS) *
         s->bundles * BUNDLE;
}

// Finds the neighbours: the nodes whose share of the likelihood, or of its
// product with the interest, exceeds `negligible` for any of a first bundle.
// It leaves the `values` to the caller.
null_sample plan_null_sample(const runner *run, const contrast_tests *tests,
                             int series, uint64_t seed, double negligible);

void draw_null_sample(const runner *run, const null_sample *sample);

static inline ptrdiff_t null_sample_vectors(const regression *r,
                                            const int bundles) {
  return (bundles + 2) * (ptrdiff_t)r->points + 2 +
         r->nodes * (column_count(r) + 7);
}

// `work` holds [null_sample_vectors()]. The first writes each neighbour's
// largest share to shares[counts[node]].
DECLARE_KERNEL(void, find_shares, const null_sample *sample, int node,
               double *work, double *shares);
DECLARE_KERNEL(void, draw_bundles, const null_sample *sample, int node,
               double *work);

#endif
