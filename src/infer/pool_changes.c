#include "infer/pool_changes.h"

#include "base/weights.h"
#include "infer/shared.h"

#include <math.h>

// Averages one contrast over the fits at each point of the grid. `shares` sum
// to 1 at each point. A contrast in shapes keeps the case's own estimate,
// `kept`, at every point; its distance from the fits there adds to the
// variance.
static void mix_fits(const regression *r, const int grid, const double *shares,
                     const double *estimates, const double *errors,
                     const double kept, double *out) {
  double *estimate = out + (ptrdiff_t)EVIDENCE_ESTIMATE * grid;
  double *variance = out + (ptrdiff_t)EVIDENCE_VARIANCE * grid;
  double *doubt = out + (ptrdiff_t)EVIDENCE_DOUBT * grid;
  for (int fit = 0; fit < fit_count(r); fit++) {
    const int k = fit / r->shapes % grid;
    const double own = errors[fit] * errors[fit];
    estimate[k] += shares[fit] * estimates[fit];
    variance[k] += shares[fit] * own;
    doubt[k] += shares[fit] * own * own * (1 + 2.0 / residual_df(r));
  }
  for (int k = 0; k < grid; k++) {
    doubt[k] -= variance[k] * variance[k];
    if (r->varying > 0 && variance[k] > 0) {
      estimate[k] = kept;
    }
  }
  for (int fit = 0; fit < fit_count(r); fit++) {
    const int k = fit / r->shapes % grid;
    const double apart = estimates[fit] - estimate[k];
    variance[k] += shares[fit] * apart * apart;
  }
}

void find_evidence(const runner *run, const contrast_tests *tests,
                   const int grid, const double *prior, const double *values,
                   const int studies, double *evidence) {
  const regression *r = tests->model;
  const ptrdiff_t fits = fit_count(r);
  const regression_results found = new_results(run, tests, studies, true);
  test_contrasts(run, tests, NAN, values, studies, &found);
  for (ptrdiff_t study = 0; study < studies; study++) {
    double *likelihood = evidence + study * evidence_length(grid, tests->count);
    double *shares = found.likelihood + study * fits;
    for (int fit = 0; fit < fits; fit++) {
      shares[fit] *= prior[fit / r->shapes];
      likelihood[fit / r->shapes % grid] += shares[fit];
    }
    for (int fit = 0; fit < fits; fit++) {
      shares[fit] /= likelihood[fit / r->shapes % grid];
    }
    for (int which = 0; which < tests->count; which++) {
      const ptrdiff_t row = study * tests->count + which;
      mix_fits(r, grid, shares, found.node_estimates + row * fits,
               found.node_errors + row * fits,
               found.contrasts[row * CONTRAST_FIELDS + CONTRAST_ESTIMATE],
               likelihood + evidence_length(grid, which));
    }
  }
}

static const double *evidence_of(const change_plan *plan, const int which,
                                 const ptrdiff_t study) {
  return plan->each[which].evidence +
         study * evidence_length(plan->grid, plan->contrasts);
}

// Writes a study's weights[grid], with its likelihood raised to a `power`.
static void weigh_grid(const change_plan *plan, const ptrdiff_t study,
                       const double power, double *weights) {
  for (int k = 0; k < plan->grid; k++) {
    weights[k] = log(plan->prior[k]);
  }
  for (int i = 0; i < plan->cases; i++) {
    const double *likelihood = evidence_of(plan, i, study);
    for (int k = 0; k < plan->grid; k++) {
      weights[k] += power * log(likelihood[k]);
    }
  }
  weigh_logs(weights, plan->grid);
}

// Innovations are taken under plain AR(1) errors, with rho rounded to a tenth
// so that many studies share few filters.
enum { TENTHS = 20 };

typedef struct {
  int *node;            // [studies]
  regression *models;   // [cases]
  contrast **contrasts; // [cases][contrasts]
  double *work;         // a case's points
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
  w.work = new_doubles(run, longest);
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
    whiten_residuals(w->models + i, w->node[study], c->values + study * fitted,
                     w->work);
    add_innovations(&sums, c->slot, w->work, fitted, c->points);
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
    const double *q = basis_at(r, node).q;
    for (ptrdiff_t point = 0; point < r->points; point++) {
      w->work[point] = 0;
      for (ptrdiff_t term = 0; term < r->terms; term++) {
        w->work[point] +=
            q[term * r->points + point] * c->loadings[node * r->terms + term];
      }
    }
    add_to_slots(&sums, plan->each[i].slot, w->work, r->points,
                 sqrt(variances[i]) / (c->se[node] + 1e-300));
  }
  return fmax(cross_products(&sums), 0);
}

static void sum_cases(const change_plan *plan, const ptrdiff_t column,
                      const pooled_changes *out) {
  const ptrdiff_t grid = plan->grid;
  const double *weights = out->weights + column * grid;
  for (int i = 0; i < plan->cases; i++) {
    const double *own =
        evidence_of(plan, i, column / plan->contrasts) +
        evidence_length(plan->grid, (int)(column % plan->contrasts));
    const double *estimate = own + EVIDENCE_ESTIMATE * grid;
    const double *variance = own + EVIDENCE_VARIANCE * grid;
    for (ptrdiff_t k = 0; k < grid; k++) {
      out->estimate[column * grid + k] += estimate[k];
      out->variance[column * grid + k] += variance[k];
      out->doubt[column * grid + k] += own[EVIDENCE_DOUBT * grid + k];
    }
    out->estimates[column * plan->cases + i] =
        weighted_total(weights, estimate, grid);
    out->variances[column * plan->cases + i] =
        weighted_total(weights, variance, grid);
  }
}

pooled_changes pool_changes(const runner *run, const change_plan *plan) {
  const ptrdiff_t columns = (ptrdiff_t)plan->studies * plan->contrasts;
  const ptrdiff_t grid = plan->grid;
  slot_sums counts = new_slot_sums(run, plan->slots);
  for (int i = 0; i < plan->cases; i++) {
    add_to_slots(&counts, plan->each[i].slot, NULL, plan->each[i].points, 1);
  }
  const pooled_changes out = {
      .cases = plan->cases,
      .grid = plan->grid,
      .columns = (int)columns,
      .points = counts.squares / plan->cases,
      .weights = new_doubles(run, columns * grid),
      .estimate = new_doubles(run, columns * grid),
      .variance = new_doubles(run, columns * grid),
      .doubt = new_doubles(run, columns * grid),
      .estimates = new_doubles(run, columns * plan->cases),
      .variances = new_doubles(run, columns * plan->cases),
      .covariance = new_doubles(run, columns),
      .rho = new_doubles(run, plan->studies),
      .correlation = new_doubles(run, plan->studies)};
  double *weights = new_doubles(run, grid);
  for (int study = 0; study < plan->studies; study++) {
    weigh_grid(plan, study, 1, weights);
    out.rho[study] = sin(weighted_total(weights, plan->angle, grid));
  }
  const whitening w = new_whitening(run, plan, out.rho);
  for (ptrdiff_t study = 0; study < plan->studies; study++) {
    const shared_shocks shocks = study_shocks(run, plan, &w, study, &counts);
    out.correlation[study] = shocks.correlation;
    // Cases that move together say less about rho than as many others would.
    weigh_grid(plan, study, 1 / (1 + shocks.excess), weights);
    for (int which = 0; which < plan->contrasts; which++) {
      const ptrdiff_t column = study * plan->contrasts + which;
      for (ptrdiff_t k = 0; k < grid; k++) {
        out.weights[column * grid + k] = weights[k];
      }
      sum_cases(plan, column, &out);
      out.covariance[column] =
          shocks.allowed * overlap(run, plan, &w, study, which,
                                   out.variances + column * plan->cases);
    }
  }
  return out;
}
