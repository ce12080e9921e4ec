// The lag-one estimators on simulated, shuffled or enumerated series.
#ifndef SHORTLAG_LAG1_STUDY_H
#define SHORTLAG_LAG1_STUDY_H

#include "estimate/detrend.h"
#include "estimate/lag1.h"
#include "simulate/model.h"
#include "simulate/study.h"

typedef struct {
  lag1_plan estimators;
  const model *process; // NULL to reorder `values` instead
  const double *values; // standardised
  bool enumerate;       // replicate i is order i, not a random one
  detrending detrend;   // without a moving average
} lag1_source;

static inline ptrdiff_t lag1_series_vectors(const lag1_source *source) {
  const int length = source->estimators.series.length;
  return source->process ? model_vectors(source->process, length) : length;
}

DECLARE_KERNEL(void, lag1_block, const lag1_source *source, const block *b,
               double *work, double *columns, ptrdiff_t stride);

// A study with a column for each estimator.
study lag1_study(const lag1_source *source, uint64_t seed, int64_t replicates);

#endif
