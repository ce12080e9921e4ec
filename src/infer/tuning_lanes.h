#ifndef SHORTLAG_TUNING_LANES_H
#define SHORTLAG_TUNING_LANES_H

#include "base/single_lanes.h"
#include "infer/contrast_test_lanes.h"
#include "infer/tuning.h"

// One node's part of a pass.
typedef struct {
  ptrdiff_t count, pairs, rows, series;
  const int *node;          // [count]: its neighbours
  const float *multipliers; // [2 * pairs]
  const half_float_pair *values;
  ptrdiff_t summary, tails; // their first rows
} node_pass;

// Takes a vector for each neighbour from `work`.
INLINE node_pass open_pass(const sample_pass *pass, const int node,
                           double *work) {
  const null_sample *s = pass->sample;
  float *multipliers = (float *)work;
  const node_pass p = {s->counts[node],
                       pair_count(s, node),
                       bundle_rows(s, node),
                       (ptrdiff_t)pass->bundles * BUNDLE,
                       s->neighbours + (ptrdiff_t)node * s->tests.model->nodes,
                       multipliers,
                       s->values + sample_offset(s, node),
                       summary_row(s, node, pass->which),
                       tails_row(s, node, pass->which)};
  multipliers[p.count] = 0;
  for (ptrdiff_t k = 0; pass->multipliers && k < p.count; k++) {
    multipliers[k] = (float)pass->multipliers[p.node[k]];
  }
  return p;
}

INLINE const half_float_pair *row_at(const node_pass *p, const ptrdiff_t series,
                                     const ptrdiff_t row) {
  return p->values + (series / BUNDLE * p->rows + row) * BUNDLE +
         series % BUNDLE;
}

// The score's place among the tabled ones.
INLINE vsingle score_place(const node_pass *p, const ptrdiff_t series) {
  const half_float_pair *summary = row_at(p, series, p->summary);
  const half_float_pair *products = row_at(p, series, p->tails);
  vsingle guarded[2] = {{0}};
  vsingle tails[2] = {{0}};
  for (ptrdiff_t k = 0; k < p->pairs; k++) {
    UNROLL
    for (ptrdiff_t i = 0; i < 2; i++) {
      const float multiplier = p->multipliers[2 * k + i];
      guarded[i] += multiplier * load_brief(summary + (k + 1) * BUNDLE, i);
      tails[i] += multiplier * load_brief(products + k * BUNDLE, i);
    }
  }
  const vsingle power_weight = load_brief(summary, true);
  vdouble places[2];
  UNROLL
  for (int half = 0; half < 2; half++) {
    places[half] = vsqrt(contrast_score(widen(guarded[0] + guarded[1], half),
                                        widen(tails[0] + tails[1], half),
                                        widen(power_weight, half)));
  }
  return (float)SCORE_STEPS * narrow(places[0], places[1]);
}

void KERNEL(weigh_rejections)(const sample_pass *pass, const int node,
                              double *work, float *sums) {
  const node_pass p = open_pass(pass, node, work);
  vsingle *totals = (vsingle *)(work + p.count * MAX_LANES);
  memset(totals, 0, 2 * (size_t)p.pairs * sizeof *totals);
  for (ptrdiff_t series = 0; series < p.series; series += SINGLE_LANES) {
    // The ramp of add_to_bins() makes the sizes smooth in the multipliers.
    const vsingle rejected = clamp_single(
        score_place(&p, series) - ((float)SCORE_STEPS - 0.5F), 0, 1);
    const half_float_pair *importance = row_at(&p, series, p.tails + p.pairs);
    for (ptrdiff_t k = 0; k < p.pairs; k++) {
      const vsingle first = load_brief(importance + k * BUNDLE, false);
      const vsingle second = load_brief(importance + k * BUNDLE, true);
      totals[2 * k] += rejected * first;
      totals[2 * k + 1] += rejected * second;
    }
  }
  for (ptrdiff_t k = 0; k < p.count; k++) {
    sums[p.node[k]] += (float)sum_singles(totals[k]);
  }
}

// Shares each lane's rows, from `first`, between the two bins whose middles are
// nearest its `place`.
INLINE void add_to_bins(const node_pass *p, const ptrdiff_t series,
                        const ptrdiff_t first, const vsingle place,
                        const ptrdiff_t bins, float *sums) {
  typedef float pair __attribute__((vector_size(8), aligned(4)));
  const vsingle at = clamp_single(place - 0.5F, 0, (float)bins - 1.001F);
  int below[SINGLE_LANES];
  pair shares[SINGLE_LANES];
  for (int lane = 0; lane < SINGLE_LANES; lane++) {
    below[lane] = (int)at[lane];
    const float above = at[lane] - (float)below[lane];
    shares[lane] = (pair){1 - above, above};
  }
  for (ptrdiff_t k = 0; k < p->count; k++) {
    float row[SINGLE_LANES];
    const vsingle values = load_brief(row_at(p, series, first + k / 2), k % 2);
    memcpy(row, &values, sizeof row);
    float *own = sums + p->node[k] * bins;
    UNROLL
    for (int lane = 0; lane < SINGLE_LANES; lane++) {
      *(pair *)(own + below[lane]) += row[lane] * shares[lane];
    }
  }
}

void KERNEL(bin_scores)(const sample_pass *pass, const int node, double *work,
                        float *sums) {
  const node_pass p = open_pass(pass, node, work);
  for (ptrdiff_t series = 0; series < p.series; series += SINGLE_LANES) {
    add_to_bins(&p, series, p.tails + p.pairs, score_place(&p, series),
                SCORE_BINS, sums);
  }
}

void KERNEL(bin_angles)(const sample_pass *pass, const int node, double *work,
                        float *sums) {
  const node_pass p = open_pass(pass, node, work);
  for (ptrdiff_t series = 0; series < p.series; series += SINGLE_LANES) {
    const vsingle angle = load_brief(row_at(&p, series, 0), false);
    add_to_bins(&p, series, 1,
                (angle - (float)pass->lowest) / (float)pass->width, ANGLE_BINS,
                sums);
  }
}

#endif
