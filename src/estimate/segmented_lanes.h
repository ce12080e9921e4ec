#ifndef SHORTLAG_SEGMENTED_LANES_H
#define SHORTLAG_SEGMENTED_LANES_H

#include "base/math_lanes.h"
#include "estimate/segmented.h"
#include "estimate/series_lanes.h"

// The fits at all the nodes.
typedef struct {
  vdouble *weight;      // [nodes]: the restricted likelihood, summing to 1
  vdouble *sigma;       // [nodes]: the sd of the innovations
  vdouble *projections; // [nodes][terms]
  vdouble *white;       // [points], work space
} grid_fit;

// Takes [grid_fit_vectors()] vectors from `work`.
static grid_fit place_grid_fit(const segmented *s, vdouble *work) {
  grid_fit fit = {.weight = work, .sigma = work + s->nodes};
  fit.projections = fit.sigma + s->nodes;
  fit.white = fit.projections + (ptrdiff_t)s->nodes * segment_terms(s);
  return fit;
}

INLINE vdouble weighted_sum(const double *weights, const vdouble *x,
                            const int n) {
  vdouble halves[2] = {{0}};
  int i = 0;
  for (; i + 2 <= n; i += 2) {
    halves[0] += weights[i] * x[i];
    halves[1] += weights[i + 1] * x[i + 1];
  }
  return halves[0] + halves[1] + (i < n ? weights[i] * x[i] : splat(0));
}

// Returns the residual sum of squares. It is a difference, so y must not be
// dominated by its fitted part; see remove_fit().
static vdouble fit_node(const segmented *s, const int node, const vdouble *y,
                        const grid_fit *fit) {
  const node_basis b = basis_at(s, node);
  const int points = segment_points(s);
  const int terms = segment_terms(s);
  fit->white[0] = b.scale[0] * y[0];
  for (int i = 1; i < points; i++) {
    fit->white[i] = b.scale[i] * y[i] - b.carry[i] * y[i - 1];
  }
  const vdouble total = dot(fit->white, fit->white, points);
  vdouble *projections = fit->projections + (ptrdiff_t)node * terms;
  for (ptrdiff_t term = 0; term < terms; term++) {
    projections[term] = weighted_sum(b.q + term * points, fit->white, points);
  }
  return vmax(total - dot(projections, projections, terms),
              1e-15 * total + 1e-290);
}

INLINE vdouble node_coefficient(const segmented *s, const grid_fit *fit,
                                const int node, const int term) {
  const ptrdiff_t terms = segment_terms(s);
  return weighted_sum(basis_at(s, node).solve + term * terms + term,
                      fit->projections + node * terms + term,
                      (int)terms - term);
}

static void fit_grid(const segmented *s, const vdouble *y,
                     const grid_fit *fit) {
  const double df = segment_df(s);
  vdouble highest = splat(-INFINITY);
  for (int node = 0; node < s->nodes; node++) {
    fit->sigma[node] = fit_node(s, node, y, fit);
  }
  for (int node = 0; node < s->nodes; node++) {
    fit->weight[node] =
        *basis_at(s, node).log_constant - 0.5 * df * vlog(fit->sigma[node]);
    fit->sigma[node] = vsqrt(fit->sigma[node] * (1 / df));
    highest = vmax(highest, fit->weight[node]);
  }
  vdouble total = {0};
  for (int node = 0; node < s->nodes; node++) {
    // The floor keeps later products clear of slow, subnormal numbers.
    fit->weight[node] = vexp(vmax(fit->weight[node] - highest, splat(-200)));
    total += fit->weight[node];
  }
  const vdouble inverse = 1 / total;
  for (int node = 0; node < s->nodes; node++) {
    fit->weight[node] *= inverse;
  }
}

// The mean of the grid's angles under the weights: the statistic for rho.
INLINE vdouble mean_angle(const segmented *s, const grid_fit *fit) {
  return weighted_sum(s->angles, fit->weight, s->nodes);
}

// A term's coefficient at each node, and its mean under the weights.
static vdouble term_estimates(const segmented *s, const grid_fit *fit,
                              const int term, vdouble *estimates) {
  for (int node = 0; node < s->nodes; node++) {
    estimates[node] = node_coefficient(s, fit, node, term);
  }
  return dot(fit->weight, estimates, s->nodes);
}

// Subtracts one fit from y, whose coefficients go to `removed`. Every node's
// fit moves by the same amount, and what is left has the size of the errors.
static void remove_fit(const segmented *s, const grid_fit *fit, vdouble *y,
                       vdouble *removed) {
  const int middle = s->nodes / 2;
  fit_node(s, middle, y, fit);
  for (int term = 0; term < segment_terms(s); term++) {
    removed[term] = node_coefficient(s, fit, middle, term);
    for (int i = 0; i < segment_points(s); i++) {
      y[i] -= removed[term] * term_value(s, term, i);
    }
  }
}

#endif
