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
  const double *first = b.q + (ptrdiff_t)(r->terms - 1) * r->points;
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    const double log_prior =
        residual_df(r) * log2(b.constant[shape] / b.constant[0]);
    s->fits[current.index * r->shapes + shape] =
        (fit_terms){(float)pow(b.constant[0] / basis_at(r, 0).constant[0], -2),
                    (float)exp2(log_prior), (float)log_prior};
  }
  const ptrdiff_t shaped = (ptrdiff_t)r->shapes * r->varying;
  for (ptrdiff_t k = 0; k < shaped; k++) {
    s->cosines[current.index * shaped + k] = (float)weighted_total(
        first, b.q + (fixed_terms(r) + k) * r->points, r->points);
  }
}

// A node is not tried if its errors or its spreads, when changed alone, have
// this part of a negligible share. That spares most of a long series' planning,
// but next to none of a short one's.
static const double HOPELESS = 1e-4;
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

// Marks hopeless[2][nodes]: the kinds of errors, and then those of spreads.
static void screen_kinds(const sample_job *job, const task current,
                         double *hopeless) {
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
  memset(hopeless, 0, 2 * (size_t)nodes * sizeof *hopeless);
  for (int i = 0; i < count; i++) {
    const int k = neighbours[i];
    hopeless[errors[k] == errors[node] ? nodes + spreads[k] : errors[k]] =
        k != node && shares[i] < HOPELESS * job->negligible;
  }
}

static void neighbours_task(const void *data, const task current) {
  const sample_job *job = data;
  const regression *r = job->sample->tests.model;
  const int node = (int)current.index;
  int *neighbours = job->sample->neighbours + current.index * r->nodes;
  double *hopeless = scratch_of(&job->work, current.thread);
  const bool screened = r->points > LONGEST_UNSCREENED;
  if (screened) {
    screen_kinds(job, current, hopeless);
  }
  int tried = 0;
  for (int k = 0; k < r->nodes; k++) {
    if (!screened || k == node ||
        hopeless[job->errors[k]] + hopeless[r->nodes + job->spreads[k]] == 0) {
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
                             const int series, const uint64_t seed,
                             const double negligible) {
  const regression *r = tests->model;
  const ptrdiff_t nodes = r->nodes;
  const size_t points = (size_t)(nodes * r->points);
  const null_sample s = {
      .tests = *tests,
      .series = series,
      .bundles = (series + BUNDLE - 1) / BUNDLE,
      .seed = seed,
      .filters = run->allocate(points, sizeof(point_filter)),
      .echoes = r->partial ? run->allocate(points, sizeof(echo_filter)) : NULL,
      .q = run->allocate(points * (size_t)column_count(r), sizeof(float)),
      .fits = run->allocate((size_t)fit_count(r), sizeof(fit_terms)),
      .cosines = run->allocate((size_t)fit_count(r) * (size_t)r->varying,
                               sizeof(float)),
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
                          negligible,
                          find_kinds(run, r, same_errors),
                          find_kinds(run, r, same_spreads)};
  run_loop(run, &(loop){.run_task = neighbours_task,
                        .job = &job,
                        .count = nodes,
                        .nanoseconds = r->nodes * bundle_nanoseconds(&s)});
  s.before[0] = 0;
  for (ptrdiff_t node = 0; node < nodes; node++) {
    s.before[node + 1] = s.before[node] + s.counts[node];
  }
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
  const double neighbours = (double)sample->before[r->nodes] / r->nodes;
  run_loop(run,
           &(loop){.run_task = draw_task,
                   .job = &job,
                   .count = r->nodes,
                   .nanoseconds = sample->bundles *
                                  (neighbours * bundle_nanoseconds(sample) +
                                   20.0 * r->points)});
}
