#include "estimate/regression.h"

#include "base/weights.h"

#include <math.h>
#include <string.h>

static double interval_before(const regression *r, const int i) {
  return i > 0 ? r->times[i] - r->times[i - 1] : INFINITY;
}

static bool is_plain_ar1(const regression *r) {
  bool plain = r->groups == 1 && r->shapes == 1;
  for (int node = 0; node < r->nodes; node++) {
    plain &= r->noise[node] == 0;
  }
  return plain;
}

// None, if there would be too many to save any work.
static interval_classes classify(const runner *run, const regression *r) {
  interval_classes c = {.start = new_ints(run, r->points + 1),
                        .members = new_ints(run, r->points)};
  int *placed = new_ints(run, r->points);
  int filled = 0;
  for (int first = 0; first < r->points; first++) {
    if (placed[first]) {
      continue;
    }
    for (int i = first; i < r->points; i++) {
      if (interval_before(r, i) == interval_before(r, first)) {
        placed[i] = 1;
        c.members[filled++] = i;
      }
    }
    c.start[++c.count] = filled;
  }
  return CLASS_SUMS * c.count < r->points ? c : (interval_classes){0};
}

// Returns the log-determinant of the whitening.
static double fill_filter(const regression *r, const int node,
                          const node_basis *b) {
  const double rho = r->rho[node];
  double uncertainty = 0; // about the state, after each point
  double log_determinant = 0;
  double product = 1;
  for (int i = 0; i < r->points; i++) {
    const double interval = interval_before(r, i);
    const double carry = interval == 1 ? rho : pow(rho, interval);
    const double spread = r->spread[r->group[i] * r->nodes + node];
    const double state = carry * carry * uncertainty + spread * spread *
                                                           (1 - carry * carry) /
                                                           (1 - rho * rho);
    const double noise = spread * spread * r->noise[node] / r->weights[i];
    b->carry[i] = carry;
    b->gain[i] = state / (state + noise);
    b->scale[i] = 1 / sqrt(state + noise);
    uncertainty = b->gain[i] * noise;
    product *= b->scale[i];
    if (i % 8 == 7) {
      log_determinant += log(product);
      product = 1;
    }
  }
  return log_determinant + log(product);
}

static double inner(const double *x, const double *y, const int n) {
  double sums[4] = {0};
  int i = 0;
  for (; i + 4 <= n; i += 4) {
    for (int k = 0; k < 4; k++) {
      sums[k] += x[i + k] * y[i + k];
    }
  }
  for (; i < n; i++) {
    sums[0] += x[i] * y[i];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// Takes the column `q` out of `x`, and returns how much of it there was.
static double take_out(const double *restrict q, const int n,
                       double *restrict x) {
  const double overlap = inner(x, q, n);
  for (int i = 0; i < n; i++) {
    x[i] -= overlap * q[i];
  }
  return overlap;
}

// Takes the earlier columns of a shape out of column `term`, and returns the
// sum of squares that is left.
static double orthogonalise(const regression *r, const node_basis *b,
                            const ptrdiff_t shape, const ptrdiff_t term) {
  const int points = r->points;
  const ptrdiff_t terms = r->terms;
  double *solve = b->solve + shape * terms * terms;
  double *q = b->q + column_of(r, shape, term) * points;
  for (ptrdiff_t other = 0; other < term; other++) {
    const double overlap =
        take_out(b->q + column_of(r, shape, other) * points, points, q);
    for (ptrdiff_t row = 0; row <= other; row++) {
      solve[row * terms + term] -= overlap * solve[row * terms + other];
    }
  }
  return inner(q, q, points);
}

// Gram-Schmidt, twice over if most of the column cancels. The same steps
// applied to the identity give the inverse of the triangular factor. Returns
// the column's norm.
static double orthonormalise(const regression *r, const node_basis *b,
                             const ptrdiff_t shape, const ptrdiff_t term) {
  const int points = r->points;
  const ptrdiff_t terms = r->terms;
  double *solve = b->solve + shape * terms * terms;
  double *q = b->q + column_of(r, shape, term) * points;
  solve[term * terms + term] = 1;
  const double whole = inner(q, q, points);
  const double left = orthogonalise(r, b, shape, term);
  const double norm =
      sqrt(left < 1e-3 * whole ? orthogonalise(r, b, shape, term) : left);
  for (int i = 0; i < points; i++) {
    q[i] *= 1 / norm;
  }
  for (ptrdiff_t row = 0; row <= term; row++) {
    solve[row * terms + term] /= norm;
  }
  return norm;
}

static void whiten(const regression *r, const node_basis *b, const double *x,
                   double *white) {
  double state = 0;
  for (int i = 0; i < r->points; i++) {
    WHITEN_POINT(*b, i, x[i], state, white[i]);
  }
}

void whiten_residuals(const regression *r, const ptrdiff_t fit, const double *y,
                      double *residuals) {
  const node_basis b = basis_at(r, fit / r->shapes);
  whiten(r, &b, y, residuals);
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    take_out(b.q + column_of(r, fit % r->shapes, term) * r->points, r->points,
             residuals);
  }
}

double residual_norm(const regression *r, const ptrdiff_t fit, const double *y,
                     double *residuals) {
  whiten_residuals(r, fit, y, residuals);
  const double blurred = basis_at(r, fit / r->shapes).blurred[fit % r->shapes];
  return hypot(sqrt(inner(residuals, residuals, r->points)),
               r->widest_blur * sqrt(blurred));
}

// One step back through the filter: the weight on value i, from the `weight` on
// its whitened value and that on the state after it, which moves back.
static double unwhiten_point(const node_basis *b, const int i,
                             const double weight, double *on_state) {
  const double on_error = b->scale[i] * weight;
  const double on_value = on_error + b->gain[i] * *on_state;
  *on_state = b->carry[i] * ((1 - b->gain[i]) * *on_state - on_error);
  return on_value;
}

void unwhiten_weights(const regression *r, const ptrdiff_t node,
                      double *weights) {
  const node_basis b = basis_at(r, node);
  double on_state = 0;
  for (int i = r->points - 1; i >= 0; i--) {
    weights[i] = unwhiten_point(&b, i, weights[i], &on_state);
  }
}

// The mean sum of squares of the whitened blur, less that of its projections on
// a shape's columns.
static double blurred_squares(const regression *r, const node_basis *b,
                              const ptrdiff_t shape) {
  double squares = 0;
  double later = 0; // the squares that a unit of state adds after point i
  for (int i = r->points - 1; i >= 0; i--) {
    const double precision = b->scale[i] * b->scale[i];
    squares += pow(r->blur[i] / r->widest_blur, 2) *
               (precision + b->gain[i] * b->gain[i] * later);
    later = pow(b->carry[i], 2) * (precision + pow(1 - b->gain[i], 2) * later);
  }
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    const double *q = b->q + column_of(r, shape, term) * r->points;
    double on_state = 0;
    for (int i = r->points - 1; i >= 0; i--) {
      const double weight = unwhiten_point(b, i, q[i], &on_state);
      squares -= pow(weight * r->blur[i] / r->widest_blur, 2);
    }
  }
  return fmax(squares, 0);
}

// Adds the terms `from` to `to` - 1 of a shape to the basis, and returns the
// log of the product of their norms.
static double add_terms(const regression *r, const node_basis *b,
                        const ptrdiff_t shape, const int from, const int to) {
  double log_norms = 0;
  for (ptrdiff_t term = from; term < to; term++) {
    const ptrdiff_t start = column_of(r, shape, term) * r->points;
    whiten(r, b, r->columns + start, b->q + start);
    log_norms += log(orthonormalise(r, b, shape, term));
  }
  return log_norms;
}

static void fill_basis(const void *data, const task current) {
  const regression *r = data;
  const node_basis b = basis_at(r, current.index);
  const ptrdiff_t size = (ptrdiff_t)r->terms * r->terms;
  memset(b.solve, 0, (size_t)size * sizeof(double));
  double log_fixed = fill_filter(r, (int)current.index, &b);
  log_fixed -= add_terms(r, &b, 0, 0, fixed_terms(r));
  for (ptrdiff_t shape = 1; shape < r->shapes; shape++) {
    memcpy(b.solve + shape * size, b.solve, (size_t)size * sizeof(double));
  }
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    const double log_norms = add_terms(r, &b, shape, fixed_terms(r), r->terms);
    b.constant[shape] =
        exp((log_fixed - log_norms + log(r->prior[shape])) / residual_df(r));
    b.blurred[shape] = r->widest_blur > 0 ? blurred_squares(r, &b, shape) : 0;
  }
  for (ptrdiff_t k = 0; k < r->classes.count; k++) {
    const int i = r->classes.members[r->classes.start[k]];
    double *sums = b.sums + k * CLASS_SUMS;
    sums[OWN_PRODUCTS] = b.scale[i] * b.scale[i];
    sums[MIXED_PRODUCTS] = -sums[OWN_PRODUCTS] * b.carry[i];
    sums[EARLIER_PRODUCTS] = -sums[MIXED_PRODUCTS] * b.carry[i];
  }
}

void prepare_regression(const runner *run, regression *r) {
  r->classes = is_plain_ar1(r) ? classify(run, r) : (interval_classes){0};
  r->likelihood = new_power(residual_df(r), 200);
  r->widest_blur = largest(r->blur, r->points);
  r->basis = new_doubles(run, r->nodes * basis_length(r));
  run_loop(run,
           &(loop){.run_task = fill_basis,
                   .job = r,
                   .count = r->nodes,
                   .nanoseconds = r->points *
                                  (10.0 + r->terms * (double)column_count(r))});
}

void reweigh_regression(regression *r, const double *weights,
                        const double *blur) {
  const bool blurred = r->widest_blur > 0 || largest(blur, r->points) > 0;
  r->weights = weights;
  r->blur = blur;
  r->widest_blur = largest(blur, r->points);
  for (int node = 0; node < r->nodes; node++) {
    // The weights are those of the noise alone.
    if (blurred || r->noise[node] > 0) {
      fill_basis(r, (task){.index = node});
    }
  }
}

void load_contrast(const regression *r, const contrast *c) {
  const ptrdiff_t terms = r->terms;
  for (int fit = 0; fit < fit_count(r); fit++) {
    const double *solve = solve_at(r, fit);
    double *loadings = c->loadings + fit * terms;
    for (ptrdiff_t term = 0; term < terms; term++) {
      loadings[term] = 0;
      for (ptrdiff_t row = 0; row <= term; row++) {
        loadings[term] += c->vector[row] * solve[row * terms + term];
      }
    }
    c->se[fit] = sqrt(inner(loadings, loadings, r->terms));
  }
}

contrast *new_contrasts(const runner *run, const regression *r,
                        const double *vectors, const int count) {
  const ptrdiff_t terms = r->terms;
  contrast *made = run->allocate((size_t)count + 1, sizeof *made);
  for (int k = 0; k < count; k++) {
    made[k] =
        (contrast){vectors + k * terms, new_doubles(run, fit_count(r) * terms),
                   new_doubles(run, fit_count(r)), 0};
    load_contrast(r, made + k);
  }
  return made;
}

void contrast_weights(const regression *r, const contrast *c,
                      const ptrdiff_t fit, double *weights) {
  const node_basis b = basis_at(r, fit / r->shapes);
  memset(weights, 0, (size_t)r->points * sizeof *weights);
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    const double *q = b.q + column_of(r, fit % r->shapes, term) * r->points;
    for (int i = 0; i < r->points; i++) {
      weights[i] += q[i] * c->loadings[fit * r->terms + term];
    }
  }
}
