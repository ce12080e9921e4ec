#include "estimate/regression.h"

#include <math.h>

static double interval_before(const regression *r, const int i) {
  return i > 0 ? r->times[i] - r->times[i - 1] : INFINITY;
}

static bool is_plain_ar1(const regression *r) {
  bool plain = r->groups == 1;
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

// Takes the earlier columns out of column `term`, and returns the sum of
// squares that is left.
static double orthogonalise(const regression *r, const node_basis *b,
                            const ptrdiff_t term) {
  const int points = r->points;
  const ptrdiff_t terms = r->terms;
  double *restrict q = b->q + term * points;
  for (ptrdiff_t other = 0; other < term; other++) {
    const double *restrict earlier = b->q + other * points;
    const double overlap = inner(q, earlier, points);
    for (int i = 0; i < points; i++) {
      q[i] -= overlap * earlier[i];
    }
    for (ptrdiff_t row = 0; row <= other; row++) {
      b->solve[row * terms + term] -= overlap * b->solve[row * terms + other];
    }
  }
  return inner(q, q, points);
}

// Gram-Schmidt, twice over if most of the column cancels. The same steps
// applied to the identity give the inverse of the triangular factor. Returns
// the column's norm.
static double orthonormalise(const regression *r, const node_basis *b,
                             const ptrdiff_t term) {
  const int points = r->points;
  const ptrdiff_t terms = r->terms;
  double *q = b->q + term * points;
  b->solve[term * terms + term] = 1;
  const double whole = inner(q, q, points);
  const double left = orthogonalise(r, b, term);
  const double norm =
      sqrt(left < 1e-3 * whole ? orthogonalise(r, b, term) : left);
  for (int i = 0; i < points; i++) {
    q[i] *= 1 / norm;
  }
  for (ptrdiff_t row = 0; row <= term; row++) {
    b->solve[row * terms + term] /= norm;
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

void whiten_residuals(const regression *r, const ptrdiff_t node,
                      const double *y, double *residuals) {
  const node_basis b = basis_at(r, node);
  whiten(r, &b, y, residuals);
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    const double *q = b.q + term * r->points;
    const double overlap = inner(residuals, q, r->points);
    for (int i = 0; i < r->points; i++) {
      residuals[i] -= overlap * q[i];
    }
  }
}

static void fill_basis(const void *data, const task current) {
  const regression *r = data;
  const node_basis b = basis_at(r, current.index);
  double log_constant = fill_filter(r, (int)current.index, &b);
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    whiten(r, &b, r->columns + term * r->points, b.q + term * r->points);
    log_constant -= log(orthonormalise(r, &b, term));
  }
  *b.constant = exp(log_constant / residual_df(r));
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
  r->basis = new_doubles(run, r->nodes * basis_length(r));
  run_loop(run,
           &(loop){.run_task = fill_basis,
                   .job = r,
                   .count = r->nodes,
                   .nanoseconds = r->points * (10.0 + r->terms * r->terms)});
}

contrast *new_contrasts(const runner *run, const regression *r,
                        const double *vectors, const int count) {
  const ptrdiff_t terms = r->terms;
  contrast *made = run->allocate((size_t)count + 1, sizeof *made);
  for (int k = 0; k < count; k++) {
    const contrast c = {vectors + k * terms, new_doubles(run, r->nodes * terms),
                        new_doubles(run, r->nodes)};
    for (int node = 0; node < r->nodes; node++) {
      const double *solve = basis_at(r, node).solve;
      double *loadings = c.loadings + node * terms;
      for (ptrdiff_t row = 0; row < terms; row++) {
        for (ptrdiff_t term = row; term < terms; term++) {
          loadings[term] += c.vector[row] * solve[row * terms + term];
        }
      }
      c.se[node] = sqrt(inner(loadings, loadings, r->terms));
    }
    made[k] = c;
  }
  return made;
}
