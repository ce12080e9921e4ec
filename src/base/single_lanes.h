// Vectors of floats, twice as many to a vector as doubles, for simulations
// whose own error dwarfs their rounding.
#ifndef SHORTLAG_SINGLE_LANES_H
#define SHORTLAG_SINGLE_LANES_H

#include "base/vector_lanes.h"

enum { SINGLE_LANES = 2 * LANES };

typedef float vsingle __attribute__((vector_size(4 * SINGLE_LANES)));
typedef int32_t vword __attribute__((vector_size(4 * SINGLE_LANES)));
typedef uint32_t vunsigned __attribute__((vector_size(4 * SINGLE_LANES)));
typedef float vhalf __attribute__((vector_size(4 * LANES)));

INLINE vsingle splat_single(const float x) {
  return x - (vsingle){0};
}

INLINE vsingle choose_single(const vword condition, const vsingle yes,
                             const vsingle no) {
  return (vsingle)((condition & (vword)yes) | (~condition & (vword)no));
}

// The instruction for an `operation` on floats, on x86-64 and on arm64.
#if LANES == 8
#define ON_SINGLES(operation) _mm512_##operation##_ps
#elif LANES == 4
#define ON_SINGLES(operation) _mm256_##operation##_ps
#elif defined(__SSE2__)
#define ON_SINGLES(operation) _mm_##operation##_ps
#elif defined(__aarch64__)
#define ON_SINGLES(operation) v##operation##q_f32
#endif

#ifdef ON_SINGLES
#define max_single ON_SINGLES(max)
#define min_single ON_SINGLES(min)
#define sqrt_single ON_SINGLES(sqrt)
#else
INLINE vsingle max_single(const vsingle x, const vsingle y) {
  return choose_single(x > y, x, y);
}

INLINE vsingle min_single(const vsingle x, const vsingle y) {
  return choose_single(x < y, x, y);
}

INLINE vsingle sqrt_single(const vsingle x) {
  return (vsingle){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}
#endif

INLINE vsingle clamp_single(const vsingle x, const float low,
                            const float high) {
  return min_single(max_single(x, splat_single(low)), splat_single(high));
}

INLINE vsingle abs_single(const vsingle x) {
  return (vsingle)((vword)x & 0x7fffffff);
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

// Two floats' upper halves, which are good to 0.4%, in one word.
INLINE void store_briefs(uint32_t *target, const vsingle first,
                         const vsingle second) {
  const vunsigned both = (((vunsigned)first + 0x8000) >> 16) |
                         (((vunsigned)second + 0x8000) & 0xffff0000);
  memcpy(target, &both, sizeof both);
}

INLINE vsingle load_brief(const uint32_t *source, const bool second) {
  vunsigned both;
  memcpy(&both, source, sizeof both);
  return (vsingle)(second ? both & 0xffff0000 : both << 16);
}

#endif
