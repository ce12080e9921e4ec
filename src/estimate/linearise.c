#include "estimate/linearise.h"

#include "base/least_squares.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 25 };
static const double SETTLED = 1e-8;

typedef struct {
  const count_plan *plan;
  least_squares step;
  double *y; // [points], in events
  linear_counts out;
} count_job;

// Values that are not counts may be in any unit, however small.
static double event_unit(const double *y, const int points) {
  double total = 0;
  bool whole = true;
  for (int i = 0; i < points; i++) {
    total += y[i];
    whole &= y[i] == round(y[i]);
  }
  return whole ? 1 : total / points;
}

static double half_deviance(const double y, const double mean) {
  return mean - y + (y > 0 ? y * log(y / mean) : 0);
}

static double deviance_of(const count_job *job, const double *mean) {
  const double *trials = job->plan->trials;
  double total = 0;
  for (int i = 0; i < job->plan->points; i++) {
    total += half_deviance(job->y[i], mean[i]);
    total +=
        trials ? half_deviance(trials[i] - job->y[i], trials[i] - mean[i]) : 0;
  }
  return 2 * total;
}

// The share of point i's trials that are expected to fail; 1 for Poisson.
static double room_at(const count_plan *plan, const ptrdiff_t i,
                      const double mean) {
  return plan->trials ? 1 - mean / plan->trials[i] : 1;
}

// With the offset still in it.
static double working_value(const count_plan *plan, const ptrdiff_t i,
                            const double y, const double mean) {
  const double room = room_at(plan, i, mean);
  return log(mean / room) + y / mean / room - 1 / room;
}

static void improve_means(const count_job *job, const double *offset,
                          double *mean) {
  const count_plan *plan = job->plan;
  const ptrdiff_t points = plan->points;
  for (ptrdiff_t i = 0; i < points; i++) {
    const double root = sqrt(mean[i] * room_at(plan, i, mean[i]));
    job->step.values[i] =
        root * (working_value(plan, i, job->y[i], mean[i]) - offset[i]);
    for (ptrdiff_t at = i; at < points * plan->terms; at += points) {
      job->step.columns[at] = root * plan->columns[at];
    }
  }
  solve_least_squares(&job->step, 1e-3 * SETTLED);
  for (ptrdiff_t i = 0; i < points; i++) {
    double logs = offset[i];
    for (ptrdiff_t k = 0; k < plan->terms; k++) {
      logs += job->step.coefficients[k] * plan->columns[k * points + i];
    }
    mean[i] = fmax(exp(logs), DBL_EPSILON);
    if (plan->trials) {
      mean[i] = plan->trials[i] /
                (1 + fmax(plan->trials[i] / mean[i], 4 * DBL_EPSILON));
    }
  }
}

static void count_task(const void *data, const task current) {
  const count_job *job = data;
  const count_plan *plan = job->plan;
  const ptrdiff_t first = current.index * plan->points;
  const double *offset = plan->offset + first;
  const double *values = plan->values + first;
  double *mean = job->out.weights + first;
  const double unit = plan->trials ? 1 : event_unit(values, plan->points);
  for (int i = 0; i < plan->points; i++) {
    job->y[i] = values[i] / unit;
    mean[i] = plan->trials
                  ? plan->trials[i] * (job->y[i] + 0.5) / (plan->trials[i] + 1)
                  : job->y[i] + 0.1;
  }
  double deviance = deviance_of(job, mean);
  bool sound = false;
  for (int round = 0; round < MOST_ROUNDS && !sound && isfinite(deviance);
       round++) {
    const double before = deviance;
    improve_means(job, offset, mean);
    deviance = deviance_of(job, mean);
    sound = fabs(deviance - before) < SETTLED * (fabs(deviance) + 0.1);
  }
  for (int i = 0; i < plan->points; i++) {
    const double room = room_at(plan, i, mean[i]);
    job->out.events[first + i] = mean[i] * room;
    job->out.response[first + i] =
        working_value(plan, i, values[i], mean[i] * unit) - offset[i];
    mean[i] *= unit * room;
  }
  memcpy(job->out.coefficients + current.index * plan->terms,
         job->step.coefficients, (size_t)plan->terms * sizeof(double));
  job->out.failed[current.index] = !sound;
}

linear_counts linearise_counts(const runner *run, const count_plan *plan) {
  const ptrdiff_t cells = (ptrdiff_t)plan->series * plan->points;
  const count_job job = {
      plan,
      new_least_squares(run, plan->points, plan->terms, 1),
      new_doubles(run, plan->points),
      {new_doubles(run, cells), new_doubles(run, cells),
       new_doubles(run, cells),
       new_doubles(run, (ptrdiff_t)plan->series * plan->terms),
       new_doubles(run, plan->series)}};
  const runner serial = serial_runner(run);
  run_loop(&serial, &(loop){.run_task = count_task,
                            .job = &job,
                            .count = plan->series,
                            .nanoseconds = 5.0 * plan->points *
                                           (60 + plan->terms * plan->terms)});
  return job.out;
}
