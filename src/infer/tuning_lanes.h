#ifndef SHORTLAG_TUNING_LANES_H
#define SHORTLAG_TUNING_LANES_H

#include "base/single_lanes.h"
#include "infer/contrast_test_lanes.h"
#include "infer/tuning.h"

// One node's part of a pass.
typedef struct {
  ptrdiff_t count, rows, series;
  const int *node;     // [count]: its neighbours
  const float *guards; // [count]
  const brief *values;
  ptrdiff_t tails; // their first row
} node_pass;

// Takes a vector for each neighbour from `work`.
INLINE node_pass open_pass(const sample_pass *pass, const int node,
                           double *work) {
  const null_sample *s = pass->sample;
  float *guards = (float *)work;
  const node_pass p = {s->counts[node],
                       bundle_rows(s, node),
                       (ptrdiff_t)pass->bundles * BUNDLE,
                       s->neighbours + (ptrdiff_t)node * s->tests.model->nodes,
                       guards,
                       s->values + sample_offset(s, node),
                       tails_row(s->counts[node], pass->which)};
  for (ptrdiff_t k = 0; pass->guards && k < p.count; k++) {
    guards[k] = (float)pass->guards[p.node[k]];
  }
  return p;
}

INLINE vsingle load_row(const node_pass *p, const ptrdiff_t series,
                        const ptrdiff_t row) {
  return load_briefs(p->values + (series / BUNDLE * p->rows + row) * BUNDLE +
                     series % BUNDLE);
}

// The score's place among the tabled ones.
INLINE vsingle score_place(const node_pass *p, const ptrdiff_t series) {
  vsingle guarded[2] = {{0}};
  vsingle tails[2] = {{0}};
  for (ptrdiff_t k = 0; k < p->count; k += 2) {
    UNROLL
    for (ptrdiff_t i = 0; i < 2; i++) {
      if (k + i < p->count) {
        guarded[i] +=
            p->guards[k + i] * load_row(p, series, ROW_WEIGHTS + k + i);
        tails[i] += p->guards[k + i] * load_row(p, series, p->tails + k + i);
      }
    }
  }
  const vsingle interest = load_row(p, series, ROW_INTEREST);
  vdouble places[2];
  UNROLL
  for (int half = 0; half < 2; half++) {
    places[half] = vsqrt(contrast_score(widen(guarded[0] + guarded[1], half),
                                        widen(tails[0] + tails[1], half),
                                        widen(interest, half)));
  }
  return (float)SCORE_STEPS * narrow(places[0], places[1]);
}

void KERNEL(weigh_rejections)(const sample_pass *pass, const int node,
                              double *work, float *sums) {
  const node_pass p = open_pass(pass, node, work);
  vsingle *totals = (vsingle *)(work + p.count * MAX_LANES);
  memset(totals, 0, (size_t)p.count * sizeof *totals);
  for (ptrdiff_t series = 0; series < p.series; series += SINGLE_LANES) {
    // The ramp of add_to_bins() makes the sizes smooth in the guards.
    const vsingle rejected = clamp_single(
        score_place(&p, series) - ((float)SCORE_STEPS - 0.5F), 0, 1);
    for (ptrdiff_t k = 0; k < p.count; k++) {
      totals[k] += rejected * load_row(&p, series, p.tails + p.count + k);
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
    const vsingle values = load_row(p, series, first + k);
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
    add_to_bins(&p, series, p.tails + p.count, score_place(&p, series),
                SCORE_BINS, sums);
  }
}

void KERNEL(bin_angles)(const sample_pass *pass, const int node, double *work,
                        float *sums) {
  const node_pass p = open_pass(pass, node, work);
  for (ptrdiff_t series = 0; series < p.series; series += SINGLE_LANES) {
    const vsingle angle = load_row(&p, series, ROW_ANGLE);
    add_to_bins(&p, series, ROW_WEIGHTS,
                (angle - (float)pass->lowest) / (float)pass->width, ANGLE_BINS,
                sums);
  }
}

#endif
