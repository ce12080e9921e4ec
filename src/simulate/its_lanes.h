#ifndef SHORTLAG_ITS_LANES_H
#define SHORTLAG_ITS_LANES_H

#include "estimate/classical_lanes.h"
#include "simulate/change_test_lanes.h"
#include "simulate/its.h"

typedef struct {
  grid_fit fit;
  vdouble *estimates, *precisions, *classical, *residuals, *y;
} its_space;

static its_space divide_its_space(const segmented *s, double *work) {
  its_space space = {.fit = place_grid_fit(s, (vdouble *)work)};
  space.estimates = (vdouble *)work + grid_fit_vectors(s);
  space.precisions = space.estimates + s->nodes;
  space.classical = space.precisions + s->nodes;
  space.residuals = space.classical + classical_columns(s->design);
  space.y = space.residuals + s->design->series.length;
  return space;
}

void KERNEL(its_null_block)(const its_source *source, const block *b,
                            double *work, double *columns,
                            const ptrdiff_t stride) {
  const segmented *s = source->regression;
  const pattern *p = &s->design->series;
  const its_space space = divide_its_space(s, work);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    vdouble *y = draw_series(source->errors, p->length, &c.rng, space.y);
    close_gaps(p, y);
    double *out = columns + c.at;
    if (source->with_angle) {
      fit_grid(s, y, &space.fit);
      vstore(out, mean_angle(s, &space.fit));
    }
    classical_statistics(s->design, y, space.residuals, space.classical);
    store_columns(space.classical, RESIDUAL_CORRELATIONS,
                  out + NULL_CORRELATIONS * stride, stride);
    for (int k = 0; k < classical_count(s->design); k++) {
      const vdouble *test = space.classical + classical_column(0, k, 0);
      vstore(out + (NULL_STATISTICS + k) * stride,
             vabs(test[CLASSICAL_ESTIMATE] / test[CLASSICAL_SE]));
    }
  }
}

// The score against the hypothesis that the term equals `value`. The tail is
// taken on the side away from the `mean` estimate, so that the score rises
// steadily on each side of it, and the accepted values form an interval.
static vdouble score_at(const segmented *s, const change_test *test,
                        const its_space *space, const vdouble mean,
                        const vdouble value) {
  const double df = segment_df(s);
  const vdouble side = choose(mean < value, splat(-1), splat(1));
  vdouble tails = {0};
  for (int k = 0; k < s->nodes; k++) {
    const vdouble t = vclamp(
        side * (space->estimates[k] - value) * space->precisions[k], 1e100);
    tails +=
        test->guards[k] * space->fit.weight[k] * t_tail(t, t_kernel(t, df), df);
  }
  return change_score(
      weighted_sum(test->guards, space->fit.weight, s->nodes), tails,
      weighted_sum(test->interest, space->fit.weight, s->nodes));
}

// The distance from the mean, in direction `reach`, at which the score is
// `critical`: found by doubling, then by regula falsi (the Illinois variant).
static vdouble interval_limit(const segmented *s, const change_test *test,
                              const its_space *space, const vdouble mean,
                              const vdouble reach, const double critical) {
  vdouble near = splat(1e-9);
  vdouble far = splat(3);
  vdouble near_excess =
      score_at(s, test, space, mean, mean + near * reach) - critical;
  vdouble far_excess =
      score_at(s, test, space, mean, mean + far * reach) - critical;
  for (int round = 0; round < 100 && any_lane(far_excess < 0); round++) {
    far = choose(far_excess < 0, 2 * far, far);
    far_excess = score_at(s, test, space, mean, mean + far * reach) - critical;
  }
  vmask open = near_excess < 0;
  vdouble found = near;
  vmask was_inside = {0};
  for (int round = 0; round < 200 && any_lane(open); round++) {
    found = choose(
        open, near + (far - near) * near_excess / (near_excess - far_excess),
        found);
    const vdouble excess =
        score_at(s, test, space, mean, mean + found * reach) - critical;
    const vmask inside = excess < 0;
    const vdouble damping = choose(inside == was_inside, splat(0.5), splat(1));
    near = choose(inside, found, near);
    far = choose(inside, far, found);
    near_excess = choose(inside, excess, damping * near_excess);
    far_excess = choose(inside, damping * far_excess, excess);
    was_inside = inside;
    open &= vabs(excess) > 1e-12;
  }
  return mean + found * reach;
}

// Writes TERM_FIELDS vectors, with the score where the p-value will go.
static void infer_term(const its_plan *plan, const int term,
                       const its_space *space, const vdouble removed,
                       vdouble *out) {
  const segmented *s = &plan->regression;
  const vdouble mean = term_estimates(s, &space->fit, term, space->estimates);
  vdouble variance = {0};
  for (int k = 0; k < s->nodes; k++) {
    const vdouble se = space->fit.sigma[k] * basis_at(s, k).se[term];
    const vdouble apart = space->estimates[k] - mean;
    space->precisions[k] = 1 / se;
    variance += space->fit.weight[k] * (se * se + apart * apart);
  }
  out[TERM_ESTIMATE] = removed + mean;
  out[TERM_SE] = vsqrt(variance);
  out[TERM_P] = out[TERM_LOWER] = out[TERM_UPPER] = splat(NAN);
  if (term < terms_per_phase(s)) {
    return;
  }
  const change_test *test = plan->tests + (term - terms_per_phase(s));
  const double critical = p_to_score(test, 1 - plan->level);
  out[TERM_P] = score_at(s, test, space, mean, -removed);
  out[TERM_LOWER] =
      removed + interval_limit(s, test, space, mean, -out[TERM_SE], critical);
  out[TERM_UPPER] =
      removed + interval_limit(s, test, space, mean, out[TERM_SE], critical);
}

// The correlation between the first change in level and that in slope.
static vdouble change_correlation(const segmented *s, const grid_fit *fit) {
  const ptrdiff_t terms = segment_terms(s);
  vdouble mean = {0};
  for (int k = 0; s->trend && s->modelled > 1 && k < s->nodes; k++) {
    const node_basis b = basis_at(s, k);
    double covariance = 0;
    for (int j = 0; j < terms; j++) {
      covariance += b.solve[2 * terms + j] * b.solve[3 * terms + j];
    }
    mean += fit->weight[k] * (covariance / (b.se[2] * b.se[3]));
  }
  return mean;
}

typedef struct {
  double *out;
  int count;
  ptrdiff_t fields;
} result_columns;

static void store_field(const result_columns *results, const int field,
                        const vdouble value) {
  for (int lane = 0; lane < LANES && lane < results->count; lane++) {
    results->out[lane * results->fields + field] = value[lane];
  }
}

static void fit_lanes(const its_plan *plan, const double *values,
                      const its_space *space, const result_columns *results) {
  const segmented *s = &plan->regression;
  const vdouble unit = load_series(&s->design->series, values, results->count,
                                   (double *)space->residuals, space->y);
  close_gaps(&s->design->series, space->y);
  classical_statistics(s->design, space->y, space->residuals, space->classical);
  for (int k = 0; k < classical_columns(s->design); k++) {
    const bool has_unit =
        k >= RESIDUAL_CORRELATIONS &&
        (k - RESIDUAL_CORRELATIONS) % CLASSICAL_FIELDS != CLASSICAL_DF;
    store_field(results, classical_offset(s) + k,
                space->classical[k] * (has_unit ? unit : splat(1)));
  }

  vdouble removed[MAX_SEGMENT_TERMS];
  const vdouble first = space->y[0];
  remove_fit(s, &space->fit, space->y, removed);
  // The baseline's level is reported from the first value, not from the mean.
  removed[0] -= first;
  const vmask noisy = dot(space->y, space->y, segment_points(s)) > EXACT_FIT;
  fit_grid(s, space->y, &space->fit);
  store_field(results, RHO_ESTIMATE,
              nan_unless(noisy, mean_angle(s, &space->fit)));
  for (int term = 0; term < segment_terms(s); term++) {
    vdouble fields[TERM_FIELDS];
    infer_term(plan, term, space, removed[term], fields);
    for (int k = 0; k < TERM_FIELDS; k++) {
      const vdouble value = k == TERM_P ? fields[k] : unit * fields[k];
      store_field(results, ITS_TERMS + term * TERM_FIELDS + k,
                  k == TERM_ESTIMATE ? value : nan_unless(noisy, value));
    }
  }
  store_field(results, CHANGE_CORRELATION, change_correlation(s, &space->fit));
}

void KERNEL(its_fit_series)(const its_plan *plan, const double *values,
                            const int count, double *work, double *out) {
  const segmented *s = &plan->regression;
  const its_space space = divide_its_space(s, work);
  for (int first = 0; first < count; first += LANES) {
    result_columns results = {.count = count - first, .fields = its_fields(s)};
    results.out = out + first * results.fields;
    fit_lanes(plan, values + (ptrdiff_t)first * s->design->series.length,
              &space, &results);
  }
}

#endif
