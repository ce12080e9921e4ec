// A regression, averaged over a prior of models for its errors:
//
//   y = X[shape] beta + (a process plus white noise) + a random season.
//
// A node is one process with one pattern of spreads; see regression.h. The
// spreads multiply a process's innovations, or else its `whole` values. A
// season is a set of waves, whose coefficients are independent and normal. The
// weight of a fit is its prior times its restricted likelihood, and in each fit
// a contrast has a t distribution. The fits that differ only in their season
// are merged into one such distribution, with their mean and mean square.
#ifndef SHORTLAG_AVERAGING_H
#define SHORTLAG_AVERAGING_H

#include "estimate/regression.h"

typedef struct {
  // Its points, columns, shapes, groups, weights and rounding errors. The fixed
  // columns should be orthonormal, and the values orthogonal to them.
  regression model;
  const double *values; // [points]
  int processes, patterns, waves, seasons, contrasts;
  // [processes] each. `unit` is the variance of which a season's is a multiple.
  const double *rho, *partial, *noise, *unit, *whole, *process_prior;
  const double *spread; // [patterns][groups]: of geometric mean 1 over points
  const double *pattern_prior; // [patterns]
  const double *wave;          // [waves][points]
  const double *variance;      // [seasons][waves]: 0 for a wave that it lacks
  const double *season_prior;  // [seasons]: one of 0 is not fitted
  const double *vectors;       // [contrasts][column_count()]
} averaging;

// The model's columns come first, then the waves, and last the values.
static inline ptrdiff_t effect_count(const averaging *a) {
  return column_count(&a->model) + a->waves;
}

// What is found at one node. Each part is a sum over its fits, of their weights
// over exp(log_unit) times the quantity named.
typedef struct {
  ptrdiff_t log_unit;
  ptrdiff_t shapes;    // [shapes]: 1
  ptrdiff_t estimates; // [shapes][contrasts]
  ptrdiff_t squares;   // [shapes][contrasts]: estimate^2 + standard error^2
  ptrdiff_t effects;   // [effect_count()]: the coefficients
  ptrdiff_t seasons;   // [seasons]: 1
  ptrdiff_t length;
} record_layout;

static inline record_layout layout_of(const averaging *a) {
  const ptrdiff_t tests = (ptrdiff_t)a->model.shapes * a->contrasts;
  record_layout at = {.log_unit = 0, .shapes = 1};
  at.estimates = at.shapes + a->model.shapes;
  at.squares = at.estimates + tests;
  at.effects = at.squares + tests;
  at.seasons = at.effects + effect_count(a);
  at.length = at.seasons + a->seasons;
  return at;
}

static inline ptrdiff_t averaging_vectors(const averaging *a) {
  const ptrdiff_t all = effect_count(a) + 1;
  const ptrdiff_t terms = a->model.terms + a->waves;
  return (3 + ECHO_FIELDS + all) * a->model.points +
         2 * (ptrdiff_t)a->model.groups + 2 * all * all +
         terms * (terms + 3 + a->contrasts) + layout_of(a).length;
}

// Node k has process k % processes and pattern k / processes. Writes the
// records[nodes][layout_of().length] of some nodes[count]. `work` holds
// [averaging_vectors()] vectors.
DECLARE_KERNEL(void, fit_nodes, const averaging *a, const int *nodes, int count,
               double *work, double *records);

#endif
