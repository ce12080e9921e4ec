#include "infer/crosslag_test.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

// The series drawn for a bias, and at a node; both fill whole blocks. They
// leave an error of 4% of a standard error, and of 2% in an interval's width.
enum { BIAS_SERIES = 512, NODE_SERIES = 1536, ROUNDS = 16 };

typedef struct {
  instruction_set isa;
  const crosslag_plan *plan;
  crosslag_fit model;
  scratch work;
} draw_job;

static void draw_task(const void *data, const task current) {
  const draw_job *job = data;
  const block b =
      nth_block(job->plan->seed, current.index, ROUNDS, NODE_SERIES);
  DISPATCH(job->isa, draw_crosslags)
  (&job->plan->series, &job->model, &b, scratch_of(&job->work, current.thread),
   current.sums);
}

// Sets a variable's intercept so that its residuals have a mean of zero.
static void fit_intercept(const crosslag_series *s, const ptrdiff_t variable,
                          double *coefficients) {
  double total = 0;
  for (ptrdiff_t i = 1; i < s->points; i++) {
    double left = s->values[variable * s->points + i];
    for (ptrdiff_t k = 1; k < crosslag_terms(s); k++) {
      left -= coefficients[k] *
              (k < s->given ? s->columns[k * s->points + i]
                            : s->values[(k - s->given) * s->points + i - 1]);
    }
    total += is_paired(s, i) ? left : 0;
  }
  coefficients[0] = total / count_paired(s);
}

// The means of draw_crosslags() over so many series, from the job's model.
static const double *simulate(const runner *run, const draw_job *job,
                              const int count) {
  const crosslag_series *s = &job->plan->series;
  const int terms = crosslag_terms(s);
  for (int k = 0; !s->anchored && k < s->variables * terms; k++) {
    job->model.coefficients[k] *= k % terms >= job->plan->fixed;
  }
  hold_stationary(job->model.coefficients, s->variables, terms);
  for (ptrdiff_t v = 0; s->anchored && v < s->variables; v++) {
    fit_intercept(s, v, job->model.coefficients + v * terms);
  }
  const int cells = (s->variables + 2) * terms;
  double *means = new_doubles(run, cells);
  const double span = s->times[s->points - 1] - s->times[0] + 25;
  run_loop(run,
           &(loop){.run_task = draw_task,
                   .job = job,
                   .count = block_count(count, ROUNDS),
                   .nanoseconds = block_size(ROUNDS) * span * terms * terms,
                   .sum_count = cells,
                   .totals = means});
  for (int k = 0; k < cells; k++) {
    means[k] /= count;
  }
  return means;
}

// Moves the `own` coefficient in a row of A. Upwards the whole row goes towards
// a random walk's, so that every root can rise together.
static void move_persistence(double *row, const int size, const ptrdiff_t own,
                             const double move) {
  const double kept =
      move > 0 ? fmax(1 - move / fmax(1 - row[own], 1e-9), 0) : 1;
  const double moved = fmin(row[own] + move, 1);
  for (int k = 0; k < size; k++) {
    row[k] *= kept;
  }
  row[own] = moved;
}

crosslag_tests test_crosslag(const runner *run, const crosslag_plan *plan) {
  const crosslag_series *s = &plan->series;
  const ptrdiff_t terms = crosslag_terms(s);
  const ptrdiff_t cells = s->variables * terms;
  const size_t bytes = (size_t)cells * sizeof(double);
  crosslag_tests out = {
      {new_doubles(run, cells), new_doubles(run, cells), {{{0}}}},
      new_doubles(run, cells),
      new_doubles(run, CROSSLAG_NODES * terms),
      new_doubles(run, CROSSLAG_NODES * terms)};
  draw_job job = {run->isa, plan,
                  .work = new_scratch(run, crosslag_vectors(s))};
  DISPATCH(run->isa, fit_crosslag)(s, scratch_of(&job.work, 0), &out.plain);
  job.model = (crosslag_fit){new_doubles(run, cells), NULL, out.plain.shocks};
  memcpy(out.corrected, out.plain.coefficients, bytes);
  for (int round = 0; round < 2; round++) {
    const runner part = part_of_run(run, 0.1 * round, 0.1);
    memcpy(job.model.coefficients, out.corrected, bytes);
    const double *bias = simulate(&part, &job, BIAS_SERIES);
    for (ptrdiff_t k = 0; k < cells; k++) {
      out.corrected[k] = out.plain.coefficients[k] - bias[k];
    }
  }
  for (ptrdiff_t node = 0; node < CROSSLAG_NODES; node++) {
    const runner part = part_of_run(
        run, 0.2 + 0.8 * (double)node / CROSSLAG_NODES, 0.8 / CROSSLAG_NODES);
    memcpy(job.model.coefficients, out.corrected, bytes);
    for (ptrdiff_t v = 0; v < s->variables; v++) {
      const double se = out.plain.errors[v * terms + s->given + v];
      move_persistence(job.model.coefficients + v * terms + s->given,
                       s->variables, v, (double)(node - 1) * plan->reach * se);
    }
    const double *t = simulate(&part, &job, NODE_SERIES) + cells;
    for (ptrdiff_t k = 0; k < terms; k++) {
      out.mean[node * terms + k] = t[k];
      out.sd[node * terms + k] = sqrt(t[terms + k] - t[k] * t[k]);
    }
  }
  return out;
}

crosslag_interval invert_crosslag(const crosslag_term *term, double freedom,
                                  double level) {
  const double critical = qt((1 + level) / 2, freedom, 1, 0);
  double below = -INFINITY, above = -INFINITY;
  double highest = -INFINITY, lowest = INFINITY;
  for (int node = 0; node < CROSSLAG_NODES; node++) {
    const double mean = term->mean[node];
    const double scale = term->sd[node] * sqrt(1 - 2 / freedom);
    const double t = (term->plain / term->se - mean) / scale;
    below = fmax(below, scale * critical + mean);
    above = fmax(above, scale * critical - mean);
    highest = fmax(highest, t);
    lowest = fmin(lowest, t);
  }
  const double lower = term->plain - term->se * below;
  const double upper = term->plain + term->se * above;
  const double tail = pt(fmin(highest, -lowest), freedom, 1, 0);
  return (crosslag_interval){fmin(fmax(term->corrected, lower), upper), lower,
                             upper, fmin(2 * tail, 1)};
}
