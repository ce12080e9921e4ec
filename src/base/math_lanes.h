// Elementary functions across lanes, good to a few units in the last place.
// The coefficients are Taylor series, shortened by Chebyshev economisation.
#ifndef SHORTLAG_MATH_LANES_H
#define SHORTLAG_MATH_LANES_H

#include "base/vector_lanes.h"

static const uint64_t ONE_BITS = 0x3ff0000000000000U;
static const uint64_t MANTISSA_BITS = 0x000fffffffffffffU;
static const double LOG_TWO = 0.6931471805599453;

INLINE vdouble polynomial(const double *coefficients, const int degree,
                          const vdouble x) {
  vdouble value = splat(coefficients[degree]);
  UNROLL
  for (int k = degree - 1; k >= 0; k--) {
    value = value * x + coefficients[k];
  }
  return value;
}

// Exact for integers below 2^52, without an instruction that AVX2 lacks.
INLINE vdouble to_double(const vbits integer) {
  return (vdouble)(integer | 0x4330000000000000U) - 0x1p52;
}

// x must be positive, finite and not subnormal.
INLINE vdouble vlog(const vdouble x) {
  static const double series[] = {2.0,
                                  0.666666666666667,
                                  0.3999999999989895,
                                  0.28571428626199113,
                                  0.22222211101879027,
                                  0.18182891314269,
                                  0.15331654528864483,
                                  0.1461722010170369};
  const uint64_t root_half = 0x3fe6a09e667f3bcdU;
  const vbits shifted = (vbits)x + (ONE_BITS - root_half);
  const vdouble mantissa = (vdouble)((shifted & MANTISSA_BITS) + root_half);
  const vdouble s = (mantissa - 1) / (mantissa + 1);
  return (to_double(shifted >> 52) - 1023) * LOG_TWO +
         s * polynomial(series, 7, s * s);
}

// Saturates beyond +-700.
INLINE vdouble vexp(const vdouble x) {
  static const double series[] = {1.0,
                                  1.0,
                                  0.5000000000000006,
                                  0.1666666666666668,
                                  0.04166666666657308,
                                  0.00833333333331959,
                                  0.0013888888932511072,
                                  0.00019841269890071613,
                                  2.4801504318888373e-05,
                                  2.75572408926159e-06,
                                  2.7626368812298987e-07,
                                  2.5110047135431714e-08};
  const double rounder = 0x1.8p52;
  const vdouble bounded = vclamp(x, 700);
  const vdouble rounded = bounded * (1 / LOG_TWO) + rounder;
  const vdouble rest = bounded - (rounded - rounder) * LOG_TWO;
  return (vdouble)((vbits)polynomial(series, 11, rest) +
                   ((vbits)rounded << 52));
}

// log((1 + r) / (1 - r)) maps a correlation onto the whole line.
INLINE vdouble to_logit(const vdouble r) {
  return vlog((1 + r) / (1 - r));
}

INLINE vdouble from_logit(const vdouble z) {
  return 1 - 2 / (vexp(z) + 1);
}

// Both for |angle| <= pi / 4.
INLINE vdouble small_sin(const vdouble angle) {
  static const double series[] = {1.0,
                                  -0.16666666666666616,
                                  0.008333333333320361,
                                  -0.00019841269828648964,
                                  2.7557313375841273e-06,
                                  -2.505071687324723e-08,
                                  1.5894730103714056e-10};
  return angle * polynomial(series, 6, angle * angle);
}

INLINE vdouble small_cos(const vdouble angle) {
  static const double series[] = {1.0,
                                  -0.4999999999999925,
                                  0.04166666666647229,
                                  -0.0013888888869977203,
                                  2.4801578537896428e-05,
                                  -2.7555233758347315e-07,
                                  2.0630445898727675e-09};
  return polynomial(series, 6, angle * angle);
}

#endif
