#ifndef SHORTLAG_AR_STUDY_LANES_H
#define SHORTLAG_AR_STUDY_LANES_H

#include "estimate/ar2_interval_lanes.h"
#include "estimate/correction_lanes.h"
#include "simulate/ar_study.h"
#include "simulate/model_lanes.h"

// A series of the design, with each burst drawn on its own.
static vdouble *draw_design(const ar_source *source, streams *rng,
                            vdouble *work) {
  const ar_design *design = source->design;
  const int length = design->series.length;
  if (design->stretch_count == 1) {
    return draw_series(source->process, length, rng, work);
  }
  for (int k = 0; k < design->stretch_count; k++) {
    const stretch span = design->stretches[k];
    const int count = span.last - span.first + 1;
    memcpy(work + span.first,
           draw_series(source->process, count, rng, work + length + 1),
           (size_t)count * sizeof *work);
  }
  return work;
}

void KERNEL(ar_block)(const ar_source *source, const block *b, double *work,
                      double *columns, const ptrdiff_t stride) {
  const ar_design *design = source->design;
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    vdouble *y = draw_design(source, &c.rng, (vdouble *)work);
    if (gap_count(&design->series) > 0) {
      centre(&design->series, y);
    }
    ar_statistics s;
    summarise_series(design, y, &s);
    double *out = columns + c.at;
    if (source->statistic == AR_DEVIANCES) {
      const ar_point best = maximise_likelihood(&s, true, false);
      for (int fixed = 0; fixed < 2; fixed++) {
        const vdouble truth = splat(source->process->ar[fixed]);
        vstore(out + fixed * stride,
               profile_at(&s, &best, fixed, truth).deviance);
      }
      continue;
    }
    const ar_point fit = fit_ar(&s, false);
    const vdouble logits[] = {
        to_logit(fit.x[0]), design->order == 2 ? to_logit(fit.x[1]) : splat(0)};
    if (source->statistic == AR_CORRECTED) {
      store_corrected(source->correction, fit.x, logits, out, stride);
    } else {
      store_columns(logits, design->order, out, stride);
    }
  }
}

#endif
