#ifndef SHORTLAG_DRIFT_LANES_H
#define SHORTLAG_DRIFT_LANES_H

#include "base/cholesky_lanes.h"
#include "infer/drift.h"

// The lanes run along the models of the drift.
void KERNEL(invert_drifts)(const drift_priors *priors, double *work) {
  const int knots = priors->knots;
  const ptrdiff_t count = priors->count;
  vdouble *matrix = (vdouble *)work;
  vdouble *column = matrix + drift_row(knots, knots);
  for (ptrdiff_t first = 0; first < count; first += LANES) {
    double *cells = priors->precision + first;
    for (ptrdiff_t i = 0; i < drift_row(knots, knots); i++) {
      matrix[i] = vload(cells + i * count);
    }
    vstore(priors->log_determinant + first, -factor_rows(matrix, knots));
    for (int row = 0; row < knots; row++) {
      for (int knot = 0; knot < knots; knot++) {
        column[knot] = splat(knot == row);
      }
      solve_row(matrix, knots, column);
      solve_back(matrix, knots, column);
      store_columns(column, row + 1, cells + drift_row(knots, row) * count,
                    count);
    }
  }
}

void KERNEL(fit_drifts)(const drift_priors *priors, const double *sums,
                        const double discount, double *work, double *out) {
  const int knots = priors->knots;
  const ptrdiff_t count = priors->count;
  const ptrdiff_t last = drift_length(knots, priors->contrasts) - 1;
  const ptrdiff_t effects = drift_row(knots, knots + 1);
  const double df = sums[last];
  vdouble *matrix = (vdouble *)work;
  vdouble *drift = matrix + drift_row(knots, knots);
  for (ptrdiff_t first = 0; first < count; first += LANES, out += LANES) {
    for (ptrdiff_t i = 0; i < last; i++) {
      matrix[i] = splat(sums[i] * (i < effects ? 1 / discount : 1));
    }
    for (ptrdiff_t i = 0; i < drift_row(knots, knots); i++) {
      matrix[i] += vload(priors->precision + i * count + first);
    }
    const vdouble logs = factor_rows(matrix, knots);
    const vdouble left =
        vmax(1 - solve_row(matrix, knots, drift) / df, splat(1e-12));
    const vdouble fields[] = {
        [DRIFT_LOG_RATIO] = 0.5 * (vload(priors->log_determinant + first) -
                                   logs - df * vlog(left)),
        [DRIFT_LEFT] = left};
    store_columns(fields, DRIFT_FIELDS, out, count);
    solve_back(matrix, knots, drift);
    store_columns(drift, knots, out + DRIFT_FIELDS * count, count);
    for (ptrdiff_t which = 0; which < priors->contrasts; which++) {
      vstore(out + (DRIFT_FIELDS + knots + which) * count,
             left * solve_row(matrix, knots, matrix + effects + which * knots));
    }
  }
}

#endif
