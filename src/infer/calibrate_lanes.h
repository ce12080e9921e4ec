#ifndef SHORTLAG_CALIBRATE_LANES_H
#define SHORTLAG_CALIBRATE_LANES_H

#include "estimate/correction_lanes.h"
#include "infer/calibrate.h"

// Zero past the end, where the padding may hold anything.
INLINE vmask load_logits(const double *logits, const int order, const int left,
                         const ptrdiff_t stride, vdouble *z) {
  const vmask real = first_lanes(left);
  z[0] = zero_unless(real, vload(logits));
  z[1] = order == 2 ? zero_unless(real, vload(logits + stride)) : splat(0);
  return real;
}

void KERNEL(node_spread)(const double *logits, const int order, const int count,
                         const ptrdiff_t stride, double *out) {
  vdouble sums[2] = {{0}};
  vdouble squares[2] = {{0}};
  pair_sums pairs = {0};
  for (int i = 0; i < count; i += LANES) {
    vdouble z[2];
    const vmask real = load_logits(logits + i, order, count - i, stride, z);
    UNROLL
    for (int which = 0; which < 2; which++) {
      const vdouble psi = zero_unless(real, from_logit(z[which]));
      sums[which] += psi;
      squares[which] += psi * psi;
    }
    pairs.head += z[0];
    pairs.tail += z[1];
    pairs.head_squares += z[0] * z[0];
    pairs.tail_squares += z[1] * z[1];
    pairs.products += z[0] * z[1];
  }
  for (int which = 0; which < 2; which++) {
    const double sum = sum_lanes(sums[which]);
    out[which] = (sum_lanes(squares[which]) - sum * sum / count) / (count - 1);
  }
  const pair_sums total = {splat(count),
                           splat(sum_lanes(pairs.head)),
                           splat(sum_lanes(pairs.tail)),
                           splat(sum_lanes(pairs.head_squares)),
                           splat(sum_lanes(pairs.tail_squares)),
                           splat(sum_lanes(pairs.products))};
  out[2] = pearson(&total)[0];
}

void KERNEL(node_mean)(const double *logits, const int order, const int count,
                       const ptrdiff_t stride, const int which,
                       const double *beta, double *out) {
  vdouble sum = {0};
  vdouble slopes[MAX_TERMS] = {{0}};
  for (int i = 0; i < count; i += LANES) {
    vdouble z[2];
    vdouble terms[MAX_TERMS];
    const vmask real = load_logits(logits + i, order, count - i, stride, z);
    hermite_products(z, terms);
    const vdouble psi = corrected_psi(beta, terms, which == 0 ? z[0] : z[1]);
    const vdouble slope = zero_unless(real, 0.5 - 0.5 * psi * psi);
    sum += zero_unless(real, psi);
    UNROLL
    for (int k = 0; k < MAX_TERMS; k++) {
      slopes[k] += slope * terms[k];
    }
  }
  out[0] = sum_lanes(sum) / count;
  UNROLL
  for (int k = 0; k < MAX_TERMS; k++) {
    out[1 + k] = sum_lanes(slopes[k]) / count;
  }
}

#endif
