#include "infer/drift.h"

#include <math.h>
#include <string.h>

// The geometric mean sd of the one-step errors, for unit innovations.
static double step_size(const regression *r, const ptrdiff_t fit) {
  const double *scale = basis_at(r, fit / r->shapes).scale;
  double logs = 0;
  for (int i = 1; i < r->points; i++) {
    logs -= log(scale[i]);
  }
  return exp(logs / (r->points - 1));
}

// Writes the whitened residuals, and returns the innovations' sd.
static double residual_sd(const regression *r, const ptrdiff_t fit,
                          const double *y, double *white) {
  return residual_norm(r, fit, y, white) / sqrt(residual_df(r)) + 1e-300;
}

// The sum that `weights` on the values make of a drift of `size` at each of the
// first `count` knots.
static void sum_plainly(const drifting_case *c, const double *weights,
                        const double size, const int count, double *sums) {
  const regression *r = c->model;
  double *all = c->work + 2 * (ptrdiff_t)r->points;
  memset(all, 0, ((size_t)c->knots + 1) * sizeof *all);
  for (int i = 0; i < r->points; i++) {
    const int knot = (int)c->position[i];
    const double beyond = (c->position[i] - knot) * weights[i];
    all[knot] += weights[i] - beyond;
    all[knot + 1] += beyond;
  }
  for (int knot = 0; knot < count; knot++) {
    sums[knot] = size * all[knot];
  }
}

// The same for weights on the whitened values of a fit, which are overwritten.
static void sum_at_knots(const drifting_case *c, const ptrdiff_t fit,
                         double *weights, const double size, const int count,
                         double *sums) {
  unwhiten_weights(c->model, fit / c->model->shapes, weights);
  sum_plainly(c, weights, size, count, sums);
}

void drift_effect(const drifting_case *c, const contrast *estimate,
                  const ptrdiff_t fit, const double *y, double *effect) {
  const double size =
      step_size(c->model, fit) * residual_sd(c->model, fit, y, c->work);
  contrast_weights(c->model, estimate, fit, c->work);
  sum_at_knots(c, fit, c->work, size, c->knots, effect);
}

void drift_information(const drifting_case *c, const ptrdiff_t fit,
                       double *sums) {
  const regression *r = c->model;
  const double size = step_size(r, fit);
  double *hat = c->work + r->points;
  for (int knot = 0; knot < c->knots; knot++) {
    for (int i = 0; i < r->points; i++) {
      const double apart = fabs(c->position[i] - knot);
      hat[i] = apart < 1 ? 1 - apart : 0;
    }
    whiten_residuals(r, fit, hat, c->work);
    sum_at_knots(c, fit, c->work, size * size, knot + 1,
                 sums + drift_row(c->knots, knot));
  }
}

void drift_products(const drifting_case *c, const contrast *contrasts,
                    const int count, const ptrdiff_t fit, const double *y,
                    double *sums) {
  const regression *r = c->model;
  const int knots = c->knots;
  const double size = step_size(r, fit);
  const double sd = residual_sd(r, fit, y, c->work);
  sum_at_knots(c, fit, c->work, size / sd, knots,
               sums + drift_row(knots, knots));
  for (int which = 0; which < count; which++) {
    double *effect = sums + drift_row(knots, knots + 1 + which);
    // A trend or covariates take up part of a drift, as they do in the fit.
    if (contrasts[which].plain && fixed_terms(r) == 1) {
      sum_plainly(c, contrasts[which].plain, size * sd, knots, effect);
    } else {
      contrast_weights(r, contrasts + which, fit, c->work);
      sum_at_knots(c, fit, c->work, size * sd, knots, effect);
    }
  }
  sums[drift_length(knots, count) - 1] = residual_df(r);
}

static double drift_covariance(const drift_priors *p, const int j,
                               const double lag) {
  const double square = p->rho[j] * p->rho[j];
  const double turn = p->turn[j];
  const double wave = turn > 0
                          ? cos(turn * lag) + (1 - square) / (1 + square) *
                                                  sin(turn * lag) / tan(turn)
                          : 1;
  return p->variance[j] / (1 - square) * pow(p->rho[j], lag) * wave;
}

void prepare_drifts(const runner *run, drift_priors *priors) {
  const int knots = priors->knots;
  priors->precision = new_doubles(run, drift_row(knots, knots) * priors->count);
  priors->log_determinant = new_doubles(run, priors->count);
  double *cell = priors->precision;
  for (int row = 0; row < knots; row++) {
    for (int knot = 0; knot <= row; knot++) {
      for (int j = 0; j < priors->count; j++) {
        *cell++ =
            drift_covariance(priors, j, priors->time[row] - priors->time[knot]);
      }
    }
  }
  const scratch work = new_scratch(run, drift_length(knots, 0));
  DISPATCH(run->isa, invert_drifts)(priors, scratch_of(&work, 0));
}
