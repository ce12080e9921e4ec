#include "infer/ar_between.h"

#include "base/least_squares.h"
#include "base/weights.h"

#include <math.h>

// A centre moves no further in one step, since near an edge it has no optimum.
static const double LONGEST_MOVE = 0.25;
enum { MOST_MOVES = 20, SPREAD_STEPS = 14, TASK_CASES = 64 };

// One case at its centre. The score and information are of its fitted mean,
// which moves by `slope` times the centre.
typedef struct {
  double centre, log_likelihood, mean, slope, score, information;
} case_fit;

typedef struct {
  const ar_between_plan *plan;
  double spread;
  case_fit *each; // [cases]
  least_squares step;
  working_values out;
} between_job;

static void fit_case(const between_job *job, const ptrdiff_t i) {
  const ar_between_plan *plan = job->plan;
  case_fit *c = job->each + i;
  const double variance = job->spread * job->spread;
  const double nearest =
      fmin(fmax(c->centre, plan->value[0]), plan->value[plan->values - 1]);
  double sums[2][3] = {{0}}; // of the population, and given the case's data
  for (int k = 0; k < plan->values; k++) {
    const double apart = plan->value[k] - nearest;
    double share = exp(-apart * (apart / 2 + nearest - c->centre) / variance);
    for (int given = 0; given < 2; given++) {
      sums[given][0] += share;
      sums[given][1] += share * apart;
      sums[given][2] += share * apart * apart;
      share *= plan->likelihoods[i * plan->values + k];
    }
  }
  double mean[2];
  double scatter[2];
  for (int given = 0; given < 2; given++) {
    mean[given] = sums[given][1] / sums[given][0];
    scatter[given] =
        fmax(sums[given][2] / sums[given][0] - mean[given] * mean[given], 1e-8);
  }
  *c = (case_fit){c->centre,
                  log(sums[1][0] / sums[0][0]),
                  nearest + mean[0],
                  scatter[0] / variance,
                  (mean[1] - mean[0]) / scatter[0],
                  (1 - scatter[1] / scatter[0]) / scatter[0]};
}

static void fit_task(const void *data, const task current) {
  const between_job *job = data;
  const ptrdiff_t first = current.index * TASK_CASES;
  for (ptrdiff_t i = first; i < first + TASK_CASES && i < job->plan->cases;
       i++) {
    fit_case(job, i);
  }
}

// One short case's own information may be negative. So each gets what its
// length leads one to expect, scaled to the cases' total. Returns the
// log-likelihood.
static double fit_cases(const runner *run, const between_job *job) {
  const ar_between_plan *plan = job->plan;
  run_loop(run, &(loop){.run_task = fit_task,
                        .job = job,
                        .count = (plan->cases + TASK_CASES - 1) / TASK_CASES,
                        .nanoseconds = 10.0 * TASK_CASES * plan->values});
  double logs = 0;
  double observed = 0;
  double expected = 0;
  for (int i = 0; i < plan->cases; i++) {
    const case_fit *c = job->each + i;
    const double own = fmax(1 - c->mean * c->mean, 0.1) / plan->points[i];
    job->out.weights[i] = 1 / (job->spread * job->spread * c->slope + own);
    logs += c->log_likelihood;
    observed += c->information;
    expected += job->out.weights[i];
  }
  for (int i = 0; i < plan->cases; i++) {
    const case_fit *c = job->each + i;
    job->out.weights[i] *= fmax(observed / expected, 0.02);
    job->out.fitted[i] = c->mean;
    job->out.estimates[i] = c->mean + c->score / job->out.weights[i];
  }
  return logs;
}

// One step of Fisher scoring. Returns how far it would move a mean.
static double move_centres(const between_job *job) {
  const ar_between_plan *plan = job->plan;
  const least_squares *step = &job->step;
  for (ptrdiff_t i = 0; i < plan->cases; i++) {
    const double root = sqrt(job->out.weights[i]);
    step->values[i] = job->each[i].score / root;
    for (ptrdiff_t k = i; k < (ptrdiff_t)plan->terms * plan->cases;
         k += plan->cases) {
      step->columns[k] = root * job->each[i].slope * plan->columns[k];
    }
  }
  solve_least_squares(step, LM_TOLERANCE);
  double longest = LONGEST_MOVE;
  double reach = 0;
  for (int i = 0; i < plan->cases; i++) {
    const double move =
        (step->values[i] - step->residuals[i]) / sqrt(job->out.weights[i]);
    step->values[i] = move / job->each[i].slope;
    longest = fmax(longest, fabs(step->values[i]));
    reach = fmax(reach, fabs(move));
  }
  for (int i = 0; i < plan->cases; i++) {
    job->each[i].centre += step->values[i] * LONGEST_MOVE / longest;
  }
  return reach;
}

// The greatest log-likelihood at one spread.
static double profile(const runner *run, between_job *job,
                      const double log_spread) {
  job->spread = exp(log_spread);
  for (int i = 0; i < job->plan->cases; i++) {
    job->each[i].centre = 0;
  }
  double logs = fit_cases(run, job);
  for (int move = 0; move < MOST_MOVES && move_centres(job) > 1e-5; move++) {
    logs = fit_cases(run, job);
  }
  return logs;
}

// The spread is found by golden section, from the grid's own step up to 0.6.
working_values fit_ar_between(const runner *run, const ar_between_plan *plan) {
  const int cases = plan->cases;
  const runner quiet = part_of_run(run, 0, 0);
  between_job job = {plan,
                     0,
                     run->allocate((size_t)cases, sizeof(case_fit)),
                     new_least_squares(run, cases, plan->terms, 1),
                     {new_doubles(run, cases), new_doubles(run, cases),
                      new_doubles(run, cases)}};
  const double golden = (3 - sqrt(5)) / 2;
  double near = log(plan->value[1] - plan->value[0]);
  double far = log(0.6);
  double best = near + golden * (far - near);
  double peak = profile(&quiet, &job, best);
  for (int round = 0; round < SPREAD_STEPS; round++) {
    const double trial = best + golden * (far - best);
    const double logs = profile(&quiet, &job, trial);
    if (logs > peak) {
      near = best;
      best = trial;
      peak = logs;
    } else {
      far = near;
      near = trial;
    }
  }
  profile(&quiet, &job, best);
  return job.out;
}
