#include "resample/acf_tests.h"

#include "base/normal.h"
#include "base/summary.h"
#include "estimate/acf.h"
#include "resample/interval.h"
#include "resample/permutation.h"

#include <string.h>

// A bootstrap stream that must often draw again holds up its block only at the
// end, so its blocks are the longer ones.
enum { SHUFFLE_ROUNDS = 8, BOOTSTRAP_ROUNDS = 32 };

typedef struct {
  const runner *run;
  const acf_plan *plan;
  const acf_space *space;
  acf_subject subject;
  uint64_t seed;
} acf_job;

static int known_lags(const acf_plan *plan) {
  const int terms = plan->wanted[TEST_BARTLETT] ? plan->bartlett_terms : 0;
  const int last = plan->longest_lag;
  return plan->lags + terms < last ? plan->lags + terms : last;
}

// The extra vector stops the columns from falling on the same cache sets.
static ptrdiff_t replicate_stride(const acf_plan *plan) {
  return padded(plan->replicates) + MAX_LANES;
}

static ptrdiff_t jackknife_stride(const acf_plan *plan) {
  return padded(plan->series.length);
}

// Not cleared, so that the threads that fill the pages are the first to touch
// them.
static double *new_columns(const runner *run, const ptrdiff_t count,
                           const acf_plan *plan) {
  return run->allocate((size_t)(count * replicate_stride(plan)),
                       sizeof(double));
}

static ptrdiff_t larger(const ptrdiff_t a, const ptrdiff_t b) {
  return a > b ? a : b;
}

acf_space new_acf_space(const runner *run, const acf_plan *plan) {
  const int n = plan->series.length;
  const ptrdiff_t lags = plan->lags;
  const int known = known_lags(plan);
  const ptrdiff_t vectors = larger(
      larger(acf_single_vectors(n, known), quantile_vectors(plan->replicates)),
      larger(surrogate_vectors(&plan->detrend, plan->source.length, plan->lags),
             bootstrap_vectors(n, plan->lags)));
  acf_space space = {.estimates = new_doubles(run, 2 * lags),
                     .used = new_doubles(run, known + 1),
                     .results =
                         new_doubles(run, 2 * lags * ACF_TESTS * TEST_FIELDS),
                     .r = new_doubles(run, 1 + known + lags),
                     .work = new_scratch(run, vectors)};
  if (plan->wanted[TEST_SURROGATE] || plan->wanted[TEST_VMB]) {
    space.correlograms = new_columns(run, 2 * lags, plan);
    space.jackknife = new_doubles(run, 2 * lags * jackknife_stride(plan));
  }
  if (plan->wanted[TEST_STUDENTIZED]) {
    space.studentized = new_columns(run, 2 * lags, plan);
    space.observed_studentized = new_doubles(run, 3 * lags);
  }
  if (plan->wanted[TEST_VMB]) {
    const ptrdiff_t row = sums_per_row(plan->lags);
    space.sums = (block_sums){.length = n,
                              .lags = plan->lags,
                              .block_length = default_block_length(n),
                              .pairs = new_doubles(run, n * row),
                              .blocks = new_doubles(run, n * row),
                              .total = new_doubles(run, row)};
  }
  return space;
}

static double *result(const acf_job *job, const int test, const int field) {
  return acf_result(job->plan, job->space, test, field);
}

// A test is significant unless `value` lies strictly inside the bounds.
static void record_bounds(const acf_job *job, const int test, const int k,
                          const double *bounds, const double value) {
  if (isnan(job->space->estimates[k]) || isnan(bounds[0])) {
    return;
  }
  result(job, test, LOWER)[k] = bounds[0];
  result(job, test, UPPER)[k] = bounds[1];
  result(job, test, SIGNIFICANT)[k] =
      value <= bounds[0] + TIE_TOLERANCE || value >= bounds[1] - TIE_TOLERANCE;
}

// A normal interval about `middle`, which must exclude `value`.
static void record_normal_test(const acf_job *job, const int test, const int k,
                               const double middle, const double value,
                               const double variance) {
  const double se = sqrt(variance / job->space->used[k % job->plan->lags + 1]);
  const double margin = -normal_quantile(job->plan->alpha / 2) * se;
  const double bounds[] = {middle - margin, middle + margin};
  record_bounds(job, test, k, bounds, value);
  result(job, test, P_VALUE)[k] = 2 * normal_cdf(-fabs(value - middle) / se);
}

static void normal_tests(const acf_job *job) {
  const acf_plan *plan = job->plan;
  for (int k = 0; k < 2 * plan->lags; k++) {
    const double estimate = job->space->estimates[k];
    if (plan->wanted[TEST_ASYMPTOTIC]) {
      record_normal_test(job, TEST_ASYMPTOTIC, k, 0, estimate, 1);
    }
    if (plan->wanted[TEST_BARTLETT] && k < plan->lags) {
      record_normal_test(job, TEST_BARTLETT, k, estimate, 0,
                         bartlett_variance(job->space->r, known_lags(plan),
                                           k + 1, plan->bartlett_terms));
    }
  }
}

static void shuffle_task(const void *data, const task current) {
  const acf_job *job = data;
  const acf_space *space = job->space;
  const block b =
      nth_block(derive_seed(job->seed, TEST_SURROGATE), current.index,
                SHUFFLE_ROUNDS, job->plan->replicates);
  DISPATCH(job->run->isa, surrogate_block)
  (&job->subject, &b, scratch_of(&space->work, current.thread),
   job->plan->wanted[TEST_SURROGATE] ? space->correlograms : NULL,
   space->studentized, replicate_stride(job->plan));
}

static void delete_one_task(const void *data, const task current) {
  const acf_job *job = data;
  DISPATCH(job->run->isa, delete_one_jackknife)
  (&job->subject, (int)current.index * MAX_LANES,
   scratch_of(&job->space->work, current.thread), job->space->jackknife,
   jackknife_stride(job->plan));
}

static void bootstrap_task(const void *data, const task current) {
  const acf_job *job = data;
  const block b = nth_block(derive_seed(job->seed, TEST_VMB), current.index,
                            BOOTSTRAP_ROUNDS, job->plan->replicates);
  DISPATCH(job->run->isa, bootstrap_block)
  (&job->space->sums, &b, scratch_of(&job->space->work, current.thread),
   job->space->correlograms, replicate_stride(job->plan));
}

static void delete_block_task(const void *data, const task current) {
  const acf_job *job = data;
  DISPATCH(job->run->isa, block_jackknife)
  (&job->space->sums, (int)current.index * MAX_LANES,
   scratch_of(&job->space->work, current.thread), job->space->jackknife,
   jackknife_stride(job->plan));
}

static void record_intervals(const acf_job *job, const int test, const int k,
                             const int deletions, const double unbiased,
                             const double value, const int thread) {
  const acf_plan *plan = job->plan;
  const acf_space *space = job->space;
  const column replicates = {space->correlograms + k * replicate_stride(plan),
                             plan->replicates};
  const column jackknife = {space->jackknife + k * jackknife_stride(plan),
                            deletions};
  double bounds[4];
  resampling_bounds(job->run->isa, replicates, jackknife, unbiased, plan->alpha,
                    scratch_of(&space->work, thread), bounds);
  record_bounds(job, test, k, bounds, value);
  record_bounds(job, test + 1, k, bounds + 2, value);
}

static void null_band_task(const void *data, const task current) {
  const acf_job *job = data;
  const int k = (int)current.index;
  record_intervals(job, TEST_SURROGATE, k, job->plan->series.observed,
                   job->plan->null_value[k], job->space->estimates[k],
                   current.thread);
}

static void interval_task(const void *data, const task current) {
  const acf_job *job = data;
  const int k = (int)current.index;
  record_intervals(job, TEST_VMB, k, block_starts(&job->space->sums),
                   job->space->estimates[k], 0, current.thread);
}

static void run_over_blocks(const acf_job *job, const task_function run_task,
                            const int replicates, const int rounds) {
  const acf_plan *plan = job->plan;
  const double each = plan->source.length * (2 + plan->lags / 8.0);
  run_loop(job->run, &(loop){.run_task = run_task,
                             .job = job,
                             .count = block_count(replicates, rounds),
                             .nanoseconds = each * block_size(rounds)});
}

// The statistics, shared among `count` tasks.
static void run_over_statistics(const acf_job *job,
                                const task_function run_task, const int count) {
  const double values = 2.0 * job->plan->lags * job->plan->replicates;
  run_loop(job->run, &(loop){.run_task = run_task,
                             .job = job,
                             .count = count,
                             .nanoseconds = 3 * values / count});
}

// The p-values of the `lags` statistics from `first`, as one family.
static void record_p_values(const acf_job *job, const int test, const int first,
                            const double *replicates, const double *observed,
                            const int thread) {
  const ptrdiff_t stride = replicate_stride(job->plan);
  DISPATCH(job->run->isa, permutation_p_values)
  (replicates + first * stride, job->plan->replicates, job->plan->lags, stride,
   observed + first, scratch_of(&job->space->work, thread),
   result(job, test, P_VALUE) + first, result(job, test, P_ADJUSTED) + first);
}

static void family_task(const void *data, const task current) {
  const acf_job *job = data;
  record_p_values(job, TEST_SURROGATE, (int)current.index * job->plan->lags,
                  job->space->correlograms, job->space->estimates,
                  current.thread);
}

static void surrogate_tests(const acf_job *job) {
  run_over_blocks(job, delete_one_task, job->plan->series.observed, 1);
  run_over_statistics(job, null_band_task, 2 * job->plan->lags);
  run_over_statistics(job, family_task, 2);
}

static void studentized_test(const acf_job *job) {
  const acf_plan *plan = job->plan;
  const acf_space *space = job->space;
  double *work = scratch_of(&space->work, 0);
  double *observed = space->observed_studentized;
  double *se = space->observed_studentized + 2 * (ptrdiff_t)plan->lags;
  DISPATCH(job->run->isa, studentized_single)
  (&job->subject, work, observed, se);
  const double tails[] = {plan->alpha / 2, 1 - plan->alpha / 2};
  for (int k = 0; k < 2 * plan->lags; k++) {
    if (isnan(space->estimates[k])) {
      observed[k] = NAN;
    }
    double bounds[2];
    DISPATCH(job->run->isa, quantiles)
    (space->studentized + k * replicate_stride(plan), plan->replicates, tails,
     2, work, bounds);
    record_bounds(job, TEST_STUDENTIZED, k, bounds, observed[k]);
    // Users compare the band with the autocorrelation, so it takes that scale.
    result(job, TEST_STUDENTIZED, LOWER)[k] *= se[k % plan->lags];
    result(job, TEST_STUDENTIZED, UPPER)[k] *= se[k % plan->lags];
  }
  for (int first = 0; first <= plan->lags; first += plan->lags) {
    record_p_values(job, TEST_STUDENTIZED, first, space->studentized, observed,
                    0);
  }
}

static void bootstrap_tests(const acf_job *job) {
  const block_sums *sums = &job->space->sums;
  DISPATCH(job->run->isa, tabulate_blocks)
  (&job->plan->series, job->subject.x, sums);
  run_over_blocks(job, bootstrap_task, job->plan->replicates, BOOTSTRAP_ROUNDS);
  run_over_blocks(job, delete_block_task, block_starts(sums), 1);
  run_over_statistics(job, interval_task, 2 * job->plan->lags);
}

static void estimate_correlogram(const acf_job *job) {
  const acf_space *space = job->space;
  const int lags = job->plan->lags;
  const int known = known_lags(job->plan);
  space->r[0] = 1;
  DISPATCH(job->run->isa, acf_single)
  (&job->plan->series, job->subject.x, known, lags, scratch_of(&space->work, 0),
   space->r + 1, space->used);
  const size_t bytes = (size_t)lags * sizeof(double);
  memcpy(space->estimates, space->r + 1, bytes);
  memcpy(space->estimates + lags, space->r + 1 + known, bytes);
}

void run_acf_tests(const runner *run, const acf_plan *plan, const double *x,
                   const double *source_x, const uint64_t seed,
                   const acf_space *space) {
  const acf_subject subject = {.series = &plan->series,
                               .x = x,
                               .source = &plan->source,
                               .source_x = source_x,
                               .detrend = plan->detrend,
                               .offset = plan->offset,
                               .lags = plan->lags,
                               .used = space->used};
  const acf_job job = {run, plan, space, subject, seed};
  for (int i = 0; i < 2 * plan->lags * ACF_TESTS * TEST_FIELDS; i++) {
    space->results[i] = NAN;
  }
  estimate_correlogram(&job);
  normal_tests(&job);
  if (plan->wanted[TEST_SURROGATE] || plan->wanted[TEST_STUDENTIZED]) {
    run_over_blocks(&job, shuffle_task, plan->replicates, SHUFFLE_ROUNDS);
  }
  if (plan->wanted[TEST_SURROGATE]) {
    surrogate_tests(&job);
  }
  if (plan->wanted[TEST_STUDENTIZED]) {
    studentized_test(&job);
  }
  if (plan->wanted[TEST_VMB]) {
    bootstrap_tests(&job);
  }
}
