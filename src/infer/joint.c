#include "infer/joint.h"

#include "base/least_squares.h"
#include "base/weights.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 100 };

// A step is cut short if it would move a point by more than the first of these,
// on the log scale. The fit has converged when it moves none by the second.
static const double LONGEST_MOVE = 2;
static const double SETTLED_MOVE = 1e-9;

typedef struct {
  const joint_model *model;
  const double *linear; // [points]: the offset and the columns' part
  joint_fit fit;
} joint_job;

static void condition_counts(const joint_job *job, const int first,
                             const int count) {
  const joint_model *m = job->model;
  double *mean = job->fit.weights + first;
  double total = 0;
  for (int i = 0; i < count; i++) {
    mean[i] = job->linear[first + i] + log(m->exposure[first + i]);
    total += m->values[first + i];
  }
  weigh_logs(mean, count);
  for (ptrdiff_t at = first; at < (ptrdiff_t)m->terms * m->points;
       at += m->points) {
    const double centre = weighted_total(mean, m->columns + at, count);
    for (int i = 0; i < count; i++) {
      job->fit.slopes[at + i] = total * mean[i] * (m->columns[at + i] - centre);
    }
  }
  for (int i = 0; i < count; i++) {
    mean[i] *= total;
    job->fit.residuals[first + i] = m->values[first + i] - mean[i];
  }
}

static void pair_trials(const joint_job *job, const int first,
                        const int count) {
  const joint_model *m = job->model;
  double trials = 0;
  for (int t = first; t < first + count; t++) {
    trials += m->exposure[t];
  }
  for (int t = first; t < first + count; t++) {
    for (int s = first; s < first + count; s++) {
      const double wins = m->values[t] * (m->exposure[s] - m->values[s]);
      const double losses = m->values[s] * (m->exposure[t] - m->values[t]);
      const double pairs = (wins + losses) / trials;
      const double share = 1 / (1 + exp(job->linear[s] - job->linear[t]));
      const double weight = pairs * share * (1 - share);
      job->fit.residuals[t] += wins / trials - pairs * share;
      job->fit.weights[t] += weight;
      for (ptrdiff_t at = 0; at < (ptrdiff_t)m->terms * m->points;
           at += m->points) {
        job->fit.slopes[at + t] +=
            weight * (m->columns[at + t] - m->columns[at + s]);
      }
    }
  }
}

static void case_task(const void *data, const task current) {
  const joint_job *job = data;
  const int *start = job->model->start + current.index;
  (job->model->bounded ? pair_trials : condition_counts)(job, start[0],
                                                         start[1] - start[0]);
}

static void find_equations(const runner *run, const joint_job *job,
                           const least_squares *system) {
  const joint_model *m = job->model;
  const ptrdiff_t points = m->points;
  const size_t bytes = (size_t)points * sizeof(double);
  memset(job->fit.residuals, 0, bytes);
  memset(job->fit.weights, 0, bytes);
  memset(job->fit.slopes, 0, (size_t)m->terms * bytes);
  const double each = (double)m->points / m->cases;
  run_loop(run, &(loop){.run_task = case_task,
                        .job = job,
                        .count = m->cases,
                        .nanoseconds = each * (m->bounded ? each : 1) *
                                       (10.0 + m->terms)});
  for (ptrdiff_t row = 0; row < m->terms; row++) {
    const double *column = m->columns + row * points;
    system->values[row] = weighted_total(column, job->fit.residuals, points);
    for (ptrdiff_t term = 0; term < m->terms; term++) {
      system->columns[term * m->terms + row] =
          weighted_total(column, job->fit.slopes + term * points, points);
    }
  }
}

joint_fit fit_joint(const runner *run, const joint_model *m) {
  const ptrdiff_t points = m->points;
  double *linear = new_doubles(run, points);
  memcpy(linear, m->offset, (size_t)points * sizeof *linear);
  double *move = new_doubles(run, points);
  joint_job job = {m,
                   linear,
                   {new_doubles(run, m->terms), new_doubles(run, points),
                    new_doubles(run, points),
                    new_doubles(run, m->terms * points), false}};
  const least_squares system = new_least_squares(run, m->terms, m->terms, 1);
  for (int round = 0; round < MOST_ROUNDS && !job.fit.converged; round++) {
    find_equations(run, &job, &system);
    solve_least_squares(&system, 1e-13);
    double longest = 0;
    for (ptrdiff_t i = 0; i < points; i++) {
      move[i] = 0;
      for (ptrdiff_t k = 0; k < m->terms; k++) {
        move[i] += system.coefficients[k] * m->columns[k * points + i];
      }
      longest = fmax(longest, fabs(move[i]));
    }
    const double share = fmin(LONGEST_MOVE / (longest + 1e-300), 1);
    for (ptrdiff_t i = 0; i < points; i++) {
      linear[i] += share * move[i];
    }
    for (ptrdiff_t k = 0; k < m->terms; k++) {
      job.fit.coefficients[k] += share * system.coefficients[k];
    }
    job.fit.converged = longest < SETTLED_MOVE;
  }
  return job.fit;
}
