#ifndef SHORTLAG_CLASSICAL_NULL_LANES_H
#define SHORTLAG_CLASSICAL_NULL_LANES_H

#include "base/variates_lanes.h"
#include "estimate/classical_lanes.h"
#include "estimate/regression_lanes.h"
#include "infer/classical_null.h"

void KERNEL(add_correlations)(const phases *design, const regression *errors,
                              const block *b, double *work, double *sums) {
  const pattern *p = &design->series;
  vdouble *y = (vdouble *)work;
  vdouble *white = y + p->observed;
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    fill_normal(&c.rng, p->observed, white);
    for (int node = 0; node < errors->nodes; node++) {
      colour_errors(errors, node, white, y);
      for (int k = 0; k < design->count; k++) {
        fit_line(p->times, design->start[k], design->start[k + 1], y, y);
      }
      const vdouble r = residual_correlation(p, y, 1, splat(0));
      sums[node] += sum_lanes(zero_unless(first_lanes(b->count - c.at), r));
    }
  }
}

#endif
