// Random variates with mean 0 and variance 1.
#ifndef SHORTLAG_VARIATES_LANES_H
#define SHORTLAG_VARIATES_LANES_H

#include "base/random_lanes.h"

// sqrt(2) * scale times the cosine and sine of a uniform angle. 52 bits place
// the angle in the first quadrant, and the bits on either side give the signs.
INLINE void spin(const vbits bits, const vdouble scale, vdouble *x,
                 vdouble *y) {
  const vdouble from_diagonal =
      (vdouble)(((bits >> 11) & MANTISSA_BITS) | ONE_BITS) - 1.5;
  const vdouble along = small_cos(from_diagonal);
  const vdouble across = small_sin(from_diagonal);
  *x = (vdouble)((vbits)(scale * (along - across)) ^ (bits & SIGN_BIT));
  *y = (vdouble)((vbits)(scale * (along + across)) ^ ((bits << 53) & SIGN_BIT));
}

// Box and Muller's method has no branches, so it suits lanes. Short passes let
// the processor overlap more of the work. May write one vector past `count`.
static void fill_normal(streams *rng, const int count, vdouble *x) {
  streams local = *rng;
  for (int i = 0; i < count; i += 2) {
    x[i] = vabs(vlog(draw_uniform(&local)));
  }
  for (int i = 0; i < count; i += 2) {
    spin(next_bits(&local), vsqrt(x[i]), x + i, x + i + 1);
  }
  *rng = local;
}

static void fill_uniform(streams *rng, const int count, vdouble *x) {
  streams local = *rng;
  for (int i = 0; i < count; i++) {
    x[i] = (draw_uniform(&local) - 0.5) * sqrt(12);
  }
  *rng = local;
}

static void fill_exponential(streams *rng, const int count, vdouble *x) {
  streams local = *rng;
  for (int i = 0; i < count; i++) {
    x[i] = -vlog(draw_uniform(&local)) - 1;
  }
  *rng = local;
}

// Bailey's polar method, which needs no rejection. df must exceed 2.
static void fill_t(streams *rng, const double df, const int count, vdouble *x) {
  for (int i = 0; i < count; i++) {
    const vdouble excess = vexp(vlog(draw_uniform(rng)) * (-2 / df)) - 1;
    vdouble dependent;
    spin(next_bits(rng), vsqrt(vmax(excess, splat(0)) * (df / 2 - 1)), x + i,
         &dependent);
  }
}

// Marsaglia and Tsang's method, for a shape of at least 1. Not standardised.
static vdouble draw_gamma(streams *rng, const double shape) {
  const double d = shape - 1.0 / 3;
  vdouble value = {0};
  vmask drawing = ~(vmask){0};
  while (any_lane(drawing)) {
    streams advanced = *rng;
    vdouble z[2];
    fill_normal(&advanced, 1, z);
    const vdouble root = 1 + z[0] / sqrt(9 * d);
    const vmask positive = root > 1e-50;
    const vdouble cube = choose(positive, root * root * root, splat(1));
    const vdouble bound = 0.5 * z[0] * z[0] + d * (1 - cube + vlog(cube));
    const vmask accepted = positive & (vlog(draw_uniform(&advanced)) < bound);
    advance_where(drawing, rng, &advanced);
    value = choose(drawing, d * cube, value);
    drawing &= ~accepted;
  }
  return value;
}

static void fill_gamma(streams *rng, const double shape, const int count,
                       vdouble *x) {
  if (shape == 1) {
    fill_exponential(rng, count, x);
    return;
  }
  for (int i = 0; i < count; i++) {
    vdouble value = draw_gamma(rng, shape < 1 ? shape + 1 : shape);
    if (shape < 1) {
      value *= vexp(vlog(draw_uniform(rng)) / shape);
    }
    x[i] = (value - shape) / sqrt(shape);
  }
}

#endif
