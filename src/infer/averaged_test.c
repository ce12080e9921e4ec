#include "infer/averaged_test.h"

#include "base/weights.h"
#include "infer/t_mixture.h"

#include <math.h>
#include <string.h>

// The search through one series' nodes.
typedef struct {
  instruction_set isa;
  averaging a;
  record_layout at;
  int nodes;
  double *work, *records;
  double *logs;         // [nodes]: of each one's weight; -Inf until fitted
  double *factors;      // [nodes]: on a record, for posterior probabilities
  double *season_prior; // [seasons]: 0 for those that were dropped
  int *queue;           // [nodes]
  int queued;
  double *weight, *centre, *scale, *df; // [nodes][shapes], of a mixture
} search;

static const double *record_of(const search *s, const ptrdiff_t node) {
  return s->records + node * s->at.length;
}

static bool is_fitted(const search *s, const int node) {
  return s->logs[node] > -INFINITY;
}

static void enqueue(search *s, const int node) {
  if (!is_fitted(s, node)) {
    s->queue[s->queued++] = node;
  }
}

// Returns the likeliest node so far.
static int fit_queue(search *s) {
  DISPATCH(s->isa, fit_nodes)(&s->a, s->queue, s->queued, s->work, s->records);
  for (int k = 0; k < s->queued; k++) {
    const double *record = record_of(s, s->queue[k]);
    double total = 0;
    for (int shape = 0; shape < s->a.model.shapes; shape++) {
      total += record[s->at.shapes + shape];
    }
    s->logs[s->queue[k]] = fmax(record[s->at.log_unit] + log(total), -1e300);
  }
  s->queued = 0;
  int best = 0;
  for (int node = 1; node < s->nodes; node++) {
    best = s->logs[node] > s->logs[best] ? node : best;
  }
  return best;
}

// Writes the posterior means of `count` of the records' fields from `first`.
static void average_records(const search *s, const ptrdiff_t first,
                            const ptrdiff_t count, double *means) {
  memset(means, 0, (size_t)count * sizeof *means);
  for (int node = 0; node < s->nodes; node++) {
    for (ptrdiff_t k = 0; s->factors[node] > 0 && k < count; k++) {
      means[k] += s->factors[node] * record_of(s, node)[first + k];
    }
  }
}

static void weigh_nodes(const search *s) {
  memcpy(s->factors, s->logs, (size_t)s->nodes * sizeof *s->logs);
  weigh_logs(s->factors, s->nodes);
  for (int node = 0; node < s->nodes; node++) {
    if (is_fitted(s, node)) {
      s->factors[node] *=
          exp(record_of(s, node)[s->at.log_unit] - s->logs[node]);
    }
  }
}

// `seasons` is work space.
static void search_nodes(search *s, const double slight, double *seasons) {
  const int processes = s->a.processes;
  int best = 0;
  int before = -1;
  while (best != before) {
    before = best;
    for (int k = 0; k < processes; k++) {
      enqueue(s, best - best % processes + k);
    }
    best = fit_queue(s);
    for (int k = 0; k < s->a.patterns; k++) {
      enqueue(s, k * processes + best % processes);
    }
    best = fit_queue(s);
  }
  weigh_nodes(s);
  average_records(s, s->at.seasons, s->a.seasons, seasons);
  const double least = slight * largest(seasons, s->a.seasons);
  for (int k = 0; k < s->a.seasons; k++) {
    s->season_prior[k] *= seasons[k] >= least;
  }
  const int process = best % processes;
  for (int node = 0; node < s->nodes; node++) {
    const int own = node % processes;
    if (s->logs[best - process + own] + s->logs[node - own + process] >
        2 * s->logs[best] + log(slight)) {
      enqueue(s, node);
    }
  }
  fit_queue(s);
  weigh_nodes(s);
}

// Writes the `fields` of one contrast.
static void test_contrast(const search *s, const averaged_plan *plan,
                          const ptrdiff_t which, const double offset,
                          double *fields) {
  const int shapes = s->a.model.shapes;
  t_mixture m = {0, s->weight, s->centre, s->scale, s->df};
  const double least = plan->slight / s->nodes;
  double mean = 0;
  for (int node = 0; node < s->nodes; node++) {
    const double *record = record_of(s, node);
    for (ptrdiff_t k = 0; s->factors[node] > 0 && k < shapes; k++) {
      const double weight = record[s->at.shapes + k];
      const ptrdiff_t test = k * s->a.contrasts + which;
      mean += s->factors[node] * record[s->at.estimates + test];
      if (s->factors[node] * weight > least) {
        const double centre = record[s->at.estimates + test] / weight;
        const double square = record[s->at.squares + test] / weight;
        s->weight[m.count] = s->factors[node] * weight;
        s->centre[m.count] = centre;
        s->scale[m.count] =
            sqrt(fmax(square - centre * centre, 1e-15 * square + 1e-290));
        s->df[m.count++] = residual_df(&s->a.model);
      }
    }
  }
  normalise(s->weight, m.count);
  const double below = mixture_below(&m, -offset);
  fields[CONTRAST_ESTIMATE] = offset + mean;
  fields[CONTRAST_SE] = mixture_spread(&m, mean);
  fields[CONTRAST_P] = 2 * fmin(below, 1 - below);
  for (int side = 0; side < 2; side++) {
    fields[CONTRAST_LOWER + side] =
        isnan(plan->level)
            ? NAN
            : offset + mixture_quantile(&m, 0.5 + (side - 0.5) * plan->level);
  }
}

typedef struct {
  const averaging *a;
  const averaged_plan *plan;
  search space;
  averaged_results out;
} averaged_job;

static void averaged_task(const void *data, const task current) {
  const averaged_job *job = data;
  const averaging *a = job->a;
  const averaged_results *out = &job->out;
  const ptrdiff_t series = current.index;
  const ptrdiff_t first = series * a->model.points;
  search s = job->space;
  s.a.values = job->plan->values + first;
  s.a.model.weights = job->plan->weights + first;
  s.a.model.rounding_sd = job->plan->rounding_sd + first;
  s.a.model.largest_rounding = largest(s.a.model.rounding_sd, a->model.points);
  s.a.season_prior = memcpy(s.season_prior, a->season_prior,
                            (size_t)a->seasons * sizeof(double));
  for (int node = 0; node < s.nodes; node++) {
    s.logs[node] = -INFINITY;
  }
  double *seasons = out->seasons + series * a->seasons;
  search_nodes(&s, job->plan->slight, seasons);
  average_records(&s, s.at.seasons, a->seasons, seasons);
  average_records(&s, s.at.shapes, a->model.shapes,
                  out->shapes + series * a->model.shapes);
  average_records(&s, s.at.effects, effect_count(a),
                  out->effects + series * effect_count(a));
  for (ptrdiff_t k = 0; k < a->contrasts; k++) {
    const ptrdiff_t row = series * a->contrasts + k;
    test_contrast(&s, job->plan, k, job->plan->offsets[row],
                  out->contrasts + row * CONTRAST_FIELDS);
  }
  weigh_logs(s.logs, s.nodes);
  for (int node = 0; node < s.nodes; node++) {
    out->processes[series * a->processes + node % a->processes] += s.logs[node];
    out->patterns[series * a->patterns + node / a->processes] += s.logs[node];
  }
}

averaged_results test_averaged(const runner *run, const averaging *a,
                               const averaged_plan *plan) {
  const ptrdiff_t series = plan->series;
  const int nodes = a->processes * a->patterns;
  const ptrdiff_t fits = (ptrdiff_t)nodes * a->model.shapes;
  const scratch work = new_scratch(run, averaging_vectors(a));
  const averaged_job job = {
      a,
      plan,
      {.isa = run->isa,
       .a = *a,
       .at = layout_of(a),
       .nodes = nodes,
       .work = scratch_of(&work, 0),
       .records =
           run->allocate((size_t)(nodes * layout_of(a).length), sizeof(double)),
       .logs = new_doubles(run, nodes),
       .factors = new_doubles(run, nodes),
       .season_prior = new_doubles(run, a->seasons),
       .queue = new_ints(run, nodes),
       .weight = new_doubles(run, fits),
       .centre = new_doubles(run, fits),
       .scale = new_doubles(run, fits),
       .df = new_doubles(run, fits)},
      {new_doubles(run, series * a->contrasts * CONTRAST_FIELDS),
       new_doubles(run, series * effect_count(a)),
       new_doubles(run, series * a->model.shapes),
       new_doubles(run, series * a->seasons),
       new_doubles(run, series * a->processes),
       new_doubles(run, series * a->patterns)}};
  const runner serial = serial_runner(run);
  run_loop(&serial, &(loop){.run_task = averaged_task,
                            .job = &job,
                            .count = series,
                            .nanoseconds =
                                (double)fits * (500.0 + 5 * a->model.points)});
  return job.out;
}
