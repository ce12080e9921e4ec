// The bias correction of Sorbye, Nicolau and Rue (2022), and its intervals.
// Everything is a cubic in Hermite polynomials of the logits of psi.
#ifndef SHORTLAG_CORRECTION_H
#define SHORTLAG_CORRECTION_H

#include "base/linear.h"
#include "base/parallel.h"

// The logit of 0.99. Past it there were no data, so the cubics give way to
// lines of slope 1, or to constants.
static const double LOGIT_REACH = 5.3;

// A surface for each coefficient's correction, three for each one's skew-normal
// (mean, sd, log xi), and for AR(2) one for the logit of their correlation.
enum { MAX_SURFACES = 9 };

typedef struct {
  int order;
  double surfaces[MAX_SURFACES][MAX_TERMS];
} calibration;

static inline int term_count(const int order) {
  return order == 1 ? 4 : 10;
}

static inline int surface_count(const int order) {
  return order == 1 ? 4 : 9;
}

static inline int shape_surface(const int order, const int which) {
  return order + 3 * which;
}

// The terms of the cubic at one point.
DECLARE_KERNEL(void, hermite_terms, int order, const double *logits,
               double *terms);

// Takes two columns of `count` logits of psi, `stride` apart, and writes four
// over them: phi1, phi2, and the two corrected. AR(1) ignores the second.
DECLARE_KERNEL(void, correct_columns, const calibration *c, int count,
               ptrdiff_t stride, double *columns);

// Fixed points that stand in for the paper's Monte Carlo draws: a Fibonacci
// lattice of independent normal scores.
typedef struct {
  int count;
  double *scores[2];
  double *tails; // at the scores where skew-normal quantiles are tabled
} lattice;

// Enough points to place a tail of this probability.
lattice new_lattice(const runner *run, double tail);

// The sampling distribution at an estimate psi[2], as the four columns above,
// each padded(points->count) long.
void sampling_distribution(instruction_set isa, const calibration *c,
                           const lattice *points, const double *psi,
                           double *columns);

enum {
  CORRECTED,
  ORIGINAL_LOWER,
  ORIGINAL_UPPER,
  CORRECTED_LOWER,
  CORRECTED_UPPER,
  CORRECTION_FIELDS
};

// Corrects `count` estimates.
//   psi  [count][2]
//   out  [count][order][CORRECTION_FIELDS]
void correct_estimates(const runner *run, const calibration *c, double level,
                       const double *psi, int count, double *out);

#endif
