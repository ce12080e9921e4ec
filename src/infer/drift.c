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

// The sum that `weights` on the whitened values make of a drift of `size` at
// each of the first `count` knots. The weights are overwritten.
static void sum_at_knots(const drifting_case *c, const ptrdiff_t fit,
                         double *weights, const double size, const int count,
                         double *sums) {
  const regression *r = c->model;
  double *all = c->work + 2 * (ptrdiff_t)r->points;
  memset(all, 0, ((size_t)c->knots + 1) * sizeof *all);
  unwhiten_weights(r, fit / r->shapes, weights);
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
    contrast_weights(r, contrasts + which, fit, c->work);
    sum_at_knots(c, fit, c->work, size * sd, knots,
                 sums + drift_row(knots, knots + 1 + which));
  }
  sums[drift_length(knots, count) - 1] = residual_df(r);
}

drift_priors new_drift_priors(const runner *run, const int knots,
                              const int contrasts, const double *time,
                              const double *rho, const double *variance) {
  drift_priors p = {.knots = knots,
                    .contrasts = contrasts,
                    .diagonal = new_doubles(run, (ptrdiff_t)knots * DRIFTS),
                    .beside = new_doubles(run, (ptrdiff_t)knots * DRIFTS)};
  for (int j = 0; j < DRIFTS; j++) {
    for (ptrdiff_t knot = 0; knot < knots; knot++) {
      const double carry =
          knot > 0 ? pow(rho[j], time[knot] - time[knot - 1]) : 0;
      const double precision =
          (1 - rho[j] * rho[j]) / (variance[j] * (1 - carry * carry));
      const ptrdiff_t at = knot * DRIFTS + j;
      p.diagonal[at] = precision;
      p.beside[at] = -carry * precision;
      if (knot > 0) {
        p.diagonal[at - DRIFTS] += carry * carry * precision;
      }
      p.log_determinant[j] += log(precision);
    }
  }
  return p;
}
