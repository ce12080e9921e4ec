#include "infer/tuning.h"

#include "base/interpolate.h"

#include <math.h>
#include <string.h>

// A pass through the sample always has this many tasks, so that its sums do not
// depend on the threads.
enum { PASS_TASKS = 4 };

enum { ROUGH_STEPS = 6, TUNING_STEPS = 15 };

// Contrasts share a sample in batches, which keeps it near this size.
static const double SAMPLE_BYTES = 1e8;

typedef struct {
  instruction_set isa;
  null_sample sample;
  uint64_t seed;
  scratch work;
  double *sums;    // [PASS_TASKS][nodes][ANGLE_BINS]
  double *weights; // [nodes]: their mean sum over a round
  // For the current pass:
  int which, rounds;
  ptrdiff_t sum_count;
  double lowest_angle, bin_width;
} tuning;

static int node_count(const tuning *job) {
  return job->sample.tests.model->nodes;
}

static void draw_task(const void *data, const task current) {
  const tuning *job = data;
  const int rounds = job->sample.rounds;
  const block b = nth_block(job->seed, current.index, rounds,
                            (int64_t)node_count(job) * block_size(rounds));
  DISPATCH(job->isa, draw_null_sample)
  (&job->sample, &b, scratch_of(&job->work, current.thread));
}

static sample_part part_of(const tuning *job, const task current) {
  const int vectors = node_count(job) * job->rounds;
  const int index = (int)current.index;
  return (sample_part){index * vectors / PASS_TASKS * MAX_LANES,
                       (index + 1) * vectors / PASS_TASKS * MAX_LANES};
}

static double *cleared_sums(const tuning *job, const task current) {
  return memset(job->sums + current.index * padded((int)job->sum_count), 0,
                (size_t)job->sum_count * sizeof(double));
}

static void weigh_task(const void *data, const task current) {
  const tuning *job = data;
  DISPATCH(job->isa, weigh_rejections)
  (&job->sample, job->which, part_of(job, current),
   scratch_of(&job->work, current.thread), cleared_sums(job, current));
}

static void score_task(const void *data, const task current) {
  const tuning *job = data;
  DISPATCH(job->isa, bin_scores)
  (&job->sample, job->which, part_of(job, current), cleared_sums(job, current));
}

static void angle_task(const void *data, const task current) {
  const tuning *job = data;
  DISPATCH(job->isa, bin_angles)
  (&job->sample, job->lowest_angle, job->bin_width, part_of(job, current),
   cleared_sums(job, current));
}

// Returns the totals of the pass, [nodes][rows], over `rounds` of each node.
static double *run_pass(const runner *run, tuning *job,
                        const task_function run_task, const int rows,
                        const int rounds) {
  const double nodes = node_count(job);
  job->rounds = rounds;
  job->sum_count = (ptrdiff_t)rows * node_count(job);
  run_loop(run,
           &(loop){.run_task = run_task,
                   .job = job,
                   .count = PASS_TASKS,
                   .nanoseconds = 2 * nodes * nodes * rounds / PASS_TASKS});
  for (ptrdiff_t part = 1; part < PASS_TASKS; part++) {
    const double *own = job->sums + part * padded((int)job->sum_count);
    for (ptrdiff_t k = 0; k < job->sum_count; k++) {
      job->sums[k] += own[k];
    }
  }
  return job->sums;
}

// Multiplicative steps with momentum: a node that rejects too often gets more
// weight, which widens the interval for series that resemble it. The first
// steps are long, and need only a quarter of the sample. A guard that sank far
// would take too many steps to come back, so there is a floor.
static void tune_guards(const runner *run, tuning *job, double *pace) {
  const int nodes = node_count(job);
  const double *interest = job->sample.tests.interest;
  double *guards = job->sample.tests.guards + (ptrdiff_t)job->which * nodes;
  for (int k = 0; k < nodes; k++) {
    guards[k] = interest[k];
    pace[k] = 0;
  }
  for (int step = 0; step < TUNING_STEPS; step++) {
    const int rounds =
        step < ROUGH_STEPS ? (job->sample.rounds + 3) / 4 : job->sample.rounds;
    const double *sums = run_pass(run, job, weigh_task, 1, rounds);
    for (int k = 0; k < nodes; k++) {
      const double size = sums[k] / (job->weights[k] * rounds);
      const double excess = log((size + 0.002) / (TUNED_LEVEL + 0.002));
      pace[k] = 0.3 * pace[k] + fmin(1.8 * excess, 2);
      guards[k] = fmax(guards[k] * exp(pace[k]), 0.07 * interest[k]);
    }
  }
}

// The share of a node's importance that lies `above` a bin. The sample's own
// total errs along with a large share, so dividing by it cancels the error; a
// small share is better taken over the `exact` total.
static double tail_share(const double *above, const int bin,
                         const double exact) {
  const double trust = fmin(fmax(4 * (above[bin] / exact - TUNED_LEVEL), 0), 1);
  return above[bin] / (exact + trust * (above[0] - exact));
}

static void tabulate_scores(const runner *run, tuning *job) {
  // The sample resolves no smaller p-value; beyond it the table extrapolates.
  const double smallest = 1e-5;
  const ptrdiff_t nodes = node_count(job);
  double *sums = run_pass(run, job, score_task, SCORE_BINS, job->sample.rounds);
  for (ptrdiff_t k = 0; k < nodes; k++) {
    for (ptrdiff_t i = SCORE_BINS - 2; i >= 0; i--) {
      sums[k * SCORE_BINS + i] += sums[k * SCORE_BINS + i + 1];
    }
  }
  double *log_p =
      job->sample.tests.log_p + (ptrdiff_t)job->which * TABLED_SCORES;
  log_p[0] = 0;
  for (int i = 1; i < TABLED_SCORES; i++) {
    double worst = 0;
    for (ptrdiff_t k = 0; k < nodes; k++) {
      worst = fmax(worst, tail_share(sums + k * SCORE_BINS, i,
                                     job->weights[k] * job->sample.rounds));
    }
    const double next =
        worst > smallest || i == 1
            ? -log(worst)
            : log_p[i - 1] * tabled_score(i) / tabled_score(i - 1);
    // Strictly increasing, so that a level has one score and a score one level.
    log_p[i] = fmax(next, log_p[i - 1] + 1e-9);
  }
}

static void tabulate_angles(const runner *run, tuning *job,
                            const angle_table *table) {
  const ptrdiff_t nodes = node_count(job);
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (int k = 0; k < nodes; k++) {
    lowest = fmin(lowest, job->sample.tests.angles[k]);
    highest = fmax(highest, job->sample.tests.angles[k]);
  }
  job->lowest_angle = lowest;
  job->bin_width = fmax(highest - lowest, 1e-9) / ANGLE_BINS;
  const double *sums =
      run_pass(run, job, angle_task, ANGLE_BINS, job->sample.rounds);
  for (ptrdiff_t k = 0; k < nodes; k++) {
    double below[ANGLE_BINS + 1] = {0};
    for (int bin = 0; bin < ANGLE_BINS; bin++) {
      below[bin + 1] = below[bin] + sums[k * ANGLE_BINS + bin];
    }
    job->weights[k] = below[ANGLE_BINS] / job->sample.rounds;
    for (int i = 0; i < table->count; i++) {
      const place at = locate(below, ANGLE_BINS + 1, 1,
                              table->probabilities[i] * below[ANGLE_BINS]);
      table->quantiles[k * table->count + i] =
          lowest + (at.index + at.share) * job->bin_width;
    }
  }
}

// At most `size` of the tests, from `first`.
static contrast_tests batch_of(const contrast_tests *tests,
                               const ptrdiff_t first, const int size) {
  contrast_tests batch = *tests;
  batch.count = (int)fmin(size, (double)(tests->count - first));
  batch.contrasts += first;
  batch.guards += first * tests->model->nodes;
  batch.log_p += first * TABLED_SCORES;
  return batch;
}

static null_sample first_batch(const contrast_tests *tests, const int rounds) {
  const double nodes = tests->model->nodes;
  const double each = 2 * nodes * nodes * block_size(rounds) * sizeof(brief);
  return (null_sample){batch_of(tests, 0, (int)fmax(SAMPLE_BYTES / each, 2)),
                       rounds, NULL};
}

size_t sample_size(const contrast_tests *tests, const int rounds) {
  const null_sample sample = first_batch(tests, rounds);
  return (size_t)(sample_rows(&sample) * tests->model->nodes *
                  block_size(rounds));
}

void calibrate_tests(const runner *run, const contrast_tests *tests,
                     const int rounds, const uint64_t seed, brief *sample,
                     const angle_table *angles) {
  const regression *r = tests->model;
  tuning job = {.isa = run->isa,
                .sample = first_batch(tests, rounds),
                .seed = seed,
                .work = new_scratch(run, contrast_test_vectors(r)),
                .sums = run->allocate((size_t)PASS_TASKS *
                                          (size_t)padded(ANGLE_BINS * r->nodes),
                                      sizeof(double)),
                .weights = new_doubles(run, r->nodes)};
  job.sample.values = sample;
  const int size = (int)fmax(job.sample.tests.count, 1);
  double *pace = new_doubles(run, r->nodes);
  for (int first = 0; first == 0 || first < tests->count; first += size) {
    job.sample.tests = batch_of(tests, first, size);
    const double nanoseconds = grid_fit_nanoseconds(r) + 2.0 * r->points +
                               2.0 * r->nodes * job.sample.tests.count;
    run_loop(run, &(loop){.run_task = draw_task,
                          .job = &job,
                          .count = r->nodes,
                          .nanoseconds = nanoseconds * block_size(rounds)});
    if (first == 0) {
      tabulate_angles(run, &job, angles);
    }
    for (job.which = 0; job.which < job.sample.tests.count; job.which++) {
      tune_guards(run, &job, pace);
      tabulate_scores(run, &job);
    }
  }
}
