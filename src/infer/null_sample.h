// The null series on which the tests of contrast_test.h are tuned.
//
// Series are drawn at every node, and all the contrasts share them. Only their
// residuals are kept. Each contrast's estimate is then drawn afresh, most often
// near the critical value of its test, and importance weights let a series
// count for every node under which it is likely: the neighbours of its own.
//
// If columns come in several shapes, the contrasts must be of those columns,
// and an estimate is placed in the first shape.
#ifndef SHORTLAG_NULL_SAMPLE_H
#define SHORTLAG_NULL_SAMPLE_H

#include "infer/contrast_test.h"

// The sample is computed in floats and only their upper 16 bits are kept,
// because the errors of its thousands of values cancel and its passes are bound
// by memory. A word holds two, so that a shift or a mask unpacks either.
typedef uint32_t half_float_pair;

// Series come in bundles, of the most floats in any vector.
enum { BUNDLE = 2 * MAX_LANES };

// What the sample needs of one point's filter; see WHITEN_POINT.
typedef struct {
  float of_value, of_state, gain, keep;
} point_filter;

// The same for the second state of an AR(2) filter, its echo: the echo's
// weights in the whitened value and in the state, and those of the value, the
// state and the echo in the next echo.
typedef struct {
  float in_white, in_state, of_value, of_state, of_echo;
} echo_filter;

// What it needs of one fit, whose likelihood is (root / squares)^(df / 2). The
// `prior` is the ratio to the node's first shape at equal squares.
typedef struct {
  float root, prior;
} fit_terms;

// What it needs of a contrast in one fit. A step is what moves its estimate by
// a standard error in the first shape.
typedef struct {
  float se;          // over that of the very first fit
  float step, reach; // how far a step moves it; a step's squares in this shape
  // [loaded_terms()] weights on the last projections that give the estimate in
  // standard errors, and then [varying]: a step's own projections.
  float loadings[];
} contrast_terms;

static inline ptrdiff_t loaded_terms(const regression *r) {
  return r->shapes > 1 ? r->varying : r->terms;
}

static inline ptrdiff_t contrast_floats(const regression *r) {
  return (ptrdiff_t)(sizeof(contrast_terms) / sizeof(float)) + loaded_terms(r) +
         r->varying;
}

typedef struct {
  contrast_tests tests;
  int series, bundles; // at each node: those asked for, and what holds them
  uint64_t seed;
  point_filter *filters; // [nodes][points]
  echo_filter *echoes;   // the same, if any node is AR(2)
  float *q;              // [nodes][column_count()][points]
  fit_terms *fits;       // [fits]
  float *contrasts;      // [count][fits][contrast_floats()]
  int *neighbours;       // [nodes][nodes]: the first counts[node] of each row
  int *counts;           // [nodes]
  double *mass;          // [nodes][nodes]: each neighbour's sum of likelihoods
  ptrdiff_t *before; // [nodes + 1]: the pairs of neighbours of earlier nodes
  // For each node, [bundles][bundle_rows()][BUNDLE].
  half_float_pair *values;
} null_sample;

static inline contrast_terms *
terms_of(const null_sample *s, const ptrdiff_t which, const ptrdiff_t fit) {
  const regression *r = s->tests.model;
  return (contrast_terms *)(s->contrasts +
                            (which * fit_count(r) + fit) * contrast_floats(r));
}

// A bundle's first row is its mean angle and its likelihoods summed under the
// power weights. Then come its neighbours' likelihoods, two to a row. With
// shapes, each contrast has all those of its own. Last come, for each contrast,
// their products with the tails, and the importance.
static inline ptrdiff_t weight_sets(const null_sample *s) {
  return s->tests.model->shapes > 1 ? s->tests.count : 1;
}

static inline ptrdiff_t pair_count(const null_sample *s, const ptrdiff_t node) {
  return (s->counts[node] + 1) / 2;
}

static inline ptrdiff_t summary_row(const null_sample *s, const ptrdiff_t node,
                                    const ptrdiff_t which) {
  return which % weight_sets(s) * (1 + pair_count(s, node));
}

static inline ptrdiff_t tails_row(const null_sample *s, const ptrdiff_t node,
                                  const ptrdiff_t which) {
  return weight_sets(s) + (weight_sets(s) + 2 * which) * pair_count(s, node);
}

static inline ptrdiff_t bundle_rows(const null_sample *s,
                                    const ptrdiff_t node) {
  return tails_row(s, node, s->tests.count);
}

// The words that come before a node's.
static inline ptrdiff_t sample_offset(const null_sample *s,
                                      const ptrdiff_t node) {
  const ptrdiff_t rows = weight_sets(s) + 2 * (ptrdiff_t)s->tests.count;
  return (weight_sets(s) * node + rows * s->before[node]) * s->bundles * BUNDLE;
}

// Finds the neighbours: the nodes whose share of the likelihood, or of its
// product with the power weight, exceeds `negligible` for any of a first
// bundle. Where they are so many that the sample would pass `most_fits`, it has
// fewer series, each of which counts for more nodes. It leaves the `values` to
// the caller.
typedef struct {
  int series; // at each node
  uint64_t seed;
  double negligible, most_fits;
} sample_plan;

null_sample plan_null_sample(const runner *run, const contrast_tests *tests,
                             const sample_plan *plan);

void draw_null_sample(const runner *run, const null_sample *sample);

static inline ptrdiff_t null_sample_vectors(const regression *r,
                                            const int bundles) {
  return (bundles + 2) * (ptrdiff_t)r->points + 2 +
         (r->nodes + 1) * (column_count(r) + r->shapes + 7);
}

// `work` holds [null_sample_vectors()]. The first writes each neighbour's
// largest share to shares[counts[node]].
DECLARE_KERNEL(void, find_shares, const null_sample *sample, int node,
               double *work, double *shares);
DECLARE_KERNEL(void, draw_bundles, const null_sample *sample, int node,
               double *work);

#endif
