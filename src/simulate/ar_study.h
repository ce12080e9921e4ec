// AR(1) and AR(2) statistics of simulated series.
#ifndef SHORTLAG_AR_STUDY_H
#define SHORTLAG_AR_STUDY_H

#include "estimate/ar.h"
#include "estimate/correction.h"
#include "simulate/model.h"
#include "simulate/study.h"

typedef enum {
  AR_LOGITS,    // of the estimates of psi: a column per coefficient
  AR_CORRECTED, // phi1, phi2 and the two corrected
  AR_DEVIANCES  // the restricted profile deviances at the true phi1 and phi2
} ar_statistic;

typedef struct {
  const ar_design *design;
  const model *process;
  ar_statistic statistic;
  const calibration *correction; // for AR_CORRECTED
} ar_source;

DECLARE_KERNEL(void, ar_block, const ar_source *source, const block *b,
               double *work, double *columns, ptrdiff_t stride);

static inline double ar_nanoseconds(const ar_design *design) {
  const double gaps = design->order == 1 ? 0.1 * design->interval_count
                                         : gap_count(&design->series);
  return design->series.length + 50 + 300 * gaps;
}

static inline ptrdiff_t ar_vectors(const ar_design *design, const model *m) {
  return design->series.length + 1 + model_vectors(m, design->series.length);
}

study ar_study(const ar_source *source, uint64_t seed, int64_t replicates);

#endif
