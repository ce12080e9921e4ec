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

static void test_task(const void *data, const task current) {
  const test_job *job = data;
  const contrast_tests *tests = job->tests;
  const block b = nth_block(0, current.index, 1, job->series);
  DISPATCH(job->isa, score_contrasts)
  (tests, job->critical, job->values, b.first, b.count,
   scratch_of(&job->work, current.thread), job->out);
  double *row = job->out->contrasts + b.first * tests->count * CONTRAST_FIELDS;
  for (int i = 0; tests->log_p && i < b.count; i++) {
    for (ptrdiff_t k = 0; k < tests->count; k++, row += CONTRAST_FIELDS) {
      row[CONTRAST_P] =
          score_to_p(tests->log_p + k * TABLED_SCORES, row[CONTRAST_P]);
    }
  }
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

void test_contrasts(const runner *run, const contrast_tests *tests,
                    const double level, const double *values, const int series,
                    const regression_results *out) {
  const regression *r = tests->model;
  double *critical = new_doubles(run, tests->count);
  for (ptrdiff_t k = 0; k < tests->count; k++) {
    critical[k] = tests->log_p
                      ? p_to_score(tests->log_p + k * TABLED_SCORES, 1 - level)
                      : NAN;
  }
  const test_job job = {.isa = run->isa,
                        .tests = tests,
                        .critical = critical,
                        .values = values,
                        .series = series,
                        .work = new_scratch(run, contrast_test_vectors(r)),
                        .out = out};
  run_loop(run, &(loop){.run_task = test_task,
                        .job = &job,
                        .count = block_count(series, 1),
                        .nanoseconds = MAX_LANES * grid_fit_nanoseconds(r) +
                                       200.0 * fit_count(r) * tests->count});
}
