#include "estimate/regression.h"

#include "base/random.h"
#include "base/weights.h"

#include <math.h>
#include <string.h>

static bool is_plain_ar1(const regression *r) {
  bool plain = r->groups == 1 && r->shapes == 1 && !r->partial;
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

void whiten_residuals(const regression *r, const ptrdiff_t fit, const double *y,
                      double *residuals) {
  const node_basis b = basis_at(r, fit / r->shapes);
  double state[2] = {0};
  for (int i = 0; i < r->points; i++) {
    WHITEN_POINT(double, b, i, y[i], state, residuals[i]);
  }
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    const double *q = b.q + column_of(r, fit % r->shapes, term) * r->points;
    const double overlap = inner(residuals, q, r->points);
    for (int i = 0; i < r->points; i++) {
      residuals[i] -= overlap * q[i];
    }
  }
}

double residual_norm(const regression *r, const ptrdiff_t fit, const double *y,
                     double *residuals) {
  whiten_residuals(r, fit, y, residuals);
  const double rounding =
      basis_at(r, fit / r->shapes).rounding[fit % r->shapes];
  return hypot(sqrt(inner(residuals, residuals, r->points)),
               r->largest_rounding * sqrt(rounding));
}

void unwhiten_weights(const regression *r, const ptrdiff_t node,
                      double *weights) {
  const node_basis b = basis_at(r, node);
  double on_state[2] = {0};
  for (int i = r->points - 1; i >= 0; i--) {
    UNWHITEN_POINT(double, b, i, weights[i], on_state, weights[i]);
  }
}

typedef struct {
  instruction_set isa;
  const regression *model;
  const int *nodes;
  scratch work;
} basis_job;

static void basis_task(const void *data, const task current) {
  const basis_job *job = data;
  const block b = nth_block(0, current.index, 1, job->model->nodes);
  DISPATCH(job->isa, fill_bases)
  (job->model, job->nodes + b.first, b.count,
   scratch_of(&job->work, current.thread));
}

void prepare_regression(const runner *run, regression *r) {
  r->classes = is_plain_ar1(r) ? classify(run, r) : (interval_classes){0};
  r->likelihood = new_power(residual_df(r), 200);
  r->largest_rounding = largest(r->rounding_sd, r->points);
  r->basis = new_doubles(run, r->nodes * basis_length(r));
  r->order = new_ints(run, r->nodes);
  r->noisy = 0;
  for (int node = 0, last = r->nodes; node < r->nodes; node++) {
    r->order[r->noise[node] > 0 ? r->noisy++ : --last] = node;
  }
  const basis_job job = {run->isa, r, r->order,
                         new_scratch(run, basis_length(r))};
  run_loop(run,
           &(loop){.run_task = basis_task,
                   .job = &job,
                   .count = block_count(r->nodes, 1),
                   .nanoseconds = 2 * r->points *
                                  (10.0 + r->terms * (double)column_count(r))});
}

void reweigh_regression(const instruction_set isa, regression *r,
                        const double *weights, const double *rounding_sd,
                        double *work) {
  const bool rounding =
      r->largest_rounding > 0 || largest(rounding_sd, r->points) > 0;
  r->weights = weights;
  r->rounding_sd = rounding_sd;
  r->largest_rounding = largest(rounding_sd, r->points);
  // The weights are those of the noise alone.
  DISPATCH(isa, fill_bases)(r, r->order, rounding ? r->nodes : r->noisy, work);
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

static double *plain_weights(const runner *run, const regression *r,
                             const double *vector) {
  const ptrdiff_t points = r->points;
  const double *marks = r->columns + fixed_terms(r) * points;
  // Each point's column; those that no column marks come last.
  int *own = new_ints(run, points);
  double *counts = new_doubles(run, r->varying + 1);
  for (ptrdiff_t i = 0; i < points; i++) {
    while (own[i] < r->varying && marks[own[i] * points + i] < 0.5) {
      own[i]++;
    }
    counts[own[i]]++;
  }
  double total = 0;
  for (int k = 0; k < r->varying; k++) {
    total += vector[fixed_terms(r) + k];
  }
  double *weights = new_doubles(run, points);
  for (ptrdiff_t i = 0; i < points; i++) {
    weights[i] =
        (own[i] < r->varying ? vector[fixed_terms(r) + own[i]] : -total) /
        counts[own[i]];
  }
  return weights;
}

contrast *new_contrasts(const runner *run, const regression *r,
                        const double *vectors, const int count) {
  const ptrdiff_t terms = r->terms;
  contrast *made = run->allocate((size_t)count + 1, sizeof *made);
  for (int k = 0; k < count; k++) {
    made[k] = (contrast){
        vectors + k * terms, new_doubles(run, fit_count(r) * terms),
        new_doubles(run, fit_count(r)),
        r->varying > 0 ? plain_weights(run, r, vectors + k * terms) : NULL, 0};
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
