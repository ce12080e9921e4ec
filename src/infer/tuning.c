#include "infer/tuning.h"

#include "base/interpolate.h"

#include <math.h>
#include <string.h>

// A pass through the sample always has this many tasks, so that its sums do not
// depend on the threads.
enum { PASS_TASKS = 4 };

// The first steps are long, and need only a quarter of the sample.
enum { ROUGH_STEPS = 6 };

// A step in a log multiplier is its node's gain times the log of its size over
// the level, at most the longest, plus a share of the step before. A multiplier
// that sank below its floor, a share of the power weight, would take too many
// steps to come back.
static const double FIRST_GAIN = 1.8;
static const double LONGEST_STEP = 2;
static const double MOMENTUM = 0.3;
static const double MULTIPLIER_FLOOR = 0.07;

// Some multipliers must travel far and others swing. So a node's gain grows
// while its size stays on one side of the level, and shrinks when it crosses.
static const double GAIN_GROWTH = 1.3;
static const double GAIN_SHRINKAGE = 0.6;
static const double MOST_GAIN = 8;

typedef struct {
  double step, gain, excess;
} guard_pace;

// The sample resolves no smaller p-value; beyond it the table extrapolates.
static const double SMALLEST_P = 1e-5;

// Contrasts share a sample in batches, which keeps it near this size.
static const double SAMPLE_BYTES = 2e8;

typedef void (*pass_kernel)(const sample_pass *, int, double *, float *);

typedef struct {
  sample_pass pass;
  int nodes;
  scratch work;
  float *parts;    // [PASS_TASKS][nodes][ANGLE_BINS]
  double *sums;    // [nodes][ANGLE_BINS]
  double *weights; // [nodes]: the sum of its likelihoods, for each bundle
  // For the current pass:
  pass_kernel kernel;
  int sum_count;
} tuning;

static float *part_of(const tuning *job, const ptrdiff_t index) {
  return job->parts + 2 * index * padded(job->sum_count);
}

static void pass_task(const void *data, const task current) {
  const tuning *job = data;
  float *sums = memset(part_of(job, current.index), 0,
                       (size_t)job->sum_count * sizeof(float));
  for (int node = (int)current.index; node < job->nodes; node += PASS_TASKS) {
    job->kernel(&job->pass, node, scratch_of(&job->work, current.thread), sums);
  }
}

// Returns the totals of the pass, [nodes][rows], over `bundles` of each node.
static double *run_pass(const runner *run, tuning *job,
                        const pass_kernel kernel, const int rows,
                        const int bundles) {
  job->kernel = kernel;
  job->pass.bundles = bundles;
  job->sum_count = rows * job->nodes;
  const double pairs = (double)job->pass.sample->before[job->nodes];
  run_loop(run, &(loop){.run_task = pass_task,
                        .job = job,
                        .count = PASS_TASKS,
                        .nanoseconds = (rows > 1 ? 16 : 4) * pairs * bundles /
                                       PASS_TASKS});
  for (int k = 0; k < job->sum_count; k++) {
    job->sums[k] = 0;
    for (int index = 0; index < PASS_TASKS; index++) {
      job->sums[k] += part_of(job, index)[k];
    }
  }
  return job->sums;
}

// How far the multipliers are from the best ones, at which no node's size is
// above the level, and none with a multiplier above its floor is below it. The
// second part is a mean, weighted by the multipliers.
static double tuning_gap(const tuning *job, const double *sizes) {
  const contrast_tests *tests = &job->pass.sample->tests;
  double excess = 0;
  double shortfall = 0;
  double total = 0;
  for (ptrdiff_t k = 0; k < job->nodes; k++) {
    const double multiplier = job->pass.multipliers[k];
    const double least =
        MULTIPLIER_FLOOR * tests->power_weight[k * tests->model->shapes];
    excess = fmax(excess, sizes[k] - TUNED_LEVEL);
    shortfall += (multiplier - least) * fmax(TUNED_LEVEL - sizes[k], 0);
    total += multiplier;
  }
  return fmax(excess, shortfall / total);
}

// A node that rejects too often gets more weight, which widens the interval for
// series that resemble it.
static double next_guard(const double multiplier, const double size,
                         guard_pace *pace) {
  const double excess = log((size + 0.002) / (TUNED_LEVEL + 0.002));
  const double change =
      excess * pace->excess > 0 ? GAIN_GROWTH : GAIN_SHRINKAGE;
  pace->gain =
      pace->gain > 0 ? fmin(pace->gain * change, MOST_GAIN) : FIRST_GAIN;
  pace->excess = excess;
  pace->step = MOMENTUM * pace->step + fmin(pace->gain * excess, LONGEST_STEP);
  return multiplier * exp(pace->step);
}

// Returns the gap that is left.
static double tune_multipliers(const runner *run, tuning *job,
                               const stopping_rule stop, double *multipliers,
                               guard_pace *pace) {
  const null_sample *sample = job->pass.sample;
  const double *power_weight = sample->tests.power_weight;
  const ptrdiff_t shapes = sample->tests.model->shapes;
  for (ptrdiff_t k = 0; k < job->nodes; k++) {
    multipliers[k] = power_weight[k * shapes];
    pace[k] = (guard_pace){0};
  }
  job->pass.multipliers = multipliers;
  for (int step = 0;; step++) {
    const bool rough = step < ROUGH_STEPS;
    const int bundles = rough ? (sample->bundles + 3) / 4 : sample->bundles;
    double *sizes =
        run_pass(run, job, DISPATCH(run->isa, weigh_rejections), 1, bundles);
    for (ptrdiff_t k = 0; k < job->nodes; k++) {
      sizes[k] /= job->weights[k] * bundles;
    }
    const double gap = tuning_gap(job, sizes);
    if (!rough && (gap <= stop.gap || step >= stop.steps)) {
      return gap;
    }
    for (ptrdiff_t k = 0; k < job->nodes; k++) {
      multipliers[k] = fmax(next_guard(multipliers[k], sizes[k], pace + k),
                            MULTIPLIER_FLOOR * power_weight[k * shapes]);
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

static void tabulate_scores(const runner *run, tuning *job, double *log_p) {
  const int bundles = job->pass.sample->bundles;
  double *sums =
      run_pass(run, job, DISPATCH(run->isa, bin_scores), SCORE_BINS, bundles);
  double worst[TABLED_SCORES] = {0};
  for (ptrdiff_t k = 0; k < job->nodes; k++, sums += SCORE_BINS) {
    for (int i = SCORE_BINS - 2; i >= 0; i--) {
      sums[i] += sums[i + 1];
    }
    const double exact = job->weights[k] * bundles;
    for (int i = 1; i < TABLED_SCORES && sums[i] > SMALLEST_P * exact * (i > 1);
         i++) {
      worst[i] = fmax(worst[i], tail_share(sums, i, exact));
    }
  }
  log_p[0] = 0;
  for (int i = 1; i < TABLED_SCORES; i++) {
    const double next =
        worst[i] > 0 ? -log(worst[i])
                     : log_p[i - 1] * tabled_score(i) / tabled_score(i - 1);
    // Strictly increasing, so that a level has one score and a score one level.
    log_p[i] = fmax(next, log_p[i - 1] + 1e-9);
  }
}

static void tabulate_angles(const runner *run, tuning *job,
                            const angle_table *table) {
  const null_sample *sample = job->pass.sample;
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (int k = 0; k < fit_count(sample->tests.model); k++) {
    lowest = fmin(lowest, sample->tests.angles[k]);
    highest = fmax(highest, sample->tests.angles[k]);
  }
  job->pass.lowest = lowest;
  job->pass.width = fmax(highest - lowest, 1e-9) / ANGLE_BINS;
  const double *sums = run_pass(run, job, DISPATCH(run->isa, bin_angles),
                                ANGLE_BINS, sample->bundles);
  for (ptrdiff_t k = 0; k < job->nodes; k++) {
    double below[ANGLE_BINS + 1] = {0};
    for (int bin = 0; bin < ANGLE_BINS; bin++) {
      below[bin + 1] = below[bin] + sums[k * ANGLE_BINS + bin];
    }
    for (int i = 0, from = 0; i < table->count; i++) {
      const place at = locate(below + from, ANGLE_BINS + 1 - from, 1,
                              table->probabilities[i] * below[ANGLE_BINS]);
      from += at.index;
      table->quantiles[k * table->count + i] =
          lowest + (from + at.share) * job->pass.width;
    }
  }
}

static void sum_weights(const null_sample *sample, double *weights) {
  const ptrdiff_t nodes = sample->tests.model->nodes;
  for (ptrdiff_t node = 0; node < nodes; node++) {
    for (ptrdiff_t k = node * nodes; k < node * nodes + sample->counts[node];
         k++) {
      weights[sample->neighbours[k]] += sample->mass[k] / sample->bundles;
    }
  }
}

// The sample of as many contrasts from `first` as there is room for.
static null_sample batch_from(const null_sample *sample, const int first) {
  const double pairs = (double)sample->before[sample->tests.model->nodes];
  const double rows = sample->tests.model->shapes > 1 ? 3 : 2;
  const double each =
      rows * pairs * sample->bundles * BUNDLE * sizeof(half_float_pair);
  null_sample batch = *sample;
  batch.tests.count =
      (int)fmin(fmax(SAMPLE_BYTES / each, 2), sample->tests.count - first);
  batch.tests.contrasts += first;
  batch.contrasts = (float *)terms_of(sample, first, 0);
  return batch;
}

size_t sample_size(const null_sample *sample) {
  const null_sample batch = batch_from(sample, 0);
  return (size_t)sample_offset(&batch, sample->tests.model->nodes);
}

void calibrate_tests(const runner *run, const null_sample *sample,
                     const stopping_rule stop, const tuned_tests *out) {
  const int nodes = sample->tests.model->nodes;
  const size_t most_sums = (size_t)padded(ANGLE_BINS * nodes);
  null_sample batch = {0};
  tuning job = {.pass = {.sample = &batch},
                .nodes = nodes,
                .work = new_scratch(run, 2 * (ptrdiff_t)nodes + 1),
                .parts =
                    run->allocate(most_sums * 2 * PASS_TASKS, sizeof(float)),
                .sums = run->allocate(most_sums, sizeof(double)),
                .weights = new_doubles(run, nodes)};
  guard_pace *pace = run->allocate((size_t)nodes, sizeof *pace);
  int done = 0;
  do {
    batch = batch_from(sample, done);
    const double count = fmax(sample->tests.count, 1);
    const double share = batch.tests.count / count;
    const runner drawing = part_of_run(run, done / count, share / 2);
    draw_null_sample(&drawing, &batch);
    const runner unseen = part_of_run(run, done / count + share / 2, 0);
    if (done == 0) {
      sum_weights(&batch, job.weights);
    }
    if (done == 0 && out->angles.count > 0) {
      tabulate_angles(&unseen, &job, &out->angles);
    }
    for (job.pass.which = 0; job.pass.which < batch.tests.count;
         job.pass.which++) {
      const ptrdiff_t which = done + job.pass.which;
      const runner tuner = part_of_run(
          run, (done + job.pass.which / 2.0) / count + share / 2, 0);
      out->gaps[which] = tune_multipliers(
          &tuner, &job, stop, out->multipliers + which * nodes, pace);
      tabulate_scores(&tuner, &job, out->log_p + which * TABLED_SCORES);
    }
    done += batch.tests.count;
  } while (done < sample->tests.count);
}
