#include "infer/ar_mean.h"

#include "base/weights.h"
#include "estimate/acf.h"
#include "infer/t_mixture.h"

#include <math.h>

// Models below this share of the greatest weight add nothing but time.
static const double LEAST_WEIGHT = 1e-4;

// The prior's mass at each grid point of an axis, by the trapezoid rule.
static const double *prior_masses(const runner *run, const mean_plan *plan,
                                  const ar_surface *s, const int axis) {
  const ptrdiff_t stride =
      (ptrdiff_t)plan->models.series.order * (axis == 0 ? 1 : s->side);
  const double *angles = s->angles + axis;
  const double power = plan->prior_power;
  const double whole =
      tgamma(0.5) * tgamma((power + 1) / 2) / tgamma(power / 2 + 1);
  double *masses = new_doubles(run, s->side);
  for (int i = 0; i < s->side; i++) {
    const double width =
        (angles[stride] - angles[0]) / (1 + (i % (s->side - 1) == 0));
    masses[i] = width * pow(cos(angles[i * stride]), power) / whole;
  }
  return masses;
}

// Writes each model's weight, and returns the evidence.
static double weigh_models(const runner *run, const mean_plan *plan,
                           const ar_surface *s, double *weights) {
  const int count = s->fits.count;
  const double *first = prior_masses(run, plan, s, 0);
  const double *second =
      plan->models.series.order == 2 ? prior_masses(run, plan, s, 1) : NULL;
  double total = 0;
  for (int k = 0; k < count; k++) {
    weights[k] = exp(-s->deviance[k] / 2) * first[k % s->side] *
                 (second ? second[k / s->side % s->side] : 1);
    total += weights[k];
  }
  normalise(weights, count);
  return largest(s->fits.likelihood, count) +
         log(total / plan->models.reliabilities);
}

static void mix_terms(const runner *run, const mean_plan *plan,
                      const ar_models *fits, const double *weights,
                      const int points, const averaged_mean *out) {
  const int terms = plan->models.series.terms;
  int *likely = new_ints(run, fits->count);
  double *weight = new_doubles(run, fits->count);
  double *centre = new_doubles(run, fits->count);
  double *scale = new_doubles(run, fits->count);
  double *df = new_doubles(run, fits->count);
  const double heaviest = largest(weights, fits->count);
  t_mixture m = {0, weight, centre, scale, df};
  for (int k = 0; k < fits->count; k++) {
    likely[m.count] = k;
    weight[m.count] = weights[k];
    df[m.count] = points - terms;
    m.count += weights[k] > LEAST_WEIGHT * heaviest;
  }
  normalise(weight, m.count);
  for (int term = 0; term < terms; term++) {
    for (int k = 0; k < m.count; k++) {
      const ptrdiff_t at = (ptrdiff_t)likely[k] * terms + term;
      centre[k] = fits->coefficients[at];
      scale[k] = sqrt(fits->uncertainty[at] * fits->variance[likely[k]]);
    }
    const double below = mixture_below(&m, 0);
    out->estimate[term] = weighted_total(weight, centre, m.count);
    out->lower[term] = mixture_quantile(&m, (1 - plan->level) / 2);
    out->upper[term] = mixture_quantile(&m, (1 + plan->level) / 2);
    out->p[term] = 2 * fmin(below, 1 - below);
  }
}

static void correlate_innovations(const runner *run, const mean_plan *plan,
                                  const ar_surface *s, const double *weights,
                                  const pattern *p, const averaged_mean *out) {
  prediction_plan series = plan->models.series;
  series.kept = series.length;
  double psi[2] = {0};
  double reliability = 0;
  for (ptrdiff_t k = 0; k < s->fits.count; k++) {
    reliability += weights[k] * plan->models.reliability[k / s->cells];
    for (int axis = 0; axis < 2 && axis < series.order; axis++) {
      psi[axis] += weights[k] * s->psi[k * series.order + axis];
    }
  }
  const double noise = noise_variance(psi, series.order, fmin(reliability, 1));
  const ar_models fit = new_ar_models(run, &series, 1, 1, psi, &noise);
  predict_all(run, &series, 1, &fit);
  double *errors = fit.predictions;
  for (int t = 0; t < series.length; t++) {
    errors[t] = (series.values[t] - errors[t]) / sqrt(fit.variances[t]);
  }
  standardise(p, errors, errors);
  const scratch work =
      new_scratch(run, acf_single_vectors(series.length, plan->lags));
  DISPATCH(run->isa, acf_single)
  (p, errors, plan->lags, 0, work.memory, out->acf, out->used);
}

averaged_mean average_mean(const runner *run, const mean_plan *plan) {
  const prediction_plan *series = &plan->models.series;
  const pattern p = pattern_of(run, series->values, series->length);
  const ar_surface s = find_surface(run, &plan->models);
  double *weights = new_doubles(run, s.fits.count);
  const averaged_mean out = {.estimate = new_doubles(run, series->terms),
                             .lower = new_doubles(run, series->terms),
                             .upper = new_doubles(run, series->terms),
                             .p = new_doubles(run, series->terms),
                             .evidence = weigh_models(run, plan, &s, weights),
                             .acf = new_doubles(run, plan->lags),
                             .used = new_doubles(run, plan->lags + 1)};
  mix_terms(run, plan, &s.fits, weights, p.observed, &out);
  if (plan->lags > 0) {
    correlate_innovations(run, plan, &s, weights, &p, &out);
  }
  return out;
}
