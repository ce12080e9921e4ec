#include "base/random.h"

// The output function of SplitMix64, a bijection with full avalanche.
static uint64_t mix(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31);
}

uint64_t derive_seed(const uint64_t seed, const uint64_t index) {
  return mix(mix(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
}

int64_t block_count(const int64_t replicates, const int rounds) {
  return (replicates + block_size(rounds) - 1) / block_size(rounds);
}

block nth_block(const uint64_t seed, const int64_t index, const int rounds,
                const int64_t replicates) {
  const int size = block_size(rounds);
  const int64_t left = replicates - index * size;
  return (block){.seed = seed,
                 .first = index * size,
                 .rounds = rounds,
                 .count = left < size ? (int)left : size};
}
