// The frame that every streaming study shares: a kernel fills a block of
// statistics, a column each, and only their running summaries are kept.
#ifndef SHORTLAG_STUDY_H
#define SHORTLAG_STUDY_H

#include "base/parallel.h"
#include "base/random.h"
#include "base/summary.h"

typedef struct {
  // Writes the block's statistics to columns that lie `stride` apart.
  void (*fill)(instruction_set isa, const void *plan, const block *b,
               double *work, double *columns, ptrdiff_t stride);
  const void *plan;
  int columns;
  ptrdiff_t work_vectors;
  int rounds;
  double nanoseconds; // for one replicate
  uint64_t seed;
  int64_t replicates;
} study;

// What to keep of the `count` columns listed in `which`. Any may be left out.
typedef struct {
  const int *which;
  int count;
  const double *centres;    // [count]: keeps power sums about these
  const double *thresholds; // [count][threshold_count]: counts values below
  int threshold_count;
  double *values; // [count][replicates]: receives every value
} tally;

static inline int sums_per_column(const tally *keep) {
  return (keep->centres ? POWER_SUMS : 0) + keep->threshold_count;
}

// Adds each kept column's power sums and then its counts to `totals`, which is
// [count][sums_per_column()].
void run_study(const runner *run, const study *design, const tally *keep,
               double *totals);

#endif
