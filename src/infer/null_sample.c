#include "infer/null_sample.h"

#include "base/weights.h"

#include <math.h>
#include <string.h>

typedef struct {
  instruction_set isa;
  const null_sample *sample;
  scratch work;
  double negligible;
  const int *errors, *spreads; // [nodes]: see find_kinds()
} sample_job;

static void copy_task(const void *data, const task current) {
  const null_sample *s = data;
  const regression *r = s->tests.model;
  const node_basis b = basis_at(r, current.index);
  const ptrdiff_t cells = column_count(r) * r->points;
  for (int i = 0; i < r->points; i++) {
    s->filters[current.index * r->points + i] =
        (point_filter){(float)b.scale[i], (float)(b.scale[i] * b.carry[i]),
                       (float)b.gain[i], (float)(b.carry[i] * (1 - b.gain[i]))};
  }
  for (int i = 0; b.cycles && i < r->points; i++) {
    const double carry = ECHO(b, i, CARRY);
    const double gain = ECHO(b, i, GAIN);
    s->echoes[current.index * r->points + i] = (echo_filter){
        (float)(b.scale[i] * carry), (float)(carry * (1 - b.gain[i])),
        (float)gain, (float)(ECHO(b, i, OF_STATE) - gain * b.carry[i]),
        (float)(ECHO(b, i, OF_ECHO) - gain * carry)};
  }
  for (ptrdiff_t k = 0; k < cells; k++) {
    // Subnormal floats are slow.
    s->q[current.index * cells + k] = fabs(b.q[k]) < 1e-20 ? 0 : (float)b.q[k];
  }
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    s->fits[current.index * r->shapes + shape] = (fit_terms){
        (float)pow(b.constant[shape] / basis_at(r, 0).constant[0], 2),
        (float)pow(b.constant[shape] / b.constant[0], residual_df(r))};
  }
}

// `step` holds the whitened values of a step at the fit's node.
static void copy_contrast(const regression *r, const contrast *c,
                          const ptrdiff_t fit, const double *step,
                          contrast_terms *out) {
  const ptrdiff_t loaded = loaded_terms(r);
  const double *loadings = c->loadings + (fit + 1) * r->terms - loaded;
  *out = (contrast_terms){.se = (float)(c->se[fit] / c->se[0])};
  for (ptrdiff_t k = 0; k < loaded; k++) {
    out->loadings[k] = (float)(loadings[k] / c->se[fit]);
  }
  for (ptrdiff_t k = 0; r->shapes > 1 && k < loaded; k++) {
    const ptrdiff_t column = column_of(r, fit % r->shapes, fixed_terms(r) + k);
    const float own = (float)weighted_total(
        step, basis_at(r, fit / r->shapes).q + column * r->points, r->points);
    out->loadings[loaded + k] = own;
    out->step += own * out->loadings[k];
    out->reach += own * own;
  }
}

static void contrasts_task(const void *data, const task current) {
  const sample_job *job = data;
  const null_sample *s = job->sample;
  const regression *r = s->tests.model;
  const ptrdiff_t first = current.index * r->shapes;
  double *step = scratch_of(&job->work, current.thread);
  for (int which = 0; which < s->tests.count; which++) {
    const contrast *c = s->tests.contrasts + which;
    if (r->shapes > 1) {
      contrast_weights(r, c, first, step);
      for (int i = 0; i < r->points; i++) {
        step[i] /= c->se[first];
      }
    }
    for (ptrdiff_t fit = first; fit < first + r->shapes; fit++) {
      copy_contrast(r, c, fit, step, terms_of(s, which, fit));
    }
  }
}

static void take_contrasts(const runner *run, const sample_job *job,
                           null_sample *s, const contrast *contrasts,
                           const int count) {
  const regression *r = s->tests.model;
  const ptrdiff_t floats = r->shapes * contrast_floats(r) * count;
  s->tests.contrasts = contrasts;
  s->tests.count = count;
  s->contrasts = run->allocate((size_t)(r->nodes * floats + 1), sizeof(float));
  run_loop(run, &(loop){.run_task = contrasts_task,
                        .job = job,
                        .count = r->nodes,
                        .nanoseconds = 1.0 + (double)floats * 5});
}

// A node is not tried if the shares of its errors and of its spreads, each
// changed alone, multiply to this part of a negligible one. That spares most of
// a long series' planning, but next to none of a short one's.
static const double HOPELESS = 1e-3;
enum { LONGEST_UNSCREENED = 120 };

static bool same_errors(const regression *r, const int a, const int b) {
  return r->rho[a] == r->rho[b] && r->noise[a] == r->noise[b] &&
         (!r->partial || r->partial[a] == r->partial[b]);
}

static bool same_spreads(const regression *r, const int a, const int b) {
  bool same = true;
  for (ptrdiff_t group = 0; same && group < r->groups; group++) {
    same = r->spread[group * r->nodes + a] == r->spread[group * r->nodes + b];
  }
  return same;
}

// For each node, the first that is the `same`.
static const int *find_kinds(const runner *run, const regression *r,
                             bool (*same)(const regression *, int, int)) {
  int *kinds = new_ints(run, r->nodes);
  for (int node = 0; node < r->nodes; node++) {
    while (!same(r, kinds[node], node)) {
      kinds[node]++;
    }
  }
  return kinds;
}

// The largest share of each of the first `count` neighbours of the task's node.
static const double *try_neighbours(const sample_job *job, const task current,
                                    const int count) {
  const null_sample *s = job->sample;
  s->counts[current.index] = count;
  double *shares = s->mass + current.index * s->tests.model->nodes;
  DISPATCH(job->isa, find_shares)
  (s, (int)current.index, scratch_of(&job->work, current.thread), shares);
  return shares;
}

// Writes alone[2][nodes]: the share of each kind of errors, and then of
// spreads. It is 1 for a kind that does not occur with the node's own.
static void screen_kinds(const sample_job *job, const task current,
                         double *alone) {
  const int nodes = job->sample->tests.model->nodes;
  const int node = (int)current.index;
  int *neighbours = job->sample->neighbours + current.index * nodes;
  const int *errors = job->errors;
  const int *spreads = job->spreads;
  int count = 0;
  for (int k = 0; k < nodes; k++) {
    if (errors[k] == errors[node] || spreads[k] == spreads[node]) {
      neighbours[count++] = k;
    }
  }
  const double *shares = try_neighbours(job, current, count);
  for (int k = 0; k < 2 * nodes; k++) {
    alone[k] = 1;
  }
  for (int i = 0; i < count; i++) {
    const int k = neighbours[i];
    alone[errors[k] == errors[node] ? nodes + spreads[k] : errors[k]] =
        k == node ? 1 : shares[i];
  }
}

static void neighbours_task(const void *data, const task current) {
  const sample_job *job = data;
  const regression *r = job->sample->tests.model;
  const int node = (int)current.index;
  int *neighbours = job->sample->neighbours + current.index * r->nodes;
  double *alone = scratch_of(&job->work, current.thread);
  const bool screened = r->points > LONGEST_UNSCREENED;
  if (screened) {
    screen_kinds(job, current, alone);
  }
  int tried = 0;
  for (int k = 0; k < r->nodes; k++) {
    if (!screened || k == node ||
        alone[job->errors[k]] * alone[r->nodes + job->spreads[k]] >=
            HOPELESS * job->negligible) {
      neighbours[tried++] = k;
    }
  }
  const double *shares = try_neighbours(job, current, tried);
  int kept = 0;
  for (int i = 0; i < tried; i++) {
    if (shares[i] > job->negligible || neighbours[i] == node) {
      neighbours[kept++] = neighbours[i];
    }
  }
  job->sample->counts[node] = kept;
}

// The rough time of one bundle at one node.
static double bundle_nanoseconds(const null_sample *s) {
  const regression *r = s->tests.model;
  return r->points * (1 + 0.2 * (double)column_count(r)) +
         10.0 * r->shapes * s->tests.count;
}

null_sample plan_null_sample(const runner *run, const contrast_tests *tests,
                             const sample_plan *plan) {
  const regression *r = tests->model;
  const ptrdiff_t nodes = r->nodes;
  const size_t points = (size_t)(nodes * r->points);
  null_sample s = {
      .tests = *tests,
      .series = plan->series,
      .seed = plan->seed,
      .filters = run->allocate(points, sizeof(point_filter)),
      .echoes = r->partial ? run->allocate(points, sizeof(echo_filter)) : NULL,
      .q = run->allocate(points * (size_t)column_count(r), sizeof(float)),
      .fits = run->allocate((size_t)fit_count(r), sizeof(fit_terms)),
      .neighbours = run->allocate((size_t)(nodes * nodes), sizeof(int)),
      .counts = new_ints(run, nodes),
      .mass = run->allocate((size_t)(nodes * nodes), sizeof(double)),
      .before = run->allocate((size_t)nodes + 1, sizeof(ptrdiff_t))};
  run_loop(run,
           &(loop){.run_task = copy_task,
                   .job = &s,
                   .count = nodes,
                   .nanoseconds = r->points * (4.0 + (double)column_count(r))});
  const sample_job job = {run->isa,
                          &s,
                          new_scratch(run, null_sample_vectors(r, 1)),
                          plan->negligible,
                          find_kinds(run, r, same_errors),
                          find_kinds(run, r, same_spreads)};
  // The neighbours must not depend on which contrasts are asked for.
  double *last = new_doubles(run, r->terms);
  last[r->terms - 1] = 1;
  take_contrasts(run, &job, &s, new_contrasts(run, r, last, 1), 1);
  run_loop(run, &(loop){.run_task = neighbours_task,
                        .job = &job,
                        .count = nodes,
                        .nanoseconds = r->nodes * bundle_nanoseconds(&s)});
  s.before[0] = 0;
  for (ptrdiff_t node = 0; node < nodes; node++) {
    s.before[node + 1] = s.before[node] + pair_count(&s, node);
  }
  const double room =
      plan->most_fits / (2.0 * BUNDLE * (double)s.before[nodes]);
  s.bundles = (int)ceil(fmin(room, (double)plan->series / BUNDLE));
  take_contrasts(run, &job, &s, tests->contrasts, tests->count);
  return s;
}

static void draw_task(const void *data, const task current) {
  const sample_job *job = data;
  DISPATCH(job->isa, draw_bundles)
  (job->sample, (int)current.index, scratch_of(&job->work, current.thread));
}

void draw_null_sample(const runner *run, const null_sample *sample) {
  const regression *r = sample->tests.model;
  const sample_job job = {
      run->isa, sample,
      .work = new_scratch(run, null_sample_vectors(r, sample->bundles))};
  const double neighbours = 2 * (double)sample->before[r->nodes] / r->nodes;
  run_loop(run,
           &(loop){.run_task = draw_task,
                   .job = &job,
                   .count = r->nodes,
                   .nanoseconds = sample->bundles *
                                  (neighbours * bundle_nanoseconds(sample) +
                                   20.0 * r->points)});
}
