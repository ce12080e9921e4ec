#include "infer/classical_null.h"

#include "base/interpolate.h"
#include "base/normal.h"
#include "base/summary.h"

#include <math.h>

enum { CORRELATION_ROUNDS = 16 };

typedef struct {
  instruction_set isa;
  const phases *design;
  const regression *errors;
  uint64_t seed;
  int replicates;
  scratch work;
} correlation_job;

static void correlation_task(const void *data, const task current) {
  const correlation_job *job = data;
  const block b =
      nth_block(job->seed, current.index, CORRELATION_ROUNDS, job->replicates);
  DISPATCH(job->isa, add_correlations)
  (job->design, job->errors, &b, scratch_of(&job->work, current.thread),
   current.sums);
}

void mean_correlations(const runner *run, const phases *design,
                       const regression *errors, const uint64_t seed,
                       const int replicates, double *means) {
  const ptrdiff_t points = errors->points;
  const correlation_job job = {run->isa,   design,
                               errors,     seed,
                               replicates, new_scratch(run, 2 * points + 1)};
  loop work = {.run_task = correlation_task,
               .job = &job,
               .count = block_count(replicates, CORRELATION_ROUNDS),
               .nanoseconds =
                   5.0 * CORRELATION_ROUNDS * errors->points * errors->nodes,
               .sum_count = errors->nodes};
  work.totals = means;
  run_loop(run, &work);
  for (int node = 0; node < errors->nodes; node++) {
    means[node] /= replicates;
  }
}

typedef struct {
  instruction_set isa;
  const classical_tables *tables;
  const double *probabilities, *values;
  int replicates;
  scratch work;
} table_job;

// Quantiles are found in buckets of equal width, which the long tail of t would
// leave nearly all empty; t / (t + 2) fills them.
static void table_task(const void *data, const task current) {
  const table_job *job = data;
  const int count = job->tables->count;
  const double *t = job->values + current.index * job->replicates;
  double *bounded = scratch_of(&job->work, current.thread);
  double *out = job->tables->quantiles + current.index * count;
  for (int i = 0; i < job->replicates; i++) {
    bounded[i] = t[i] / (t[i] + 2);
  }
  DISPATCH(job->isa, quantiles)
  (bounded, job->replicates, job->probabilities, count,
   bounded + padded(job->replicates), out);
  for (int i = 0; i < count; i++) {
    out[i] = 2 * out[i] / (1 - out[i]);
  }
}

void tabulate_classical(const runner *run, const classical_source *source,
                        const uint64_t seed, const int replicates,
                        const classical_tables *tables) {
  double *probabilities = new_doubles(run, tables->count);
  for (int i = 0; i < tables->count; i++) {
    probabilities[i] = normal_cdf(tables->scores[i]);
  }
  const table_job job = {
      .isa = run->isa,
      .tables = tables,
      .probabilities = probabilities,
      .values = simulate_classical(run, source, seed, replicates),
      .replicates = replicates,
      .work = new_scratch(run, 2 * quantile_vectors(replicates))};
  run_loop(run, &(loop){.run_task = table_task,
                        .job = &job,
                        .count = tables->tests,
                        .nanoseconds = 6.0 * replicates});
}

void correct_classical(const classical_tables *tables, const double level,
                       const double r1, const double *t, double *work,
                       double *out) {
  const ptrdiff_t count = tables->count;
  const place matched = locate(tables->mean_r1, tables->nodes, 1, r1);
  const place critical =
      locate(tables->scores, tables->count, 1, normal_quantile(level));
  for (ptrdiff_t k = 0; k < tables->tests; k++, out += CORRECTED_FIELDS) {
    for (int i = 0; i < count; i++) {
      work[i] = value_at(tables->quantiles + k * count + i,
                         tables->tests * count, matched);
    }
    const place at = locate(work, tables->count, 1, fabs(t[k]));
    out[CORRECTED_P] =
        isnan(work[0]) ? NAN : normal_cdf(-value_at(tables->scores, 1, at));
    out[CORRECTED_CRITICAL] = value_at(work, 1, critical);
  }
}
