#ifndef SHORTLAG_CLASSICAL_STUDY_LANES_H
#define SHORTLAG_CLASSICAL_STUDY_LANES_H

#include "estimate/classical_lanes.h"
#include "simulate/classical_study.h"
#include "simulate/model_lanes.h"

void KERNEL(classical_block)(const classical_source *source, const block *b,
                             double *work, double *columns,
                             const ptrdiff_t stride) {
  const phases *design = source->design;
  const pattern *p = &design->series;
  const int count = classical_count(design);
  const classical_space space = divide_classical_space(design, work);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    vdouble *y = draw_series(source->errors, p->length, &c.rng, space.y);
    close_gaps(p, y);
    compare_phases(design, y, splat(0), &space);
    for (ptrdiff_t k = 0; k < count; k++) {
      const vdouble *test = space.tests + k * CLASSICAL_FIELDS;
      vstore(columns + k * stride + c.at,
             vabs(test[CLASSICAL_ESTIMATE] / test[CLASSICAL_SE]));
    }
    fit_line(p->times, 0, p->observed, y, space.residuals);
    vstore(columns + count * stride + c.at,
           residual_correlation(p, space.residuals, 1, splat(0)));
  }
}

#endif
