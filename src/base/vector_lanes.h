// Vectors of LANES doubles. Each lane holds its own replicate, and no lane's
// result may depend on its neighbours, so the vector width never shows.
#ifndef SHORTLAG_VECTOR_LANES_H
#define SHORTLAG_VECTOR_LANES_H

#include "base/dispatch.h"

typedef double vdouble __attribute__((vector_size(8 * LANES)));
typedef uint64_t vbits __attribute__((vector_size(8 * LANES)));
typedef int64_t vmask __attribute__((vector_size(8 * LANES)));

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

static const uint64_t SIGN_BIT = 0x8000000000000000U;

INLINE vdouble splat(const double x) {
  return x - (vdouble){0};
}

INLINE vdouble vload(const double *source) {
  vdouble x;
  memcpy(&x, source, sizeof x);
  return x;
}

INLINE void vstore(double *target, const vdouble x) {
  memcpy(target, &x, sizeof x);
}

INLINE vdouble choose(const vmask condition, const vdouble yes,
                      const vdouble no) {
  return (vdouble)((condition & (vmask)yes) | (~condition & (vmask)no));
}

INLINE vdouble zero_unless(const vmask condition, const vdouble x) {
  return (vdouble)(condition & (vmask)x);
}

INLINE vdouble indicator(const vmask condition) {
  return zero_unless(condition, splat(1));
}

INLINE vdouble nan_unless(const vmask condition, const vdouble x) {
  return choose(condition, x, splat(NAN));
}

INLINE vdouble vabs(const vdouble x) {
  return (vdouble)((vbits)x & ~SIGN_BIT);
}

INLINE vmask is_number(const vdouble x) {
  return vabs(x) >= 0;
}

// Both pass a NaN in their first argument through.
INLINE vdouble vmin(const vdouble x, const vdouble y) {
  return choose(y < x, y, x);
}

INLINE vdouble vmax(const vdouble x, const vdouble y) {
  return choose(y > x, y, x);
}

INLINE vdouble vclamp(const vdouble x, const double limit) {
  return vmax(vmin(x, splat(limit)), splat(-limit));
}

INLINE vdouble vsqrt(const vdouble x) {
#if LANES == 8
  return _mm512_sqrt_pd(x);
#elif LANES == 4
  return _mm256_sqrt_pd(x);
#elif defined(__SSE2__)
  return _mm_sqrt_pd(x);
#elif defined(__aarch64__)
  return vsqrtq_f64(x);
#else
  return (vdouble){sqrt(x[0]), sqrt(x[1])};
#endif
}

INLINE bool any_lane(const vmask condition) {
#if LANES == 8
  return _mm512_movepi64_mask((__m512i)condition) != 0;
#elif LANES == 4
  return _mm256_movemask_pd((__m256d)condition) != 0;
#else
  return (condition[0] | condition[1]) != 0;
#endif
}

INLINE double sum_lanes(const vdouble x) {
  double sum = 0;
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    sum += x[lane];
  }
  return sum;
}

// 0, 1, 2, ...
INLINE vdouble lane_numbers(void) {
  static const double numbers[MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
  return vload(numbers);
}

// True in the first `count` lanes: masks off the padding of a last vector.
INLINE vmask first_lanes(const int count) {
  return lane_numbers() < (double)count;
}

// Writes `count` vectors to columns that lie `stride` apart.
INLINE void store_columns(const vdouble *values, const int count, double *out,
                          const ptrdiff_t stride) {
  for (int k = 0; k < count; k++) {
    vstore(out + k * stride, values[k]);
  }
}

// Puts the same n values in every lane.
static inline void broadcast(const double *values, const int n, vdouble *out) {
  for (int t = 0; t < n; t++) {
    out[t] = splat(values[t]);
  }
}

#endif
