#include "infer/calibrate.h"

#include "estimate/skew_normal.h"
#include "simulate/ar_study.h"

#include <math.h>
#include <string.h>

typedef struct {
  double variances[2];
  double surfaces[MAX_SURFACES]; // the node's value for each smoothed surface
} node_summary;

typedef struct {
  instruction_set isa;
  const calibration_plan *plan;
  int order;
  ptrdiff_t stride;
  double *logits; // [nodes][order][stride]
  node_summary *summaries;
  scratch work;
  // For a pass of the correction's fit:
  const calibration *trial;
  int used;
} calibration_job;

static double *node_logits(const calibration_job *job, const int64_t node) {
  return job->logits + node * job->order * job->stride;
}

static void simulate_node(const void *data, const task current) {
  const calibration_job *job = data;
  const calibration_plan *plan = job->plan;
  const double *psi = plan->psi + 2 * current.index;
  model process = gaussian_ar2(psi[0], psi[1]);
  process.noise_sd = plan->noise[current.index];
  const ar_source source = {plan->design, &process, AR_LOGITS, NULL};
  const uint64_t seed = derive_seed(plan->seed, (uint64_t)current.index);
  const int rounds = series_rounds(plan->design->series.length);
  double *logits = node_logits(job, current.index);
  for (int64_t i = 0; i < block_count(plan->replicates, rounds); i++) {
    const block b = nth_block(seed, i, rounds, plan->replicates);
    DISPATCH(job->isa, ar_block)
    (&source, &b, scratch_of(&job->work, current.thread), logits + b.first,
     job->stride);
  }

  node_summary *summary = job->summaries + current.index;
  double spread[3];
  DISPATCH(job->isa, node_spread)
  (logits, job->order, plan->replicates, job->stride, spread);
  for (int which = 0; which < job->order; which++) {
    const skew_normal fit = fit_skew_normal(
        job->isa, logits + which * job->stride, plan->replicates);
    double *shape = summary->surfaces + shape_surface(job->order, which);
    shape[0] = fit.mean;
    shape[1] = fit.sd;
    shape[2] = fit.log_xi;
    summary->variances[which] = spread[which];
  }
  summary->surfaces[MAX_SURFACES - 1] = 2 * atanh(spread[2]);
}

static bool smooth_shapes(const calibration_job *job, calibration *out) {
  const int terms = term_count(job->order);
  normal_equations systems[MAX_SURFACES] = {0};
  for (ptrdiff_t node = 0; node < job->plan->nodes; node++) {
    const double *psi = job->plan->psi + 2 * node;
    const double logits[] = {2 * atanh(psi[0]), 2 * atanh(psi[1])};
    double row[MAX_TERMS];
    DISPATCH(job->isa, hermite_terms)(job->order, logits, row);
    for (int k = job->order; k < surface_count(job->order); k++) {
      add_observation(systems + k, terms, row, job->summaries[node].surfaces[k],
                      1);
    }
  }
  bool solved = true;
  for (int k = job->order; k < surface_count(job->order); k++) {
    solved &= solve_normal_equations(systems + k, terms, 0, out->surfaces[k]);
  }
  return solved;
}

static void linearise_node(const void *data, const task current) {
  const calibration_job *job = data;
  normal_equations *systems = (normal_equations *)current.sums;
  for (int which = 0;
       which < job->order && job->plan->corrects[current.index] != 0; which++) {
    double mean[1 + MAX_TERMS];
    DISPATCH(job->isa, node_mean)
    (node_logits(job, current.index), job->order, job->used, job->stride, which,
     job->trial->surfaces[which], mean);
    add_observation(systems + which, term_count(job->order), mean + 1,
                    job->plan->psi[2 * current.index + which] - mean[0],
                    1 / job->summaries[current.index].variances[which]);
  }
}

// A steep penalty wherever the AR(1) cubic rises too slowly keeps it monotone.
static void penalise_descent(const calibration_job *job,
                             normal_equations *system) {
  const int steps = 200;
  const double width = 2 * LOGIT_REACH / steps;
  for (int step = 0; step < steps; step++) {
    const double from = step * width - LOGIT_REACH;
    double left[MAX_TERMS];
    double rise[MAX_TERMS];
    DISPATCH(job->isa, hermite_terms)(1, (double[]){from}, left);
    DISPATCH(job->isa, hermite_terms)(1, (double[]){from + width}, rise);
    double shortfall = 0.1;
    for (int k = 0; k < term_count(1); k++) {
      rise[k] = (rise[k] - left[k]) / width;
      shortfall -= job->trial->surfaces[0][k] * rise[k];
    }
    if (shortfall > 0) {
      add_observation(system, term_count(1), rise, shortfall, 100);
    }
  }
}

// No correction at all: each logit is its own first-degree term.
static calibration identity(const int order) {
  return (calibration){.order = order,
                       .surfaces = {[0][1] = 1, [1][4] = order == 2}};
}

static void penalise_size(const calibration_job *job,
                          normal_equations *systems) {
  const calibration none = identity(job->order);
  for (int which = 0; which < job->order; which++) {
    for (int k = 0; k < term_count(job->order); k++) {
      double row[MAX_TERMS] = {0};
      row[k] = 1;
      add_observation(systems + which, term_count(job->order), row,
                      none.surfaces[which][k] - job->trial->surfaces[which][k],
                      job->plan->ridge * job->plan->nodes);
    }
  }
}

static void linearise(const runner *run, calibration_job *job,
                      const calibration *trial, normal_equations *systems) {
  const size_t bytes = (size_t)job->order * sizeof *systems;
  memset(systems, 0, bytes);
  job->trial = trial;
  run_loop(run, &(loop){.run_task = linearise_node,
                        .job = job,
                        .count = job->plan->nodes,
                        .nanoseconds = 2.0 * job->order * job->used,
                        .sum_count = (int)(bytes / sizeof(double)),
                        .totals = (double *)systems});
  if (job->order == 1) {
    penalise_descent(job, systems);
  }
  penalise_size(job, systems);
  job->trial = NULL;
}

// The fit of one coefficient's correction. The two of AR(2) are separate
// problems that share their passes through the data.
typedef struct {
  normal_equations system; // linearised at the best surface so far
  double damping;
  bool settled;
} descent;

// Levenberg and Marquardt's damped Gauss-Newton step from `best` to `trial`.
static bool propose(descent *d, const int terms, const double *best,
                    double *trial) {
  double step[MAX_TERMS];
  if (!solve_normal_equations(&d->system, terms, d->damping, step)) {
    return false;
  }
  double gain = 0;
  for (int k = 0; k < terms; k++) {
    gain += step[k] * d->system.moments[k];
    trial[k] = best[k] + step[k];
  }
  d->settled = gain < 1e-5 * d->system.squares;
  return true;
}

// Improves `best` on the first job->used estimates of each node.
static bool fit_correction(const runner *run, calibration_job *job,
                           calibration *best, double *objective) {
  descent fits[2] = {{.system.squares = INFINITY, .damping = 1e-6},
                     {.system.squares = INFINITY,
                      .damping = 1e-6,
                      .settled = job->order == 1}};
  calibration trial = *best;
  for (int pass = 0; pass < 100 && !(fits[0].settled && fits[1].settled);
       pass++) {
    normal_equations systems[2];
    linearise(run, job, &trial, systems);
    for (int which = 0; which < job->order; which++) {
      descent *d = fits + which;
      const bool better = systems[which].squares <= d->system.squares;
      d->damping = better ? d->damping / 10 : fmax(10 * d->damping, 1e-4);
      if (better) {
        d->system = systems[which];
        memcpy(best->surfaces[which], trial.surfaces[which],
               sizeof *trial.surfaces);
      }
      if (!propose(d, term_count(job->order), best->surfaces[which],
                   trial.surfaces[which])) {
        return false;
      }
    }
  }
  *objective =
      fits[0].system.squares + (job->order == 2 ? fits[1].system.squares : 0);
  return true;
}

bool calibrate(const runner *run, const calibration_plan *plan,
               calibration *out, double *objective) {
  const ar_design *design = plan->design;
  const model any = gaussian_ar2(0, 0);
  const ptrdiff_t stride = padded(plan->replicates);
  calibration_job job = {
      .isa = run->isa,
      .plan = plan,
      .order = design->order,
      .stride = stride,
      .logits = run->allocate((size_t)(stride * design->order * plan->nodes),
                              sizeof(double)),
      .summaries = run->allocate((size_t)plan->nodes, sizeof(node_summary)),
      .work = new_scratch(run, ar_vectors(design, &any))};
  run_loop(run,
           &(loop){.run_task = simulate_node,
                   .job = &job,
                   .count = plan->nodes,
                   .nanoseconds = ar_nanoseconds(design) * plan->replicates});

  *out = identity(design->order);
  // A small share of the estimates gets close cheaply.
  job.used = plan->replicates / 16;
  if (job.used >= 256 && !fit_correction(run, &job, out, objective)) {
    return false;
  }
  job.used = plan->replicates;
  return fit_correction(run, &job, out, objective) && smooth_shapes(&job, out);
}
