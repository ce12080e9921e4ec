// Segmented regression by generalised least squares, at each AR(1) coefficient
// of a grid. The correlation of two errors decays with the time between them.
//
// The terms are the baseline's level and slope, then the change in each at the
// start of every later phase. Without a trend there are no slopes.
#ifndef SHORTLAG_SEGMENTED_H
#define SHORTLAG_SEGMENTED_H

#include "estimate/phases.h"

enum { MAX_SEGMENT_TERMS = 2 * MAX_PHASES };

typedef struct {
  const phases *design;
  int modelled; // the phases in the model; a last one of one point may not be
  bool trend;
  int nodes;
  const double *angles; // [nodes]: the arcsines of the coefficients, increasing
  double *basis;        // [nodes][basis_length()], from fill_basis()
} segmented;

static inline int terms_per_phase(const segmented *s) {
  return 1 + s->trend;
}

static inline int segment_terms(const segmented *s) {
  return s->modelled * terms_per_phase(s);
}

static inline int segment_points(const segmented *s) {
  return s->design->start[s->modelled];
}

static inline int segment_df(const segmented *s) {
  return segment_points(s) - segment_terms(s);
}

// What a fit at one node needs, none of which depends on the values.
typedef struct {
  double *scale, *carry; // [points]: whitening is scale y[i] - carry y[i - 1]
  double *q;             // [terms][points]: the whitened terms, orthonormalised
  double *solve;         // [terms][terms]: coefficients from projections on q
  double *se;            // [terms]: standard errors for unit innovations
  double *log_constant;  // of the restricted likelihood
} node_basis;

static inline ptrdiff_t basis_length(const segmented *s) {
  const ptrdiff_t terms = segment_terms(s);
  return (2 + terms) * segment_points(s) + terms * (terms + 1) + 1;
}

static inline node_basis basis_at(const segmented *s, const int node) {
  const ptrdiff_t points = segment_points(s);
  const ptrdiff_t terms = segment_terms(s);
  node_basis b = {.scale = s->basis + node * basis_length(s)};
  b.carry = b.scale + points;
  b.q = b.carry + points;
  b.solve = b.q + terms * points;
  b.se = b.solve + terms * terms;
  b.log_constant = b.se + terms;
  return b;
}

static inline ptrdiff_t grid_fit_vectors(const segmented *s) {
  return (ptrdiff_t)s->nodes * (2 + segment_terms(s)) + segment_points(s);
}

// The value of a term at observed point i.
double term_value(const segmented *s, int term, int i);

void fill_basis(const segmented *s);

#endif
