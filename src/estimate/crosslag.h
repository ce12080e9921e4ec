// Series that predict each other's next values:
//
//   z[t] = A z[t - 1] + (effects of the given columns at t) + shocks[t].
//
// The outcome is the first of the variables z. A point that follows a complete
// one by one step makes a pair, and each variable is regressed, over the pairs,
// on the given columns and then on all the variables one step before: the
// terms.
#ifndef SHORTLAG_CROSSLAG_H
#define SHORTLAG_CROSSLAG_H

#include "base/parallel.h"
#include "base/random.h"

enum { MAX_VARIABLES = 5 };

typedef struct {
  int points, variables, given;
  const double *times;   // [points]: whole numbers, increasing
  const double *values;  // [variables][points], of moderate size
  const double *columns; // [given][points]
  const double *paired;  // [points]: 1 at the later point of each pair
  // Series are drawn from the stationary process, or if `anchored` onwards from
  // each observed point that ends no pair.
  bool anchored;
} crosslag_series;

static inline int crosslag_terms(const crosslag_series *s) {
  return s->given + s->variables;
}

static inline bool is_paired(const crosslag_series *s, const ptrdiff_t i) {
  return i > 0 && s->paired[i] != 0;
}

int count_paired(const crosslag_series *s);

typedef struct {
  double at[MAX_VARIABLES][MAX_VARIABLES];
} square;

square multiplied(const square *a, const square *b, int size);

// The A among coefficients[variables][terms], whose last terms it fills.
square lag_matrix(const double *coefficients, int variables, int terms);

// Shrinks that A until its roots are inside the unit circle. Returns whether it
// had to.
bool hold_stationary(double *coefficients, int variables, int terms);

// The lower triangle of a factor of the covariance; it may be singular.
square cholesky_root(const square *covariance, int size);

// What the fit of one series gives.
typedef struct {
  double *coefficients; // [variables][terms]
  double *errors;       // [variables][terms]: their standard errors
  square shocks;        // their covariance
} crosslag_fit;

static inline ptrdiff_t crosslag_vectors(const crosslag_series *s) {
  const ptrdiff_t width = crosslag_terms(s) + s->variables;
  return width * (width + 1) / 2 + (2 * MAX_VARIABLES + 1) * width +
         (ptrdiff_t)s->points * s->variables;
}

// By least squares. `work` holds [crosslag_vectors()].
DECLARE_KERNEL(void, fit_crosslag, const crosslag_series *s, double *work,
               crosslag_fit *out);

// Fits a block of series that are drawn at the times of `s`, from a `model`.
// Adds to sums[variables + 2][terms]: the errors of the coefficients, and then
// the outcome's t statistics and their squares.
DECLARE_KERNEL(void, draw_crosslags, const crosslag_series *s,
               const crosslag_fit *model, const block *b, double *work,
               double *sums);

#endif
