#ifndef SHORTLAG_CHANGE_TEST_LANES_H
#define SHORTLAG_CHANGE_TEST_LANES_H

#include "estimate/segmented_lanes.h"
#include "simulate/change_test.h"
#include "simulate/model_lanes.h"

// The sample is stored in single precision, because its passes are bound by
// memory and its own Monte Carlo error is ten thousand times larger.
typedef float vfloat __attribute__((vector_size(4 * LANES)));

INLINE vdouble load_sample(const float *source) {
  vfloat x;
  memcpy(&x, source, sizeof x);
  return __builtin_convertvector(x, vdouble);
}

INLINE void store_sample(float *target, const vdouble x) {
  const vfloat narrow = __builtin_convertvector(vmax(x, splat(1e-36)), vfloat);
  memcpy(target, &narrow, sizeof narrow);
}

INLINE float *sample_at(const null_sample *sample, const int64_t series) {
  return sample->values +
         series / MAX_LANES * MAX_LANES * sample_rows(sample->model) +
         series % MAX_LANES;
}

// Student's density without its constant.
INLINE vdouble t_kernel(const vdouble t, const double df) {
  return vexp(vmax(-0.5 * (df + 1) * vlog(1 + t * t * (1 / df)), splat(-400)));
}

// Student's upper tail to within about a tenth, from a bound on Mills' ratio.
// The test is calibrated as it stands, so smooth and monotone is all it needs.
INLINE vdouble t_tail(const vdouble t, const vdouble kernel, const double df) {
  const double root = 1.5957691216057308; // sqrt(8 / pi)
  const vdouble beyond = (0.5 * root) * kernel * (1 + t * t * (1 / df)) /
                         (vabs(t) + vsqrt(t * t + root * root));
  return choose(t > 0, beyond, 1 - beyond);
}

// The three sums over the nodes: of the guarded weights, the same times the
// tails, and the weights of interest. The score is -log of the two-sided
// average tail, over -log of the value at which the tuned test rejects.
INLINE vdouble change_score(const vdouble guarded, const vdouble tails,
                            const vdouble interest) {
  const vdouble p = vmax(vmin(2 * tails / guarded, splat(1)), splat(1e-300));
  const vdouble cutoff = vmin(TUNED_LEVEL * interest / guarded, splat(0.5));
  return vabs(vlog(p) / vlog(cutoff));
}

// AR(1) errors at the observed occasions, by undoing a node's whitening.
static void draw_errors(const segmented *s, const int node, streams *rng,
                        vdouble *y) {
  const node_basis b = basis_at(s, node);
  fill_normal(rng, segment_points(s) + 1, y);
  y[0] /= b.scale[0];
  for (int i = 1; i < segment_points(s); i++) {
    y[i] = (y[i] + b.carry[i] * y[i - 1]) * (1 / b.scale[i]);
  }
}

void KERNEL(draw_null_sample)(const null_sample *sample, const int node,
                              const block *b, double *work) {
  const double inflation = 2.5; // of the estimate's standard error
  const segmented *s = sample->model;
  const ptrdiff_t nodes = s->nodes;
  const double df = segment_df(s);
  const grid_fit fit = place_grid_fit(s, (vdouble *)work);
  vdouble *estimates = (vdouble *)work + grid_fit_vectors(s);
  vdouble *y = estimates + nodes;
  const double extra_sd =
      sqrt(inflation * inflation - 1) * basis_at(s, node).se[sample->term];
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    draw_errors(s, node, &c.rng, y);
    const vdouble shift = extra_sd * y[segment_points(s)];
    fit_grid(s, y, &fit);
    const vdouble mean =
        term_estimates(s, &fit, sample->term, estimates) + shift;
    const vdouble side = choose(mean < 0, splat(-1), splat(1));
    float *out = sample_at(sample, b->first + c.at);
    vdouble drawn = {0};
    for (int k = 0; k < nodes; k++) {
      const vdouble precision =
          1 / (fit.sigma[k] * basis_at(s, k).se[sample->term]);
      const vdouble t = side * (estimates[k] + shift) * precision;
      const vdouble kernel = t_kernel(t, df);
      store_sample(out + (ptrdiff_t)k * MAX_LANES, fit.weight[k]);
      store_sample(out + (nodes + k) * MAX_LANES,
                   fit.weight[k] * t_tail(t, kernel, df));
      // The densities of the scale-free data: under the null, and as drawn.
      estimates[k] = fit.weight[k] * precision * kernel;
      drawn += fit.weight[k] * precision * t_kernel(t * (1 / inflation), df);
    }
    const vdouble inverse = 1 / drawn;
    for (ptrdiff_t k = 0; k < nodes; k++) {
      store_sample(out + (2 * nodes + k) * MAX_LANES, estimates[k] * inverse);
    }
    store_sample(out + 3 * nodes * MAX_LANES,
                 weighted_sum(sample->interest, fit.weight, s->nodes));
  }
}

INLINE vdouble sample_score(const float *series, const double *guards,
                            const ptrdiff_t nodes) {
  vdouble guarded = {0};
  vdouble tails = {0};
  for (ptrdiff_t k = 0; k < nodes; k++) {
    guarded += guards[k] * load_sample(series + k * MAX_LANES);
    tails += guards[k] * load_sample(series + (nodes + k) * MAX_LANES);
  }
  return change_score(guarded, tails,
                      load_sample(series + 3 * nodes * MAX_LANES));
}

void KERNEL(weigh_rejections)(const null_sample *sample, const double *guards,
                              const block *b, double *work, double *sums) {
  const ptrdiff_t nodes = sample->model->nodes;
  vdouble *totals = (vdouble *)work;
  memset(work, 0, 2 * (size_t)nodes * sizeof(vdouble));
  for (int i = 0; i < b->count; i += LANES) {
    const float *series = sample_at(sample, b->first + i);
    // A short ramp in place of a step makes the sizes smooth in the guards.
    const vdouble rejected =
        0.5 + vclamp(10 * (sample_score(series, guards, nodes) - 1), 0.5);
    for (ptrdiff_t k = 0; k < nodes; k++) {
      const vdouble importance =
          load_sample(series + (2 * nodes + k) * MAX_LANES);
      totals[k] += importance;
      totals[nodes + k] += importance * rejected;
    }
  }
  for (ptrdiff_t k = 0; k < 2 * nodes; k++) {
    sums[k] += sum_lanes(totals[k]);
  }
}

void KERNEL(bin_scores)(const null_sample *sample, const double *guards,
                        const block *b, double *sums) {
  const ptrdiff_t nodes = sample->model->nodes;
  for (int i = 0; i < b->count; i += LANES) {
    const float *series = sample_at(sample, b->first + i);
    const vdouble bin =
        vmin(splat(TABLED_SCORES - 1),
             (double)SCORE_STEPS * vsqrt(sample_score(series, guards, nodes)));
    for (int lane = 0; lane < LANES; lane++) {
      double *row = sums + (int)bin[lane] * nodes;
      for (ptrdiff_t k = 0; k < nodes; k++) {
        row[k] += series[(2 * nodes + k) * MAX_LANES + lane];
      }
    }
  }
}

#endif
