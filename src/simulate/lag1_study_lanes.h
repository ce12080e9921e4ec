#ifndef SHORTLAG_LAG1_STUDY_LANES_H
#define SHORTLAG_LAG1_STUDY_LANES_H

#include "estimate/detrend_lanes.h"
#include "estimate/lag1_lanes.h"
#include "resample/shuffle_lanes.h"
#include "simulate/lag1_study.h"
#include "simulate/model_lanes.h"

void KERNEL(lag1_block)(const lag1_source *source, const block *b, double *work,
                        double *columns, const ptrdiff_t stride) {
  // A local copy lets the compiler work out the estimators' constants once.
  const lag1_plan plan = source->estimators;
  const pattern *p = &source->estimators.series;
  vdouble *spare = (vdouble *)work + lag1_series_vectors(source);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    vdouble *x = (vdouble *)work;
    if (source->process) {
      x = draw_series(source->process, p->length, &c.rng, x);
      clear_gaps(p, x);
    } else if (source->enumerate) {
      enumerate(p, source->values, (int)b->first + c.at, x);
    } else {
      shuffle(p, source->values, &c.rng, x);
    }
    x = detrend(&source->detrend, p, x, spare);
    lag1_estimates(&plan, x, columns + c.at, stride);
  }
}

#endif
