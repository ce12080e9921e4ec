#include "simulate/ar_study.h"

static void fill(const instruction_set isa, const void *plan, const block *b,
                 double *work, double *columns, const ptrdiff_t stride) {
  DISPATCH(isa, ar_block)(plan, b, work, columns, stride);
}

study ar_study(const ar_source *source, const uint64_t seed,
               const int64_t replicates) {
  const int length = source->design->series.length;
  return (study){.fill = fill,
                 .plan = source,
                 .columns = 4,
                 .work_vectors = ar_vectors(source->design, source->process),
                 .rounds = series_rounds(length),
                 .nanoseconds = ar_nanoseconds(source->design),
                 .seed = seed,
                 .replicates = replicates};
}
