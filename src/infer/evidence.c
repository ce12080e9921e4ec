#include "infer/evidence.h"

#include <string.h>

// Averages one contrast over the fits at each point of the grid. `shares` sum
// to 1 at each point, and `kept` is the plain difference in means.
static void mix_fits(const regression *r, const int grid, const double *shares,
                     const double *estimates, const double *errors,
                     const double kept, double *out) {
  double *estimate = out + (ptrdiff_t)EVIDENCE_ESTIMATE * grid;
  double *variance = out + (ptrdiff_t)EVIDENCE_VARIANCE * grid;
  double *doubt = out + (ptrdiff_t)EVIDENCE_VARIANCE_VARIANCE * grid;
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

// What a study says of the drift, in its likeliest fit of a `shape` at each
// point of the grid. `before` has those fits for the study before, whose sums
// precede these.
static void weigh_drift(const drifting_case *c, const contrast_tests *tests,
                        const int grid, const int shape, const double *shares,
                        const double *y, int *before, double *sums) {
  const regression *r = c->model;
  const ptrdiff_t length = drift_length(c->knots, tests->count);
  for (int k = 0; k < grid; k++, sums += length) {
    int best = k * r->shapes + shape;
    for (int fit = best; fit < fit_count(r); fit += grid * r->shapes) {
      best = shares[fit] > shares[best] ? fit : best;
    }
    if (before[k] == best + 1) {
      memcpy(sums, sums - grid * length, (size_t)length * sizeof *sums);
    } else {
      drift_information(c, best, sums);
    }
    before[k] = best + 1;
    drift_products(c, tests->contrasts, tests->count, best, y, sums);
  }
}

void find_evidence(const runner *run, const contrast_tests *tests,
                   const drifting_case *drifting, const int grid,
                   const double *prior, const int *shapes, const double *values,
                   const int studies, double *evidence, double *drift) {
  const regression *r = tests->model;
  int *before = new_ints(run, grid);
  const ptrdiff_t fits = fit_count(r);
  const regression_results found = new_results(run, tests, studies, true);
  contrast_tests plain = *tests;
  plain.plain = true;
  test_contrasts(run, &plain, NAN, values, studies, &found);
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
    weigh_drift(drifting, tests, grid, shapes[study], shares,
                values + study * r->points, before,
                drift +
                    study * grid * drift_length(drifting->knots, tests->count));
    for (int which = 0; which < tests->count; which++) {
      const ptrdiff_t row = study * tests->count + which;
      mix_fits(r, grid, shares, found.node_estimates + row * fits,
               found.node_errors + row * fits,
               found.contrasts[row * CONTRAST_FIELDS + CONTRAST_ESTIMATE],
               likelihood + evidence_length(grid, which));
    }
  }
}
