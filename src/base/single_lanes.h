// Vectors of floats, twice as many to a vector as doubles, for simulations
// whose own error dwarfs their rounding.
#ifndef SHORTLAG_SINGLE_LANES_H
#define SHORTLAG_SINGLE_LANES_H

#include "base/vector_lanes.h"

enum { SINGLE_LANES = 2 * LANES };

typedef float vsingle __attribute__((vector_size(4 * SINGLE_LANES)));
typedef int32_t vword __attribute__((vector_size(4 * SINGLE_LANES)));
typedef uint16_t vbrief __attribute__((vector_size(2 * SINGLE_LANES)));
typedef float vhalf __attribute__((vector_size(4 * LANES)));

INLINE vsingle splat_single(const float x) {
  return x - (vsingle){0};
}

INLINE vsingle choose_single(const vword condition, const vsingle yes,
                             const vsingle no) {
  return (vsingle)((condition & (vword)yes) | (~condition & (vword)no));
}

INLINE vsingle max_single(const vsingle x, const vsingle y) {
#if LANES == 8
  return _mm512_max_ps(x, y);
#elif LANES == 4
  return _mm256_max_ps(x, y);
#else
  return choose_single(x > y, x, y);
#endif
}

INLINE vsingle clamp_single(const vsingle x, const float low,
                            const float high) {
  return -max_single(-max_single(x, splat_single(low)), splat_single(-high));
}

INLINE vsingle abs_single(const vsingle x) {
  return (vsingle)((vword)x & 0x7fffffff);
}

INLINE vsingle sqrt_single(const vsingle x) {
#if LANES == 8
  return _mm512_sqrt_ps(x);
#elif LANES == 4
  return _mm256_sqrt_ps(x);
#else
  return (vsingle){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
#endif
}

// Of a positive number, with the mantissa taken about 1.
INLINE vsingle log2_single(const vsingle x) {
  const vword exponent = ((vword)x - 0x3f3504f3) >> 23;
  const vsingle mantissa = (vsingle)((vword)x - exponent * (1 << 23));
  const vsingle s = (mantissa - 1) / (mantissa + 1);
  const vsingle u = s * s;
  return __builtin_convertvector(exponent, vsingle) +
         s * (2.88539008F +
              u * (0.96179669F + u * (0.57707802F + u * 0.42258F)));
}

// Good to 1e-5 of itself. x must lie between -126 and 127.
INLINE vsingle exp2_single(const vsingle x) {
  const float rounder = 0x1.8p23F;
  const vsingle rounded = x + rounder;
  const vsingle u = x - (rounded - rounder);
  const vsingle rest =
      1 + u * (0.69312420F +
               u * (0.24022349F + u * (0.05590643F + u * 0.00966637F)));
  return (vsingle)((vword)rest + ((vword)rounded - 0x4b400000) * (1 << 23));
}

// A vector of floats as two of doubles, and back.
typedef union {
  vsingle whole;
  vhalf halves[2];
} single_halves;

INLINE vdouble widen(const vsingle x, const int half) {
  return __builtin_convertvector((single_halves){x}.halves[half], vdouble);
}

INLINE vsingle narrow(const vdouble low, const vdouble high) {
  return (single_halves){.halves = {__builtin_convertvector(low, vhalf),
                                    __builtin_convertvector(high, vhalf)}}
      .whole;
}

INLINE double sum_singles(const vsingle x) {
  return sum_lanes(widen(x, 0) + widen(x, 1));
}

// The upper half of each float, which is good to 0.4%.
INLINE vsingle load_briefs(const uint16_t *source) {
  vbrief x;
  memcpy(&x, source, sizeof x);
#if LANES == 8
  return (vsingle)((vword)_mm512_cvtepu16_epi32((__m256i)x) << 16);
#elif LANES == 4
  return (vsingle)((vword)_mm256_cvtepu16_epi32((__m128i)x) << 16);
#else
  return (vsingle)(__builtin_convertvector(x, vword) << 16);
#endif
}

INLINE void store_briefs(uint16_t *target, const vsingle x) {
  const vbrief rounded =
      __builtin_convertvector(((vword)x + 0x8000) >> 16, vbrief);
  memcpy(target, &rounded, sizeof rounded);
}

#endif
