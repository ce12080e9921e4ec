#include "simulate/classical_study.h"

#include "simulate/study.h"

static void fill(const instruction_set isa, const void *plan, const block *b,
                 double *work, double *columns, const ptrdiff_t stride) {
  DISPATCH(isa, classical_block)(plan, b, work, columns, stride);
}

double *simulate_classical(const runner *run, const classical_source *source,
                           const uint64_t seed, const int replicates) {
  const int length = source->design->series.length;
  const int columns = classical_count(source->design) + 1;
  const study design = {.fill = fill,
                        .plan = source,
                        .columns = columns,
                        .work_vectors = classical_vectors(source->design) +
                                        model_vectors(source->errors, length),
                        .rounds = series_rounds(length),
                        .nanoseconds = 3.0 * length,
                        .seed = seed,
                        .replicates = replicates};
  int *which = new_ints(run, columns);
  for (int k = 0; k < columns; k++) {
    which[k] = k;
  }
  double *values = run->allocate(
      (size_t)columns * (size_t)replicates + MAX_LANES, sizeof(double));
  run_study(run, &design,
            &(tally){.which = which, .count = columns, .values = values}, NULL);
  return values;
}
