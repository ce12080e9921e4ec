#ifndef SHORTLAG_CORRECTION_LANES_H
#define SHORTLAG_CORRECTION_LANES_H

#include "estimate/ar_search_lanes.h"
#include "estimate/correction.h"

// The probabilists' polynomials, each divided by sqrt(k!).
INLINE void hermite(const vdouble logit, vdouble *h) {
  const vdouble z = vclamp(logit, LOGIT_REACH);
  h[0] = splat(1);
  h[1] = z;
  h[2] = (z * z - 1) * (1 / sqrt(2));
  h[3] = z * (z * z - 3) * (1 / sqrt(6));
}

// h[k](z1) h[q](z2) for k + q <= 3, with k running fastest, so that the first
// four terms are those of AR(1).
INLINE void hermite_products(const vdouble *logits, vdouble *terms) {
  vdouble first[4];
  vdouble second[4];
  hermite(logits[0], first);
  hermite(logits[1], second);
  UNROLL
  for (int k = 0; k < 4; k++) {
    terms[k] = first[k];
  }
  UNROLL
  for (int k = 0; k < 3; k++) {
    terms[4 + k] = first[k] * second[1];
  }
  terms[7] = second[2];
  terms[8] = first[1] * second[2];
  terms[9] = second[3];
}

// Equations 3 and 11. The terms that AR(1) lacks have coefficients of zero.
INLINE vdouble corrected_psi(const double *beta, const vdouble *terms,
                             const vdouble logit) {
  vdouble halves[] = {logit - vclamp(logit, LOGIT_REACH), splat(0)};
  UNROLL
  for (int k = 0; k < MAX_TERMS; k++) {
    halves[k % 2] += beta[k] * terms[k];
  }
  return AR_LIMIT * from_logit(halves[0] + halves[1]);
}

// Writes phi1, phi2 and the two corrected, `stride` apart.
INLINE void store_corrected(const calibration *c, const vdouble *psi,
                            const vdouble *logits, double *out,
                            const ptrdiff_t stride) {
  vdouble terms[MAX_TERMS];
  hermite_products(logits, terms);
  const vdouble corrected[] = {
      corrected_psi(c->surfaces[0], terms, logits[0]),
      c->order == 2 ? corrected_psi(c->surfaces[1], terms, logits[1])
                    : splat(0)};
  for (int which = 0; which < 2; which++) {
    vstore(out + which * stride, coefficient(psi, which));
    vstore(out + (2 + which) * stride, coefficient(corrected, which));
  }
}

void KERNEL(hermite_terms)(const int order, const double *logits,
                           double *terms) {
  const vdouble at[] = {splat(logits[0]), splat(order == 2 ? logits[1] : 0)};
  vdouble lanes[MAX_TERMS];
  hermite_products(at, lanes);
  for (int k = 0; k < MAX_TERMS; k++) {
    terms[k] = lanes[k][0];
  }
}

void KERNEL(correct_columns)(const calibration *c, const int count,
                             const ptrdiff_t stride, double *columns) {
  for (int i = 0; i < count; i += LANES) {
    const vdouble logits[] = {vload(columns + i),
                              c->order == 2 ? vload(columns + stride + i)
                                            : splat(0)};
    const vdouble psi[] = {from_logit(logits[0]),
                           c->order == 2 ? from_logit(logits[1]) : splat(0)};
    store_corrected(c, psi, logits, columns + i, stride);
  }
}

#endif
