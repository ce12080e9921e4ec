// For madvise(), which C11 lacks.
#define _DEFAULT_SOURCE // NOLINT

#include "base/large_block.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

// Touching fresh memory a small page at a time can cost more than filling it.
void *large_block(const size_t bytes) {
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)2 << 20;
  if (bytes > 2 * page) {
    const size_t whole = (bytes + page - 1) / page * page;
    void *block = aligned_alloc(page, whole);
    if (block) {
      madvise(block, whole, MADV_HUGEPAGE);
    }
    return block;
  }
#endif
  return malloc(bytes);
}
