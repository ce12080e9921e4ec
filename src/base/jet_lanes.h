// A jet is a value with its first and second derivatives in two variables.
// Arithmetic on jets gives Newton's method exact derivatives of a formula that
// is written only once.
#ifndef SHORTLAG_JET_LANES_H
#define SHORTLAG_JET_LANES_H

#include "base/math_lanes.h"

typedef struct {
  vdouble value, d1, d2, d11, d12, d22;
} jet;

// a + weight * b
INLINE jet jet_add(const jet a, const double weight, const jet b) {
  return (jet){a.value + weight * b.value, a.d1 + weight * b.d1,
               a.d2 + weight * b.d2,       a.d11 + weight * b.d11,
               a.d12 + weight * b.d12,     a.d22 + weight * b.d22};
}

INLINE jet jet_product(const jet a, const jet b) {
  return (jet){a.value * b.value,
               a.value * b.d1 + a.d1 * b.value,
               a.value * b.d2 + a.d2 * b.value,
               a.value * b.d11 + 2 * a.d1 * b.d1 + a.d11 * b.value,
               a.value * b.d12 + a.d1 * b.d2 + a.d2 * b.d1 + a.d12 * b.value,
               a.value * b.d22 + 2 * a.d2 * b.d2 + a.d22 * b.value};
}

// a - b * c
INLINE jet jet_less_product(const jet a, const jet b, const jet c) {
  return jet_add(a, -1, jet_product(b, c));
}

INLINE jet jet_ratio(const jet a, const jet b) {
  const vdouble inverse = 1 / b.value;
  const vdouble q = a.value * inverse;
  const vdouble d1 = (a.d1 - q * b.d1) * inverse;
  const vdouble d2 = (a.d2 - q * b.d2) * inverse;
  return (jet){q,
               d1,
               d2,
               (a.d11 - 2 * d1 * b.d1 - q * b.d11) * inverse,
               (a.d12 - d1 * b.d2 - d2 * b.d1 - q * b.d12) * inverse,
               (a.d22 - 2 * d2 * b.d2 - q * b.d22) * inverse};
}

// Rounding can push a value that must be positive to zero or below.
INLINE jet jet_at_least(jet a, const vdouble floor) {
  a.value = vmax(a.value, floor);
  return a;
}

INLINE jet jet_log(const jet a) {
  const vdouble inverse = 1 / a.value;
  const vdouble d1 = a.d1 * inverse;
  const vdouble d2 = a.d2 * inverse;
  return (jet){vlog(a.value),
               d1,
               d2,
               a.d11 * inverse - d1 * d1,
               a.d12 * inverse - d1 * d2,
               a.d22 * inverse - d2 * d2};
}

#endif
