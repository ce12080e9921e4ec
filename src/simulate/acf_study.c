#include "simulate/acf_study.h"

// Threads share out the series, so each runs its own tests alone.
typedef struct {
  acf_space tests;
  double *series, *residuals, *work;
} thread_space;

typedef struct {
  runner nested;
  const acf_plan *plan;
  const model *m;
  uint64_t seed;
  const thread_space *spaces;
} acf_study;

// Returns the series to test, and leaves its source in space->series.
static const double *prepare_series(const acf_study *job,
                                    const thread_space *space) {
  const acf_plan *plan = job->plan;
  standardise(&plan->source, space->series, space->series);
  if (plan->detrend.terms == 0) {
    return space->series;
  }
  detrending line = plan->detrend;
  line.period = 1;
  DISPATCH(job->nested.isa, detrend_single)
  (&line, &plan->source, space->series, space->work, space->series);
  DISPATCH(job->nested.isa, detrend_single)
  (&plan->detrend, &plan->source, space->series, space->work, space->residuals);
  double *x = space->residuals + plan->offset;
  standardise(&plan->series, x, x);
  return x;
}

static void acf_task(const void *data, const task current) {
  const acf_study *job = data;
  const acf_plan *plan = job->plan;
  const thread_space *space = job->spaces + current.thread;
  const uint64_t seed = derive_seed(job->seed, (uint64_t)current.index);
  const block one = nth_block(seed, 0, 1, 1);
  DISPATCH(job->nested.isa, simulate_block)
  (job->m, plan->source.length, &one, space->work, space->series);
  const double *x = prepare_series(job, space);
  run_acf_tests(&job->nested, plan, x, space->series, ~seed, &space->tests);

  double *sums = current.sums;
  for (int test = 0; test < ACF_TESTS; test++) {
    const double *rejects = acf_result(plan, &space->tests, test, SIGNIFICANT);
    for (int k = 0; k < 2 * plan->lags; k++) {
      *sums++ = rejects[k] == 1;
    }
  }
}

void run_acf_study(const runner *run, const acf_plan *plan, const model *m,
                   const uint64_t seed, const int64_t replicates,
                   double *totals) {
  const int length = plan->source.length;
  runner alone = *run;
  alone.threads = 1;
  thread_space *spaces = run->allocate((size_t)run->threads, sizeof *spaces);
  for (int thread = 0; thread < run->threads; thread++) {
    spaces[thread] = (thread_space){
        .tests = new_acf_space(&alone, plan),
        .series = new_doubles(run, length),
        .residuals = new_doubles(run, length),
        .work = new_doubles(run, model_vectors(m, length) * MAX_LANES)};
  }
  const acf_study job = {nested_runner(run), plan, m, seed, spaces};
  loop work = {.run_task = acf_task,
               .job = &job,
               .count = replicates,
               .nanoseconds = (3.0 + plan->lags) * length * plan->replicates,
               .sum_count = ACF_TESTS * 2 * plan->lags};
  work.totals = totals;
  run_loop(run, &work);
}
