// Generalised least squares on any design matrix, under each of a set of error
// models, the nodes.
//
// A node's errors are an AR(1) process with unit innovations, plus white noise.
// With a `partial` autocorrelation at lag two it is AR(2), and can cycle. The
// correlation decays with the time between two points. The points fall into
// groups, and a node scales each group's innovations and noise by its `spread`.
//
// The last `varying` columns may come in several shapes, as the onset of an
// effect does. There is then a fit for each shape at each node, in that order.
//
// A score is known only to its resolution, so equal ones are no exact
// measurements. Each point may have a `rounding_sd`, and every fit's residual
// sum of squares gains what independent noise of that sd would add to it on
// average.
#ifndef SHORTLAG_REGRESSION_H
#define SHORTLAG_REGRESSION_H

#include "base/parallel.h"
#include "base/power.h"

#include <math.h>

// The points that lie the same time after the one before them.
typedef struct {
  int count;
  int *start;   // [count + 1], into `members`
  int *members; // [points]
} interval_classes;

typedef struct {
  int points, terms, nodes, groups, shapes, varying;
  const double *times;   // [points]: whole numbers, increasing
  const double *columns; // [column_count()][points], of full rank in each shape
  const double *prior;   // [shapes]: each multiplies its fits' likelihood
  const double *weights; // [points]: each divides the variance of its noise
  const double *rounding_sd; // [points]
  const int *group;          // [points]
  const double *rho;         // [nodes]: the autocorrelation at lag one
  const double *partial;     // [nodes], or NULL if every node is AR(1)
  const double *noise;       // [nodes]: a variance
  const double *spread;      // [groups][nodes]
  // Set by prepare_regression(). There are classes only for plain AR(1) nodes,
  // where they let a fit cost the same at any length.
  interval_classes classes;
  double *basis;
  bounded_power likelihood;
  double largest_rounding;
  int *order; // [nodes]: first the `noisy` ones
  int noisy;
} regression;

void prepare_regression(const runner *run, regression *r);

// Gives a prepared regression other weights and rounding errors, [points]
// each. `work` holds [basis_length()] vectors.
void reweigh_regression(instruction_set isa, regression *r,
                        const double *weights, const double *rounding_sd,
                        double *work);

static inline double interval_before(const regression *r, const int i) {
  return i > 0 ? r->times[i] - r->times[i - 1] : INFINITY;
}

static inline int residual_df(const regression *r) {
  return r->points - r->terms;
}

static inline int fit_count(const regression *r) {
  return r->nodes * r->shapes;
}

// The fixed columns come first, and then those of each shape.
static inline int fixed_terms(const regression *r) {
  return r->terms - r->varying;
}

static inline ptrdiff_t column_count(const regression *r) {
  return fixed_terms(r) + (ptrdiff_t)r->shapes * r->varying;
}

static inline ptrdiff_t column_of(const regression *r, const ptrdiff_t shape,
                                  const ptrdiff_t term) {
  return term < fixed_terms(r) ? term : term + shape * r->varying;
}

// The products that a class sums: of its points, of each with the point before,
// and of the points before.
enum { OWN_PRODUCTS, MIXED_PRODUCTS, EARLIER_PRODUCTS, CLASS_SUMS };

// The filter of an AR(2) process also keeps the value one step before its
// state: the echo. At each point, these are the echo's weight in the
// prediction; those of the state and the echo in the next echo; and that of the
// error in it.
enum { ECHO_CARRY, ECHO_OF_STATE, ECHO_OF_ECHO, ECHO_GAIN, ECHO_FIELDS };

static inline ptrdiff_t filter_length(const regression *r) {
  return (r->partial ? 3 + ECHO_FIELDS : 3) * (ptrdiff_t)r->points;
}

// What the fits at one node need, none of which depends on the values.
typedef struct {
  // [points] each, of the Kalman filter: the prediction is `carry` times the
  // state, which moves by `gain` times the error; `scale` whitens the error.
  double *carry, *gain, *scale;
  bool cycles;  // whether it is AR(2), and has an echo
  double *echo; // [points][ECHO_FIELDS]
  double
      *q; // [column_count()][points]: whitened, and orthonormal in each shape
  double *solve; // [shapes][terms][terms]: coefficients from projections on q
  double *sums;  // [classes][CLASS_SUMS]: the weight of each in a cross-product
  // [shapes]: the restricted likelihood is (constant / sigma)^residual_df().
  double *constant;
  double *rounding; // [shapes]: the squares that rounding adds, over
                    // largest_rounding^2
} node_basis;

static inline ptrdiff_t basis_length(const regression *r) {
  const ptrdiff_t terms = r->terms;
  return filter_length(r) + column_count(r) * r->points +
         r->shapes * (terms * terms + 2) +
         (ptrdiff_t)r->classes.count * CLASS_SUMS;
}

static inline node_basis basis_at(const regression *r, const ptrdiff_t node) {
  const ptrdiff_t terms = r->terms;
  node_basis b = {.carry = r->basis + node * basis_length(r)};
  b.gain = b.carry + r->points;
  b.scale = b.gain + r->points;
  b.cycles = r->partial && r->partial[node] != 0;
  b.echo = b.scale + r->points;
  b.q = b.carry + filter_length(r);
  b.solve = b.q + column_count(r) * r->points;
  b.sums = b.solve + r->shapes * terms * terms;
  b.constant = b.sums + (ptrdiff_t)r->classes.count * CLASS_SUMS;
  b.rounding = b.constant + r->shapes;
  return b;
}

static inline double *solve_at(const regression *r, const ptrdiff_t fit) {
  return basis_at(r, fit / r->shapes).solve +
         fit % r->shapes * r->terms * r->terms;
}

// The steps of the filter at point i, for doubles or vectors of a `type`. Each
// moves state[2], the state and its echo.
#define ECHO(b, i, field) (b).echo[(i) * (ptrdiff_t)ECHO_FIELDS + ECHO_##field]

#define PREDICTION(b, i, state)                                                \
  ((b).cycles ? (b).carry[i] * (state)[0] + ECHO(b, i, CARRY) * (state)[1]     \
              : (b).carry[i] * (state)[0])

#define MOVE_STATE(b, i, prediction, error, state)                             \
  if ((b).cycles) {                                                            \
    (state)[1] = ECHO(b, i, OF_STATE) * (state)[0] +                           \
                 ECHO(b, i, OF_ECHO) * (state)[1] +                            \
                 ECHO(b, i, GAIN) * (error);                                   \
  }                                                                            \
  (state)[0] = (prediction) + (b).gain[i] * (error)

// Sets `white` to the whitened value. AR(1) has the shorter chain of
// operations.
#define WHITEN_POINT(type, b, i, value, state, white)                          \
  if ((b).cycles) {                                                            \
    const type prediction = PREDICTION(b, i, state);                           \
    (white) = (b).scale[i] * ((value)-prediction);                             \
    MOVE_STATE(b, i, prediction, (value)-prediction, state);                   \
  } else {                                                                     \
    (white) = (b).scale[i] * ((value) - (b).carry[i] * (state)[0]);            \
    (state)[0] =                                                               \
        (b).carry[i] * (1 - (b).gain[i]) * (state)[0] + (b).gain[i] * (value); \
  }

// One step back: sets `on_value` to the weight on the value, from the `weight`
// on its whitened value and those on the state.
#define UNWHITEN_POINT(type, b, i, weight, on_state, on_value)                 \
  type on_error = (b).scale[i] * (weight);                                     \
  if ((b).cycles) {                                                            \
    on_error += ECHO(b, i, GAIN) * (on_state)[1];                              \
  }                                                                            \
  const type on_prediction = (1 - (b).gain[i]) * (on_state)[0] - on_error;     \
  (on_value) = on_error + (b).gain[i] * (on_state)[0];                         \
  (on_state)[0] = (b).carry[i] * on_prediction;                                \
  if ((b).cycles) {                                                            \
    (on_state)[0] += ECHO(b, i, OF_STATE) * (on_state)[1];                     \
    (on_state)[1] = ECHO(b, i, CARRY) * on_prediction +                        \
                    ECHO(b, i, OF_ECHO) * (on_state)[1];                       \
  }

// Fills the bases of nodes[count]. `work` holds [basis_length()] vectors.
DECLARE_KERNEL(void, fill_bases, const regression *r, const int *nodes,
               int count, double *work);

// Writes the whitened residuals[points] of y[points] in one fit.
void whiten_residuals(const regression *r, ptrdiff_t fit, const double *y,
                      double *residuals);

// The same, and returns the root of their sum of squares, with those
// of rounding.
double residual_norm(const regression *r, ptrdiff_t fit, const double *y,
                     double *residuals);

// Turns weights[points] on the whitened values at a node into the weights on
// the values themselves that give the same sum.
void unwhiten_weights(const regression *r, ptrdiff_t node, double *weights);

// A linear combination of the coefficients.
typedef struct {
  const double *vector; // [terms]
  double *loadings;     // [fits][terms]: its estimate from the projections
  double *se;           // [fits], for unit innovations
  // [points], if some columns vary, else NULL: the weights on the values that
  // give its plain difference in means. In its first shape a column marks its
  // points.
  double *plain;
  double offset; // added to the estimate; 0 unless the caller sets it
} contrast;

// `count` contrasts, from vectors[count][terms].
contrast *new_contrasts(const runner *run, const regression *r,
                        const double *vectors, int count);

// Brings a contrast up to date after reweigh_regression().
void load_contrast(const regression *r, const contrast *c);

// Writes the weights[points] on the whitened values that estimate a contrast.
void contrast_weights(const regression *r, const contrast *c, ptrdiff_t fit,
                      double *weights);

static inline ptrdiff_t grid_fit_vectors(const regression *r) {
  const ptrdiff_t terms = r->terms;
  return fit_count(r) * (2 + terms) + r->points + terms +
         (terms + 1) * r->classes.count * CLASS_SUMS;
}

#endif
