#include "infer/contrast_test.h"

#include "base/interpolate.h"
#include "base/random.h"

#include <math.h>

// Past the table, -log(p) stays in proportion to the score.
static double score_to_p(const double *log_p, const double score) {
  const int last = TABLED_SCORES - 1;
  if (!(score < tabled_score(last))) {
    return exp(-log_p[last] * score / tabled_score(last));
  }
  const int below = (int)(SCORE_STEPS * sqrt(score));
  const double ends[] = {tabled_score(below), tabled_score(below + 1)};
  return exp(-value_at(log_p + below, 1, locate(ends, 2, 1, score)));
}

static double p_to_score(const double *log_p, const double p) {
  const int last = TABLED_SCORES - 1;
  if (-log(p) >= log_p[last]) {
    return tabled_score(last) * -log(p) / log_p[last];
  }
  const place at = locate(log_p, TABLED_SCORES, 1, -log(p));
  const double ends[] = {tabled_score(at.index), tabled_score(at.index + 1)};
  return value_at(ends, 1, (place){0, at.share});
}

typedef struct {
  instruction_set isa;
  const contrast_tests *tests;
  const double *critical, *values;
  int series;
  scratch work;
  const regression_results *out;
} test_job;

static void test_series(const test_job *job, const contrast_tests *tests,
                        const int64_t first, const int count,
                        const int thread) {
  DISPATCH(job->isa, score_contrasts)
  (tests, job->critical, job->values, first, count,
   scratch_of(&job->work, thread), job->out);
  double *row = job->out->contrasts + first * tests->count * CONTRAST_FIELDS;
  for (int i = 0; tests->log_p && i < count; i++) {
    for (ptrdiff_t k = 0; k < tests->count; k++, row += CONTRAST_FIELDS) {
      row[CONTRAST_P] =
          score_to_p(tests->log_p + k * TABLED_SCORES, row[CONTRAST_P]);
    }
  }
}

static void test_task(const void *data, const task current) {
  const test_job *job = data;
  const block b = nth_block(0, current.index, 1, job->series);
  test_series(job, job->tests, b.first, b.count, current.thread);
}

regression_results new_results(const runner *run, const contrast_tests *tests,
                               const int series, const bool by_fit) {
  const ptrdiff_t records = (ptrdiff_t)series * tests->count;
  const ptrdiff_t fits = fit_count(tests->model);
  return (regression_results){
      new_doubles(run, series),
      new_doubles(run, (ptrdiff_t)series * column_count(tests->model)),
      new_doubles(run, (ptrdiff_t)series * tests->model->shapes),
      new_doubles(run, records * CONTRAST_FIELDS),
      by_fit ? new_doubles(run, series * fits) : NULL,
      by_fit ? new_doubles(run, records * fits) : NULL,
      by_fit ? new_doubles(run, records * fits) : NULL};
}

static test_job new_job(const runner *run, const contrast_tests *tests,
                        const double level, const double *values,
                        const int series, const regression_results *out) {
  double *critical = new_doubles(run, tests->count);
  for (ptrdiff_t k = 0; k < tests->count; k++) {
    critical[k] = tests->log_p
                      ? p_to_score(tests->log_p + k * TABLED_SCORES, 1 - level)
                      : level;
  }
  return (test_job){.isa = run->isa,
                    .tests = tests,
                    .critical = critical,
                    .values = values,
                    .series = series,
                    .work =
                        new_scratch(run, contrast_test_vectors(tests->model)),
                    .out = out};
}

static double task_nanoseconds(const contrast_tests *tests) {
  return MAX_LANES * grid_fit_nanoseconds(tests->model) +
         200.0 * fit_count(tests->model) * tests->count;
}

void test_contrasts(const runner *run, const contrast_tests *tests,
                    const double level, const double *values, const int series,
                    const regression_results *out) {
  const test_job job = new_job(run, tests, level, values, series, out);
  run_loop(run, &(loop){.run_task = test_task,
                        .job = &job,
                        .count = block_count(series, 1),
                        .nanoseconds = task_nanoseconds(tests)});
}

// Each thread reweighs its own copy of the model and the tests.
typedef struct {
  test_job shared;
  own_series own;
  regression *models;    // [threads]
  contrast_tests *tests; // [threads]
  scratch work;
} each_job;

static void each_task(const void *data, const task current) {
  const each_job *job = data;
  regression *r = job->models + current.thread;
  const contrast_tests *tests = job->tests + current.thread;
  const ptrdiff_t first = current.index * r->points;
  reweigh_regression(job->shared.isa, r, job->own.weights + first,
                     job->own.rounding_sd + first,
                     scratch_of(&job->work, current.thread));
  for (int k = 0; k < tests->count; k++) {
    load_contrast(r, tests->contrasts + k);
  }
  test_series(&job->shared, tests, current.index, 1, current.thread);
}

void test_each_series(const runner *run, const contrast_tests *tests,
                      const double level, const own_series own,
                      const int series, const regression_results *out) {
  const each_job job = {
      new_job(run, tests, level, own.values, series, out), own,
      run->allocate((size_t)run->threads, sizeof(regression)),
      run->allocate((size_t)run->threads, sizeof(contrast_tests)),
      new_scratch(run, basis_length(tests->model))};
  for (int thread = 0; thread < run->threads; thread++) {
    job.models[thread] = *tests->model;
    prepare_regression(run, job.models + thread);
    job.tests[thread] = *tests;
    job.tests[thread].model = job.models + thread;
    contrast *copies = new_contrasts(run, job.models + thread,
                                     tests->contrasts->vector, tests->count);
    for (int k = 0; k < tests->count; k++) {
      copies[k].offset = tests->contrasts[k].offset;
    }
    job.tests[thread].contrasts = copies;
  }
  run_loop(run, &(loop){.run_task = each_task,
                        .job = &job,
                        .count = series,
                        .nanoseconds = 3 * task_nanoseconds(tests)});
}
