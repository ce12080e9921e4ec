#include "infer/pool_changes.h"

#include "base/weights.h"
#include "infer/shared.h"

#include <math.h>
#include <string.h>

static const double *evidence_of(const change_plan *plan, const int which,
                                 const ptrdiff_t study) {
  return plan->each[which].evidence +
         study * evidence_length(plan->grid, plan->contrasts);
}

// Writes a study's logs[grid] with no drift: of the prior, times the likelihood
// raised to a `power`.
static void grid_logs(const change_plan *plan, const ptrdiff_t study,
                      const double power, double *logs) {
  for (int k = 0; k < plan->grid; k++) {
    logs[k] = log(plan->prior[k]);
  }
  for (int i = 0; i < plan->cases; i++) {
    const double *likelihood = evidence_of(plan, i, study);
    for (int k = 0; k < plan->grid; k++) {
      logs[k] += power * log(likelihood[k]);
    }
  }
}

// Innovations are taken under plain AR(1) errors, with rho rounded to a tenth
// so that many studies share few filters.
enum { TENTHS = 20 };

typedef struct {
  int *node;            // [studies]
  regression *models;   // [cases]
  contrast **contrasts; // [cases][contrasts]
  double *work;         // for a drifting_case
} whitening;

static const double *ones(const runner *run, const int count) {
  double *x = new_doubles(run, count);
  for (int i = 0; i < count; i++) {
    x[i] = 1;
  }
  return x;
}

static whitening new_whitening(const runner *run, const change_plan *plan,
                               const double *rho) {
  whitening w = {new_ints(run, plan->studies),
                 run->allocate((size_t)plan->cases, sizeof(regression)),
                 run->allocate((size_t)plan->cases, sizeof(contrast *)), NULL};
  double *used = new_doubles(run, TENTHS);
  int nodes = 0;
  for (int study = 0; study < plan->studies; study++) {
    const double rounded = fmin(fmax(round(10 * rho[study]) / 10, -0.9), 0.95);
    while (w.node[study] < nodes && used[w.node[study]] != rounded) {
      w.node[study]++;
    }
    used[w.node[study]] = rounded;
    nodes += w.node[study] == nodes;
  }
  int longest = TENTHS;
  for (int i = 0; i < plan->cases; i++) {
    longest = plan->each[i].points > longest ? plan->each[i].points : longest;
  }
  w.work = new_doubles(run, 2 * (ptrdiff_t)longest + plan->drifts.knots + 1);
  const double *unit = ones(run, longest);
  const double *none = new_doubles(run, TENTHS);
  const int *group = new_ints(run, longest);
  const runner quiet = {
      .isa = run->isa, .threads = 1, .allocate = run->allocate};
  for (int i = 0; i < plan->cases; i++) {
    const regression *own = &plan->each[i].model;
    w.models[i] = (regression){.points = own->points,
                               .terms = own->terms,
                               .nodes = nodes,
                               .groups = 1,
                               .shapes = 1,
                               .times = own->times,
                               .columns = own->columns,
                               .prior = unit,
                               .weights = unit,
                               .rounding_sd = own->rounding_sd,
                               .group = group,
                               .rho = used,
                               .noise = none,
                               .spread = unit};
    prepare_regression(&quiet, w.models + i);
    w.contrasts[i] = new_contrasts(run, w.models + i, plan->each[i].vectors,
                                   plan->contrasts);
  }
  return w;
}

static shared_shocks study_shocks(const runner *run, const change_plan *plan,
                                  const whitening *w, const ptrdiff_t study,
                                  const slot_sums *counts) {
  slot_sums sums = new_slot_sums(run, plan->slots);
  for (int i = 0; i < plan->cases; i++) {
    const pooled_case *c = plan->each + i;
    const int fitted = c->model.points;
    const double norm = residual_norm(w->models + i, w->node[study],
                                      c->values + study * fitted, w->work);
    add_to_slots(&sums, c->slot, w->work, fitted,
                 sqrt(c->points) / (norm + 1e-300));
  }
  return find_shocks(&sums, counts);
}

// The covariance of the cases' estimates if their innovations were the same.
static double overlap(const runner *run, const change_plan *plan,
                      const whitening *w, const ptrdiff_t study,
                      const int which, const double *variances) {
  slot_sums sums = new_slot_sums(run, plan->slots);
  const ptrdiff_t node = w->node[study];
  for (int i = 0; i < plan->cases; i++) {
    const regression *r = w->models + i;
    const contrast *c = w->contrasts[i] + which;
    contrast_weights(r, c, node, w->work);
    add_to_slots(&sums, plan->each[i].slot, w->work, r->points,
                 sqrt(variances[i]) / (c->se[node] + 1e-300));
  }
  return fmax(cross_products(&sums), 0);
}

// One study under every pair of a point of the grid and a drift.
typedef struct {
  const change_plan *plan;
  ptrdiff_t study;
  double discount;
  scratch space;
  double *fits;    // [grid][drift_fit_length()]
  double *weights; // [grid] with no drift, and then [grid][drifts.count]
  // [grid], over the drifts and none: the weight, and the same times the share
  // of the cases' own variance that is left.
  double *at_point, *left;
  double *drift; // [knots]: its mean
} mixture;

static const double *sums_at(const mixture *m, const ptrdiff_t k) {
  const change_plan *plan = m->plan;
  return plan->drift_sums +
         (m->study * plan->grid + k) *
             drift_length(plan->drifts.knots, plan->contrasts);
}

static double fit_of(const mixture *m, const ptrdiff_t k, const ptrdiff_t field,
                     const ptrdiff_t drift) {
  return m->fits[k * drift_fit_length(&m->plan->drifts) +
                 field * m->plan->drifts.count + drift];
}

typedef struct {
  instruction_set isa;
  const mixture *mixed;
} drift_job;

static void drift_task(const void *data, const task current) {
  const drift_job *job = data;
  const mixture *m = job->mixed;
  const drift_priors *priors = &m->plan->drifts;
  DISPATCH(job->isa, fit_drifts)
  (priors, sums_at(m, current.index), m->discount,
   scratch_of(&m->space, current.thread),
   m->fits + current.index * drift_fit_length(priors));
}

static void weigh_mixture(const runner *run, mixture *m, const double excess) {
  const change_plan *plan = m->plan;
  const ptrdiff_t grid = plan->grid;
  const int knots = plan->drifts.knots;
  run_loop(run, &(loop){.run_task = drift_task,
                        .job = &(drift_job){run->isa, m},
                        .count = grid,
                        .nanoseconds = 2.0 * knots * knots * knots});
  const ptrdiff_t drifts = plan->drifts.count;
  double *pairs = m->weights + grid;
  grid_logs(plan, m->study, 1, m->weights);
  for (ptrdiff_t pair = 0; pair < grid * drifts; pair++) {
    pairs[pair] = m->weights[pair / drifts] +
                  log(plan->drift_odds[pair % drifts]) +
                  fit_of(m, pair / drifts, DRIFT_LOG_RATIO, pair % drifts);
  }
  weigh_logs(m->weights, grid * (1 + drifts));
  // Cases that move together say less about rho than as many others would.
  grid_logs(plan, m->study, 1 / (1 + excess), m->at_point);
  weigh_logs(m->at_point, grid);
  double none = 0;
  for (ptrdiff_t k = 0; k < grid; k++) {
    none += m->weights[k];
  }
  memset(m->drift, 0, (size_t)knots * sizeof(double));
  for (ptrdiff_t k = 0; k < grid; k++) {
    m->weights[k] = m->left[k] = m->at_point[k] *= none;
    for (ptrdiff_t j = 0; j < drifts; j++) {
      const double weight = pairs[k * drifts + j];
      m->at_point[k] += weight;
      m->left[k] += weight * fit_of(m, k, DRIFT_LEFT, j);
      for (int knot = 0; knot < knots; knot++) {
        m->drift[knot] += weight * fit_of(m, k, DRIFT_FIELDS + knot, j);
      }
    }
  }
}

// The parts with no drift, and each case averaged over the grid.
static void sum_cases(const mixture *m, const int which,
                      const pooled_changes *out) {
  const change_plan *plan = m->plan;
  const ptrdiff_t grid = plan->grid;
  const ptrdiff_t column = m->study * plan->contrasts + which;
  const ptrdiff_t first = column * out->parts;
  memcpy(out->weights + first, m->weights, (size_t)grid * sizeof(double));
  for (int i = 0; i < plan->cases; i++) {
    const double *own =
        evidence_of(plan, i, m->study) + evidence_length(plan->grid, which);
    const double *estimate = own + EVIDENCE_ESTIMATE * grid;
    const double *variance = own + EVIDENCE_VARIANCE * grid;
    for (ptrdiff_t k = 0; k < grid; k++) {
      out->estimate[first + k] += estimate[k];
      out->variance[first + k] += variance[k];
      out->doubt[first + k] += own[EVIDENCE_VARIANCE_VARIANCE * grid + k];
    }
    out->estimates[column * plan->cases + i] =
        weighted_total(m->at_point, estimate, grid);
    out->variances[column * plan->cases + i] =
        weighted_total(m->left, variance, grid);
  }
}

// The part of one drift has the mean and variance of its mixture over the grid.
static void sum_drift(const mixture *m, const int which, const ptrdiff_t j,
                      const pooled_changes *out) {
  const change_plan *plan = m->plan;
  const int knots = plan->drifts.knots;
  const ptrdiff_t first = (m->study * plan->contrasts + which) * out->parts;
  const ptrdiff_t part = first + plan->grid + j;
  double total = 0;
  for (ptrdiff_t k = 0; k < plan->grid; k++) {
    const double weight =
        m->weights[plan->grid + k * plan->drifts.count + j] + 1e-100;
    const double *effect = sums_at(m, k) + drift_row(knots, knots + 1 + which);
    double apart = out->estimate[first + k] - out->estimate[part];
    for (int knot = 0; knot < knots; knot++) {
      apart -= effect[knot] * fit_of(m, k, DRIFT_FIELDS + knot, j);
    }
    const double left = fit_of(m, k, DRIFT_LEFT, j);
    const double variance = out->variance[first + k];
    total += weight;
    const double share = weight / total;
    out->estimate[part] += share * apart;
    out->variance[part] +=
        share *
        (left * variance + (1 - share) * apart * apart - out->variance[part]);
    out->doubt[part] +=
        share * (left * left * out->doubt[first + k] - out->doubt[part]);
    out->drifting[part] +=
        share *
        (fit_of(m, k, DRIFT_FIELDS + knots + which, j) - out->drifting[part]);
  }
  out->weights[part] = total;
  if (plan->held) {
    out->drifting[part] += pow(out->estimate[part] - out->estimate[first], 2);
    out->estimate[part] = out->estimate[first];
  }
}

// Takes the mean drift out of each case's estimate. That is done under plain
// errors, so the estimates are then moved together to the mixture's mean.
static void steady_cases(const mixture *m, const whitening *w, const int which,
                         double *effect, const pooled_changes *out) {
  const change_plan *plan = m->plan;
  const ptrdiff_t column = m->study * plan->contrasts + which;
  double *estimates = out->estimates + column * plan->cases;
  double *removed = out->removed + column * plan->cases;
  const double *variances = out->variances + column * plan->cases;
  double missed =
      weighted_total(out->weights + column * out->parts,
                     out->estimate + column * out->parts, out->parts);
  double count = 0;
  for (int i = 0; i < plan->cases; i++) {
    const pooled_case *c = plan->each + i;
    drift_effect(&(drifting_case){w->models + i, plan->drifts.knots,
                                  c->position, w->work},
                 w->contrasts[i] + which, w->node[m->study],
                 c->values + m->study * c->model.points, effect);
    removed[i] = weighted_total(effect, m->drift, plan->drifts.knots);
    estimates[i] -= removed[i];
    missed -= estimates[i];
    count += variances[i] > 0;
  }
  for (int i = 0; i < plan->cases; i++) {
    estimates[i] +=
        variances[i] > 0 ? plan->each[i].shares[which] * missed / count : 0;
  }
}

// Gives each case's estimate and variance without its share.
static void unweigh_cases(const change_plan *plan, const ptrdiff_t column,
                          const pooled_changes *out) {
  for (int i = 0; i < plan->cases; i++) {
    const ptrdiff_t at = column * plan->cases + i;
    const double share = plan->each[i].shares[column % plan->contrasts];
    if (out->variances[at] > 0) {
      out->shares[at] = share;
      out->estimates[at] /= share;
      out->removed[at] /= share;
      out->variances[at] /= share * share;
    }
  }
}

pooled_changes new_pooled_changes(const runner *run, const int cases,
                                  const int parts, const int contrasts,
                                  const int studies) {
  const ptrdiff_t columns = (ptrdiff_t)studies * contrasts;
  return (pooled_changes){.cases = cases,
                          .parts = parts,
                          .columns = (int)columns,
                          .weights = new_doubles(run, columns * parts),
                          .estimate = new_doubles(run, columns * parts),
                          .variance = new_doubles(run, columns * parts),
                          .doubt = new_doubles(run, columns * parts),
                          .drifting = new_doubles(run, columns * parts),
                          .estimates = new_doubles(run, columns * cases),
                          .variances = new_doubles(run, columns * cases),
                          .shares = new_doubles(run, columns * cases),
                          .removed = new_doubles(run, columns * cases),
                          .covariance = new_doubles(run, columns),
                          .rho = new_doubles(run, studies),
                          .correlation = new_doubles(run, studies)};
}

pooled_changes pool_changes(const runner *run, const change_plan *plan) {
  const ptrdiff_t grid = plan->grid;
  const int knots = plan->drifts.knots;
  pooled_changes out =
      new_pooled_changes(run, plan->cases, plan->grid + plan->drifts.count,
                         plan->contrasts, plan->studies);
  slot_sums counts = new_slot_sums(run, plan->slots);
  for (int i = 0; i < plan->cases; i++) {
    add_to_slots(&counts, plan->each[i].slot, NULL, plan->each[i].points, 1);
  }
  out.points = counts.squares / plan->cases;
  mixture m = {.plan = plan,
               .space = new_scratch(run, drift_length(knots, plan->contrasts)),
               .fits = new_doubles(run, grid * drift_fit_length(&plan->drifts)),
               .weights = new_doubles(run, grid * (1 + plan->drifts.count)),
               .at_point = new_doubles(run, grid),
               .left = new_doubles(run, grid),
               .drift = new_doubles(run, knots)};
  for (int study = 0; study < plan->studies; study++) {
    grid_logs(plan, study, 1, m.weights);
    weigh_logs(m.weights, grid);
    out.rho[study] = sin(weighted_total(m.weights, plan->angle, grid));
  }
  const whitening w = new_whitening(run, plan, out.rho);
  double *effect = new_doubles(run, knots);
  for (; m.study < plan->studies; m.study++) {
    const runner part =
        part_of_run(run, (double)m.study / plan->studies, 1.0 / plan->studies);
    const shared_shocks shocks = study_shocks(run, plan, &w, m.study, &counts);
    out.correlation[m.study] = shocks.correlation;
    // Knots further apart than the times miss the shocks between them.
    m.discount = 1 + (knots < plan->slots) * shocks.allowed *
                         cross_products(&counts) / counts.squares;
    weigh_mixture(&part, &m, shocks.excess);
    out.rho[m.study] = sin(weighted_total(m.at_point, plan->angle, grid));
    for (int which = 0; which < plan->contrasts; which++) {
      const ptrdiff_t column = m.study * plan->contrasts + which;
      sum_cases(&m, which, &out);
      for (int j = 0; j < plan->drifts.count; j++) {
        sum_drift(&m, which, j, &out);
      }
      if (!plan->held) {
        steady_cases(&m, &w, which, effect, &out);
      }
      out.covariance[column] =
          shocks.allowed * overlap(run, plan, &w, m.study, which,
                                   out.variances + column * plan->cases);
      unweigh_cases(plan, column, &out);
    }
  }
  return out;
}
