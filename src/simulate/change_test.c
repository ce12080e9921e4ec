#include "simulate/change_test.h"

#include "base/interpolate.h"

#include <math.h>
#include <string.h>

enum { SAMPLE_ROUNDS = 256, TUNING_STEPS = 24 };

// Past the table, -log(p) stays in proportion to the score.
double score_to_p(const change_test *test, const double score) {
  const int last = TABLED_SCORES - 1;
  if (!(score < tabled_score(last))) {
    return exp(-test->log_p[last] * score / tabled_score(last));
  }
  const int below = (int)(SCORE_STEPS * sqrt(score));
  const double ends[] = {tabled_score(below), tabled_score(below + 1)};
  return exp(-value_at(test->log_p + below, 1, locate(ends, 2, 1, score)));
}

double p_to_score(const change_test *test, const double p) {
  const int last = TABLED_SCORES - 1;
  if (-log(p) >= test->log_p[last]) {
    return tabled_score(last) * -log(p) / test->log_p[last];
  }
  const place at = locate(test->log_p, TABLED_SCORES, 1, -log(p));
  const double ends[] = {tabled_score(at.index), tabled_score(at.index + 1)};
  return value_at(ends, 1, (place){0, at.share});
}

typedef struct {
  instruction_set isa;
  null_sample sample;
  const double *guards;
  uint64_t seed;
  scratch work;
} tuning;

// Each node has one block of series.
static block node_block(const tuning *job, const task current) {
  const int64_t series =
      (int64_t)job->sample.model->nodes * block_size(SAMPLE_ROUNDS);
  return nth_block(job->seed, current.index, SAMPLE_ROUNDS, series);
}

static void draw_task(const void *data, const task current) {
  const tuning *job = data;
  const block b = node_block(job, current);
  DISPATCH(job->isa, draw_null_sample)
  (&job->sample, (int)current.index, &b,
   scratch_of(&job->work, current.thread));
}

static void weigh_task(const void *data, const task current) {
  const tuning *job = data;
  const block b = node_block(job, current);
  DISPATCH(job->isa, weigh_rejections)
  (&job->sample, job->guards, &b, scratch_of(&job->work, current.thread),
   current.sums);
}

static void bin_task(const void *data, const task current) {
  const tuning *job = data;
  const block b = node_block(job, current);
  DISPATCH(job->isa, bin_scores)(&job->sample, job->guards, &b, current.sums);
}

static void run_over_nodes(const runner *run, const tuning *job,
                           const task_function run_task, const int sum_count,
                           double *totals) {
  const segmented *s = job->sample.model;
  const double each =
      sum_count > 0 ? 1 : segment_points(s) * segment_terms(s) / 10.0;
  memset(totals, 0, (size_t)sum_count * sizeof *totals);
  run_loop(run,
           &(loop){.run_task = run_task,
                   .job = job,
                   .count = s->nodes,
                   .nanoseconds = each * s->nodes * block_size(SAMPLE_ROUNDS),
                   .sum_count = sum_count,
                   .totals = totals});
}

// Multiplicative steps with momentum: a node that rejects too often gets more
// weight, which widens the interval for series that resemble it.
static void tune_guards(const runner *run, const tuning *job,
                        const change_test *test, double *sums) {
  const int nodes = job->sample.model->nodes;
  double *pace = sums + 2 * (ptrdiff_t)nodes;
  for (int k = 0; k < nodes; k++) {
    test->guards[k] = test->interest[k];
    pace[k] = 0;
  }
  for (int step = 0; step < TUNING_STEPS; step++) {
    run_over_nodes(run, job, weigh_task, 2 * nodes, sums);
    for (int k = 0; k < nodes; k++) {
      const double size = sums[nodes + k] / sums[k];
      pace[k] =
          0.6 * pace[k] + 1.3 * log((size + 0.002) / (TUNED_LEVEL + 0.002));
      test->guards[k] =
          fmax(test->guards[k] * exp(pace[k]), 1e-4 * test->interest[k]);
    }
  }
}

static void tabulate_null(const runner *run, const tuning *job,
                          const change_test *test, double *sums) {
  // The sample resolves no smaller p-value; beyond it the table extrapolates.
  const double smallest = 1e-5;
  const ptrdiff_t nodes = job->sample.model->nodes;
  run_over_nodes(run, job, bin_task, TABLED_SCORES * (int)nodes, sums);
  for (ptrdiff_t i = (TABLED_SCORES - 1) * nodes - 1; i >= 0; i--) {
    sums[i] += sums[i + nodes];
  }
  test->log_p[0] = 0;
  for (int i = 1; i < TABLED_SCORES; i++) {
    double worst = 0;
    for (ptrdiff_t k = 0; k < nodes; k++) {
      worst = fmax(worst, sums[i * nodes + k] / sums[k]);
    }
    const double before = test->log_p[i - 1];
    const double next = worst > smallest || i == 1
                            ? -log(worst)
                            : before * tabled_score(i) / tabled_score(i - 1);
    // Strictly increasing, so that a level has one score and a score one level.
    test->log_p[i] = fmax(next, before + 1e-9);
  }
}

void calibrate_change_tests(const runner *run, const segmented *model,
                            const change_test *tests, const uint64_t seed) {
  const size_t series =
      (size_t)model->nodes * (size_t)block_size(SAMPLE_ROUNDS);
  tuning job = {
      .isa = run->isa,
      .sample = {.model = model,
                 .values = run->allocate(series * (size_t)sample_rows(model),
                                         sizeof(float))},
      .seed = seed,
      .work = new_scratch(run, its_vectors(model))};
  double *sums = new_doubles(run, (ptrdiff_t)TABLED_SCORES * model->nodes);
  for (int term = terms_per_phase(model); term < segment_terms(model);
       term++, tests++) {
    job.sample.term = term;
    job.sample.interest = tests->interest;
    job.guards = tests->guards;
    run_over_nodes(run, &job, draw_task, 0, sums);
    tune_guards(run, &job, tests, sums);
    tabulate_null(run, &job, tests, sums);
  }
}
