// Elementary functions across lanes, good to 14 decimal places.
// The coefficients are Taylor series, shortened by Chebyshev economisation.
#ifndef SHORTLAG_MATH_LANES_H
#define SHORTLAG_MATH_LANES_H

#include "base/power.h"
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

// x must be positive, finite and not subnormal. The mantissa is taken about
// sqrt(2), the middle of its range, and the exponent is read as a double
// without the conversion that AVX2 lacks.
INLINE vdouble vlog(const vdouble x) {
  static const double series[] = {2.0000000000000004,  0.666666666665523,
                                  0.40000000061991625, 0.28571415984302273,
                                  0.22223436995568302, 0.18121859410618768,
                                  0.1683852182458647};
  const double root_two = 1.4142135623730951;
  const vdouble mantissa = (vdouble)(((vbits)x & MANTISSA_BITS) | ONE_BITS);
  const vdouble exponent =
      (vdouble)(((vbits)x >> 52) | 0x4330000000000000U) - (0x1p52 + 1023);
  const vdouble s = (mantissa - root_two) / (mantissa + root_two);
  return (exponent * LOG_TWO + LOG_TWO / 2) + s * polynomial(series, 6, s * s);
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

INLINE vdouble raise_to(const vdouble x, const bounded_power power) {
  vdouble square = vmax(x, splat(power.least));
  vdouble value = power.exponent & 1U ? square : splat(1);
  for (unsigned rest = power.exponent >> 1U; rest > 0; rest >>= 1U) {
    square *= square;
    if (rest & 1U) {
      value *= square;
    }
  }
  return value;
}

// log((1 + r) / (1 - r)) maps a correlation onto the whole line.
INLINE vdouble to_logit(const vdouble r) {
  return vlog((1 + r) / (1 - r));
}

INLINE vdouble from_logit(const vdouble z) {
  return 1 - 2 / (vexp(z) + 1);
}

// Both take an angle in quarter turns, between -1/2 and 1/2.
INLINE vdouble small_sin(const vdouble angle) {
  static const double series[] = {
      1.57079632679489,      -0.6459640975043099,    0.07969262615577763,
      -0.004681752591812207, 0.00016042926666312083, -3.556388849621437e-06};
  return angle * polynomial(series, 5, angle * angle);
}

INLINE vdouble small_cos(const vdouble angle) {
  static const double series[] = {1.0,
                                  -1.2337005501361513,
                                  0.2536695078998651,
                                  -0.020863480734953515,
                                  0.0009192599500952788,
                                  -2.520013545491747e-05,
                                  4.6552987291490916e-07};
  return polynomial(series, 6, angle * angle);
}

#endif
