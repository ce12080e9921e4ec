// One xoshiro256+ generator (Blackman and Vigna) per lane. Its three lowest
// bits are weak, and nothing here reads the lowest ten.
#ifndef SHORTLAG_RANDOM_LANES_H
#define SHORTLAG_RANDOM_LANES_H

#include "base/math_lanes.h"
#include "base/random.h"

typedef struct {
  vbits state[4];
} streams;

// The streams of block `b` numbered from `first_lane`.
static streams open_streams(const block *b, const int first_lane) {
  streams rng = {0};
  for (int lane = 0; lane < LANES; lane++) {
    const uint64_t key =
        derive_seed(b->seed, (uint64_t)(b->first + first_lane + lane));
    for (int word = 0; word < 4; word++) {
      rng.state[word][lane] = derive_seed(key, (uint64_t)word);
    }
  }
  return rng;
}

INLINE vbits rotate_left(const vbits x, const unsigned by) {
  return (x << by) | (x >> (64 - by));
}

INLINE vbits next_bits(streams *rng) {
  vbits *s = rng->state;
  const vbits bits = s[0] + s[3];
  const vbits shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate_left(s[3], 45);
  return bits;
}

// Rejection sampling advances only the lanes that are still drawing, so that a
// stream never depends on its neighbours.
INLINE void advance_where(const vmask drawing, streams *rng,
                          const streams *advanced) {
  for (int word = 0; word < 4; word++) {
    rng->state[word] = (vbits)choose(drawing, (vdouble)advanced->state[word],
                                     (vdouble)rng->state[word]);
  }
}

// 52 bits, and never 0 or 1.
INLINE vdouble draw_uniform(streams *rng) {
  return (vdouble)((next_bits(rng) >> 12) | ONE_BITS) - (1 - 0x1p-53);
}

// Uniform on 0, ..., bound - 1 without bias, by Lemire's method.
INLINE vbits draw_below(streams *rng, const uint32_t bound) {
  const uint64_t low_half = 0xffffffffU;
  vbits product = (next_bits(rng) >> 32) * bound;
  if (any_lane((vmask)(product & low_half) < (int64_t)bound)) {
    const int64_t threshold = (0U - bound) % bound;
    vmask biased = (vmask)(product & low_half) < threshold;
    while (any_lane(biased)) {
      streams advanced = *rng;
      const vbits again = (next_bits(&advanced) >> 32) * bound;
      advance_where(biased, rng, &advanced);
      product = (vbits)choose(biased, (vdouble)again, (vdouble)product);
      biased = (vmask)(product & low_half) < threshold;
    }
  }
  return product >> 32;
}

// Walks through a block's replicates, a vector at a time:
//   for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b))
// Lane i holds replicate c.at + i of the block, drawn from c.rng.
typedef struct {
  streams rng;
  int at;
} cursor;

INLINE cursor open_cursor(const block *b) {
  return (cursor){.rng = open_streams(b, 0), .at = 0};
}

INLINE void advance_cursor(cursor *c, const block *b) {
  c->at += MAX_LANES;
  const int next_lane = c->at % MAX_LANES + LANES;
  if (c->at >= b->count && next_lane < MAX_LANES) {
    c->rng = open_streams(b, next_lane);
    c->at = next_lane;
  }
}

#endif
