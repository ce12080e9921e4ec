// How replicates map to random streams. Replicates come in blocks, and a block
// owns MAX_LANES streams that supply `rounds` replicates each. The numbers in
// replicate i therefore depend on the seed and on i, and on nothing else.
#ifndef SHORTLAG_RANDOM_H
#define SHORTLAG_RANDOM_H

#include "base/dispatch.h"

#include <stdint.h>

typedef struct {
  uint64_t seed;
  int64_t first; // index of the first replicate; a multiple of the block size
  int rounds;
  int count; // replicates wanted, at most block_size(rounds)
} block;

// The seed of an unrelated family of streams, numbered `index`.
uint64_t derive_seed(uint64_t seed, uint64_t index);

static inline int block_size(const int rounds) {
  return rounds * MAX_LANES;
}

int64_t block_count(int64_t replicates, int rounds);

// Block `index` of a job with `replicates` in all.
block nth_block(uint64_t seed, int64_t index, int rounds, int64_t replicates);

#endif
