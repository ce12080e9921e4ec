#include "simulate/study.h"

#include <string.h>

typedef struct {
  instruction_set isa;
  const study *design;
  const tally *keep;
  ptrdiff_t stride;
  scratch work, columns;
} study_job;

static void study_task(const void *data, const task current) {
  const study_job *job = data;
  const study *design = job->design;
  const tally *keep = job->keep;
  const block b = nth_block(design->seed, current.index, design->rounds,
                            design->replicates);
  double *columns = scratch_of(&job->columns, current.thread);
  design->fill(job->isa, design->plan, &b,
               scratch_of(&job->work, current.thread), columns, job->stride);

  double *sums = current.sums;
  const double *threshold = keep->thresholds;
  for (int k = 0; k < keep->count; k++) {
    const double *values = columns + keep->which[k] * job->stride;
    if (keep->centres) {
      DISPATCH(job->isa, add_power_sums)
      (values, b.count, keep->centres[k], sums);
      sums += POWER_SUMS;
    }
    for (int j = 0; j < keep->threshold_count; j++) {
      *sums++ = DISPATCH(job->isa, count_below)(values, b.count, *threshold++);
    }
    if (keep->values) {
      memcpy(keep->values + k * design->replicates + b.first, values,
             (size_t)b.count * sizeof(double));
    }
  }
}

void run_study(const runner *run, const study *design, const tally *keep,
               double *totals) {
  // The extra vector stops the columns from falling on the same cache sets.
  const ptrdiff_t vectors = design->rounds + 1;
  const study_job job = {.isa = run->isa,
                         .design = design,
                         .keep = keep,
                         .stride = vectors * MAX_LANES,
                         .work = new_scratch(run, design->work_vectors),
                         .columns =
                             new_scratch(run, vectors * design->columns)};
  loop work = {.run_task = study_task,
               .job = &job,
               .count = block_count(design->replicates, design->rounds),
               .nanoseconds = design->nanoseconds * block_size(design->rounds),
               .sum_count = keep->count * sums_per_column(keep)};
  work.totals = totals;
  run_loop(run, &work);
}
