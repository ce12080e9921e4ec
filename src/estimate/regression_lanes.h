#ifndef SHORTLAG_REGRESSION_LANES_H
#define SHORTLAG_REGRESSION_LANES_H

#include "base/math_lanes.h"
#include "estimate/regression.h"
#include "estimate/series_lanes.h"

// The fits at all the nodes.
typedef struct {
  vdouble *weight;      // [nodes]: the restricted likelihood, summing to 1
  vdouble *sigma;       // [nodes]: the sd of the innovations
  vdouble *projections; // [nodes][terms]
  vdouble *white, *moments, *class_sums; // work space
} grid_fit;

// Takes [grid_fit_vectors()] vectors from `work`.
static grid_fit place_grid_fit(const regression *r, vdouble *work) {
  grid_fit fit = {.weight = work, .sigma = work + r->nodes};
  fit.projections = fit.sigma + r->nodes;
  fit.white = fit.projections + (ptrdiff_t)r->nodes * r->terms;
  fit.moments = fit.white + r->points;
  fit.class_sums = fit.moments + r->terms;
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

// Errors of a node, by undoing its whitening. `y` may be `white`.
static void colour_errors(const regression *r, const ptrdiff_t node,
                          const vdouble *white, vdouble *y) {
  const node_basis b = basis_at(r, node);
  vdouble state = {0};
  for (int i = 0; i < r->points; i++) {
    const vdouble error = white[i] * (1 / b.scale[i]);
    y[i] = b.carry[i] * state + error;
    state = b.carry[i] * state + b.gain[i] * error;
  }
}

// The sums of y with each column and then with itself, for each class.
static void sum_classes(const regression *r, const vdouble *y, vdouble *sums) {
  const interval_classes *c = &r->classes;
  for (ptrdiff_t term = 0; term <= r->terms; term++) {
    const double *column = r->columns + term * r->points;
    for (int k = 0; k < c->count; k++, sums += CLASS_SUMS) {
      vdouble own = {0};
      vdouble ahead = {0};
      vdouble behind = {0};
      vdouble earlier = {0};
      for (int member = c->start[k]; member < c->start[k + 1]; member++) {
        const int i = c->members[member];
        const int before = i - (i > 0);
        const vdouble x = term < r->terms ? splat(column[i]) : y[i];
        const vdouble last =
            term < r->terms ? splat(column[before]) : y[before];
        own += x * y[i];
        ahead += x * y[before];
        behind += last * y[i];
        earlier += last * y[before];
      }
      sums[OWN_PRODUCTS] = own;
      sums[MIXED_PRODUCTS] = ahead + behind;
      sums[EARLIER_PRODUCTS] = earlier;
    }
  }
}

// Both ways to project write the projections, and return the whitened sum of
// squares.
INLINE vdouble project_sums(const regression *r, const node_basis *b,
                            const grid_fit *fit, vdouble *projections) {
  const int count = r->classes.count * CLASS_SUMS;
  const ptrdiff_t terms = r->terms;
  for (ptrdiff_t term = 0; term < terms; term++) {
    fit->moments[term] =
        weighted_sum(b->sums, fit->class_sums + term * count, count);
    vdouble projection = {0};
    for (ptrdiff_t row = 0; row <= term; row++) {
      projection += b->solve[row * terms + term] * fit->moments[row];
    }
    projections[term] = projection;
  }
  return weighted_sum(b->sums, fit->class_sums + terms * count, count);
}

static vdouble project_series(const regression *r, const node_basis *b,
                              const vdouble *y, const grid_fit *fit,
                              vdouble *projections) {
  const int points = r->points;
  const node_basis filter = *b;
  vdouble state = {0};
  vdouble squares = {0};
  for (int i = 0; i < points; i++) {
    vdouble white;
    WHITEN_POINT(filter, i, y[i], state, white);
    fit->white[i] = white;
    squares += white * white;
  }
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    projections[term] = weighted_sum(b->q + term * points, fit->white, points);
  }
  return squares;
}

// Residual sums of squares are differences, so y must not be dominated by its
// fitted part; see remove_fit().
static void fit_grid(const regression *r, const vdouble *y,
                     const grid_fit *fit) {
  const int df = residual_df(r);
  if (r->classes.count > 0) {
    sum_classes(r, y, fit->class_sums);
  }
  for (ptrdiff_t node = 0; node < r->nodes; node++) {
    const node_basis b = basis_at(r, node);
    vdouble *projections = fit->projections + node * r->terms;
    const vdouble total = r->classes.count > 0
                              ? project_sums(r, &b, fit, projections)
                              : project_series(r, &b, y, fit, projections);
    fit->sigma[node] = vmax(total - dot(projections, projections, r->terms),
                            1e-15 * vabs(total) + 1e-290);
  }
  vdouble highest = {0};
  for (int node = 0; node < r->nodes; node++) {
    fit->sigma[node] = vsqrt(fit->sigma[node] * (1.0 / df));
    fit->weight[node] = *basis_at(r, node).constant / fit->sigma[node];
    highest = vmax(highest, fit->weight[node]);
  }
  const vdouble unit = 1 / highest;
  vdouble total = {0};
  for (int node = 0; node < r->nodes; node++) {
    fit->weight[node] = raise_to(fit->weight[node] * unit, r->likelihood);
    total += fit->weight[node];
  }
  const vdouble inverse = 1 / total;
  for (int node = 0; node < r->nodes; node++) {
    fit->weight[node] *= inverse;
  }
}

INLINE vdouble node_coefficient(const regression *r, const ptrdiff_t node,
                                const vdouble *projections, const int term) {
  return weighted_sum(basis_at(r, node).solve + (ptrdiff_t)term * r->terms +
                          term,
                      projections + term, r->terms - term);
}

// Subtracts one node's fit from y, and adds its coefficients to `removed`.
// Every node's fit moves by the same amount, and what is left has the size of
// the errors.
static void remove_fit(const regression *r, const grid_fit *fit, vdouble *y,
                       vdouble *removed) {
  const int middle = r->nodes / 2;
  const node_basis b = basis_at(r, middle);
  project_series(r, &b, y, fit, fit->projections);
  for (int term = 0; term < r->terms; term++) {
    const vdouble coefficient =
        node_coefficient(r, middle, fit->projections, term);
    removed[term] += coefficient;
    for (int i = 0; i < r->points; i++) {
      y[i] -= coefficient * r->columns[term * r->points + i];
    }
  }
}

#endif
