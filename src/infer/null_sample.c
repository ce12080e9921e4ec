#include "infer/null_sample.h"

#include "base/weights.h"

#include <math.h>

typedef struct {
  instruction_set isa;
  const null_sample *sample;
  scratch work;
  double negligible;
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

static void neighbours_task(const void *data, const task current) {
  const sample_job *job = data;
  const null_sample *s = job->sample;
  const int nodes = s->tests.model->nodes;
  const int node = (int)current.index;
  int *neighbours = s->neighbours + current.index * nodes;
  double *shares = s->mass + current.index * nodes;
  for (int k = 0; k < nodes; k++) {
    neighbours[k] = k;
  }
  s->counts[node] = nodes;
  DISPATCH(job->isa, find_shares)
  (s, node, scratch_of(&job->work, current.thread), shares);
  s->counts[node] = 0;
  for (int k = 0; k < nodes; k++) {
    if (shares[k] > job->negligible || k == node) {
      neighbours[s->counts[node]++] = k;
    }
  }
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
  const sample_job job = {
      run->isa, &s, new_scratch(run, null_sample_vectors(r, 1)), negligible};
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
      new_scratch(run, null_sample_vectors(r, sample->bundles)), 0};
  const double neighbours = (double)sample->before[r->nodes] / r->nodes;
  run_loop(run,
           &(loop){.run_task = draw_task,
                   .job = &job,
                   .count = r->nodes,
                   .nanoseconds = sample->bundles *
                                  (neighbours * bundle_nanoseconds(sample) +
                                   20.0 * r->points)});
}
