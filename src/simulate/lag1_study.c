#include "simulate/lag1_study.h"

static void fill(const instruction_set isa, const void *plan, const block *b,
                 double *work, double *columns, const ptrdiff_t stride) {
  DISPATCH(isa, lag1_block)(plan, b, work, columns, stride);
}

study lag1_study(const lag1_source *source, const uint64_t seed,
                 const int64_t replicates) {
  const model *m = source->process;
  const int length = source->estimators.series.length;
  return (study){.fill = fill,
                 .plan = source,
                 .columns = LAG1_METHODS,
                 .work_vectors = lag1_series_vectors(source) +
                                 detrend_vectors(&source->detrend, length),
                 .rounds = series_rounds(length),
                 .nanoseconds =
                     m ? series_nanoseconds(m, length) : 2.0 * length,
                 .seed = seed,
                 .replicates = replicates};
}
