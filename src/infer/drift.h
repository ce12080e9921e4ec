// A drift that the cases share:
//
//   y_i = X_i beta_i + (case i's own errors) + size_i * drift,
//
// where size_i is the sd of the case's one-step errors, and the drift is an
// AR(1) process or a cycle at some knots in time, with straight lines between
// them. Given the cases' own errors, all that they say of it are sums over the
// cases, so the cost is linear in their number.
#ifndef SHORTLAG_DRIFT_H
#define SHORTLAG_DRIFT_H

#include "estimate/regression.h"

// The sums are rows of a matrix with a column for each knot. First comes the
// lower triangle of the drift's information, then its products with the values,
// and then what a unit of it adds to the estimate of each contrast. The
// residual degrees of freedom come last.
static inline ptrdiff_t drift_row(const ptrdiff_t knots, const ptrdiff_t row) {
  return row < knots ? row * (row + 1) / 2
                     : knots * (knots + 1) / 2 + (row - knots) * knots;
}

static inline ptrdiff_t drift_length(const int knots, const int contrasts) {
  return drift_row(knots, knots + 1 + contrasts) + 1;
}

typedef struct {
  const regression *model;
  int knots;
  const double *position; // [points], in knots, from 0 to knots - 1
  double *work;           // [2 * points + knots + 1]
} drifting_case;

// What a unit of drift at each knot adds to a contrast's estimate in one fit of
// y[points]. Writes effect[knots].
void drift_effect(const drifting_case *c, const contrast *estimate,
                  ptrdiff_t fit, const double *y, double *effect);

// These write a case's sums[drift_length()] in one fit: the triangle, which
// does not depend on the values, and all the rest.
void drift_information(const drifting_case *c, ptrdiff_t fit, double *sums);
void drift_products(const drifting_case *c, const contrast *contrasts,
                    int count, ptrdiff_t fit, const double *y, double *sums);

// The models of the drift that are mixed over, in whole vectors. Each is an
// AR(2) process whose roots have a modulus `rho` and an angle `turn`, or with
// no turn an AR(1) process. Its variance is `variance` / (1 - rho^2).
typedef struct {
  int knots, contrasts, count;
  const double *time;                  // [knots], in steps
  const double *rho, *turn, *variance; // [count]
  // Set by prepare_drifts(): the lower triangle of the precision at the knots.
  double *precision;       // [drift_row(knots, knots)][count]
  double *log_determinant; // [count]
} drift_priors;

void prepare_drifts(const runner *run, drift_priors *priors);

// Turns a covariance in `precision` into that. `work` holds [drift_length()]
// vectors.
DECLARE_KERNEL(void, invert_drifts, const drift_priors *priors, double *work);

// What is found under each model: the log of its restricted likelihood over
// that of no drift, and the share of the residual variance that is left.
enum { DRIFT_LOG_RATIO, DRIFT_LEFT, DRIFT_FIELDS };

static inline ptrdiff_t drift_fit_length(const drift_priors *p) {
  return (DRIFT_FIELDS + p->knots + (ptrdiff_t)p->contrasts) * p->count;
}

// The cases' sums count `discount` times less than those of independent cases.
//   work  [drift_length()] vectors
//   out   [DRIFT_FIELDS], then the mean drift at [knots], and then the variance
//         of what it adds to [contrasts]; each is [priors->count]
DECLARE_KERNEL(void, fit_drifts, const drift_priors *priors, const double *sums,
               double discount, double *work, double *out);

#endif
