#ifndef SHORTLAG_CONTRAST_TEST_LANES_H
#define SHORTLAG_CONTRAST_TEST_LANES_H

#include "estimate/regression_lanes.h"
#include "infer/contrast_test.h"

typedef struct {
  double inverse_df;
  bounded_power decay;
} student;

INLINE student new_student(const int df) {
  return (student){1.0 / df, new_power(df - 1, 400)};
}

static const double MILLS_ROOT = 1.5957691216057308; // sqrt(8 / pi)

// Student's upper tail to within about a tenth,
// from a bound on Mills' ratio. The test is calibrated as it stands, so smooth
// and monotone is all that the tail needs.
INLINE vdouble t_tail(const student *s, const vdouble t) {
  const vdouble decay =
      raise_to(vsqrt(1 / (1 + t * t * s->inverse_df)), s->decay);
  const vdouble beyond = (0.5 * MILLS_ROOT) * decay /
                         (vabs(t) + vsqrt(t * t + MILLS_ROOT * MILLS_ROOT));
  return choose(t > 0, beyond, 1 - beyond);
}

// The three sums over the nodes: of the guarded weights, the same times the
// tails, and the power weights. The score is -log of the two-sided
// average tail, over -log of the value at which the tuned test rejects.
INLINE vdouble contrast_score(const vdouble guarded, const vdouble tails,
                              const vdouble power_weight) {
  const vdouble inverse = 1 / guarded;
  const vdouble p = vmax(vmin(2 * tails * inverse, splat(1)), splat(1e-300));
  const vdouble cutoff = vmin(TUNED_LEVEL * power_weight * inverse, splat(0.5));
  return vabs(vlog(p) / vlog(cutoff));
}

// One contrast of the series in the lanes.
typedef struct {
  int fits;
  student t;
  const double *multipliers;
  const vdouble *weight, *estimates, *precisions; // [fits]
  vdouble mean, guarded, power_weight;
} evidence;

// The score against the hypothesis that the contrast equals `value`. The tail
// is taken on the side away from the mean estimate, so that the score rises
// steadily on each side of it, and the accepted values form an interval.
static vdouble score_at(const evidence *e, const vdouble value) {
  const vdouble side = choose(e->mean < value, splat(-1), splat(1));
  vdouble tails = {0};
  for (int k = 0; k < e->fits; k++) {
    const vdouble t = side * (e->estimates[k] - value) * e->precisions[k];
    tails += e->multipliers[k] * e->weight[k] * t_tail(&e->t, vclamp(t, 1e100));
  }
  return contrast_score(e->guarded, tails, e->power_weight);
}

// Values within so many standard errors differ only by rounding.
static const double ROUNDING_ERRORS = 1e-9;

// The value, in direction `reach` from the mean, at which the score is
// `critical`: found by doubling, then by regula falsi (the Illinois variant).
static vdouble interval_limit(const evidence *e, const vdouble reach,
                              const double critical) {
  vdouble near = splat(ROUNDING_ERRORS);
  vdouble far = splat(3);
  vdouble near_excess = score_at(e, e->mean + near * reach) - critical;
  vdouble far_excess = score_at(e, e->mean + far * reach) - critical;
  for (int round = 0; round < 100 && any_lane(far_excess < 0); round++) {
    far = choose(far_excess < 0, 2 * far, far);
    far_excess = score_at(e, e->mean + far * reach) - critical;
  }
  vmask open = near_excess < 0;
  vdouble found = near;
  vmask was_inside = {0};
  for (int round = 0; round < 200 && any_lane(open); round++) {
    found = choose(
        open, near + (far - near) * near_excess / (near_excess - far_excess),
        found);
    const vdouble excess = score_at(e, e->mean + found * reach) - critical;
    const vmask inside = excess < 0;
    const vdouble damping = choose(inside == was_inside, splat(0.5), splat(1));
    near = choose(inside, found, near);
    far = choose(inside, far, found);
    near_excess = choose(inside, excess, damping * near_excess);
    far_excess = choose(inside, damping * far_excess, excess);
    was_inside = inside;
    open &= vabs(excess) > 1e-11;
  }
  return e->mean + found * reach;
}

// The series in the lanes, from `first`, less the fit that was `removed`.
typedef struct {
  vdouble unit;
  vmask noisy;
  grid_fit fit;
  vdouble *prior_weight, *estimates, *precisions; // [fits]
  vdouble *removed, *y;
  int64_t first;
  int count;
} lane_series;

static lane_series place_series(const regression *r, double *work) {
  lane_series s = {.fit = place_grid_fit(r, (vdouble *)work)};
  s.estimates = (vdouble *)work + grid_fit_vectors(r);
  s.precisions = s.estimates + fit_count(r);
  s.prior_weight = s.precisions + fit_count(r);
  s.removed = s.prior_weight + fit_count(r);
  s.y = s.removed + r->terms;
  return s;
}

typedef struct {
  vdouble mean, se;
} pooled_estimate;

// Writes a contrast's estimate and precision at each node, and pools them.
static pooled_estimate estimate_contrast(const regression *r, const contrast *c,
                                         const lane_series *s) {
  const ptrdiff_t terms = r->terms;
  vdouble mean = {0};
  vdouble squares = {0};
  for (int k = 0; k < fit_count(r); k++) {
    const vdouble estimate = weighted_sum(
        c->loadings + k * terms, s->fit.projections + k * terms, r->terms);
    const vdouble se = c->se[k] * s->fit.sigma[k];
    s->estimates[k] = estimate;
    s->precisions[k] = 1 / se;
    mean += s->prior_weight[k] * estimate;
    squares += s->prior_weight[k] * (se * se + estimate * estimate);
  }
  return (pooled_estimate){mean, vsqrt(squares - mean * mean)};
}

// Writes element `at` of each series' row, of `width` values.
static void store_lanes(const lane_series *s, double *rows,
                        const ptrdiff_t width, const ptrdiff_t at,
                        const vdouble value) {
  for (int lane = 0; lane < s->count; lane++) {
    rows[(s->first + lane) * width + at] = value[lane];
  }
}

static void load_residuals(const regression *r, const double *values,
                           lane_series *s) {
  vdouble rounding = {0};
  for (int lane = 0; lane < LANES; lane++) {
    const int64_t series = s->first + (lane < s->count ? lane : 0);
    const double *own = values + series * r->points;
    s->unit[lane] = unit_of(own, r->points);
    if (r->largest_rounding > s->unit[lane]) {
      s->unit[lane] = r->largest_rounding;
    }
    rounding[lane] = rounding_squares(own, r->points, s->unit[lane]);
    for (int i = 0; i < r->points; i++) {
      s->y[i][lane] = own[i] / s->unit[lane];
    }
  }
  memset(s->removed, 0, (size_t)r->terms * sizeof *s->removed);
  // The second pass removes the rounding error of the first.
  remove_fit(r, &s->fit, s->y, s->removed);
  remove_fit(r, &s->fit, s->y, s->removed);
  s->noisy = (dot(s->y, s->y, r->points) > rounding) |
             (splat(r->largest_rounding) > 0);
}

static void infer_contrast(const contrast_tests *tests, const ptrdiff_t which,
                           const double critical, const lane_series *s,
                           const regression_results *out) {
  const regression *r = tests->model;
  const contrast *c = tests->contrasts + which;
  const vdouble *weight = s->fit.weight;
  const vdouble removed =
      weighted_sum(c->vector, s->removed, r->terms) + c->offset / s->unit;
  const pooled_estimate pooled = estimate_contrast(r, c, s);
  for (int k = 0; out->likelihood && k < fit_count(r); k++) {
    const ptrdiff_t width = (ptrdiff_t)tests->count * fit_count(r);
    const ptrdiff_t at = which * fit_count(r) + k;
    store_lanes(s, out->node_estimates, width, at,
                s->unit * (removed + s->estimates[k]));
    store_lanes(s, out->node_errors, width, at, s->unit / s->precisions[k]);
  }
  // How far the plain means lie from the fit, whose residuals are in `y`.
  const vdouble apart = c->plain && (r->shapes > 1 || tests->plain)
                            ? weighted_sum(c->plain, s->y, r->points)
                            : splat(0);
  const vdouble estimate =
      removed + pooled.mean + (tests->plain ? apart : splat(0));
  vdouble fields[CONTRAST_FIELDS] = {
      choose(vabs(estimate) < ROUNDING_ERRORS * pooled.se, splat(0), estimate),
      pooled.se, splat(NAN), splat(NAN), splat(NAN)};
  if (tests->multipliers) {
    const double *multipliers = tests->multipliers + which * fit_count(r);
    const evidence e = {
        .fits = fit_count(r),
        .t = new_student(residual_df(r)),
        .multipliers = multipliers,
        .weight = weight,
        .estimates = s->estimates,
        .precisions = s->precisions,
        .mean = pooled.mean,
        .guarded = weighted_sum(multipliers, weight, fit_count(r)),
        .power_weight =
            weighted_sum(tests->power_weight, weight, fit_count(r))};
    const vdouble moved[2] = {vmin(apart, splat(0)), vmax(apart, splat(0))};
    const vdouble null =
        vmin(vmax(pooled.mean, -removed - moved[1]), -removed - moved[0]);
    // The mean lies on neither side of itself, and is never rejected.
    fields[CONTRAST_P] =
        zero_unless(vabs(null - pooled.mean) > ROUNDING_ERRORS * pooled.se,
                    score_at(&e, null));
    for (int side = 0; side < 2 && !isnan(critical); side++) {
      const vdouble reach = (2.0 * side - 1) * fields[CONTRAST_SE];
      fields[CONTRAST_LOWER + side] =
          removed + moved[side] + interval_limit(&e, reach, critical);
    }
  }
  for (int k = 0; k < CONTRAST_FIELDS; k++) {
    const vdouble value = k == CONTRAST_P ? fields[k] : s->unit * fields[k];
    store_lanes(s, out->contrasts, (ptrdiff_t)tests->count * CONTRAST_FIELDS,
                which * CONTRAST_FIELDS + k,
                k == CONTRAST_ESTIMATE ? value : nan_unless(s->noisy, value));
  }
}

// Also leaves the residuals of that fit in `y`.
static void store_fit(const contrast_tests *tests, const lane_series *s,
                      const regression_results *out) {
  const regression *r = tests->model;
  const vdouble *weight = s->fit.weight;
  store_lanes(
      s, out->angle, 1, 0,
      nan_unless(s->noisy, weighted_sum(tests->angles, weight, fit_count(r))));
  for (ptrdiff_t column = 0; column < column_count(r); column++) {
    const bool fixed = column < fixed_terms(r);
    const ptrdiff_t shape = fixed ? 0 : (column - fixed_terms(r)) / r->varying;
    const int term = (int)(column - shape * r->varying);
    vdouble mean = s->removed[term];
    for (ptrdiff_t k = shape; k < fit_count(r); k += fixed ? 1 : r->shapes) {
      mean += s->prior_weight[k] *
              fit_coefficient(r, k, s->fit.projections + k * r->terms, term,
                              r->terms);
    }
    store_lanes(s, out->coefficients, column_count(r), column, s->unit * mean);
    for (ptrdiff_t i = 0; r->varying > 0 && i < r->points; i++) {
      s->y[i] -= (mean - s->removed[term]) * r->columns[column * r->points + i];
    }
  }
  for (int shape = 0; shape < r->shapes; shape++) {
    vdouble total = {0};
    for (int k = shape; k < fit_count(r); k += r->shapes) {
      total += s->prior_weight[k];
    }
    store_lanes(s, out->shapes, r->shapes, shape, total);
  }
  for (int k = 0; out->likelihood && k < fit_count(r); k++) {
    store_lanes(s, out->likelihood, fit_count(r), k, weight[k]);
  }
}

void KERNEL(score_contrasts)(const contrast_tests *tests,
                             const double *critical, const double *values,
                             const int64_t first, const int count, double *work,
                             const regression_results *out) {
  const regression *r = tests->model;
  lane_series s = place_series(r, work);
  for (int done = 0; done < count; done += LANES) {
    s.first = first + done;
    s.count = count - done < LANES ? count - done : LANES;
    load_residuals(r, values, &s);
    fit_grid(r, s.y, r->largest_rounding / s.unit, &s.fit);
    const vdouble inverse =
        1 / weighted_sum(tests->prior_weight, s.fit.weight, fit_count(r));
    for (int k = 0; k < fit_count(r); k++) {
      s.prior_weight[k] = tests->prior_weight[k] * s.fit.weight[k] * inverse;
    }
    store_fit(tests, &s, out);
    for (int k = 0; k < tests->count; k++) {
      infer_contrast(tests, k, critical[k], &s, out);
    }
  }
}

#endif
