#ifndef SHORTLAG_TUNING_LANES_H
#define SHORTLAG_TUNING_LANES_H

#include "base/variates_lanes.h"
#include "infer/contrast_test_lanes.h"
#include "infer/tuning.h"

typedef float vfloat __attribute__((vector_size(4 * LANES)));
typedef uint32_t vword __attribute__((vector_size(4 * LANES)));
typedef brief vbrief __attribute__((vector_size(2 * LANES)));

INLINE vdouble load_row(const brief *series, const ptrdiff_t row) {
  vbrief x;
  memcpy(&x, series + row * MAX_LANES, sizeof x);
#if LANES == 8
  return _mm512_cvtps_pd(
      (__m256)((vword)_mm256_cvtepu16_epi32((__m128i)x) << 16));
#else
  return __builtin_convertvector(
      (vfloat)(__builtin_convertvector(x, vword) << 16), vdouble);
#endif
}

INLINE void store_row(brief *series, const ptrdiff_t row, const vdouble x) {
  const vword bits = (vword) __builtin_convertvector(x, vfloat);
  const vbrief rounded =
      __builtin_convertvector((bits + 0x8000U) >> 16, vbrief);
  memcpy(series + row * MAX_LANES, &rounded, sizeof rounded);
}

// The floor keeps a share clear of slow, subnormal numbers.
INLINE void store_share(brief *series, const ptrdiff_t row, const vdouble x) {
  store_row(series, row, vmax(x, splat(1e-36)));
}

INLINE brief *sample_at(const null_sample *sample, const int64_t series) {
  return sample->values + series / MAX_LANES * MAX_LANES * sample_rows(sample) +
         series % MAX_LANES;
}

// How far a series' estimates are put from the truth, in standard errors, and
// the inverse of the density of that distance.
typedef struct {
  vdouble errors, spacing;
} distance;

// A t distribution with 2 df about the usual critical value, cut off at zero.
// Steps of the golden ratio cover it evenly, wherever they stop.
INLINE distance nth_distance(const int64_t first, const int df) {
  const double middle = 2.1 + 4.0 / df;
  const double width = 0.9 * middle;
  const double least = -middle / sqrt(middle * middle + width * width);
  vbits bits = {0};
  for (int lane = 0; lane < LANES; lane++) {
    bits[lane] = (uint64_t)(first + lane + 1) * 0x9e3779b97f4a7c15U;
  }
  const vdouble share = (vdouble)((bits >> 12) | ONE_BITS) - 1;
  const vdouble w = least + (1 - least) * share;
  const vdouble stretch = 1 / vsqrt(1 - w * w);
  return (distance){middle + width * w * stretch,
                    (1 - least) * width * stretch * stretch * stretch};
}

// Given the residuals, a contrast has a t distribution at each node, which is
// symmetric, so only positive estimates are needed.
static void store_contrast(const null_sample *sample, const int which,
                           const student *t_df, const lane_series *s,
                           const distance apart, brief *out) {
  const regression *r = sample->tests.model;
  const ptrdiff_t tails = tails_row(sample, which);
  const pooled_estimate e =
      estimate_contrast(r, sample->tests.contrasts + which, s);
  const vdouble shift = apart.errors * e.se - e.mean;
  const vdouble unit = 2 * t_df->peak * e.se * apart.spacing;
  for (int k = 0; k < r->nodes; k++) {
    const vdouble weight = s->fit.weight[k];
    const t_point at = t_at(t_df, (s->estimates[k] + shift) * s->precisions[k]);
    store_share(out, tails + k, weight * at.tail);
    store_share(out, tails + r->nodes + k,
                weight * s->precisions[k] * unit * at.density);
  }
}

void KERNEL(draw_null_sample)(const null_sample *sample, const block *b,
                              double *work) {
  const contrast_tests *tests = &sample->tests;
  const regression *r = tests->model;
  const int64_t node = b->first / block_size(b->rounds);
  const student t_df = new_student(residual_df(r));
  const lane_series s = place_series(r, work);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    fill_normal(&c.rng, r->points, s.y);
    colour_errors(r, node, s.y, s.y);
    fit_grid(r, s.y, &s.fit);
    const int64_t round = c.at / MAX_LANES;
    brief *out = sample_at(sample, (round * r->nodes + node) * MAX_LANES +
                                       c.at % MAX_LANES);
    const vdouble *weight = s.fit.weight;
    store_row(out, ROW_ANGLE, weighted_sum(tests->angles, weight, r->nodes));
    store_share(out, ROW_INTEREST,
                weighted_sum(tests->interest, weight, r->nodes));
    for (int k = 0; k < r->nodes; k++) {
      store_share(out, ROW_WEIGHTS + k, weight[k]);
    }
    const distance apart = nth_distance(b->first + c.at, residual_df(r));
    for (int k = 0; k < tests->count; k++) {
      store_contrast(sample, k, &t_df, &s, apart, out);
    }
  }
}

// The score's place among the tabled ones.
INLINE vdouble score_place(const null_sample *sample, const int which,
                           const brief *series) {
  const int nodes = sample->tests.model->nodes;
  const double *guards = sample->tests.guards + (ptrdiff_t)which * nodes;
  const ptrdiff_t first = tails_row(sample, which);
  vdouble guarded = {0};
  vdouble tails = {0};
  for (int k = 0; k < nodes; k++) {
    guarded += guards[k] * load_row(series, ROW_WEIGHTS + k);
    tails += guards[k] * load_row(series, first + k);
  }
  return (double)SCORE_STEPS *
         vsqrt(contrast_score(guarded, tails, load_row(series, ROW_INTEREST)));
}

void KERNEL(weigh_rejections)(const null_sample *sample, const int which,
                              const sample_part part, double *work,
                              double *sums) {
  const ptrdiff_t nodes = sample->tests.model->nodes;
  const ptrdiff_t first = tails_row(sample, which) + nodes;
  vdouble *totals = (vdouble *)work;
  memset(work, 0, (size_t)nodes * sizeof(vdouble));
  for (int i = part.from; i < part.to; i += LANES) {
    const brief *series = sample_at(sample, i);
    // The ramp of add_to_bins() makes the sizes smooth in the guards.
    const vdouble rejected =
        0.5 +
        vclamp(score_place(sample, which, series) - (double)SCORE_STEPS, 0.5);
    for (ptrdiff_t k = 0; k < nodes; k++) {
      totals[k] += rejected * load_row(series, first + k);
    }
  }
  for (ptrdiff_t k = 0; k < nodes; k++) {
    sums[k] += sum_lanes(totals[k]);
  }
}

// Shares each lane's `nodes` rows, from `first`, between the two bins whose
// middles are nearest its `place`.
INLINE void add_to_bins(const brief *series, const ptrdiff_t first,
                        const ptrdiff_t nodes, const vdouble place,
                        const int bins, double *sums) {
  typedef double pair __attribute__((vector_size(16), aligned(8)));
  const vdouble at = vmax(vmin(splat(bins - 1.001), place - 0.5), splat(0));
  int below[LANES];
  pair shares[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    below[lane] = (int)at[lane];
    shares[lane] = (pair){1 - (at[lane] - below[lane]), at[lane] - below[lane]};
  }
  for (ptrdiff_t k = 0; k < nodes; k++, sums += bins) {
    double row[LANES];
    vstore(row, load_row(series, first + k));
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
      *(pair *)(sums + below[lane]) += row[lane] * shares[lane];
    }
  }
}

void KERNEL(bin_scores)(const null_sample *sample, const int which,
                        const sample_part part, double *sums) {
  const ptrdiff_t nodes = sample->tests.model->nodes;
  for (int i = part.from; i < part.to; i += LANES) {
    const brief *series = sample_at(sample, i);
    add_to_bins(series, tails_row(sample, which) + nodes, nodes,
                score_place(sample, which, series), SCORE_BINS, sums);
  }
}

void KERNEL(bin_angles)(const null_sample *sample, const double lowest,
                        const double width, const sample_part part,
                        double *sums) {
  for (int i = part.from; i < part.to; i += LANES) {
    const brief *series = sample_at(sample, i);
    add_to_bins(series, ROW_WEIGHTS, sample->tests.model->nodes,
                (load_row(series, ROW_ANGLE) - lowest) / width, ANGLE_BINS,
                sums);
  }
}

#endif
