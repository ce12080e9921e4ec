#ifndef SHORTLAG_REGRESSION_LANES_H
#define SHORTLAG_REGRESSION_LANES_H

#include "base/math_lanes.h"
#include "estimate/regression.h"
#include "estimate/series_lanes.h"

// The fits at all the nodes.
typedef struct {
  vdouble *weight;      // [fits]: the restricted likelihood, summing to 1
  vdouble *sigma;       // [fits]: the sd of the innovations
  vdouble *projections; // [fits][terms]
  vdouble *white, *moments, *class_sums; // work space
} grid_fit;

// Takes [grid_fit_vectors()] vectors from `work`.
static grid_fit place_grid_fit(const regression *r, vdouble *work) {
  grid_fit fit = {.weight = work, .sigma = work + fit_count(r)};
  fit.projections = fit.sigma + fit_count(r);
  fit.white = fit.projections + (ptrdiff_t)fit_count(r) * r->terms;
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
  vdouble state[2] = {{0}};
  for (int i = 0; i < r->points; i++) {
    const vdouble error = white[i] * (1 / b.scale[i]);
    const vdouble prediction = PREDICTION(b, i, state);
    y[i] = prediction + error;
    MOVE_STATE(b, i, prediction, error, state);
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
  vdouble state[2] = {{0}};
  vdouble squares = {0};
  for (int i = 0; i < points; i++) {
    vdouble white;
    WHITEN_POINT(vdouble, filter, i, y[i], state, white);
    fit->white[i] = white;
    squares += white * white;
  }
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    for (ptrdiff_t term = 0; term < r->terms; term++) {
      const double *q = b->q + column_of(r, shape, term) * points;
      projections[shape * r->terms + term] =
          shape > 0 && term < fixed_terms(r)
              ? projections[term]
              : weighted_sum(q, fit->white, points);
    }
  }
  return squares;
}

// Residual sums of squares are differences, so y must not be dominated by its
// fitted part; see remove_fit(). `rounding_sd` is the widest, in the unit of y.
static void fit_grid(const regression *r, const vdouble *y,
                     const vdouble rounding_sd, const grid_fit *fit) {
  const int df = residual_df(r);
  if (r->classes.count > 0) {
    sum_classes(r, y, fit->class_sums);
  }
  for (ptrdiff_t node = 0; node < r->nodes; node++) {
    const node_basis b = basis_at(r, node);
    const ptrdiff_t first = node * r->shapes;
    vdouble *projections = fit->projections + first * r->terms;
    const vdouble total = r->classes.count > 0
                              ? project_sums(r, &b, fit, projections)
                              : project_series(r, &b, y, fit, projections);
    for (int shape = 0; shape < r->shapes; shape++, projections += r->terms) {
      fit->sigma[first + shape] =
          vmax(total - dot(projections, projections, r->terms),
               1e-15 * vabs(total) + 1e-290) +
          b.rounding[shape] * rounding_sd * rounding_sd;
      fit->weight[first + shape] = splat(b.constant[shape]);
    }
  }
  const int fits = fit_count(r);
  vdouble highest = {0};
  for (int k = 0; k < fits; k++) {
    fit->sigma[k] = vsqrt(fit->sigma[k] * (1.0 / df));
    fit->weight[k] /= fit->sigma[k];
    highest = vmax(highest, fit->weight[k]);
  }
  const vdouble unit = 1 / highest;
  vdouble total = {0};
  for (int k = 0; k < fits; k++) {
    fit->weight[k] = raise_to(fit->weight[k] * unit, r->likelihood);
    total += fit->weight[k];
  }
  const vdouble inverse = 1 / total;
  for (int k = 0; k < fits; k++) {
    fit->weight[k] *= inverse;
  }
}

// In the fit of the first `terms` columns.
INLINE vdouble fit_coefficient(const regression *r, const ptrdiff_t fit,
                               const vdouble *projections, const int term,
                               const int terms) {
  return weighted_sum(solve_at(r, fit) + (ptrdiff_t)term * r->terms + term,
                      projections + term, terms - term);
}

// Subtracts one node's fit of the fixed columns from y, and adds its
// coefficients to `removed`. Every node's fit moves by the same amount, and
// what is left has the size of the errors.
static void remove_fit(const regression *r, const grid_fit *fit, vdouble *y,
                       vdouble *removed) {
  const int middle = r->nodes / 2;
  const node_basis b = basis_at(r, middle);
  project_series(r, &b, y, fit, fit->projections);
  for (int term = 0; term < fixed_terms(r); term++) {
    const vdouble coefficient =
        fit_coefficient(r, (ptrdiff_t)middle * r->shapes, fit->projections,
                        term, fixed_terms(r));
    removed[term] += coefficient;
    for (int i = 0; i < r->points; i++) {
      y[i] -= coefficient * r->columns[term * r->points + i];
    }
  }
}

#endif
